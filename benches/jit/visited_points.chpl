// A hash set of tuples: the points that a long walk on a grid visits.
use Set;

config const steps = 5_000_000;

const moves = ((1, 0), (-1, 0), (0, 1), (0, -1));
var visited: set((int, int));
var point = (0, 0), state = 1, returns = 0;
for 1..steps {
  state = state * 48271 % 2147483647;
  point += moves[state % 4];
  if visited.contains(point) then returns += 1; else visited.add(point);
}
writeln(visited.size, " ", returns, " ", point);

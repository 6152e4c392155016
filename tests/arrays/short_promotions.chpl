// A short promotion with a cheap element stays in its task. One whose element may wait still gets tasks.
var arrivals: atomic int;
proc meet(x: int) {
  arrivals.add(1);
  arrivals.waitFor(2);
  return x;
}

var A = [1, 2];
A = 2 * A + 1;
A += A;
writeln(A, " ", + reduce (A * A), " ", + reduce (1, 2, 3), " ", max reduce (1.5, 0.5));
A = meet(A + 1);
writeln(A);

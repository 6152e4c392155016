// A cellular automaton: Conway's Life inside a dead border.
config const n = 512, generations = 400;

const inside = {1..n, 1..n};
var cells, next: [inside.expand(1)] uint(8);
forall (i, j) in inside with (ref cells) do cells[i, j] = ((i * i * 31 + j * j * 17 + i * j) % 101 < 37): uint(8);

for 1..generations {
  forall (i, j) in inside with (ref next) {
    const around = cells[i - 1, j - 1] + cells[i - 1, j] + cells[i - 1, j + 1] + cells[i, j - 1] +
                   cells[i, j + 1] + cells[i + 1, j - 1] + cells[i + 1, j] + cells[i + 1, j + 1];
    next[i, j] = (around == 3 || (around == 2 && cells[i, j] == 1)): uint(8);
  }
  cells <=> next;
}
writeln(+ reduce (cells: int));

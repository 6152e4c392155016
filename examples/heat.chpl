// Heat spreads through a square plate from its top edge: domains, arrays and a stencil.

config const n = 31, tolerance = 1e-7;

const plate = {0..n + 1, 0..n + 1}, inside = {1..n, 1..n};
var current, next: [plate] real;
current[0, 1..n] = 100.0;

var change: real;
do {
  forall (i, j) in inside do
    next[i, j] = (current[i - 1, j] + current[i + 1, j] + current[i, j - 1] + current[i, j + 1]) / 4;
  change = max reduce abs(next[inside] - current[inside]);
  current[inside] = next[inside];
} while change > tolerance;

// By symmetry, the centre settles at a quarter of the hot edge's temperature.
writef("centre: %.2dr\n", current[(n + 1) / 2, (n + 1) / 2]);

// Complex arithmetic: which cube root of one Newton's method finds from each point of a grid.
config const n = 1000, steps = 30;

proc rootFrom(in z: complex) {
  for 1..steps do z -= (z * z * z - 1.0) / (3.0 * z * z);
  return if z.re > 0.0 then 0 else if z.im > 0.0 then 1 else 2;
}

var found: [0..2] int;
forall (i, j) in {0..<n, 0..<n} with (+ reduce found) do
  found[rootFrom(((i + 0.5) / n * 4 - 2, (j + 0.5) / n * 4 - 2): complex)] += 1;

// Points on a border between basins depend on rounding, so only the shares are printed.
for count in found do writef("%.2dr\n", count: real / (n * n));

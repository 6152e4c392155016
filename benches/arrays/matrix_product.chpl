// A dense product of matrices.
config const n = 600;

const square = {0..<n, 0..<n};
const a = [(i, j) in square] ((i + 2 * j) % 5): real, b = [(i, j) in square] ((3 * i + j) % 7): real;
var c: [square] real;
forall i in 0..<n with (ref c) do
  for k in 0..<n do
    for j in 0..<n do c[i, j] += a[i, k] * b[k, j];
writeln(c[n / 2, n / 3]: int, " ", (+ reduce c): int);

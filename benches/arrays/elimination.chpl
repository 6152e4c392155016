// Gaussian elimination, in which every task takes slices of one matrix.
config const n = 1200;

var A: [1..n, 1..n] real;
forall (i, j) in A.domain with (ref A) do A[i, j] = 1.0 / (i + j) + (if i == j then 2.0 else 0.0);
for k in 1..<n do
  forall i in k + 1..n with (ref A) {
    const factor = A[i, k] / A[k, k];
    A[i, k..] -= factor * A[k, k..];
  }
writef("%.2dr\n", + reduce [i in 1..n] A[i, i]);

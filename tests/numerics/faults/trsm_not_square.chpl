use BLAS;
var A: [1..2, 1..3] real, B: [1..2, 1..2] real;
try {
  trsm(A, B, 1.0);
} catch error: IllegalArgumentError {
  writeln(error.message());
}

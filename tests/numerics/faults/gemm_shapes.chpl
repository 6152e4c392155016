use BLAS;
var A: [1..2, 1..3] real, B: [1..4, 1..5] real, C: [1..2, 1..5] real;
gemm(A, B, C, 1.0, 0.0);

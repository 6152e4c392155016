use BLAS;
var A, B, C: [1..2, 1..2] int;
gemm(A, B, C, 1, 0);

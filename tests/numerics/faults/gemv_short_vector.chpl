use BLAS;
var A: [1..2, 1..3] real, x: [1..4] real, y: [1..2] real;
gemv(A, x, y, 1.0, 0.0, incx = 2);

use BLAS;
var x: [1..4] real, y: [1..3] real;
axpy(x, y, 1.0);

use LinearAlgebra;
var A = eye(20);
A[19, 19] = -1;
writeln(cholesky(A));

// Building, multiplying and taking apart small matrices, and the indices of the results.
use LinearAlgebra;

const A = Matrix([1, 2, 3], [4, 5, 6]), v = Vector(1.0, 2, 3);
var B: [1..3, 5..6] real = A.T;
writeln(Vector(2), "; ", Vector(3..4, int).domain, "; ", Matrix(1..2, 0..0).domain, "; ", v.eltType: string);
writeln(dot(A, B), "\n", dot(A, B).domain, " ", dot(B, A).domain, " ", B.T.domain);
writeln(dot(A, v), "; ", dot(v, B), "; ", dot(v, v), "; ", dot(2, v), "; ", dot(v + 1, v));
writeln(inner([1.0i, 2.0i], [1.0i, 1.0i]), "; ", cross(v, [0.0, 0.0, 1.0]));
writeln(outer([1, 2], [3, 4]));
writeln(kron(eye(2, int), Matrix([1, 2], [3, 4])));
writeln(matPow(Matrix([1, 1], [1, 0]), 10));
writeln(diag(A), "; ", diag(A, 1), "; ", diag(A, -1), "; ", trace(A));
writeln(diag([7, 8], -1));
writeln(tril(A), "\n", triu(A, 1));
writeln(vander([2, 3], 3));
writeln((isSquare(A), isZero(Matrix(2)), isEye(eye(2)), isEye(eye(2, 3)), isHermitian(dot(eye(2), 1.0i))));
writeln((norm(v, normType.norm1), norm([3, -4]), norm([3, -4], normType.normInf), norm(v - v)));
writeln((norm(A, normType.norm1), norm(A, normType.normInf), norm(A, normType.normFrob)));
writeln((det(Matrix([1, 2], [3, 4])), det(Matrix([1.0, 2.0], [2.0, 4.0])), det(Matrix(12))));
writeln(det(Matrix([0.0, 1.0], [nan, 1.0])), " ", dot(eye(2, real(32)), 2.0).eltType: string);
writeln(solve(Matrix([0, 2], [4, 0]), [6, 2]));
writeln(eigvals(Matrix([0.0, -1.0], [1.0, 0.0])));

var C = Matrix([2.0, 0.0], [0.0, 4.0]);
inv(C, overwrite = true);
writeln(C);
writeln(eigh(C, overwrite = true), "; ", abs(C[1, 0]));

C[0, 0] = inf;
try {
  expm(C);
} catch error: LinearAlgebraError {
  writeln(error.message());
}

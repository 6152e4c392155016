// The solvers and decompositions meet their definitions, for each element type and many shapes.
use LinearAlgebra, Samples;
import Math;

config const rounds = 2;

proc adjoint(const ref A) do return flipped(A, conjugates = true);

proc expectClose(const ref got: [], const ref wanted: [], type T, what...) {
  expect(areClose(got, wanted, 20 * toleranceOf(T)), what, got.shape);
}

proc expectOrthonormal(const ref Q, what: string) {
  expectClose(product(adjoint(Q), Q), eye(Q.dim(1).size), Q.eltType, what);
}

proc asColumn(const ref v) do return reshape(v, {0..<v.size, 0..0});

// Half of them have two equal rows and two equal columns.
proc sampleOfAnyRank(type T, m: int, n: int) {
  var A = sampleMatrix(T, m, n);
  if min(m, n) > 2 && pick(0..1) == 1 {
    A[2, ..] = A[1, ..];
    A[.., 2] = A[.., 1];
  }
  return A;
}

proc testSystems(type T, n: int) {
  const A = sampleMatrix(T, n, n), B = sampleMatrix(T, n, 3), b = B[.., 1];
  const (LU, ipiv) = lu(A), L = tril(LU, -1).plus(eye(LU.domain, T)), U = triu(LU);
  expectClose(product(L, U), [(i, j) in A.domain] A[ipiv[i], j], T, "lu");
  expectClose(product(A, solve(A, B)), B, T, "solve");
  expectClose(product(A, asColumn(solve(A, b))), asColumn(b), T, "solve for a vector");
  expectClose(product(A, inv(A)), eye(n), T, "inv");
  if n < 20 then expectClose([det(A)], [* reduce eigvals(A)], T, "det");

  const P = dot(A, adjoint(A)).plus(dot(eye(A.domain, T), n: T));
  const lower = cholesky(tril(P)), upper = cholesky(triu(P), lower = false);
  expect(isTril(lower) && isTriu(upper), "triangles of cholesky");
  expectClose(product(lower, adjoint(lower)), P, T, "cholesky");
  expectClose(product(adjoint(upper), upper), P, T, "upper cholesky");
  expectClose(solve_triu(upper, solve_tril(lower, b, unit_diag = false)), solve(P, b), T, "triangular solves");
}

proc testRectangles(type T, m: int, n: int) throws {
  const A = sampleOfAnyRank(T, m, n);
  const (Q, R) = qr(A);
  expectOrthonormal(Q, "Q");
  expect(isTriu(R) && R.shape == (min(m, n), n), "R");
  expectClose(product(Q, R), A, T, "qr");

  const (U, s, Vh) = svd(A);
  var S = Matrix(m, n);
  for i in s.domain do S[i, i] = s[i];
  expectOrthonormal(U, "U");
  expectOrthonormal(Vh, "Vh");
  expectClose(product(product(U, S), Vh), A, T, "svd");
  if A.size == 0 then return;
  expect(&& reduce (s[1..] <= s[..<s.size - 1]), "order of singular values");
  expectClose([norm(A, normType.norm2), norm(A)], [s[0], norm(s)], T, "norms");

  // What is left over is orthogonal to the columns.
  const b = sampleMatrix(T, m, 1)[.., 1], (x, residue, rank, _) = leastSquares(A, b), misses = b.minus(dot(A, x));
  expectClose(dot(adjoint(A), misses), Vector(n), T, "leastSquares");
  expect(rank == + reduce (s > 1e-4): int, "rank");
  expectClose([residue], [if m > n && rank == n then norm(misses) ** 2 else 0], T, "residue");
}

proc expectEigenpairs(const ref A, what: string) {
  const (values, left, right) = eig(A, left = true, right = true);
  expectClose(product(A, right), product(right, diag(values)), A.eltType, what, "right");
  expectClose(product(adjoint(left), A), product(diag(values), adjoint(left)), A.eltType, what, "left");
  expectClose([j in right.dim(1)] norm(right[.., j]) * norm(left[.., j]), [values] 1, A.eltType, what, "lengths");
}

proc testEigen(type T, n: int) throws {
  const A = sampleOfAnyRank(T, n, n), H = A.plus(adjoint(A));
  expectEigenpairs(A, "eig");
  const (values, vectors) = eigh(triu(H), lower = false);
  expectOrthonormal(vectors, "vectors of eigh");
  expectClose(product(H, vectors), product(vectors, diag(values)), T, "eigh");
  expectClose(eigvalsh(tril(H)), values, T, "eigvalsh");

  const small = dot(H, 0.25: T), (sine, cosine) = sincos(small);
  proc spectral(const ref weights) do return product(product(vectors, diag(weights)), adjoint(vectors));
  expectClose(expm(small), spectral(Math.exp(values / 4)), T, "expm");
  expectClose(sine, spectral(Math.sin(values / 4)), T, "sinm");
  expectClose(cosine, spectral(Math.cos(values / 4)), T, "cosm");
}

proc test(type T) throws {
  for 1..rounds do for sizes in (0..2, 1..6, 9..30) {
    testSystems(T, pick(sizes));
    testRectangles(T, pick(sizes), pick(sizes));
    testEigen(T, pick(sizes));
  }
  report(T: string);
}

test(real(32));
test(real(64));
test(complex(64));
test(complex(128));

testSystems(real, 150);
expectEigenpairs(Matrix([2.0, 1.0, 0.0], [0.0, 2.0, 1.0], [0.0, 0.0, 2.0]), "defective");
expectEigenpairs(Matrix([0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]), "cycle");
expectEigenpairs(Matrix([0.0, 1.0], [0.0, 0.0]), "nilpotent");
expectEigenpairs(Matrix([0.0, 1.0], [0.0, 0.0], eltType = complex), "complex nilpotent");
expectEigenpairs(Matrix(3), "zero");
expectEigenpairs(Matrix(3, complex), "complex zero");
expectEigenpairs(eye(3), "identity");
for scale in (0.0, 1e-200, 1e200) {
  const A = dot(Matrix([3.0, 0.0], [4.0, 5.0]), scale), (Q, R) = qr(A), (U, s, _) = svd(A);
  expectOrthonormal(Q, "Q at an extreme");
  expectOrthonormal(U, "U at an extreme");
  writeln(s, "; ", abs(R[0, 0]), "; ", eigvalsh(A));
}
report("special matrices");

/* Part of `LinearAlgebra`: orthogonal factors, singular values and eigenvalues. */

private use _LinearAlgebraTypes;

private extern proc numerics_qr(isComplex: bool, a: _address, q: _address, r: _address);
private extern proc numerics_svd(isComplex: bool, a: _address, values: _address, u: _address, v: _address): bool;
private extern proc numerics_eigh(isComplex: bool, a: _address, values: _address, vectors: _address): bool;
private extern proc numerics_eig(isComplex: bool, a: _address, values: _address, left: _address, right: _address): bool;

/* A decomposition could not be found. */
class LinearAlgebraError: Error {
  /* The reason. */
  var info: string;

  proc init(info: string = "") {
    this.info = info;
  }

  override proc message(): string do
    return if info.isEmpty() then "LinearAlgebra error" else "LinearAlgebra error : " + info;
}

/* Gives `(Q, R)` with `A = Q * R`. `R` is upper triangular, and the columns of `Q` are orthonormal; there are as many
   as `A` has rows or columns, whichever is fewer. */
proc qr(const ref A: []) {
  _checkRank(A, 2, "qr");
  type T = _fieldType(A.eltType);
  const a = widened(A), size = min(_height(A), _width(A));
  const inner = (if _width(A) <= _height(A) then A.dim(1) else A.dim(0)) # size: A.idxType;
  if !isAllFinite(a) then halt("qr() needs finite elements");
  var q: [A.dim(0), inner] a.eltType, r: [inner, A.dim(1)] a.eltType;
  const (source, orthogonal, triangle) = (_matrixOf(a), _matrixOf(q), _matrixOf(r));
  if size > 0 then numerics_qr(isComplexType(T), _addressOf(source), _addressOf(orthogonal), _addressOf(triangle));
  return (narrowed(q, T), narrowed(r, T));
}

/* Gives `(U, s, Vh)`: square unitary matrices and the descending singular values, with `A = U * diag(s) * Vh` once
   `diag(s)` is padded to the shape of `A`. Throws `LinearAlgebraError` if an element is not finite. */
proc svd(const ref A: []) throws {
  _checkRank(A, 2, "svd");
  type T = _fieldType(A.eltType);
  var (u, s, vh) = _singularValues(A, _height(A), _width(A));
  return (narrowed(u, T), narrowed(s, _partType(T)), narrowed(vh, T));
}

/* The shortest `x` that minimises the length of `b - A * x`, as `(x, residue, rank, s)`. The singular values `s` that
   are at most `cond` times the largest count as zero; a negative `cond` stands for the rounding error. `residue` is the
   square of that length if `A` has more rows than columns and full rank, and otherwise 0. */
proc leastSquares(const ref A: [], const ref b: [], cond = -1.0) throws {
  use LinearAlgebraProducts;
  _checkRank(A, 2, "leastSquares");
  _checkRank(b, 1, "leastSquares");
  _checkShapes(_height(A) == _height(b), "leastSquares", "A", A, "b", b);
  if A.size == 0 then throw new IllegalArgumentError("leastSquares() needs a matrix that is not empty");
  type T = _fieldType(_productType(A.eltType, b.eltType));
  const m = _height(A), n = _width(A), a = widened(A, T), target = widened(b, T);
  var (u, s, vh) = _singularValues(a, min(m, n), min(m, n));
  const rounding = max(m, n) * 2.0 ** (if _partType(T) == real then -52 else -23);
  const cutoff = s[0] * (if cond < 0 then rounding else cond), rank = + reduce (s > cutoff): int;

  var weights: [s.domain] a.eltType, x: [A.dim(1)] a.eltType;
  _multiply(_matrixOf(weights), _matrixOf(u).adjoint(), _matrixOf(target));
  for i in s.domain do weights[i] = if i < rank then weights[i] / s[i] else 0;
  _multiply(_matrixOf(x), _matrixOf(vh).adjoint(), _matrixOf(weights));
  const misses = target.minus(dot(a, x));
  const residue = if m > n && rank == n then _euclideanNorm(_matrixOf(misses)) ** 2 else 0.0;
  return (narrowed(x, T), residue: _partType(T), rank, narrowed(s, _partType(T)));
}

/* The ascending eigenvalues of a symmetric or Hermitian matrix, found from one of its triangles. Throws
   `LinearAlgebraError` if an element there is not finite. */
proc eigvalsh(const ref A: [], lower = true, param overwrite = false) throws do
  return hermitianEigen("eigvalsh", A, lower, findsVectors = false)(0);

/* As `eigvalsh`, giving `(values, vectors)` with an eigenvector in each column. With `overwrite`, the vectors replace
   `A` and only the values are returned. */
proc eigh(const ref A: [], lower = true, param overwrite = false) throws where !overwrite do
  return hermitianEigen("eigh", A, lower, findsVectors = true);

proc eigh(ref A: [], lower = true, param overwrite: bool) throws where overwrite {
  var (values, vectors) = hermitianEigen("eigh", A, lower, findsVectors = true);
  A = vectors;
  return values;
}

/* The eigenvalues of a square matrix, as complex numbers in no particular order. */
proc eigvals(const ref A: []) do return eig(A);

/* As `eigvals`. With `left` or `right`, a tuple of the values and those eigenvectors, which are columns of length 1. */
proc eig(const ref A: [], param left = false, param right = false) {
  _checkSquare(A, "eig");
  type T = complex(2 * numBits(_partType(_fieldType(A.eltType))));
  const a = widened(A), n = _height(A);
  if !isAllFinite(a) then halt("eig() needs finite elements");
  var values: [0..<n] complex;
  var lefts: [0..<n, 0..<if left then n else 0] complex, rights: [0..<n, 0..<if right then n else 0] complex;
  const (source, w, vl, vr) = (_matrixOf(a), _matrixOf(values), _matrixOf(lefts), _matrixOf(rights));
  if n > 0 && !numerics_eig(isComplexType(a.eltType), _addressOf(source), _addressOf(w), _addressOf(vl),
                            _addressOf(vr)) then
    halt("eig() did not converge");
  if left && right then return (narrowed(values, T), narrowed(lefts, T), narrowed(rights, T));
  else if left then return (narrowed(values, T), narrowed(lefts, T));
  else if right then return (narrowed(values, T), narrowed(rights, T));
  else return narrowed(values, T);
}

/* In double precision, `(U, s, Vh)` with so many columns in `U` and rows in `Vh`: all, none or one for each value. */
proc _singularValues(const ref A, leftCount: int, rightCount: int) throws {
  const a = widened(A), m = _height(A), n = _width(A);
  // The wording is `chpl`'s, which programs compare.
  if !isAllFinite(a) then
    throw new LinearAlgebraError("SVD received an illegal argument in LAPACK.gesvd() argument position: -6");
  var u: [0..<m, 0..<leftCount] a.eltType, s: [0..<min(m, n)] real, vh: [0..<rightCount, 0..<n] a.eltType;
  const (source, values, left, right) = (_matrixOf(a), _matrixOf(s), _matrixOf(u), _matrixOf(vh).adjoint());
  if a.size == 0 {
    for i in 0..<leftCount do u[i, i] = 1;
    for i in 0..<rightCount do vh[i, i] = 1;
  } else if !numerics_svd(isComplexType(a.eltType), _addressOf(source), _addressOf(values), _addressOf(left),
                          _addressOf(right)) {
    throw new LinearAlgebraError("SVD did not converge");
  }
  return (u, s, vh);
}

private proc hermitianEigen(param routine: string, const ref A, lower: bool, findsVectors: bool) throws {
  _checkSquare(A, routine);
  type T = _fieldType(A.eltType);
  var a = widened(A);
  const source = _matrixOf(a), n = source.rows;
  for i in 0..<n {
    source(i, i) = source(i, i): real;
    for j in 0..<i do
      if lower then source(j, i) = conj(source(i, j));
      else source(i, j) = conj(source(j, i));
  }
  if !isAllFinite(a) then throw new LinearAlgebraError(routine + "() needs finite elements");
  var values: [A.dim(0)] real, vectors: [A.dim(0), A.dim(1) # (if findsVectors then n else 0): A.idxType] a.eltType;
  const (w, v) = (_matrixOf(values), _matrixOf(vectors));
  if n > 0 && !numerics_eigh(isComplexType(T), _addressOf(source), _addressOf(w), _addressOf(v)) then
    throw new LinearAlgebraError(routine + "() did not converge");
  return (narrowed(values, _partType(T)), narrowed(vectors, T));
}

/* A copy in double precision, which is all that the natives know. */
private proc widened(const ref A, type T = _fieldType(A.eltType)) do
  return _denseCopy(A, if isComplexType(T) then complex else real);

private proc narrowed(in A, type T) {
  if A.eltType == T then return A;
  else return _denseCopy(A, T);
}

private proc isAllFinite(const ref A): bool {
  for x in A do
    if !isFinite((x: complex).re) || !isFinite((x: complex).im) then return false;
  return true;
}

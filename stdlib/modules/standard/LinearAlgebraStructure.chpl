/* Part of `LinearAlgebra`: diagonals, triangles and tests of structure. */

private use _LinearAlgebraTypes;

/* A matrix's `k`th diagonal as a vector, or the square matrix that has a vector as its `k`th diagonal. The main
   diagonal is 0, and those above it are positive. */
proc diag(const ref A: [], k: int = 0) {
  if A.rank == 1 {
    const space = lengthened(A.dim(0), (_height(A) + abs(k)): A.idxType);
    var matrix: [space, space] A.eltType;
    if _height(A) > 0 then
      for (idx, i) in zip(diagonalIndices(matrix, k), A.dim(0)) do matrix[idx] = A[i];
    return matrix;
  } else {
    _checkRank(A, 2, "diag");
    var diagonal: [0..<diagonalLength(A, k)] A.eltType;
    for (element, idx) in zip(diagonal, diagonalIndices(A, k)) do element = A[idx];
    return diagonal;
  }
}

/* Sets the `k`th diagonal. A sparse matrix's domain gains the indices that it lacks. */
proc setDiag(ref X: [], k: int = 0, val: X.eltType = 0: X.eltType) {
  _checkRank(X, 2, "setDiag");
  if X.isSparse() {
    var indices: [0..<diagonalLength(X, k)] 2*X.idxType = diagonalIndices(X, k);
    __mutable(X.domain).bulkAdd(indices);
  }
  for idx in diagonalIndices(X, k) do X[idx] = val;
}

/* The sum of the main diagonal. */
proc trace(const ref A: []) {
  _checkRank(A, 2, "trace");
  var sum: A.eltType;
  for idx in diagonalIndices(A, 0) do sum += A[idx];
  return sum;
}

/* A copy with zeros above the `k`th diagonal. */
proc tril(const ref A: [], k: int = 0) do return band(A, "tril", min(int), k);

/* A copy with zeros below the `k`th diagonal. */
proc triu(const ref A: [], k: int = 0) do return band(A, "triu", k, max(int));

/* Whether there are only zeros above the `k`th diagonal. */
proc isTril(const ref A: [], k: int = 0): bool do return isBanded(A, "isTril", min(int), k);

/* Whether there are only zeros below the `k`th diagonal. */
proc isTriu(const ref A: [], k: int = 0): bool do return isBanded(A, "isTriu", k, max(int));

/* Whether there are only zeros off the main diagonal. */
proc isDiag(const ref A: []): bool do return isBanded(A, "isDiag", 0, 0);

/* Whether every element is zero. */
proc isZero(const ref A: []): bool do return A.count(0: A.eltType) == A.size && !hasImplicitValues(A);

/* Whether this is a square matrix with ones on its diagonal and zeros elsewhere. */
proc isEye(const ref A: []): bool do return isSquare(A) && isDiag(A) && diag(A).count(1: A.eltType) == _height(A);

/* Whether there are as many rows as columns. */
proc isSquare(const ref A: []): bool {
  _checkRank(A, 2, "isSquare");
  return _height(A) == _width(A);
}

/* Whether a matrix equals its transpose. */
proc isSymmetric(const ref A: []): bool do return isMirrored(A, conjugates = false);

/* Whether a matrix equals its conjugate transpose. */
proc isHermitian(const ref A: []): bool do return isMirrored(A, conjugates = true);

/* Whether an array's elements lie on more than one locale, or could. */
proc isDistributed(const ref A: []) param: bool do return A._isDistributed;

/* Strided indices give way to plain ones. */
private proc lengthened(indices: range(?), size) {
  if indices.strides == strideKind.one then return indices.low..#size;
  else return 0..<size;
}

private proc diagonalLength(const ref A, k: int): int {
  if k != 0 && (k >= _width(A) || k <= -_height(A)) then
    halt("a ", _shapeOf(A), " matrix has no diagonal ", k);
  return min(_height(A) + min(k, 0), _width(A) - max(k, 0));
}

private iter diagonalIndices(const ref A, k: int) {
  const (rows, columns) = A.dims();
  for i in 0..<diagonalLength(A, k) do
    yield (rows.orderToIndex(i - min(k, 0)), columns.orderToIndex(i + max(k, 0)));
}

private inline proc isInBand(idx, dims, lowest: int, highest: int): bool {
  const diagonal = _ordinalIn(dims(1), idx(1)) - _ordinalIn(dims(0), idx(0));
  return lowest <= diagonal && diagonal <= highest;
}

private proc band(const ref A, param routine: string, lowest: int, highest: int) {
  _checkRank(A, 2, routine);
  const dims = A.dims();
  var part: [A.domain] A.eltType;
  forall (idx, target, element) in zip(A.domain, part, A) do
    if isInBand(idx, dims, lowest, highest) then target = element;
  return part;
}

private proc hasImplicitValues(const ref A): bool {
  if A.isSparse() then return A.IRV != 0: A.eltType && A.size < A.domain.parentDom.size;
  else return false;
}

private proc isBanded(const ref A, param routine: string, lowest: int, highest: int): bool {
  _checkRank(A, 2, routine);
  if A.isSparse() then
    if hasImplicitValues(A) then return isBanded(_denseCopy(A), routine, lowest, highest);
  const dims = A.dims();
  for (idx, element) in zip(A.domain, A) do
    if element != 0: A.eltType && !isInBand(idx, dims, lowest, highest) then return false;
  return true;
}

private proc isMirrored(const ref A, param conjugates: bool): bool {
  if !isSquare(A) then return false;
  const (rows, columns) = A.dims();
  for ((i, j), element) in zip(A.domain, A) {
    const mirror = A[rows.orderToIndex(_ordinalIn(columns, j)), columns.orderToIndex(_ordinalIn(rows, i))];
    if element != (if conjugates then conj(mirror) else mirror) then return false;
  }
  return true;
}

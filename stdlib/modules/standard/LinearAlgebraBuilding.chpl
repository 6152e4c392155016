/* Part of `LinearAlgebra`: making vectors and matrices. */

private use _LinearAlgebraTypes;

/* A vector of zeros, over `0..<length`, a range or a domain. */
proc Vector(length: integral, type eltType = real) do return Vector(0..<checkedLength(length), eltType);
proc Vector(space: range(?), type eltType = real) do return Vector({space}, eltType);
proc Vector(const ref Dom: domain(?), type eltType = real) {
  _checkRank(Dom, 1, "Vector");
  var vector: [Dom] eltType;
  return vector;
}

/* A copy of an array. */
proc Vector(const ref A: [], type eltType = A.eltType) {
  _checkRank(A, 1, "Vector");
  return _denseCopy(A, eltType);
}

/* A vector of two or more numbers. By default they take the type of the first. */
proc Vector(x: numeric, Scalars..., type eltType) {
  var vector: [0..Scalars.size] eltType;
  vector[0] = x: eltType;
  for param i in 0..<Scalars.size do vector[i + 1] = Scalars(i): eltType;
  return vector;
}

proc Vector(x: numeric, Scalars...) do return Vector(x, (...Scalars), eltType = x.type);

/* A matrix of zeros, with these sizes or indices. One size or range serves for both dimensions. */
proc Matrix(rows: integral, type eltType = real) do return Matrix(rows, rows, eltType);
proc Matrix(rows: integral, cols: integral, type eltType = real) do
  return Matrix(0..<checkedLength(rows), 0..<checkedLength(cols), eltType);
proc Matrix(space: range(?), type eltType = real) do return Matrix(space, space, eltType);
proc Matrix(rowSpace: range(?), colSpace: range(?), type eltType = real) do
  return Matrix({rowSpace, colSpace}, eltType);
proc Matrix(const ref Dom: domain(?), type eltType = real) {
  _checkRank(Dom, 2, "Matrix");
  var matrix: [Dom] eltType;
  return matrix;
}

/* A dense copy of a matrix, which may be sparse. */
proc Matrix(const ref A: [], type eltType = A.eltType) where A.rank == 2 do return _denseCopy(A, eltType);

/* A matrix with these vectors as its rows. By default the elements take the type of the first row's. */
proc Matrix(const Arrays..., type eltType) where isVector(Arrays(0)) {
  var matrix: [0..<Arrays.size, 0..<Arrays(0).size] eltType;
  for param i in 0..<Arrays.size {
    if Arrays(i).size != Arrays(0).size then halt("Matrix() expected arrays of equal length");
    for (element, j) in zip(Arrays(i), 0..) do matrix[i, j] = element: eltType;
  }
  return matrix;
}

proc Matrix(const Arrays...) where isVector(Arrays(0)) do return Matrix((...Arrays), eltType = Arrays(0).eltType);

/* A matrix with ones on its diagonal and zeros elsewhere. A sparse domain gives a sparse matrix of its shape. */
proc eye(m: integral, type eltType = real) do return eye(m, m, eltType);
proc eye(m: integral, n: integral, type eltType = real) do
  return eye({0..<checkedLength(m), 0..<checkedLength(n)}, eltType);
proc eye(const ref Dom: domain(?), type eltType = real) {
  import LinearAlgebraStructure.setDiag, LinearAlgebraSparse.CSRMatrix;
  var matrix = if Dom.isSparse() then CSRMatrix({(...Dom.dims())}, eltType) else Matrix(Dom, eltType);
  setDiag(matrix, 0, 1: eltType);
  return matrix;
}

/* The Vandermonde matrix, whose columns are the powers of `x` from `N - 1` down to 0. It is square if `N` is 0. */
proc vander(const ref x: [], N: int = 0) {
  _checkRank(x, 1, "vander");
  const width = if N == 0 then x.size else checkedLength(N);
  var matrix: [0..<x.size, 0..<width] x.eltType;
  for (base, i) in zip(x, 0..) {
    var power = 1: x.eltType;
    for j in 0..<width by -1 {
      matrix[i, j] = power;
      power *= base;
    }
  }
  return matrix;
}

private proc isVector(const ref x) param {
  if isArray(x) then return x.rank == 1;
  else return false;
}

private proc checkedLength(length: integral): int {
  if length < 0 then halt("a vector or matrix cannot have the size ", length);
  return length: int;
}

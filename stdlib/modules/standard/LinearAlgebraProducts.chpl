/* Part of `LinearAlgebra`: products and transposes. */

private use _LinearAlgebraTypes, _SparseMatrices;

/* The product of any two matrices, vectors or numbers. That of two vectors is `inner`. */
proc dot(const ref A: [], const ref B: []) {
  if A.rank > 2 || B.rank > 2 then compilerError("dot() needs vectors or matrices");
  _checkShapes(A.dim(A.rank - 1).size == B.dim(0).size, "dot", "A", A, "B", B);
  if A.rank == 1 && B.rank == 1 then return inner(A, B);
  else if A.isSparse() || B.isSparse() then return _sparseProduct(A, B);
  else return denseProduct(A, B);
}

proc dot(const ref A: [], b: numeric) {
  // A number such as 2.0 does not widen 32-bit elements.
  param keepsType = isComplexType(A.eltType) || (isRealType(A.eltType) && isRealType(b.type));
  type T = if keepsType then A.eltType else _productType(A.eltType, b.type);
  var scaled: [A.domain] T;
  forall (target, element) in zip(scaled, A) do target = (element * b): T;
  if A.isSparse() then scaled.IRV = (A.IRV * b): T;
  return scaled;
}

proc dot(a: numeric, const ref B: []) do return dot(B, a);
proc dot(a: numeric, b: numeric) do return a * b;

/* `dot(this, A)`. */
proc const _array.dot(const ref A: []) do return dotOf(this, A);
proc const _array.dot(a: numeric) do return dotOf(this, a);

/* The sum of the products of two vectors' elements. Neither is conjugated. */
proc inner(const ref A: [], const ref B: []) {
  _checkRank(A, 1, "inner");
  _checkRank(B, 1, "inner");
  _checkShapes(_height(A) == _height(B), "inner", "A", A, "B", B);
  type T = _productType(A.eltType, B.eltType);
  if A.isSparse() || B.isSparse() {
    return inner(_denseCopy(A), _denseCopy(B));
  } else if _elementCode(T) >= 0 && _hasDefaultLayout(A) && _hasDefaultLayout(B) {
    const x = new _localElements(A, T), y = new _localElements(B, T);
    return _dot(_matrixOf(x), _matrixOf(y));
  } else {
    var sum: T;
    forall (a, b) in zip(A, B) with (+ reduce sum) do sum += a * b;
    return sum;
  }
}

/* The matrix of the products of each element of one vector with each of another. */
proc outer(const ref A: [], const ref B: []) {
  _checkRank(A, 1, "outer");
  _checkRank(B, 1, "outer");
  var product: [A.dim(0), B.dim(0)] _productType(A.eltType, B.eltType);
  const first = new _localElements(A), second = new _localElements(B);
  const x = _matrixOf(first), y = _matrixOf(second), c = _matrixOf(product);
  forall i in _positions(c.rows, 4 * c.columns) do
    for j in 0..<c.columns do c(i, j) = x(i) * y(j);
  return product;
}

/* The cross product of two vectors of three elements. */
proc cross(const ref A: [], const ref B: []) {
  _checkRank(A, 1, "cross");
  _checkRank(B, 1, "cross");
  if A.size != 3 || B.size != 3 then halt("cross() needs vectors of 3 elements, not of ", A.size, " and ", B.size);
  var product: [A.dim(0)] _productType(A.eltType, B.eltType);
  const first = new _localElements(A), second = new _localElements(B);
  const x = _matrixOf(first), y = _matrixOf(second);
  for (element, i, j) in zip(product, (1, 2, 0), (2, 0, 1)) do element = x(i) * y(j) - x(j) * y(i);
  return product;
}

/* The Kronecker product: a block of `B` for each element of `A`, multiplied by it. */
proc kron(const ref A: [], const ref B: []) {
  _checkRank(A, 2, "kron");
  _checkRank(B, 2, "kron");
  var product: [0..<_height(A) * _height(B), 0..<_width(A) * _width(B)] _productType(A.eltType, B.eltType);
  const first = new _localElements(A), second = new _localElements(B);
  const a = _matrixOf(first), b = _matrixOf(second), c = _matrixOf(product);
  forall i in _positions(c.rows, 4 * c.columns) do
    for j in 0..<a.columns do
      for k in 0..<b.columns do c(i, j * b.columns + k) = a(i / b.rows, j) * b(i % b.rows, k);
  return product;
}

/* A square matrix to a power that is not negative. */
proc matPow(const ref A: [], b: integral) {
  import LinearAlgebraBuilding.eye;
  _checkSquare(A, "matPow");
  if b < 0 then halt("matPow() needs a power that is not negative, not ", b);
  if A.isSparse() then return sparsePower(A, b: int);
  else if b == 0 then return eye({(...A.dims())}, A.eltType);

  var power = _denseCopy(A);
  for bit in 0..<63 - __leadingZeros(b: int): int by -1 {
    power = dot(power, power);
    if (b: int >> bit) & 1 == 1 then power = dot(power, A);
  }
  return power;
}

/* The transpose of a matrix or of a sparse domain. A vector is its own transpose. */
proc transpose(const ref A: []) {
  if A.rank > 2 then compilerError("transpose() needs a vector or a matrix");
  if A.rank == 1 then return A.__materialize();
  else if A.isSparse() then return _sparseTranspose(A);
  else return denseTranspose(A);
}

proc transpose(const ref D: domain(?)) where D.isSparse() {
  var pattern: [D] bool;
  const mirrored = _sparseTranspose(pattern);
  var result = mirrored.domain;
  return result;
}

/* `transpose(this)`. */
proc const _array.T do return transpose(this);

/* Arithmetic on matching elements of two arrays of one shape. A sparse result stores the indices that either does;
   a quotient is zero where the divisor stores nothing. */
proc const _array.plus(const ref A: []) do return elementwise("plus", this, A);
proc const _array.minus(const ref A: []) do return elementwise("minus", this, A);
proc const _array.times(const ref A: []) do return elementwise("times", this, A);
proc const _array.elementDiv(const ref A: []) do return elementwise("elementDiv", this, A);

// Within the method, `dot` means the method.
private proc dotOf(const ref a, const ref b) do return dot(a, b);

private inline proc combine(param operation: string, a, b) {
  if operation == "plus" then return a + b;
  else if operation == "minus" then return a - b;
  else if operation == "times" then return a * b;
  else return a / b;
}

private proc elementwise(param operation: string, const ref A, const ref B) {
  _checkRank(B, A.rank, operation);
  for param d in 0..<A.rank do _checkShapes(A.dim(d).size == B.dim(d).size, operation, "this", A, "A", B);
  type T = _productType(A.eltType, B.eltType);
  if A.isSparse() && B.isSparse() {
    const pairs = _sparsePairs(A, B);
    var result: [pairs.domain] T;
    forall (element, (a, b, isStored)) in zip(result, pairs) do
      if isStored || operation != "elementDiv" then element = combine(operation, a, b);
    return result;
  } else if A.isSparse() || B.isSparse() {
    return elementwise(operation, _denseCopy(A), _denseCopy(B));
  } else {
    var result: [A.domain] T;
    forall (element, a, b) in zip(result, A, B) do element = combine(operation, a, b);
    return result;
  }
}

private proc denseProduct(const ref A, const ref B) {
  type T = _productType(A.eltType, B.eltType);
  var product: [_productIndices(A, B)] T;
  const first = new _localElements(A, T), second = new _localElements(B, T);
  const a = if A.rank == 1 then _matrixOf(first).transposed() else _matrixOf(first), b = _matrixOf(second);
  const c = if A.rank == 1 then _matrixOf(product).transposed() else _matrixOf(product);
  if _elementCode(T) >= 0 {
    _multiply(c, a, b);
  } else {
    forall i in _positions(c.rows, 4 * a.columns * c.columns) do
      for k in 0..<a.columns {
        const factor = a(i, k);
        for j in 0..<c.columns do c(i, j) += factor * b(k, j);
      }
  }
  return product;
}

private proc sparsePower(const ref A, exponent: int) {
  import LinearAlgebraBuilding.eye;
  if exponent == 0 then return eye(A.domain, A.eltType);
  if exponent == 1 then return _compressedRows(A);
  const root = sparsePower(A, exponent / 2);
  if exponent % 2 == 0 then return dot(root, root);
  return dot(dot(root, root), A);
}

private proc denseTranspose(const ref A) {
  // Both sides of a tile stay in the cache.
  param tile = 32;
  var mirrored: [A.dim(1), A.dim(0)] A.eltType;
  const elements = new _localElements(A), a = _matrixOf(elements), b = _matrixOf(mirrored);
  forall strip in _positions((b.rows + tile - 1) / tile, 4 * tile * b.columns) do
    for first in 0..<b.columns by tile do
      for i in strip * tile..<min(strip * tile + tile, b.rows) do
        for j in first..<min(first + tile, b.columns) do b(i, j) = a(j, i);
  return mirrored;
}

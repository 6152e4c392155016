// Turns the arguments of BLAS's routines into views.

public use _Matrices;
private use BLASOptions;

/* The element types that a routine accepts. */
enum _accepts { any, reals, complexes }

proc _checkElements(param routine: string, type T, param accepts = _accepts.any) {
  if !isBLASType(T) then
    compilerError(routine, "() needs real or complex elements, not '", T: string, "'");
  if accepts == _accepts.reals && isComplexType(T) then
    compilerError(routine, "() needs real elements, not '", T: string, "'");
  if accepts == _accepts.complexes && !isComplexType(T) then
    compilerError(routine, "() needs complex elements, not '", T: string, "'");
}

/* Checks that the arrays are matrices of one element type. */
proc _checkMatrices(param routine: string, param accepts: _accepts, const ref arrays...) {
  _checkElements(routine, arrays(0).eltType, accepts);
  for param i in 0..<arrays.size {
    _checkRank(arrays(i), 2, routine);
    if arrays(i).eltType != arrays(0).eltType then
      compilerError(routine, "() needs arrays of one element type, not of '", arrays(0).eltType: string, "' and '",
                    arrays(i).eltType: string, "'");
  }
}

proc _checkSquare(routine: string, const ref A) throws {
  if A.dim(0).size != A.dim(1).size then
    throw new IllegalArgumentError(routine + "() needs a square matrix, but A is " + _shapeOf(A));
}

/* The shape of `op(A)`. */
inline proc _shapeAfter(const ref A, op = Op.N): 2*int {
  const rows = A.dim(0).size: int, columns = A.dim(1).size: int;
  return if op == Op.N then (rows, columns) else (columns, rows);
}

inline proc _nameAfter(param name: string, op: Op) do return if op == Op.N then name else name + " (to be transposed)";

/* A factor as the natives take it, after rounding to the elements' type. */
inline proc _factor(x, type T): complex {
  if isComplexType(x.type) && !isComplexType(T) then compilerError("this factor must be real, not complex");
  return x: T: complex;
}

/* A factor that keeps a matrix Hermitian. It may have a complex type. */
proc _realFactor(routine: string, x, type T): complex {
  const factor = _factor(x, T);
  if factor.im != 0 then halt(routine, "() needs a real factor, not ", x);
  return factor;
}

/* A slice can be read column by column in place only if it is square. */
private inline proc fitOrder(ref elements, const ref A, order: Order) {
  if order == Order.Col && elements.sizes(0) != elements.sizes(1) && !elements.isContiguous() then
    elements = new _localElements(A, mustCopy = true);
}

proc _outputMatrix(const ref A, order: Order) {
  var elements = new _localElements(A);
  fitOrder(elements, A, order);
  return elements;
}

proc _inputMatrix(const ref A, order: Order, const ref output) {
  var elements = _localInput(A, output);
  fitOrder(elements, A, order);
  return elements;
}

proc _inOrder(const ref elements, order: Order) {
  var matrix = _matrixOf(elements);
  if order == Order.Row then return matrix;
  if matrix.rows == matrix.columns then return matrix.transposed();
  (matrix.rowStep, matrix.columnStep) = (1, matrix.rows);
  return matrix;
}

inline proc _after(matrix, op: Op) do
  return if op == Op.N then matrix else matrix.transposed().conjugated(op == Op.H);

inline proc _triangleOf(matrix, uplo: Uplo, diag = Diag.NonUnit) do
  return matrix.within(if uplo == Uplo.Upper then _triangle.upper else _triangle.lower,
                       if diag == Diag.Unit then _diagonal.ones else _diagonal.stored);

/* How many elements of a vector an increment reaches. */
proc _lengthBy(routine: string, const ref X, increment: int): int {
  if X.rank != 1 then compilerError("a vector must be an array of rank 1, not of rank ", X.rank: string);
  if increment == 0 then halt("an increment of ", routine, "() is zero");
  return if X.size == 0 then 0 else 1 + abs((X.size - 1) / increment);
}

/* Whether `X` can be a vector of that length. Only increments other than 1 may leave elements over. */
inline proc _fits(routine: string, const ref X, increment: int, length: int, isExact: bool): bool {
  const available = _lengthBy(routine, X, increment);
  return if isExact then available == length else available >= length;
}

/* The first `length` elements that an increment reaches, backward if it is negative. */
proc _vectorBy(const ref elements, increment: int, length: int) {
  var vector = _matrixOf(elements);
  vector.rows = length;
  if length > 1 {
    vector.rowStep *= increment;
    if increment < 0 then vector.start = __offset(vector.start, (1 - length) * vector.rowStep);
  }
  return vector;
}

/* `c = alpha * a * b + beta * c`, where the triangle `a` stands for a symmetric or Hermitian matrix. */
proc _multiplySymmetric(c, a, b, alpha: complex, beta: complex, param isHermitian: bool) {
  var inner = a;
  inner.diagonal = __enumOrder(_diagonal.zeros);
  _multiply(c, if isHermitian then inner else a, b, alpha, beta);
  _multiply(c, inner.transposed().conjugated(isHermitian), b, alpha, 1);
  if isHermitian then
    if alpha != 0 then
      forall i in _positions(c.rows, 4 * c.columns) {
        const factor = alpha: c.eltType * a(i, i).re;
        for j in 0..<c.columns do c(i, j) += factor * b(i, j);
      }
}

/* In the triangle `c`, `c = alpha * a * b' + beta * c`, plus its mirror image if `isDouble`. */
proc _updateSymmetric(c, a, b, alpha: complex, beta: complex, param isHermitian: bool, param isDouble: bool) {
  if isHermitian then clearImaginaryDiagonal(c);
  _multiply(c, a, b.transposed().conjugated(isHermitian), alpha, beta);
  if isDouble then
    _multiply(c, b, a.transposed().conjugated(isHermitian), if isHermitian then conj(alpha) else alpha, 1);
  if isHermitian then clearImaginaryDiagonal(c);
}

private proc clearImaginaryDiagonal(c) {
  for i in 0..<c.rows do c(i, i).im = 0;
}

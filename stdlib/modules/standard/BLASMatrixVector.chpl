/* Part of `BLAS`: level 2, whose operands are a matrix and vectors. */

private use BLASOptions, _BlasOperands;

/* `y = alpha * opA(A) * x + beta * y`. */
proc gemv(const ref A: [] ?eltType, const ref x: [] eltType, ref y: [] eltType, alpha, beta, opA: Op = Op.N,
          order: Order = Order.Row, incx: int = 1, incy: int = 1) {
  _checkMatrices("gemv", _accepts.any, A);
  const (m, n) = _shapeAfter(A, opA), isExact = incx == 1 && incy == 1;
  const name = _nameAfter("A", opA);
  _checkShapes(_fits("gemv", x, incx, n, isExact), "gemv", name, A, "x", x);
  _checkShapes(_fits("gemv", y, incy, m, isExact), "gemv", name, A, "y", y);
  const result = new _localElements(y), a = _inputMatrix(A, order, result), vector = _localInput(x, result);
  _multiply(_vectorBy(result, incy, m), _after(_inOrder(a, order), opA), _vectorBy(vector, incx, n),
            _factor(alpha, eltType), _factor(beta, eltType));
  result.writeBack(y);
}

/* `A += alpha * X * Y^T`, for real numbers. */
proc ger(ref A: [] ?eltType, const ref X: [] eltType, const ref Y: [] eltType, alpha, order: Order = Order.Row,
         incx: int = 1, incy: int = 1) {
  addOuterProduct("ger", _accepts.reals, conjugates = false, A, X, Y, alpha, order, incx, incy);
}

/* `A += alpha * X * Y^H`, for complex numbers. */
proc gerc(ref A: [] ?eltType, const ref X: [] eltType, const ref Y: [] eltType, alpha, order: Order = Order.Row,
          incx: int = 1, incy: int = 1) {
  addOuterProduct("gerc", _accepts.complexes, conjugates = true, A, X, Y, alpha, order, incx, incy);
}

/* `A += alpha * X * Y^T`, for complex numbers. */
proc geru(ref A: [] ?eltType, const ref X: [] eltType, const ref Y: [] eltType, alpha, order: Order = Order.Row,
          incx: int = 1, incy: int = 1) {
  addOuterProduct("geru", _accepts.complexes, conjugates = false, A, X, Y, alpha, order, incx, incy);
}

/* `Y = alpha * A * X + beta * Y` for a real symmetric `A`. This and the routines below throw `IllegalArgumentError`
   if `A` is not square. */
proc symv(const ref A: [] ?eltType, const ref X: [] eltType, ref Y: [] eltType, alpha, beta, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, incx: int = 1, incy: int = 1) throws {
  symmetricProduct("symv", isHermitian = false, A, X, Y, alpha, beta, order, uplo, incx, incy);
}

/* `Y = alpha * A * X + beta * Y` for a Hermitian `A`. */
proc hemv(const ref A: [] ?eltType, const ref X: [] eltType, ref Y: [] eltType, alpha, beta, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, incx: int = 1, incy: int = 1) throws {
  symmetricProduct("hemv", isHermitian = true, A, X, Y, alpha, beta, order, uplo, incx, incy);
}

/* `A += alpha * X * X^T` for a real symmetric `A`. */
proc syr(ref A: [] ?eltType, const ref X: [] eltType, alpha, order: Order = Order.Row, uplo: Uplo = Uplo.Upper,
         incx: int = 1) throws {
  rankUpdate("syr", isHermitian = false, isDouble = false, A, X, X, alpha, order, uplo, incx, incx);
}

/* `A += alpha * X * X^H` for a Hermitian `A` and a real `alpha`. */
proc her(ref A: [] ?eltType, const ref X: [] eltType, alpha, order: Order = Order.Row, uplo: Uplo = Uplo.Upper,
         incx: int = 1) throws {
  rankUpdate("her", isHermitian = true, isDouble = false, A, X, X, alpha, order, uplo, incx, incx);
}

/* `A += alpha * X * Y^T + alpha * Y * X^T` for a real symmetric `A`. */
proc syr2(ref A: [] ?eltType, const ref X: [] eltType, const ref Y: [] eltType, alpha, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, incx: int = 1, incy: int = 1) throws {
  rankUpdate("syr2", isHermitian = false, isDouble = true, A, X, Y, alpha, order, uplo, incx, incy);
}

/* `A += alpha * X * Y^H + conj(alpha) * Y * X^H` for a Hermitian `A`. */
proc her2(ref A: [] ?eltType, const ref X: [] eltType, const ref Y: [] eltType, alpha, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, incx: int = 1, incy: int = 1) throws {
  rankUpdate("her2", isHermitian = true, isDouble = true, A, X, Y, alpha, order, uplo, incx, incy);
}

/* `X = trans(A) * X` for a triangular `A`. */
proc trmv(const ref A: [] ?eltType, ref X: [] eltType, trans: Op = Op.N, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, diag: Diag = Diag.NonUnit, incx: int = 1) throws {
  triangular("trmv", solves = false, A, X, trans, order, uplo, diag, incx);
}

/* Replaces `B` with the `x` for which `trans(A) * x = B`, for a triangular `A`. */
proc trsv(const ref A: [] ?eltType, ref B: [] eltType, trans: Op = Op.N, order: Order = Order.Row,
          uplo: Uplo = Uplo.Upper, diag: Diag = Diag.NonUnit, incx: int = 1) throws {
  triangular("trsv", solves = true, A, B, trans, order, uplo, diag, incx);
}

/* Checks that `X` goes with the rows of `A` and `Y` with its columns, and gives its shape. */
private proc checkVectors(routine: string, const ref A, const ref X, const ref Y, incx: int, incy: int): 2*int {
  const (m, n) = _shapeAfter(A), isExact = incx == 1 && incy == 1;
  _checkShapes(_fits(routine, X, incx, m, isExact), routine, "A", A, "X", X);
  _checkShapes(_fits(routine, Y, incy, n, isExact), routine, "A", A, "Y", Y);
  return (m, n);
}

private proc addOuterProduct(param routine: string, param accepts: _accepts, conjugates: bool, ref A, const ref X,
                             const ref Y, alpha, order: Order, incx: int, incy: int) {
  _checkMatrices(routine, accepts, A);
  const (m, n) = checkVectors(routine, A, X, Y, incx, incy);
  const a = _outputMatrix(A, order), x = _localInput(X, a), y = _localInput(Y, a);
  _multiply(_inOrder(a, order), _vectorBy(x, incx, m), _vectorBy(y, incy, n).transposed().conjugated(conjugates),
            _factor(alpha, A.eltType), 1);
  a.writeBack(A);
}

private proc symmetricProduct(param routine: string, param isHermitian: bool, const ref A, const ref X, ref Y, alpha,
                              beta, order: Order, uplo: Uplo, incx: int, incy: int) throws {
  _checkMatrices(routine, if isHermitian then _accepts.complexes else _accepts.reals, A);
  _checkSquare(routine, A);
  const (n, _) = checkVectors(routine, A, X, Y, incx, incy);
  const y = new _localElements(Y), a = _localInput(A, y), x = _localInput(X, y);
  _multiplySymmetric(_vectorBy(y, incy, n), _triangleOf(_inOrder(a, order), uplo), _vectorBy(x, incx, n),
                     _factor(alpha, A.eltType), _factor(beta, A.eltType), isHermitian);
  y.writeBack(Y);
}

private proc rankUpdate(param routine: string, param isHermitian: bool, param isDouble: bool, ref A, const ref X,
                        const ref Y, alpha, order: Order, uplo: Uplo, incx: int, incy: int) throws {
  _checkMatrices(routine, if isHermitian then _accepts.complexes else _accepts.reals, A);
  _checkSquare(routine, A);
  const (n, _) = checkVectors(routine, A, X, Y, incx, incy);
  const factor = if isHermitian && !isDouble then _realFactor(routine, alpha, A.eltType) else _factor(alpha, A.eltType);
  const a = new _localElements(A), x = _localInput(X, a), y = _localInput(Y, a);
  _updateSymmetric(_triangleOf(_inOrder(a, order), uplo), _vectorBy(x, incx, n), _vectorBy(y, incy, n), factor, 1,
                   isHermitian, isDouble);
  a.writeBack(A);
}

private proc triangular(param routine: string, param solves: bool, const ref A, ref X, trans: Op, order: Order,
                        uplo: Uplo, diag: Diag, incx: int) throws {
  _checkMatrices(routine, _accepts.any, A);
  _checkSquare(routine, A);
  const n = _shapeAfter(A)(0);
  _checkShapes(_fits(routine, X, incx, n, isExact = incx == 1), routine, "A", A, if solves then "B" else "X", X);
  const x = new _localElements(X), a = _localInput(A, x);
  _applyTriangle(_after(_triangleOf(_inOrder(a, order), uplo, diag), trans), _vectorBy(x, incx, n), solves = solves);
  x.writeBack(X);
}

/* Part of `BLAS`: level 3, whose operands are matrices. */

private use BLASOptions, _BlasOperands;

/* `C = alpha * opA(A) * opB(B) + beta * C`. */
proc gemm(const ref A: [], const ref B: [], ref C: [], alpha, beta, opA: Op = Op.N, opB: Op = Op.N,
          order: Order = Order.Row) {
  _checkMatrices("gemm", _accepts.any, A, B, C);
  const (m, k) = _shapeAfter(A, opA), (depth, n) = _shapeAfter(B, opB);
  const nameA = _nameAfter("A", opA), nameB = _nameAfter("B", opB);
  _checkShapes(k == depth, "gemm", nameA, A, nameB, B);
  _checkShapes(m == C.dim(0).size, "gemm", nameA, A, "C", C);
  _checkShapes(n == C.dim(1).size, "gemm", nameB, B, "C", C);
  const c = _outputMatrix(C, order), a = _inputMatrix(A, order, c), b = _inputMatrix(B, order, c);
  _multiply(_inOrder(c, order), _after(_inOrder(a, order), opA), _after(_inOrder(b, order), opB),
            _factor(alpha, C.eltType), _factor(beta, C.eltType));
  c.writeBack(C);
}

/* `C = alpha * A * B + beta * C` for a symmetric `A`. On the right side, the product is `B * A`. */
proc symm(const ref A: [], const ref B: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, side: Side = Side.Left,
          order: Order = Order.Row) {
  symmetricProduct("symm", isHermitian = false, A, B, C, alpha, beta, uplo, side, order);
}

/* As `symm`, for a Hermitian `A`. */
proc hemm(const ref A: [], const ref B: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, side: Side = Side.Left,
          order: Order = Order.Row) {
  symmetricProduct("hemm", isHermitian = true, A, B, C, alpha, beta, uplo, side, order);
}

/* `C = alpha * A * A^T + beta * C` for a symmetric `C`. With `Op.T`, the product is `A^T * A`. */
proc syrk(const ref A: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, trans: Op = Op.N,
          order: Order = Order.Row) {
  rankUpdate("syrk", isHermitian = false, isDouble = false, A, A, C, alpha, beta, uplo, trans, order);
}

/* `C = alpha * A * A^H + beta * C` for a Hermitian `C` and real factors. With `Op.H`, the product is `A^H * A`. */
proc herk(const ref A: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, trans: Op = Op.N,
          order: Order = Order.Row) {
  rankUpdate("herk", isHermitian = true, isDouble = false, A, A, C, alpha, beta, uplo, trans, order);
}

/* `C = alpha * A * B^T + alpha * B * A^T + beta * C` for a symmetric `C`. `Op.T` transposes `A` and `B` first. */
proc syr2k(const ref A: [], const ref B: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, trans: Op = Op.N,
           order: Order = Order.Row) {
  rankUpdate("syr2k", isHermitian = false, isDouble = true, A, B, C, alpha, beta, uplo, trans, order);
}

/* `C = alpha * A * B^H + conj(alpha) * B * A^H + beta * C` for a Hermitian `C` and a real `beta`. `Op.H` takes the
   adjoints of `A` and `B` first. */
proc her2k(const ref A: [], const ref B: [], ref C: [], alpha, beta, uplo: Uplo = Uplo.Upper, trans: Op = Op.N,
           order: Order = Order.Row) {
  rankUpdate("her2k", isHermitian = true, isDouble = true, A, B, C, alpha, beta, uplo, trans, order);
}

/* `B = alpha * trans(A) * B` for a triangular `A`. On the right side, the product is `B * trans(A)`. Throws
   `IllegalArgumentError` if `A` is not square. */
proc trmm(const ref A: [], ref B: [], alpha, uplo: Uplo = Uplo.Upper, trans: Op = Op.N, side: Side = Side.Left,
          diag: Diag = Diag.NonUnit, order: Order = Order.Row) throws {
  triangular("trmm", solves = false, A, B, alpha, uplo, trans, side, diag, order);
}

/* As `trmm`, with the inverse of `trans(A)`. A zero on the diagonal gives infinities or NaNs. */
proc trsm(const ref A: [], ref B: [], alpha, uplo: Uplo = Uplo.Upper, trans: Op = Op.N, side: Side = Side.Left,
          diag: Diag = Diag.NonUnit, order: Order = Order.Row) throws {
  triangular("trsm", solves = true, A, B, alpha, uplo, trans, side, diag, order);
}

/* A product on the right is the transpose of one on the left. */
private inline proc onLeft(matrix, side: Side) do return if side == Side.Left then matrix else matrix.transposed();

private proc checkSide(routine: string, const ref A, const ref B, side: Side) {
  const size = B.dim(if side == Side.Left then 0 else 1).size: int;
  _checkShapes(_shapeAfter(A) == (size, size), routine, "A", A, "B", B);
}

private proc symmetricProduct(param routine: string, param isHermitian: bool, const ref A, const ref B, ref C, alpha,
                              beta, uplo: Uplo, side: Side, order: Order) {
  _checkMatrices(routine, if isHermitian then _accepts.complexes else _accepts.any, A, B, C);
  checkSide(routine, A, B, side);
  _checkShapes(_shapeAfter(B) == _shapeAfter(C), routine, "B", B, "C", C);
  const c = _outputMatrix(C, order), a = _inputMatrix(A, order, c), b = _inputMatrix(B, order, c);
  _multiplySymmetric(onLeft(_inOrder(c, order), side), onLeft(_triangleOf(_inOrder(a, order), uplo), side),
                     onLeft(_inOrder(b, order), side), _factor(alpha, C.eltType), _factor(beta, C.eltType),
                     isHermitian);
  c.writeBack(C);
}

private proc rankUpdate(param routine: string, param isHermitian: bool, param isDouble: bool, const ref A, const ref B,
                        ref C, alpha, beta, uplo: Uplo, trans: Op, order: Order) {
  _checkMatrices(routine, if isHermitian then _accepts.complexes else _accepts.any, A, B, C);
  type T = C.eltType;
  if isComplexType(T) && trans == (if isHermitian then Op.T else Op.H) then
    halt(routine, "() of complex matrices does not take Op.", trans);
  const size = _shapeAfter(A, trans)(0);
  _checkShapes(_shapeAfter(A) == _shapeAfter(B), routine, "A", A, "B", B);
  _checkShapes(_shapeAfter(C) == (size, size), routine, _nameAfter("A", trans), A, "C", C);
  const c = _outputMatrix(C, order), a = _inputMatrix(A, order, c), b = _inputMatrix(B, order, c);
  const outer = if isHermitian && !isDouble then _realFactor(routine, alpha, T) else _factor(alpha, T);
  const kept = if isHermitian then _realFactor(routine, beta, T) else _factor(beta, T);
  _updateSymmetric(_triangleOf(_inOrder(c, order), uplo), _after(_inOrder(a, order), trans),
                   _after(_inOrder(b, order), trans), outer, kept, isHermitian, isDouble);
  c.writeBack(C);
}

private proc triangular(param routine: string, param solves: bool, const ref A, ref B, alpha, uplo: Uplo, trans: Op,
                        side: Side, diag: Diag, order: Order) throws {
  _checkMatrices(routine, _accepts.any, A, B);
  _checkSquare(routine, A);
  checkSide(routine, A, B, side);
  const b = _outputMatrix(B, order), a = _inputMatrix(A, order, b);
  _applyTriangle(onLeft(_after(_triangleOf(_inOrder(a, order), uplo, diag), trans), side),
                 onLeft(_inOrder(b, order), side), _factor(alpha, B.eltType), solves);
  b.writeBack(B);
}

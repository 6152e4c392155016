/* Part of `LinearAlgebra`: systems of equations. */

private use _LinearAlgebraTypes, _Elimination;

/* Factorises a square matrix with partial pivoting, and gives `(LU, ipiv)`. `LU` holds `U` and, below the diagonal,
   `L`, whose diagonal is ones. Row `i` of `L * U` is row `ipiv[i]` of `A`. A singular matrix leaves a zero on the
   diagonal. */
proc lu(const ref A: []) {
  _checkSquare(A, "lu");
  var factors = _denseCopy(A, _fieldType(A.eltType)), ipiv: [A.dim(0)] int;
  for (entry, row) in zip(ipiv, A.dim(0)) do entry = row: int;
  _factorLU(_matrixOf(factors), _matrixOf(ipiv));
  return (factors, ipiv);
}

/* The determinant. */
proc det(const ref A: []) {
  _checkSquare(A, "det");
  var factors = _denseCopy(A, _fieldType(A.eltType)), order: [0..<_height(A)] int;
  const a = _matrixOf(factors), exchanges = _factorLU(a, _matrixOf(order));
  if hasZeroOnDiagonal(a) then return 0: a.eltType;
  var product = (if exchanges % 2 == 0 then 1 else -1): a.eltType;
  for i in 0..<a.rows do product *= a(i, i);
  return product;
}

/* The `x` for which `A * x = b`, where `b` is a vector or a matrix. Halts if `A` is singular. */
proc solve(const ref A: [], const ref b: []) do return solveBy("solve", A, b);

/* As `solve`, from the lower triangle alone. With `unit_diag`, the diagonal counts as ones. */
proc solve_tril(const ref L: [], const ref b: [], unit_diag = true) do
  return substitute("solve_tril", L, b, _triangle.lower, if unit_diag then _diagonal.ones else _diagonal.stored);

/* As `solve`, from the upper triangle alone. */
proc solve_triu(const ref U: [], const ref b: []) do
  return substitute("solve_triu", U, b, _triangle.upper, _diagonal.stored);

/* The inverse. With `overwrite`, `A` becomes it too. Halts if `A` is singular. */
proc inv(const ref A: []) {
  import LinearAlgebraBuilding.eye;
  _checkSquare(A, "inv");
  return solveBy("inv", A, eye({(...A.dims())}, _fieldType(A.eltType)));
}

proc inv(ref A: [], overwrite: bool) {
  var inverse = inv(A);
  if overwrite {
    if inverse.eltType == A.eltType then A = inverse;
    else halt("inv() cannot overwrite a matrix of ", A.eltType: string);
  }
  return inverse;
}

/* The lower triangle `L` for which `A = L * L^H`, found from the lower triangle of `A`; or the upper triangle `U`
   for which `A = U^H * U`. Halts unless `A` is positive definite. */
proc cholesky(const ref A: [], lower = true) {
  _checkSquare(A, "cholesky");
  var factor = _denseCopy(A, _fieldType(A.eltType));
  const a = if lower then _matrixOf(factor) else _matrixOf(factor).transposed();
  if !_factorCholesky(a) then
    halt(if isComplexType(A.eltType) then "Matrix passed must be hermitian positive definite "
         else "Matrix passed must be symmetric positive definite");
  for i in 0..<a.rows do for j in i + 1..<a.columns do a(i, j) = 0;
  return factor;
}

/* Improves the guess `X` at the solution of `A * X = b` by Jacobi's method, until a step changes no element by `tol`
   or more, and gives the number of steps. It converges if `A`, which may be sparse, is diagonally dominant. */
proc jacobi(const ref A: [], ref X: [], const ref b: [], tol = 0.0001, maxiter = 1000): int {
  import LinearAlgebraProducts.dot, LinearAlgebraStructure.diag;
  _checkSquare(A, "jacobi");
  _checkShapes(X.size == _width(A), "jacobi", "A", A, "X", X);
  _checkShapes(b.size == _height(A), "jacobi", "A", A, "b", b);
  const diagonal = diag(A);
  if diagonal.count(0: A.eltType) > 0 then halt("jacobi() needs a matrix with no zero on its diagonal");
  for steps in 1..maxiter {
    const reached = dot(A, X);
    var isSettled = true;
    forall (x, wanted, got, weight) in zip(X, b, reached, diagonal) with (&& reduce isSettled) {
      const change = (wanted - got) / weight;
      x += change;
      isSettled &&= abs(change) < tol;
    }
    if isSettled then return steps;
  }
  return max(maxiter, 0);
}

private proc hasZeroOnDiagonal(a): bool {
  for i in 0..<a.rows do if a(i, i) == 0 then return true;
  return false;
}

/* Checks the shapes of a system, and gives room for its solution. */
private proc newSolution(param routine: string, const ref A, const ref b) {
  _checkSquare(A, routine);
  if b.rank > 2 then compilerError(routine, "() needs a vector or a matrix on the right");
  _checkShapes(_height(A) == _height(b), routine, "A", A, "b", b);
  return _denseCopy(b, _fieldType(_productType(A.eltType, b.eltType)));
}

private proc solveBy(param routine: string, const ref A, const ref b) {
  var solution = newSolution(routine, A, b);
  var factors = _denseCopy(A, solution.eltType), order: [0..<_height(A)] int = 0..<_height(A);
  const a = _matrixOf(factors), x = _matrixOf(solution);
  const exchanges = _factorLU(a, _matrixOf(order));
  if hasZeroOnDiagonal(a) then halt(routine, "() needs a matrix that is not singular");
  if exchanges > 0 {
    const unpermuted = new _localElements(solution, mustCopy = true), source = _matrixOf(unpermuted);
    for i in 0..<x.rows do for j in 0..<x.columns do x(i, j) = source(order[i], j);
  }
  _applyTriangle(a.within(_triangle.lower, _diagonal.ones), x, solves = true);
  _applyTriangle(a.within(_triangle.upper), x, solves = true);
  return solution;
}

private proc substitute(param routine: string, const ref A, const ref b, part: _triangle, edge: _diagonal) {
  var solution = newSolution(routine, A, b);
  const elements = new _localElements(A, solution.eltType), a = _matrixOf(elements);
  if edge == _diagonal.stored && hasZeroOnDiagonal(a) then halt(routine, "() needs a matrix that is not singular");
  _applyTriangle(a.within(part, edge), _matrixOf(solution), solves = true);
  return solution;
}

/* Part of `LinearAlgebra`: norms, and functions of matrices. */

private use _LinearAlgebraTypes, LinearAlgebraProducts;

/* For a vector: the sum of its elements' sizes, its Euclidean length (`norm2` and `normFrob`), and the largest size.
   For a matrix: the largest such sum over a column, the largest singular value, the largest sum over a row, and the
   Euclidean length of all its elements. The default is the Euclidean length. */
enum normType { default, norm1, norm2, normInf, normFrob }

/* A norm of a vector or a matrix. */
proc norm(const ref x: [], param p: normType = normType.default) {
  if x.rank > 2 then compilerError("norm() needs a vector or a matrix");
  type Length = if _elementCode(x.eltType) >= 0 then _partType(x.eltType) else real;
  if p == normType.norm1 || p == normType.normInf {
    if x.rank == 2 then return largestSum(x, if p == normType.norm1 then 1 else 0);
    else if p == normType.norm1 then return + reduce abs(x);
    else return largestOf(x);
  } else if p == normType.norm2 && x.rank == 2 {
    import LinearAlgebraSpectra._singularValues;
    const largest = largestOf(x);
    if largest == 0 || !isFinite(largest: real) then return largest: Length;
    return (try! _singularValues(x, 0, 0))(1)[0]: Length;
  } else if _hasDefaultLayout(x) {
    const elements = new _localElements(x);
    return _euclideanNorm(_matrixOf(elements)): Length;
  } else {
    const largest = largestOf(x): real;
    if largest == 0 || !isFinite(largest) then return largest: Length;
    return (largest * sqrt(+ reduce [element in x] (abs(element): real / largest) ** 2)): Length;
  }
}

/* The exponential of a square matrix. Throws `LinearAlgebraError` if an element is not finite. The norms that guide it
   are always exact. */
proc expm(const ref A: [], param useExactOneNorm = true) throws {
  _checkSquare(A, "expm");
  type T = _fieldType(A.eltType);
  return _denseCopy(exponential(_denseCopy(A, if isComplexType(T) then complex else real)), T);
}

/* The sine of a square matrix, its cosine, or both. */
proc sinm(const ref A: []) throws do return sincos(A)(0);
proc cosm(const ref A: []) throws do return sincos(A)(1);
proc sincos(const ref A: []) throws {
  _checkSquare(A, "sincos");
  type T = _fieldType(A.eltType);
  const turned = dot(_denseCopy(A, complex), 1.0i), forward = exponential(turned);
  var sine, cosine: [forward.domain] T;
  if isComplexType(T) {
    const backward = exponential(dot(turned, -1.0));
    sine = ((forward - backward) / 2.0i): T;
    cosine = ((forward + backward) / 2.0): T;
  } else {
    forall (s, c, z) in zip(sine, cosine, forward) do (s, c) = (z.im: T, z.re: T);
  }
  return (sine, cosine);
}

/* The largest size of an element: 0 if there is none, and NaN if one is. */
private proc largestOf(const ref x) {
  var largest: abs(__zeroed(x.eltType)).type, hasNan = false;
  forall element in x with (max reduce largest, || reduce hasNan) {
    largest reduce= abs(element);
    hasNan ||= element != element;
  }
  if isRealType(largest.type) then if hasNan then return nan: largest.type;
  return largest;
}

/* The largest sum of sizes among the rows, for dimension 0, or the columns. */
private proc largestSum(const ref A, param dimension: int) {
  var sums: [A.dim(dimension)] abs(__zeroed(A.eltType)).type;
  if A.isSparse() {
    for (idx, element) in zip(A.domain, A) do sums[idx(dimension)] += abs(element);
  } else {
    const elements = new _localElements(A), a = _matrixOf(elements), totals = _matrixOf(sums);
    for i in 0..<a.rows do for j in 0..<a.columns do totals(if dimension == 0 then i else j) += abs(a(i, j));
  }
  return largestOf(sums);
}

/* Squares the Pade approximant of degree 13 to a fraction of `A`. The norms of its powers choose the fraction, since
   that of `A` itself can ask for so many squarings that they lose the result (Al-Mohy and Higham, 2009). */
private proc exponential(const ref A) throws {
  import Math, LinearAlgebraBuilding.eye, LinearAlgebraSolvers.solve, LinearAlgebraSpectra.LinearAlgebraError;
  param degree = 13, reach = 4.25;
  const size = norm(A, normType.norm1);
  if !isFinite(size) then throw new LinearAlgebraError("a function of a matrix needs finite elements");
  var second = dot(A, A), fourth = dot(second, second), sixth = dot(second, fourth);
  const growth = max(norm(fourth, normType.norm1) ** (1.0 / 4), norm(sixth, normType.norm1) ** (1.0 / 6));
  const bound = if isFinite(growth) then growth else size;
  const squarings = if bound > reach then Math.ceil(Math.log2(bound / reach)): int else 0;
  const first = dot(A, 0.5 ** squarings), identity = eye(A.domain, A.eltType);
  if squarings > 0 {
    second = dot(first, first);
    fourth = dot(second, second);
    sixth = dot(second, fourth);
  }

  var c: (degree + 1)*real;
  c(0) = 1;
  for k in 1..degree do c(k) = c(k - 1) * (degree + 1 - k) / (k * (2 * degree + 1 - k));
  /* The sum of `c(k + 2 * i) * first ** (2 * i)`. */
  proc evenSeries(k: int) {
    var sum: [A.domain] A.eltType = c(k + 8) * second + c(k + 10) * fourth + c(k + 12) * sixth;
    sum = dot(sixth, sum);
    sum += c(k) * identity + c(k + 2) * second + c(k + 4) * fourth + c(k + 6) * sixth;
    return sum;
  }
  const even = evenSeries(0), odd = dot(first, evenSeries(1));
  var result = solve(even.minus(odd), even.plus(odd));
  for 1..squarings do result = dot(result, result);
  return result;
}

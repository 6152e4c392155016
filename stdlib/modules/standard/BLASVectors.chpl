/* Part of `BLAS`: level 1, whose operands are vectors. */

private use _BlasOperands;

/* Exchanges the elements of `X` and `Y`.

   Here and below, an increment of `k` takes every `k`th element of its array, in reverse if it is negative. Unless both
   increments are 1, the shorter vector sets the length. */
proc swap(ref X: [] ?eltType, ref Y: [] eltType, incY: int = 1, incX: int = 1) {
  const n = commonLength("swap", _accepts.any, X, Y, incX, incY);
  const first = new _localElements(X), second = new _localElements(Y);
  const x = _vectorBy(first, incX, n), y = _vectorBy(second, incY, n);
  forall i in _positions(n) do x(i) <=> y(i);
  first.writeBack(X);
  second.writeBack(Y);
}

/* `X *= alpha`. */
proc scal(ref X: [] ?eltType, alpha, incX: int = 1) {
  _checkElements("scal", eltType);
  const n = _lengthBy("scal", X, incX), factor = _factor(alpha, eltType): eltType;
  const elements = new _localElements(X), x = _vectorBy(elements, incX, n);
  forall i in _positions(n) do x(i) *= factor;
  elements.writeBack(X);
}

/* `Y = X`. */
proc copy(const ref X: [] ?eltType, ref Y: [] eltType, incY: int = 1, incX: int = 1) {
  const n = commonLength("copy", _accepts.any, X, Y, incX, incY);
  const target = new _localElements(Y), source = _localInput(X, target);
  const x = _vectorBy(source, incX, n), y = _vectorBy(target, incY, n);
  forall i in _positions(n) do y(i) = x(i);
  target.writeBack(Y);
}

/* `Y += alpha * X`. */
proc axpy(const ref X: [] ?eltType, ref Y: [] eltType, alpha, incY: int = 1, incX: int = 1) {
  const n = commonLength("axpy", _accepts.any, X, Y, incX, incY), factor = _factor(alpha, eltType): eltType;
  const target = new _localElements(Y), source = _localInput(X, target);
  const x = _vectorBy(source, incX, n), y = _vectorBy(target, incY, n);
  if factor != 0 then forall i in _positions(n) do y(i) += factor * x(i);
  target.writeBack(Y);
}

/* The sum of the products of real elements. */
proc dot(const ref X: [] ?eltType, const ref Y: [] eltType, incY: int = 1, incX: int = 1): eltType do
  return innerProduct("dot", _accepts.reals, eltType, X, Y, incX, incY);

/* The sum of the products of complex elements. */
proc dotu(const ref X: [] ?eltType, const ref Y: [] eltType, incY: int = 1, incX: int = 1): eltType do
  return innerProduct("dotu", _accepts.complexes, eltType, X, Y, incX, incY);

/* As `dotu`, with the conjugates of `X`. */
proc dotc(const ref X: [] ?eltType, const ref Y: [] eltType, incY: int = 1, incX: int = 1): eltType do
  return innerProduct("dotc", _accepts.complexes, eltType, X, Y, incX, incY, conjugates = true);

/* As `dot`, computed in 64 bits. */
proc dsdot(const ref X: [] real(32), const ref Y: [] real(32), incY: int = 1, incX: int = 1): real(64) do
  return innerProduct("dsdot", _accepts.reals, real(64), X, Y, incX, incY);

/* As `dsdot`, rounded to 32 bits at the end. */
proc sdsdot(const ref X: [] real(32), const ref Y: [] real(32), incY: int = 1, incX: int = 1): real(32) do
  return innerProduct("sdsdot", _accepts.reals, real(64), X, Y, incX, incY): real(32);

/* The Euclidean length. */
proc nrm2(const ref X: [] ?eltType, incX: int = 1) {
  _checkElements("nrm2", eltType);
  const n = _lengthBy("nrm2", X, incX), elements = new _localElements(X);
  return _euclideanNorm(_vectorBy(elements, incX, n)): _partType(eltType);
}

/* The sum of the absolute values of the real and the imaginary parts. */
proc asum(const ref X: [] ?eltType, incX: int = 1) {
  _checkElements("asum", eltType);
  const n = _lengthBy("asum", X, incX), elements = new _localElements(X), x = _vectorBy(elements, incX, n);
  var sum = 0.0;
  forall i in _positions(n) with (+ reduce sum) do sum += _sizeOfParts(x(i));
  return sum: _partType(eltType);
}

/* The index in `X` of the first element that adds the most to `asum`. */
proc amax(const ref X: [] ?eltType, incX: int = 1) {
  _checkElements("amax", eltType);
  const n = _lengthBy("amax", X, incX), elements = new _localElements(X), x = _vectorBy(elements, incX, n);
  if n == 0 then halt("amax() needs a vector that is not empty");
  var best = 0, largest = _sizeOfParts(x(0));
  for i in 1..<n do
    if _sizeOfParts(x(i)) > largest then (best, largest) = (i, _sizeOfParts(x(i)));
  return X.dim(0).orderToIndex((if incX < 0 then best + 1 - n else best) * incX);
}

/* Finds the rotation by `c` and `s` that takes `(a, b)` to `(r, 0)`, and puts `r` in `a`. If they are real, `b`
   becomes `s` where `a` was the larger in size, else `1 / c`, or 1 if `c` is zero. */
proc rotg(ref a: ?eltType, ref b: eltType, ref c: eltType, ref s: eltType) {
  import Math.hypot;
  _checkElements("rotg", eltType);
  const length = hypot(abs(a), abs(b));
  if b == 0 {
    (c, s) = (1: eltType, 0: eltType);
  } else if isComplexType(eltType) {
    if a == 0 {
      (c, s, a) = (0: eltType, conj(b) / length, length: eltType);
    } else {
      const phase = a / abs(a);
      (c, s, a) = ((abs(a) / length): eltType, phase * (conj(b) / length), phase * length);
    }
  } else {
    const aLeads = abs(a) > abs(b);
    const r = if (if aLeads then a else b) < 0 then -length else length;
    (c, s, a) = (a / r, b / r, r);
    b = if aLeads then s else if c != 0 then 1 / c else 1: eltType;
  }
}

/* Rotates each pair of elements: `(x, y)` becomes `(c * x + s * y, c * y - conj(s) * x)`. */
proc rot(ref X: [] ?eltType, ref Y: [] eltType, c: eltType, s: eltType, incY: int = 1, incX: int = 1) {
  transform("rot", _accepts.any, X, Y, incX, incY, (c, -conj(s), s, c));
}

/* Finds a modified Givens matrix `H` that takes `(b1, b2)` to `(r, 0)`, where the two have the weights `d1` and `d2`.
   It puts `r` in `b1`, updates the weights, and stores `H` in the five elements of `P`: a flag, and then `H` column
   by column. A flag of 0 implies ones on the diagonal; 1 implies -1 below it and 1 above; -2 implies the identity; and
   -1 implies nothing. Throws `IllegalArgumentError` if `P` has another size. */
proc rotmg(ref d1: ?eltType, ref d2: eltType, ref b1: eltType, b2: eltType, ref P: [] eltType) throws {
  _checkElements("rotmg", eltType, _accepts.reals);
  checkParameters("rotmg", P);
  const zero = 0: eltType, one = 1: eltType;
  const weight1 = d1 * b1 * b1, weight2 = d2 * b2 * b2, firstLeads = abs(weight1) > abs(weight2);
  var flag = -one, h: 4*eltType;
  if d1 >= 0 && d2 * b2 == 0 {
    (flag, h) = (-2 * one, (one, zero, zero, one));
  } else if d1 < 0 || (!firstLeads && weight2 < 0) {
    (d1, d2, b1) = (zero, zero, zero);
  } else if firstLeads {
    (flag, h) = (zero, (one, -b2 / b1, d2 * b2 / (d1 * b1), one));
    const growth = 1 - h(1) * h(2);
    (d1, d2, b1) = (d1 / growth, d2 / growth, b1 * growth);
  } else {
    (flag, h) = (one, (d1 * b1 / (d2 * b2), -one, one, b1 / b2));
    const growth = 1 + h(0) * h(3);
    (d1, d2, b1) = (d2 / growth, d1 / growth, b2 * growth);
  }
  if flag != -2 {
    const scale1 = moderate(d1), scale2 = moderate(d2);
    if scale1 != 1 || scale2 != 1 then flag = -one;
    h = (h(0) * scale1, h(1) * scale2, h(2) * scale1, h(3) * scale2);
    b1 *= scale1;
  }
  for (element, value) in zip(P, (flag, (...h))) do element = value;
}

/* Multiplies each pair of elements by the matrix that `rotmg` stored in `P`. */
proc rotm(ref X: [] ?eltType, ref Y: [] eltType, const ref P: [] eltType, incY: int = 1, incX: int = 1) throws {
  checkParameters("rotm", P);
  var p: 5*eltType;
  for (value, element) in zip(p, P) do value = element;
  const zero = 0: eltType, one = 1: eltType;
  const h = if p(0) == -2 then (one, zero, zero, one)
            else if p(0) == 0 then (one, p(2), p(3), one)
            else if p(0) == 1 then (p(1), -one, one, p(4))
            else (p(1), p(2), p(3), p(4));
  transform("rotm", _accepts.reals, X, Y, incX, incY, h);
}

private proc commonLength(param routine: string, param accepts: _accepts, const ref X, const ref Y, incX: int,
                          incY: int): int {
  _checkElements(routine, X.eltType, accepts);
  const m = _lengthBy(routine, X, incX), n = _lengthBy(routine, Y, incY);
  _checkShapes(m == n || abs(incX) != 1 || abs(incY) != 1, routine, "X", X, "Y", Y);
  return min(m, n);
}

private proc innerProduct(param routine: string, param accepts: _accepts, type T, const ref X, const ref Y, incX: int,
                          incY: int, conjugates = false): T {
  const n = commonLength(routine, accepts, X, Y, incX, incY);
  const x = new _localElements(X, T), y = new _localElements(Y, T);
  return _dot(_vectorBy(x, incX, n).conjugated(conjugates), _vectorBy(y, incY, n));
}

/* Multiplies each pair by the matrix whose columns are in `h`. */
private proc transform(param routine: string, param accepts: _accepts, ref X, ref Y, incX: int, incY: int, h) {
  const n = commonLength(routine, accepts, X, Y, incX, incY);
  const first = new _localElements(X), second = new _localElements(Y);
  const x = _vectorBy(first, incX, n), y = _vectorBy(second, incY, n);
  forall i in _positions(n) do (x(i), y(i)) = (h(0) * x(i) + h(2) * y(i), h(1) * x(i) + h(3) * y(i));
  first.writeBack(X);
  second.writeBack(Y);
}

private proc checkParameters(param routine: string, const ref P) throws {
  _checkRank(P, 1, routine);
  if P.size != 5 then throw new IllegalArgumentError(routine + "() needs 5 elements in P, not " + P.size: string);
}

/* Brings a weight within BLAS's bounds, and gives the factor for its row of `H` that makes up for that. */
private proc moderate(ref weight) {
  const step = 4096: weight.type;
  var scale = 1: weight.type;
  while weight != 0 && abs(weight) <= 1 / (step * step) do (weight, scale) = (weight * step * step, scale / step);
  while isFinite(weight) && abs(weight) >= step * step do (weight, scale) = (weight / (step * step), scale * step);
  return scale;
}

// Intersection and containment of ranges.

/* One of a `From` range's positions as a `To` range's, held within what a position can be. */
inline proc _clampedPosition(type To, type From, position: int): int {
  if (To == uint) == (From == uint) then return position;
  else if To == uint then return __max(position, 0) ^ _lowestInt;
  else return __min(position, -1) ^ _lowestInt;
}

/* `other` over `idxType`'s positions, less the indices that have none. */
inline proc _rangeOver(type idxType, other: range(?)) {
  if other.idxType == idxType {
    return other;
  } else {
    if other.bounds != boundKind.neither && !(_isInteger(idxType) && _isInteger(other.idxType)) then
      compilerError("cannot combine a range over '", idxType: string, "' with one over '", other.idxType: string, "'");
    var low = if other.hasLowBound() then _clampedPosition(idxType, other.idxType, other._low)
              else _lowestPosition(idxType);
    const high = if other.hasHighBound() then _clampedPosition(idxType, other.idxType, other._high)
                 else _highestPosition(idxType);
    if idxType == uint && other._high < 0 then low = high + 1;
    const anchor = if _isUnitStride(other.strides) then 0 else _zeroPosition(idxType) + other._alignmentOffset();
    return new range(idxType, other.bounds, other.strides, low, high, other._stride, anchor, other._aligned);
  }
}

/* The indices common to both. A descending `slicer` reverses the direction. */
inline proc _sliceRange(r: range(?), slicer: range(?)) {
  param bounds = _boundKindOf(r.hasLowBound() || slicer.hasLowBound(), r.hasHighBound() || slicer.hasHighBound());
  param strides = _strideProduct(r.strides, slicer.strides);
  const other = _rangeOver(r.idxType, slicer);
  const low = __max(r._low, other._low), high = __min(r._high, other._high);
  if _isUnitStride(slicer.strides) {
    return new range(r.idxType, bounds, strides, low, high, r._step() * other._step(), r._anchor, r._aligned);
  } else {
    // An unaligned slicer starts where the result does.
    const ascends = r._ascends() == other._ascends();
    const common = r._between(low, high);
    const hasStart = if ascends then _hasLowBound(bounds) else _hasHighBound(bounds);
    const otherAnchor = if other._aligned then other._anchor
                        else if !hasStart then r._anchor
                        else if ascends then common._alignedLow() else common._alignedHigh();
    const aligned = r.isAligned() && (other._aligned || hasStart);
    const (meet, anchor, period) = _commonProgression(r._anchor, _magnitude(r._step()),
                                                      otherAnchor, _magnitude(other._step()));
    if !r.isAligned() && period != _magnitude(r._step() * other._step()) then
      _haltRange("Cannot slice ranges with ambiguous alignments unless their strides are relatively prime.");
    if !meet && bounds != boundKind.both then
      _haltRange("could not represent range slice - it needs to be empty, but the slice type is not bounded");
    const zero = _zeroPosition(r.idxType);
    return new range(r.idxType, bounds, strides, if meet then low else zero + 1, if meet then high else zero,
                     if ascends then period else -period,
                     if meet then anchor else if ascends then zero + 1 else zero, aligned);
  }
}

/* Whether `a + i*m` and `b + j*n` ever meet, a point where they do, and the period of their meetings. */
proc _commonProgression(a: int, m: int, b: int, n: int): (bool, int, int) {
  if m == 1 then return (true, b, n);
  // Euclid's algorithm, keeping `divisor = factor * m (mod n)`.
  var divisor = m, remainder = n, factor = 1, nextFactor = 0;
  while remainder != 0 {
    const quotient = __div(divisor, remainder);
    const newRemainder = divisor - quotient * remainder, newFactor = factor - quotient * nextFactor;
    divisor = remainder;
    remainder = newRemainder;
    factor = nextFactor;
    nextFactor = newFactor;
  }
  const cycle = __div(n, divisor);
  if cycle > __div(_highestInt, m) then _haltRange("the stride of a range slice is too large");
  const period = m * cycle, gap = _alignmentGap(a, b, n);
  if __rem(gap, divisor) != 0 then return (false, a, period);
  const steps = _multiplyModulo(__div(gap, divisor), _alignmentGap(0, factor, cycle), cycle);
  // Step towards zero, so that the sum cannot overflow.
  return (true, if a > 0 then a + (steps * m - period) else a + steps * m, period);
}

/* `a * b mod modulus` for `a, b < modulus`, by doubling, which cannot overflow. */
private proc _multiplyModulo(a: int, b: int, modulus: int): int {
  var product: uint = 0, addend = a: uint, rest = b;
  while rest > 0 {
    if (rest & 1) == 1 then product = __rem(product + addend, modulus: uint);
    addend = __rem(addend + addend, modulus: uint);
    rest >>= 1;
  }
  return product: int;
}

proc _rangeContains(r: range(?), inner: range(?)): bool {
  if !r.isAligned() || !inner.isAligned() then return false;
  if inner._count() == 0 then return true;
  if (r.hasLowBound() && !inner._hasLowEnd) || (r.hasHighBound() && !inner._hasHighEnd) then return false;
  if r.idxType == uint && inner.idxType != uint && inner.hasLowBound() && inner._alignedLow() < 0 then return false;
  const other = _rangeOver(r.idxType, inner);
  return r._holds(other._alignedLow()) && r._holds(other._alignedHigh()) &&
         (other._count() == 1 || __rem(other._step(), r._step()) == 0);
}

/* Whether `r` has all of a bounded `slicer`'s indices, or reaches the bound that another states. */
proc _sliceIsWithin(r: range(?), slicer: range(?)): bool {
  if slicer.bounds == boundKind.both then
    if slicer.isAligned() then return _rangeContains(r, slicer);
  const other = _rangeOver(r.idxType, slicer);
  const stated = other._between(if other.hasLowBound() then other._low else r._low,
                                if other.hasHighBound() then other._high else r._high);
  if !stated.isAligned() then return stated._low > stated._high || (r._low <= stated._low && stated._high <= r._high);
  return stated._count() == 0 || (r._low <= stated._alignedLow() && stated._alignedHigh() <= r._high);
}

// The less common queries on ranges, and the ranges derived from them.

/* The alignment, in `0..<abs(stride)`. */
proc const range._alignmentOffset(): int {
  if _isUnitStride(strides) then return 0;
  else return _alignmentGap(_zeroPosition(idxType), _anchor, _stride);
}

/* What each index leaves when it is divided by the size of the stride. */
proc const range.alignment: idxType do return _boundAt(_zeroPosition(idxType) + _alignmentOffset());

/* Whether the alignment is other than the one that `by` would choose. */
proc const range._showsAlignment(): bool {
  if _magnitude(_step()) == 1 || !isAligned() then return false;
  else if _ascends() then return !_hasLowEnd || _alignedLow() != _low;
  else return !_hasHighEnd || _alignedHigh() != _high;
}

/* Whether the stride is positive. */
proc range.hasPositiveStride() param where strides != strideKind.any do return _isAscending(strides);

/* The same, where only the value can tell. */
proc const range.hasPositiveStride(): bool where strides == strideKind.any do return _ascends();

/* Whether the stride is negative. */
proc range.hasNegativeStride() param where strides != strideKind.any do return _isDescending(strides);

/* The same, where only the value can tell. */
proc const range.hasNegativeStride(): bool where strides == strideKind.any do return !_ascends();

/* Whether the type guarantees a stride of 1. */
proc range.hasUnitStride() param do return strides == strideKind.one;

/* Whether the type guarantees a stride of 1 or -1. */
proc range.hasPosNegUnitStride() param do return _isUnitStride(strides);

/* Whether the range has both bounds. */
proc range.isBounded() param do return bounds == boundKind.both;

/* The type of the stride. */
proc range.strType type do return _strideType(idxType);

/* Whether the integer `i` is a value of the integer type `T`. */
proc _representable(type T, i: integral): bool {
  const narrowed = i: T;
  return (narrowed: i.type) == i && (narrowed >= 0) == (i >= 0);
}

proc _sizeOfRange(type T, r: range(?)): T {
  const lowest = r._alignedLow(), highest = r._alignedHigh();
  if lowest > highest then return 0;
  const steps = __div((highest: uint) - (lowest: uint), _magnitude(r._step()): uint);
  if steps + 1 == 0 || !_representable(T, steps + 1) then
    _haltRange("range.size exceeds max(" + T: string + ") for: '" + r: string + "'");
  return (steps + 1): T;
}

/* The number of indices, as a `t`. */
proc const range.sizeAs(type t): t {
  if __isUnbounded then compilerError("'size' is not defined on unbounded ranges");
  return _sizeOfRange(t, this);
}

/* The zero-based order of `i` in the sequence, or -1. */
proc const range.indexOrder(i: idxType): int {
  if !_hasStart() then
    _haltRange("invoking indexOrder on a range (" + this: string + ") that does not have the first index");
  const position = _positionOf(idxType, i);
  return if _holds(position) then __div(position - _firstPosition(), _step()) else -1;
}

/* The index at a zero-based place in the sequence. */
proc const range.orderToIndex(ord: integral): idxType {
  if __check("bounds") {
    if !_hasStart() then _haltRange("invoking orderToIndex on a range that does not have the first index");
    if (ord: int) < 0 then halt("invoking orderToIndex on a negative integer: ", ord);
    if (ord: int) >= _count() then
      halt("invoking orderToIndex on an integer ", ord,
           " that is larger than the range's number of indices ", _count());
  }
  return __at((ord: int,));
}

/* This range, moved by `offset`. */
inline proc const range.translate(offset: integral) {
  _refuseSingleValued(idxType, "translate");
  return _shiftedRange(this, offset: int);
}

private inline proc _refuseSingleValued(type idxType, param method: string) {
  if _isSingleValued(idxType) then
    compilerError("'", method, "()' is not supported on ranges whose index type has only one value");
}

/* This range with each bound moved outwards by `offset`. */
proc const range.expand(offset: integral) {
  if bounds != boundKind.both then compilerError("expand() is not supported on unbounded ranges");
  _refuseSingleValued(idxType, "expand");
  return _between(_low - (offset: int), _high + (offset: int));
}

/* The first `-offset` or the last `offset` positions within the bounds. */
proc const range.interior(offset: integral) {
  if bounds != boundKind.both then compilerError("interior() is not supported on unbounded ranges");
  _refuseSingleValued(idxType, "interior");
  const width = offset: int;
  if width < 0 then return _between(_low, _low - width - 1);
  if width > 0 then return _between(_high - width + 1, _high);
  return this;
}

/* The `-offset` positions below the bounds, or the `offset` above them. */
proc const range.exterior(offset: integral) {
  if bounds != boundKind.both then compilerError("exterior() is not supported on unbounded ranges");
  _refuseSingleValued(idxType, "exterior");
  const width = offset: int;
  if width < 0 then return _between(_low + width, _low - 1);
  if width > 0 then return _between(_high + 1, _high + width);
  return this;
}

/* This range, aligned `distance` past its first index. */
proc const range.offset(distance: integral) {
  if strides == strideKind.one then compilerWarning("invoking 'offset' on an unstrided range has no effect.");
  if strides == strideKind.one && !_hasLowEnd then
    compilerError("can't invoke 'offset' on an unstrided range with no low bound");
  if !hasFirst() then _haltRange("invoking 'offset' on a range without the first index");
  return new range(idxType, bounds, strides, _low, _high, _stride, _firstPosition() + (distance: int), true);
}

/* This range with its lowest index as its low bound. */
proc const range.alignLow() do return _between(if hasLowBound() then _alignedLow() else _low, _high);

/* This range with its highest index as its high bound. */
proc const range.alignHigh() do return _between(_low, if hasHighBound() then _alignedHigh() else _high);

/* This range as a `t`. Throws if its stride or a bound does not fit. */
proc const range.tryCast(type t) throws where isRangeType(t) {
  if !_admitsStride(t.strides, _step()) then
    throw new IllegalArgumentError("bad cast from stride " + _step(): string +
                                   " to strideKind." + __enumName(t.strides));
  if _isInteger(idxType) && _isInteger(t.idxType) {
    if (hasLowBound() && !_representable(t.idxType, _boundAt(_low))) ||
       (hasHighBound() && !_representable(t.idxType, _boundAt(_high))) then
      throw new IllegalArgumentError("bad cast from range " + this: string + " to " + t: string);
  }
  return this: t;
}

/* Equal ranges hash alike, whatever their stated bounds. */
proc const range.hash(): uint {
  const count = _count();
  if count == 0 || !isAligned() then return 0;
  return _hash(_firstPosition()) * 31 + (count: uint);
}

/* Reads what `serialize` writes. */
proc ref range.deserialize(reader, ref deserializer) throws {
  var bound = _boundAt(_zeroPosition(idxType));
  if hasLowBound() {
    reader.read(bound);
    _low = _positionOf(idxType, bound);
  }
  reader.readLiteral("..");
  if hasHighBound() {
    reader.read(bound);
    _high = _positionOf(idxType, bound);
  }
  var step = 1;
  if reader.matchLiteral("by") then reader.read(step);
  if step == 0 || !_admitsStride(strides, step) then
    throw new IllegalArgumentError("cannot read a stride of " + step: string + " into a " + this.type: string);
  _stride = step;
  _anchor = if step > 0 then _low else _high;
  _aligned = _magnitude(step) == 1 || (if step > 0 then _hasLowEnd else _hasHighEnd);
  if reader.matchLiteral("align") {
    reader.read(bound);
    _anchor = _positionOf(idxType, bound);
    _aligned = true;
  }
}

/* Whether this is `strideKind.one`. */
proc param strideKind.isOne() param do return this == strideKind.one;
/* Whether this is `strideKind.negOne`. */
proc param strideKind.isNegOne() param do return this == strideKind.negOne;
/* Whether this kind admits only the strides 1 and -1. */
proc param strideKind.isPosNegOne() param do return _isUnitStride(this);
/* Whether this kind admits only positive strides. */
proc param strideKind.isPositive() param do return _isAscending(this);
/* Whether this kind admits only negative strides. */
proc param strideKind.isNegative() param do return _isDescending(this);
/* Whether this is `strideKind.any`. */
proc param strideKind.isAny() param do return this == strideKind.any;

// The less common queries on ranges, and the ranges derived from them.

/* The alignment, in `0..<abs(stride)`. */
proc const range._alignmentOffset(): int {
  if _isUnitStride(strides) then return 0;
  else return _alignmentGap(_zeroPosition(idxType), _anchor, _stride);
}

proc const range.alignment: idxType do return _boundAt(_zeroPosition(idxType) + _alignmentOffset());

/* Whether the alignment is other than the one that `by` would choose. */
proc const range._showsAlignment(): bool {
  if _magnitude(_step()) == 1 || !isAligned() then return false;
  else if _ascends() then return !_hasLowEnd || _alignedLow() != _low;
  else return !_hasHighEnd || _alignedHigh() != _high;
}

proc const range.hasPositiveStride(): bool do return _ascends();
proc const range.hasNegativeStride(): bool do return !_ascends();
proc const range.hasUnitStride(): bool do return _step() == 1;
proc const range.hasPosNegUnitStride(): bool do return _magnitude(_step()) == 1;
proc range.isBounded() param do return bounds == boundKind.both;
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

inline proc const range.translate(offset: integral) do return _shiftedRange(this, offset: int);

proc const range.expand(offset: integral) {
  if bounds != boundKind.both then compilerError("expand() is not supported on unbounded ranges");
  return _between(_low - (offset: int), _high + (offset: int));
}

/* The first `-offset` or the last `offset` positions within the bounds. */
proc const range.interior(offset: integral) {
  if bounds != boundKind.both then compilerError("interior() is not supported on unbounded ranges");
  const width = offset: int;
  if width < 0 then return _between(_low, _low - width - 1);
  if width > 0 then return _between(_high - width + 1, _high);
  return this;
}

/* The `-offset` positions below the bounds, or the `offset` above them. */
proc const range.exterior(offset: integral) {
  if bounds != boundKind.both then compilerError("exterior() is not supported on unbounded ranges");
  const width = offset: int;
  if width < 0 then return _between(_low + width, _low - 1);
  if width > 0 then return _between(_high + 1, _high + width);
  return this;
}

/* This range, aligned `distance` past its first index. */
proc const range.offset(distance: integral) {
  if strides == strideKind.one then compilerWarning("invoking 'offset' on an unstrided range has no effect.");
  if !hasFirst() then _haltRange("invoking 'offset' on a range without the first index");
  return new range(idxType, bounds, strides, _low, _high, _stride, _firstPosition() + (distance: int), true);
}

proc const range.alignLow() do return _between(if hasLowBound() then _alignedLow() else _low, _high);
proc const range.alignHigh() do return _between(_low, if hasHighBound() then _alignedHigh() else _high);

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

// The operators on ranges, and conversions between range types.

/* Assigns a range whose indices and stride the target's type admits. */
inline operator =(ref target: range(?), source: range(?)) {
  if target.type == source.type then __moveInit(target, source);
  else __moveInit(target, _assignedRange(target.type, source));
}

/* `source` as a `Target`, under the rules of assignment. */
inline proc _assignedRange(type Target, source) {
  if !isRange(source) then
    compilerError("cannot initialize a value of type '", Target: string, "' from a '", source.type: string, "'");
  if Target.bounds != source.bounds then
    compilerError("type mismatch in assignment of ranges with different 'bounds' parameters");
  if _isUnitStride(Target.strides) && Target.strides != source.strides then
    compilerError("type mismatch in assignment of ranges with different 'strides' parameters");
  if Target.idxType != source.idxType && !__isCoercible(source.idxType, Target.idxType) then
    compilerError("cannot assign a range over '", source.idxType: string, "' to a range over '",
                  Target.idxType: string, "'");
  return _castRange(Target.idxType, Target.bounds, Target.strides, source);
}

private inline proc _castPosition(type To, type From, position: int): int {
  if To == From then return position;
  else return _positionOf(To, try! (_indexAt(From, position): To));
}

inline proc _castRange(type idxType, param bounds: boundKind, param strides: strideKind, source: range(?)) {
  if (_hasLowBound(bounds) && !source._hasLowEnd) || (_hasHighBound(bounds) && !source._hasHighEnd) then
    compilerError("cannot cast a '", source.type: string, "' to a range with more bounds");
  if _strideUnion(strides, source.strides) != strides then
    if !_admitsStride(strides, source._step()) then _haltStrideKind(source._step(), __enumName(strides));
  const low = if _hasLowBound(bounds) then _castPosition(idxType, source.idxType, source._low)
              else _lowestPosition(idxType);
  const high = if _hasHighBound(bounds) then _castPosition(idxType, source.idxType, source._high)
               else _highestPosition(idxType);
  const anchor = if _isUnitStride(source.strides) then low
                 else _castPosition(idxType, source.idxType, source._anchor);
  return new range(idxType, bounds, strides, low, high, source._step(), anchor, source.isAligned());
}

@noReturn
private proc _haltStrideKind(stride: int, kind: string) {
  halt("bad cast from stride ", stride, " to strideKind.", kind);
}

/* This range as another type of range. */
inline operator :(r: range(?), type t) where isRangeType(t) {
  if __isGeneric(t) then return _castRange(t.idxType, r.bounds, r.strides, r);
  else return _castRange(t.idxType, t.bounds, t.strides, r);
}

/* This range as `write` shows it. */
operator :(r: range(?), type t) where t == string {
  var text = "";
  if r.hasLowBound() then text += r._boundAt(r._low): string;
  text += "..";
  if r.hasHighBound() {
    if _isSingleValued(r.idxType) && r._low > r._high then text += "<";
    text += r._boundAt(r._high): string;
  }
  if r._step() != 1 then text += " by " + r._step(): string;
  if r._showsAlignment() then text += " align " + r.alignment: string;
  return text;
}

/* Ranges are equal if they give the same sequence. */
operator ==(a: range(?), b: range(?)): bool {
  if a._hasLowEnd != b._hasLowEnd || a._hasHighEnd != b._hasHighEnd {
    return false;
  } else if a.idxType != b.idxType && (__typeKind(a.idxType) == "enum" || __typeKind(b.idxType) == "enum") {
    return false;
  } else {
    if a.isAligned() != b.isAligned() then return false;
    // Adding this to one of b's positions gives a's position for the same integer.
    const shift = _zeroPosition(a.idxType) ^ _zeroPosition(b.idxType);
    const sameStride = a._step() == b._step();
    if !a.isAligned() then
      return sameStride && (!a._hasLowEnd || a._low == (b._low ^ shift)) &&
                           (!a._hasHighEnd || a._high == (b._high ^ shift));
    if a.__isUnbounded {
      if a._hasLowEnd then return sameStride && a._alignedLow() == (b._alignedLow() ^ shift);
      else if a._hasHighEnd then return sameStride && a._alignedHigh() == (b._alignedHigh() ^ shift);
      else return sameStride && a._alignmentOffset() == b._alignmentOffset();
    } else {
      const count = a._count();
      if count != b._count() then return false;
      return count == 0 || (a._firstPosition() == (b._firstPosition() ^ shift) && (count == 1 || sameStride));
    }
  }
}

/* Whether two ranges give different sequences. */
inline operator !=(a: range(?), b: range(?)): bool do return !(a == b);

// Ordering is promoted over a range's indices, and an unbounded range has too many.
operator <(a: range(?), b: range(?)) where a.__isUnbounded do _refuseUnboundedOrder();
operator <=(a: range(?), b: range(?)) where a.__isUnbounded do _refuseUnboundedOrder();
operator >(a: range(?), b: range(?)) where a.__isUnbounded do _refuseUnboundedOrder();
operator >=(a: range(?), b: range(?)) where a.__isUnbounded do _refuseUnboundedOrder();

private proc _refuseUnboundedOrder() {
  compilerError("parallel iteration is not supported over unbounded ranges");
}

private inline proc _stridedRange(r: range(?), step: int, param stepKind: strideKind) {
  const stride = r._step() * step;
  var anchor = r._anchor;
  var aligned = r.isAligned();
  if stride > 0 && r._hasLowEnd then anchor = r._alignedLow();
  else if stride < 0 && r._hasHighEnd then anchor = r._alignedHigh();
  else if _magnitude(r._step()) == 1 then aligned = _magnitude(stride) == 1;
  return new range(r.idxType, r.bounds, _strideProduct(r.strides, stepKind), r._low, r._high, stride, anchor, aligned);
}

/* Every `step`th index. A negative step reverses the direction. */
inline operator by(r: range(?), step: integral) {
  if step == 0 then _haltRange("the step argument of the 'by' operator is zero");
  if step.type == uint then
    if (step: int) < 0 then _haltRange("the step argument of the 'by' operator is too large");
  return _stridedRange(r, step: int, if __typeKind(step.type) == "uint" then strideKind.positive else strideKind.any);
}

/* The same, for a step that is known when compiling. */
inline operator by(r: range(?), param step: integral) {
  if step == 0 then compilerError("the step argument of the 'by' operator is zero");
  if step > 0 && ((step: int) < 0 || (step: int) > _highestPosition(_strideType(r.idxType))) then
    compilerError("the step argument of the 'by' operator is too large and cannot be represented ",
                  "within the range's stride type ", _strideType(r.idxType): string);
  return _stridedRange(r, step: int, _strideKindOf(step: int));
}

/* This range with its stride passing through `anchor`. */
inline operator align(r: range(?), anchor) {
  if anchor.type != r.idxType && !(_isInteger(r.idxType) && (_isInteger(anchor.type) || anchor.type == bool)) then
    compilerError("can't align a range with idxType ", r.idxType: string, " using a value of type ",
                  anchor.type: string);
  return new range(r.idxType, r.bounds, r.strides, r._low, r._high, r._stride, _positionOf(r.idxType, anchor), true);
}

/* The first `count` indices, or the last for a negative count. */
inline operator #(r: range(?), count: integral) do return _countedRange(r, count: int);

/* The first index, or none. */
inline operator #(r: range(?), count: bool) do return _countedRange(r, count: int);

private inline proc _countedRange(r: range(?), count: int) {
  if r.strides == strideKind.one && r.bounds == boundKind.low && _isInteger(r.idxType) {
    if count < 0 then _haltRange("With a negative count, the range must have a last index.");
    if r.idxType != int && __check("bounds") then
      if count > r._count() then _haltCount(count);
    const (low, high) = _boundsBefore(r.idxType, r._low, r._low + count);
    return _unitRange(r.idxType, boundKind.both, low, high);
  } else {
    return _countedRangeOfAnyKind(r, count);
  }
}

private proc _countedRangeOfAnyKind(r: range(?), count: int) {
  if !(r._hasLowEnd || r._hasHighEnd) then compilerError("count operator is not defined for unbounded ranges");
  if !r.isAligned() then _haltRange("count -- Cannot count off elements from a range which is ambiguously aligned.");
  if count > 0 && !r._hasStart() then _haltRange("With a positive count, the range must have a first index.");
  if count < 0 && !r._hasFinish() then _haltRange("With a negative count, the range must have a last index.");
  if __check("bounds") then
    if _magnitude(count) > r._count() then _haltCount(_magnitude(count));
  const span = count * r._step();
  var low = r._low, high = r._high;
  if span > 0 {
    if _reaches(low, high, span - 1) then high = low + span - 1;
  } else if span < 0 {
    if _reaches(low, high, -span - 1) then low = high + span + 1;
  } else {
    // An empty range ends one stride before it starts, or as near to that as its index type allows.
    const gap = _magnitude(r._step());
    param lowest = _lowestPosition(r.idxType), highest = _highestPosition(r.idxType);
    if r._hasLowEnd && (r._ascends() || !r._hasHighEnd) {
      if low == lowest then low += 1;
      high = if _reaches(lowest, low, gap) then low - gap else lowest;
    } else {
      if high == highest && highest != lowest then high -= 1;
      low = if _reaches(high, highest, gap) then high + gap else high + 1;
    }
  }
  return new range(r.idxType, boundKind.both, r.strides, low, high, r._stride, r._anchor, true);
}

private inline proc _reaches(low: int, high: int, distance: int): bool do
  return (high: uint) - (low: uint) >= (distance: uint);

@noReturn
private proc _haltCount(count: int) {
  halt("bounded range is too small to access ", count, " elements");
}

inline proc _shiftedRange(r: range(?), distance: int) do
  return new range(r.idxType, r.bounds, r.strides,
                   if r.hasLowBound() then r._low + distance else r._low,
                   if r.hasHighBound() then r._high + distance else r._high,
                   r._stride, r._anchor + distance, r._aligned);

/* This range moved up by `distance`. */
inline operator +(r: range(?), distance: integral) do return _shiftedRange(r, distance: int);

/* This range moved up by `distance`. */
inline operator +(distance: integral, r: range(?)) do return _shiftedRange(r, distance: int);

/* This range moved down by `distance`. */
inline operator -(r: range(?), distance: integral) do return _shiftedRange(r, -(distance: int));

/* Moves a range up. */
inline operator +=(ref r: range(?), distance: integral) {
  r = r + distance;
}

/* Moves a range down. */
inline operator -=(ref r: range(?), distance: integral) {
  r = r - distance;
}

/* An index or range, or a tuple of them, for a message. Unlike `write`, this brings in no IO code. */
proc _indexText(x): string {
  if __typeKind(x.type) != "tuple" {
    return x: string;
  } else if x.size == 1 {
    return x(0): string;
  } else {
    var text = "(" + x(0): string;
    for param d in 1..<x.size do text += ", " + x(d): string;
    return text + ")";
  }
}

// Ranges: their literals, queries and iterators.

public use RangeOperators;

/* A sequence of evenly spaced integers, bools or enum constants, such as `1..10 by 3`. */
@byValue
record range {
  /* The type of the indices: an integer, `bool` or enum type. */
  type idxType = int;
  /* Which bounds the range has. */
  param bounds: boundKind = boundKind.both;
  /* The strides that the type admits. */
  param strides: strideKind = strideKind.one;

  // The fields hold positions (see RangeKinds). A missing bound is the index type's limit.
  var _low, _high, _stride: int;
  /* A position that the stride passes through. It means nothing unless `_aligned`. */
  var _anchor: int;
  var _aligned: bool;

  /* The default range of its type: `1..0`, or the bounds of that which the type has. */
  inline proc init(type idxType = int, param bounds = boundKind.both, param strides = strideKind.one) {
    this.idxType = idxType;
    this.bounds = bounds;
    this.strides = strides;
    this._low = if _hasLowBound(bounds) then _zeroPosition(idxType) + 1 else _lowestPosition(idxType);
    this._high = if _hasHighBound(bounds) then _zeroPosition(idxType) else _highestPosition(idxType);
    this._stride = if _isDescending(strides) then -1 else 1;
    this._anchor = 0;
    this._aligned = true;
  }

  // Inline, so that a range that does not escape stays in registers.
  inline proc init(type idxType, param bounds: boundKind, param strides: strideKind,
                   _low: int, _high: int, _stride: int, _anchor: int, _aligned: bool) {
    this.idxType = idxType;
    this.bounds = bounds;
    this.strides = strides;
    this._low = _low;
    this._high = _high;
    this._stride = _stride;
    this._anchor = _anchor;
    this._aligned = _aligned;
  }

  proc type __typeName param do
    return "range(" + this.idxType: string + "," + __enumName(this.bounds) + "," + __enumName(this.strides) + ")";

  proc type __elementType type do return this.idxType;

  proc type __accepts(type From) param {
    if isRangeType(From) then
      return From.bounds == this.bounds && _strideUnion(From.strides, this.strides) == this.strides &&
             (From.idxType == this.idxType || __isCoercible(From.idxType, this.idxType));
    else return false;
  }

  inline proc type __from(source) {
    if source.type == this then return source;
    else return _assignedRange(this, source);
  }

  /* Whether the range has a low bound. */
  proc hasLowBound() param do return _hasLowBound(bounds);

  /* Whether the range has a high bound. */
  proc hasHighBound() param do return _hasHighBound(bounds);
  proc _hasLowEnd param do return _hasLowBound(bounds) || _isFiniteIndexType(idxType);
  proc _hasHighEnd param do return _hasHighBound(bounds) || _isFiniteIndexType(idxType);

  /* The step between indices, which is a `param` if the type fixes it. */
  proc stride param where _isUnitStride(strides) do
    return (if strides == strideKind.one then 1 else -1): _strideType(idxType);

  /* The step between indices. */
  inline proc const stride where !_isUnitStride(strides) do return _stride: _strideType(idxType);

  inline proc const _step(): int {
    if strides == strideKind.one then return 1;
    else if strides == strideKind.negOne then return -1;
    else return _stride;
  }

  inline proc const _ascends(): bool {
    if strides == strideKind.any then return _stride > 0;
    else return _isAscending(strides);
  }

  /* Whether the alignment is known. It is not in `..10 by 2`. */
  inline proc const isAligned(): bool {
    if _isUnitStride(strides) then return true;
    else return _aligned;
  }

  inline proc const _alignedLow(): int {
    if _isUnitStride(strides) then return _low;
    else return if _low == _anchor then _low else _low + _alignmentGap(_low, _anchor, _stride);
  }

  inline proc const _alignedHigh(): int {
    if _isUnitStride(strides) then return _high;
    else return if _high == _anchor then _high else _high - _alignmentGap(_anchor, _high, _stride);
  }

  inline proc const _firstPosition(): int do return if _ascends() then _alignedLow() else _alignedHigh();
  inline proc const _lastPosition(): int do return if _ascends() then _alignedHigh() else _alignedLow();

  /* The number of indices, or `max(int)` if there are more. */
  inline proc const _count(): int {
    const lowest = if _ascends() then _alignedLow() else _low;
    const highest = if _ascends() then _high else _alignedHigh();
    var steps = (highest: uint) - (lowest: uint);
    if !_isUnitStride(strides) then steps = __div(steps, _magnitude(_stride): uint);
    return if lowest > highest then 0 else (__min(steps, (_highestInt - 1): uint): int) + 1;
  }

  inline proc const _holds(position: int): bool {
    if _isUnitStride(strides) then return _low <= position && position <= _high;
    else return _aligned && _low <= position && position <= _high &&
                _alignmentGap(_anchor, position, _stride) == 0;
  }

  /* A bound as an index. An empty range's bound may lie outside a small enum. */
  inline proc const _boundAt(position: int): idxType {
    if __typeKind(idxType) == "enum" then
      return _indexAt(idxType, __max(0, __min(position, _highestPosition(idxType))));
    else return _indexAt(idxType, position);
  }

  /* The stated low bound, which the stride may step over. */
  inline proc const lowBound: idxType {
    if !_hasLowEnd then compilerError("can't query the low bound of a range without one");
    return _boundAt(_low);
  }

  /* The stated high bound, which the stride may step over. */
  inline proc const highBound: idxType {
    if !_hasHighEnd then compilerError("can't query the high bound of a range without one");
    if __typeKind(idxType) == "enum" then _warnIfUntrustworthy(this);
    return _boundAt(_high);
  }

  /* The lowest index. */
  inline proc const low: idxType {
    if !_hasLowEnd then compilerError("can't query the low bound of a range without one");
    return _boundAt(_alignedLow());
  }

  /* The highest index. */
  inline proc const high: idxType {
    if !_hasHighEnd then compilerError("can't query the high bound of a range without one");
    if __typeKind(idxType) == "enum" then _warnIfUntrustworthy(this);
    return _boundAt(_alignedHigh());
  }

  /* The index that the sequence starts with. */
  inline proc const first: idxType {
    if !_hasStart() then _haltRange("invoking 'first' on a range that has no first index");
    return _boundAt(_firstPosition());
  }

  /* The index that the sequence ends with. */
  inline proc const last: idxType {
    if !_hasFinish() then _haltRange("invoking 'last' on a range that has no last index");
    return _boundAt(_lastPosition());
  }

  /* Whether iteration has somewhere to start, as it has in an empty range. */
  inline proc const _hasStart(): bool do
    return isAligned() && (if _ascends() then _hasLowEnd else _hasHighEnd);

  inline proc const _hasFinish(): bool do
    return isAligned() && (if _ascends() then _hasHighEnd else _hasLowEnd);

  /* Whether the sequence has a first index. */
  inline proc const hasFirst(): bool where !_lacksEnd(true) do return _hasStart() && _count() > 0;

  /* False, where the type shows that the sequence has no start. */
  proc hasFirst() param where _lacksEnd(true) do return false;

  /* Whether the sequence has a last index. */
  inline proc const hasLast(): bool where !_lacksEnd(false) do return _hasFinish() && _count() > 0;

  /* False, where the type shows that the sequence has no end. */
  proc hasLast() param where _lacksEnd(false) do return false;

  proc _lacksEnd(param atStart: bool) param {
    if strides == strideKind.any then return !_hasLowEnd && !_hasHighEnd;
    else if _isAscending(strides) == atStart then return !_hasLowEnd;
    else return !_hasHighEnd;
  }

  /* Whether there are no indices. */
  inline proc const isEmpty(): bool {
    if !isAligned() then _haltRange("isEmpty() is invoked on an ambiguously-aligned range");
    return _count() == 0;
  }

  /* The number of indices. */
  inline proc const size: int {
    if !(_hasLowEnd && _hasHighEnd) then compilerError("'size' is not defined on unbounded ranges");
    if !isAligned() then _haltRange("'size' is not defined on unaligned ranges");
    const count = _count();
    if __check("bounds") then
      if count == _highestInt then return _sizeOfRange(int, this);
    return count;
  }

  /* Whether `i` is one of the indices. */
  inline proc const contains(i: idxType): bool do return _holds(_positionOf(idxType, i));

  /* Whether every index of `other` is one of the indices. */
  proc const contains(other: range(?)): bool do return _rangeContains(this, other);

  /* Whether an integer of another type is one of the indices. */
  @lastResort
  proc const contains(i: integral): bool where _isInteger(idxType) do
    return _representable(idxType, i) && _holds(_positionOf(idxType, i));

  /* The indices that two ranges share. A descending `other` reverses the direction. */
  inline proc const this(other: range(?)) do return _sliceRange(this, other);

  /* This range with other bounds. */
  inline proc const _between(lowest: int, highest: int) do
    return new range(idxType, bounds, strides, lowest, highest, _stride, _anchor, _aligned);

  inline proc const _checkIterable() {
    if !(_hasLowEnd || _hasHighEnd) then compilerError("iteration over a range with no bounds");
    if !isAligned() then _haltRange("these -- Attempt to iterate over a range with ambiguous alignment.");
    if !_hasStart() then _haltRange("iteration over range that has no first index");
  }

  /* Yields each index in turn. */
  iter const these(): idxType {
    _checkIterable();
    foreach position in __count(_firstPosition(), _count(), _step()) do
      yield _indexAt(idxType, position);
  }

  /* Yields the indices in parallel. */
  iter const these(param tag: iterKind): idxType where tag == iterKind.standalone {
    if __isUnbounded then compilerError("parallel iteration is not supported over unbounded ranges");
    _checkIterable();
    const start = _firstPosition(), count = _count(), tasks = _taskCountFor(count);
    if tasks <= 1 {
      foreach position in __count(start, count, _step()) do yield _indexAt(idxType, position);
    } else {
      coforall task in 0..<tasks {
        const (skipped, length) = _blockOf(count, task, tasks);
        foreach position in __count(start + skipped * _step(), length, _step()) do
          yield _indexAt(idxType, position);
      }
    }
  }

  /* Leads a zippered parallel loop. */
  iter const these(param tag: iterKind) where tag == iterKind.leader {
    if __isUnbounded then compilerError("parallel iteration is not supported over unbounded ranges");
    const extents = __extents(), tasks = _taskCountForGrid(extents);
    if tasks == 1 then yield _chunkOf(extents, 0, 1);
    else coforall task in 0..<tasks do yield _chunkOf(extents, task, tasks);
  }

  /* Follows in a zippered parallel loop. */
  iter const these(param tag: iterKind, followThis): idxType
      where tag == iterKind.follower && _isGridChunk(followThis, 1) {
    _checkIterable();
    if __check("bounds") then
      if !_chunkFits(followThis(0), _count()) then _haltRangeZip();
    const start = _firstPosition();
    foreach ordinals in __chunkOrdinals(followThis) do
      yield _indexAt(idxType, start + ordinals(0) * _step());
  }

  proc __denseRank param do return 1;
  proc __isUnbounded param do return !(_hasLowEnd && _hasHighEnd);

  inline proc const __extents() {
    _checkIterable();
    return (_count(),);
  }

  inline proc const __at(ordinals): idxType do return _indexAt(idxType, _firstPosition() + ordinals(0) * _step());

  /* Writes the range as it would be written in a program. */
  proc const serialize(writer, ref serializer) throws {
    if _hasLowBound(bounds) then writer.write(_boundAt(_low));
    writer.writeLiteral("..");
    if _hasHighBound(bounds) {
      if _isSingleValued(idxType) && _low > _high then writer.writeLiteral("<");
      writer.write(_boundAt(_high));
    }
    if strides != strideKind.one {
      if _stride != 1 {
        writer.writeLiteral(" by ");
        writer.write(_stride);
      }
      if _showsAlignment() {
        writer.writeLiteral(" align ");
        writer.write(alignment);
      }
    }
  }
}

/* Whether `T` is a range type. */
proc isRangeType(type T) param do return __isSubtype(T, range(?));

/* Whether `x` is a range. */
proc isRangeValue(const ref x) param do return isRangeType(x.type);

/* Whether `T` is a range type. */
proc isRange(type T) param do return isRangeType(T);

/* Whether `x` is a range. */
proc isRange(const ref x) param do return isRangeType(x.type);

proc _isSingleValued(type idxType) param do return _highestPosition(idxType) == 0;

@noReturn
proc _haltRange(message: string) {
  halt(message);
}

private proc _warnIfUntrustworthy(r: range(?)) {
  if _isSingleValued(r.idxType) then
    if r._low > r._high then
      warning("This range is empty and has a single-value idxType, so its high bound isn't trustworthy");
}

private proc _checkedIndexType(type T) type {
  if !_isInteger(T) && !_isFiniteIndexType(T) then
    compilerError("Bounds of a range must be integers, bools or enums, not '", T: string, "'");
  return T;
}

private proc _commonIndexType(type Low, type High) type {
  if Low == High {
    return _checkedIndexType(Low);
  } else if __typeKind(Low) == "enum" || __typeKind(High) == "enum" {
    compilerError("ranges of enums must use a single enum type");
  } else {
    var low: _checkedIndexType(Low), high: _checkedIndexType(High);
    return (low + high).type;
  }
}

/* An `int` literal takes the other bound's type, if it fits. */
private proc _indexTypeBeside(param literal: int, type Other) type {
  if Other == uint then return if literal >= 0 then uint else int;
  else if literal >= _lowestPosition(Other) && literal <= _highestPosition(Other) then return Other;
  else return int;
}

private proc _literalIndexType(param low, param high) type {
  if low.type == high.type then return low.type;
  else if low.type == int then return _indexTypeBeside(low, high.type);
  else if high.type == int then return _indexTypeBeside(high, low.type);
  else return _commonIndexType(low.type, high.type);
}

inline proc _unitRange(type idxType, param bounds: boundKind, low: int, high: int) do
  return new range(idxType, bounds, strideKind.one, low, high, 1, 0, true);

private inline proc _closedRange(type idxType, low, high) do
  return _unitRange(idxType, boundKind.both, _positionOf(idxType, low), _positionOf(idxType, high));

/* The bounds of `low..<end`. Nothing comes before a type's lowest value, so that case becomes `1..0`. */
inline proc _boundsBefore(type idxType, low: int, end: int): (int, int) {
  if idxType == int then return (low, end - 1);
  else if end == _lowestPosition(idxType) then return (__max(low, end + 1), end);
  else return (low, end - 1);
}

private inline proc _openRange(type idxType, low, end) {
  const (lowest, highest) = _boundsBefore(idxType, _positionOf(idxType, low), _positionOf(idxType, end));
  return _unitRange(idxType, boundKind.both, lowest, highest);
}

inline proc __range(low, high) do return _closedRange(_commonIndexType(low.type, high.type), low, high);

inline proc __range(param low: integral, high: integral) where low.type == int && high.type != int do
  return _closedRange(_indexTypeBeside(low, high.type), low, high);

inline proc __range(low: integral, param high: integral) where low.type != int && high.type == int do
  return _closedRange(_indexTypeBeside(high, low.type), low, high);

inline proc __range(param low: integral, param high: integral) do
  return _closedRange(_literalIndexType(low, high), low, high);

inline proc __rangeOpen(param low: integral, param end: integral) do
  return _openRange(_literalIndexType(low, end), low, end);

inline proc __rangeOpen(low, end) do return _openRange(_commonIndexType(low.type, end.type), low, end);

inline proc __rangeOpen(param low: integral, end: integral) where low.type == int && end.type != int do
  return _openRange(_indexTypeBeside(low, end.type), low, end);

inline proc __rangeOpen(low: integral, param end: integral) where low.type != int && end.type == int do
  return _openRange(_indexTypeBeside(end, low.type), low, end);

inline proc __rangeFrom(low) {
  type idxType = _checkedIndexType(low.type);
  return _unitRange(idxType, boundKind.low, _positionOf(idxType, low), _highestPosition(idxType));
}

inline proc __rangeTo(high) {
  type idxType = _checkedIndexType(high.type);
  return _unitRange(idxType, boundKind.high, _lowestPosition(idxType), _positionOf(idxType, high));
}

inline proc __rangeBefore(end) {
  type idxType = _checkedIndexType(end.type);
  const (lowest, highest) = _boundsBefore(idxType, _lowestPosition(idxType), _positionOf(idxType, end));
  return _unitRange(idxType, boundKind.high, lowest, highest);
}

inline proc __rangeAll() do return _unitRange(int, boundKind.neither, _lowestInt, _highestInt);

// The default layout of rectangular domains.

class _RectangularDomain: _BaseDomain {
  param rank: int;
  type idxType;
  param strides: strideKind;
  @descriptor var ranges: rank*range(idxType, boundKind.both, strides);
  /* The position of each range's first index, which for a strided range costs a division. */
  @descriptor var firsts: rank*int;
  /* Whether no variable names this domain. It then never changes, and need not know its arrays. */
  var isFixed: bool;

  proc init(param rank: int, type idxType, param strides: strideKind) {
    this.rank = rank;
    this.idxType = idxType;
    this.strides = strides;
    init this;
    for param d in 0..<rank do firsts(d) = ranges(d)._firstPosition();
  }

  proc kind param do return _domainKind.rectangular;

  inline proc setRanges(newRanges) {
    for param d in 0..<rank {
      _checkAligned(newRanges(d));
      ranges(d) = newRanges(d);
      firsts(d) = ranges(d)._firstPosition();
    }
  }

  /* Takes new ranges, and resizes the arrays to match. */
  proc assign(const in newRanges) {
    mutex.lock();
    if arrays != nil then _requireRoom(this, for param d in 0..<rank do newRanges(d)._count());
    const update = _updating(this, arrays != nil);
    setRanges(newRanges);
    for array in attached() do array.followBounds();
    mutex.unlock();
  }

  proc clone() {
    const copy = new unmanaged _RectangularDomain(rank, idxType, strides);
    copy.setRanges(ranges);
    return copy;
  }

  inline proc extents() do return for param d in 0..<rank do ranges(d)._count();
  inline proc chunk(ordinalRanges) do return ordinalRanges;

  inline proc size: int {
    var count = ranges(0)._count();
    for param d in 1..<rank do count = _checkedProduct(count, ranges(d)._count());
    return count;
  }

  inline proc contains(idx): bool do return _gridContains(ranges, _asCoordinates(rank, idx));
  inline proc writeTo(writer) throws do _writeRanges(writer, ranges);
}

inline proc _gridContains(const ref ranges, coordinates): bool {
  var inside = true;
  for param d in 0..<ranges.size do inside = inside && ranges(d)._holds(_positionOf(ranges(d).idxType, coordinates(d)));
  return inside;
}

proc _writeRanges(writer, ranges) throws {
  writer.writeLiteral("{");
  for param d in 0..<ranges.size {
    if d > 0 then writer.writeLiteral(", ");
    writer.write(ranges(d));
  }
  writer.writeLiteral("}");
}

inline proc _checkedProduct(a: int, b: int): int {
  if __mulHigh(a: uint, b: uint) != 0 || a * b < 0 then _haltRange("domain.size exceeds max(int(64))");
  return a * b;
}

/* The narrowest kind that admits the strides of the ranges from `first` on. */
proc _commonStrides(ranges, param first: int = 0) param {
  if first == ranges.size - 1 then return ranges(first).strides;
  else return _strideUnion(ranges(first).strides, _commonStrides(ranges, first + 1));
}

private inline proc _checkAligned(r: range(?)) {
  if !r.isAligned() then _haltRange("a domain's ranges must be aligned");
}

private inline proc _checkDimensions(ranges) {
  for param d in 0..<ranges.size {
    if ranges(d).bounds != boundKind.both then compilerError("one of domain's dimensions is not a bounded range");
    if ranges(d).idxType != ranges(0).idxType then compilerError("idxType varies among domain's dimensions");
  }
}

/* What a serial loop over `{r1, r2}` runs, so that no domain need be made. */
iter __literalIndices(ranges...) {
  _checkDimensions(ranges);
  for param d in 0..<ranges.size do _checkAligned(ranges(d));
  foreach idx in _gridIndices(ranges) do yield _asIndex(idx);
}

proc _rectangularDomain(ranges) {
  _checkDimensions(ranges);
  const instance = new unmanaged _RectangularDomain(ranges.size, ranges(0).idxType, _commonStrides(ranges));
  instance.setRanges(ranges);
  return new _domainRecord(instance);
}

/* A domain of other ranges, with `dom`'s distribution. */
inline proc _domainLike(const ref dom, ranges) {
  if dom._isDistributed && dom.isRectangular() then return new _domainRecord(dom._instance.withRanges(ranges));
  else return _rectangularDomain(ranges);
}

/* A domain for arrays alone. */
inline proc _fixedDomain(ranges) {
  var dom = _rectangularDomain(ranges);
  dom._instance.isFixed = true;
  return dom;
}

private inline proc _partOfRange(r: range(?), ordinals: range(?)) {
  const start = r._firstPosition();
  const a = start + ordinals._low * r._step(), b = start + ordinals._high * r._step();
  return new range(r.idxType, r.bounds, r.strides, if r._ascends() then a else b, if r._ascends() then b else a,
                   r._stride, a, true);
}

/* The ranges of the indices whose ordinals are in a chunk. */
inline proc _partOfGrid(ranges, chunk) do return for param d in 0..<ranges.size do _partOfRange(ranges(d), chunk(d));

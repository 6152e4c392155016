// Queries on domains, and the domains derived from rectangular ones.

/* The lowest index. */
inline proc const domain.low do return _asIndex(for param d in 0..<rank do dim(d).low);

/* The highest index. */
inline proc const domain.high do return _asIndex(for param d in 0..<rank do dim(d).high);

/* The stated low bounds, which a stride may step over. */
inline proc const domain.lowBound do return _asIndex(for param d in 0..<rank do dim(d).lowBound);

/* The stated high bounds, which a stride may step over. */
inline proc const domain.highBound do return _asIndex(for param d in 0..<rank do dim(d).highBound);

/* The stride of each dimension. */
inline proc const domain.stride do return _asIndex(for param d in 0..<rank do dim(d).stride);

/* The alignment of each dimension. */
proc const domain.alignment do return _asIndex(for param d in 0..<rank do dim(d).alignment);

/* The first index in iteration order. */
proc const domain.first {
  if isSparse() then return _instance.indexAtEnd(0);
  else return _asIndex(for param d in 0..<rank do dim(d).first);
}

/* The last index in iteration order. */
proc const domain.last {
  if isSparse() then return _instance.indexAtEnd(size - 1);
  else return _asIndex(for param d in 0..<rank do dim(d).last);
}

/* The size of each dimension, as a tuple. */
inline proc const domain.shape {
  if isAssociative() then return (size,);
  else return for param d in 0..<rank do dim(d)._count();
}

/* The number of indices, as a `t`. */
proc const domain.sizeAs(type t): t {
  if !_representable(t, size) then halt("domain.size exceeds max(", t: string, ")");
  return size: t;
}

/* Whether the type guarantees strides of 1. */
proc domain.hasUnitStride() param do return strides == strideKind.one;

/* Whether the type guarantees strides of 1 or -1. */
proc domain.hasPosNegUnitStride() param do return _isUnitStride(strides);

/* The ranges of a rectangular domain, as a tuple. */
proc const domain.getIndices() do return dims();

/* Assigns a tuple of ranges to a rectangular domain. */
proc ref domain.setIndices(ranges) {
  this = ranges;
}

/* Whether tasks may look up indices while others add and remove them. */
proc domain.parSafe param {
  if isAssociative() then return _instance.parSafe;
  else return false;
}

/* The domain that a sparse one is a subset of. */
proc const domain.parentDom const ref where _kind == _domainKind.sparseSubset do return _instance.parent;

/* A rectangular domain with the same ranges. */
proc const domain.boundingBox() do return _rectangularDomain(dims());

/* The zero-based order of an index in a rectangular domain, or -1. */
proc const domain.indexOrder(idx: _indexType(rank, idxType)): int {
  if isIrregular() then compilerError("indexOrder() is defined only on rectangular domains");
  const coordinates = _asCoordinates(rank, idx);
  var order = 0;
  for param d in 0..<rank {
    const ordinal = dim(d).indexOrder(coordinates(d));
    if ordinal < 0 then return -1;
    order = order * dim(d)._count() + ordinal;
  }
  return order;
}

/* The index at a zero-based place in iteration order. */
proc const domain.orderToIndex(order: int) {
  if isIrregular() then compilerError("orderToIndex() is defined only on rectangular domains");
  if order < 0 || order >= size then
    halt("Order out of bounds. Order must lie in 0..", size - 1);
  const extents = __extents();
  var ordinals: rank*int;
  var rest = order;
  for param fromLast in 0..<rank {
    param d = rank - 1 - fromLast;
    ordinals(d) = __rem(rest, extents(d));
    rest = __div(rest, extents(d));
  }
  return __at(ordinals);
}

private inline proc _offsetsFor(const ref dom, offsets) {
  const each = _perDimension(dom, offsets);
  for param d in 0..<dom.rank do
    if !_isInteger(each(d).type) then compilerError("offsets must be of integral type");
  return for param d in 0..<dom.rank do each(d): int;
}

/* This domain moved by one offset, or by one for each dimension. */
proc const domain.translate(offsets...) {
  const each = _offsetsFor(this, offsets);
  return _domainLike(this, for param d in 0..<rank do dim(d).translate(each(d)));
}

/* This domain grown at both ends of each dimension. A negative offset shrinks it. */
proc const domain.expand(offsets...) {
  const each = _offsetsFor(this, offsets);
  return _domainLike(this, for param d in 0..<rank do dim(d).expand(each(d)));
}

/* The strip just outside the high end of each dimension, or the low end for a negative offset. */
proc const domain.exterior(offsets...) {
  const each = _offsetsFor(this, offsets);
  return _domainLike(this, for param d in 0..<rank do dim(d).exterior(each(d)));
}

/* The strip just inside the high end of each dimension, or the low end for a negative offset. */
proc const domain.interior(offsets...) {
  const each = _offsetsFor(this, offsets);
  for param d in 0..<rank do
    if each(d) != 0 && _magnitude(each(d)) > dim(d)._high - dim(d)._low + 1 then
      halt("***Error: Argument to 'interior' function out of range in dimension ", d, "***");
  return _domainLike(this, for param d in 0..<rank do dim(d).interior(each(d)));
}

/* The place in `slicers` of the range that gives a slice its dimension `d`. */
proc _slicedDimension(slicers, param d: int, param first: int = 0) param: int {
  if !isRange(slicers(first)) then return _slicedDimension(slicers, d, first + 1);
  else if d == 0 then return first;
  else return _slicedDimension(slicers, d - 1, first + 1);
}

/* Each range in `slicers` narrows its dimension, and each index removes it. */
inline proc _sliceDomain(const ref dom, slicers) {
  const kept = _slicedRanges(dom, slicers);
  if dom._isDistributed then return new _domainRecord(dom._instance.sliced(kept, slicers));
  else return _rectangularDomain(kept);
}

proc _slicedRanges(const ref dom, slicers) {
  if dom.isIrregular() then compilerError("only rectangular domains can be sliced");
  if slicers.size != dom.rank then
    compilerError("a domain slice requires either a single domain argument ",
                  "or exactly one argument per domain dimension");
  const whole = dom.dims();
  var kept = for param d in 0..<_rangeCount(slicers) do
    whole(_slicedDimension(slicers, d))[slicers(_slicedDimension(slicers, d))];
  for param d in 0..<dom.rank {
    if !isRange(slicers(d)) {
      if !whole(d).contains(slicers(d)) {
        param zero = _zeroPosition(dom.idxType);
        for param k in 0..<kept.size do kept(k) = kept(k)._between(zero + 1, zero);
      }
    }
  }
  return kept;
}

proc _domainContains(const ref dom, const ref other): bool {
  if dom.rank != other.rank then compilerError("rank mismatch in domain.contains()");
  if dom.isRectangular() && other.isRectangular() {
    if other.isEmpty() then return true;
    for param d in 0..<dom.rank do
      if !dom.dim(d).contains(other.dim(d)) then return false;
  } else {
    for idx in other do
      if !dom.contains(idx) then return false;
  }
  return true;
}

/* Equal domains hash alike, whatever order their indices were added in. */
proc const domain.hash(): uint {
  var sum: uint = 0;
  if isRectangular() {
    if !isEmpty() then
      for param d in 0..<rank do sum = sum * 31 + dim(d).hash();
  } else {
    for idx in this do sum += _hash(idx);
  }
  return sum;
}

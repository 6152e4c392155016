// Assignment, comparison and the other operators on domains.

/* Replaces the indices, and resizes the arrays over `target`. */
operator =(ref target: _domainRecord, source) {
  if target.isIrregular() {
    _assignIndices(target, source);
  } else if isDomain(source) {
    if source.isIrregular() then compilerError("cannot assign an irregular domain to a rectangular domain");
    _assignRanges(target, source.dims());
  } else if isRange(source) {
    _assignRanges(target, (source,));
  } else if __typeKind(source.type) == "tuple" {
    if _rangeCount(source) != source.size then compilerError("cannot assign indices to a rectangular domain");
    _assignRanges(target, source);
  } else {
    compilerError("cannot assign a '", source.type: string, "' to a rectangular domain");
  }
}

private inline proc _assignRanges(ref target, ranges) {
  if ranges.size != target.rank then compilerError("rank mismatch in domain assignment");
  if ranges(0).idxType != target.idxType && !__isCoercible(ranges(0).idxType, target.idxType) then
    compilerError("index type mismatch in domain assignment");
  if target.strides == strideKind.one && ranges(0).strides != strideKind.one then
    compilerError("cannot assign from a stridable domain to an unstridable domain without an explicit cast");
  target._instance.assign(ranges);
}

/* Exchanges the indices of two domains. */
operator <=>(ref a: _domainRecord, ref b: _domainRecord) {
  const old = a;
  a = b;
  b = old;
}

/* Whether two domains have the same indices. */
operator ==(const ref a: _domainRecord, const ref b: _domainRecord): bool {
  if a._kind != b._kind {
    compilerError("cannot compare a '", a.type: string, "' with a '", b.type: string, "'");
  } else if a.rank != b.rank {
    return false;
  } else if a.isRectangular() {
    for param d in 0..<a.rank do
      if a.dim(d) != b.dim(d) then return false;
    return true;
  } else {
    return a.size == b.size && a.contains(b);
  }
}

/* Whether two domains differ. */
inline operator !=(const ref a: _domainRecord, const ref b: _domainRecord): bool do return !(a == b);

/* The same indices in a domain of the type `t`. */
operator :(const ref source: _domainRecord, type t) where isDomainType(t) {
  var result: t;
  if result.isRectangular() && source.isRectangular() {
    if result.rank != source.rank then compilerError("rank mismatch in domain cast");
    for param d in 0..<source.rank do
      if result.strides == strideKind.one && source.dim(d)._step() != 1 then
        halt("non-stridable domain assigned non-unit stride in dimension ", d);
    result = for param d in 0..<source.rank do _castRange(t.idxType, boundKind.both, t.strides, source.dim(d));
  } else {
    result = source;
  }
  return result;
}

/* A rectangular domain as `write` shows it. */
operator :(const ref source: _domainRecord, type t) where t == string && source.isRectangular() {
  var text = "{";
  for param d in 0..<source.rank {
    if d > 0 then text += ", ";
    text += source.dim(d): string;
  }
  return text + "}";
}

/* One value for each dimension of a rectangular domain, from a tuple of them or from one for all. */
inline proc _perDimension(const ref dom, values) {
  if dom.isIrregular() then compilerError("this operation is defined only on rectangular domains");
  if __typeKind(values.type) != "tuple" then return for param d in 0..<dom.rank do values;
  else if values.size == 1 then return _perDimension(dom, values(0));
  else if values.size == dom.rank then return values;
  else compilerError("a domain of rank ", dom.rank: string, " needs one value, or one for each dimension");
}

/* Strides each dimension: by one step, or by a tuple of them. */
operator by(const ref dom: _domainRecord, steps) {
  const each = _perDimension(dom, steps);
  return _domainLike(dom, for param d in 0..<dom.rank do dom.dim(d) by each(d));
}

/* Strides each dimension by a step that is known when compiling. */
operator by(const ref dom: _domainRecord, param step: integral) do
  return _domainLike(dom, for param d in 0..<dom.rank do dom.dim(d) by step);

/* Aligns each dimension: to one index, or to a tuple of them. */
operator align(const ref dom: _domainRecord, anchors) {
  const each = _perDimension(dom, anchors);
  return _domainLike(dom, for param d in 0..<dom.rank do dom.dim(d) align each(d));
}

/* The first indices of each dimension, or the last for a negative count. */
operator #(const ref dom: _domainRecord, counts) {
  if dom.rank > 1 && __typeKind(counts.type) != "tuple" then
    compilerError("the domain and tuple arguments of # must have the same rank");
  const each = _perDimension(dom, counts);
  return _domainLike(dom, for param d in 0..<dom.rank do dom.dim(d) # each(d));
}

/* Adds one index, or many, to an associative or sparse domain. */
operator +=(ref dom: _domainRecord, indices) {
  if dom.isRectangular() then compilerError("Cannot add indices to a rectangular domain");
  else if _isOneIndex(dom, indices) then dom._instance.add(indices);
  else _addIndices(dom, indices);
}

/* Removes one index, or many, from an associative or sparse domain. */
operator -=(ref dom: _domainRecord, indices) {
  if dom.isRectangular() then compilerError("Cannot remove indices from a rectangular domain");
  else if _isOneIndex(dom, indices) then dom.remove(indices);
  else for idx in _indexArray(dom, indices) do dom._instance.remove(idx);
}

/* Whether `+` and `-` mean union and difference. Otherwise they are promoted over the indices. */
private proc _isSetOperand(const ref dom, other) param {
  if isDomain(other) then return true;
  else if dom.isRectangular() then return dom.rank > 1 && _isInteger(other.type);
  else return _isOneIndex(dom, other);
}

/* A copy with an index, or the indices of another domain, added. */
operator +(const ref dom: _domainRecord, other) where _isSetOperand(dom, other) {
  var result = dom;
  result += other;
  return result;
}

/* A copy with an index added. */
operator +(idx, const ref dom: _domainRecord) where !isDomain(idx) && _isSetOperand(dom, idx) do return dom + idx;

/* A copy without an index, or without the indices of another domain. */
operator -(const ref dom: _domainRecord, other) where _isSetOperand(dom, other) {
  var result = dom;
  result -= other;
  return result;
}

/* The indices that are in either domain. */
operator |(const ref a: _domainRecord, const ref b: _domainRecord) where a.isIrregular() do return a + b;

/* The indices that are in both domains. */
operator &(const ref a: _domainRecord, const ref b: _domainRecord) where a.isIrregular() {
  var result = a;
  result &= b;
  return result;
}

/* The indices that are in just one of the domains. */
operator ^(const ref a: _domainRecord, const ref b: _domainRecord) where a.isIrregular() {
  var result = a;
  result ^= b;
  return result;
}

/* Adds `b`'s indices to `a`. */
operator |=(ref a: _domainRecord, const ref b: _domainRecord) {
  a += b;
}

/* Keeps only the indices of `a` that `b` has. */
operator &=(ref a: _domainRecord, const ref b: _domainRecord) where a.isIrregular() {
  a._instance.keepOnly(b);
}

/* Removes from `a` those of `b`'s indices that it has, and adds the others. */
operator ^=(ref a: _domainRecord, const ref b: _domainRecord) where a.isIrregular() {
  for idx in _indexArray(a, b) do
    if !a._instance.remove(idx) then a._instance.add(idx);
}

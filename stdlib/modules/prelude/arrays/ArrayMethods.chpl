// Queries on arrays.

/* The range of each dimension, as a tuple. */
inline proc const _array.dims() do return _instance.dom.dims();

/* The range of dimension `d`, counting from 0. */
inline proc const _array.dim(d: int) do return _instance.dom.dim(d);

/* The size of each dimension, as a tuple. */
inline proc const _array.shape do return _instance.dom.shape;

/* The number of elements, as a `t`. */
proc const _array.sizeAs(type t): t do return _instance.dom.sizeAs(t);

/* The type of a whole index: a tuple if the rank is more than 1. */
proc _array.fullIdxType type do return _indexType(rank, idxType);

/* Whether the type guarantees strides of 1. */
proc _array.hasUnitStride() param do return strides == strideKind.one;

/* Whether the type guarantees strides of 1 or -1. */
proc _array.hasPosNegUnitStride() param do return _isUnitStride(strides);

/* A copy of this array. Exhausted memory halts, as for any other array. */
proc const _array.tryCopy() throws do return __materialize();

/* A copy of the domain, as it is now. That of a distributed rectangular array is local. */
proc const _array.indices {
  if _isDistributed && isRectangular() then return _rectangularDomain(dims());
  else return _instance.dom;
}

/* The first element in iteration order. */
@aliasing
proc _array.first ref {
  if !isRectangular() then compilerError("'first' is defined only on rectangular arrays");
  if size == 0 then halt("first called on an empty array");
  return _instance.at(for param d in 0..<rank do 0);
}

/* The last element in iteration order. */
@aliasing
proc _array.last ref {
  if !isRectangular() then compilerError("'last' is defined only on rectangular arrays");
  if size == 0 then halt("last called on an empty array");
  return _instance.at(for param d in 0..<rank do _instance.sizes(d) - 1);
}

private inline proc _sameElement(const ref a, const ref b): bool {
  if isArray(a) then return a.equals(b);
  else return a == b;
}

/* Whether `val` is present. If so, `idx` becomes its first index. */
proc const _array.find(const val: eltType, ref idx: _indexType(rank, idxType)): bool {
  for (i, element) in zip(_instance.dom, this) {
    if _sameElement(element, val) {
      idx = i;
      return true;
    }
  }
  return false;
}

/* The first index of `val`, or one less than the low bound in each dimension. */
proc const _array.find(const val: eltType) {
  if !isRectangular() || !_isInteger(idxType) then
    compilerError("this array's indices have no value for 'not found'; use 'find(val, idx)'");
  var idx = _asIndex(for param d in 0..<rank do _indexAt(idxType, dim(d)._low - 1));
  find(val, idx);
  return idx;
}

/* How many elements equal `val`. */
proc const _array.count(const val: eltType): int {
  var found = 0;
  if !_isDistributed && size < _parallelGrain {
    for element in this do found += _sameElement(element, val): int;
  } else {
    forall element in this with (+ reduce found) do found += _sameElement(element, val): int;
  }
  return found;
}

/* Whether both arrays have one shape and equal elements. */
proc const _array.equals(const ref other: _array): bool {
  if rank != other.rank || _kind != other._kind {
    return false;
  } else if isRectangular() {
    if __extents() != other.__extents() then return false;
    for (a, b) in zip(this, other) do
      if !_sameElement(a, b) then return false;
    return true;
  } else {
    if _instance.dom != other._instance.dom then return false;
    for idx in _instance.dom do
      if !_sameElement(this[idx], other[idx]) then return false;
    return true;
  }
}

/* A new array over `dom` with the elements of `values` in iteration order. */
proc reshape(values, const ref dom: _domainRecord) where !_reshapesInPlace(values) do return _reshapedCopy(values, dom);

/* In the preview edition: a view of an array's elements under a domain of the same size. */
@aliasing
proc reshape(values, const ref dom: _domainRecord) where _reshapesInPlace(values) do
  return new _array(_reshapedView(values._instance, dom));

/* In the preview edition: the same, or a new array if `copy` is set. */
@aliasing
proc reshape(values: _array, const ref dom: _domainRecord, param copy: bool) where __check("previewEdition") {
  if copy then return _reshapedCopy(values, dom);
  else return reshape(values, dom);
}

proc _reshapesInPlace(values) param {
  if !__check("previewEdition") || !isArray(values) then return false;
  else return values.isRectangular() && values._instance.isContiguous;
}

proc _checkReshape(size: int, const ref dom) {
  if !dom.isRectangular() then compilerError("reshape() needs a rectangular domain");
  if size != dom.size then
    halt("reshape(A,D) is invoked when A has ", size, " elements, but D has ", dom.size, " indices");
}

private proc _reshapedCopy(values, const ref dom) where dom._isDistributed {
  const gathered = _reshapedCopy(values, _fixedDomain(dom.dims()));
  var result = _rawArray(gathered.eltType, dom._share(), gathered._instance.eltShape);
  _storeArray(result, gathered, true);
  return result;
}

private proc _reshapedCopy(values, const ref dom) where !dom._isDistributed {
  _checkReshape(if isArray(values) then values.size else dom.size, dom);
  var result = _rawArray(_valueType(__yieldType(values)), dom._share(), new _shape());
  const elements = result._instance.elements();
  var count = 0;
  for x in values {
    if count == result.size then __haltZipLength();
    __moveInit(elements[count], x);
    count += 1;
  }
  if count != result.size then __haltZipLength();
  if count > 0 then result._instance.eltShape = _shapeOfValue(elements[0]);
  return result;
}

/* The same, with a range for each dimension. */
proc reshape(values, ranges...) where _rangeCount(ranges) == ranges.size && !_reshapesInPlace(values) do
  return _reshapedCopy(values, _fixedDomain(ranges));

/* In the preview edition: a view, with a range for each dimension. */
@aliasing
proc reshape(values, ranges...) where _rangeCount(ranges) == ranges.size && _reshapesInPlace(values) do
  return new _array(_reshapedView(values._instance, _fixedDomain(ranges)));

/* In the preview edition: `reshape` as a method, with a domain or ranges. */
@aliasing
proc _array.reshape(indices...) where __check("previewEdition") do return _reshapeBy(this, indices);

@aliasing
private proc _reshapeBy(array, indices) do return reshape(array, (...indices));

/* An array over this domain. Exhausted memory halts, as for any other array. */
proc const domain.tryCreateArray(type eltType) throws {
  var result: [this] eltType;
  return result;
}

/* An array over this domain, initialised from `initExpr`. */
proc const domain.tryCreateArray(type eltType, initExpr) throws {
  var result: [this] eltType = initExpr;
  return result;
}

// Older names for parts of domains and arrays.

@deprecated("'domain.stridable' is deprecated; use 'strides' instead")
proc domain.stridable param {
  if isAssociative() then compilerError("associative domains do not support .stridable");
  return strides != strideKind.one;
}

@deprecated("'array.stridable' is deprecated; use 'strides' instead")
proc _array.stridable param do return strides != strideKind.one;

@deprecated("'domain.alignedLow' is deprecated; use 'low' instead")
proc const domain.alignedLow do return low;

@deprecated("'domain.alignedHigh' is deprecated; use 'high' instead")
proc const domain.alignedHigh do return high;

@deprecated("'domain.intIdxType' is deprecated; use 'idxType' instead")
proc domain.intIdxType type do return if _isInteger(idxType) then idxType else int;

@deprecated("'domain.numIndices' is deprecated; use 'size' instead")
proc const domain.numIndices do return size;

@deprecated("'array.numElements' is deprecated; use 'size' instead")
proc const _array.numElements do return size;

@deprecated("'domain.isSubset()' is deprecated; use 'contains()' instead")
proc const domain.isSubset(const ref other: _domainRecord) do return other.contains(this);

@deprecated("'domain.isSuper()' is deprecated; use 'contains()' instead")
proc const domain.isSuper(const ref other: _domainRecord) do return contains(other);

@deprecated("'domain.safeCast()' is deprecated; use a cast instead")
proc const domain.safeCast(type t) do return this: t;

@deprecated("'domain.makeIndexBuffer()' is deprecated; use 'createIndexBuffer()' instead")
proc ref domain.makeIndexBuffer(size: int) do return createIndexBuffer(size);

@deprecated("'isRectangularDom()' is deprecated; use 'domain.isRectangular()' instead")
proc isRectangularDom(const ref dom: _domainRecord) param do return dom.isRectangular();

@deprecated("'isIrregularDom()' is deprecated; use 'domain.isIrregular()' instead")
proc isIrregularDom(const ref dom: _domainRecord) param do return dom.isIrregular();

@deprecated("'isAssociativeDom()' is deprecated; use 'domain.isAssociative()' instead")
proc isAssociativeDom(const ref dom: _domainRecord) param do return dom.isAssociative();

@deprecated("'isSparseDom()' is deprecated; use 'domain.isSparse()' instead")
proc isSparseDom(const ref dom: _domainRecord) param do return dom.isSparse();

@deprecated("'isRectangularArr()' is deprecated; use 'array.isRectangular()' instead")
proc isRectangularArr(const ref array: _array) param do return array.isRectangular();

@deprecated("'isIrregularArr()' is deprecated; use 'array.isIrregular()' instead")
proc isIrregularArr(const ref array: _array) param do return array.isIrregular();

@deprecated("'isAssociativeArr()' is deprecated; use 'array.isAssociative()' instead")
proc isAssociativeArr(const ref array: _array) param do return array.isAssociative();

@deprecated("'isSparseArr()' is deprecated; use 'array.isSparse()' instead")
proc isSparseArr(const ref array: _array) param do return array.isSparse();

@deprecated("'array.front()' is deprecated; use 'first' instead")
proc const _array.front() do return first;

@deprecated("'array.back()' is deprecated; use 'last' instead")
proc const _array.back() do return last;

@deprecated("'array.head()' is deprecated; use 'first' instead")
proc const _array.head() do return this[_instance.dom.low];

@deprecated("'array.tail()' is deprecated; use 'last' instead")
proc const _array.tail() do return this[_instance.dom.high];

@deprecated("'array.reverse()' is deprecated; assign from a slice with a negative stride instead")
proc ref _array.reverse() {
  if rank != 1 || !isRectangular() then compilerError("reverse() is defined only on one-dimensional arrays");
  for i in 0..<size / 2 do __at((i,)) <=> __at((size - 1 - i,));
}

@deprecated("'array.sorted()' is deprecated; use 'Sort.sorted()' instead")
iter const _array.sorted() {
  import Sort;
  var values = _collectSerially(eltType, this);
  Sort.sort(values);
  for x in values do yield x;
}

@deprecated("'array.sorted()' is deprecated; use 'Sort.sorted()' instead")
iter const _array.sorted(comparator) {
  import Sort;
  var values = _collectSerially(eltType, this);
  Sort.sort(values, comparator);
  for x in values do yield x;
}

@deprecated("'domain.dist' is deprecated; use 'distribution' instead")
proc const domain.dist do return distribution;

@deprecated("'linearize()' is deprecated; use a 'for' expression instead")
iter linearize(values) {
  for x in values do yield x;
}

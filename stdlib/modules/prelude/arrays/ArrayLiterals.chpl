// Arrays made from literals and from iterators.

/* An array over `dom` that takes `count` initialised elements in raw storage. */
private proc _arrayAround(in dom, elements, count: int) {
  const instance = _newArrayInstance(elements.eltType, dom, new _shape());
  instance.storage = _bytePointer(elements);
  if _isShaped(elements.eltType) then
    if count > 0 then instance.eltShape = _shapeOfValue(elements[0]);
  return new _array(instance);
}

private inline proc _takeComponents(const ref components) {
  type eltType = components(0).type;
  const elements = _allocate(eltType, components.size);
  for i in __count(0, components.size, 1) do __moveInit(elements[i], __take(components(i)));
  return elements;
}

proc __arrayLiteral(in components...) {
  param count = components.size;
  const elements = _takeComponents(components);
  __forget(components);
  return _arrayAround(_fixedDomain((0..<count,)), elements, count);
}

proc __shapedLiteral(extents, in components...) {
  param count = components.size;
  const elements = _takeComponents(components);
  __forget(components);
  return _arrayAround(_fixedDomain(for param d in 0..<extents.size do 0..<extents(d)), elements, count);
}

/* Whether an array of `values` can take its indices from what they are computed over. */
proc _hasIndices(values) param {
  if __typeKind(values.type) == "iterator" {
    if __hasSource(values) then return _hasIndices(__source(values));
    else return false;
  } else if isRange(values) {
    return values.bounds == boundKind.both;
  } else {
    return isDomain(values) || isArray(values);
  }
}

proc _indicesOf(values) {
  if __typeKind(values.type) == "iterator" then return _indicesOf(__source(values));
  else if isRange(values) then return _fixedDomain((values,));
  else if isDomain(values) then return values._share();
  else return values.domain._share();
}

proc __collect(values) {
  type eltType = _valueType(__yieldType(values));
  if _hasIndices(values) {
    var result = _rawArray(eltType, _indicesOf(values), new _shape());
    if _needsTracking(eltType) then _initializeTracked(result, values, keepsShapes = true);
    else [(element, x) in zip(result, values)] __moveInit(element, x);
    if _isShaped(eltType) {
      for element in result {
        result._instance.eltShape = _shapeOfValue(element);
        break;
      }
    }
    return result;
  } else {
    return _collectSerially(eltType, values);
  }
}

/* A growing run of elements, which is freed if the iterator that fills it throws. */
record _elementRun {
  type eltType;
  var capacity = 8;
  var count = 0;
  var elements = _allocate(eltType, 8);

  proc deinit() {
    if elements == nil then return;
    _deinitializeElements(elements, count);
    _free(elements);
  }
}

/* A zero-based array of whatever `values` yields, as `eltType`s. */
proc _collectSerially(type eltType, values) {
  if isRange(values) then
    if values.__isUnbounded then compilerError("cannot make an array of an unbounded range");
  var run = new _elementRun(eltType);
  for x in values {
    if run.count == run.capacity {
      run.capacity *= 2;
      run.elements = _reallocate(run.elements, run.capacity);
    }
    if _givesUpOwnership(x.type) then __moveInit(run.elements[run.count], __mutable(x));
    else __moveInit(run.elements[run.count], x);
    run.count += 1;
  }
  const count = run.count;
  const elements = if count > 8 then _reallocate(run.elements, count) else run.elements;
  run.elements = nil;
  return _arrayAround(_fixedDomain((0..<count,)), elements, count);
}

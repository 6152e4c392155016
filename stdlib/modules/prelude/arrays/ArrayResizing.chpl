// Resizing a rectangular array after its domain is assigned.

/* Elements whose indices remain are moved, the others deinitialised, and new ones get the default. */
proc _resizeArray(array) {
  type eltType = array.eltType;
  param rank = array.rank;
  const oldFirsts = array.firsts, oldSteps = array.steps, oldSizes = array.sizes, oldCount = array.size;
  array.readBounds();

  // If only the first dimension's end has moved, every element that remains is already in place.
  var staysInPlace = true;
  for param d in 0..<rank {
    if array.firsts(d) != oldFirsts(d) || array.steps(d) != oldSteps(d) then staysInPlace = false;
    if d > 0 && array.sizes(d) != oldSizes(d) then staysInPlace = false;
  }
  if array.size == oldCount && (staysInPlace || oldCount == 0) then return;

  if !_hasDefault(eltType) {
    if array.dom._instance.awaited == nil then
      halt("Can't resize domains whose arrays' elements don't have default values");
    _moveToNewStorage(array, oldFirsts, oldSteps, oldSizes);
  } else if oldCount == 0 {
    _free(array.storage);
    array.allocateDefault();
  } else if staysInPlace {
    _resizeInPlace(array, oldCount);
  } else {
    _moveToNewStorage(array, oldFirsts, oldSteps, oldSizes);
  }
  array.moveViews(_gridOf(oldFirsts, oldSteps, oldSizes));
}

private proc _resizeInPlace(array, oldCount: int) {
  const count = array.size;
  if count < oldCount then _deinitializeElements(__offset(array.elements(), count), oldCount - count);
  array.storage = _bytePointer(_reallocate(array.elements(), __max(count, 1)));
  if count > oldCount then
    _initializeDefaults(array.eltType, __offset(array.elements(), oldCount), count - oldCount, array.eltShape);
}

/* The place in dense storage of one layout's element under another layout, or -1 if it has none. */
private inline proc _placeUnder(ordinals, fromFirsts, fromSteps, firsts, steps, sizes): int {
  var place = 0;
  var isPresent = true;
  for param d in 0..<ordinals.size {
    const distance = fromFirsts(d) + ordinals(d) * fromSteps(d) - firsts(d);
    const ordinal = if steps(d) == 1 then distance else __div(distance, steps(d));
    if ordinal * steps(d) != distance || (ordinal: uint) >= (sizes(d): uint) then isPresent = false;
    place = place * sizes(d) + ordinal;
  }
  return if isPresent then place else -1;
}

private proc _moveToNewStorage(array, oldFirsts, oldSteps, oldSizes) {
  type eltType = array.eltType;
  const firsts = array.firsts, steps = array.steps, sizes = array.sizes;
  const old = array.elements();
  array.allocateRaw();
  const elements = array.elements();
  var i = 0;
  for ordinals in __ordinals(sizes) {
    const place = _placeUnder(ordinals, firsts, steps, oldFirsts, oldSteps, oldSizes);
    if place >= 0 {
      __moveInit(elements[i], __take(old[place]));
    } else if _hasDefault(eltType) {
      _initializeDefault(eltType, elements, i, array.eltShape);
    } else {
      __moveInit(elements[i], __zeroed(eltType));
      __deref(array.dom._instance.awaited) += 1;
    }
    i += 1;
  }
  if __needsDeinit(eltType) {
    i = 0;
    for ordinals in __ordinals(oldSizes) {
      if _placeUnder(ordinals, oldFirsts, oldSteps, firsts, steps, sizes) < 0 then __deinit(old[i]);
      i += 1;
    }
  }
  _free(old);
}

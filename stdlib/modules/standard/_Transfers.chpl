// Copying plain data between arrays, of which one at least is distributed, in as few messages as their layouts allow.

private use _Layouts;

/* Where the elements at a box of ordinals are. They must all be in one box of one piece. */
proc stridedPart(array, box) {
  const corner = for param d in 0..<box.size do box(d)._low;
  const first = __addressOf(array.at(corner));
  var multipliers: box.size*int;
  for param d in 0..<box.size {
    if box(d)._count() > 1 {
      var next = corner;
      next(d) += box(d)._step();
      multipliers(d) = __div(__reinterpret(__addressOf(array.at(next)), int) - __reinterpret(first, int),
                             __max(__sizeOf(array.eltType), 1));
    }
  }
  return new _stridedElements(array.eltType, box.size, first, multipliers);
}

private proc hasPlaces(array) param {
  if _isHandle(array.type) then return array.hasPlaces;
  else return false;
}

private proc isReplicated(array) param {
  if hasPlaces(array) then return array.places.spread == spreading.replicated;
  else return false;
}

/* Yields the parts of a box of an array's ordinals that are each in one box of one piece. They are numbered
   within the box. */
iter partsWithin(array, box) {
  if hasPlaces(array) {
    const places = array.places.within(box);
    for number in places.piecesInUse() do
      for part in places.boxes(number) do yield part;
  } else {
    yield for param d in 0..<box.size do 0..<box(d)._count();
  }
}

inline proc partOf(box, part) do return for param d in 0..<box.size do indicesAt(box(d), part(d));

/* A smaller box is not worth the search. */
private param smallestWindow = 16;

/* Where the elements at a box of ordinals are, or nil if they may not be evenly spaced. */
proc evenlySpaced(array, box) {
  const count = _elementCount(extentsOf(box));
  if count >= smallestWindow {
    for part in partsWithin(array, box) {
      if _elementCount(extentsOf(part)) == count then return stridedPart(array, box);
      break;
    }
  }
  return __zeroed(_stridedElements(array.eltType, box.size));
}

inline proc elementWithin(array, const ref window, place) {
  var address = window.elements.addressOf(place);
  if window.elements.first == nil {
    unlikely();
    address = addressAt(array, (...window.ordinalsOf(place)));
  }
  return address;
}

private proc addressAt(array, ordinals...) do return __addressOf(array.at(ordinals));

/* Each locale that holds some of the target fetches it. A plain target is sent what the source's locales hold. */
proc copyArray(target, source) {
  if target.size == 0 then return;
  if hasPlaces(target) && (target.Domain._isDistributed || !isReplicated(source)) then
    copyByPieces(target, target, source, source);
  else if hasPlaces(source) then copyByPieces(source, target, source, target);
  else copyPart(target, source, for param d in 0..<target.rank do 0..<target.sizes(d));
}

private proc copyByPieces(leader, target, source, follower) {
  const places = leader.places;
  coforall number in places.piecesInUse() do on places.localeOf(number) {
    const own = leader.places;
    for box in own.boxes(number) do
      for part in partsWithin(follower, box) do copyPart(target, source, partOf(box, part));
  }
}

private proc copyPart(target, source, box) {
  _copyStrided(stridedPart(target, box), stridedPart(source, box), extentsOf(box));
}

/* The most elements that `bufferedRow` holds. */
private param bufferSize = 8192;

/* Yields copies of the elements along the last dimension, from the ordinals `from` to its other end. With
   `changes`, it puts them back. */
iter bufferedRow(array, from, param changes: bool) ref {
  param last = array.rank - 1;
  const extent = array.sizes(last), buffer = _allocate(array.eltType, __min(extent, bufferSize));
  defer _free(buffer);
  for done in 0..<extent by bufferSize {
    const count = __min(extent - done, bufferSize), start = if from(last) == 0 then done else extent - done - count;
    const box = for param d in 0..last do if d == last then start..#count else from(d)..from(d);
    copyRow(array, box, buffer, toArray = false);
    defer if changes then copyRow(array, box, buffer, toArray = true);
    for i in 0..<count by (if from(last) == 0 then 1 else -1) do yield buffer[i];
  }
}

private proc copyRow(array, box, buffer, param toArray: bool) {
  param last = array.rank - 1;
  for part in partsWithin(array, box) {
    const buffered = new _stridedElements(array.eltType, array.rank, __offset(buffer, part(last)._low),
                                          for param d in 0..last do part(last)._step());
    if toArray then _copyStrided(stridedPart(array, partOf(box, part)), buffered, extentsOf(part));
    else _copyStrided(buffered, stridedPart(array, partOf(box, part)), extentsOf(part));
  }
}

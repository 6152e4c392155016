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

/* Each locale that holds some of the target fetches it. A plain target is sent what the source's locales hold. */
proc copyArray(target, source) {
  if target.size == 0 then return;
  if hasPlaces(target) then copyByPieces(target, target, source, source);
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

// The copies that each piece of a stencil array keeps of the elements around it.

private use _Layouts, _Transfers;

/* The stretch of a halo's ordinals that starts at `from`, and ends by `last` or where the domain does. */
private inline proc stretchFrom(from: int, last: int, extent: int) do
  return from..__min(last, from - floorModulo(from, extent) + extent - 1);

/* Cuts a run and its halo at the run's ends, and wherever the domain would begin again if it were repeated. */
private iter stretchesAround(run, halo: int, extent: int, isPeriodic: bool) {
  var from = if isPeriodic then run._low - halo else __max(run._low - halo, 0);
  const last = if isPeriodic then run._high + halo else __min(run._high + halo, extent - 1);
  while from <= last {
    const stretch = stretchFrom(from, if from < run._low then run._low - 1
                                      else if from == run._low then run._high else last, extent);
    yield stretch;
    from = stretch._high + 1;
  }
}

/* Fills the part of a piece's halo whose first `d` dimensions are those of `box`. */
private proc fillHalo(array, number: int, own, in box, param d: int, isPeriodic: bool) {
  if d < array.rank {
    for stretch in stretchesAround(own(d), array.places.axes(d).halo, array.sizes(d), isPeriodic) {
      box(d) = stretch;
      fillHalo(array, number, own, box, d + 1, isPeriodic);
    }
  } else if box != own {
    const ref holder = array.state.pieces[number];
    const original = for param k in 0..<array.rank do
      box(k).translate(floorModulo(box(k)._low, array.sizes(k)) - box(k)._low);
    for part in partsWithin(array, original) {
      const corner = for param k in 0..<array.rank do box(k)._low + part(k)._low;
      const target = new _stridedElements(array.eltType, array.rank, array.addressIn(holder, corner),
                                          holder.multipliers);
      const source = stridedPart(array, partOf(original, part));
      if __isPOD(array.eltType) then _copyStrided(target, source, extentsOf(part));
      else for ordinals in __ordinals(extentsOf(part)) do target.addressOf(ordinals)[0] = source.addressOf(ordinals)[0];
    }
  }
}

proc exchangeHalos(array) {
  const isPeriodic = array.dom._instance.distribution.periodic;
  coforall number in array.places.piecesInUse() do on array.places.localeOf(number) {
    const own = array.places.boxOf(number);
    if _elementCount(extentsOf(own)) > 0 then fillHalo(array, number, own, own, 0, isPeriodic);
  }
}

/* Yields the address of each element of a periodic piece's halo that is outside the domain, and its sides. */
iter outerHalo(array, number: int) {
  const own = array.places.boxOf(number), extents = array.sizes;
  if array.dom._instance.distribution.periodic && _elementCount(extentsOf(own)) > 0 {
    const ref holder = array.state.pieces[number];
    for sides in _gridIndices(for param d in 0..<array.rank do -1..1) {
      var box = for param d in 0..<array.rank do own(d).expand(holder.halos(d)), isOutside = false;
      for param d in 0..<array.rank {
        box(d) = if sides(d) < 0 then box(d)[..-1] else if sides(d) > 0 then box(d)[extents(d)..]
                 else box(d)[0..<extents(d)];
        isOutside ||= sides(d) != 0;
      }
      if isOutside then
        for ordinals in _gridIndices(box) do yield (array.addressIn(holder, ordinals), sides);
    }
  }
}

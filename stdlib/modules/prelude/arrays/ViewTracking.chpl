// Keeping views right when the array that owns their elements is resized, swapped or freed.
// A view that has lost any of its elements becomes empty, so that it never reaches freed memory.

/* The ordinal of a position in one dimension of a layout, or -1. */
private proc _ordinalIn(grid: _grid, d: int, position: int): int {
  const distance = position - grid.firsts[d], ordinal = __div(distance, grid.steps[d]);
  return if ordinal * grid.steps[d] == distance && ordinal >= 0 && ordinal < grid.sizes[d] then ordinal else -1;
}

/* Where the element at `place` under the layout `old` is under `now`, or -1. */
private proc _movedPlace(in place: int, old: _grid, now: _grid): int {
  var moved = 0, multiplier = 1;
  for d in 0..<old.rank by -1 {
    const ordinal = _ordinalIn(now, d, old.firsts[d] + __rem(place, old.sizes[d]) * old.steps[d]);
    if ordinal < 0 then return -1;
    moved += ordinal * multiplier;
    multiplier *= now.sizes[d];
    place = __div(place, old.sizes[d]);
  }
  return moved;
}

/* Moves a view's origin and multipliers from one layout of its owner to another, if all its elements remain. */
private proc _relocate(ref origin: int, view: _grid, multipliers: __ptr(int), old: _grid, now: _grid): bool {
  const moved = _movedPlace(origin, old, now);
  if moved < 0 then return false;
  var oldCorner = origin, corner = moved, lowest = moved, highest = moved, count = 1;
  for d in 0..<view.rank {
    const steps = view.sizes[d] - 1;
    if steps > 0 {
      const second = _movedPlace(origin + multipliers[d], old, now);
      if second < 0 then return false;
      oldCorner += steps * multipliers[d];
      multipliers[d] = second - moved;
      corner += steps * multipliers[d];
      if multipliers[d] > 0 then highest += steps * multipliers[d];
      else lowest += steps * multipliers[d];
    }
  }
  origin = moved;
  // A reshaped view cuts across its owner's rows, so its far corner alone does not prove that it fits.
  for d in 0..<now.rank do count *= now.sizes[d];
  return corner == _movedPlace(oldCorner, old, now) && lowest >= 0 && highest < count;
}

/* Finds the origin and multipliers of a view that has its owner's indices, if the owner has them all. */
private proc _place(ref origin: int, view: _grid, multipliers: __ptr(int), owner: _grid): bool {
  var multiplier = 1;
  origin = 0;
  for d in 0..<view.rank by -1 {
    const first = _ordinalIn(owner, d, view.firsts[d]);
    const last = _ordinalIn(owner, d, view.firsts[d] + (view.sizes[d] - 1) * view.steps[d]);
    if first < 0 || last < 0 || (view.sizes[d] > 1 && __rem(view.steps[d], owner.steps[d]) != 0) then return false;
    origin += first * multiplier;
    multipliers[d] = multiplier * __div(view.steps[d], owner.steps[d]);
    multiplier *= owner.sizes[d];
  }
  return true;
}

private inline proc _multipliersOf(view) do return __reinterpret(__addressOf(view.multipliers), __ptr(int));

private proc _settle(view, isWhole: bool) {
  param last = view.rank - 1;
  if isWhole && (!view.hasUnitRows || view.sizes(last) == 1 || view.multipliers(last) == 1) {
    view.locate();
  } else {
    for param d in 0..last do view.sizes(d) = 0;
    view.size = 0;
  }
}

/* Slices the owner again by the view's domain. */
proc _followRegion(view) {
  view.readBounds();
  if view.size > 0 then
    _settle(view, view.owner != nil && _place(view.origin, view.grid(), _multipliersOf(view), view.ownerGrid));
}

proc _followOwner(view, old: _grid, isGone: bool) {
  if isGone {
    view.owner = nil;
    _settle(view, false);
  } else if view.followsDomain {
    _followRegion(view);
  } else if view.size > 0 {
    _settle(view, _relocate(view.origin, view.grid(), _multipliersOf(view), old, view.ownerGrid));
  }
}

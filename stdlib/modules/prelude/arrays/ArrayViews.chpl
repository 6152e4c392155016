// Slices, rank changes and reindexings: arrays that refer to another's elements.

/* A view over `dom` that starts where `source` does. The caller sets its multipliers, and locates it. */
private inline proc _newView(source, in dom, param hasUnitRows: bool) {
  const view = new unmanaged _RectangularArray(source.eltType, dom, source.eltShape, true, hasUnitRows,
                                               source.isReadOnly);
  if source.isView {
    if source.owner == nil || source.size != source.dom.size then _haltLostView();
    view.owner = source.owner;
    view.ownerGrid = source.ownerGrid;
    view.origin = source.origin;
  } else {
    view.owner = source.asBase();
    view.ownerGrid = source.grid();
  }
  _addView(view.owner!, view.asBase());
  return view;
}

@noReturn
private proc _haltLostView() {
  halt("this view's elements were removed from the array that it refers to");
}

/* The same elements under a domain of the same shape. */
proc _renumberedView(source, in dom) {
  const view = _newView(source, dom, source.hasUnitRows);
  _checkReindexing(view.sizes, source.sizes);
  for param d in 0..<source.rank do view.multipliers(d) = source.multipliers(d);
  view.locate();
  return view;
}

inline proc _checkReindexing(extents, sourceExtents) {
  for param d in 0..<extents.size do
    if extents(d) != sourceExtents(d) then halt("extent in dimension ", d, " does not match actual");
}

/* Contiguous elements under a domain of the same size. */
proc _reshapedView(source, const ref dom) {
  _checkReshape(source.size, dom);
  const view = _newView(source, _fixedDomain(dom.dims()), true);
  view.locate();
  return view;
}

/* The elements at `dom`'s indices. Each index among `slicers` fixes a dimension that `dom` lacks. */
private proc _slicedView(source, in dom, slicers) {
  type Domain = dom.type;
  type idxType = source.Domain.idxType;
  param hasUnitRows = source.hasUnitRows && isRange(slicers(source.rank - 1)) &&
                      Domain.strides == strideKind.one && source.Domain.strides == strideKind.one;
  const view = _newView(source, dom, hasUnitRows);
  if view.size == 0 then return view;
  for param d in 0..<source.rank do
    if !isRange(slicers(d)) then
      view.origin += source.ordinalOf(d, _positionOf(idxType, slicers(d))) * source.multipliers(d);
  for param k in 0..<Domain.rank {
    param d = _slicedDimension(slicers, k);
    const first = _clampedPosition(idxType, Domain.idxType, view.firsts(k));
    view.origin += source.ordinalOf(d, first) * source.multipliers(d);
    view.multipliers(k) = source.multipliers(d) * __div(view.steps(k), source.steps(d));
  }
  view.locate();
  return view;
}

private inline proc _distributedSlice(source, const ref dom, slicers) {
  import _DistributedViews;
  return _DistributedViews.sliceOf(source, dom, slicers);
}

proc _sliceByRanges(source, slicers) {
  if slicers.size != source.rank then
    compilerError("an array slice requires either a single domain argument or exactly one argument per dimension");
  if __check("bounds") then _checkSlice(source.dom.dims(), slicers);
  if _isHandle(source.type) then return _distributedSlice(source, _sliceDomain(source.dom, slicers), slicers);
  else return _slicedView(source, _sliceDomain(source.dom, slicers), slicers);
}

proc _sliceByDomain(source, const ref region) {
  if region.rank != source.rank then
    compilerError("cannot slice an array of rank ", source.rank: string,
                  " with a domain of rank ", region.rank: string);
  if __check("bounds") then
    if !region.isEmpty() then _checkSlice(source.dom.dims(), region.dims());
  if _isHandle(source.type) || region._isDistributed {
    return _distributedSlice(source, region, region.dims());
  } else if source.isView || region.idxType != source.Domain.idxType {
    // A view that cannot follow the domain's changes takes a copy of it.
    return _slicedView(source, _fixedDomain(region.dims()), region.dims());
  } else {
    const view = _slicedView(source, region._share(), region.dims());
    if !region._instance.isFixed {
      view.followsDomain = true;
      region._instance.attach(view.asBase());
    }
    return view;
  }
}

private inline proc _fits(bounds: range(?), slicer): bool {
  if isRange(slicer) then return _sliceIsWithin(bounds, slicer);
  else return bounds.contains(slicer);
}

inline proc _checkSlice(bounds, slicers) {
  for param d in 0..<bounds.size do
    if !_fits(bounds(d), slicers(d)) then _haltSlice(bounds, slicers, d, _indexText(slicers(d)));
}

@noReturn
private proc _haltSlice(bounds, slicers, d: int, slicer: string) {
  if _rangeCount(slicers) < slicers.size {
    _haltRange("array slice out of bounds in dimension " + d: string + ": " + slicer);
  } else {
    var text = "array slice out of bounds\nnote: slice index was " + _indexText(slicers) +
               " but array bounds are " + _indexText(bounds);
    if bounds.size > 1 then
      text += "\nnote: out of bounds in dimension " + d: string + " because slice index " + slicer +
              " is not in " + bounds(d): string;
    _haltRange(text);
  }
}

private proc _reindexed(source, const ref dom) {
  if source.Domain._kind != _domainKind.rectangular || !dom.isRectangular() then
    compilerError("reindex() is supported only on rectangular arrays and domains");
  if dom.rank != source.rank then
    compilerError("rank mismatch: cannot reindex() from ", source.rank: string, " dimension(s) to ", dom.rank: string);
  if _isHandle(source.type) {
    import _DistributedViews;
    return _DistributedViews.reindexingOf(source, dom.dims());
  } else {
    return _renumberedView(source, _fixedDomain(dom.dims()));
  }
}

/* The same elements under other indices: a domain, or a range for each dimension. */
@aliasing
proc _array.reindex(const ref newDomain: _domainRecord) do return new _array(_reindexed(_instance, newDomain));

/* The same, with a range for each dimension. */
@aliasing
proc _array.reindex(newDims...) where _rangeCount(newDims) == newDims.size do
  return new _array(_reindexed(_instance, _rectangularDomain(newDims)));

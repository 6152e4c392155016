// Slices, rank changes and reindexings of a distributed array, and slices by a distributed domain.
// A view turns its indices into those of the array that owns the elements, so it stays right when that changes.
// Loops over it run where its own domain says.

private use _Layouts, _Replicas;

record viewState {
  type Source;
  type Domain;
  @descriptor var source: Source;
  /* In each of the source's dimensions: the position of a fixed index, or the position of a renumbered
     view's first index and the step to its next. */
  @descriptor var starts: Source.Domain.rank*int;
  @descriptor var gaps: Source.Domain.rank*int;
  @descriptor var dom: Domain;
}

/* The view has the source's dimensions that are in the set `kept`. Only one over a distributed domain has a
   copy on each locale. */
@byValue
record distributedView {
  type eltType;
  type Domain;
  type Source;
  param kept: int;
  param isRenumbered: bool;
  @descriptor var copies: __ptr(viewState(Source, Domain));

  proc rank param do return Domain.rank;
  proc sourceRank param do return Source.Domain.rank;
  proc isView param do return true;
  proc isContiguous param do return false;
  proc hasPlaces param do return _isHandle(Source);

  proc hasHalo param {
    if hasPlaces && !isRenumbered then return Source.Domain._Instance.Dist._hasHalo;
    else return false;
  }

  inline proc const state ref do return if Domain._isDistributed then nearest(copies) else __deref(copies);
  inline proc const owner do return state.source;
  inline proc const dom const ref do return state.dom;
  inline proc const sizes do return dom.__extents();
  inline proc const steps do return for param d in 0..<rank do dom.dim(d)._step();
  inline proc const size: int do return dom.size;
  inline proc const eltShape const ref do return state.source.eltShape;

  /* The position in the source's dimension `d` of the view's element at some ordinals. */
  inline proc const sourcePosition(param d: int, ordinals): int {
    param k = placeAmong(kept, d);
    if !hasDimension(kept, d) then return state.starts(d);
    else if isRenumbered then return state.starts(d) + ordinals(k) * state.gaps(d);
    else return _clampedPosition(Source.Domain.idxType, Domain.idxType,
                                 dom._instance.firsts(k) + ordinals(k) * dom._instance.ranges(k)._step());
  }

  proc const sourceStep(param d: int): int {
    if !hasDimension(kept, d) then return state.source.steps(d);
    else if isRenumbered then return state.gaps(d);
    else return dom.dim(placeAmong(kept, d))._step();
  }

  inline proc const sourceIndex(ordinals) do
    return for param d in 0..<sourceRank do _indexAt(Source.Domain.idxType, sourcePosition(d, ordinals));

  inline proc const at(ordinals) ref do return state.source.elementAt(sourceIndex(ordinals));

  inline proc const ordinalOf(param k: int, position: int): int do
    return __div(position - dom._instance.firsts(k), dom._instance.ranges(k)._step());

  inline proc const elementAt(idx, param fromHalo = false) ref {
    if __check("bounds") then
      if !_gridContains(dom._instance.ranges, idx) then _haltOutOfBounds(dom, (...idx));
    const inSource = for param d in 0..<sourceRank do
      if isRenumbered || !hasDimension(kept, d) then
        sourceIndex(for param k in 0..<rank do ordinalOf(k, _positionOf(Domain.idxType, idx(k))))(d)
      else idx(placeAmong(kept, d)): Source.Domain.idxType;
    if fromHalo then return state.source.elementAt(inSource, true);
    else return state.source.elementAt(inSource);
  }

  /* Where the elements are, which need not be where the domain's indices are. */
  proc const places {
    const source = state.source, extents = sizes;
    var zeros: rank*int;
    var found = source.places;
    for param d in 0..<sourceRank {
      const count = if hasDimension(kept, d) then extents(placeAmong(kept, d)) else 1;
      found.axes(d) = found.axes(d).through(source.ordinalOf(d, sourcePosition(d, zeros)),
                                            if count > 1 then __div(sourceStep(d), source.steps(d)) else 1, count);
    }
    return found.keeping(kept);
  }

  proc const clone() do return newView(state.source, kept, isRenumbered, dom, state.starts, state.gaps);

  proc const copyElements() {
    _checkCopyable(eltType);
    var copy = _rawArray(eltType, dom._share(), eltShape);
    const original = new _array(this), instance = copy._instance;
    _storeArray(copy, original, true);
    __forget(copy);
    __forget(original);
    return instance;
  }

  proc const destroy() {
    if state.source.isView then _deleteExact(state.source);
    if Domain._isDistributed {
      discard(copies);
    } else {
      __deinit(state);
      _free(copies);
    }
  }

  proc const localSlice(slicers) do return localSliceOf(this, slicers);
}

private proc newView(source, param kept: int, param isRenumbered: bool, const ref dom, starts, gaps) {
  type State = viewState(source.type, dom.type), Domain = dom.type;
  const copies = if Domain._isDistributed then __allocateReplicas(State) else _allocate(State, 1);
  ref state = __deref(copies);
  __moveInit(state.source, if source.isView then source.clone() else source);
  __moveInit(state.dom, dom._share());
  state.starts = starts;
  state.gaps = gaps;
  if Domain._isDistributed then publish(copies);
  return new distributedView(source.eltType, Domain, source.type, kept, isRenumbered, copies);
}

private proc isOwnView(source) param do return __isSubtype(source.type, distributedView(?));

/* The elements at `dom`'s indices. Each index among `slicers` fixes a dimension that `dom` lacks. */
proc sliceOf(source, const ref dom, slicers) {
  type idxType = source.Domain.idxType;
  if !isOwnView(source) {
    const starts = for param d in 0..<source.rank do
      if isRange(slicers(d)) then 0 else _positionOf(idxType, slicers(d));
    return newView(source, keptBy(slicers, allDimensions(source.rank)), false, dom, starts, starts);
  } else {
    param kept = keptBy(slicers, source.kept);
    const corner = for param k in 0..<source.rank do source.ordinalOf(k,
      if isRange(slicers(k)) then dom._instance.firsts(placeAmong(keptBy(slicers, allDimensions(source.rank)), k))
      else _positionOf(idxType, slicers(k)));
    const starts = for param d in 0..<source.sourceRank do source.sourcePosition(d, corner);
    var gaps = source.state.gaps;
    if source.isRenumbered {
      for param d in 0..<source.sourceRank do
        if hasDimension(kept, d) then
          gaps(d) *= __div(dom.dim(placeAmong(kept, d))._step(), source.steps(placeAmong(source.kept, d)));
      // The numbering holds for the present indices alone.
      return newView(source.state.source, kept, true, new _domainRecord(dom._instance.clone()), starts, gaps);
    } else {
      return newView(source.state.source, kept, false, dom, starts, gaps);
    }
  }
}

/* The same elements under other ranges. */
proc reindexingOf(source, ranges) {
  _checkReindexing(extentsOf(ranges), source.sizes);
  const dom = if source.Domain._isDistributed then new _domainRecord(source.dom._instance.renumbered(ranges))
              else _fixedDomain(ranges);
  if isOwnView(source) {
    var zeros: source.rank*int;
    return newView(source.state.source, source.kept, true, dom,
                   for param d in 0..<source.sourceRank do source.sourcePosition(d, zeros),
                   for param d in 0..<source.sourceRank do source.sourceStep(d));
  } else {
    return newView(source, allDimensions(source.rank), true, dom, source.state.firsts, source.steps);
  }
}

/* A slice whose domain is not distributed, and whose elements must be on this locale. */
proc localSliceOf(source, slicers) {
  if __check("bounds") then _checkSlice(source.dom.dims(), slicers);
  const view = sliceOf(source, _rectangularDomain(_slicedRanges(source.dom, slicers)), slicers);
  if __check("bounds") && view.hasPlaces {
    const places = view.places;
    for number in places.piecesInUse() do
      for places.boxes(number) do
        if places.localeOf(number) != here then
          halt("localSlice() of ", view.dom, ", which is not all on locale ", here.id);
  }
  return view;
}

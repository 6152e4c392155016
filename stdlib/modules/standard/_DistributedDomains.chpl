// Distributed rectangular domains. Every locale has a copy of their ranges and layout.

private use _Layouts, _Replicas;

/* The layout of the indices that start at `firsts` and are `steps` apart, from which that of any others follows. */
record mapping {
  param spread: spreading;
  param rank: int;
  var places: layout(spread, rank);
  var firsts, steps: rank*int;

  proc const placesOf(ranges) {
    var moved = places;
    for param d in 0..<rank {
      const shift = ranges(d)._firstPosition() - firsts(d), step = ranges(d)._step();
      ref along = moved.axes(d);
      along.extent = ranges(d)._count();
      if along.delta == steps(d) {
        along.origin += shift;
        along.delta = step;
      } else if along.extent > 0 {
        if __rem(shift * along.delta, steps(d)) != 0 ||
           along.extent > 1 && __rem(step * along.delta, steps(d)) != 0 then
          halt("the range ", ranges(d), " has indices between those that a distributed array was reindexed with");
        along.origin += __div(shift * along.delta, steps(d));
        if along.extent > 1 then along.delta = __div(step * along.delta, steps(d));
      }
    }
    return moved;
  }
}

private proc mappingOf(const ref places, ranges) do
  return new mapping(places.spread, places.rank, places, for param d in 0..<ranges.size do ranges(d)._firstPosition(),
                     for param d in 0..<ranges.size do ranges(d)._step());

record domainState {
  type Dist;
  param rank: int;
  type idxType;
  param strides: strideKind;
  @descriptor var ranges: rank*range(idxType, boundKind.both, strides);
  @descriptor var firsts: rank*int;
  @descriptor var sizes: rank*int;
  var places: layout(Dist._spread, rank);
  var map: mapping(Dist._spread, rank);
  var dist: Dist;
  var base: unmanaged _BaseDomain?;

  proc ref setRanges(newRanges) {
    for param d in 0..<rank {
      if !newRanges(d).isAligned() then _haltRange("a domain's ranges must be aligned");
      ranges(d) = newRanges(d);
      firsts(d) = ranges(d)._firstPosition();
      sizes(d) = ranges(d)._count();
    }
    places = map.placesOf(ranges);
  }
}

/* The one object behind all of a domain's copies. It is on the locale that made the domain. */
class DomainBase: _BaseDomain {
  var copies: __ptr(uint(8));
  type State;

  proc deinit() {
    __freeReplicas(__reinterpret(copies, __ptr(State)));
  }
}

private proc newDomain(const ref dist, const ref map, ranges) {
  param strides = _commonStrides(ranges);
  type State = domainState(dist.type, ranges.size, ranges(0).idxType, strides);
  const copies = __allocateReplicas(State);
  var state = __zeroed(State);
  state.map = map;
  state.dist = dist;
  state.base = new unmanaged DomainBase(copies = _bytePointer(copies), State = State);
  state.setRanges(ranges);
  __moveInit(nearest(copies), state);
  publish(copies);
  return new distributedDomain(dist.type, ranges.size, ranges(0).idxType, strides, copies);
}

private inline proc onlyIndexOf(r: range(?), position: int) do
  return new range(r.idxType, boundKind.both, r.strides, position, position, r._step(), position, true);

proc emptyDomain(const ref dist, param rank: int, type idxType, param strides: strideKind) {
  const ref mapped = dist._placement._layout;
  var places: layout(mapped.spread, rank);
  if mapped.spread == spreading.replicated {
    places.pieceCount = mapped.pieceCount;
    places.targets = mapped.targets;
    places.limits = mapped.limits;
  } else if mapped.rank == rank {
    places = mapped;
  } else {
    // Nothing says which dimensions a rank change removed, so one locale gets it all.
    places.pieceCount = 1;
    places.limits = mapped.limits;
  }
  var fromOne: rank*range(idxType), empty: rank*range(idxType, boundKind.both, strides);
  return newDomain(dist, mappingOf(places, fromOne), empty);
}

private proc sparseLayoutOf(type Dist) param {
  if !__resolves(Dist.sparseLayoutType._compression) then return _sparseLayout.coordinates;
  else return Dist.sparseLayoutType._compression;
}

@byValue
record distributedDomain {
  type Dist;
  param rank: int;
  type idxType;
  param strides: strideKind;
  @descriptor var copies: __ptr(domainState(Dist, rank, idxType, strides));

  proc type fromBase(base) {
    type State = domainState(this.Dist, this.rank, this.idxType, this.strides);
    const copies = __reinterpret(__reinterpret(base, unmanaged DomainBase(State)).copies, __ptr(State));
    return new distributedDomain(this.Dist, this.rank, this.idxType, this.strides, copies);
  }

  proc type emptyAs(const ref runtimeType: _shape) {
    if runtimeType.isKnown {
      var empty: this.rank*range(this.idxType, boundKind.both, this.strides);
      return this.fromBase(runtimeType.dom!).withRanges(empty);
    }
    var dist: this.Dist;
    return emptyDomain(dist, this.rank, this.idxType, this.strides);
  }

  proc type domainTypeName param do
    return this.Dist._domainName + "(" + this.rank: string + "," + this.idxType: string + "," +
           __enumName(this.strides) + ")";

  proc type isCyclic param do
    return this.Dist._spread == spreading.cyclic || this.Dist._spread == spreading.blockCyclic;
  proc type hasSingleLocalSubdomain param do return this.Dist._spread != spreading.blockCyclic;

  proc type arrayInstanceType(type eltType, type Domain) type {
    import _DistributedArrays;
    return _DistributedArrays.distributedArray(eltType, Domain);
  }

  inline proc const newArrayInstance(type eltType, const ref dom, const ref eltShape: _shape) {
    import _DistributedArrays;
    return _DistributedArrays.newArray(eltType, dom, eltShape);
  }

  /* The type of `sparse subdomain(D)`, where `Parent` is that of this domain's record. */
  proc sparseType(type Parent) type {
    import _DistributedSparse;
    if Dist._spread == spreading.replicated then return _sparseDomainOver(Parent, _sparseLayout.coordinates);
    else return _domainRecord(rank, idxType, strides, _domainKind.sparseSubset,
                              _DistributedSparse.sparseDomain(Parent, sparseLayoutOf(Dist)));
  }

  proc kind param do return _domainKind.rectangular;
  inline proc const state ref do return nearest(copies);
  inline proc const ranges const ref do return state.ranges;
  inline proc const firsts const ref do return state.firsts;
  inline proc const places const ref do return state.places;
  inline proc const extents() do return state.sizes;
  inline proc const base do return __reinterpret(state.base, unmanaged _BaseDomain);
  proc const distribution do return state.dist;

  inline proc const retain() do base.retain();
  inline proc const release(): bool do return base.release();
  inline proc const destroy() do delete base;

  proc const withRanges(newRanges) do return newDomain(state.dist, state.map, newRanges);
  proc const clone() do return withRanges(ranges);

  /* The same places under other indices. */
  proc const renumbered(newRanges) do return newDomain(state.dist, mappingOf(places, newRanges), newRanges);

  /* The domain of the ranges `kept`, which is what `slicers` leave of this one's. */
  proc const sliced(kept, slicers) {
    if kept.size == rank {
      return withRanges(kept);
    } else {
      const fixed = for param d in 0..<rank do
        if isRange(slicers(d)) then ranges(d) else onlyIndexOf(ranges(d), _positionOf(idxType, slicers(d)));
      const remaining = for param k in 0..<kept.size do ranges(_slicedDimension(slicers, k));
      const narrowed = state.map.placesOf(fixed).keeping(keptBy(slicers, allDimensions(rank)));
      return newDomain(state.dist, mappingOf(narrowed, remaining), kept);
    }
  }

  /* Takes new ranges, and resizes the arrays to match. */
  proc const assign(const in newRanges) {
    base.mutex.lock();
    const update = _updating(base);
    state.setRanges(newRanges);
    publish(copies);
    for array in base.attached() do array.followBounds();
    base.mutex.unlock();
  }

  inline proc const size: int {
    var count = state.sizes(0);
    for param d in 1..<rank do count = _checkedProduct(count, state.sizes(d));
    return count;
  }

  inline proc const contains(idx): bool do return _gridContains(ranges, _asCoordinates(rank, idx));
  inline proc const writeTo(writer) throws do _writeRanges(writer, ranges);

  /* Yields boxes of ordinals from tasks on the locales that hold them. */
  iter const chunks() {
    const handle = this;
    coforall piece in places.piecesInUse() do on handle.places.localeOf(piece) {
      const tasks = handle.places.limits.tasksFor(handle.places.workOf(piece));
      coforall task in 0..<tasks do
        for box in handle.places.boxes(piece, task, tasks) do
          for part in handle.places.withEdgesApart(piece, box) do yield part;
    }
  }

  iter const eachInParallel() {
    const handle = this;
    for box in chunks() {
      const indices = for param d in 0..<rank do indicesAt(handle.ranges(d), box(d));
      foreach idx in _gridIndices(indices) do yield _asIndex(idx);
    }
  }

  proc const targetLocales() do return places.targetLocales();

  /* A box's indices. A cyclic one keeps the whole domain's bounds, and a block its own. */
  proc const domainOfBox(piece: int, box) {
    var indices = for param d in 0..<rank do indicesAt(ranges(d), box(d));
    for param d in 0..<rank {
      const whole = ranges(d), along = places.axes(d);
      if box(d)._count() == 0 {
        indices(d) = indices(d)._between(_zeroPosition(idxType) + 1, _zeroPosition(idxType));
      } else if places.spread == spreading.cyclic || along.cells == 1 && places.spread != spreading.blockCyclic {
        indices(d) = indices(d)._between(whole._low, whole._high);
      } else if places.spread == spreading.block && along.delta == whole._step() {
        const cell = places.cellsOf(piece)(d), (low, high) = along.blockBounds(cell), shift = firsts(d) - along.origin;
        indices(d) = indices(d)._between(
          if cell == 0 then whole._low else __max(whole._low, low + shift),
          if cell == along.cells - 1 then whole._high else __min(whole._high, high + shift));
      }
    }
    return _rectangularDomain(indices);
  }

  proc const localSubdomain(loc: locale) {
    const piece = places.pieceOn(loc);
    if piece >= 0 {
      if places.spread != spreading.replicated && places.pieceOn(loc, piece + 1) >= 0 then
        halt("locale ", loc.id, " is a target of this domain more than once; use 'localSubdomains()'");
      return domainOfBox(piece, places.boxOf(piece));
    }
    return domainOfBox(0, for param d in 0..<rank do runOf(places.axes(d).runStrides, 0, 0, 1));
  }

  iter const localSubdomains(loc: locale) {
    if places.spread == spreading.blockCyclic {
      for piece in places.piecesOn(loc) do
        for box in places.boxes(piece) do yield domainOfBox(piece, box);
    } else if places.pieceOn(loc) < 0 {
      yield localSubdomain(loc);
    } else {
      for piece in places.piecesOn(loc) do yield domainOfBox(piece, places.boxOf(piece));
    }
  }
}

// Distributed rectangular arrays. Each piece is a plain array on its own locale, and every locale has a
// table of all the pieces, so that finding any element takes no communication.

private use _Layouts, _Replicas;

/* The plain domain of a piece. It has the piece's own indices, or for a block-cyclic one their packed places. */
private proc pieceDomainType(type Domain) type {
  param spread = Domain._Instance.Dist._spread;
  if spread == spreading.blockCyclic then return domain(Domain.rank);
  else if spread == spreading.cyclic then
    return domain(Domain.rank, Domain.idxType, _strideProduct(Domain.strides, strideKind.positive));
  else return domain(Domain.rank, Domain.idxType, Domain.strides);
}

/* Where a piece's elements are. */
record piece {
  type eltType;
  type Domain;
  /* The element at the ordinals `starts`, which are the first that are not in the halo. */
  @descriptor var storage: __ptr(eltType);
  @descriptor var starts: Domain.rank*int;
  @descriptor var sizes: Domain.rank*int;
  @descriptor var halos: Domain.rank*int;
  @descriptor var multipliers: Domain.rank*int;
  /* For a cyclic piece, whose ordinals are `odd << shift` apart: the shift, and the inverse of `odd` modulo 2**64. */
  @descriptor var shifts: Domain.rank*int;
  @descriptor var inverses: Domain.rank*int;
  var array: unmanaged _RectangularArray(eltType, pieceDomainType(Domain), false, true)?;

  proc rank param do return Domain.rank;
  proc spread param do return Domain._Instance.Dist._spread;

  /* An ordinal of the whole array as one of this piece. It is outside `0..<sizes(d)` if the piece lacks it. */
  inline proc const ownOrdinal(param d: int, ordinal: int): int {
    if spread == spreading.cyclic {
      // This divides a multiple of the gap, and makes any other number huge.
      const scaled = ((ordinal - starts(d)) * inverses(d)): uint, shift = shifts(d) & 63;
      return ((scaled >> shift) | (scaled << (-shift & 63))): int;
    } else {
      return ordinal - starts(d);
    }
  }

  inline proc const ownOrdinals(ordinals) do return for param d in 0..<rank do ownOrdinal(d, ordinals(d));

  inline proc const holds(own, param withHalo: bool): bool {
    var isInside = true;
    for param d in 0..<rank {
      if withHalo then isInside &= ((own(d) + halos(d)): uint) < ((sizes(d) + 2 * halos(d)): uint);
      else isInside &= (own(d): uint) < (sizes(d): uint);
    }
    return isInside;
  }

  inline proc const addressOf(own): __ptr(eltType) {
    var offset = own(rank - 1);
    for param d in 0..<rank - 1 do offset += own(d) * multipliers(d);
    return __offset(storage, offset);
  }
}

private proc inverseOf(odd: int): int {
  // Each of Newton's steps doubles the number of bits that are right, from three.
  var inverse = odd;
  for 1..5 do inverse *= 2 - odd * inverse;
  return inverse;
}

record arrayState {
  type eltType;
  type Domain;
  /* This locale's first piece, or an empty one. */
  @descriptor var own: piece(eltType, Domain);
  @descriptor var firsts: Domain.rank*int;
  @descriptor var steps: Domain.rank*int;
  @descriptor var sizes: Domain.rank*int;
  @descriptor var pieces: __ptr(piece(eltType, Domain));
  var places: layout(Domain._Instance.Dist._spread, Domain.rank);
  var dom: Domain;
  var base: unmanaged _BaseArray?;
}

/* What the array's domain knows it by. */
class ArrayBase: _BaseArray {
  type Handle;
  var handle: Handle;

  override proc followBounds() do handle.resize();
}

/* An array that has no pieces yet. */
proc newArray(type eltType, const ref dom, const ref eltShape: _shape) {
  type State = arrayState(eltType, dom.type);
  const copies = __allocateReplicas(State);
  const handle = new distributedArray(eltType, dom.type, copies);
  const base = new unmanaged ArrayBase(Handle = handle.type, handle = handle);
  if _isShaped(eltType) then base.eltShape = eltShape;
  __moveInit(nearest(copies), __zeroed(State));
  __moveInit(nearest(copies).dom, dom._share());
  nearest(copies).base = base;
  publish(copies);
  dom._instance.base.attach(base);
  return handle;
}

enum filling { raw, defaults, copies, resized }

@byValue
record distributedArray {
  type eltType;
  type Domain;
  @descriptor var copies: __ptr(arrayState(eltType, Domain));

  proc rank param do return Domain.rank;
  proc spread param do return Domain._Instance.Dist._spread;
  proc hasHalo param do return Domain._Instance.Dist._hasHalo;
  proc isView param do return false;
  proc isContiguous param do return false;
  proc hasPlaces param do return true;

  inline proc const state ref do return nearest(copies);
  inline proc const owner do return this;
  inline proc const dom const ref do return state.dom;
  inline proc const places const ref do return state.places;
  inline proc const sizes do return state.sizes;
  inline proc const steps do return state.steps;
  inline proc const size: int do return _elementCount(state.sizes);
  inline proc const eltShape ref do return __reinterpret(state.base, unmanaged _BaseArray).eltShape;

  // Making and unmaking

  proc const allocateRaw() do makePieces(filling.raw, this);
  proc const allocateDefault() do makePieces(filling.defaults, this);
  proc const resize() do makePieces(filling.resized, this);

  proc const clone() {
    _checkCopyable(eltType);
    const copy = newArray(eltType, dom, eltShape);
    copy.makePieces(filling.copies, this);
    return copy;
  }

  /* Has every locale make its pieces, and then tells each about all the others. */
  proc const makePieces(param how: filling, source) {
    const handle = this, count = dom._instance.places.pieceCount;
    const table = _allocate(piece(eltType, Domain), count);
    defer _free(table);
    // Tasks must not count the elements that `unsafeAssign` awaits at the same time.
    serial how == filling.resized && dom._instance.base.awaited != nil do
      coforall id in 0..<numLocales do on new locale(id) do handle.makeOwnPieces(how, source, table);
    coforall id in 0..<numLocales do on new locale(id) {
      _moveElements(handle.state.pieces, table, count);
      const first = handle.places.pieceOn(here);
      if first >= 0 then handle.state.own = handle.state.pieces[first];
    }
  }

  proc const makeOwnPieces(param how: filling, source, table) {
    const indexSet = dom._instance, old = places;
    state.places = indexSet.places;
    state.firsts = indexSet.firsts;
    state.sizes = indexSet.extents();
    state.steps = for param d in 0..<rank do indexSet.ranges(d)._step();
    if how != filling.resized then state.pieces = _allocate(piece(eltType, Domain), places.pieceCount);
    for number in places.piecesOn(here) {
      var made = describe(number, makePiece(how, source, number));
      if how == filling.resized && hasSpareElements then resetNewElements(number, made, old);
      if how == filling.raw && hasSpareElements && __needsDeinit(eltType) && !isAllSpare(number) then
        for box in places.boxes(number) do
          for ordinals in _gridIndices(box) do __deinit(addressIn(made, ordinals)[0]);
      _moveElements(__offset(table, number), __addressOf(made), 1);
    }
  }

  /* Whether a piece may have elements that a loop over the array passes by: a halo, the gaps between
     strided block-cyclic indices, or all of another locale's replicand. Even a raw array initialises those. */
  proc hasSpareElements param do return hasHalo || spread == spreading.blockCyclic || spread == spreading.replicated;

  inline proc const isAllSpare(number: int): bool do
    return spread == spreading.replicated && number != __max(places.pieceOn(__localeOf(state.base)), 0);

  proc const makePiece(param how: filling, source, number: int) {
    const ranges = pieceRanges(number);
    if how == filling.resized {
      const array = state.pieces[number].array!;
      array.eltShape = eltShape;
      array.dom._instance.awaited = dom._instance.base.awaited;
      array.dom._instance.assign(ranges);
      array.dom._instance.awaited = nil;
      return array;
    } else {
      var indices: pieceDomainType(Domain);
      indices._instance.setRanges(ranges);
      const array = _newArrayInstance(eltType, indices._share(), eltShape);
      if how == filling.copies {
        array.allocateRaw();
        var target = new _array(array);
        const original = new _array(source.state.pieces[number].array!);
        _storeArray(target, original, true);
        __forget(target);
        __forget(original);
      } else if how == filling.defaults {
        array.allocateDefault();
      } else if !hasSpareElements {
        array.allocateRaw();
      } else if _hasDefault(eltType) {
        array.allocateDefault();
      } else {
        var used = 0;
        for box in places.boxes(number) do used += _elementCount(extentsOf(box));
        if used != array.size || isAllSpare(number) then
          halt("an array with this distribution needs elements that have a default value");
        array.storage = _bytePointer(_allocateZeroed(eltType, array.size));
      }
      return array;
    }
  }

  proc const pieceRanges(number: int) {
    if spread == spreading.blockCyclic {
      const cells = places.cellsOf(number);
      return for param d in 0..<rank do places.axes(d).packedBounds(cells(d));
    } else {
      var box = places.boxOf(number);
      if hasHalo && _elementCount(extentsOf(box)) > 0 then
        for param d in 0..<rank do box(d) = box(d).expand(places.axes(d).halo);
      const ranges = for param d in 0..<rank do indicesAt(dom.dim(d), box(d));
      for param d in 0..<rank do
        if box(d)._count() > 0 && ranges(d)._count() != box(d)._count() then
          halt("the halo in dimension ", d, " needs indices that '", Domain.idxType: string, "' does not have");
      return for param d in 0..<rank do if box(d)._count() > 0 then ranges(d) else ranges(d)._between(1, 0);
    }
  }

  proc const describe(number: int, array) {
    var made = __zeroed(piece(eltType, Domain));
    made.array = array;
    made.multipliers = array.multipliers;
    made.storage = array.elements();
    if spread == spreading.blockCyclic {
      made.starts = array.firsts;
      made.sizes = array.sizes;
    } else if array.size > 0 {
      const box = places.boxOf(number);
      for param d in 0..<rank {
        made.starts(d) = box(d)._low;
        made.sizes(d) = box(d)._count();
        made.shifts(d) = __trailingZeros(box(d)._step()): int;
        made.inverses(d) = inverseOf(box(d)._step() >> made.shifts(d));
        if hasHalo then made.halos(d) = places.axes(d).halo;
      }
      made.storage = made.addressOf(made.halos);
    }
    return made;
  }

  /* An index that was not in the domain starts with the default value, whatever a spare element held. */
  proc const resetNewElements(number: int, const ref made, const ref old) {
    if spread != spreading.replicated && _hasDefault(eltType) {
      for box in places.boxes(number) {
        for ordinals in _gridIndices(box) {
          var isOld = true;
          for param d in 0..<rank do isOld &&= old.axes(d).hasOffset(places.axes(d).offsetOf(ordinals(d)));
          if !isOld {
            const element = addressIn(made, ordinals);
            __deinit(element[0]);
            _initializeDefault(eltType, element, 0, eltShape);
          }
        }
      }
    }
  }

  proc const abandonElements() {
    for number in 0..<places.pieceCount do state.pieces[number].array!.abandonElements();
  }

  proc const destroy() {
    const handle = this, base = state.base!;
    dom._instance.base.detach(base);
    coforall id in 0..<numLocales do on new locale(id) {
      for number in handle.places.piecesOn(here) do _deleteExact(handle.state.pieces[number].array!);
      _free(handle.state.pieces);
    }
    delete base;
    discard(copies);
  }

  /* Swaps the elements of two arrays without moving them, if the two are laid out alike. */
  proc const tradeStorage(other): bool {
    if spread == spreading.replicated || places != other.places then return false;
    const handle = this;
    coforall id in 0..<numLocales do on new locale(id) {
      ref a = handle.state, b = other.state;
      for number in 0..<a.places.pieceCount do a.pieces[number].tradeStorage(b.pieces[number]);
      a.own.tradeStorage(b.own);
      for number in a.places.piecesOn(here) do _tradeStorage(a.pieces[number].array!, b.pieces[number].array!);
    }
    return true;
  }

  // Reaching elements

  inline proc const addressIn(const ref holder, ordinals): __ptr(eltType) {
    if spread == spreading.blockCyclic then
      return holder.addressOf(for param d in 0..<rank do
        places.axes(d).packed(places.axes(d).offsetOf(ordinals(d))) - holder.starts(d));
    else return holder.addressOf(holder.ownOrdinals(ordinals));
  }

  /* An element on any locale. Beyond the domain's ends, it is in the halo of the nearest piece. */
  proc const find(ordinals: int...rank): __ptr(eltType) {
    const nearby = for param d in 0..<rank do
      if hasHalo then __max(0, __min(ordinals(d), state.sizes(d) - 1)) else ordinals(d);
    return addressIn(state.pieces[places.pieceOf(nearby)], ordinals);
  }

  inline proc const inBounds(ordinals): bool {
    var isInside = !hasHalo || size > 0;
    for param d in 0..<rank {
      const halo = if hasHalo then places.axes(d).halo else 0;
      isInside &= ((ordinals(d) + halo): uint) < ((state.sizes(d) + 2 * halo): uint);
    }
    return isInside;
  }

  inline proc const at(ordinals) ref {
    if spread == spreading.blockCyclic then return find((...ordinals))[0];
    const own = state.own.ownOrdinals(ordinals);
    var address = state.own.addressOf(own);
    if !state.own.holds(own, false) {
      unlikely();
      address = find((...ordinals));
    }
    return address[0];
  }

  /* The ordinal of a position, or one far outside the domain if the stride steps over it. */
  inline proc const ordinalOf(param d: int, position: int): int {
    const distance = position - state.firsts(d);
    if Domain.strides == strideKind.one {
      return distance;
    } else if Domain.strides == strideKind.negOne {
      return -distance;
    } else {
      const ordinal = __div(distance, state.steps(d));
      if __check("bounds") then return if ordinal * state.steps(d) == distance then ordinal else _lowestInt / 2;
      else return ordinal;
    }
  }

  inline proc const ordinalsOf(idx) do
    return for param d in 0..<rank do ordinalOf(d, _positionOf(Domain.idxType, idx(d)));

  /* With `fromHalo`, this locale's copy of a neighbour's element will do. */
  inline proc const elementAt(idx, param fromHalo = false) ref {
    if spread == spreading.blockCyclic then return findIndex((...idx))[0];
    const own = state.own.ownOrdinals(ordinalsOf(idx));
    var address = state.own.addressOf(own);
    if !state.own.holds(own, fromHalo) {
      unlikely();
      address = findIndex((...idx));
    }
    return address[0];
  }

  proc const findIndex(idx...): __ptr(eltType) {
    const ordinals = ordinalsOf(idx);
    if __check("bounds") then
      if !inBounds(ordinals) then _haltOutOfBounds(dom, (...idx));
    return find((...ordinals));
  }

  inline proc const localElementAt(idx) ref {
    if spread == spreading.blockCyclic then return elementAt(idx);
    const own = state.own.ownOrdinals(ordinalsOf(idx));
    if __check("bounds") then
      if !state.own.holds(own, hasHalo) then haltNotLocal((...idx));
    return state.own.addressOf(own)[0];
  }

  @noReturn
  proc const haltNotLocal(idx...) {
    if !inBounds(ordinalsOf(idx)) then _haltOutOfBounds(dom, (...idx));
    halt("localAccess() of index ", _indexText(idx), ", which is not on locale ", here.id);
  }

  iter const eachInParallel() ref {
    import _Transfers;
    const handle = this;
    for box in dom._instance.chunks() {
      const part = _Transfers.stridedPart(handle, box);
      const elements = part.first, multipliers = part.multipliers;
      foreach ordinals in __ordinals(extentsOf(box)) {
        var offset = ordinals(rank - 1) * if spread == spreading.blockCyclic then multipliers(rank - 1) else 1;
        for param d in 0..<rank - 1 do offset += ordinals(d) * multipliers(d);
        yield elements[offset];
      }
    }
  }

  /* The plain array that is a locale's piece. */
  proc const arrayOn(loc: locale) {
    const number = places.pieceOn(loc);
    if number < 0 then halt("this array has no elements on locale ", loc.id);
    return state.pieces[number].array!;
  }

  proc const viewOn(loc: locale) do return _renumberedView(arrayOn(loc), _fixedDomain(arrayOn(loc).dom.dims()));

  proc const localSlice(slicers) {
    if spread == spreading.blockCyclic {
      import _DistributedViews;
      return _DistributedViews.localSliceOf(this, slicers);
    } else {
      if places.pieceOn(here) < 0 then
        if _rectangularDomain(_slicedRanges(dom, slicers)).isEmpty() then
          return _sliceByRanges(state.pieces[0].array!, slicers);
      return _sliceByRanges(arrayOn(here), slicers);
    }
  }
}

inline proc ref piece.tradeStorage(ref other) {
  const kept = storage;
  storage = other.storage;
  other.storage = kept;
}

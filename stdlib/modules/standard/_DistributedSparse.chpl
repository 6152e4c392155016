// Sparse subdomains of distributed domains, and their arrays. Each of the parent's pieces has a *part*: a plain
// sparse domain or array on the piece's locale. A slot's high bits tell its part.

private use _Layouts, _Replicas;

private param slotBits = 40;
private inline proc partOfSlot(slot: int): int do return slot >> slotBits;
private inline proc slotInPart(slot: int): int do return slot & ((1 << slotBits) - 1);

/* Has each piece's locale make a part, and gives every locale a table of them all. */
private proc makeParts(handle, param isCopy: bool, original) {
  const count = handle.places.pieceCount, table = _allocate(handle.state.parts.eltType, count);
  coforall number in 0..<count do on handle.places.localeOf(number) do
    __moveInit(table[number], if isCopy then original.parts[number].clone() else handle.makePart(number));
  coforall id in 0..<numLocales do on new locale(id) {
    handle.state.parts = _allocate(table.eltType, count);
    _moveElements(handle.state.parts, table, count);
  }
  _free(table);
}

private proc destroyParts(handle) {
  coforall id in 0..<numLocales do on new locale(id) {
    for number in handle.places.piecesOn(here) do handle.destroyPart(handle.parts[number]);
    _free(handle.parts);
  }
}

record sparseState {
  type Parent;
  type Part;
  var parent: Parent;
  var parts: __ptr(Part);
  var base: unmanaged _BaseDomain?;
}

class SparseBase: _BaseDomain {
  type Handle;
  var handle: Handle;
  var size: atomic int;

  proc deinit() {
    destroyParts(handle);
    discard(handle.copies);
  }
}

@byValue
record sparseDomain {
  type Parent;
  param layout: _sparseLayout;
  var copies: __ptr(sparseState(Parent, unmanaged _SparseDomain(Parent, layout)));

  proc type fromBase(base) do return __reinterpret(base, unmanaged SparseBase(this)).handle;

  proc type emptyAs(const ref runtimeType: _shape) {
    const handle = this.withoutParts(runtimeType.domainAs(this.Parent));
    makeParts(handle, false, handle);
    return handle;
  }

  proc type withoutParts(const ref parent) {
    type State = sparseState(this.Parent, unmanaged _SparseDomain(this.Parent, this.layout));
    const handle = new sparseDomain(this.Parent, this.layout, __allocateReplicas(State));
    __moveInit(handle.state, __zeroed(State));
    __moveInit(handle.state.parent, parent._share());
    handle.state.base = new unmanaged SparseBase(Handle = this, handle = handle);
    publish(handle.copies);
    return handle;
  }

  proc type domainTypeName param do return "Sparse" + this.Parent: string;
  proc type hasSingleLocalSubdomain param do return true;
  proc type arrayInstanceType(type eltType, type Domain) type do return sparseArray(eltType, Domain);

  proc kind param do return _domainKind.sparseSubset;
  proc rank param do return Parent.rank;
  proc idxType type do return Parent.idxType;
  proc strides param do return Parent.strides;

  inline proc const state ref do return nearest(copies);
  inline proc const parent const ref do return state.parent;
  inline proc const parts do return state.parts;
  inline proc const places const ref do return parent._instance.places;
  inline proc const base do return __reinterpret(state.base, unmanaged _BaseDomain);
  inline proc const count ref do return __reinterpret(state.base, unmanaged SparseBase(this.type)).size;
  inline proc const size: int do return count.read();
  proc const distribution do return parent.distribution;
  proc const targetLocales() do return places.targetLocales();

  inline proc const retain() do base.retain();
  inline proc const release(): bool do return base.release();
  inline proc const destroy() do delete base;

  proc const makePart(number: int) do return new unmanaged _SparseDomain(parent, layout);

  proc const destroyPart(part) {
    if part.release() then _deleteExact(part);
  }

  proc const clone() {
    const copy = this.type.withoutParts(parent);
    makeParts(copy, true, this);
    copy.count.write(size);
    return copy;
  }

  proc const newArrayInstance(type eltType, const ref dom, const ref eltShape: _shape) do
    return newSparseArray(eltType, dom, eltShape);

  /* The part that would hold an index. That is the first for one outside the parent. */
  proc const partFor(idx: _indexType(Parent.rank, Parent.idxType)): int {
    if !parent.contains(idx) then return 0;
    const coordinates = _asCoordinates(rank, idx);
    return places.pieceOf(for param d in 0..<rank do
      __div(_positionOf(idxType, coordinates(d)) - parent._instance.firsts(d), parent.dim(d)._step()));
  }

  inline proc const isFull(slot: int): bool do return true;
  inline proc const indexAt(slot: int) const ref do return parts[partOfSlot(slot)].indexAt(slotInPart(slot));

  proc const slotOf(idx): int {
    const number = partFor(idx), slot = parts[number].slotOf(idx);
    return if slot < 0 then slot else (number << slotBits) + slot;
  }

  inline proc const contains(idx): bool do return slotOf(idx) >= 0;

  iter const slots(): int {
    for number in 0..<places.pieceCount do
      for slot in _allSlots(parts[number]) do yield (number << slotBits) + slot;
  }

  iter const chunks() {
    const handle = this;
    coforall number in 0..<places.pieceCount do on handle.places.localeOf(number) {
      const size = handle.parts[number].size, tasks = handle.places.limits.tasksFor((size,));
      coforall task in 0..<tasks {
        const (start, length) = _blockOf(size, task, tasks);
        yield (handle, (number << slotBits) + start..#length);
      }
    }
  }

  proc const indexAtEnd(slot: int) do return gathered()._instance.indexAtEnd(slot);

  @noReturn
  proc const haltZip() do parts[0].haltZip();

  proc const add(idx: _indexType(Parent.rank, Parent.idxType)): int {
    const part = parts[partFor(idx)];
    var added: int;
    on part do added = part.add(idx);
    count.add(added);
    return added;
  }

  proc const remove(idx: _indexType(Parent.rank, Parent.idxType)): bool {
    const part = parts[partFor(idx)];
    var wasThere: bool;
    on part do wasThere = part.remove(idx);
    count.sub(wasThere: int);
    return wasThere;
  }

  /* Sorts the indices by part, and sends each part its own in one piece. */
  proc const addAll(const ref incoming): int {
    const handle = this, owners = for idx in incoming do partFor(idx);
    var starts: [0..places.pieceCount] int;
    for number in owners do starts[number + 1] += 1;
    for number in 0..<places.pieceCount do starts[number + 1] += starts[number];
    var next = starts, sorted: [0..<incoming.size] incoming.eltType;
    for (idx, number) in zip(incoming, owners) {
      sorted[next[number]] = idx;
      next[number] += 1;
    }
    var added = 0;
    coforall number in 0..<places.pieceCount with (+ reduce added) {
      const first = __offset(sorted._instance.elements(), starts[number]), length = starts[number + 1] - starts[number];
      if length > 0 then on handle.parts[number] {
        var own: [0..<length] first.eltType;
        _moveElements(own._instance.elements(), first, length);
        added += handle.parts[number].addAll(own);
      }
    }
    count.add(added);
    return added;
  }

  proc const keepOnly(const ref other) {
    var kept = 0;
    for number in 0..<places.pieceCount {
      const part = parts[number];
      on part do part.keepOnly(other);
      kept += part.size;
    }
    count.write(kept);
  }

  proc const clear() {
    coforall number in 0..<places.pieceCount do on parts[number] do parts[number].clear();
    count.write(0);
  }

  /* A copy of a locale's indices. */
  proc const localSubdomain(loc: locale) {
    const number = places.pieceOn(loc);
    return new _domainRecord(if number < 0 then makePart(0) else parts[number].clone());
  }

  /* All the indices, in order, on this locale. */
  proc const gathered() {
    var all = new _domainRecord(new unmanaged _SparseDomain(parent, _sparseLayout.coordinates));
    all += for slot in slots() do indexAt(slot);
    return all;
  }

  proc const writeTo(writer) throws {
    if rank > 1 {
      writer.write(gathered());
    } else {
      writer.writeLiteral("{");
      for slot in slots() do writer.write(" ", indexAt(slot));
      writer.writeLiteral("}");
    }
  }

  proc const writeArray(writer, const ref array) throws {
    if rank > 1 {
      const all = gathered(), elements: [all] array.eltType = for idx in all do array[idx];
      writer.write(elements);
    } else {
      writer.writeLiteral("[");
      for element in array do writer.write(" ", element);
      writer.writeLiteral("]");
    }
  }
}

private proc partType(type eltType, type Domain) type do
  return unmanaged _SlotArray(eltType, _sparseDomainOver(Domain._Instance.Parent, Domain._Instance.layout));

record sparseArrayState {
  type eltType;
  type Domain;
  var dom: Domain;
  var parts: __ptr(partType(eltType, Domain));
  /* The value at the indices that are not stored, which all parts share. */
  var implicit: __ptr(eltType);
  var eltShape: _shape;
}

private proc newSparseArray(type eltType, const ref dom, const ref eltShape: _shape) {
  type State = sparseArrayState(eltType, dom.type);
  const handle = new sparseArray(eltType, dom.type, __allocateReplicas(State));
  __moveInit(handle.state, __zeroed(State));
  __moveInit(handle.state.dom, dom._share());
  handle.state.eltShape = eltShape;
  handle.state.implicit = _defaultElements(eltType, 1, eltShape);
  publish(handle.copies);
  makeParts(handle, false, handle);
  return handle;
}

@byValue
record sparseArray {
  type eltType;
  type Domain;
  var copies: __ptr(sparseArrayState(eltType, Domain));

  proc isView param do return false;
  proc isContiguous param do return false;

  inline proc const state ref do return nearest(copies);
  inline proc const dom const ref do return state.dom;
  inline proc const parts do return state.parts;
  inline proc const places const ref do return dom._instance.places;
  inline proc const size: int do return dom.size;
  inline proc const eltShape const ref do return state.eltShape;
  inline proc const implicit do return state.implicit;

  proc const makePart(number: int) {
    const indices = dom._instance.parts[number];
    indices.retain();
    const part = new unmanaged _SlotArray(eltType, new _domainRecord(indices), eltShape);
    __deinit(part.implicit[0]);
    _free(part.implicit);
    part.implicit = implicit;
    return part;
  }

  proc const destroyPart(part) {
    part.implicit = _defaultElements(eltType, 1, eltShape);
    _deleteExact(part);
  }

  proc const allocateRaw() {
    coforall number in 0..<places.pieceCount do on parts[number] do parts[number].allocateRaw();
  }

  proc const allocateDefault() {
    coforall number in 0..<places.pieceCount do on parts[number] do parts[number].allocateDefault();
  }

  proc const abandonElements() {
    for number in 0..<places.pieceCount do parts[number].abandonElements();
  }

  proc const clone() {
    _checkCopyable(eltType);
    const copy = newSparseArray(eltType, dom, eltShape);
    copy.allocateRaw();
    copy.implicit[0] = implicit[0];
    for (_, slots) in dom._instance.chunks() do
      for slot in slots do __moveInit(copy.atSlot(slot), atSlot(slot));
    return copy;
  }

  proc const destroy() {
    destroyParts(this);
    __deinit(implicit[0]);
    _free(implicit);
    discard(copies);
  }

  inline proc const atSlot(slot: int) ref do return parts[partOfSlot(slot)].atSlot(slotInPart(slot));
  inline proc const elementAt(idx) ref do return parts[dom._instance.partFor(idx)].elementAt(idx);
  inline proc const valueAt(idx) const ref do return parts[dom._instance.partFor(idx)].valueAt(idx);
}

// The default layout of sparse domains: a sorted list of coordinates.

proc __sparseDomainType(const ref parent: _domainRecord) type {
  if parent.isAssociative() then compilerError("the parent of a sparse subdomain must be rectangular or sparse");
  return __withShape(_domainRecord(parent.rank, parent.idxType, parent.strides, _domainKind.sparseSubset,
                                   unmanaged _SparseDomain(parent.type)),
                     new _shape(parent._instance, new _shape()));
}

class _SparseDomain: _BaseDomain {
  type Parent;
  var parent: Parent;
  var indices: __ptr(_indexType(Parent.rank, Parent.idxType));
  var size: int;
  var slotCapacity: int;

  proc init(const ref parent) {
    this.Parent = parent.type;
    this.parent = parent._share();
    this.indices = _allocate(_indexType(parent.rank, parent.idxType), 4);
    this.size = 0;
    this.slotCapacity = 4;
  }

  proc deinit() {
    _free(indices);
  }

  proc kind param do return _domainKind.sparseSubset;
  proc rank param do return Parent.rank;
  proc idxType type do return Parent.idxType;
  proc strides param do return Parent.strides;

  proc clone() {
    const copy = new unmanaged _SparseDomain(parent);
    copy.grow(slotCapacity);
    _moveElements(copy.indices, indices, size);
    copy.size = size;
    return copy;
  }

  inline proc slotCount: int do return size;
  inline proc isFull(slot: int): bool do return true;
  inline proc indexAt(slot: int) const ref do return indices[slot];
  inline proc extents() do return (size,);
  inline proc chunk(slots) do return (__reinterpret(this, unmanaged _SparseDomain(Parent)), slots(0));

  proc indexAtEnd(slot: int) {
    if size == 0 then halt("an empty sparse domain has no first or last index");
    return indices[slot];
  }

  /* The first slot whose index is not before `idx`. */
  proc searchFor(idx): int {
    if size == 0 || indices[size - 1] < idx then return size;
    var low = 0, high = size - 1;
    while low < high {
      const middle = (low + high) >> 1;
      if indices[middle] < idx then low = middle + 1;
      else high = middle;
    }
    return low;
  }

  proc slotOf(idx: _indexType(Parent.rank, Parent.idxType)): int {
    const slot = searchFor(idx);
    return if slot < size && indices[slot] == idx then slot else -1;
  }

  inline proc contains(idx): bool do return slotOf(idx) >= 0;

  inline proc checkInParent(idx) {
    if __check("bounds") then
      if !parent.contains(idx) then haltOutsideParent(idx);
  }

  @noReturn
  proc haltOutsideParent(idx) {
    halt("Sparse domain/array index out of bounds: ", idx, " (expected to be within ", parent, ")");
  }

  proc grow(capacity: int) {
    indices = _reallocate(indices, capacity);
    slotCapacity = capacity;
    for array in attached() do array.growSlots(capacity);
  }

  proc add(idx: _indexType(Parent.rank, Parent.idxType)): int {
    checkInParent(idx);
    mutex.lock();
    const slot = searchFor(idx);
    const isNew = slot == size || indices[slot] != idx;
    if isNew {
      if size == slotCapacity then grow(2 * size);
      _moveElements(__offset(indices, slot + 1), __offset(indices, slot), size - slot);
      indices[slot] = idx;
      for array in attached() {
        array.shiftSlots(slot, slot + 1, size - slot);
        array.initializeSlot(slot);
      }
      size += 1;
    }
    mutex.unlock();
    return if isNew then 1 else 0;
  }

  /* Sorts a zero-based array of indices, and merges it in. */
  proc addAll(ref incoming): int {
    import Sort;
    for idx in incoming do checkInParent(idx);
    Sort.sort(incoming);
    mutex.lock();
    const capacity = size + incoming.size + 1;
    const merged = _allocate(_indexType(Parent.rank, Parent.idxType), capacity);
    const moves = _allocate(int, size + 1), fresh = _allocate(int, incoming.size + 1);
    var old = 0, count = 0, added = 0;
    for i in 0..incoming.size {
      const isPastEnd = i == incoming.size;
      while old < size && (isPastEnd || !(incoming[i] < indices[old])) {
        merged[count] = indices[old];
        moves[old] = count;
        old += 1;
        count += 1;
      }
      if !isPastEnd && (count == 0 || merged[count - 1] != incoming[i]) {
        merged[count] = incoming[i];
        fresh[added] = count;
        added += 1;
        count += 1;
      }
    }
    for array in attached() {
      array.rearrangeSlots(moves, size, capacity);
      for i in 0..<added do array.initializeSlot(fresh[i]);
    }
    _free(indices);
    _free(moves);
    _free(fresh);
    indices = merged;
    size = count;
    slotCapacity = capacity;
    mutex.unlock();
    return added;
  }

  proc remove(idx: _indexType(Parent.rank, Parent.idxType)): bool {
    mutex.lock();
    const slot = slotOf(idx);
    if slot >= 0 {
      size -= 1;
      _moveElements(__offset(indices, slot), __offset(indices, slot + 1), size - slot);
      for array in attached() {
        array.deinitializeSlot(slot);
        array.shiftSlots(slot + 1, slot, size - slot);
      }
    }
    mutex.unlock();
    return slot >= 0;
  }

  proc keepOnly(const ref other) {
    mutex.lock();
    var kept = 0;
    for slot in 0..<size {
      if other.contains(indices[slot]) {
        indices[kept] = indices[slot];
        for array in attached() do array.shiftSlots(slot, kept, 1);
        kept += 1;
      } else {
        for array in attached() do array.deinitializeSlot(slot);
      }
    }
    size = kept;
    mutex.unlock();
  }

  proc clear() {
    mutex.lock();
    for array in attached() do
      for slot in 0..<size do array.deinitializeSlot(slot);
    size = 0;
    mutex.unlock();
  }

  @noReturn
  proc haltZip() {
    halt("Sparse arrays can't be zippered with anything other than their domains and sibling arrays");
  }

  /* Whether a slot begins a line of output: each value of the first coordinate has its own. */
  proc startsRow(slot: int): bool {
    if rank == 1 then return slot == 0;
    else return slot == 0 || indices[slot](0) != indices[slot - 1](0);
  }

  proc writeTo(writer) throws {
    writer.writeLiteral("{");
    for slot in 0..<size {
      if rank > 1 && startsRow(slot) then writer.writeLiteral("\n");
      if rank > 1 || slot > 0 then writer.writeLiteral(" ");
      writer.write(indices[slot]);
    }
    writer.writeLiteral(if rank > 1 then "\n}\n" else "}");
  }
}

/* Gathers indices and adds them to a sparse domain in bulk: when full, on `commit`, and at its end. */
record _sparseIndexBuffer {
  type Domain;
  var target: Domain;
  var pending: [0..<0] _indexType(Domain.rank, Domain.idxType);
  var count: int;

  proc init(const ref target, capacity: int) {
    this.Domain = target.type;
    this.target = target._share();
    init this;
    __mutable(pending.domain) = 0..<__max(capacity, 1);
  }

  proc ref deinit() {
    commit();
  }

  proc ref add(idx: _indexType(Domain.rank, Domain.idxType)) {
    pending[count] = idx;
    count += 1;
    if count == pending.size then commit();
  }

  proc ref commit() {
    if count > 0 then _addIndices(target, pending[0..<count]);
    count = 0;
  }
}

proc ref domain.createIndexBuffer(size: int, dataSorted = false, isUnique = false) {
  if !isSparse() then compilerError("createIndexBuffer() is defined only on sparse domains");
  return new _sparseIndexBuffer(this, size);
}

/* The coordinates along dimension `d` of a sparse matrix's indices whose other coordinate is `other`. */
iter const domain.dimIter(param d: int, other: idxType): idxType {
  if !isSparse() || rank != 2 then compilerError("dimIter() is defined only on two-dimensional sparse domains");
  if d == 0 {
    for (row, column) in this do
      if column == other then yield row;
  } else {
    var slot = _instance.searchFor((other, dim(1).lowBound));
    while slot < size && _instance.indexAt(slot)(0) == other {
      yield _instance.indexAt(slot)(1);
      slot += 1;
    }
  }
}

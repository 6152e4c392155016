// The default layout of associative domains: a hash table of keys.

/* Changes always take the lock. Lookups take it only if `parSafe`. */
class _AssociativeDomain: _BaseDomain {
  type idxType;
  param parSafe: bool;
  var table: _hashTable(idxType, nothing);

  proc init(type idxType, param parSafe: bool) {
    this.idxType = idxType;
    this.parSafe = parSafe;
    this.table = new _hashTable(idxType, nothing);
  }

  proc kind param do return _domainKind.associative;
  proc rank param do return 1;
  proc strides param do return strideKind.one;

  proc clone() {
    const copy = new unmanaged _AssociativeDomain(idxType, parSafe);
    copy.table.copyFrom(table);
    return copy;
  }

  inline proc size: int do return table.size;
  inline proc slotCount: int do return table.capacity;
  inline proc slotCapacity: int do return table.capacity;
  inline proc isFull(slot: int): bool do return table.isFull(slot);
  inline proc indexAt(slot: int) const ref do return table.keys[slot];
  inline proc extents() do return (table.capacity,);
  inline proc chunk(slots) do return (__reinterpret(this, unmanaged _AssociativeDomain(idxType, parSafe)), slots(0));

  inline proc slotOf(const key: idxType): int {
    if parSafe then mutex.lock();
    const slot = table.find(key);
    if parSafe then mutex.unlock();
    return slot;
  }

  inline proc contains(const key: idxType): bool do return slotOf(key) >= 0;

  proc add(const key: idxType): int {
    mutex.lock();
    // The arrays must move with the keys, so the table may not resize itself.
    if table.isCrowded() && table.find(key) < 0 then rehash(table.capacityFor(size + size / 2 + 1));
    const (found, slot, hash) = table.findOrClaim(key);
    if !found {
      const update = _updating(this, arrays != nil);
      table.fill(slot, hash, key);
      for array in attached() do array.initializeSlot(slot);
    }
    mutex.unlock();
    return if found then 0 else 1;
  }

  proc addAll(ref keys): int {
    var added = 0;
    for key in keys do added += add(key);
    return added;
  }

  proc remove(const key: idxType): bool {
    mutex.lock();
    const slot = table.find(key);
    if slot >= 0 then removeAt(slot);
    mutex.unlock();
    return slot >= 0;
  }

  proc removeAt(slot: int) {
    const update = _updating(this, arrays != nil);
    for array in attached() do array.deinitializeSlot(slot);
    table.removeAt(slot);
  }

  proc keepOnly(const ref other) {
    for slot in table.slots() {
      // `other` may be this domain, whose lookups lock.
      if !other.contains(table.keys[slot]) {
        mutex.lock();
        removeAt(slot);
        mutex.unlock();
      }
    }
  }

  proc clear() {
    mutex.lock();
    const update = _updating(this, arrays != nil);
    for array in attached() do
      for slot in table.slots() do array.deinitializeSlot(slot);
    table.clear();
    mutex.unlock();
  }

  proc reserve(count: int) {
    const capacity = table.capacityFor(count);
    mutex.lock();
    if capacity > table.capacity then rehash(capacity);
    mutex.unlock();
  }

  proc rehash(capacity: int) {
    if arrays == nil {
      table.resize(capacity);
    } else {
      _requireRoom(this, (capacity,), ownBytes = __sizeOf(idxType) + 2 * __sizeOf(int));
      const update = _updating(this), oldCapacity = table.capacity;
      const moves = _allocate(int, oldCapacity + 1);
      table.resize(capacity, moves);
      for array in attached() do array.rearrangeSlots(moves, oldCapacity, capacity);
      _free(moves);
    }
  }

  @noReturn
  proc haltZip() {
    halt("zippered associative array does not match the iterated domain");
  }

  proc writeTo(writer) throws {
    writer.writeLiteral("{");
    var isFirst = true;
    for slot in table.slots() {
      if !isFirst then writer.writeLiteral(", ");
      isFirst = false;
      writer.write(table.keys[slot]);
    }
    writer.writeLiteral("}");
  }
}

proc _checkKeyType(type idxType) {
  if isDomainType(idxType) || isArrayType(idxType) then
    compilerError("an associative domain's indices cannot be of type '", idxType: string, "'");
}

proc _associativeDomainOf(keys) {
  type idxType = keys(0).type;
  _checkKeyType(idxType);
  const instance = new unmanaged _AssociativeDomain(idxType, false);
  for param i in 0..<keys.size {
    if keys(i).type != idxType && !__isCoercible(keys(i).type, idxType) then
      compilerError("Associative domain element ", i: string, " expected to be of type ", idxType: string,
                    " but is of type ", keys(i).type: string);
    instance.add(keys(i));
  }
  return new _domainRecord(instance);
}

/* `entries` alternates keys and values. Of two values for one key, the later is kept. */
proc __associativeLiteral(in entries...) {
  param count = entries.size / 2;
  type eltType = _valueType(entries(1).type);
  const keys = _associativeDomainOf(for param i in 0..<count do entries(2 * i));
  const instance = _newArrayInstance(eltType, keys._share(), _shapeOfValue(entries(1)));
  instance.allocateRaw();
  const elements = instance.elements();
  const isSet = _allocateZeroed(bool, keys._instance.slotCount);
  for param i in 0..<count {
    const slot = keys._instance.slotOf(entries(2 * i));
    if isSet[slot] then __deinit(elements[slot]);
    __moveInit(elements[slot], entries(2 * i + 1));
    isSet[slot] = true;
  }
  _free(isSet);
  return new _array(instance);
}

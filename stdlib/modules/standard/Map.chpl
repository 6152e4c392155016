// An unordered collection of values, each found by its key.

class KeyNotFoundError: Error {
  proc init() {}

  proc init(key) {
    super.init(_toText("key '", key, "' not found"));
  }
}

private proc isMap(type T) param do return __typeKind(T) == "record" && __isSubtype(T, map(?));

private proc checkCopyable(type T) {
  if !__isConstCopyable(T) then compilerError("cannot copy a value of type ", T: string, " out of a map");
}

// With `parSafe`, several tasks may call its methods at once. Iterating takes no lock.
// Adding a key may move the values, which ends the life of references to them.
record map {
  type keyType;
  type valType;
  param parSafe = false;

  var _table: _hashTable(keyType, valType);
  var _lock: _mutex;

  proc init(type keyType, type valType, param parSafe = false, resizeThreshold: real = 0.5,
            initialCapacity: int = 0) {
    if __isGeneric(keyType) then compilerError("map key type cannot currently be generic: ", keyType: string);
    if __isGeneric(valType) then compilerError("map value type cannot currently be generic: ", valType: string);
    this.keyType = keyType;
    this.valType = valType;
    this.parSafe = parSafe;
    init this;
    if initialCapacity > 0 then _table.reserve(initialCapacity);
  }

  proc init=(const ref other: map(?)) {
    this.keyType = other.keyType;
    this.valType = other.valType;
    this.parSafe = if __isGeneric(this.type) then other.parSafe else this.type.parSafe;
    init this;
    checkCopyable((keyType, valType));
    _table.copyFrom(other._table);
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  proc const _find(const ref k: keyType): int {
    this._enter();
    const slot = _table.find(k);
    this._leave();
    return slot;
  }

  inline proc const size: int {
    this._enter();
    const result = _table.size;
    this._leave();
    return result;
  }

  inline proc const isEmpty(): bool do return this.size == 0;
  inline proc const contains(const k: keyType): bool do return this._find(k) >= 0;

  proc ref clear() {
    this._enter();
    _table.clear();
    this._leave();
  }

  // Writing to a missing key adds it, with a default value.
  proc ref this(const k: keyType) ref where __isDefaultInitializable(valType) {
    this._enter();
    const (found, slot, hash) = _table.findOrClaim(k);
    if !found {
      var initial: valType;
      _table.fill(slot, hash, k, initial);
    }
    this._leave();
    return _table.values[slot];
  }

  proc ref this(const k: keyType) ref throws where !__isDefaultInitializable(valType) {
    const slot = this._find(k);
    if slot < 0 then throw new KeyNotFoundError(k);
    return _table.values[slot];
  }

  proc const this(const k: keyType) const ref throws {
    const slot = this._find(k);
    if slot < 0 then throw new KeyNotFoundError(k);
    return _table.values[slot];
  }

  // A copy of the key's value, or `sentinel` if the key is missing.
  proc const get(const k: keyType, const sentinel: valType): valType {
    checkCopyable(valType);
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then return sentinel;
    return _table.values[slot];
  }

  // Returns false, and does nothing, if the key is there already.
  proc ref add(in k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const (found, slot, hash) = _table.findOrClaim(k);
    if found then return false;
    _table.fill(slot, hash, k, v);
    return true;
  }

  // Returns false, and does nothing, if the key is missing.
  proc ref replace(const k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then return false;
    __deinit(_table.values[slot]);
    __moveInit(_table.values[slot], v);
    return true;
  }

  proc ref addOrReplace(in k: keyType, in v: valType) {
    this._enter();
    const (found, slot, hash) = _table.findOrClaim(k);
    if found then _table.removeAt(slot);
    _table.fill(slot, hash, k, v);
    this._leave();
  }

  // Returns whether the key was there.
  proc ref remove(const k: keyType): bool {
    this._enter();
    const slot = _table.find(k);
    if slot >= 0 then _table.removeAt(slot);
    this._leave();
    return slot >= 0;
  }

  proc ref getAndRemove(const k: keyType): valType {
    this._enter();
    const slot = _table.find(k);
    if slot < 0 then halt("map index ", k, " out of bounds");
    var value = __take(_table.values[slot]);
    __deinit(_table.keys[slot]);
    _table.vacate(slot);
    this._leave();
    return value;
  }

  // Calls `updater(key, value)` with the lock held, and returns its result.
  proc const update(const k: keyType, updater) throws {
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then throw new KeyNotFoundError(k);
    const ref key = _table.keys[slot];
    return updater(key, _table.values[slot]);
  }

  // Copies in the entries of `m`, which replace those with the same keys.
  proc ref extend(const ref m: map(?)) {
    checkCopyable((keyType, valType));
    for slot in m._table.slots() {
      const ref key = m._table.keys[slot];
      const ref value = m._table.values[slot];
      this.addOrReplace(key, value);
    }
  }

  iter const keys() const ref {
    for slot in _table.slots() do yield _table.keys[slot];
  }

  iter const keys(param tag: iterKind) const ref where tag == iterKind.standalone {
    for chunk in (0..<_table.capacity).these(iterKind.leader) {
      for slot in chunk(0) {
        if _table.isFull(slot) then yield _table.keys[slot];
      }
    }
  }

  iter const keys(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_table.size).these(tag) do yield followThis;
  }

  iter const keys(param tag: iterKind, followThis) const ref where tag == iterKind.follower {
    for slot in _slotsAt(_table, followThis) do yield _table.keys[slot];
  }

  @aliasing
  iter values() ref {
    for slot in _table.slots() do yield _table.values[slot];
  }

  @aliasing
  iter values(param tag: iterKind) ref where tag == iterKind.standalone {
    for chunk in (0..<_table.capacity).these(iterKind.leader) {
      for slot in chunk(0) {
        if _table.isFull(slot) then yield _table.values[slot];
      }
    }
  }

  iter const values(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_table.size).these(tag) do yield followThis;
  }

  @aliasing
  iter values(param tag: iterKind, followThis) ref where tag == iterKind.follower {
    for slot in _slotsAt(_table, followThis) do yield _table.values[slot];
  }

  // Yields a copy of each key and its value.
  iter const items() {
    checkCopyable((keyType, valType));
    for slot in _table.slots() {
      const ref key = _table.keys[slot];
      const ref value = _table.values[slot];
      yield (key, value);
    }
  }

  proc const toArray() {
    this._enter();
    defer this._leave();
    var entries: [0..<_table.size] (keyType, valType) = this.items();
    return entries;
  }

  proc const keysToArray() {
    checkCopyable(keyType);
    this._enter();
    defer this._leave();
    var copies: [0..<_table.size] keyType = for key in this.keys() do key;
    return copies;
  }

  proc const valuesToArray() {
    checkCopyable(valType);
    this._enter();
    defer this._leave();
    var copies: [0..<_table.size] valType = for value in this.values() do value;
    return copies;
  }

  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var isFirst = true;
    writer.writeLiteral("{");
    for slot in _table.slots() {
      if !isFirst then writer.writeLiteral(", ");
      isFirst = false;
      writer.write(_table.keys[slot]);
      writer.writeLiteral(": ");
      writer.write(_table.values[slot]);
    }
    writer.writeLiteral("}");
  }
}

operator =(ref lhs: map(?), const ref rhs: map(?)) where lhs._table.type == rhs._table.type {
  checkCopyable((lhs.keyType, lhs.valType));
  lhs._enter();
  lhs._table.copyFrom(rhs._table);
  lhs._leave();
}

operator :(const ref other: map(?), type t) where isMap(t) {
  var result: t = other;
  return result;
}

operator ==(const ref a: map(?), const ref b: map(?)): bool {
  if a.size != b.size then return false;
  for slot in a._table.slots() {
    const match = b._table.find(a._table.keys[slot]);
    if match < 0 || !_sameValue(a._table.values[slot], b._table.values[match]) then return false;
  }
  return true;
}

operator !=(const ref a: map(?), const ref b: map(?)): bool do return !(a == b);

// Older spellings.

@deprecated("'map.set' is deprecated; use 'map.replace'")
proc ref map.set(const k: this.keyType, in v: this.valType): bool do return this.replace(k, v);

@deprecated("'map.addOrSet' is deprecated; use 'map.addOrReplace'")
proc ref map.addOrSet(in k: this.keyType, in v: this.valType) do this.addOrReplace(k, v);

@deprecated("iterating over a map is deprecated; use 'map.keys'")
iter const map.these() const ref {
  for key in this.keys() do yield key;
}

private proc slotOrHalt(const ref m, const ref k): int {
  const slot = m._find(k);
  if slot < 0 then halt("map index ", k, " out of bounds");
  return slot;
}

@deprecated("'map.getValue' is deprecated; index the map")
proc const map.getValue(const k: this.keyType) {
  checkCopyable(this.valType);
  return _table.values[slotOrHalt(this, k)];
}

@deprecated("'map.getValue' is deprecated; use 'map.get'")
proc const map.getValue(const k: this.keyType, const sentinel: this.valType) do return this.get(k, sentinel);

@deprecated("'map.getBorrowed' is deprecated; index the map")
proc const map.getBorrowed(const k: this.keyType) do return _table.values[slotOrHalt(this, k)].borrow();

@deprecated("'map.getReference' is deprecated; index the map")
proc ref map.getReference(const k: this.keyType) ref do return _table.values[slotOrHalt(this, k)];

/* An unordered collection of values, each found by its key. */

private use _Containers;

/* What reading a missing key throws. */
class KeyNotFoundError: Error {
  /* An error with no message. */
  proc init() {}

  /* An error that names the key. */
  proc init(key) {
    super.init(_toText("key '", key, "' not found"));
  }
}

private proc isMap(type T) param do return __typeKind(T) == "record" && __isSubtype(T, map(?));

private proc checkCopyable(type T) do _checkCopyable(T, "map");

// A value with an address of its own, which does not change when a table is resized.
record _pinned {
  type T;
  var place: __ptr(T);

  proc init(type T, in value: T) {
    this.T = T;
    place = _allocate(T, 1);
    __moveInit(place[0], value);
  }

  proc init=(const ref other: _pinned(?)) {
    this.init(other.T, other.place[0]);
  }

  proc ref deinit() {
    __deinit(place[0]);
    _free(place);
  }
}

private proc storedType(type valType, param parSafe: bool) type {
  if parSafe then return _pinned(valType);
  else return valType;
}

/* A hash map. Adding a key may move the values, which ends the life of references to them.

   With `parSafe`, several tasks may call its methods at once, and values never move. Iterating takes no
   lock, nor does changing a value through a reference: tasks that share a key should use `update`. */
record map: serializable {
  /* The type of the keys. */
  type keyType;

  /* The type of the values. */
  type valType;

  /* Whether methods take a lock. */
  param parSafe = false;

  var _table: _hashTable(keyType, storedType(valType, parSafe));
  var _lock: _mutex;

  /* An empty map with room for `initialCapacity` keys. `resizeThreshold` is accepted and has no effect. */
  proc init(type keyType, type valType, param parSafe = false, resizeThreshold: real = 0.5,
            initialCapacity: int = 0) {
    _checkConcrete(keyType, "map key");
    _checkConcrete(valType, "map value");
    this.keyType = keyType;
    this.valType = valType;
    this.parSafe = parSafe;
    init this;
    if initialCapacity > 0 then _table.reserve(initialCapacity);
  }

  /* Copies the entries of a map. */
  proc init=(const ref other: map(?)) {
    this.keyType = if __fieldIsBound(this.type, 0) then this.type.keyType else other.keyType;
    this.valType = if __fieldIsBound(this.type, 1) then this.type.valType else other.valType;
    this.parSafe = if __fieldIsBound(this.type, 2) then this.type.parSafe else other.parSafe;
    init this;
    if keyType != other.keyType || valType != other.valType then
      compilerError("cannot initialize ", this.type: string, " from ", other.type: string, " due to ",
                    if keyType != other.keyType then "key" else "value", " type mismatch");
    this._copyFrom(other);
  }

  proc ref _copyFrom(const ref other) {
    checkCopyable((keyType, valType));
    if parSafe == other.parSafe {
      _table.copyFrom(other._table);
    } else {
      _table.clear();
      for slot in other._table.slots() do this._put(other._key(slot), other._value(slot));
    }
  }

  inline proc const _key(slot: int) const ref do return _table.keys[slot];

  inline proc const _value(slot: int) ref {
    if parSafe then return _table.values[slot].place[0];
    else return _table.values[slot];
  }

  inline proc ref _fill(slot: int, hash: uint, in k: keyType, in v: valType) {
    if parSafe then _table.fill(slot, hash, k, new _pinned(valType, v));
    else _table.fill(slot, hash, k, v);
  }

  proc ref _put(in k: keyType, in v: valType) {
    const (found, slot, hash) = _table.findOrClaim(k);
    if found then _replaceBits(this._value(slot), v);
    else this._fill(slot, hash, k, v);
  }

  proc const _valueOf(const ref k: keyType) ref throws {
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then throw new KeyNotFoundError(k);
    return this._value(slot);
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

  /* The number of keys. */
  inline proc const size: int {
    this._enter();
    const result = _table.size;
    this._leave();
    return result;
  }

  /* Whether there are no keys. */
  inline proc const isEmpty(): bool do return this.size == 0;

  /* Whether the key is there. */
  inline proc const contains(const k: keyType): bool do return this._find(k) >= 0;

  /* Removes every entry. */
  proc ref clear() {
    this._enter();
    _table.clear();
    this._leave();
  }

  /* The value of a key. Writing to a missing key adds it, with a default value. */
  proc ref this(const k: keyType) ref where __isDefaultInitializable(valType) {
    this._enter();
    defer this._leave();
    const (found, slot, hash) = _table.findOrClaim(k);
    if !found {
      var initial: valType;
      this._fill(slot, hash, k, initial);
    }
    return this._value(slot);
  }

  /* Where values have no default, writing to a missing key throws `KeyNotFoundError`. */
  proc ref this(const k: keyType) ref throws where !__isDefaultInitializable(valType) do return this._valueOf(k);

  /* Reading a missing key throws `KeyNotFoundError`. */
  proc const this(const k: keyType) const ref throws do return this._valueOf(k);

  /* A copy of the key's value, or `sentinel` if the key is missing. */
  proc const get(const k: keyType, const sentinel: valType): valType {
    checkCopyable(valType);
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then return sentinel;
    return this._value(slot);
  }

  /* Adds an entry. Returns false, and does nothing, if the key is there already. */
  proc ref add(in k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const (found, slot, hash) = _table.findOrClaim(k);
    if found then return false;
    this._fill(slot, hash, k, v);
    return true;
  }

  /* Gives a key a new value. Returns false, and does nothing, if the key is missing. */
  proc ref replace(const k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then return false;
    _replaceBits(this._value(slot), v);
    return true;
  }

  /* Gives a key a value, whether or not it has one. */
  proc ref addOrReplace(in k: keyType, in v: valType) {
    this._enter();
    this._put(k, v);
    this._leave();
  }

  /* Removes an entry, and returns whether the key was there. */
  proc ref remove(const k: keyType): bool {
    this._enter();
    const slot = _table.find(k);
    if slot >= 0 then _table.removeAt(slot);
    this._leave();
    return slot >= 0;
  }

  /* Removes an entry and returns its value. Halts if the key is missing. */
  proc ref getAndRemove(const k: keyType): valType {
    this._enter();
    const slot = _table.find(k);
    if slot < 0 then halt("map index ", k, " out of bounds");
    var value = __take(this._value(slot));
    if parSafe then _free(_table.values[slot].place);
    __deinit(_table.keys[slot]);
    _table.vacate(slot);
    this._leave();
    return value;
  }

  /* Calls `updater(key, value)` with the lock held, and returns its result. */
  proc const update(const k: keyType, updater) throws {
    this._enter();
    defer this._leave();
    const slot = _table.find(k);
    if slot < 0 then throw new KeyNotFoundError(k);
    if !__resolves(updater(this._key(slot), this._value(slot))) then
      compilerError("`map.update()` failed to resolve method ", updater.type: string, ".this() for arguments (",
                    keyType: string, ", ", valType: string, ")");
    return updater(this._key(slot), this._value(slot));
  }

  /* Copies in the entries of `m`, which replace those with the same keys. */
  proc ref extend(const ref m: map(?)) {
    checkCopyable((keyType, valType));
    for slot in m._table.slots() do this.addOrReplace(m._key(slot), m._value(slot));
  }

  /* Yields the keys, in no particular order. It also works in `forall` and `zip`. */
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

  /* Yields the values, in the order of `keys`. It also works in `forall` and `zip`. */
  @aliasing
  iter values() ref {
    for slot in _table.slots() do yield this._value(slot);
  }

  @aliasing
  iter values(param tag: iterKind) ref where tag == iterKind.standalone {
    for chunk in (0..<_table.capacity).these(iterKind.leader) {
      for slot in chunk(0) {
        if _table.isFull(slot) then yield this._value(slot);
      }
    }
  }

  iter const values(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_table.size).these(tag) do yield followThis;
  }

  @aliasing
  iter values(param tag: iterKind, followThis) ref where tag == iterKind.follower {
    for slot in _slotsAt(_table, followThis) do yield this._value(slot);
  }

  /* Yields a copy of each key and its value. */
  iter const items() {
    checkCopyable((keyType, valType));
    for slot in _table.slots() {
      const ref key = _table.keys[slot];
      const ref value = this._value(slot);
      yield (key, value);
    }
  }

  /* An array of copies of the entries, as pairs, indexed from zero. */
  proc const toArray() {
    this._enter();
    defer this._leave();
    var entries: [0..<_table.size] (keyType, valType) = this.items();
    return entries;
  }

  /* An array of copies of the keys. */
  proc const keysToArray() {
    checkCopyable(keyType);
    this._enter();
    defer this._leave();
    var copies: [0..<_table.size] keyType = for key in this.keys() do key;
    return copies;
  }

  /* An array of copies of the values. */
  proc const valuesToArray() {
    checkCopyable(valType);
    this._enter();
    defer this._leave();
    var copies: [0..<_table.size] valType = for value in this.values() do value;
    return copies;
  }

  /* Writes the map, by default as `{a: 1, b: 2}`. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var parts = serializer.startMap(writer, _table.size);
    for slot in _table.slots() {
      parts.writeKey(this._key(slot));
      parts.writeValue(this._value(slot));
    }
    parts.endMap();
  }

  /* Replaces the entries with those read. If reading fails, the map is unchanged. */
  proc ref deserialize(reader, ref deserializer) throws {
    var entries = map(keyType, valType, parSafe).deserializeFrom(reader, deserializer);
    this._enter();
    _swapBits(_table, entries._table);
    this._leave();
  }

  /* Reads a new map. */
  proc type deserializeFrom(reader, ref deserializer) throws {
    var result: this;
    var parts = deserializer.startMap(reader);
    while parts.hasMore() {
      var key = parts.readKey(result.keyType);
      result._put(key, parts.readValue(result.valType));
    }
    parts.endMap();
    return result;
  }

  /* A hash code that does not depend on the order of the entries. */
  proc const hash(): uint {
    var code: uint;
    for slot in _table.slots() do code += _hash((_hash(this._key(slot)), _hash(this._value(slot))));
    return code;
  }
}

/* Replaces the entries with copies of another map's. */
operator =(ref lhs: map(?), const ref rhs: map(?)) where lhs.keyType == rhs.keyType && lhs.valType == rhs.valType {
  lhs._enter();
  lhs._copyFrom(rhs);
  lhs._leave();
}

/* Copies a map to one that differs at most in `parSafe`. */
operator :(const ref other: map(?), type t) where isMap(t) {
  var result: t = other;
  return result;
}

/* Whether the maps have the same keys, with equal values. */
operator ==(const ref a: map(?), const ref b: map(?)): bool {
  if a.size != b.size then return false;
  for slot in a._table.slots() {
    const match = b._table.find(a._table.keys[slot]);
    if match < 0 || !_sameValue(a._value(slot), b._value(match)) then return false;
  }
  return true;
}

/* Whether the maps differ. */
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

iter const map.these(param tag: iterKind) const ref where tag == iterKind.standalone {
  for key in this.keys(tag) do yield key;
}

private proc slotOrHalt(const ref m, const ref k): int {
  const slot = m._find(k);
  if slot < 0 then halt("map index ", k, " out of bounds");
  return slot;
}

@deprecated("'map.getValue' is deprecated; index the map")
proc const map.getValue(const k: this.keyType) {
  checkCopyable(this.valType);
  return this._value(slotOrHalt(this, k));
}

@deprecated("'map.getValue' is deprecated; use 'map.get'")
proc const map.getValue(const k: this.keyType, const sentinel: this.valType) do return this.get(k, sentinel);

@deprecated("'map.getBorrowed' is deprecated; index the map")
proc const map.getBorrowed(const k: this.keyType) do return this._value(slotOrHalt(this, k)).borrow();

@deprecated("'map.getReference' is deprecated; index the map")
proc ref map.getReference(const k: this.keyType) ref do return this._value(slotOrHalt(this, k));

// The entries of `a` whose keys are in `b`, or those whose keys are not.
private proc filtered(const ref a, const ref b, present: bool) {
  var result = new map(a.keyType, a.valType, a.parSafe || b.parSafe);
  for slot in a._table.slots() {
    if b.contains(a._key(slot)) == present then result._put(a._key(slot), a._value(slot));
  }
  return result;
}

private proc united(const ref a, const ref b) {
  var result = filtered(b, a, false);
  result.extend(a);
  return result;
}

private proc unshared(const ref a, const ref b) do return united(filtered(a, b, false), filtered(b, a, false));

@deprecated("operators on maps are deprecated; use 'map.extend'")
operator |(const ref a: map(?), const ref b: map(?)) do return united(a, b);

@deprecated("operators on maps are deprecated; use 'map.extend'")
operator |=(ref a: map(?), const ref b: map(?)) do a = united(a, b);

@deprecated("operators on maps are deprecated; use 'map.extend'")
operator +(const ref a: map(?), const ref b: map(?)) do return united(a, b);

@deprecated("operators on maps are deprecated; use 'map.extend'")
operator +=(ref a: map(?), const ref b: map(?)) do a = united(a, b);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator &(const ref a: map(?), const ref b: map(?)) do return filtered(a, b, true);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator &=(ref a: map(?), const ref b: map(?)) do a = filtered(a, b, true);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator -(const ref a: map(?), const ref b: map(?)) do return filtered(a, b, false);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator -=(ref a: map(?), const ref b: map(?)) do a = filtered(a, b, false);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator ^(const ref a: map(?), const ref b: map(?)) do return unshared(a, b);

@deprecated("operators on maps are deprecated; use 'map.remove'")
operator ^=(ref a: map(?), const ref b: map(?)) do a = unshared(a, b);

@deprecated("'map.update(otherMap)' is deprecated; use 'map.extend'")
proc ref map.update(const ref m: map(?)) do this.extend(m);

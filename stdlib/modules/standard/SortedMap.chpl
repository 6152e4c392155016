/* A map that keeps its keys in order. Adding, finding and removing take logarithmic time. */

private use _Containers, _Tree;
public use Sort only defaultComparator, reverseComparator;

/* A map ordered by a comparator of any kind that `Sort` accepts. A reference to a value is valid until its
   key is removed. With `parSafe`, several tasks may call its methods at once; iterating takes no lock. */
record sortedMap: writeSerializable {
  /* The type of the keys. */
  type keyType;

  /* The type of the values. */
  type valType;

  /* Whether methods take a lock. */
  param parSafe = false;

  /* What orders the keys. */
  var comparator: record;

  var _entries: _tree(keyType, valType);
  var _lock: _mutex;

  /* An empty map. */
  proc init(type keyType, type valType, param parSafe = false, comparator: record = new defaultComparator()) {
    _checkConcrete(keyType, "sortedMap key");
    _checkConcrete(valType, "sortedMap value");
    this.keyType = keyType;
    this.valType = valType;
    this.parSafe = parSafe;
    this.comparator = comparator;
  }

  /* Copies the entries and the comparator of another sorted map. */
  proc init=(const ref other: sortedMap(?)) {
    _checkCopyable((other.keyType, other.valType), "sortedMap");
    this.keyType = other.keyType;
    this.valType = other.valType;
    this.parSafe = if __fieldIsBound(this.type, 2) then this.type.parSafe else other.parSafe;
    this.comparator = other.comparator;
    this._entries = other._entries;
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  proc const _nodeOrHalt(const ref k: keyType) {
    const node = _entries.find(k, comparator);
    if node == nil then halt("sortedMap index ", k, " out of bounds");
    return node;
  }

  proc const _valueOf(const ref k: keyType) ref {
    this._enter();
    defer this._leave();
    return this._nodeOrHalt(k)!.value;
  }

  /* The number of keys. */
  proc const size: int {
    this._enter();
    defer this._leave();
    return _entries.size;
  }

  /* Whether there are no keys. */
  proc const isEmpty(): bool do return this.size == 0;

  /* Whether the key is there. */
  proc const contains(const k: keyType): bool {
    this._enter();
    defer this._leave();
    return _entries.find(k, comparator) != nil;
  }

  /* Removes every entry. */
  proc ref clear() {
    this._enter();
    _entries.clear();
    this._leave();
  }

  /* The value of a key. Writing to a missing key adds it, with a default value. */
  proc ref this(const k: keyType) ref where __isDefaultInitializable(valType) {
    this._enter();
    defer this._leave();
    var (node, parent, side) = _entries.locate(k, comparator);
    if node == nil {
      var initial: valType;
      node = _entries.insert(parent, side, k, initial);
    }
    return node!.value;
  }

  /* Where values have no default, writing to a missing key halts. */
  proc ref this(const k: keyType) ref where !__isDefaultInitializable(valType) do return this._valueOf(k);

  /* Reading a missing key halts. */
  proc const this(const k: keyType) const ref do return this._valueOf(k);

  /* A borrow of the key's object. Halts if the key is missing. */
  proc const getBorrowed(const k: keyType) where isClassType(valType) do return this._valueOf(k).borrow();

  /* A reference to the key's value. Halts if the key is missing. */
  proc ref getReference(const k: keyType) ref do return this._valueOf(k);

  /* A copy of the key's value. Halts if the key is missing. */
  proc const getValue(const k: keyType): valType {
    _checkCopyable(valType, "sortedMap");
    this._enter();
    defer this._leave();
    return this._nodeOrHalt(k)!.value;
  }

  /* Removes an entry and returns its value. Halts if the key is missing. */
  proc ref getAndRemove(const k: keyType): valType {
    this._enter();
    defer this._leave();
    return _entries.extract(this._nodeOrHalt(k));
  }

  /* Adds an entry. Returns false, and does nothing, if the key is there already. */
  proc ref add(in k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const (node, parent, side) = _entries.locate(k, comparator);
    if node != nil then return false;
    _entries.insert(parent, side, k, v);
    return true;
  }

  /* Gives a key a new value. Returns false, and does nothing, if the key is missing. */
  proc ref set(const k: keyType, in v: valType): bool {
    this._enter();
    defer this._leave();
    const node = _entries.find(k, comparator);
    if node == nil then return false;
    _replaceBits(node!.value, v);
    return true;
  }

  /* Gives a key a value, whether or not it has one. */
  proc ref addOrReplace(in k: keyType, in v: valType) {
    this._enter();
    defer this._leave();
    const (node, parent, side) = _entries.locate(k, comparator);
    if node != nil then _replaceBits(node!.value, v);
    else _entries.insert(parent, side, k, v);
  }

  /* Removes an entry, and returns whether the key was there. */
  proc ref remove(const k: keyType): bool {
    this._enter();
    defer this._leave();
    return _entries.remove(k, comparator);
  }

  /* Copies in the entries of `other`, which replace those with the same keys. */
  proc ref update(const ref other: sortedMap(?)) {
    _checkCopyable((keyType, valType), "sortedMap");
    for node in other._entries.nodes() do this.addOrReplace(node.key, node.value);
  }

  /* Yields the keys in order. */
  iter const these() const ref {
    for node in _entries.nodes() do yield node.key;
  }

  /* Yields the keys in order. */
  iter const keys() const ref {
    for node in _entries.nodes() do yield node.key;
  }

  /* Yields the values, in the order of their keys. */
  @aliasing
  iter values() ref {
    for node in _entries.nodes() do yield node.value;
  }

  /* Yields a copy of each key and its value, in order. */
  iter const items() {
    _checkCopyable((keyType, valType), "sortedMap");
    for node in _entries.nodes() do yield (node.key, node.value);
  }

  /* An array of copies of the entries, as pairs, in order and indexed from zero. */
  proc const toArray() {
    this._enter();
    defer this._leave();
    var entries: [0..<_entries.size] (keyType, valType) = this.items();
    return entries;
  }

  /* An array of copies of the keys, in order. */
  proc const keysToArray() {
    _checkCopyable(keyType, "sortedMap");
    this._enter();
    defer this._leave();
    var copies: [0..<_entries.size] keyType = for key in this.keys() do key;
    return copies;
  }

  /* An array of copies of the values, in the order of their keys. */
  proc const valuesToArray() {
    _checkCopyable(valType, "sortedMap");
    this._enter();
    defer this._leave();
    var copies: [0..<_entries.size] valType = for value in this.values() do value;
    return copies;
  }

  /* Writes the map, by default as `{a: 1, b: 2}`. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var parts = serializer.startMap(writer, _entries.size);
    for node in _entries.nodes() {
      parts.writeKey(node.key);
      parts.writeValue(node.value);
    }
    parts.endMap();
  }
}

/* Replaces the entries with copies of another map's. The left side keeps its own comparator. */
operator =(ref lhs: sortedMap(?), const ref rhs: sortedMap(?)) {
  var copy = new sortedMap(lhs.keyType, lhs.valType, false, lhs.comparator);
  copy.update(rhs);
  lhs._enter();
  _swapBits(lhs._entries, copy._entries);
  lhs._leave();
}

/* Copies a sorted map to one that differs at most in `parSafe`. */
operator :(const ref other: sortedMap(?), type t: sortedMap(?)) {
  var result: t = other;
  return result;
}

/* Whether the maps have the same keys, with equal values. */
operator ==(const ref a: sortedMap(?), const ref b: sortedMap(?)): bool {
  if a.size != b.size then return false;
  for node in a._entries.nodes() {
    const match = b._entries.find(node.key, b.comparator);
    if match == nil || !_sameValue(node.value, match!.value) then return false;
  }
  return true;
}

/* Whether the maps differ. */
operator !=(const ref a: sortedMap(?), const ref b: sortedMap(?)): bool do return !(a == b);

/* Copies in the entries of `b` whose keys are missing. */
operator |=(ref a: sortedMap(?), const ref b: sortedMap(?)) {
  for node in b._entries.nodes() do a.add(node.key, node.value);
}

/* The same as `|=`. */
operator +=(ref a: sortedMap(?), const ref b: sortedMap(?)) {
  a |= b;
}

/* Keeps only the entries whose keys are in `b`. */
operator &=(ref a: sortedMap(?), const ref b: sortedMap(?)) {
  for key in a.keys() {
    if !b.contains(key) then a.remove(key);
  }
}

/* Removes the keys of `b`. */
operator -=(ref a: sortedMap(?), const ref b: sortedMap(?)) {
  for key in b.keys() do a.remove(key);
}

/* Removes the keys of `b` that are there, and adds its other entries. */
operator ^=(ref a: sortedMap(?), const ref b: sortedMap(?)) {
  for node in b._entries.nodes() {
    if !a.remove(node.key) then a.add(node.key, node.value);
  }
}

/* The entries of both maps, with the values of `a` for keys in both. */
operator |(const ref a: sortedMap(?), const ref b: sortedMap(?)) {
  var result = a;
  result |= b;
  return result;
}

/* The same as `|`. */
operator +(const ref a: sortedMap(?), const ref b: sortedMap(?)) do return a | b;

/* The entries of `a` whose keys are not in `b`. */
operator -(const ref a: sortedMap(?), const ref b: sortedMap(?)) {
  var result = a;
  result -= b;
  return result;
}

/* The entries of `a` whose keys are in `b`. */
operator &(const ref a: sortedMap(?), const ref b: sortedMap(?)) {
  var result = a;
  result &= b;
  return result;
}

/* The entries whose keys are in just one of the maps. */
operator ^(const ref a: sortedMap(?), const ref b: sortedMap(?)) {
  var result = a;
  result ^= b;
  return result;
}

// Older spellings.

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc sortedMap.init(type keyType, type valType, param parSafe = false, type comparator) {
  this.init(keyType, valType, parSafe, new comparator());
}

@deprecated("'sortedMap.addOrSet' is deprecated; use 'sortedMap.addOrReplace'")
proc ref sortedMap.addOrSet(in k: this.keyType, in v: this.valType) do this.addOrReplace(k, v);

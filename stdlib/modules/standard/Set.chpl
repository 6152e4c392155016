/* An unordered collection of distinct elements. */

private use _Containers;

private proc isSet(type T) param do return __typeKind(T) == "record" && __isSubtype(T, set(?));

private proc checkCopyable(type T) do _checkCopyable(T, "set");

/* What `set.getAndRemove` throws when the set has no such element. */
class ElementNotFoundError: Error {
  /* An error that names the element. */
  proc init(element) {
    super.init(_toText("element '", element, "' not found"));
  }
}

/* A hash set. With `parSafe`, several tasks may call its methods at once; iterating takes no lock. */
record set: serializable {
  /* The type of the elements. */
  type eltType;

  /* Whether methods take a lock. */
  param parSafe = false;

  var _table: _hashTable(eltType, nothing);
  var _lock: _mutex;

  /* An empty set with room for `initialCapacity` elements. `resizeThreshold` is accepted and has no effect. */
  proc init(type eltType, param parSafe = false, resizeThreshold: real = 0.5, initialCapacity: int = 0) {
    _checkConcrete(eltType, "set element");
    this.eltType = eltType;
    this.parSafe = parSafe;
    init this;
    if initialCapacity > 0 then _table.reserve(initialCapacity);
  }

  /* A set of the elements of anything iterable. */
  proc init(type eltType, iterable, param parSafe = false, resizeThreshold: real = 0.5, initialCapacity: int = 0)
  where __resolves(__yieldType(iterable)) {
    this.init(eltType, parSafe, resizeThreshold, initialCapacity);
    for element in iterable do this._add(element);
  }

  /* Copies the elements of a set, or of anything else iterable. */
  proc init=(other) {
    this.eltType = if __fieldIsBound(this.type, 0) then this.type.eltType else __yieldType(other);
    this.parSafe = if __fieldIsBound(this.type, 1) then this.type.parSafe else false;
    init this;
    if __typeKind(other.type) != "iterator" then checkCopyable(eltType);
    if isSet(other.type) {
      if other.eltType != eltType then
        compilerError("cannot initialize ", this.type: string, " from ", other.type: string,
                      " due to element type mismatch");
      _table.copyFrom(other._table);
    } else {
      for element in other do this._add(element);
    }
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  proc ref _add(in element: eltType) {
    const (found, slot, hash) = _table.findOrClaim(element);
    if found then return;
    _table.fill(slot, hash, element);
  }

  /* Adds the element, unless an equal one is there. */
  proc ref add(in element: eltType) {
    this._enter();
    this._add(element);
    this._leave();
  }

  /* Whether an equal element is there. */
  proc const contains(const element: eltType): bool {
    this._enter();
    const found = _table.find(element) >= 0;
    this._leave();
    return found;
  }

  /* Removes an element, and returns whether it was there. */
  proc ref remove(const element: eltType): bool {
    this._enter();
    const slot = _table.find(element);
    if slot >= 0 then _table.removeAt(slot);
    this._leave();
    return slot >= 0;
  }

  /* Removes the stored element that equals `element`, and returns it.
     Throws `ElementNotFoundError` if there is none. */
  proc ref getAndRemove(const element: eltType): eltType throws {
    this._enter();
    defer this._leave();
    const slot = _table.find(element);
    if slot < 0 then throw new ElementNotFoundError(element);
    _table.vacate(slot);
    return __take(_table.keys[slot]);
  }

  /* Removes every element. */
  proc ref clear() {
    this._enter();
    _table.clear();
    this._leave();
  }

  /* The number of elements. */
  inline proc const size: int {
    this._enter();
    const result = _table.size;
    this._leave();
    return result;
  }

  /* Whether there are no elements. */
  inline proc const isEmpty(): bool do return this.size == 0;

  /* Whether the sets have no element in common. */
  proc const isDisjoint(const ref other: set(?)): bool {
    for element in other {
      if this.contains(element) then return false;
    }
    return true;
  }

  /* An array of copies of the elements, indexed from zero. */
  proc const toArray() {
    checkCopyable(eltType);
    this._enter();
    defer this._leave();
    var elements: [0..<_table.size] eltType = this.these();
    return elements;
  }

  /* Yields the elements, in no particular order. It also works in `forall` and `zip`. */
  iter const these() const ref {
    for slot in _table.slots() do yield _table.keys[slot];
  }

  iter const these(param tag: iterKind) const ref where tag == iterKind.standalone {
    for chunk in (0..<_table.capacity).these(iterKind.leader) {
      for slot in chunk(0) {
        if _table.isFull(slot) then yield _table.keys[slot];
      }
    }
  }

  iter const these(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_table.size).these(tag) do yield followThis;
  }

  iter const these(param tag: iterKind, followThis) const ref where tag == iterKind.follower {
    for slot in _slotsAt(_table, followThis) do yield _table.keys[slot];
  }

  /* A hash code that does not depend on the order of the elements. */
  proc const hash(): uint {
    var code: uint;
    for element in this do code += _hash(element);
    return code;
  }

  /* Writes the set, by default as `{1, 2, 3}`. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    param usesBraces = serializer.type == defaultSerializer;
    var parts = if usesBraces then serializer.startMap(writer, _table.size)
                else serializer.startList(writer, _table.size);
    for element in this do parts.writeElement(element);
    if usesBraces then parts.endMap();
    else parts.endList();
  }

  /* Replaces the elements with those read. If reading fails, the set is unchanged. */
  proc ref deserialize(reader, ref deserializer) throws {
    var elements = set(eltType, parSafe).deserializeFrom(reader, deserializer);
    this._enter();
    _swapBits(_table, elements._table);
    this._leave();
  }

  /* Reads a new set. */
  proc type deserializeFrom(reader, ref deserializer) throws {
    param usesBraces = deserializer.type == defaultDeserializer;
    var result: this;
    var parts = if usesBraces then deserializer.startMap(reader) else deserializer.startList(reader);
    while parts.hasMore() do result._add(parts.readElement(result.eltType));
    if usesBraces then parts.endMap();
    else parts.endList();
    return result;
  }
}

/* Replaces the elements with copies of another set's. */
operator =(ref lhs: set(?), const ref rhs: set(?)) where lhs.eltType == rhs.eltType {
  checkCopyable(lhs.eltType);
  lhs._enter();
  lhs._table.copyFrom(rhs._table);
  lhs._leave();
}

/* Makes a set of the elements of anything iterable. */
operator :(other, type t) where isSet(t) {
  var result: t = other;
  return result;
}

// A result is parSafe if either operand is.
private proc emptyLike(const ref a, const ref b) {
  if a.eltType != b.eltType then compilerError("the sets' element types differ");
  return new set(a.eltType, a.parSafe || b.parSafe);
}

// Adds the elements of `source` whose presence in `filter` is as given.
private proc addFiltered(ref result, const ref source, const ref filter, present: bool) {
  for element in source {
    if filter.contains(element) == present then result._add(element);
  }
}

/* The union. A result is `parSafe` if either operand is. */
operator |(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  result = a;
  addFiltered(result, b, a, false);
  return result;
}

/* The union. */
operator +(const ref a: set(?), const ref b: set(?)) do return a | b;

/* The elements of `a` that are not in `b`. */
operator -(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, false);
  return result;
}

/* The intersection. */
operator &(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, true);
  return result;
}

/* The elements that are in just one of the sets. */
operator ^(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, false);
  addFiltered(result, b, a, false);
  return result;
}

/* Adds the elements of `rhs`. */
operator |=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs do lhs.add(element);
}

/* Adds the elements of `rhs`. */
operator +=(ref lhs: set(?), const ref rhs: set(?)) {
  lhs |= rhs;
}

/* Removes the elements of `rhs`. */
operator -=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs do lhs.remove(element);
}

/* Keeps only the elements that are in `rhs`. */
operator &=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in lhs {
    if !rhs.contains(element) then lhs.remove(element);
  }
}

/* Removes the elements of `rhs` that are there, and adds the others. */
operator ^=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs {
    if !lhs.remove(element) then lhs.add(element);
  }
}

/* Whether `a` is a subset of `b`. */
operator <=(const ref a: set(?), const ref b: set(?)): bool {
  if a.size > b.size then return false;
  for element in a {
    if !b.contains(element) then return false;
  }
  return true;
}

/* Whether `a` is a proper subset of `b`. */
operator <(const ref a: set(?), const ref b: set(?)): bool do return a.size < b.size && a <= b;

/* Whether `a` is a superset of `b`. */
operator >=(const ref a: set(?), const ref b: set(?)): bool do return b <= a;

/* Whether `a` is a proper superset of `b`. */
operator >(const ref a: set(?), const ref b: set(?)): bool do return b < a;

/* Whether the sets have the same elements. */
operator ==(const ref a: set(?), const ref b: set(?)): bool do return a.size == b.size && a <= b;

/* Whether the sets differ. */
operator !=(const ref a: set(?), const ref b: set(?)): bool do return !(a == b);

// Older spellings.

@deprecated("'set.isIntersecting' is deprecated; use '!set.isDisjoint'")
proc const set.isIntersecting(const ref other: set(?)): bool do return !this.isDisjoint(other);

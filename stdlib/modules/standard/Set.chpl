// An unordered collection of distinct elements.

private proc isSet(type T) param do return __typeKind(T) == "record" && __isSubtype(T, set(?));

// With `parSafe`, several tasks may call its methods at once. Iterating takes no lock.
record set {
  type eltType;
  param parSafe = false;

  var _table: _hashTable(eltType, nothing);
  var _lock: _mutex;

  proc init(type eltType, param parSafe = false, resizeThreshold: real = 0.5, initialCapacity: int = 0) {
    if __isGeneric(eltType) then compilerError("set element type cannot currently be generic: ", eltType: string);
    if isOwnedClassType(eltType) then compilerError("Sets do not support owned class types");
    this.eltType = eltType;
    this.parSafe = parSafe;
    init this;
    if initialCapacity > 0 then _table.reserve(initialCapacity);
  }

  proc init(type eltType, iterable, param parSafe = false, resizeThreshold: real = 0.5, initialCapacity: int = 0)
  where __resolves(__yieldType(iterable)) {
    this.init(eltType, parSafe, resizeThreshold, initialCapacity);
    for element in iterable do this._add(element);
  }

  proc init=(other) {
    this.eltType = if __isGeneric(this.type) then __yieldType(other) else this.type.eltType;
    this.parSafe = if __isGeneric(this.type) then false else this.type.parSafe;
    init this;
    if isSet(other.type) && __yieldType(other) == eltType {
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

  // Adds the element, unless an equal one is there.
  proc ref add(in element: eltType) {
    this._enter();
    this._add(element);
    this._leave();
  }

  proc const contains(const element: eltType): bool {
    this._enter();
    const found = _table.find(element) >= 0;
    this._leave();
    return found;
  }

  // Returns whether the element was there.
  proc ref remove(const element: eltType): bool {
    this._enter();
    const slot = _table.find(element);
    if slot >= 0 then _table.removeAt(slot);
    this._leave();
    return slot >= 0;
  }

  proc ref clear() {
    this._enter();
    _table.clear();
    this._leave();
  }

  inline proc const size: int {
    this._enter();
    const result = _table.size;
    this._leave();
    return result;
  }

  inline proc const isEmpty(): bool do return this.size == 0;

  proc const isDisjoint(const ref other: set(?)): bool {
    for element in other {
      if this.contains(element) then return false;
    }
    return true;
  }

  @deprecated("'set.isIntersecting' is deprecated; use '!set.isDisjoint'")
  proc const isIntersecting(const ref other: set(?)): bool do return !this.isDisjoint(other);

  proc const toArray() {
    this._enter();
    defer this._leave();
    var elements: [0..<_table.size] eltType = this.these();
    return elements;
  }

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

  // Equal sets may hold their elements in different orders.
  proc const hash(): uint {
    var code: uint;
    for element in this do code += _hash(element);
    return code;
  }

  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var isFirst = true;
    writer.writeLiteral("{");
    for element in this {
      if !isFirst then writer.writeLiteral(", ");
      isFirst = false;
      writer.write(element);
    }
    writer.writeLiteral("}");
  }
}

operator =(ref lhs: set(?), const ref rhs: set(?)) where lhs.eltType == rhs.eltType {
  lhs._enter();
  lhs._table.copyFrom(rhs._table);
  lhs._leave();
}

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

operator |(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  result = a;
  addFiltered(result, b, a, false);
  return result;
}

operator +(const ref a: set(?), const ref b: set(?)) do return a | b;

operator -(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, false);
  return result;
}

operator &(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, true);
  return result;
}

operator ^(const ref a: set(?), const ref b: set(?)) {
  var result = emptyLike(a, b);
  addFiltered(result, a, b, false);
  addFiltered(result, b, a, false);
  return result;
}

operator |=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs do lhs.add(element);
}

operator +=(ref lhs: set(?), const ref rhs: set(?)) {
  lhs |= rhs;
}

operator -=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs do lhs.remove(element);
}

operator &=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in lhs {
    if !rhs.contains(element) then lhs.remove(element);
  }
}

operator ^=(ref lhs: set(?), const ref rhs: set(?)) {
  for element in rhs {
    if !lhs.remove(element) then lhs.add(element);
  }
}

// Sets are ordered by inclusion.
operator <=(const ref a: set(?), const ref b: set(?)): bool {
  if a.size > b.size then return false;
  for element in a {
    if !b.contains(element) then return false;
  }
  return true;
}

operator <(const ref a: set(?), const ref b: set(?)): bool do return a.size < b.size && a <= b;
operator >=(const ref a: set(?), const ref b: set(?)): bool do return b <= a;
operator >(const ref a: set(?), const ref b: set(?)): bool do return b < a;
operator ==(const ref a: set(?), const ref b: set(?)): bool do return a.size == b.size && a <= b;
operator !=(const ref a: set(?), const ref b: set(?)): bool do return !(a == b);

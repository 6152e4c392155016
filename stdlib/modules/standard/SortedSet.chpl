/* A set that keeps its elements in order. Adding, finding and removing take logarithmic time. */

private use _Containers, _Tree;
public use Sort only defaultComparator, reverseComparator;

/* A set ordered by a comparator of any kind that `Sort` accepts. With `parSafe`, several tasks may call
   its methods at once; iterating takes no lock. */
record sortedSet: writeSerializable {
  /* The type of the elements. */
  type eltType;

  /* Whether methods take a lock. */
  param parSafe = false;

  /* What orders the elements. */
  var comparator: record;

  var _entries: _tree(eltType, nothing);
  var _lock: _mutex;

  /* An empty set. */
  proc init(type eltType, param parSafe = false, comparator: record = new defaultComparator()) {
    _checkConcrete(eltType, "sortedSet element");
    this.eltType = eltType;
    this.parSafe = parSafe;
    this.comparator = comparator;
  }

  /* A set of the elements of anything iterable. */
  proc init(type eltType, iterable, param parSafe = false, comparator: record = new defaultComparator())
  where __resolves(__yieldType(iterable)) {
    this.init(eltType, parSafe, comparator);
    for element in iterable do this.add(element);
  }

  /* Copies the elements and the comparator of another sorted set. */
  proc init=(const ref other: sortedSet(?)) {
    _checkCopyable(other.eltType, "sortedSet");
    this.eltType = other.eltType;
    this.parSafe = if __fieldIsBound(this.type, 1) then this.type.parSafe else other.parSafe;
    this.comparator = other.comparator;
    this._entries = other._entries;
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  /* The number of elements. */
  proc const size: int {
    this._enter();
    defer this._leave();
    return _entries.size;
  }

  /* Whether there are no elements. */
  proc const isEmpty(): bool do return this.size == 0;

  /* Adds the element, unless one that compares level with it is there. */
  proc ref add(in x: eltType) {
    this._enter();
    defer this._leave();
    const (node, parent, side) = _entries.locate(x, comparator);
    if node != nil then return;
    _entries.insert(parent, side, x, none);
  }

  /* Whether the element is there. */
  proc const contains(const x: eltType): bool {
    this._enter();
    defer this._leave();
    return _entries.find(x, comparator) != nil;
  }

  /* Removes an element, and returns whether it was there. */
  proc ref remove(const x: eltType): bool {
    this._enter();
    defer this._leave();
    return _entries.remove(x, comparator);
  }

  /* Removes every element. */
  proc ref clear() {
    this._enter();
    _entries.clear();
    this._leave();
  }

  proc const _answer(node): (bool, eltType) {
    _checkCopyable(eltType, "sortedSet");
    if !__isDefaultInitializable(eltType) then
      compilerError("this search needs an element type with a default value, not ", eltType: string);
    var absent: eltType;
    if node == nil then return (false, absent);
    return (true, node!.key);
  }

  proc const _neighbour(const ref e: eltType, param above: bool, param orEqual: bool) {
    this._enter();
    defer this._leave();
    return this._answer(_entries.neighbour(e, comparator, above, orEqual));
  }

  /* Whether some element is not below `e`, and the first such. */
  proc const lowerBound(const e: eltType): (bool, eltType) do return this._neighbour(e, above=true, orEqual=true);

  /* Whether some element is above `e`, and the first such. */
  proc const upperBound(const e: eltType): (bool, eltType) do return this._neighbour(e, above=true, orEqual=false);

  /* Whether some element is below `e`, and the last such. */
  proc const predecessor(const e: eltType): (bool, eltType) do return this._neighbour(e, above=false, orEqual=false);

  /* Whether some element is above `e`, and the first such. */
  proc const successor(const e: eltType): (bool, eltType) do return this.upperBound(e);

  /* Whether there is a `k`th element, counting from one, and that element. */
  proc const kth(k: int): (bool, eltType) {
    this._enter();
    defer this._leave();
    return this._answer(_entries.atRank(k - 1));
  }

  /* Whether the sets have no element in common. */
  proc const isDisjoint(const ref other: sortedSet(?)): bool {
    for element in other {
      if this.contains(element) then return false;
    }
    return true;
  }

  /* Whether the sets have an element in common. */
  proc const isIntersecting(const ref other: sortedSet(?)): bool do return !this.isDisjoint(other);

  /* An array of copies of the elements, in order and indexed from zero. */
  proc const toArray() {
    _checkCopyable(eltType, "sortedSet");
    this._enter();
    defer this._leave();
    var elements: [0..<_entries.size] eltType = for element in this do element;
    return elements;
  }

  /* Yields the elements in order. It also works in `forall` and `zip`. */
  iter const these() const ref {
    for node in _entries.nodes() do yield node.key;
  }

  iter const these(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_entries.size).these(tag) do yield followThis;
  }

  iter const these(param tag: iterKind, followThis) const ref where tag == iterKind.follower {
    for node in _entries.nodesAt(followThis) do yield node.key;
  }

  /* Writes the set, by default as `[ 1 2 3 ]`. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    if serializer.type == defaultSerializer {
      writer.write("[ ");
      for element in this do writer.write(element, " ");
      writer.write("]");
    } else {
      var parts = serializer.startList(writer, _entries.size);
      for element in this do parts.writeElement(element);
      parts.endList();
    }
  }
}

/* Replaces the elements with copies of another set's. The left side keeps its own comparator. */
operator =(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  _checkCopyable(lhs.eltType, "sortedSet");
  var copy = new sortedSet(lhs.eltType, rhs, false, lhs.comparator);
  lhs._enter();
  _swapBits(lhs._entries, copy._entries);
  lhs._leave();
}

/* Copies a sorted set to one that differs at most in `parSafe`. */
operator :(const ref other: sortedSet(?), type t: sortedSet(?)) {
  var result: t = other;
  return result;
}

private proc copyForBoth(const ref a, const ref b) {
  if a.eltType != b.eltType then compilerError("the sets' element types differ");
  return new sortedSet(a.eltType, a, a.parSafe || b.parSafe, a.comparator);
}

/* Adds the elements of `rhs`. */
operator |=(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  for element in rhs do lhs.add(element);
}

/* Adds the elements of `rhs`. */
operator +=(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  lhs |= rhs;
}

/* Removes the elements of `rhs`. */
operator -=(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  for element in rhs do lhs.remove(element);
}

/* Keeps only the elements that are in `rhs`. */
operator &=(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  for element in lhs {
    if !rhs.contains(element) then lhs.remove(element);
  }
}

/* Removes the elements of `rhs` that are there, and adds the others. */
operator ^=(ref lhs: sortedSet(?), const ref rhs: sortedSet(?)) {
  for element in rhs {
    if !lhs.remove(element) then lhs.add(element);
  }
}

/* The union. A result is `parSafe` if either operand is. */
operator |(const ref a: sortedSet(?), const ref b: sortedSet(?)) {
  var result = copyForBoth(a, b);
  result |= b;
  return result;
}

/* The union. */
operator +(const ref a: sortedSet(?), const ref b: sortedSet(?)) do return a | b;

/* The elements of `a` that are not in `b`. */
operator -(const ref a: sortedSet(?), const ref b: sortedSet(?)) {
  var result = copyForBoth(a, b);
  result -= b;
  return result;
}

/* The intersection. */
operator &(const ref a: sortedSet(?), const ref b: sortedSet(?)) {
  var result = copyForBoth(a, b);
  result &= b;
  return result;
}

/* The elements that are in just one of the sets. */
operator ^(const ref a: sortedSet(?), const ref b: sortedSet(?)) {
  var result = copyForBoth(a, b);
  result ^= b;
  return result;
}

/* Whether `a` is a subset of `b`. */
operator <=(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool {
  if a.size > b.size then return false;
  for element in a {
    if !b.contains(element) then return false;
  }
  return true;
}

/* Whether `a` is a proper subset of `b`. */
operator <(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool do return a.size < b.size && a <= b;

/* Whether `a` is a superset of `b`. */
operator >=(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool do return b <= a;

/* Whether `a` is a proper superset of `b`. */
operator >(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool do return b < a;

/* Whether the sets have the same elements. */
operator ==(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool do return a.size == b.size && a <= b;

/* Whether the sets differ. */
operator !=(const ref a: sortedSet(?), const ref b: sortedSet(?)): bool do return !(a == b);

// Older spellings.

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc sortedSet.init(type eltType, param parSafe = false, type comparator) {
  this.init(eltType, parSafe, new comparator());
}

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc sortedSet.init(type eltType, iterable, param parSafe = false, type comparator)
where __resolves(__yieldType(iterable)) {
  this.init(eltType, iterable, parSafe, new comparator());
}

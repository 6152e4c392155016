/* A growable sequence, indexed from zero. */

private use _Containers;

// Block `b` holds `firstBlockSize << b` elements. Growing adds a block and moves nothing, so
// references to elements stay valid.
private param firstBlockBits = 2;
private param firstBlockSize = 1 << firstBlockBits;
private param mostBlocks = 63 - firstBlockBits;

private inline proc blockSizeAt(i: int): int do return 1 << (63 - __leadingZeros(i + firstBlockSize): int);

/* How many slots of its block come no later than slot `i`, and no earlier. */
private inline proc slotsThrough(i: int): int do return i + firstBlockSize - blockSizeAt(i) + 1;
private inline proc slotsFrom(i: int): int do return blockSizeAt(i) - slotsThrough(i) + 1;

private proc isList(type T) param do return __typeKind(T) == "record" && __isSubtype(T, list(?));

@noReturn
private proc haltEmpty(operation: string) {
  halt("Called \"list.", operation, "\" on an empty list.");
}

@noReturn
private proc haltIndex(i: int) {
  halt("Invalid list index: ", i);
}

/* A sequence that grows as needed. References to its elements stay valid as it grows, and a copy has its
   own elements. With `parSafe`, several tasks may call its methods at once; iterating takes no lock. */
record list: serializable {
  /* The type of the elements. */
  type eltType;

  /* Whether methods take a lock. */
  param parSafe = false;

  var _blocks: __ptr(__ptr(eltType));
  var _size: int;
  var _capacity: int;
  var _lock: _mutex;

  /* An empty list. */
  proc init(type eltType, param parSafe = false) {
    _checkConcrete(eltType, "list element");
    this.eltType = eltType;
    this.parSafe = parSafe;
  }

  /* Copies the elements of a list, array, range or iterator. */
  proc init(other, param parSafe = false) where __resolves(__yieldType(other)) {
    this.eltType = __yieldType(other);
    this.parSafe = parSafe;
    init this;
    this._appendAll(other);
  }

  /* Copies the elements of a list, array, range or iterator. */
  proc init=(other) {
    this.eltType = if __fieldIsBound(this.type, 0) then this.type.eltType else __yieldType(other);
    this.parSafe = if __fieldIsBound(this.type, 1) then this.type.parSafe else false;
    init this;
    this._appendAll(other);
  }

  proc ref deinit() {
    this._release();
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  // The storage of position `i`, unchecked.
  inline proc const _slot(i: int) ref {
    const position = i + firstBlockSize;
    const topBit = 63 - (__leadingZeros(position): int);
    return _blocks[topBit - firstBlockBits][position - (1 << (topBit & 63))];
  }

  inline proc const _blockCount(): int {
    return 63 - firstBlockBits - (__leadingZeros(_capacity + firstBlockSize): int);
  }

  // These two move the bits of `count` elements, in runs that stay within blocks.
  proc ref _moveDown(in to: int, in from: int, in count: int) {
    while count > 0 {
      const run = min(count, slotsFrom(to), slotsFrom(from));
      _moveElements(__addressOf(this._slot(to)), __addressOf(this._slot(from)), run);
      (to, from, count) = (to + run, from + run, count - run);
    }
  }

  proc ref _moveUp(to: int, from: int, in count: int) {
    while count > 0 {
      const run = min(count, slotsThrough(to + count - 1), slotsThrough(from + count - 1));
      count -= run;
      _moveElements(__addressOf(this._slot(to + count)), __addressOf(this._slot(from + count)), run);
    }
  }

  proc ref _addBlock() {
    const block = this._blockCount();
    // Other tasks may be indexing a parSafe list, so its table of blocks never moves.
    if !parSafe then _blocks = _reallocate(_blocks, block + 1);
    else if block == 0 then _blocks = _allocate(__ptr(eltType), mostBlocks);
    _blocks[block] = _allocate(eltType, firstBlockSize << block);
    _capacity += firstBlockSize << block;
  }

  proc ref _release() {
    if _capacity == 0 then return;
    // A host may stop the run in either loop, so the list gives up its claims first.
    const count = _size, blockCount = this._blockCount(), blocks = _blocks;
    _size = 0;
    if __needsDeinit(eltType) {
      for i in __count(0, count, 1) do __deinit(this._slot(i));
    }
    _blocks = nil;
    _capacity = 0;
    for block in __count(0, blockCount, 1) do _free(blocks[block]);
    _free(blocks);
  }

  inline proc ref _append(in x: eltType) {
    if _size == _capacity then this._addBlock();
    __moveInit(this._slot(_size), x);
    _size += 1;
  }

  proc ref _appendAll(other) {
    if isRange(other) {
      if other.bounds != boundKind.both then compilerError("Cannot add an unbounded range to a list");
    }
    if __typeKind(other.type) != "iterator" && !__isConstCopyable(eltType) then
      compilerError("Cannot copy list with element type that cannot be copied: ", eltType: string);
    if isList(other.type) {
      // By position, since `other` may be this list.
      for i in __count(0, other._size, 1) do this._append(other._slot(i));
    } else {
      for x in other do this._append(x);
    }
  }

  // While elements move, two places hold the bits of one.
  inline proc const _rearranging(isNeeded = true) do
    return _updating(__addressOf(_size), __needsDeinit(eltType) && isNeeded);

  // Leaves `count` positions from `start` as raw storage, which the caller fills during the update that it gets.
  proc ref _openGap(start: int, count: int) {
    while _size + count > _capacity do this._addBlock();
    var update = this._rearranging();
    this._moveUp(start + count, start, _size - start);
    _size += count;
    return update;
  }

  proc ref _takeOut(idx: int): eltType {
    var removed = __take(this._slot(idx));
    _size -= 1;
    const update = this._rearranging(idx < _size);
    this._moveDown(idx, idx + 1, _size - idx);
    return removed;
  }

  inline proc const _holdsIndex(i: int): bool do return (i: uint) < (_size: uint);

  /* The number of elements. */
  inline proc const size: int {
    this._enter();
    const result = _size;
    this._leave();
    return result;
  }

  /* Whether there are no elements. */
  inline proc const isEmpty(): bool do return this.size == 0;

  /* The valid indices, `0..<size`. */
  inline proc const indices do return 0..<this.size;

  /* The element at an index. Halts if that is out of bounds. */
  @aliasing
  inline proc this(i: integral) ref {
    if __check("bounds") && !this._holdsIndex(i: int) then haltIndex(i: int);
    return this._slot(i: int);
  }

  /* The first element. Halts if there is none. */
  @aliasing
  proc first ref {
    if _size == 0 then haltEmpty("first");
    return this._slot(0);
  }

  /* The last element. Halts if there is none. */
  @aliasing
  proc last ref {
    if _size == 0 then haltEmpty("last");
    return this._slot(_size - 1);
  }

  /* Adds an element at the end, and returns its index. */
  inline proc ref pushBack(in x: eltType): int {
    this._enter();
    const idx = _size;
    this._append(x);
    this._leave();
    return idx;
  }

  /* Adds copies of the elements of a list, array or range at the end, and returns their indices. */
  proc ref pushBack(other) where _holdsMany(other, eltType) {
    this._enter();
    const start = _size;
    this._appendAll(other);
    const added = start..<_size;
    this._leave();
    return added;
  }

  /* Inserts before `idx`. Returns false, and does nothing, unless `idx` is in `0..size`. */
  proc ref insert(idx: int, in x: eltType): bool {
    this._enter();
    defer this._leave();
    if idx < 0 || idx > _size then return false;
    const update = this._openGap(idx, 1);
    __moveInit(this._slot(idx), x);
    return true;
  }

  /* Inserts copies of the elements of a list, array or range before `idx`, likewise. */
  proc ref insert(idx: int, items): bool where _holdsMany(items, eltType) {
    // Copied first, since `items` may be this list.
    var copies: list(eltType);
    copies._appendAll(items);
    this._enter();
    defer this._leave();
    if idx < 0 || idx > _size then return false;
    const update = this._openGap(idx, copies._size);
    for i in __count(0, copies._size, 1) do __moveInit(this._slot(idx + i), __take(copies._slot(i)));
    copies._size = 0;
    return true;
  }

  /* Removes the first `count` elements equal to `x`, or all of them if `count` is 0. Returns how many went. */
  proc ref remove(const x: eltType, count: int = 1): int {
    this._enter();
    // `x` may be one of the elements, so none changes until all are chosen.
    var chosen: list(int);
    for i in __count(0, _size, 1) {
      if _sameValue(this._slot(i), x) {
        chosen._append(i);
        if chosen._size == count then break;
      }
    }
    for k in __count(0, chosen._size, 1) {
      const gap = chosen._slot(k);
      const next = if k + 1 < chosen._size then chosen._slot(k + 1) else _size;
      __deinit(this._slot(gap));
      this._moveDown(gap - k, gap + 1, next - gap - 1);
    }
    _size -= chosen._size;
    this._leave();
    return chosen._size;
  }

  /* Removes the last element and returns it. Halts if there is none. */
  proc ref popBack(): eltType {
    this._enter();
    defer this._leave();
    if _size == 0 then haltEmpty("popBack");
    _size -= 1;
    return __take(this._slot(_size));
  }

  /* Removes the element at `idx` and returns it. Later elements move down. */
  proc ref getAndRemove(idx: int): eltType do return this._remove(idx, "getAndRemove");

  proc ref _remove(idx: int, param operation: string): eltType {
    this._enter();
    defer this._leave();
    if _size == 0 then haltEmpty(operation);
    if !this._holdsIndex(idx) then halt("Index for \"list." + operation + "\" out of bounds: ", idx);
    return this._takeOut(idx);
  }

  /* Removes every element. */
  proc ref clear() {
    this._enter();
    this._release();
    this._leave();
  }

  // `x` is an element, or a predicate on elements.
  inline proc const _matches(i: int, const ref x): bool {
    if __isCoercible(x.type, eltType) || !__resolves(x(this._slot(i))) then return _sameValue(this._slot(i), x);
    else return x(this._slot(i));
  }

  /* The first index in `start..end` whose element is `x`, or satisfies it, or -1. A negative `end` means the last. */
  proc const find(const ref x, start: int = 0, end: int = -1): int {
    return this._search(x, start, end, "find");
  }

  proc const _search(const ref x, start: int, end: int, param operation: string): int {
    this._enter();
    defer this._leave();
    if _size == 0 then return -1;
    if !this._holdsIndex(start) then halt("Start index for \"list." + operation + "\" out of bounds: ", start);
    if end >= _size then halt("End index for \"list." + operation + "\" out of bounds: ", end);
    for i in start..(if end < 0 then _size - 1 else end) {
      if this._matches(i, x) then return i;
    }
    return -1;
  }

  /* Whether some element is `x`, or satisfies it. */
  proc const contains(const ref x): bool do return this.find(x) >= 0;

  /* How many elements equal `x`. */
  proc const count(const x: eltType): int {
    this._enter();
    var found = 0;
    for i in __count(0, _size, 1) do found += _sameValue(this._slot(i), x): int;
    this._leave();
    return found;
  }

  /* A copy of the element at `i`. */
  proc const getValue(i: int): eltType {
    if !__isConstCopyable(eltType) then
      compilerError("cannot call `getValue()` for non-copyable list element type: ", eltType: string);
    this._enter();
    defer this._leave();
    return this[i];
  }

  /* A borrow of the object at `i`. */
  proc const getBorrowed(i: int) {
    this._enter();
    defer this._leave();
    return this[i].borrow();
  }

  /* Replaces the element at `i`. Returns false, and does nothing, if `i` is out of bounds. */
  proc ref replace(i: int, in x: eltType): bool {
    this._enter();
    defer this._leave();
    if !this._holdsIndex(i) then return false;
    _replaceBits(this._slot(i), x);
    return true;
  }

  /* Calls `updater(i, element)` with the lock held, and returns its result. */
  proc const update(i: int, updater) throws {
    this._enter();
    defer this._leave();
    if !__resolves(updater(i, this._slot(i))) then
      compilerError("`list.update()` failed to resolve method ", updater.type: string, ".this() for arguments (",
                    i.type: string, ", ", eltType: string, ")");
    if !this._holdsIndex(i) then haltIndex(i);
    return updater(i, this._slot(i));
  }

  /* An array of copies of the elements, indexed from zero. */
  proc const toArray() {
    if !__isConstCopyable(eltType) then
      compilerError("toArray() is not available on a list whose elements cannot be copied: ", eltType: string);
    this._enter();
    defer this._leave();
    var elements: [0..<_size] eltType = for i in 0..<_size do this[i];
    return elements;
  }

  /* Yields the elements in order. It also works in `forall` and `zip`. */
  @aliasing
  iter these() ref {
    var remaining = _size;
    var block = 0;
    while remaining > 0 {
      const elements = _blocks[block];
      const length = __min(remaining, firstBlockSize << block);
      for i in __count(0, length, 1) do yield elements[i];
      remaining -= length;
      block += 1;
    }
  }

  iter const these(param tag: iterKind) where tag == iterKind.leader {
    for followThis in (0..<_size).these(tag) do yield followThis;
  }

  @aliasing
  iter these(param tag: iterKind, followThis) ref where tag == iterKind.follower {
    for i in followThis(0) {
      if __check("bounds") && !this._holdsIndex(i: int) then __haltZipLength();
      yield this._slot(i: int);
    }
  }

  proc __denseRank param do return 1;
  proc __isUnbounded param do return false;
  inline proc const __extents() do return (_size,);

  @aliasing
  inline proc __at(ordinals) ref do return this._slot(ordinals(0));

  /* A hash code, so that lists can be keys. */
  proc const hash(): uint {
    var code: uint;
    for x in this do code = _hash((code, _hash(x)));
    return code;
  }

  /* Writes the list, by default as `[1, 2, 3]`. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var parts = serializer.startList(writer, _size);
    for i in __count(0, _size, 1) do parts.writeElement(this._slot(i));
    parts.endList();
  }

  /* Replaces the elements with those read. If reading fails, the list is unchanged. */
  proc ref deserialize(reader, ref deserializer) throws {
    var elements = list(eltType, parSafe).deserializeFrom(reader, deserializer);
    this._exchange(elements);
  }

  /* Reads a new list. */
  proc type deserializeFrom(reader, ref deserializer) throws {
    var result: this;
    var parts = deserializer.startList(reader);
    while parts.hasMore() do result._append(parts.readElement(result.eltType));
    parts.endList();
    return result;
  }

  proc ref _exchange(ref other) {
    this._enter();
    _blocks <=> other._blocks;
    _size <=> other._size;
    _capacity <=> other._capacity;
    this._leave();
  }
}

/* Replaces the elements with copies of those of a list, array, range or iterator. */
operator =(ref lhs: list(?), rhs) where isList(rhs.type) || _holdsMany(rhs, lhs.eltType) {
  // Copied first, since `rhs` may be `lhs` or live inside it.
  var copies: lhs.type;
  copies._appendAll(rhs);
  lhs._exchange(copies);
}

/* Adds copies of another list's elements at the end. This is what `with (+ reduce aList)` combines with. */
@lastResort
operator +=(ref lhs: list(?), const ref rhs: list(?)) where _holdsMany(rhs, lhs.eltType) {
  lhs.pushBack(rhs);
}

/* Adds an element at the end, as `aList reduce= x` does under `with (+ reduce aList)`. */
@lastResort
operator +=(ref lhs: list(?), in x: lhs.eltType) {
  lhs.pushBack(x);
}

/* Makes a list of the elements of a list, array, range or iterator. */
operator :(rhs, type t) where isList(t) {
  var result: t = rhs;
  return result;
}

/* Whether two lists have equal elements in the same order. */
operator ==(const ref a: list(?), const ref b: list(?)): bool {
  if a._size != b._size then return false;
  for i in __count(0, a._size, 1) {
    if !_sameValue(a._slot(i), b._slot(i)) then return false;
  }
  return true;
}

/* Whether two lists differ. */
operator !=(const ref a: list(?), const ref b: list(?)): bool do return !(a == b);

// Older spellings.

@deprecated("'list.append' is deprecated; use 'list.pushBack'")
inline proc ref list.append(in x: this.eltType): int do return this.pushBack(x);

@deprecated("'list.append' is deprecated; use 'list.pushBack'")
proc ref list.append(other) where _holdsMany(other, this.eltType) do return this.pushBack(other);

@deprecated("'list.extend' is deprecated; use 'list.pushBack'")
proc ref list.extend(other) {
  this._enter();
  this._appendAll(other);
  this._leave();
}

@deprecated("'list.pop' is deprecated; use 'list.popBack'")
proc ref list.pop() {
  if this.isEmpty() then haltEmpty("pop");
  return this.popBack();
}

@deprecated("'list.pop(idx)' is deprecated; use 'list.getAndRemove'")
proc ref list.pop(idx: int) {
  return this._remove(idx, "pop");
}

@deprecated("'list.set' is deprecated; use 'list.replace'")
proc ref list.set(i: int, in x: this.eltType): bool do return this.replace(i, x);

@deprecated("'list.indexOf' is deprecated; use 'list.find'")
proc const list.indexOf(const ref x, start: int = 0, end: int = -1): int {
  return this._search(x, start, end, "indexOf");
}

@aliasing
@deprecated("'list.first()' is deprecated; leave out the parentheses")
proc list.first() ref do return this.first;

@aliasing
@deprecated("'list.last()' is deprecated; leave out the parentheses")
proc list.last() ref do return this.last;

@deprecated("'list.sort' is deprecated; use 'Sort.sort(aList)'")
proc ref list.sort() {
  import Sort;
  Sort.sort(this);
}

@deprecated("'list.sort' is deprecated; use 'Sort.sort(aList)'")
proc ref list.sort(comparator) {
  import Sort;
  Sort.sort(this, comparator);
}

@deprecated("'list.sort' is deprecated; use 'Sort.sort(aList, new reverseComparator())' or the like")
proc ref list.sort(type comparator) {
  import Sort;
  Sort.sort(this, new comparator());
}

/* A priority queue. Pushing and popping take logarithmic time. */

private use _Containers;
private use Sort only _precedes;
public use Sort only defaultComparator, reverseComparator;

/* A heap whose top is its greatest element, under a comparator of any kind that `Sort` accepts. With
   `parSafe`, several tasks may call its methods at once; iterating takes no lock. */
record heap: writeSerializable {
  /* The type of the elements. */
  type eltType;

  /* Whether methods take a lock. */
  param parSafe = false;

  /* What orders the elements. */
  var comparator: record;

  // The parent of position `i` is `i / 2`, so the top has one child and every other position two.
  var _data: __ptr(eltType);
  var _size: int;
  var _capacity: int;
  var _lock: _mutex;

  /* An empty heap. */
  proc init(type eltType, param parSafe = false, comparator: record = new defaultComparator()) {
    _checkConcrete(eltType, "heap element");
    this.eltType = eltType;
    this.parSafe = parSafe;
    this.comparator = comparator;
  }

  /* Copies the elements and the comparator of another heap. */
  proc init=(const ref other: heap(?)) {
    _checkCopyable(other.eltType, "heap");
    this.eltType = other.eltType;
    this.parSafe = if __fieldIsBound(this.type, 1) then this.type.parSafe else other.parSafe;
    this.comparator = other.comparator;
    init this;
    for element in other do this._push(element);
  }

  proc ref deinit() {
    if __needsDeinit(eltType) {
      for i in __count(0, _size, 1) do __deinit(_data[i]);
    }
    if _capacity > 0 then _free(_data);
  }

  inline proc const _enter() {
    if parSafe then _lock.lock();
  }

  inline proc const _leave() {
    if parSafe then _lock.unlock();
  }

  proc ref _grow() {
    _data = if _capacity == 0 then _allocate(eltType, 8) else _reallocate(_data, 2 * _capacity);
    _capacity = __max(8, 2 * _capacity);
  }

  // Fills the raw storage at `hole`, or at an ancestor, which moves down.
  inline proc const _settle(in hole: int, in element: eltType) {
    while hole > 0 && _precedes(_data[hole >> 1], element, comparator) {
      __moveInit(_data[hole], __take(_data[hole >> 1]));
      hole >>= 1;
    }
    __moveInit(_data[hole], element);
  }

  proc ref _push(in element: eltType) {
    if _size == _capacity then this._grow();
    _size += 1;
    this._settle(_size - 1, element);
  }

  // Fills the raw storage at the top from the last position. That element belongs near the bottom, so
  // the hole sinks all the way first, with one comparison for each level.
  proc ref _closeTop() {
    _size -= 1;
    const data = _data;
    const size = _size;
    if size == 0 then return;
    var hole = 0;
    var child = 1;
    while child < size {
      __moveInit(data[hole], __take(data[child]));
      hole = child;
      child *= 2;
      if child + 1 < size then child += _precedes(data[child], data[child + 1], comparator): int;
    }
    this._settle(hole, __take(data[size]));
  }

  /* The number of elements. */
  proc const size: int {
    this._enter();
    defer this._leave();
    return _size;
  }

  /* Whether there are no elements. */
  proc const isEmpty(): bool do return this.size == 0;

  /* A copy of the greatest element. Halts if there is none. */
  proc const top(): eltType {
    _checkCopyable(eltType, "heap");
    this._enter();
    defer this._leave();
    if _size == 0 then halt("Called \"heap.top\" on an empty heap.");
    return _data[0];
  }

  /* Adds an element. */
  proc ref push(in element: eltType) {
    this._enter();
    this._push(element);
    this._leave();
  }

  /* Adds copies of the elements of a list or an array. */
  proc ref push(const ref x) where _holdsMany(x, eltType) {
    this._enter();
    for element in x do this._push(element);
    this._leave();
  }

  /* Removes the greatest element and returns it. Halts if there is none. */
  proc ref pop(): eltType {
    this._enter();
    defer this._leave();
    if _size == 0 then halt("Called \"heap.pop\" on an empty heap.");
    var greatest = __take(_data[0]);
    this._closeTop();
    return greatest;
  }

  /* Pops and yields every element, the greatest first. */
  iter ref consume() {
    while !this.isEmpty() do yield this.pop();
  }

  /* Yields the elements, in no particular order. */
  iter const these() const ref {
    for i in __count(0, _size, 1) do yield _data[i];
  }

  /* An array of copies of the elements, in no particular order and indexed from zero. */
  proc const toArray() {
    _checkCopyable(eltType, "heap");
    this._enter();
    defer this._leave();
    var elements: [0..<_size] eltType = for element in this do element;
    return elements;
  }

  /* Writes the elements as a list, in no particular order. */
  proc const serialize(writer, ref serializer) throws {
    this._enter();
    defer this._leave();
    var parts = serializer.startList(writer, _size);
    for element in this do parts.writeElement(element);
    parts.endList();
  }
}

/* Replaces the elements with copies of another heap's. The left side keeps its own comparator. */
operator =(ref lhs: heap(?), const ref rhs: heap(?)) {
  _checkCopyable(lhs.eltType, "heap");
  var copy = new heap(lhs.eltType, false, lhs.comparator);
  for element in rhs do copy._push(element);
  lhs._enter();
  lhs._data <=> copy._data;
  lhs._size <=> copy._size;
  lhs._capacity <=> copy._capacity;
  lhs._leave();
}

/* Copies a heap to one that differs at most in `parSafe`. */
operator :(const ref other: heap(?), type t: heap(?)) {
  var result: t = other;
  return result;
}

/* A heap of copies of the elements of a list or an array. */
proc createHeap(const ref x, param parSafe: bool = false, comparator: record = new defaultComparator()) {
  var result = new heap(__yieldType(x), parSafe, comparator);
  for element in x do result._push(element);
  return result;
}

// Older spellings.

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc heap.init(type eltType, param parSafe = false, type comparator) {
  this.init(eltType, parSafe, new comparator());
}

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc createHeap(const ref x, param parSafe: bool = false, type comparator) {
  return createHeap(x, parSafe, new comparator());
}

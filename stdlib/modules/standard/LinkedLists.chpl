/* A singly linked list. `List` is faster for most uses. */

private use _Containers;

class _listNode {
  type eltType;
  var data: eltType;
  var next: unmanaged _listNode(eltType)?;

  proc init(type eltType, in data: eltType) {
    this.eltType = eltType;
    this.data = data;
  }
}

/* A list that grows at either end in constant time. A copy has its own elements. */
record LinkedList: serializable {
  /* The type of the elements. */
  type eltType;

  var _first: unmanaged _listNode(eltType)?;
  var _last: unmanaged _listNode(eltType)?;
  var _size: int;

  /* An empty list. */
  proc init(type eltType) {
    this.eltType = eltType;
  }

  /* Copies the elements of another list. */
  proc init=(const ref other: LinkedList(?)) {
    this.eltType = if __isGeneric(this.type) then other.eltType else this.type.eltType;
    init this;
    this.concat(other);
  }

  proc ref deinit() do this.destroy();

  /* The number of elements. */
  inline proc const size: int do return _size;

  /* Yields the elements in order. */
  @aliasing
  iter these() ref {
    var node = _first;
    while node != nil {
      yield node!.data;
      node = node!.next;
    }
  }

  /* Adds an element at the end. */
  proc ref append(in e: eltType) {
    const node = new unmanaged _listNode(eltType, e);
    if _last == nil then _first = node;
    else _last!.next = node;
    _last = node;
    _size += 1;
  }

  /* Adds several elements at the end. */
  proc ref append(e: eltType, es: eltType ...?k) {
    this.append(e);
    for param i in 0..<k do this.append(es(i));
  }

  /* The same as `append`. */
  proc ref push_back(in e: eltType) do this.append(e);

  /* Adds an element at the front. */
  proc ref prepend(in e: eltType) {
    const node = new unmanaged _listNode(eltType, e);
    node.next = _first;
    _first = node;
    if _last == nil then _last = node;
    _size += 1;
  }

  /* The same as `prepend`. */
  proc ref push_front(in e: eltType) do this.prepend(e);

  /* Adds copies of another list's elements at the end. */
  proc ref concat(const ref l: LinkedList(?)) {
    _checkCopyable(l.eltType, "LinkedList");
    // Counted, since `l` may be this list.
    var node = l._first;
    for __count(0, l._size, 1) {
      this.append(node!.data);
      node = node!.next;
    }
  }

  /* Removes the first element equal to `x`, if there is one. */
  proc ref remove(const x: eltType) {
    var previous: _first.type;
    var node = _first;
    while node != nil && !_sameValue(node!.data, x) {
      previous = node;
      node = node!.next;
    }
    if node == nil then return;
    if previous == nil then _first = node!.next;
    else previous!.next = node!.next;
    if node == _last then _last = previous;
    _size -= 1;
    delete node;
  }

  /* Removes the first element and returns it. Halts if there is none. */
  proc ref pop_front(): eltType {
    if _size == 0 then halt("pop_front on empty list");
    const node = _first!;
    _first = node.next;
    if _first == nil then _last = nil;
    _size -= 1;
    var data = __take(node.data);
    _free(_bytePointer(node));
    return data;
  }

  /* Whether some element equals `e`. */
  proc const contains(const e: eltType): bool {
    for element in this {
      if _sameValue(element, e) then return true;
    }
    return false;
  }

  /* The first element. Halts if there is none. */
  @aliasing
  proc first() ref {
    if _size == 0 then halt("Called \"LinkedList.first\" on an empty list.");
    return _first!.data;
  }

  /* The last element. Halts if there is none. */
  @aliasing
  proc last() ref {
    if _size == 0 then halt("Called \"LinkedList.last\" on an empty list.");
    return _last!.data;
  }

  /* Removes every element. */
  proc ref destroy() {
    while _first != nil {
      const node = _first;
      _first = node!.next;
      delete node;
    }
    _last = nil;
    _size = 0;
  }

  /* Writes the elements, by default with spaces between them. */
  proc const serialize(writer, ref serializer) throws {
    if serializer.type == defaultSerializer {
      var parts = serializer.startArray(writer, _size);
      for element in this do parts.writeElement(element);
      parts.endArray();
    } else {
      var parts = serializer.startList(writer, _size);
      for element in this do parts.writeElement(element);
      parts.endList();
    }
  }

  /* Replaces the elements with those read: in the default format, the rest of the line. */
  proc ref deserialize(reader, ref deserializer) throws {
    var elements: LinkedList(eltType);
    if deserializer.type == defaultDeserializer {
      var element: eltType;
      while !reader.matchNewline() && reader.read(element) do elements.append(element);
    } else {
      var parts = deserializer.startList(reader);
      while parts.hasMore() do elements.append(parts.readElement(eltType));
      parts.endList();
    }
    _swapBits(this, elements);
  }
}

/* Replaces the elements with copies of another list's. */
operator =(ref lhs: LinkedList(?), const ref rhs: LinkedList(?)) {
  var copy: lhs.type = rhs;
  _swapBits(lhs, copy);
}

/* Adds copies of another list's elements at the end. This is what `with (+ reduce aList)` combines with. */
@lastResort
operator +=(ref lhs: LinkedList(?), const ref rhs: lhs.type) do lhs.concat(rhs);

/* Whether two lists have equal elements in the same order. */
operator ==(const ref a: LinkedList(?), const ref b: LinkedList(?)): bool {
  if a.size != b.size then return false;
  for (x, y) in zip(a, b) {
    if !_sameValue(x, y) then return false;
  }
  return true;
}

/* Whether two lists differ. */
operator !=(const ref a: LinkedList(?), const ref b: LinkedList(?)): bool do return !(a == b);

/* A list of the arguments, which take the type of the first. */
proc makeList(x...?k) {
  var result: LinkedList(x(0).type);
  for param i in 0..<k do result.append(x(i));
  return result;
}

// Older spellings.

@deprecated("'LinkedList.length' is deprecated; use 'LinkedList.size'")
proc const LinkedList.length: int do return _size;

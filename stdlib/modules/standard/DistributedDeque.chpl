/* A double-ended queue that is spread over locales, and has one order for all of them:

   ```chapel
   var deque = new DistDeque(int);
   deque.enqueue(1);
   const (found, first) = deque.dequeue();
   ```

   Consecutive elements are on consecutive locales. An operation gets its place in the order from the locale
   that made the deque, and then runs where its element is. */

public use Collection;
private use _Segments;

/* The order in which a loop visits a deque. */
enum Ordering { NONE, FIFO, LIFO }

/* The positions in use, and for each segment how many operations have been given a turn on it. */
private class Ledger {
  const cap: int;
  var mutex: _mutex;
  var front, count: int;
  const segmentCount: int;
  var turns: [0..<segmentCount] int;

  /* Adds or removes a position at one end. Gives its segment and the turn there, or -1 if full or empty. */
  proc book(param isPush: bool, param atFront: bool): (int, int) {
    var ticket = (-1, 0);
    on this {
      mutex.lock();
      if (if isPush then cap < 0 || count < cap else count > 0) {
        count += if isPush then 1 else -1;
        if atFront then front += if isPush then -1 else 1;
        const position = if atFront then front - (!isPush): int else front + count - isPush: int;
        const segment = mod(position, segmentCount), turn = turns[segment];
        turns[segment] += 1;
        mutex.unlock();
        ticket = (segment, turn);
      } else {
        mutex.unlock();
      }
    }
    return ticket;
  }
}

/* A handle to a deque, which has the methods of `DistributedDequeImpl`. Copies refer to the same deque. */
@handle
record DistDeque: writeSerializable {
  /* The type of the elements. */
  type eltType;
  const _ledger: shared Ledger;
  const _keeper: shared Privatized(unmanaged DistributedDequeImpl(eltType));
  const _copies: __ptr(unmanaged DistributedDequeImpl(eltType));

  /* An empty deque that keeps its elements on `targetLocales`. It holds at most `cap`, unless that is negative. */
  proc init(type eltType, cap: int = -1, targetLocales: [] locale = Locales) {
    this.eltType = eltType;
    this._ledger = new shared Ledger(cap = cap, segmentCount = targetLocales.size);
    this._keeper = new shared Privatized(unmanaged DistributedDequeImpl(eltType), targetLocales, 1, _ledger.borrow());
    this._copies = _keeper.copies;
  }

  /* This locale's object for the deque. */
  inline proc const getPrivatizedThis do return nearest(_copies).borrow();

  forwarding getPrivatizedThis;

  /* Writes the elements from front to back, in brackets. */
  proc const serialize(writer, ref serializer) throws do writeElements(writer, getPrivatizedThis.these());
}

/* What a `DistDeque` forwards to. Each locale has one. */
class DistributedDequeImpl: CollectionImpl(?) {
  const _segments: segmentList(eltType);
  const _ledger: borrowed Ledger;

  proc init(segments, ledger) {
    super.init(segments.eltType);
    this._segments = segments;
    this._ledger = ledger;
  }

  /* The most elements that the deque holds, or a negative number if there is no limit. */
  proc cap: int do return _ledger.cap;

  proc _push(elt: eltType, param atFront: bool): bool {
    const (place, turn) = _ledger.book(isPush = true, atFront);
    if place < 0 then return false;
    const segment = _segments[place];
    on segment {
      segment.served.waitFor(turn);
      segment.mutex.lock();
      if atFront then segment.pushFront(elt); else segment.pushBack(elt);
      segment.mutex.unlock();
      segment.served.add(1);
    }
    return true;
  }

  proc _pop(param atFront: bool): (bool, eltType) {
    const (place, turn) = _ledger.book(isPush = false, atFront);
    var result: (bool, eltType);
    if place < 0 then return result;
    const segment = _segments[place];
    on segment {
      segment.served.waitFor(turn);
      segment.mutex.lock();
      const elt = if atFront then segment.popFront() else segment.popBack();
      segment.mutex.unlock();
      segment.served.add(1);
      result = (true, elt);
    }
    return result;
  }

  /* Adds an element at the back, and tells whether there was room. */
  proc pushBack(elt: eltType): bool do return _push(elt, atFront = false);

  /* Adds an element at the front, and tells whether there was room. */
  proc pushFront(elt: eltType): bool do return _push(elt, atFront = true);

  /* Takes out the last element. Gives `false` and a default value if there is none. */
  proc popBack(): (bool, eltType) do return _pop(atFront = false);

  /* Takes out the first element. Gives `false` and a default value if there is none. */
  proc popFront(): (bool, eltType) do return _pop(atFront = true);

  /* The same as `pushBack`. */
  proc enqueue(elt: eltType): bool do return pushBack(elt);

  /* The same as `popFront`. */
  proc dequeue(): (bool, eltType) do return popFront();

  /* The same as `pushBack`. */
  proc push(elt: eltType): bool do return pushBack(elt);

  /* The same as `popBack`. */
  proc pop(): (bool, eltType) do return popBack();

  /* The same as `pushBack`. */
  override proc add(elt: eltType): bool do return pushBack(elt);

  /* The same as `popFront`. */
  override proc remove(): (bool, eltType) do return popFront();

  /* The number of elements. */
  override proc getSize(): int {
    const ledger = _ledger;
    ledger.mutex.lock();
    defer ledger.mutex.unlock();
    return ledger.count;
  }

  /* Whether some element equals `elt`. */
  override proc contains(elt: eltType): bool do return _segments.contains(elt);

  /* Copies of the elements as they are at one instant, from front to back. */
  proc _snapshot() {
    const ledger = _ledger, step = _segments.size;
    ledger.mutex.lock();
    defer ledger.mutex.unlock();
    var copies: [0..<ledger.count] eltType;
    for (segment, place) in zip(_segments, 0..) {
      segment.served.waitFor(ledger.turns[place]);
      copies[mod(place - ledger.front, step)..<copies.size by step] = segment.snapshot();
    }
    return copies;
  }

  /* Yields copies of the elements, from front to back. The loop may change the deque. */
  override iter these(): eltType {
    for elt in _snapshot() do yield elt;
  }

  /* The same in a chosen order: `FIFO` is from front to back, and `LIFO` from back to front. */
  iter these(param order: Ordering): eltType {
    if order == Ordering.NONE {
      for elt in _segments.elements() do yield elt;
    } else {
      const copies = _snapshot();
      for i in copies.domain by (if order == Ordering.FIFO then 1 else -1) do yield copies[i];
    }
  }

  /* Yields copies of the elements in parallel, each on its own locale. */
  override iter these(param tag: iterKind): eltType where tag == iterKind.standalone {
    for elt in _segments.elementsInParallel() do yield elt;
  }

  /* Leads a zippered loop, in which the elements go from front to back. */
  iter these(param tag: iterKind) where tag == iterKind.leader {
    for chunk in (0..<getSize()).these(tag) do yield chunk;
  }

  /* Follows in such a loop. */
  iter these(param tag: iterKind, followThis): eltType where tag == iterKind.follower {
    const copies = _snapshot();
    for elt in copies.these(tag, followThis) do yield elt;
  }
}

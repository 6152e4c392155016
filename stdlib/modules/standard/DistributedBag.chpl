/* An unordered collection that is spread over locales, for sharing out work:

   ```chapel
   var bag = new distBag(int);
   bag.add(root, 0);
   coforall loc in Locales do on loc do
     coforall taskId in 0..<here.maxTaskPar {
       const (found, node) = bag.remove(taskId);
     }
   ```

   Each locale has a *segment* for each of its tasks. A task adds to its own and removes the newest element from
   it, so a search goes depth first. When that is empty, it takes the oldest elements of another segment. */

public use Collection;
private use _Segments;

/* The most elements that a task takes from another locale at a time. */
private param mostStolen = 1024;

/* A handle to a bag, which has the methods of `DistributedBagImpl`. Copies refer to the same bag. */
@handle
record distBag: writeSerializable {
  /* The type of the elements. */
  type eltType;
  const _keeper: shared Privatized(unmanaged DistributedBagImpl(eltType));
  const _copies: __ptr(unmanaged DistributedBagImpl(eltType));

  /* An empty bag that keeps its elements on `targetLocales`. */
  proc init(type eltType, targetLocales: [] locale = Locales) {
    this.eltType = eltType;
    this._keeper = new shared Privatized(unmanaged DistributedBagImpl(eltType), targetLocales, here.maxTaskPar, none);
    this._copies = _keeper.copies;
  }

  /* This locale's object for the bag. */
  inline proc const getPrivatizedThis do return nearest(_copies).borrow();

  forwarding getPrivatizedThis;

  /* Writes the elements, in brackets. */
  proc const serialize(writer, ref serializer) throws do writeElements(writer, getPrivatizedThis.these());
}

/* What a `distBag` forwards to. Each locale has one. */
class DistributedBagImpl: CollectionImpl(?) {
  const _segments: segmentList(eltType);

  proc init(segments, unused: nothing) {
    super.init(segments.eltType);
    this._segments = segments;
  }

  inline proc _placeOf(taskId: int): int {
    if taskId < 0 then halt("the taskId of a bag's segment must not be negative, but it is ", taskId);
    return _segments.nearby.low + taskId % _segments.nearby.size;
  }

  /* Adds an element to the segment of this locale's task `taskId`, which is in `0..<here.maxTaskPar`. */
  proc add(elt: eltType, taskId: int): bool {
    const segment = _segments[_placeOf(taskId)];
    on segment {
      segment.mutex.lock();
      segment.pushBack(elt);
      segment.mutex.unlock();
    }
    return true;
  }

  /* Adds an element to this locale's first segment. */
  override proc add(elt: eltType): bool do return add(elt, 0);

  /* Adds elements to a task's segment, and returns how many there were. */
  proc addBulk(elts, taskId: int): int {
    var added = 0;
    for elt in elts do added += add(elt, taskId): int;
    return added;
  }

  /* Takes out the newest element of a task's segment, or else one from elsewhere. Gives `false` and a default
     value if it finds none. */
  proc remove(taskId: int): (bool, eltType) {
    const own = _placeOf(taskId), nearby = _segments.nearby;
    var result: (bool, eltType);
    for i in 0..<nearby.size {
      const segment = _segments[nearby.low + (own - nearby.low + i) % nearby.size];
      if segment.size == 0 then continue;
      on segment {
        segment.mutex.lock();
        if segment.size > 0 then result = (true, if i == 0 then segment.popBack() else segment.popFront());
        segment.mutex.unlock();
      }
      if result(0) then return result;
    }
    for i in nearby.high + 1..#(_segments.size - nearby.size) {
      const victim = _segments[i % _segments.size], held = victim.size;
      if held == 0 then continue;
      const stolen = _takeOldest(victim, __max(__min((held + 1) / 2, mostStolen), 1));
      if stolen.size > 0 {
        addBulk(stolen[1..], taskId);
        return (true, stolen[0]);
      }
    }
    return result;
  }

  /* The same, for this locale's first segment. */
  override proc remove(): (bool, eltType) do return remove(0);

  proc _takeOldest(segment, most: int) {
    var places = {0..<0};
    var taken: [places] eltType;
    on segment {
      segment.mutex.lock();
      const oldest = for 0..<__min(most, segment.size) do segment.popFront();
      segment.mutex.unlock();
      places = oldest.domain;
      taken = oldest;
    }
    return taken;
  }

  /* Moves elements until all segments have about as many. */
  proc balance() {
    const total = getSize(), count = _segments.size;
    var poor = 0;
    for (segment, i) in zip(_segments, 0..) {
      for elt in _takeOldest(segment, __max(segment.size - _blockOf(total, i, count)(1), 0)) {
        while poor < count - 1 && _segments[poor].size >= _blockOf(total, poor, count)(1) do poor += 1;
        const receiver = _segments[poor];
        on receiver {
          receiver.mutex.lock();
          receiver.pushBack(elt);
          receiver.mutex.unlock();
        }
      }
    }
  }

  /* The number of elements. It may be out of date while other tasks change the bag. */
  override proc getSize(): int {
    var total = 0;
    for segment in _segments do total += segment.size;
    return total;
  }

  /* Whether some element equals `elt`. */
  override proc contains(elt: eltType): bool do return _segments.contains(elt);

  /* Takes out every element. */
  override proc clear() {
    for segment in _segments do on segment {
      segment.mutex.lock();
      segment.clear();
      segment.mutex.unlock();
    }
  }

  /* Yields copies of the elements, a segment at a time. The loop may change the bag. */
  override iter these(): eltType {
    for elt in _segments.elements() do yield elt;
  }

  /* The same in parallel, with each element on its own locale. */
  override iter these(param tag: iterKind): eltType where tag == iterKind.standalone {
    for elt in _segments.elementsInParallel() do yield elt;
  }
}

@deprecated("'DistBag' is deprecated; use 'distBag' instead")
type DistBag = distBag(?);

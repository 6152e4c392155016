// The storage of the distributed bag and deque: rings of elements that are spread over locales.

public use _Replicas;

/* A ring of elements, which grows. Its users hold `mutex`, and are on its locale. */
class Segment {
  type eltType;
  var mutex: _mutex;
  var elements: __ptr(eltType);
  var capacity, start: int;
  /* May be read without the lock. */
  var count: atomic int;
  /* In a deque: how many operations have had their turn. */
  var served: atomic int;

  proc deinit() {
    clear();
    if elements != nil then _free(elements);
  }

  inline proc size: int do return count.read(memoryOrder.relaxed);
  inline proc this(i: int) ref do return elements[(start + i) & (capacity - 1)];
  inline proc resize(change: int) do count.write(size + change, memoryOrder.relaxed);

  proc makeRoom() {
    if size < capacity then return;
    const larger = _allocate(eltType, __max(2 * capacity, 16));
    for i in 0..<size do __moveInit(larger[i], __take(this[i]));
    if elements != nil then _free(elements);
    elements = larger;
    capacity = __max(2 * capacity, 16);
    start = 0;
  }

  proc pushBack(in elt: eltType) {
    makeRoom();
    __moveInit(this[size], elt);
    resize(1);
  }

  proc pushFront(in elt: eltType) {
    makeRoom();
    start -= 1;
    __moveInit(this[0], elt);
    resize(1);
  }

  proc popBack(): eltType {
    resize(-1);
    return __take(this[size]);
  }

  proc popFront(): eltType {
    resize(-1);
    start += 1;
    return __take(this[-1]);
  }

  proc clear() {
    for i in 0..<size do __deinit(this[i]);
    resize(-size);
  }

  // These take the lock themselves, and may be called from any locale.

  proc contains(elt: eltType): bool {
    var found = false;
    on this {
      mutex.lock();
      var i = 0;
      while i < size && this[i] != elt do i += 1;
      found = i < size;
      mutex.unlock();
    }
    return found;
  }

  /* Copies of the elements, which a loop may go through without holding the lock. */
  proc snapshot() {
    var places = {0..<0};
    var copies: [places] eltType;
    on this {
      mutex.lock();
      const held = [i in 0..<size] this[i];
      mutex.unlock();
      places = held.domain;
      copies = held;
    }
    return copies;
  }
}

/* One locale's list of the segments of all the target locales. */
record segmentList {
  type eltType;
  var size: int;
  var segments: __ptr(unmanaged Segment(eltType));
  /* The segments that this locale works on first. They are another's if it is not a target. */
  var nearby: range;

  inline proc const this(i: int) do return segments[i];

  iter const these() {
    for i in 0..<size do yield segments[i];
  }

  proc const contains(elt: eltType): bool {
    for segment in this do
      if segment.contains(elt) then return true;
    return false;
  }

  iter const elements(): eltType {
    for segment in this do
      for elt in segment.snapshot() do yield elt;
  }

  iter const elementsInParallel(): eltType {
    coforall segment in this do on segment do
      for elt in segment.snapshot() do yield elt;
  }
}

/* Keeps a collection's object on every locale, and its segments, for as long as some handle refers to them. */
class Privatized {
  type Impl;
  const copies: __ptr(Impl);

  /* Makes `new Impl(segments, extras...)` on every locale. */
  proc init(type Impl, const ref locales, perLocale: int, extras...) {
    if locales.size == 0 then halt("'targetLocales' must hold at least one locale");
    type eltType = Impl.eltType;
    const copies = __allocateReplicas(Impl), count = locales.size * perLocale;
    const all = _allocate(unmanaged Segment(eltType), count);
    var targetOf: [LocaleSpace] int = [id in LocaleSpace] id % locales.size;
    for (loc, target) in zip(locales, 0..) {
      targetOf[loc.id] = target;
      on loc do
        for i in target * perLocale..#perLocale do __moveInit(all[i], new unmanaged Segment(eltType));
    }
    coforall (loc, target) in zip(Locales, targetOf) do on loc {
      const own = _allocate(unmanaged Segment(eltType), count);
      _moveElements(own, all, count);
      __moveInit(nearest(copies), new Impl(new segmentList(eltType, count, own, target * perLocale..#perLocale),
                                           (...extras)));
    }
    _free(all);
    this.Impl = Impl;
    this.copies = copies;
  }

  proc deinit() {
    const copies = this.copies;
    for segment in nearest(copies)._segments do on segment do delete segment;
    coforall loc in Locales do on loc {
      _free(nearest(copies)._segments.segments);
      delete nearest(copies);
    }
    __freeReplicas(copies);
  }
}

proc writeElements(writer, elements) throws {
  writer.writeLiteral("[");
  var isFirst = true;
  for elt in elements {
    if !isFirst then writer.writeLiteral(", ");
    writer.write(elt);
    isFirst = false;
  }
  writer.writeLiteral("]");
}

// The layout of associative and sparse arrays: an element in each full slot of the domain.

class _SlotArray: _BaseArray {
  type eltType;
  type Domain;
  var dom: Domain;
  /* A sparse array's value at the indices that it does not store. */
  var implicit: __ptr(eltType);
  var hasElements = true;

  proc init(type eltType, const ref dom, const ref eltShape: _shape) {
    this.eltType = eltType;
    this.Domain = dom.type;
    this.dom = dom._share();
    init this;
    if _isShaped(eltType) then this.eltShape = eltShape;
    if isSparse {
      if !_hasDefault(eltType) then
        compilerError("sparse arrays of '", eltType: string, "' are not supported, since it has no default value");
      implicit = _allocate(eltType, 1);
      _initializeDefault(eltType, implicit, 0, eltShape);
    }
    dom._instance.attach(__reinterpret(this, unmanaged _BaseArray));
  }

  proc deinit() {
    dom._instance.detach(__reinterpret(this, unmanaged _BaseArray));
    if __needsDeinit(eltType) && hasElements then
      for slot in _allSlots(dom._instance) do __deinit(elements()[slot]);
    _free(storage);
    if isSparse {
      __deinit(implicit[0]);
      _free(implicit);
    }
  }

  proc isSparse param do return Domain._kind == _domainKind.sparseSubset;
  proc isView param do return false;
  proc isContiguous param do return false;
  inline proc size: int do return dom._instance.size;
  inline proc elements(): __ptr(eltType) do return __reinterpret(storage, __ptr(eltType));

  inline proc atSlot(slot: int) ref do return elements()[slot];
  inline proc placeCount: int do return dom._instance.slotCapacity;

  proc abandonElements() {
    hasElements = false;
  }

  proc allocateRaw() {
    storage = _bytePointer(_allocate(eltType, dom._instance.slotCapacity));
  }

  proc allocateDefault() {
    allocateRaw();
    for slot in _allSlots(dom._instance) do _initializeDefault(eltType, elements(), slot, eltShape);
  }

  inline proc elementAt(const ref idx) ref {
    const slot = dom._instance.slotOf(idx);
    if slot < 0 then haltAbsent(idx);
    return elements()[slot];
  }

  inline proc valueAt(idx) const ref {
    const slot = dom._instance.slotOf(idx);
    if slot >= 0 then return elements()[slot];
    if __check("bounds") then
      if !dom._instance.parent.contains(idx) then halt("array index out of bounds: ", idx);
    return implicit[0];
  }

  @noReturn
  proc haltAbsent(const ref idx) {
    if isSparse {
      dom._instance.checkInParent(idx);
      halt("attempting to assign a 'zero' value in a sparse array: ", idx);
    } else {
      halt("array index out of bounds: ", idx);
    }
  }

  proc clone() {
    _checkCopyable(eltType);
    const copy = new unmanaged _SlotArray(eltType, dom, eltShape);
    copy.allocateRaw();
    for slot in _allSlots(dom._instance) do __moveInit(copy.elements()[slot], elements()[slot]);
    if isSparse {
      __deinit(copy.implicit[0]);
      __moveInit(copy.implicit[0], implicit[0]);
    }
    return copy;
  }

  override proc elementSize(): int do return __sizeOf(eltType);

  override proc growSlots(capacity: int) {
    storage = _bytePointer(_reallocate(elements(), capacity));
  }

  override proc rearrangeSlots(moves: __ptr(int), count: int, capacity: int) {
    const old = elements(), fresh = _allocate(eltType, capacity);
    for slot in __count(0, count, 1) do
      if moves[slot] >= 0 then __moveInit(fresh[moves[slot]], __take(old[slot]));
    _free(old);
    storage = _bytePointer(fresh);
  }

  override proc shiftSlots(from: int, to: int, count: int) {
    _moveElements(__offset(elements(), to), __offset(elements(), from), count);
  }

  override proc initializeSlot(slot: int) {
    if !_hasDefault(eltType) then halt("Can't resize domains whose arrays' elements don't have default values");
    else if isSparse && __isConstCopyable(eltType) then __moveInit(elements()[slot], implicit[0]);
    else _initializeDefault(eltType, elements(), slot, eltShape);
  }

  override proc deinitializeSlot(slot: int) {
    __deinit(elements()[slot]);
  }
}

/* A view of another array at the indices of an associative or sparse domain. */
class _IndexedView {
  type eltType;
  type Domain;
  type Source;
  var dom: Domain;
  /* Owned if it is itself a view. */
  var source: Source;
  var eltShape: _shape;

  proc init(source, const ref dom) {
    this.eltType = source.eltType;
    this.Domain = dom.type;
    this.Source = source.type;
    this.dom = dom._share();
    this.source = if source.isView then source.clone() else source;
    this.eltShape = source.eltShape;
  }

  proc deinit() {
    if source.isView then _deleteExact(source);
  }

  proc isView param do return true;
  proc isContiguous param do return false;
  inline proc size: int do return dom._instance.size;

  inline proc inSource(const ref idx) ref {
    if source.Domain._kind == _domainKind.rectangular then return source.elementAt(_asCoordinates(source.rank, idx));
    else return source.elementAt(idx);
  }

  inline proc atSlot(slot: int) ref do return inSource(dom._instance.indexAt(slot));

  inline proc elementAt(const ref idx) ref {
    if __check("bounds") then
      if !dom.contains(idx) then halt("array index out of bounds: ", idx);
    return inSource(idx);
  }

  inline proc valueAt(idx) const ref do return elementAt(idx);

  proc clone() do return new unmanaged _IndexedView(source, dom);

  proc copyElements() {
    _checkCopyable(eltType);
    const copy = _newArrayInstance(eltType, dom._share(), eltShape);
    copy.allocateRaw();
    for slot in _allSlots(dom._instance) do __moveInit(copy.atSlot(slot), atSlot(slot));
    return copy;
  }
}

proc _sliceByIndices(source, const ref region) {
  if __check("bounds") then
    for idx in region do
      if !source.dom.contains(idx) then halt("index '", idx, "' is out-of-bounds");
  return new unmanaged _IndexedView(source, region);
}

/* A sparse array's value at the indices that it does not store. */
@aliasing
proc _array.IRV ref {
  if !isSparse() then compilerError("only sparse arrays have an IRV");
  return _instance.implicit[0];
}

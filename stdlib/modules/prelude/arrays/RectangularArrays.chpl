// The default layout of rectangular arrays, and of views of them.

/* The element at ordinals `o` is `elements()[o(0) * multipliers(0) + ...]`. An array that owns its
   elements keeps them in iteration order with no gaps. A view's `storage` points at its own first
   element, and its owner corrects that when it is resized, swapped or freed. */
class _RectangularArray: _BaseArray {
  type eltType;
  type Domain;
  param isView: bool;
  /* Whether the last multiplier is known to be 1. */
  param hasUnitRows: bool;
  /* A view of memory that a host has lent. The compiler treats any array of such a type as constant. */
  param isReadOnly: bool = false;

  var dom: Domain;
  /* The position of the first index, the stride and the number of indices of each dimension. */
  @descriptor var firsts: Domain.rank*int;
  @descriptor var steps: Domain.rank*int;
  @descriptor var sizes: Domain.rank*int;
  @descriptor var multipliers: Domain.rank*int;
  @descriptor var size: int;
  /* For a view: the array that owns the elements, and where among them the first one is. */
  var owner: unmanaged _BaseArray?;
  var ownerGrid: _grid;
  var origin: int;
  /* Whether this view is `owner[dom]`, and changes with `dom`. */
  var followsDomain: bool;

  proc init(type eltType, in dom, const ref eltShape: _shape, param isView: bool, param hasUnitRows: bool,
            param isReadOnly = false) {
    this.eltType = eltType;
    this.Domain = dom.type;
    this.isView = isView;
    this.hasUnitRows = hasUnitRows;
    this.isReadOnly = isReadOnly;
    this.dom = dom;
    init this;
    if _isShaped(eltType) then this.eltShape = eltShape;
    readBounds();
    if !isView && !this.dom._instance.isFixed then this.dom._instance.attach(asBase());
  }

  proc deinit() {
    if isView {
      if followsDomain then dom._instance.detach(asBase());
      if owner != nil then _removeView(asBase());
    } else {
      if !dom._instance.isFixed then dom._instance.detach(asBase());
      moveViews(grid(), isGone = true);
      _deinitializeElements(elements(), size);
      _free(storage);
    }
  }

  proc rank param do return Domain.rank;
  proc isContiguous param do return !isView || (rank == 1 && hasUnitRows);
  inline proc asBase() do return __reinterpret(this, unmanaged _BaseArray);

  /* Lays the elements out densely over the domain's present ranges. */
  proc readBounds() {
    var count = 1;
    for param fromLast in 0..<rank {
      param d = rank - 1 - fromLast;
      const indices = dom._instance.ranges(d);
      firsts(d) = indices._firstPosition();
      steps(d) = indices._step();
      sizes(d) = indices._count();
      multipliers(d) = count;
      count = _checkedProduct(count, sizes(d));
    }
    size = count;
  }

  inline proc allocateRaw() {
    storage = _bytePointer(_allocate(eltType, size));
  }

  inline proc allocateDefault() {
    storage = _bytePointer(_defaultElements(eltType, size, eltShape));
  }

  inline proc elements(): __ptr(eltType) do return __reinterpret(storage, __ptr(eltType));
  inline proc placeCount: int do return size;
  inline proc grid() do return _gridOf(firsts, steps, sizes);

  proc abandonElements() {
    size = 0;
  }

  /* Points a view at its first element. */
  inline proc locate() {
    storage = _bytePointer(__offset(__reinterpret(owner!.storage, __ptr(eltType)), origin));
  }

  inline proc at(ordinals) ref {
    var offset = if hasUnitRows then ordinals(rank - 1) else ordinals(rank - 1) * multipliers(rank - 1);
    for param d in 0..<rank - 1 do offset += ordinals(d) * multipliers(d);
    return elements()[offset];
  }

  /* The ordinal of an index in dimension `d`. It is outside `0..<sizes(d)` if the index is not there. */
  inline proc ordinalOf(param d: int, position: int): int {
    const distance = position - firsts(d);
    if Domain.strides == strideKind.one {
      return distance;
    } else if Domain.strides == strideKind.negOne {
      return -distance;
    } else {
      const ordinal = __div(distance, steps(d));
      if __check("bounds") then return if ordinal * steps(d) == distance then ordinal else -1;
      else return ordinal;
    }
  }

  inline proc elementAt(idx) ref {
    const ordinals = for param d in 0..<rank do ordinalOf(d, _positionOf(Domain.idxType, idx(d)));
    if __check("bounds") then
      for param d in 0..<rank do
        if (ordinals(d): uint) >= (sizes(d): uint) then _haltOutOfBounds(dom, (...idx));
    return at(ordinals);
  }

  /* A new owner of copies of the elements, over the same domain. */
  proc copyElements() {
    _checkCopyable(eltType);
    const copy = new unmanaged _RectangularArray(eltType, dom._share(), eltShape, false, true);
    if isView then _checkSameExtents(copy.sizes, sizes, "assigning");
    copy.allocateRaw();
    if isContiguous && __isPOD(eltType) {
      _copyPlainElements(copy.elements(), elements(), size);
    } else if size < _parallelGrain {
      for ordinals in __ordinals(sizes) do __moveInit(copy.at(ordinals), at(ordinals));
    } else {
      const extents = sizes, tasks = _taskCountForGrid(extents);
      coforall task in 0..<tasks do
        foreach ordinals in __chunkOrdinals(_chunkOf(extents, task, tasks)) do
          __moveInit(copy.at(ordinals), at(ordinals));
    }
    return copy;
  }

  proc clone() {
    if isView then return _renumberedView(this, _fixedDomain(dom.dims()));
    else return copyElements();
  }

  override proc elementSize(): int do return if isView then 0 else __sizeOf(eltType);

  override proc followBounds() {
    if isView then _followRegion(this);
    else _resizeArray(this);
  }

  override proc followOwner(old: _grid, isGone: bool) {
    if isView then _followOwner(this, old, isGone);
  }
}

@noReturn
proc _haltOutOfBounds(const ref dom, idx...) {
  const ranges = dom.dims();
  var outside = -1;
  for param d in 0..<dom.rank do
    if outside < 0 && !ranges(d).contains(idx(d)) then outside = d;
  var text = "array index out of bounds\nnote: index was " + _indexText(idx);
  if outside < 0 {
    text += " in a view whose elements were removed from the array that it refers to";
  } else {
    text += " but array bounds are " + _indexText(ranges);
    if dom.rank > 1 then
      text += "\nnote: out of bounds in dimension " + outside: string + " because index " + idx(outside): string +
              " is not in " + ranges(outside): string;
  }
  _haltRange(text);
}

inline proc _checkSameExtents(target, source, param action: string) {
  for param d in 0..<target.size do
    if target(d) != source(d) then _haltExtents(action, d, target, source);
}

@noReturn
proc _haltExtents(action: string, dimension: int, target, source) {
  // In one dimension the two sizes are the shapes.
  var shapes: string;
  if target.size > 1 then shapes = " (shape " + _shapeText(target) + " vs. " + _shapeText(source) + ")";
  halt(action, " between arrays of different shapes in dimension ", dimension, ": ", target(dimension),
       " vs. ", source(dimension), shapes);
}

private proc _shapeText(extents): string {
  var text = extents(0): string;
  for param d in 1..<extents.size do text += "x" + extents(d): string;
  return text;
}

/* An array over the domain that `runtimeType` names, with the elements of `source`, which is left empty. */
proc _adoptElements(type Domain, const ref runtimeType: _shape, ref source) {
  const giver = source._instance;
  const instance = _newArrayInstance(source.eltType, _domainFor(Domain, runtimeType, source), new _shape());
  _checkSameExtents(instance.sizes, giver.sizes, "assigning");
  instance.storage <=> giver.storage;
  giver.abandonElements();
  return new _array(instance);
}

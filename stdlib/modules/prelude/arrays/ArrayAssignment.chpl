// Assigning, initialising, swapping and casting whole arrays.
//
// Assignment and initialisation share their routines. `fresh` says that the target's elements
// are raw storage.

/* Assigns each element: from one value, or in order from an array, tuple, range, domain or iterator. */
inline operator =(ref target: _array, source) {
  _storeArray(target, source, false);
}

/* A literal that fits the element type is converted while it is still a `param`. */
inline operator =(ref target: _array, param source) where _narrowsTo(_scalarType(target.eltType), source) {
  _storeArray(target, source: _scalarType(target.eltType), false);
}

private proc _takes(type T, x: T) { }

proc _narrowsTo(type T, param source) param {
  if T == source.type || !(isNumericType(T) && isNumericType(source.type)) then return false;
  else return __resolves(_takes(T, source));
}

private proc _collectedRank(values) param {
  if _hasIndices(values) then return _indicesOf(values).type.rank;
  else return 1;
}

/* `isKnown` promises that `runtimeType` names a domain. */
proc _convertToArray(type eltType, type Domain, const ref runtimeType: _shape, source, param isKnown = false) {
  if __typeKind(source.type) == "iterator" && !isKnown then
    if _collectedRank(source) == Domain.rank then
      if !runtimeType.isKnown then return _convertToArray(eltType, Domain, runtimeType, __collect(source));
  var result = _rawArray(eltType, _domainFor(Domain, runtimeType, source), runtimeType.ofElements());
  if __typeKind(source.type) == "iterator" && _needsTracking(eltType) then _initializeTracked(result, source);
  else _storeArray(result, source, true);
  return result;
}

/* The domain that `runtimeType` names. A type that has lost it takes the source's indices. */
proc _domainFor(type Domain, const ref runtimeType: _shape, source) {
  if isArray(source) {
    if source._Domain == Domain {
      if !runtimeType.isKnown then return source.domain._share();
    } else if Domain._kind == _domainKind.rectangular && source.isRectangular() && source.rank == Domain.rank &&
              source.idxType == Domain.idxType {
      if !runtimeType.isKnown then return source.domain: Domain;
    }
  }
  return runtimeType.domainAs(Domain);
}

private proc _arrayDepth(type T) param: int {
  if isArrayType(T) then return 1 + _arrayDepth(T.eltType);
  else return 0;
}

/* Whether `source` is one value for every element, rather than a sequence of values. */
private proc _isOneElement(type eltType, source) param {
  if __typeKind(source.type) == "iterator" then return false;
  else if isArray(source) then return _arrayDepth(source.type) == _arrayDepth(eltType);
  else if isDomain(source) then return isDomainType(eltType);
  else if isRange(source) then return isRangeType(eltType);
  else if source.type == eltType || __isCoercible(source.type, eltType) then return true;
  else if __typeKind(source.type) == "tuple" then return _isShapedTupleLike(eltType, source.type);
  else if __typeKind(source.type) != "record" && __typeKind(source.type) != "class" then return true;
  else if isArrayType(eltType) then return _isOneElement(eltType.eltType, source);
  else return !__resolves(__yieldType(source));
}

/* Whether `T` is a tuple with arrays in it, and `Source` has arrays in the same places. */
private proc _isShapedTupleLike(type T, type Source, param first: int = 0) param: bool {
  if __typeKind(T) != "tuple" || !_isShaped(T) then return false;
  else if T.size != Source.size then return false;
  else if first == T.size then return true;
  else return isArrayType(T(first)) == isArrayType(Source(first)) && _isShapedTupleLike(T, Source, first + 1);
}

/* `element` may be raw, so its type is passed apart from it. */
inline proc _storeElement(type eltType, ref element, x, param fresh: bool, const ref eltShape: _shape) {
  if fresh && _isShaped(eltType) then __moveInit(element, _convertShaped(eltType, eltShape, x));
  else if fresh && _givesUpOwnership(x.type) then __moveInit(element, __mutable(x));
  else if fresh then __moveInit(element, x);
  else if _givesUpOwnership(x.type) then element = __mutable(x);
  else element = x;
}

/* Whether a copy takes something from the original, as one of `owned` does. */
proc _givesUpOwnership(type T) param {
  if __typeKind(T) == "class" then return __classManager(T) == "owned";
  else if __typeKind(T) != "record" && __typeKind(T) != "tuple" then return false;
  else if isArrayType(T) || isDomainType(T) then return false;
  else return !__isConstCopyable(T);
}

proc _storeArray(ref target, source, param fresh: bool) {
  if _isOneElement(target.eltType, source) {
    _fillArray(target, source, fresh);
  } else if isArray(source) {
    _storeFromArray(target, source, fresh);
  } else if __typeKind(source.type) == "tuple" {
    if !target.isRectangular() then compilerError("only rectangular arrays can be assigned from tuples");
    var ordinals: target.rank*int;
    _storeNested(target, source, ordinals, 0, fresh);
  } else if isRange(source) {
    if target.rank != 1 then compilerError("cannot assign from ranges to multidimensional arrays");
    if !source.__isUnbounded then
      if source._count() < target.size then _haltRangeZip();
    if target.isRectangular() then _storeCheaply(target, source, fresh);
    else _storeSerially(target, source, fresh);
  } else if isDomain(source) {
    if target.isRectangular() && source.isAssociative() then
      compilerError("cannot assign to rectangular arrays from associative domains");
    if target._kind == source._kind && target.rank == source.rank then _storeCheaply(target, source, fresh);
    else _storeSerially(target, source, fresh);
  } else if __typeKind(source.type) != "iterator" {
    _storeSerially(target, source, fresh);
  } else if _canFollow(target, source) {
    _storeFromIterator(target, source, fresh);
  } else {
    _storeSerially(target, source, fresh);
  }
}

/* Whether an iterator, if it is parallel at all, understands the target's chunks. */
private proc _canFollow(const ref target, source) param {
  if !_hasIndices(source) {
    return target.isRectangular();
  } else {
    type Indices = _indicesOf(source).type;
    return Indices._kind == target._kind && Indices.rank == target.rank;
  }
}

private proc _storeFromIterator(ref target, source, param fresh: bool) {
  type eltType = target.eltType;
  const ref eltShape = target._instance.eltShape;
  [(element, x) in zip(target, source)] {
    // Initialising from the loop's own variable lets a yielded value be moved rather than copied.
    if fresh && !_isShaped(eltType) && !_givesUpOwnership(x.type) then __moveInit(element, x);
    else _storeElement(eltType, element, x, fresh, eltShape);
  }
}

/* Whether an array must know which elements it has, in case the iterator that fills it throws. */
proc _needsTracking(type eltType) param do return __needsDeinit(eltType);

/* Notes which elements of a new array are initialised. Unless the array is complete when this
   ends, it deinitialises those, and leaves the array with none. A distributed array's are only abandoned. */
record _progress {
  type Instance;
  var instance: Instance;
  var isSet: __ptr(bool);
  var isComplete = false;

  proc init(instance) {
    this.Instance = instance.type;
    this.instance = instance;
    this.isSet = _allocateZeroed(bool, if _isHandle(Instance) then 1 else instance.placeCount);
  }

  inline proc const note(const ref element) {
    if !_isHandle(Instance) {
      const distance = __reinterpret(__addressOf(element), int) - __reinterpret(instance.storage, int);
      isSet[__div(distance, __max(__sizeOf(instance.eltType), 1))] = true;
    }
  }

  proc deinit() {
    if !isComplete {
      if !_isHandle(Instance) then
        for place in 0..<instance.placeCount do
          if isSet[place] then __deinit(instance.elements()[place]);
      instance.abandonElements();
    }
    _free(isSet);
  }
}

/* Initialises a raw array from an iterator. With `keepsShapes`, elements keep the domains that they come with. */
proc _initializeTracked(ref target, source, param keepsShapes = false) {
  type eltType = target.eltType;
  const ref eltShape = target._instance.eltShape;
  var progress = new _progress(target._instance);
  param converts = _isShaped(eltType) && !keepsShapes;
  if _canFollow(target, source) {
    [(element, x) in zip(target, source)] {
      if converts then _storeElement(eltType, element, x, true, eltShape);
      else if _givesUpOwnership(x.type) then __moveInit(element, __mutable(x));
      else __moveInit(element, x);
      progress.note(element);
    }
  } else {
    for (element, x) in zip(target, source) {
      _storeElement(eltType, element, x, true, eltShape);
      progress.note(element);
    }
  }
  progress.isComplete = true;
}

private proc _fillArray(ref target, x, param fresh: bool) {
  type eltType = target.eltType;
  if __typeKind(x.type) == "class" then
    if __classManager(x.type) == "owned" && __classManager(eltType) == "owned" then
      if target.size > 1 && x != nil then halt("cannot give one '", x.type: string, "' to every element of an array");
  const ref eltShape = target._instance.eltShape;
  if !target._isDistributed && target.size < _parallelGrain {
    for element in target do _storeElement(eltType, element, x, fresh, eltShape);
  } else {
    forall element in target do _storeElement(eltType, element, x, fresh, eltShape);
  }
}

private proc _storeSerially(ref target, source, param fresh: bool) {
  const ref eltShape = target._instance.eltShape;
  for (element, x) in zip(target, source) do _storeElement(target.eltType, element, x, fresh, eltShape);
}

/* For a source that can follow the target, and whose values cost little to produce. */
private proc _storeCheaply(ref target, source, param fresh: bool) {
  const ref eltShape = target._instance.eltShape;
  if target.isRectangular() && !target._isDistributed && target.size < _parallelGrain then
    _storeSerially(target, source, fresh);
  else forall (element, x) in zip(target, source) do _storeElement(target.eltType, element, x, fresh, eltShape);
}

private proc _storeFromArray(ref target, const ref source, param fresh: bool) {
  if target.isRectangular() && source.isRectangular() {
    if target.rank == source.rank {
      _checkSameExtents(target.__extents(), source.__extents(), "assigning");
      if target.eltType != source.eltType || !__isPOD(target.eltType) {
        _storeCheaply(target, source, fresh);
      } else if target._isDistributed || source._isDistributed {
        import _Transfers;
        _Transfers.copyArray(target._instance, source._instance);
      } else if target._instance.isContiguous && source._instance.isContiguous {
        _copyPlainElements(target._instance.elements(), source._instance.elements(), target.size);
      } else if __check("remoteData") && (_isRemote(target._instance) || _isRemote(source._instance)) {
        _copyStrided(_elementsOf(target._instance), _elementsOf(source._instance), target.__extents());
      } else {
        _storeCheaply(target, source, fresh);
      }
    } else if source.rank == 1 && _arrayDepth(source.type) > _arrayDepth(target.type) {
      var ordinals: target.rank*int;
      _storeNested(target, source, ordinals, 0, fresh);
    } else {
      compilerError("rank mismatch in array assignment");
    }
  } else if target._kind == source._kind {
    _storeCheaply(target, source, fresh);
  } else if target.isSparse() && source.isRectangular() && target.rank == source.rank && target.rank > 1 {
    compilerError("cannot assign a dense array to a sparse one");
  } else {
    _storeSerially(target, source, fresh);
  }
}

/* `extents`, with the sizes of a nested value and of its first parts from dimension `d` on. */
private proc _nestedExtents(source, in extents, param d: int) {
  if d < extents.size && (__typeKind(source.type) == "tuple" || isArray(source)) {
    extents(d) = source.size;
    for part in source do return _nestedExtents(part, extents, d + 1);
  }
  return extents;
}

/* Stores a tuple or array that has one level of nesting for each dimension from `d` on. */
private proc _storeNested(ref target, source, in ordinals, param d: int, param fresh: bool) {
  if d == target.rank {
    _storeElement(target.eltType, target.__at(ordinals), source, fresh, target._instance.eltShape);
  } else {
    if __typeKind(source.type) != "tuple" && !isArray(source) then compilerError("rank mismatch in array assignment");
    const extents = target.__extents();
    if source.size != extents(d) then _haltExtents("assigning", d, extents, _nestedExtents(source, extents, d));
    ordinals(d) = 0;
    for part in source {
      _storeNested(target, part, ordinals, d + 1, fresh);
      ordinals(d) += 1;
    }
  }
}

inline proc _tradeStorage(a, b) {
  const storage = a.storage;
  a.storage = b.storage;
  b.storage = storage;
  a.moveViews(a.grid());
  b.moveViews(b.grid());
}

/* Arrays that own their elements just trade storage. */
operator <=>(ref a: _array, ref b: _array) {
  if a.isRectangular() && b.isRectangular() {
    if a.rank != b.rank then compilerError("rank mismatch in array swap");
    _checkSameExtents(a.__extents(), b.__extents(), "swapping");
  }
  param mayTrade = a.isRectangular() && b.isRectangular() && a.eltType == b.eltType && !a.__isView && !b.__isView &&
                   !_isShaped(a.eltType);
  if a._isDistributed || b._isDistributed {
    if mayTrade && a.type == b.type then
      if a._instance.tradeStorage(b._instance) then return;
    forall (x, y) in zip(a, b) do x <=> y;
  } else if mayTrade {
    _tradeStorage(a._instance, b._instance);
  } else if a.isRectangular() && a.size < _parallelGrain {
    for (x, y) in zip(a, b) do x <=> y;
  } else {
    forall (x, y) in zip(a, b) do x <=> y;
  }
}

/* Casts each element, giving an array of the type `t`. */
operator :(const ref source: _array, type t) where isArrayType(t) && _arrayDepth(t) == _arrayDepth(source.type) do
  return _castArray(t, _shapeOfType(t), source);

/* An array of the given type with one value in every element. */
operator :(source, type t) where isArrayType(t) && (isNumericType(source.type) || source.type == bool) do
  return t._convert(_shapeOfType(t), source: _scalarType(t));

private proc _castArray(type Target, const ref runtimeType: _shape, const ref source) {
  type eltType = Target.eltType;
  const eltShape = runtimeType.ofElements();
  var result = _rawArray(eltType, _domainFor(Target._Domain, runtimeType, source), eltShape);
  if result.rank != source.rank then compilerError("rank mismatch in array cast");
  if result.isRectangular() && source.isRectangular() then
    _checkSameExtents(result.__extents(), source.__extents(), "casting");
  forall (element, x) in zip(result, source) {
    if isArrayType(eltType) then __moveInit(element, _castArray(eltType, eltShape, x));
    else __moveInit(element, try! (x: eltType));
  }
  return result;
}

/* The first or last elements in each dimension. */
@aliasing
operator #(array: _array, counts) do return array[array.domain # counts];

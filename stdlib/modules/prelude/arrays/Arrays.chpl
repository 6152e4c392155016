// The array record, which hands its work to an instance of one of the layouts.

public use ArrayAssignment;

/* An element for each index of a domain, declared as `[D] T`. */
@handle
@byRef
record _array {
  /* The type of the elements. */
  type eltType;
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType;
  type _Domain;
  type _Instance;
  /* Owned. It owns the elements in turn, unless it is a view of another's. */
  @descriptor var _instance: _Instance;

  inline proc init(instance) {
    this.eltType = instance.eltType;
    this.rank = instance.Domain.rank;
    this.idxType = instance.Domain.idxType;
    this._Domain = instance.Domain;
    this._Instance = instance.type;
    this._instance = instance;
  }

  proc init=(const ref other: _array) {
    this.eltType = other.eltType;
    this.rank = other.rank;
    this.idxType = other.idxType;
    this._Domain = other._Domain;
    this._Instance = other._Instance;
    this._instance = other._instance.clone();
  }

  proc deinit() {
    _deleteExact(_instance);
  }

  proc type __typeName param do return "[" + this._Domain: string + "] " + this.eltType: string;
  proc type __elementType type do return this.eltType;

  proc const __shape(): _shape do return new _shape(_baseOf(_instance.dom._instance), _instance.eltShape);

  // Counting references is most of the cost of a small array, so the shape is used where it is.
  inline proc type __default() {
    if __hasShape(this) then return this._build(__shapeOf(this));
    else return this._build(new _shape());
  }

  /* Class elements start as nil, so that one which is never initialised can still be deinitialised. */
  proc type __noinit() {
    if !__isPOD(this.eltType) && __typeKind(this.eltType) != "class" then
      compilerError("noinit is only supported for arrays of trivially copyable types or of classes, not of '",
                    this.eltType: string, "'");
    const runtimeType = _shapeOfType(this);
    var result = _rawArray(this.eltType, runtimeType.domainAs(this._Domain), runtimeType.ofElements());
    if __typeKind(this.eltType) == "class" then
      for element in result do __moveInit(element, __zeroed(this.eltType));
    return result;
  }

  proc type __from(source) {
    if __hasShape(this) then
      return _convertToArray(this.eltType, this._Domain, __shapeOf(this), source, isKnown = true);
    else return this._convert(new _shape(), source);
  }

  proc type __from(param source) where _narrowsTo(_scalarType(this.eltType), source) do
    return this._convert(_shapeOfType(this), source: _scalarType(this.eltType));

  /* An expiring array gives up its elements, and any other is copied just once. */
  proc type __from(in source: _array) where _canAdopt(this, source) do
    return _adoptElements(this._Domain, _shapeOfType(this), source);

  proc type _build(const ref runtimeType: _shape) {
    if !_hasDefault(this.eltType) then
      compilerError("cannot default-initialize an array whose element type '", this.eltType: string,
                    "' has no default value");
    const instance = _newArrayInstance(this.eltType, runtimeType.domainAs(this._Domain), runtimeType.ofElements());
    instance.allocateDefault();
    return new _array(instance);
  }

  proc type _convert(const ref runtimeType: _shape, source) do
    return _convertToArray(this.eltType, this._Domain, runtimeType, source);

  proc __isView param do return _instance.isView;

  proc const __materialize() {
    if __isView then return new _array(_instance.copyElements());
    else return new _array(_instance.clone());
  }

  proc _kind param do return _Domain._kind;

  /* Whether the elements, or the loops over them, are spread over locales. */
  proc _isDistributed param do return __typeKind(_Instance) == "record";
  proc __runsOnLocales param do return _Domain._isDistributed;
  proc __isCyclic param do return _Domain._isDistributed && _Domain._Instance.isCyclic;

  /* The strides that the domain's type admits. */
  proc strides param do return _Domain.strides;

  /* Whether the domain is rectangular. */
  proc isRectangular() param do return _kind == _domainKind.rectangular;

  /* Whether the domain is associative or sparse. */
  proc isIrregular() param do return _kind != _domainKind.rectangular;

  /* Whether the domain is associative. */
  proc isAssociative() param do return _kind == _domainKind.associative;

  /* Whether the domain is sparse. */
  proc isSparse() param do return _kind == _domainKind.sparseSubset;

  /* The domain that the array is declared over. */
  inline proc const domain const ref do return _instance.dom;

  /* A copy of the domain in an array type. */
  proc type domain do return new _domainRecord(_shapeOfType(this).domainAs(this._Domain)._instance.clone());

  /* The number of elements. */
  inline proc const size: int do return _instance.size;

  /* Whether there are no elements. */
  inline proc const isEmpty(): bool do return _instance.size == 0;

  /* The element for a key. */
  @aliasing
  inline proc this(const i: idxType) ref where rank == 1 && _kind == _domainKind.associative do
    return _instance.elementAt(i);

  /* The element at an index. */
  @aliasing
  inline proc this(i: idxType) ref where rank == 1 && _kind == _domainKind.rectangular do
    return _instance.elementAt((i,));

  /* The element in row `i` and column `j`. */
  @aliasing
  inline proc this(i: idxType, j: idxType) ref where rank == 2 && _kind == _domainKind.rectangular do
    return _instance.elementAt((i, j));

  /* The element with these coordinates. */
  @aliasing
  inline proc this(i: idxType ...?count) ref where rank > 2 && count == rank && _kind == _domainKind.rectangular do
    return _instance.elementAt(i);

  /* The element at an index given as a tuple. */
  @aliasing
  inline proc this(i: rank*idxType) ref where _kind == _domainKind.rectangular do return _instance.elementAt(i);

  /* `A[x, y]` for a tuple key. */
  @aliasing
  inline proc this(key...?count) ref where count > 1 && _kind == _domainKind.associative do
    return _instance.elementAt(key);

  // A sparse array can be read at any index, and written only at those that it stores.

  /* A stored element of a sparse array, to change. */
  @aliasing
  inline proc this(i: _indexType(rank, idxType)) ref where _kind == _domainKind.sparseSubset do
    return _instance.elementAt(i);

  /* The element of a sparse array, or its `IRV` where it stores none. */
  inline proc const this(i: _indexType(rank, idxType)) const ref where _kind == _domainKind.sparseSubset do
    return _instance.valueAt(i);

  /* A stored element of a sparse array, by coordinates. */
  @aliasing
  inline proc this(i: idxType ...?count) ref where rank > 1 && count == rank && _kind == _domainKind.sparseSubset do
    return _instance.elementAt(i);

  /* The element or `IRV` of a sparse array, by coordinates. */
  inline proc const this(i: idxType ...?count) const ref
      where rank > 1 && count == rank && _kind == _domainKind.sparseSubset do
    return _instance.valueAt(i);

  /* A view of part of the array. Each range narrows a dimension, and each index removes one. */
  @aliasing
  proc this(slicers...) where _kind == _domainKind.rectangular && _isSlice(slicers) do
    return new _array(_sliceByRanges(_instance, slicers));

  /* A view of the elements at a domain's indices. */
  @aliasing
  proc this(const ref region: _domainRecord) where _kind == _domainKind.rectangular && region.isRectangular() do
    return new _array(_sliceByDomain(_instance, region));

  /* A view of the elements at the indices of an associative or sparse domain. */
  @aliasing
  proc this(const ref region: _domainRecord) where region.isIrregular() && region.fullIdxType == fullIdxType do
    return new _array(_sliceByIndices(_instance, region));

  /* Yields each element, in the order of the domain. */
  @aliasing
  iter these() ref {
    const instance = _instance;
    if isIrregular() {
      for slot in _allSlots(instance.dom._instance) do yield instance.atSlot(slot);
    } else if instance.isContiguous {
      const elements = instance.elements();
      foreach i in __count(0, instance.size, 1) do yield elements[i];
    } else {
      foreach ordinals in __ordinals(__extents()) do yield instance.at(ordinals);
    }
  }

  /* Yields the elements in parallel. */
  @aliasing
  iter these(param tag: iterKind) ref where tag == iterKind.standalone && _instance.isContiguous {
    const elements = _instance.elements(), count = _instance.size, tasks = _taskCountFor(count);
    if tasks <= 1 {
      foreach i in __count(0, count, 1) do yield elements[i];
    } else {
      coforall task in 0..<tasks {
        const (start, length) = _blockOf(count, task, tasks);
        foreach i in __count(start, length, 1) do yield elements[i];
      }
    }
  }

  /* Yields the elements in parallel, each on its own locale. */
  @aliasing
  iter these(param tag: iterKind) ref
      where tag == iterKind.standalone && _isHandle(_Instance) && _kind == _domainKind.rectangular && !__isView {
    for element in _instance.eachInParallel() do yield element;
  }

  /* Leads a zippered parallel loop. */
  iter const these(param tag: iterKind) where tag == iterKind.leader {
    const indexSet = _instance.dom._instance;
    if _Domain._isDistributed {
      for chunk in indexSet.chunks() do yield chunk;
    } else {
      const extents = indexSet.extents(), tasks = _taskCountForGrid(extents);
      if tasks == 1 then yield indexSet.chunk(_chunkOf(extents, 0, 1));
      else coforall task in 0..<tasks do yield indexSet.chunk(_chunkOf(extents, task, tasks));
    }
  }

  /* Follows in a zippered parallel loop. */
  @aliasing
  iter these(param tag: iterKind, followThis) ref where tag == iterKind.follower && _follows(_kind, rank, followThis) {
    const instance = _instance;
    if isRectangular() {
      if __check("bounds") then _checkChunk(followThis, __extents());
      foreach ordinals in __chunkOrdinals(followThis) do yield instance.at(ordinals);
    } else {
      for slot in _followedSlots(instance.dom._instance, followThis) do yield instance.atSlot(slot);
    }
  }

  proc __denseRank param do return if _kind == _domainKind.rectangular then rank else 0;
  proc __isUnbounded param do return false;
  inline proc const __extents() do return _instance.sizes;

  @aliasing
  inline proc __at(ordinals) ref do return _instance.at(ordinals);

  /* Writes the elements. */
  proc const serialize(writer, ref serializer) throws {
    _writeArray(writer, serializer, this);
  }

  /* Reads as many elements as the array has. */
  proc ref deserialize(reader, ref deserializer) throws {
    _readArray(reader, deserializer, this);
  }
}

/* Whether `T` is an array type. */
proc isArrayType(type T) param do return __isSubtype(T, _array);

/* Whether `x` is an array. */
proc isArrayValue(const ref x) param do return isArrayType(x.type);

/* Whether `T` is an array type. */
proc isArray(type T) param do return isArrayType(T);

/* Whether `x` is an array. */
proc isArray(const ref x) param do return isArrayType(x.type);

/* The type of an array that owns its elements. */
proc _arrayTypeOver(type Domain, type eltType) type {
  if Domain._isDistributed then
    return _array(eltType, Domain.rank, Domain.idxType, Domain, Domain._Instance.arrayInstanceType(eltType, Domain));
  else if Domain._kind == _domainKind.rectangular then
    return _array(eltType, Domain.rank, Domain.idxType, Domain,
                  unmanaged _RectangularArray(eltType, Domain, false, true));
  else
    return _array(eltType, Domain.rank, Domain.idxType, Domain, unmanaged _SlotArray(eltType, Domain));
}

proc __arrayType(const ref dom: _domainRecord, type eltType) type do
  return __withShape(_arrayTypeOver(dom.type, eltType), new _shape(_baseOf(dom._instance), _shapeOfType(eltType)));

proc __arrayType(indices: range(?), type eltType) type do return __arrayType(_fixedDomain((indices,)), eltType);

@lastResort
proc __arrayType(type Other, type eltType) type {
  compilerError("an array's indices must be a domain or ranges, not the type '", Other: string, "'");
}

@lastResort
proc __arrayType(const ref other, type eltType) type {
  compilerError("an array's indices must be a domain or ranges, not a '", other.type: string, "'");
}

/* An instance that has no storage yet. To put it over an existing domain, pass `dom._share()`. */
inline proc _newArrayInstance(type eltType, in dom, const ref eltShape: _shape) {
  if dom._isDistributed then return dom._instance.newArrayInstance(eltType, dom, eltShape);
  else if dom.isRectangular() then return new unmanaged _RectangularArray(eltType, dom, eltShape, false, true);
  else return new unmanaged _SlotArray(eltType, dom, eltShape);
}

/* An array whose elements the caller must initialise. */
proc _rawArray(type eltType, in dom, const ref eltShape: _shape) {
  const instance = _newArrayInstance(eltType, dom, eltShape);
  instance.allocateRaw();
  return new _array(instance);
}

/* The type of a variable initialised with a `T`. */
proc _valueType(type T) type {
  if isArrayType(T) then return _arrayTypeOver(T._Domain, T.eltType);
  else return T;
}

proc _canAdopt(type Target, const ref source) param do
  return Target._Domain._kind == _domainKind.rectangular && source.isRectangular() && !source.__isView &&
         Target.rank == source.rank && Target.eltType == source.eltType && !_isShaped(source.eltType) &&
         !Target._Domain._isDistributed && !source._isDistributed;

proc __checkFormalDomain(const ref actual: _array, const ref formal) {
  if isRange(formal) {
    __checkFormalDomain(actual, _rectangularDomain((formal,)));
  } else if actual.rank != formal.rank {
    compilerError("Rank mismatch passing array argument: expected ", formal.rank: string, " but got ",
                  actual.rank: string);
  } else if __check("formalDomains") && actual._kind == formal._kind {
    if !_isSameDomain(actual.domain, formal) && actual.domain != formal then _haltFormalDomain(actual.domain, formal);
  }
}

private inline proc _domainText(const ref dom) {
  if dom.isRectangular() then return dom: string;
  else return _toText(dom);
}

@noReturn
private proc _haltFormalDomain(const ref actual, const ref formal) {
  _haltRange("Domain mismatch passing array argument:\n  Formal domain is: " + _domainText(formal) +
             "\n  Actual domain is: " + _domainText(actual));
}

// The domain record, which hands its work to an instance of one of the layouts.

public use DomainOperators;

/* The record under a name that is not also the syntax for domain types. */
type _domainRecord = domain;

/* A set of indices: rectangular, associative or sparse. Changing it resizes the arrays over it. */
@handle
record domain {
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType;
  /* The strides that the type admits. */
  param strides: strideKind;
  param _kind: _domainKind;
  type _Instance;
  /* One counted reference. A copy of the record has an instance of its own. */
  @descriptor var _instance: _Instance;

  inline proc init(instance) {
    this.rank = instance.rank;
    this.idxType = instance.idxType;
    this.strides = instance.strides;
    this._kind = instance.kind;
    this._Instance = instance.type;
    this._instance = instance;
  }

  proc init=(const ref other: _domainRecord) {
    this.rank = other.rank;
    this.idxType = other.idxType;
    this.strides = other.strides;
    this._kind = other._kind;
    this._Instance = other._Instance;
    this._instance = other._instance.clone();
  }

  proc deinit() {
    if _instance.release() then _deleteExact(_instance);
  }

  /* A module's constant neither changes nor moves to a variable, so arrays over it need not tell it of themselves. */
  inline proc const __becomeConstant() {
    if isRectangular() && !_isDistributed then
      if _instance.extraReferences.read() == 0 then (_instance.isFixed, _instance.isLasting) = (true, true);
  }

  /* Another record for the same index set, which sees its changes. */
  inline proc const _share() {
    _instance.retain();
    return new _domainRecord(_instance);
  }

  proc type _isDistributed param do return __typeKind(this._Instance) == "record";
  proc _isDistributed param do return __typeKind(_Instance) == "record";
  proc __runsOnLocales param do return _isDistributed;
  proc __isCyclic param do return _isDistributed && _Instance.isCyclic;

  proc __undistributed type do return _undistributedType(this.type);

  proc type __typeName param {
    if this._isDistributed then
      return this._Instance.domainTypeName;
    else if this._kind == _domainKind.rectangular then
      return "domain(" + this.rank: string + "," + this.idxType: string + "," + __enumName(this.strides) + ")";
    else if this._kind == _domainKind.associative then
      return "DefaultAssociativeDom(" + this.idxType: string + "," + this._Instance.parSafe: string + ")";
    else
      return _sparseLayoutName(this._Instance.layout) + "(" + this.rank: string + "," + this.idxType: string + "," +
             this._Instance.Parent: string + ")";
  }

  proc type __elementType type do return _indexType(this.rank, this.idxType);

  proc const __shape(): _shape where _kind == _domainKind.sparseSubset || _isHandle(_Instance) do
    return new _shape(_baseOf(if isSparse() then _instance.parent._instance else _instance), new _shape());

  proc type __default() {
    if this._isDistributed then
      return this._build(_shapeOfType(this));
    else if this._kind == _domainKind.rectangular then
      return new _domainRecord(new unmanaged _RectangularDomain(this.rank, this.idxType, this.strides));
    else if this._kind == _domainKind.associative then
      return new _domainRecord(new unmanaged _AssociativeDomain(this.idxType, this._Instance.parSafe));
    else
      return this._build(_shapeOfType(this));
  }

  proc type __from(source) {
    if this._isDistributed {
      return this._convert(_shapeOfType(this), source);
    } else {
      var result = this.__default();
      result = source;
      return result;
    }
  }

  /* An expiring domain that has the right parent or distribution is moved, so its arrays stay with it. */
  proc type __from(in source: _domainRecord) where source.type == this && _isShaped(this) {
    const runtimeType = _shapeOfType(this);
    if !runtimeType.isKnown || runtimeType.dom == source.__shape().dom then return source._share();
    return this._convert(runtimeType, source);
  }

  /* An empty domain with the distribution, or under the parent, that `runtimeType` names. */
  proc type _build(const ref runtimeType: _shape) {
    if this._isDistributed then return new _domainRecord(this._Instance.emptyAs(runtimeType));
    else return new _domainRecord(new unmanaged _SparseDomain(runtimeType.domainAs(this._Instance.Parent),
                                                              this._Instance.layout));
  }

  proc type _convert(const ref runtimeType: _shape, source) {
    if source.type == this then
      if !runtimeType.isKnown then return source;
    var result = this._build(runtimeType);
    result = source;
    return result;
  }

  /* Whether this is a product of ranges. */
  proc isRectangular() param do return _kind == _domainKind.rectangular;

  /* Whether this is associative or sparse. */
  proc isIrregular() param do return _kind != _domainKind.rectangular;

  /* Whether this is a set of keys. */
  proc isAssociative() param do return _kind == _domainKind.associative;

  /* Whether this is a sparse subset of another domain. */
  proc isSparse() param do return _kind == _domainKind.sparseSubset;

  /* The type of a whole index: a tuple if the rank is more than 1. */
  proc fullIdxType type do return _indexType(rank, idxType);

  /* The number of indices. */
  inline proc const size: int do return _instance.size;

  /* Whether there are no indices. */
  inline proc const isEmpty(): bool do return _instance.size == 0;

  /* The ranges of a rectangular domain, or of a sparse one's parent. */
  inline proc const dims() {
    if isAssociative() then compilerError("associative domains have no dimensions");
    else if isSparse() then return _instance.parent.dims();
    else return _instance.ranges;
  }

  /* The range of dimension `d`, counting from 0. */
  inline proc const dim(param d: int) {
    if d < 0 || d >= rank then
      compilerError("dimension ", d: string, " is out of bounds for a domain of rank ", rank: string);
    if isRectangular() then return _instance.ranges(d);
    else return dims()(d);
  }

  /* The same, for a `d` that is not known when compiling. */
  inline proc const dim(d: int) do return dims()(d);

  /* Whether an index is in the domain. */
  inline proc const contains(const idx: _indexType(rank, idxType)): bool do return _instance.contains(idx);

  /* Whether the index with these coordinates is in the domain. */
  inline proc const contains(idx: idxType ...?count): bool where count == rank && rank > 1 do
    return _instance.contains(idx);

  /* Whether the tuple key with these components is in the domain. */
  inline proc const contains(key...?count): bool where count > 1 && _kind == _domainKind.associative do
    return _instance.contains(key);

  /* Whether the index in a one-tuple is in the domain. */
  inline proc const contains(idx: 1*idxType): bool where rank == 1 && _kind != _domainKind.associative do
    return _instance.contains(idx(0));

  /* Whether every index of `other` is in the domain. */
  proc const contains(const ref other: _domainRecord): bool do return _domainContains(this, other);

  /* Part of the domain. Each range narrows a dimension, and each index removes one. */
  proc const this(slicers...) where _isSlice(slicers) do return _sliceDomain(this, slicers);

  /* The indices that two rectangular domains share. */
  proc const this(const ref other: _domainRecord) do return _sliceDomain(this, other.dims());

  /* Yields each index. Those of a rectangular domain come in row-major order. */
  iter const these() {
    if isIrregular() {
      for slot in _allSlots(_instance) do yield _instance.indexAt(slot);
    } else if rank == 1 {
      foreach i in dim(0) do yield i;
    } else {
      foreach idx in _gridIndices(dims()) do yield idx;
    }
  }

  /* Yields the indices in parallel. */
  iter const these(param tag: iterKind) where tag == iterKind.standalone && _kind == _domainKind.rectangular {
    if _isDistributed {
      for idx in _instance.eachInParallel() do yield idx;
    } else {
      const ranges = dims(), extents = __extents(), tasks = _taskCountForGrid(extents);
      if tasks <= 1 {
        foreach idx in _gridIndices(ranges) do yield _asIndex(idx);
      } else {
        coforall task in 0..<tasks do
          foreach idx in _gridIndices(_partOfGrid(ranges, _chunkOf(extents, task, tasks))) do yield _asIndex(idx);
      }
    }
  }

  /* Leads a zippered parallel loop. */
  iter const these(param tag: iterKind) where tag == iterKind.leader {
    if _isDistributed {
      for chunk in _instance.chunks() do yield chunk;
    } else {
      const extents = _instance.extents(), tasks = _taskCountForGrid(extents);
      if tasks == 1 then yield _instance.chunk(_chunkOf(extents, 0, 1));
      else coforall task in 0..<tasks do yield _instance.chunk(_chunkOf(extents, task, tasks));
    }
  }

  /* Follows in a zippered parallel loop. */
  iter const these(param tag: iterKind, followThis)
      where tag == iterKind.follower && _follows(_kind, rank, followThis) {
    if isRectangular() {
      if __check("bounds") then _checkChunk(followThis, __extents());
      foreach ordinals in __chunkOrdinals(followThis) do yield __at(ordinals);
    } else {
      for slot in _followedSlots(_instance, followThis) do yield _instance.indexAt(slot);
    }
  }

  proc __denseRank param do return if _kind == _domainKind.rectangular then rank else 0;
  proc __isUnbounded param do return false;
  inline proc const __extents() do return _instance.extents();

  inline proc const __at(ordinals) {
    const idx = for param d in 0..<rank do
      _indexAt(idxType, _instance.firsts(d) + ordinals(d) * _instance.ranges(d)._step());
    return _asIndex(idx);
  }

  /* Writes the ranges or indices, in braces. */
  proc const serialize(writer, ref serializer) throws {
    _instance.writeTo(writer);
  }
}

/* Whether `T` is a domain type. */
proc isDomainType(type T) param do return __isSubtype(T, _domainRecord);

/* Whether `x` is a domain. */
proc isDomainValue(const ref x) param do return isDomainType(x.type);

/* Whether `T` is a domain type. */
proc isDomain(type T) param do return isDomainType(T);

/* Whether `x` is a domain. */
proc isDomain(const ref x) param do return isDomainType(x.type);

proc _indexType(param rank: int, type idxType) type {
  if rank == 1 then return idxType;
  else return rank*idxType;
}

/* The index for a tuple of coordinates: one of rank 1 is not a tuple. */
inline proc _asIndex(coordinates) {
  if coordinates.size == 1 then return coordinates(0);
  else return coordinates;
}

inline proc _asCoordinates(param rank: int, idx) {
  if rank == 1 then return (idx,);
  else return idx;
}

/* Whether something of this kind and rank can follow a leader's chunk. */
proc _follows(param kind: _domainKind, param rank: int, followThis) param {
  if kind == _domainKind.rectangular then return _isGridChunk(followThis, rank);
  else return _isSlotChunk(followThis);
}

/* How many of the tuple's components, from `first` on, are ranges. */
proc _rangeCount(components, param first: int = 0) param: int {
  if first == components.size then return 0;
  else if isRange(components(first)) then return 1 + _rangeCount(components, first + 1);
  else return _rangeCount(components, first + 1);
}

proc _isSlice(slicers) param do return _rangeCount(slicers) > 0;

proc __domainLiteral(components...) {
  if _rangeCount(components) == components.size then return _rectangularDomain(components);
  else return _associativeDomainOf(components);
}

proc __domainType(param rank: int, type idxType = int, param strides: strideKind = strideKind.one) type {
  if rank < 1 then compilerError("the rank of a domain must be positive");
  if !_isInteger(idxType) && !_isFiniteIndexType(idxType) then
    compilerError("the idxType of a rectangular domain must be an integer, bool or enum type");
  return _domainRecord(rank, idxType, strides, _domainKind.rectangular,
                       unmanaged _RectangularDomain(rank, idxType, strides));
}

@deprecated("'stridable' is deprecated; use 'strides' instead")
proc __domainType(param rank: int, type idxType = int, param stridable: bool) type do
  return __domainType(rank, idxType, if stridable then strideKind.any else strideKind.one);

proc __domainType(type idxType, param parSafe: bool = false) type {
  _checkKeyType(idxType);
  return _domainRecord(1, idxType, strideKind.one, _domainKind.associative,
                       unmanaged _AssociativeDomain(idxType, parSafe));
}

proc __subdomainType(const ref parent: _domainRecord) type do return parent.type;

proc __indexType(const ref dom: _domainRecord) type do return _indexType(dom.rank, dom.idxType);
proc __indexType(param rank: int, type idxType = int) type do return _indexType(rank, idxType);
proc __indexType(type idxType) type do return idxType;

// What the distributions share: their grid of locales, and the methods that each forwards to.

public use _Layouts;
private use _DistributedDomains;

/* A list of target locales. Equal lists are one object that is never freed, so layouts are plain data. */
private class TargetList {
  var count: int;
  var ids: __ptr(int);
  var next: unmanaged TargetList?;
}

private var targetLists: unmanaged TargetList?;
private var targetListsMutex: _mutex;

/* The numbers of some locales, or nil if they count up from 0. */
private proc internTargets(const ref locales): __ptr(int) {
  const ids = _allocate(int, locales.size);
  var count = 0, countsUp = true;
  for loc in locales {
    ids[count] = loc.id;
    countsUp &&= loc.id == count;
    count += 1;
  }
  if countsUp {
    _free(ids);
    var none: __ptr(int);
    return none;
  }
  targetListsMutex.lock();
  defer targetListsMutex.unlock();
  var known = targetLists;
  while known != nil {
    var isSame = known!.count == count;
    for i in 0..<count do isSame = isSame && known!.ids[i] == ids[i];
    if isSame {
      _free(ids);
      return known!.ids;
    }
    known = known!.next;
  }
  targetLists = new unmanaged TargetList(count, ids, targetLists);
  return ids;
}

/* A near-square grid of `count` cells, with its longest side first. */
private proc gridOf(param rank: int, in count: int) {
  var sides: rank*int;
  for param d in 0..<rank do sides(d) = 1;
  while count > 1 {
    var prime = count, divisor = 2;
    while divisor * divisor <= prime do
      if prime % divisor == 0 then prime /= divisor; else divisor += 1;
    count /= prime;
    sides(rank - 1) *= prime;
    for d in 1..<rank by -1 do
      if sides(d) > sides(d - 1) then sides(d) <=> sides(d - 1);
  }
  return sides;
}

/* The part of a distribution that says where indices go. Ordinal 0 of its layout is the index 1. */
record placement {
  param _spread: spreading;
  param _rank: int;
  type _idxType;
  var _layout: layout(_spread, _rank);

  proc init(param spread: spreading, param rank: int, type idxType) {
    this._spread = spread;
    this._rank = rank;
    this._idxType = idxType;
    init this;
    _layout.pieceCount = 1;
    _layout.limits = new taskLimits(dataParTasksPerLocale, dataParIgnoreRunningTasks, dataParMinGranularity);
  }

  proc init(param spread: spreading, param rank: int, type idxType, const ref locales,
            tasksPerLocale = dataParTasksPerLocale, ignoresRunning = dataParIgnoreRunningTasks,
            granularity = dataParMinGranularity) {
    this._spread = spread;
    this._rank = rank;
    this._idxType = idxType;
    init this;
    if !isArray(locales) || locales.eltType != locale then compilerError("'targetLocales' must be an array of locales");
    if locales.size == 0 then halt("'targetLocales' must hold at least one locale");
    _layout.pieceCount = locales.size;
    _layout.targets = internTargets(locales);
    _layout.limits = new taskLimits(tasksPerLocale: int, ignoresRunning, granularity: int);
    if spread != spreading.replicated {
      if locales.rank != 1 && locales.rank != rank then
        compilerError("specified target array of locales must equal 1 or distribution rank");
      const sides = if locales.rank == rank then locales.shape else gridOf(rank, locales.size);
      var step = 1;
      for param d in 0..<rank by -1 {
        _layout.axes(d).cells = sides(d);
        _layout.axes(d).cellStep = step;
        step *= sides(d);
      }
    }
  }

  proc _positionOfOne param do return _zeroPosition(_idxType) + 1;

  /* Cuts a bounding box into a block for each cell. */
  proc ref _cutIntoBlocks(const ref boundingBox, param name: string) {
    if !boundingBox.isRectangular() then compilerError(name, "() requires a rectangular boundingBox");
    if boundingBox.rank != _rank then compilerError("specified ", name, " rank != rank of specified bounding box");
    if boundingBox.idxType != _idxType then
      compilerError("specified ", name, " index type != index type of specified bounding box");
    if boundingBox.isEmpty() then halt(name, "() requires a non-empty boundingBox");
    for param d in 0..<_rank {
      const side = boundingBox.dim(d);
      _layout.axes(d).span = side._high - side._low + 1;
      _layout.axes(d).origin = _positionOfOne - side._low;
    }
  }

  proc const _boundingBox() {
    return _rectangularDomain(for param d in 0..<_rank do
      _unitRange(_idxType, boundKind.both, _positionOfOne - _layout.axes(d).origin,
                 _positionOfOne - _layout.axes(d).origin + _layout.axes(d).span - 1));
  }

  /* Deals out blocks of some size in turn, the first of them beginning at `start`. */
  proc ref _dealFrom(start, blockSize) {
    const starts = perDimension(_rank, start), sizes = perDimension(_rank, blockSize);
    for param d in 0..<_rank {
      if sizes(d) <= 0 then halt("the block size must be positive, but it is ", sizes(d), " in dimension ", d);
      ref along = _layout.axes(d);
      along.span = sizes(d): int;
      along.origin = _alignmentGap(_positionOf(_idxType, starts(d): _idxType), _positionOfOne,
                                   _checkedProduct(along.span, along.cells));
    }
  }

  /* The locales, in the shape of their grid. */
  proc const targetLocales() do return _layout.targetLocales();

  /* The locale that an index is mapped to. */
  proc const idxToLocale(idx): locale {
    const coordinates = perDimension(_rank, idx);
    return _layout.localeOf(_layout.pieceOf(for param d in 0..<_rank do
      _positionOf(_idxType, coordinates(d): _idxType) - _positionOfOne));
  }

  proc const _writeBlocks(writer, name: string) throws {
    const box = _boundingBox(), locales = targetLocales();
    writer.write(name, "\n", "-" * name.size, "\ndistributes: ", box, "\nacross locales: ", locales,
                 "\nindexed via: ", locales.domain, "\nresulting in: \n");
    for (cell, loc) in zip(locales.domain, locales) {
      var block = box.dims();
      for param d in 0..<_rank {
        const along = _layout.axes(d), at = _asCoordinates(_rank, cell)(d);
        const (start, length) = _blockOf(along.span, at, along.cells), low = box.dim(d)._low + start;
        block(d) = block(d)._between(if at == 0 then _lowestPosition(_idxType) else low,
                                     if at == along.cells - 1 then _highestPosition(_idxType) else low + length - 1);
      }
      writer.write("  [", cell, "] locale ", loc.id, " owns chunk: ", _rectangularDomain(block), "\n");
    }
  }

  proc const _writeTo(writer, param name: string) throws {
    writer.writeLiteral(name + " over ");
    writer.write(targetLocales().domain);
    writer.writeLiteral(" locales");
  }
}

/* Whether two placements put every index on the same locale. */
operator ==(const ref a: placement(?), const ref b: a.type): bool do
  return a._layout.axes == b._layout.axes && a._layout.pieceCount == b._layout.pieceCount &&
         a._layout.targets == b._layout.targets;

// The configs, for where a formal of the same name hides them.
inline proc _defaultTasksPerLocale() do return dataParTasksPerLocale;
inline proc _defaultIgnoresRunning() do return dataParIgnoreRunningTasks;
inline proc _defaultGranularity() do return dataParMinGranularity;

/* A tuple as it is, or any other value once for each dimension. */
inline proc perDimension(param rank: int, x) {
  if __typeKind(x.type) != "tuple" then return for param d in 0..<rank do x;
  else if x.size != rank then compilerError("expected ", rank: string, " values, one for each dimension");
  else return x;
}

proc rankOfIndex(idx) param do return if __typeKind(idx.type) == "tuple" then idx.size else 1;
proc typeOfCoordinates(idx) type do return if __typeKind(idx.type) == "tuple" then idx(0).type else idx.type;

/* The type of `Domain dmapped dist`. */
proc mappedType(type Domain, const ref dist) type {
  if Domain._kind != _domainKind.rectangular then
    compilerError("'", dist.type._name, "' distributes rectangular domains, not a '", Domain: string, "'");
  param isReplicated = dist._placement._spread == spreading.replicated;
  if !isReplicated && Domain.rank != dist._placement._rank then
    compilerError(dist.type._name, " domain rank does not match distribution's");
  if !isReplicated && Domain.idxType != dist._placement._idxType then
    compilerError(dist.type._name, " domain index type does not match distribution's");
  const example = new _domainRecord(emptyDomain(dist, Domain.rank, Domain.idxType, Domain.strides));
  return __withShape(example.type, example.__shape());
}

/* A bounding box for a domain, even an empty one. */
proc boxAround(const ref dom) {
  if !dom.isRectangular() then compilerError("only rectangular domains can be distributed");
  return _rectangularDomain(for param d in 0..<dom.rank do
    _unitRange(dom.idxType, boundKind.both, dom.dim(d)._low, __max(dom.dim(d)._low, dom.dim(d)._high)));
}

/* The domain that the leading arguments of a `createDomain` or `createArray` describe. */
proc domainOf(indices...) {
  if indices.size == 1 && isDomain(indices(0)) then return _rectangularDomain(indices(0).dims());
  else if _rangeCount(indices) == indices.size then return _rectangularDomain(indices);
  else compilerError("expected a domain, or a range for each dimension");
}

proc isLocaleArray(const ref x) param {
  if isArray(x) then return x.eltType == locale;
  else return false;
}

proc arrayOver(const ref dom, type eltType) {
  var result: [dom] eltType;
  return result;
}

proc arrayOver(const ref dom, type eltType, initExpr) {
  var result: [dom] eltType = initExpr;
  return result;
}

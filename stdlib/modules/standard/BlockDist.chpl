/* The block distribution, which gives each locale one contiguous part of a domain:

   ```chapel
   const D = blockDist.createDomain({1..n, 1..n});
   var A: [D] real;
   forall (i, j) in D do A[i, j] = here.id;
   ```
*/

private use _Distributions;

/* Cuts a bounding box into near-equal blocks, one for each locale of a grid. An index outside the box goes
   where the nearest index inside it does. Like every distribution, it has `targetLocales()`, which gives
   the grid, and `idxToLocale(idx)`. */
record blockDist {
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType = int;
  /* The layout of each locale's part of a sparse subdomain, such as `csrLayout`. */
  type sparseLayoutType = defaultDistribution;
  forwarding var _placement: placement(spreading.block, rank, idxType);

  /* `targetLocales` has the shape of the grid, or one dimension and is then folded into a near-square grid.
     The `dataPar` arguments take the place of the configs of those names in loops over the domains. */
  proc init(boundingBox: domain(?), targetLocales: [] locale = Locales,
            dataParTasksPerLocale = _defaultTasksPerLocale(), dataParIgnoreRunningTasks = _defaultIgnoresRunning(),
            dataParMinGranularity = _defaultGranularity(), param rank = boundingBox.rank,
            type idxType = boundingBox.idxType, type sparseLayoutType = defaultDistribution) {
    this.rank = rank;
    this.idxType = idxType;
    this.sparseLayoutType = concreteLayout(sparseLayoutType);
    this._placement = new placement(spreading.block, rank, idxType, targetLocales, dataParTasksPerLocale,
                                    dataParIgnoreRunningTasks, dataParMinGranularity);
    init this;
    _placement._cutIntoBlocks(boundingBox, "blockDist");
  }

  /* A distribution that keeps everything on the first locale, until another is assigned to it. */
  proc init(param rank: int, type idxType = int, type sparseLayoutType = defaultDistribution) {
    this.rank = rank;
    this.idxType = idxType;
    this.sparseLayoutType = sparseLayoutType;
    this._placement = new placement(spreading.block, rank, idxType);
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "blockDist";
  proc type _domainName param do return "BlockDom";
  proc type _spread param do return spreading.block;
  proc type _hasHalo param do return false;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* The box that is cut into blocks. */
  proc const boundingBox do return _placement._boundingBox();

  /* A domain with this distribution, from a domain or from a range for each dimension. */
  proc const createDomain(indices...) do return domainOf((...indices)) dmapped this;

  /* An array over such a domain. */
  proc const createArray(indices..., type eltType) do return arrayOver(createDomain((...indices)), eltType);

  /* The same, initialised from a value, an array or an iterator. */
  proc const createArray(indices..., type eltType, initExpr) do
    return arrayOver(createDomain((...indices)), eltType, initExpr);

  /* Writes the bounding box, the locales, and the indices that each has. */
  proc const serialize(writer, ref serializer) throws do _placement._writeBlocks(writer, "blockDist");
}

private proc concreteLayout(type Layout) type {
  if __typeKind(Layout) == "class" || __typeKind(Layout) == "generic" then return (new unmanaged Layout()).type;
  else if !__isGeneric(Layout) then return Layout;
  else return (new Layout()).type;
}

/* A distributed domain that is its own bounding box. */
proc type blockDist.createDomain(dom: domain(?), targetLocales: [] locale = Locales) do
  return domainOf(dom) dmapped new blockDist(boxAround(dom), targetLocales);

/* The same, with a range for each dimension. */
proc type blockDist.createDomain(rng: range(?)...) do return this.createDomain(domainOf((...rng)));

/* The same, over some of the locales. */
proc type blockDist.createDomain(rng: range(?)..., targetLocales: [] locale) do
  return this.createDomain(domainOf((...rng)), targetLocales);

/* An array over a new distributed domain that is its own bounding box. */
proc type blockDist.createArray(dom: domain(?), type eltType, targetLocales: [] locale = Locales) do
  return arrayOver(this.createDomain(dom, targetLocales), eltType);

/* The same, initialised from a value, an array or an iterator. */
proc type blockDist.createArray(dom: domain(?), type eltType, initExpr, targetLocales: [] locale = Locales)
    where !isLocaleArray(initExpr) do
  return arrayOver(this.createDomain(dom, targetLocales), eltType, initExpr);

/* The same, with a range for each dimension. */
proc type blockDist.createArray(rng: range(?)..., type eltType) do return this.createArray(domainOf((...rng)), eltType);

/* The same, over some of the locales. */
proc type blockDist.createArray(rng: range(?)..., type eltType, targetLocales: [] locale) do
  return this.createArray(domainOf((...rng)), eltType, targetLocales);

/* The same, initialised from `initExpr`. */
proc type blockDist.createArray(rng: range(?)..., type eltType, initExpr) where !isLocaleArray(initExpr) do
  return this.createArray(domainOf((...rng)), eltType, initExpr);

/* The same, initialised from `initExpr`, over some of the locales. */
proc type blockDist.createArray(rng: range(?)..., type eltType, initExpr, targetLocales: [] locale) do
  return this.createArray(domainOf((...rng)), eltType, initExpr, targetLocales);

@deprecated("'Block' is deprecated; use 'blockDist' instead")
type Block = blockDist(?);

@deprecated("'newBlockDom' is deprecated; use 'blockDist.createDomain' instead")
proc newBlockDom(indices...) do return blockDist.createDomain((...indices));

@deprecated("'newBlockArr' is deprecated; use 'blockDist.createArray' instead")
proc newBlockArr(indices..., type eltType) do return blockDist.createArray(domainOf((...indices)), eltType);

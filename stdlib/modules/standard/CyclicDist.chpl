/* The cyclic distribution, which deals a domain's indices out to the locales in turn:

   ```chapel
   const D = cyclicDist.createDomain(1..n);
   forall i in D do writeln(i, " is on locale ", here.id);
   ```
*/

private use _Distributions;

/* Deals out the indices of each dimension in turn along that dimension of a grid of locales. */
record cyclicDist {
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType = int;
  forwarding var _placement: placement(spreading.cyclic, rank, idxType);

  /* The index `startIdx` goes to the grid's first locale. The other arguments are those of `blockDist`. */
  proc init(startIdx, targetLocales: [] locale = Locales, dataParTasksPerLocale = _defaultTasksPerLocale(),
            dataParIgnoreRunningTasks = _defaultIgnoresRunning(), dataParMinGranularity = _defaultGranularity(),
            param rank = rankOfIndex(startIdx), type idxType = typeOfCoordinates(startIdx)) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.cyclic, rank, idxType, targetLocales, dataParTasksPerLocale,
                                    dataParIgnoreRunningTasks, dataParMinGranularity);
    init this;
    _placement._dealFrom(startIdx, 1);
  }

  /* A distribution that keeps everything on the first locale, until another is assigned to it. */
  @lastResort
  proc init(param rank: int, type idxType = int) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.cyclic, rank, idxType);
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "cyclicDist";
  proc type _domainName param do return "CyclicDom";
  proc type _spread param do return spreading.cyclic;
  proc type _hasHalo param do return false;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* A domain with this distribution, from a domain or from a range for each dimension. */
  proc const createDomain(indices...) do return domainOf((...indices)) dmapped this;

  /* An array over such a domain. */
  proc const createArray(indices..., type eltType) do return arrayOver(createDomain((...indices)), eltType);

  /* The same, initialised from a value, an array or an iterator. */
  proc const createArray(indices..., type eltType, initExpr) do
    return arrayOver(createDomain((...indices)), eltType, initExpr);

  /* Writes the shape of the grid. */
  proc const serialize(writer, ref serializer) throws do _placement._writeTo(writer, "cyclicDist");
}

/* A distributed domain whose lowest index is on the first locale. */
proc type cyclicDist.createDomain(dom: domain(?), targetLocales: [] locale = Locales) do
  return domainOf(dom) dmapped new cyclicDist(boxAround(dom).low, targetLocales);

/* The same, with a range for each dimension. */
proc type cyclicDist.createDomain(rng: range(?)...) do return this.createDomain(domainOf((...rng)));

/* The same, over some of the locales. */
proc type cyclicDist.createDomain(rng: range(?)..., targetLocales: [] locale) do
  return this.createDomain(domainOf((...rng)), targetLocales);

/* An array over a new distributed domain whose lowest index is on the first locale. */
proc type cyclicDist.createArray(dom: domain(?), type eltType, targetLocales: [] locale = Locales) do
  return arrayOver(this.createDomain(dom, targetLocales), eltType);

/* The same, initialised from a value, an array or an iterator. */
proc type cyclicDist.createArray(dom: domain(?), type eltType, initExpr, targetLocales: [] locale = Locales)
    where !isLocaleArray(initExpr) do
  return arrayOver(this.createDomain(dom, targetLocales), eltType, initExpr);

/* The same, with a range for each dimension. */
proc type cyclicDist.createArray(rng: range(?)..., type eltType) do
  return this.createArray(domainOf((...rng)), eltType);

/* The same, over some of the locales. */
proc type cyclicDist.createArray(rng: range(?)..., type eltType, targetLocales: [] locale) do
  return this.createArray(domainOf((...rng)), eltType, targetLocales);

/* The same, initialised from `initExpr`. */
proc type cyclicDist.createArray(rng: range(?)..., type eltType, initExpr) where !isLocaleArray(initExpr) do
  return this.createArray(domainOf((...rng)), eltType, initExpr);

/* The same, initialised from `initExpr`, over some of the locales. */
proc type cyclicDist.createArray(rng: range(?)..., type eltType, initExpr, targetLocales: [] locale) do
  return this.createArray(domainOf((...rng)), eltType, initExpr, targetLocales);

@deprecated("'Cyclic' is deprecated; use 'cyclicDist' instead")
type Cyclic = cyclicDist(?);

@deprecated("'newCyclicDom' is deprecated; use 'cyclicDist.createDomain' instead")
proc newCyclicDom(indices...) do return cyclicDist.createDomain((...indices));

@deprecated("'newCyclicArr' is deprecated; use 'cyclicDist.createArray' instead")
proc newCyclicArr(indices..., type eltType) do return cyclicDist.createArray(domainOf((...indices)), eltType);

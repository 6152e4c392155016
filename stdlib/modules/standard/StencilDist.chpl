/* The block distribution with a halo, for stencil computations:

   ```chapel
   const D = stencilDist.createDomain({1..n, 1..n}, fluff=(1, 1));
   var A, B: [D] real;
   A.updateFluff();
   forall (i, j) in D do B[i, j] = (A[i-1, j] + A[i+1, j] + A[i, j-1] + A[i, j+1]) / 4;
   ```

   Each locale also keeps the *fluff*: copies of the elements that border its block. Reading an element by
   index uses the copy if this locale has one, and writing always reaches the element itself. The copies
   change only in `updateFluff`. The fluff also surrounds the domain, whose arrays may be indexed there. */

private use _Distributions, _Halos;

/* `blockDist` with fluff. */
record stencilDist {
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType = int;
  forwarding var _placement: placement(spreading.block, rank, idxType);
  /* Whether the fluff around the domain holds the elements from its opposite side. */
  var periodic: bool;

  /* `fluff` is the number of indices to keep beyond each end of a block, in each dimension. The other
     arguments are those of `blockDist`. */
  proc init(boundingBox: domain(?), targetLocales: [] locale = Locales,
            dataParTasksPerLocale = _defaultTasksPerLocale(), dataParIgnoreRunningTasks = _defaultIgnoresRunning(),
            dataParMinGranularity = _defaultGranularity(), param rank = boundingBox.rank,
            type idxType = boundingBox.idxType, fluff: ? = 0, periodic = false) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.block, rank, idxType, targetLocales, dataParTasksPerLocale,
                                    dataParIgnoreRunningTasks, dataParMinGranularity);
    this.periodic = periodic;
    init this;
    _placement._cutIntoBlocks(boundingBox, "stencilDist");
    const widths = perDimension(rank, fluff);
    for param d in 0..<rank {
      if widths(d) < 0 then halt("stencilDist() requires fluff that is not negative");
      _placement._layout.axes(d).halo = widths(d): int;
    }
  }

  /* A distribution that keeps everything on the first locale, until another is assigned to it. */
  proc init(param rank: int, type idxType = int) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.block, rank, idxType);
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "stencilDist";
  proc type _domainName param do return "StencilDom";
  proc type _spread param do return spreading.block;
  proc type _hasHalo param do return true;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* The box that is cut into blocks. */
  proc const boundingBox do return _placement._boundingBox();

  /* The width of the fluff in each dimension. */
  proc const fluff do return for param d in 0..<rank do _placement._layout.axes(d).halo: idxType;

  /* A domain with this distribution, from a domain or from a range for each dimension. */
  proc const createDomain(indices...) do return domainOf((...indices)) dmapped this;

  /* An array over such a domain. */
  proc const createArray(indices..., type eltType) do return arrayOver(createDomain((...indices)), eltType);

  /* The same, initialised from a value, an array or an iterator. */
  proc const createArray(indices..., type eltType, initExpr) do
    return arrayOver(createDomain((...indices)), eltType, initExpr);

  /* Writes the bounding box, the locales, and the indices that each has. */
  proc const serialize(writer, ref serializer) throws do _placement._writeBlocks(writer, "stencilDist");
}

/* A distributed domain that is its own bounding box. */
proc type stencilDist.createDomain(dom: domain(?), targetLocales: [] locale = Locales, fluff: ? = 0,
                                   periodic = false) do
  return domainOf(dom) dmapped new stencilDist(boxAround(dom), targetLocales, fluff = fluff, periodic = periodic);

/* The same, with a range for each dimension. */
proc type stencilDist.createDomain(rng: range(?)..., targetLocales: [] locale = Locales, fluff: ? = 0,
                                   periodic = false) do
  return this.createDomain(domainOf((...rng)), targetLocales, fluff, periodic);

/* An array over a new distributed domain that is its own bounding box. */
proc type stencilDist.createArray(dom: domain(?), type eltType, targetLocales: [] locale = Locales, fluff: ? = 0,
                                  periodic = false) do
  return arrayOver(this.createDomain(dom, targetLocales, fluff, periodic), eltType);

/* The same, initialised from a value, an array or an iterator. Its fluff is up to date. */
proc type stencilDist.createArray(dom: domain(?), type eltType, initExpr, targetLocales: [] locale = Locales,
                                  fluff: ? = 0, periodic = false) where !isLocaleArray(initExpr) {
  var result = arrayOver(this.createDomain(dom, targetLocales, fluff, periodic), eltType, initExpr);
  result.updateFluff();
  return result;
}

/* The same, with a range for each dimension. */
proc type stencilDist.createArray(rng: range(?)..., type eltType, targetLocales: [] locale = Locales, fluff: ? = 0,
                                  periodic = false) do
  return this.createArray(domainOf((...rng)), eltType, targetLocales, fluff, periodic);

/* The same, initialised from `initExpr`. */
proc type stencilDist.createArray(rng: range(?)..., type eltType, initExpr, targetLocales: [] locale = Locales,
                                  fluff: ? = 0, periodic = false) where !isLocaleArray(initExpr) do
  return this.createArray(domainOf((...rng)), eltType, initExpr, targetLocales, fluff, periodic);

private proc hasFluff(const ref array) param {
  if array._isDistributed && array.isRectangular() then return array._instance.hasHalo;
  else return false;
}

/* Copies the elements that border each block into the fluff of their neighbours. */
proc const _array.updateFluff() where hasFluff(this) do exchangeHalos(_instance.owner);

/* A tuple of references. */
@aliasing
private inline proc referringTo(ref parts...) do return parts;

/* Yields each element of the fluff around the domain, and on which side of each dimension it is: -1, 0 or 1.
   There are none unless the distribution is periodic. */
@aliasing
iter _array.boundaries() ref where hasFluff(this) {
  const array = _instance.owner;
  for number in array.places.piecesInUse() do
    for (address, sides) in outerHalo(array, number) do yield referringTo(address[0], __mutable(sides));
}

/* The same, on the locales that hold them. */
@aliasing
iter _array.boundaries(param tag: iterKind) ref where tag == iterKind.standalone && hasFluff(this) {
  const array = _instance.owner;
  coforall number in array.places.piecesInUse() do on array.places.localeOf(number) do
    for (address, sides) in outerHalo(array, number) do yield referringTo(address[0], __mutable(sides));
}

/* A view whose reads always reach the elements themselves. */
@aliasing
proc _array.noFluffView() where hasFluff(this) do return reindex((...dims()));

// These take the place of the array's own `this` where nothing changes the result.

inline proc const _array.this(i: idxType) const ref where rank == 1 && hasFluff(this) do
  return _instance.elementAt((i,), fromHalo = true);

inline proc const _array.this(i: idxType, j: idxType) const ref where rank == 2 && hasFluff(this) do
  return _instance.elementAt((i, j), fromHalo = true);

inline proc const _array.this(i: idxType ...?count) const ref where rank > 2 && count == rank && hasFluff(this) do
  return _instance.elementAt(i, fromHalo = true);

inline proc const _array.this(i: rank*idxType) const ref where hasFluff(this) do
  return _instance.elementAt(i, fromHalo = true);

@deprecated("'Stencil' is deprecated; use 'stencilDist' instead")
type Stencil = stencilDist(?);

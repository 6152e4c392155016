/* The block-cyclic distribution, which deals blocks of a fixed size out to the locales in turn:

   ```chapel
   const D = {1..n, 1..n} dmapped new blockCycDist(startIdx=(1, 1), blocksize=(32, 32));
   ```
*/

private use _Distributions;

/* Deals out the blocks of each dimension in turn along that dimension of a grid of locales. A locale holds
   many blocks, so its indices are `localSubdomains()`. */
record blockCycDist {
  /* The number of dimensions. */
  param rank: int;
  /* The type of the index in each dimension. */
  type idxType = int;
  forwarding var _placement: placement(spreading.blockCyclic, rank, idxType);

  /* The block that begins at `startIdx` goes to the grid's first locale. The other arguments are those
     of `blockDist`. */
  proc init(startIdx, blocksize, targetLocales: [] locale = Locales, dataParTasksPerLocale = _defaultTasksPerLocale(),
            param rank = rankOfIndex(startIdx), type idxType = typeOfCoordinates(startIdx)) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.blockCyclic, rank, idxType, targetLocales, dataParTasksPerLocale);
    init this;
    _placement._dealFrom(startIdx, blocksize);
  }

  /* A distribution that keeps everything on the first locale, until another is assigned to it. */
  proc init(param rank: int, type idxType = int) {
    this.rank = rank;
    this.idxType = idxType;
    this._placement = new placement(spreading.blockCyclic, rank, idxType);
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "blockCycDist";
  proc type _domainName param do return "BlockCyclicDom";
  proc type _spread param do return spreading.blockCyclic;
  proc type _hasHalo param do return false;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* The size of a block in each dimension. */
  proc const blocksize do return for param d in 0..<rank do _placement._layout.axes(d).span;

  /* A domain with this distribution, from a domain or from a range for each dimension. */
  proc const createDomain(indices...) do return domainOf((...indices)) dmapped this;

  /* Writes the shape of the grid, and the size of a block. */
  proc const serialize(writer, ref serializer) throws {
    _placement._writeTo(writer, "blockCycDist");
    writer.write(", in blocks of ", _asIndex(blocksize));
  }
}

@deprecated("'BlockCyclic' is deprecated; use 'blockCycDist' instead")
type BlockCyclic = blockCycDist(?);

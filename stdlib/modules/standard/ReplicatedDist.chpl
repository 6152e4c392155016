/* The replicated distribution, which gives every locale its own copy of an array:

   ```chapel
   const D = {1..n} dmapped new replicatedDist();
   var Table: [D] real;
   coforall loc in Locales do on loc do Table = here.id;
   ```

   Indexing, loops, assignment and output all use the copy, or *replicand*, of the locale that they run on.
   Nothing keeps the replicands alike. */

private use _Distributions;

/* Maps all the indices of a domain, of any rank, to each target locale. */
record replicatedDist {
  forwarding var _placement: placement(spreading.replicated, 1, int);

  /* A locale that is not among `targetLocales` uses the replicand of the first that is. */
  proc init(targetLocales: [] locale = Locales, purposeMessage: string = "") {
    this._placement = new placement(spreading.replicated, 1, int, targetLocales);
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "replicatedDist";
  proc type _domainName param do return "ReplicatedDom";
  proc type _spread param do return spreading.replicated;
  proc type _hasHalo param do return false;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* A domain with this distribution, from a domain or from a range for each dimension. */
  proc const createDomain(indices...) do return domainOf((...indices)) dmapped this;

  /* Writes how many locales there are. */
  proc const serialize(writer, ref serializer) throws do _placement._writeTo(writer, "replicatedDist");
}

/* A locale's copy of a replicated array. */
@aliasing
proc _array.replicand(loc: locale) where _isReplicated(this) do return new _array(_instance.viewOn(loc));

private proc _isReplicated(const ref array) param {
  if array._isDistributed && !array.__isView then return array._instance.spread == spreading.replicated;
  else return false;
}

@deprecated("'Replicated' is deprecated; use 'replicatedDist' instead")
type Replicated = replicatedDist;

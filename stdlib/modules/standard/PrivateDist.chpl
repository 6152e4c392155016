/* One element on each locale:

   ```chapel
   var Counts: [PrivateSpace] int;
   forall count in Counts do count = here.id;
   ```
*/

private use _Distributions;

/* Maps index `i` to `Locales[i]`. */
record privateDist {
  forwarding var _placement: placement(spreading.block, 1, int);

  /* The distribution over all locales. */
  proc init() {
    this._placement = new placement(spreading.block, 1, int, Locales);
    init this;
    _placement._cutIntoBlocks({0..<numLocales}, "privateDist");
  }

  proc type _isDomainMap param do return true;
  proc type _name param do return "privateDist";
  proc type _domainName param do return "PrivateDom";
  proc type _spread param do return spreading.block;
  proc type _hasHalo param do return false;
  proc const __mapType(type Domain) type do return mappedType(Domain, this);

  /* Writes the distribution's name. */
  proc const serialize(writer, ref serializer) throws do writer.writeLiteral("Private Distribution");
}

/* The domain `0..<numLocales`, with each index on the locale of that number. */
const PrivateSpace = {0..<numLocales} dmapped new privateDist();

@deprecated("'Private' is deprecated; use 'privateDist' instead")
type Private = privateDist;

/* Variables that have a separate value on each locale:

   ```chapel
   var limit: [rcDomain] int;
   rcReplicate(limit, 10);
   on Locales[1] do rcLocal(limit) += 1;
   ```
*/

private use ReplicatedDist;

/* The index of the one element of a replicated variable. */
param rcDomainIx = 1;

/* The indices of a replicated variable. Map them with `replicatedDist` to use only some of the locales. */
const rcDomainBase = {rcDomainIx..rcDomainIx};

/* The distribution over all locales. */
const rcDomainMap = new replicatedDist();

/* The domain of a variable that is replicated over all locales. */
const rcDomain = rcDomainBase dmapped rcDomainMap;

/* Gives each locale's copy a value. */
proc rcReplicate(ref replicatedVar: [] ?MYTYPE, valToReplicate: MYTYPE) {
  coforall loc in replicatedVar.targetLocales() do on loc do replicatedVar[rcDomainIx] = valToReplicate;
}

/* Puts the value of each target locale's copy in the matching element of `collected`. */
proc rcCollect(const ref replicatedVar: [] ?MYTYPE, ref collected: [] MYTYPE) {
  const targets = replicatedVar.targetLocales();
  if collected.size != targets.size then
    halt("rcCollect() needs an element for each of ", targets.size, " locales, but the array has ", collected.size);
  coforall (loc, element) in zip(targets, collected) do on loc do element = replicatedVar[rcDomainIx];
}

/* This locale's copy. */
@aliasing
proc rcLocal(replicatedVar: []) ref do return replicatedVar[rcDomainIx];

/* Another locale's copy. */
@aliasing
proc rcRemote(replicatedVar: [], remoteLoc: locale) ref do return replicatedVar._instance.arrayOn(remoteLoc).at((0,));

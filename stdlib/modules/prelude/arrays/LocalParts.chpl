// Where the parts of a domain or array are. The default layouts keep all of them on one locale.

proc const domain.targetLocales() do return [__localeOf(this)];
proc const _array.targetLocales() do return [__localeOf(this)];

proc domain.hasSingleLocalSubdomain() param do return true;
proc _array.hasSingleLocalSubdomain() param do return true;

proc const domain.localSubdomain(loc = here) {
  var part = this;
  if loc != __localeOf(this) then part.clear();
  return part;
}

proc const _array.localSubdomain(loc = here) do return _instance.dom.localSubdomain(loc);

iter const domain.localSubdomains(loc = here) {
  yield localSubdomain(loc);
}

iter const _array.localSubdomains(loc = here) {
  yield localSubdomain(loc);
}

proc const domain.localSlice(slicers...) do return this[(...slicers)];

@aliasing
proc _array.localSlice(slicers...) do return this[(...slicers)];

@aliasing
inline proc _array.localAccess(idx...) ref do return this[(...idx)];

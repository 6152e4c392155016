// Where the parts of a domain or array are. The default layouts keep all of them on one locale.

/* The locales that hold the indices. */
proc const domain.targetLocales() do return [__localeOf(this)];

/* The locales that hold the elements. */
proc const _array.targetLocales() do return [__localeOf(this)];

/* Whether each locale's indices make one domain. */
proc domain.hasSingleLocalSubdomain() param do return true;

/* Whether each locale's indices make one domain. */
proc _array.hasSingleLocalSubdomain() param do return true;

/* The indices that a locale holds. */
proc const domain.localSubdomain(loc = here) {
  var part = this;
  if loc != __localeOf(this) then part.clear();
  return part;
}

/* The indices that a locale holds. */
proc const _array.localSubdomain(loc = here) do return _instance.dom.localSubdomain(loc);

/* Yields the domains of the indices that a locale holds. */
iter const domain.localSubdomains(loc = here) {
  yield localSubdomain(loc);
}

/* Yields the domains of the indices that a locale holds. */
iter const _array.localSubdomains(loc = here) {
  yield localSubdomain(loc);
}

/* A slice that is all on this locale. */
proc const domain.localSlice(slicers...) do return this[(...slicers)];

/* A slice that is all on this locale. */
@aliasing
proc _array.localSlice(slicers...) do return this[(...slicers)];

/* An element that is on this locale. */
@aliasing
inline proc _array.localAccess(idx...) ref do return this[(...idx)];

// Where the parts of a domain or array are. The default layouts keep all of them on one locale.

/* The locales that hold the indices. */
proc const domain.targetLocales() {
  if _isDistributed then return _instance.targetLocales();
  else return [_homeOf(_instance)];
}

/* The locales that hold the elements. */
proc const _array.targetLocales() {
  if _Domain._isDistributed then return _instance.dom.targetLocales();
  else return [_homeOf(_instance)];
}

/* The locale that made a domain or array that is not distributed. */
private proc _homeOf(instance): locale {
  if _isHandle(instance.type) then return _homeOf(instance.dom._instance);
  else return __localeOf(instance);
}

/* Whether each locale's indices make one domain. */
proc domain.hasSingleLocalSubdomain() param {
  if _isDistributed then return _Instance.hasSingleLocalSubdomain;
  else return true;
}

/* Whether each locale's indices make one domain. */
proc _array.hasSingleLocalSubdomain() param {
  if _Domain._isDistributed then return _Domain._Instance.hasSingleLocalSubdomain;
  else return true;
}

private proc _wholeIf(const ref dom, isHeld: bool) {
  var part = dom;
  if !isHeld then part.clear();
  return part;
}

/* The indices that a locale holds, as a domain that is not distributed. */
proc const domain.localSubdomain(loc: locale = here) {
  if !hasSingleLocalSubdomain() then
    compilerError("a locale may hold several parts of this domain; use 'localSubdomains()'");
  if _isDistributed then return _instance.localSubdomain(loc);
  else return _wholeIf(this, loc == _homeOf(_instance));
}

/* The indices that a locale holds, as a domain that is not distributed. */
proc const _array.localSubdomain(loc: locale = here) {
  if _Domain._isDistributed then return _instance.dom.localSubdomain(loc);
  else return _wholeIf(_instance.dom, loc == _homeOf(_instance));
}

/* Yields the domains of the indices that a locale holds. */
iter const domain.localSubdomains(loc: locale = here) {
  if _isDistributed && isRectangular() then for part in _instance.localSubdomains(loc) do yield part;
  else yield localSubdomain(loc);
}

/* Yields the domains of the indices that a locale holds. */
iter const _array.localSubdomains(loc: locale = here) {
  if _Domain._isDistributed then for part in _instance.dom.localSubdomains(loc) do yield part;
  else yield localSubdomain(loc);
}

/* A slice that is not distributed. */
proc const domain.localSlice(slicers...) {
  if _isDistributed then return _rectangularDomain(dims())[(...slicers)];
  else return this[(...slicers)];
}

/* A slice that is all on this locale. */
@aliasing
proc _array.localSlice(slicers...) {
  if !_isDistributed then return this[(...slicers)];
  else if isDomain(slicers(0)) then return new _array(_instance.localSlice(slicers(0).dims()));
  else return new _array(_instance.localSlice(slicers));
}

/* An element that is on this locale. */
@aliasing
inline proc _array.localAccess(idx...) ref {
  if !_isDistributed || __isView || !isRectangular() {
    return this[(...idx)];
  } else {
    const coordinates: rank*idxType = if __typeKind(idx(0).type) == "tuple" then idx(0) else idx;
    return _instance.localElementAt(coordinates);
  }
}

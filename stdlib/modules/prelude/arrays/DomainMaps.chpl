// `dmapped`, and the layout that domains have without it.
//
// A layout or distribution has the type method `_isDomainMap`, and `__mapType(type Domain) type`, which
// gives the mapped domain type with its run-time part.

/* The layout of a domain that is not `dmapped`: all of it is on the locale that made it. */
record defaultDistribution {
  proc type _isDomainMap param do return true;
  proc const __mapType(type Domain) type do return _undistributedType(Domain);

  /* The locales that hold the indices. */
  proc const targetLocales() do return [here];

  /* Writes the layout's name. */
  proc const serialize(writer, ref serializer) throws {
    writer.writeLiteral("DefaultDist");
  }
}

proc _undistributedType(type Domain) type {
  if Domain._isDistributed && Domain._kind == _domainKind.rectangular then
    return __domainType(Domain.rank, Domain.idxType, Domain.strides);
  else return Domain;
}

/* The default layout, for use in a `dmapped` clause. */
const defaultDist = new defaultDistribution();

/* The layout or distribution of this domain. */
proc const domain.distribution {
  if __resolves(_instance.distribution) {
    return _instance.distribution;
  } else if isSparse() && _instance.isCompressed {
    import CompressedSparseLayout;
    return CompressedSparseLayout._layoutOf(_instance);
  } else {
    return new defaultDistribution();
  }
}

/* Whether `T` is the type of a layout or distribution. */
proc isDmapType(type T) param do return __resolves(T._isDomainMap);

/* Whether `x` is a layout or distribution. */
proc isDmapValue(const ref x) param do return isDmapType(x.type);

/* Layouts of different types differ. */
operator ==(const ref a, const ref b) param where _areOfDifferentKinds(a, b) do return false;

/* Layouts of different types differ. */
operator !=(const ref a, const ref b) param where _areOfDifferentKinds(a, b) do return true;

/* A `dmap` equals what it wraps. */
operator ==(const ref a, const ref b) where _areWrappedDifferently(a, b) do return _unwrapped(a) == _unwrapped(b);

/* A `dmap` equals what it wraps. */
operator !=(const ref a, const ref b) where _areWrappedDifferently(a, b) do return _unwrapped(a) != _unwrapped(b);

private proc _areOfDifferentKinds(const ref a, const ref b) param {
  if isDmapValue(a) && isDmapValue(b) then return _unwrapped(a).type != _unwrapped(b).type;
  else return false;
}

private proc _areWrappedDifferently(const ref a, const ref b) param do
  return isDmapValue(a) && isDmapValue(b) && a.type != b.type && !_areOfDifferentKinds(a, b);

/* Older programs wrap a layout in this, as `new dmap(new CS())`. */
@deprecated("'dmap' is deprecated; use the layout or distribution itself")
record dmap {
  type _Map;
  forwarding var _map: _Map;

  proc init(in map) {
    this._Map = map.type;
    this._map = map;
  }

  proc type _isDomainMap param do return true;
  proc const __mapType(type Domain) type do return _map.__mapType(Domain);

  /* Writes the layout or distribution. */
  proc const serialize(writer, ref serializer) throws {
    writer.write(_map);
  }
}

proc _unwrapped(const ref map) const ref {
  if __resolves(map._map) then return map._map;
  else return map;
}

proc __dmapped(type Domain, const ref distribution) type {
  if !isDomainType(Domain) then compilerError("'dmapped' applies to domains, not to '", Domain: string, "'");
  if !isDmapValue(distribution) then
    compilerError("'dmapped' needs a layout or distribution, not a '", distribution.type: string, "'");
  return distribution.__mapType(Domain);
}

proc __dmapped(const ref dom, const ref distribution) {
  var mapped: __dmapped(dom.type, distribution) = dom;
  return mapped;
}

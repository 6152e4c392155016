// Copying evenly spaced plain data within a locale or between any two, never element by element across them.

/* The element at ordinals `o` is `first[o(0) * multipliers(0) + ...]`. */
@byValue
record _stridedElements {
  type eltType;
  param rank: int;
  var first: __ptr(eltType);
  var multipliers: rank*int;

  inline proc const addressOf(ordinals) {
    var offset = 0;
    for param d in 0..<rank do offset += ordinals(d) * multipliers(d);
    return __offset(first, offset);
  }

  inline proc const home: locale do return __localeOf(_bytePointer(first)[0]);

  /* How many elements at a time lie side by side in iteration order. */
  proc const runLength(extents): int {
    var length = 1;
    for param d in 0..<rank by -1 {
      if extents(d) > 1 && multipliers(d) != length then return length;
      length *= extents(d);
    }
    return length;
  }
}

/* The elements of a plain array or view. */
proc _elementsOf(array) do return new _stridedElements(array.eltType, array.rank, array.elements(), array.multipliers);

proc _isRemote(array): bool do return array.size > 0 && _elementsOf(array).home != here;

/* A run of this many bytes is worth a message of its own. */
private param worthwhileRun = 16384;

proc _copyStrided(target, source, extents) {
  const count = _elementCount(extents), length = __min(target.runLength(extents), source.runLength(extents));
  const isLocal = target.home == here && source.home == here;
  if length == count {
    if isLocal then _copyPlainElements(target.first, source.first, count);
    else _moveElements(target.first, source.first, count);
  } else if isLocal {
    copyLocally(target, source, extents);
  } else if length * __sizeOf(target.eltType) >= worthwhileRun {
    copyRuns(target, source, extents, length);
  } else if source.runLength(extents) == count {
    receive(target, source.first, extents);
  } else {
    on source.home {
      const packed = densely(_allocate(source.eltType, count), extents);
      copyLocally(packed, source, extents);
      receive(target, packed.first, extents);
      _free(packed.first);
    }
  }
}

private proc densely(elements, extents) {
  var multipliers: extents.size*int, length = 1;
  for param d in 0..<extents.size by -1 {
    multipliers(d) = length;
    length *= extents(d);
  }
  return new _stridedElements(elements.eltType, extents.size, elements, multipliers);
}

/* Fills `target` from packed elements on any locale. */
private proc receive(target, elements, extents) {
  const count = _elementCount(extents);
  if target.runLength(extents) == count {
    _moveElements(target.first, elements, count);
  } else {
    on target.home {
      const packed = densely(_allocate(target.eltType, count), extents);
      _moveElements(packed.first, elements, count);
      copyLocally(target, packed, extents);
      _free(packed.first);
    }
  }
}

private proc copyRuns(target, source, extents, length: int) {
  var starts = extents, covered = 1;
  for param d in 0..<extents.size by -1 {
    if covered < length {
      covered *= extents(d);
      starts(d) = 1;
    }
  }
  for ordinals in __ordinals(starts) do _moveElements(target.addressOf(ordinals), source.addressOf(ordinals), length);
}

private proc copyLocally(target, source, extents) {
  const tasks = if _elementCount(extents) < _parallelGrain then 1 else _taskCountForGrid(extents);
  if tasks == 1 then copyChunk(target, source, _chunkOf(extents, 0, 1));
  else coforall task in 0..<tasks do copyChunk(target, source, _chunkOf(extents, task, tasks));
}

private proc copyChunk(target, source, chunk) {
  for ordinals in __chunkOrdinals(chunk) do __moveInit(target.addressOf(ordinals)[0], source.addressOf(ordinals)[0]);
}

// Zippered loops that a cyclic or block-cyclic domain leads. Finding an element of such an array is slow, but
// those of one chunk are usually evenly spaced, so each iterand first gives a *window* on the chunk.

record _window {
  const chunk;
  /* For a distributed array: where the chunk's elements are, or nil if they are not evenly spaced. */
  const elements;

  inline proc const ordinalsOf(place) do
    return for param d in 0..<chunk.size do chunk(d)._low + place(d) * chunk(d)._step();
}

private proc _hasPieces(const ref x) param {
  if isArray(x) then return x._isDistributed;
  else return false;
}

inline proc __window(const ref x, chunk) {
  if _hasPieces(x) {
    import _Transfers;
    return new _window(chunk, _Transfers.evenlySpaced(x._instance, chunk));
  } else {
    return new _window(chunk, none);
  }
}

/* Every tuple of zero-based places in a chunk. */
iter __placesWithin(chunk) {
  foreach place in __ordinals(for param d in 0..<chunk.size do chunk(d)._count()) do yield place;
}

@aliasing
inline proc __atWithin(x, const ref window, place) ref where isArray(x) {
  if !_hasPieces(x) {
    return x.__at(window.ordinalsOf(place));
  } else {
    import _Transfers;
    return _Transfers.elementWithin(x._instance, window, place)[0];
  }
}

inline proc __atWithin(const ref x, const ref window, place) where !isArray(x) do
  return x.__at(window.ordinalsOf(place));

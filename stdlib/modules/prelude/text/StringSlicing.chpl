// Slicing strings by ranges.

/* A copy of the codepoints at these indices. */
proc const string.this(r: range(?)): string do return _sliceText(this, r, false, "string");

/* The codepoints (or the bytes, if `inBytes`) of `text` at the positions in `r`. */
proc _sliceText(const ref text: string, r: range(?), inBytes: bool, noun: string): string {
  const (start, end) = _textSpan(text, r, inBytes, noun);
  if r.strides == strideKind.one {
    return text._slice(start, end);
  } else {
    var result: string;
    for position in _textPositions(text, r, inBytes) {
      const offset = if inBytes then position: int else text._byteOffset(position: int);
      if text._startsCodepoint(offset) then result += text._slice(offset, text._nextOffset(offset));
    }
    return result;
  }
}

/* The part of `r` that lies within `text`. */
proc _textPositions(const ref text: string, r: range(?), inBytes: bool) {
  const size = if inBytes then text.buffLen else text.size;
  return r[(0: r.idxType)..<(size: r.idxType)];
}

/* The byte offsets at which `r` starts and ends. Halts if `r` reaches outside `text`. */
proc _textSpan(const ref text: string, r: range(?), inBytes: bool, noun: string): (int, int) {
  const size = if inBytes then text.buffLen else text.size;
  var low = 0, high = size - 1;
  if r.bounds == boundKind.both || r.bounds == boundKind.low then low = r.low: int;
  if r.bounds == boundKind.both || r.bounds == boundKind.high then high = r.high: int;
  if high < low then return (0, 0);
  if low < 0 || high >= size then
    halt("range ", r, " out of bounds for ", noun, " with length ", size);
  if inBytes then return (low, high + 1);
  return (text._byteOffset(low), text._byteOffset(high + 1));
}

/* The byte offset of the first (or last) `pattern` within the positions `r`, or -1. */
proc _findWithin(const ref text: string, const ref pattern: string, r: range(?), inBytes: bool,
                 fromEnd: bool): int {
  if r.strides == strideKind.one {
    const (start, end) = _textSpan(text, r, inBytes, "string");
    return text._find(pattern, start, end, fromEnd);
  } else {
    const chosen = _sliceText(text, r, inBytes, "string");
    const found = chosen._find(pattern, 0, chosen.buffLen, fromEnd);
    if found < 0 then return -1;
    var remaining = chosen._slice(0, found).size;
    for position in _textPositions(text, r, inBytes) {
      const offset = if inBytes then position: int else text._byteOffset(position: int);
      if text._startsCodepoint(offset) {
        if remaining == 0 then return offset;
        remaining -= 1;
      }
    }
    return -1;
  }
}

/* The same as `find`, `rfind` and `count` without a range, but only among these indices. */
proc const string.find(pattern: string, indices: range(?)): byteIndex do
  return _findWithin(this, pattern, indices, false, false): byteIndex;

proc const string.rfind(pattern: string, indices: range(?)): byteIndex do
  return _findWithin(this, pattern, indices, false, true): byteIndex;

proc const string.count(pattern: string, indices: range(?)): int do
  return _sliceText(this, indices, false, "string").count(pattern);

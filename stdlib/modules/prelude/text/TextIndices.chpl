// Positions in a string, counted in bytes or in codepoints, and ranges of them.

@byValue
record _textIndex {
  param inBytes: bool;
  var _position: int;

  proc init(param inBytes: bool, position: int = 0) {
    this.inBytes = inBytes;
    this._position = position;
  }

  proc init=(other: _textIndex(?)) where other.inBytes == this.type.inBytes {
    this.inBytes = other.inBytes;
    this._position = other._position;
  }

  proc init=(other: integral) {
    this.inBytes = this.type.inBytes;
    this._position = other: int;
  }

  proc type __typeName param: string do return if this.inBytes then "byteIndex" else "codepointIndex";

  proc const __test(): bool do return this._position != 0;

  proc const hash(): uint do return (this._position: uint) * 0x9E3779B97F4A7C15;

  proc const serialize(writer, ref serializer) throws {
    writer.write(this._position);
  }
}

/* A position in a string, counted in bytes or in codepoints. It can be cast to and from `int`. */
type byteIndex = _textIndex(true);
type codepointIndex = _textIndex(false);

inline operator :(x: integral, type t: _textIndex(?)): t do return new _textIndex(t.inBytes, x: int);
inline operator :(x: _textIndex(?), type t: integral): t do return x._position: t;
operator :(x: _textIndex(?), type t: string): string do return x._position: string;

inline operator =(ref a: _textIndex(?), b: a.type) {
  a._position = b._position;
}

inline operator =(ref a: _textIndex(?), b: integral) {
  a._position = b: int;
}

inline operator !(a: _textIndex(?)): bool do return a._position == 0;
inline operator +(a: _textIndex(?), b: integral) do return new _textIndex(a.inBytes, a._position + b: int);
inline operator +(a: integral, b: _textIndex(?)) do return b + a;
inline operator +(a: _textIndex(?), b: a.type) do return a + b._position;
inline operator -(a: _textIndex(?), b: integral) do return new _textIndex(a.inBytes, a._position - b: int);
inline operator -(a: _textIndex(?), b: a.type): int do return a._position - b._position;

inline operator ==(a: _textIndex(?), b: a.type): bool do return a._position == b._position;
inline operator ==(a: _textIndex(?), b: integral): bool do return a._position == b;
inline operator ==(a: integral, b: _textIndex(?)): bool do return a == b._position;
inline operator !=(a: _textIndex(?), b: a.type): bool do return a._position != b._position;
inline operator !=(a: _textIndex(?), b: integral): bool do return a._position != b;
inline operator !=(a: integral, b: _textIndex(?)): bool do return a != b._position;
inline operator <(a: _textIndex(?), b: a.type): bool do return a._position < b._position;
inline operator <(a: _textIndex(?), b: integral): bool do return a._position < b;
inline operator <(a: integral, b: _textIndex(?)): bool do return a < b._position;
inline operator <=(a: _textIndex(?), b: a.type): bool do return a._position <= b._position;
inline operator <=(a: _textIndex(?), b: integral): bool do return a._position <= b;
inline operator <=(a: integral, b: _textIndex(?)): bool do return a <= b._position;
inline operator >(a: _textIndex(?), b: a.type): bool do return a._position > b._position;
inline operator >(a: _textIndex(?), b: integral): bool do return a._position > b;
inline operator >(a: integral, b: _textIndex(?)): bool do return a > b._position;
inline operator >=(a: _textIndex(?), b: a.type): bool do return a._position >= b._position;
inline operator >=(a: _textIndex(?), b: integral): bool do return a._position >= b;
inline operator >=(a: integral, b: _textIndex(?)): bool do return a >= b._position;

/* Thrown by a slice of bytes that would cut a codepoint in two. */
class CodepointSplitError: Error {
  var offset: int;

  proc init(offset: int) {
    this.offset = offset;
  }

  override proc message(): string do
    return "The byte at index " + (this.offset: string) + " is not the first byte of a UTF-8 codepoint";
}

/* The codepoint that starts at byte `i`, or at the next byte where one does. */
proc const string.item(i: _textIndex(?)): string {
  if !i.inBytes {
    return this.item(i._position);
  } else {
    _checkTextIndex(i._position, this.buffLen, "string");
    const start = if this._startsCodepoint(i._position) then i._position else this._nextOffset(i._position);
    if start == this.buffLen then return "";
    return this._slice(start, this._nextOffset(start));
  }
}

proc const string.this(i: _textIndex(?)): string do return this.item(i);
proc const string.byte(i: byteIndex): uint(8) do return this.byte(i._position);
/* The range of its `byteIndex` values. */
proc const string.byteIndices do return _textRangeOf(true, 0..<this.buffLen);

/* A range of `byteIndex` or `codepointIndex`. */
record _textRange {
  param inBytes: bool;
  var _positions;

  proc const size: int do return this._positions.size;
  proc const low do return new _textIndex(this.inBytes, this._positions.low);
  proc const high do return new _textIndex(this.inBytes, this._positions.high);
  proc const first do return new _textIndex(this.inBytes, this._positions.first);
  proc const last do return new _textIndex(this.inBytes, this._positions.last);

  iter const these() {
    for position in this._positions do yield new _textIndex(this.inBytes, position);
  }

  proc const serialize(writer, ref serializer) throws {
    writer.write(this._positions);
  }
}

inline proc _textRangeOf(param inBytes: bool, positions) do return new _textRange(inBytes, positions);

proc __range(a: _textIndex(?), b: a.type) do return _textRangeOf(a.inBytes, a._position..b._position);
proc __range(a: _textIndex(?), b: integral) do return a..(b: a.type);
proc __range(a: integral, b: _textIndex(?)) do return (a: b.type)..b;
proc __rangeOpen(a: _textIndex(?), b: a.type) do return a..(b - 1);
proc __rangeOpen(a: _textIndex(?), b: integral) do return a..<(b: a.type);
proc __rangeOpen(a: integral, b: _textIndex(?)) do return a..(b - 1);

// These outrank the overloads of ordinary ranges that take a `param` bound.
proc __range(a: _textIndex(?), param b: integral) do return a..(b: a.type);
proc __range(param a: integral, b: _textIndex(?)) do return (a: b.type)..b;
proc __rangeOpen(a: _textIndex(?), param b: integral) do return a..<(b: a.type);
proc __rangeOpen(param a: integral, b: _textIndex(?)) do return (a: b.type)..<b;

proc __rangeFrom(a: _textIndex(?)) do return _textRangeOf(a.inBytes, a._position..);
proc __rangeTo(b: _textIndex(?)) do return _textRangeOf(b.inBytes, ..b._position);
proc __rangeBefore(b: _textIndex(?)) do return _textRangeOf(b.inBytes, ..<b._position);

operator by(r: _textRange(?), step: integral) do return _textRangeOf(r.inBytes, r._positions by step);
operator align(r: _textRange(?), alignment) do return _textRangeOf(r.inBytes, r._positions align (alignment: int));
operator #(r: _textRange(?), count) do return _textRangeOf(r.inBytes, r._positions # (count: int));

proc const string.this(r: _textRange(?)): string where !r.inBytes do return this[r._positions];

proc const string.this(r: _textRange(?)): string throws where r.inBytes {
  const (start, end) = _textSpan(this, r._positions, true, "string");
  if !this._startsCodepoint(start) then throw new CodepointSplitError(start);
  if !this._startsCodepoint(end) then throw new CodepointSplitError(end);
  return _sliceText(this, r._positions, true, "string");
}

proc const string.find(pattern: string, indices: _textRange(?)): byteIndex do
  return _findWithin(this, pattern, indices._positions, indices.inBytes, false): byteIndex;

proc const string.rfind(pattern: string, indices: _textRange(?)): byteIndex do
  return _findWithin(this, pattern, indices._positions, indices.inBytes, true): byteIndex;

proc const string.count(pattern: string, indices: _textRange(?)): int do
  return _sliceText(this, indices._positions, indices.inBytes, "string").count(pattern);

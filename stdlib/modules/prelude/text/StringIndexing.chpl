// Indexing, slicing and iterating over strings.

private extern proc text_slice(ref result: string, const ref text: string, start: int, end: int);
private extern proc text_single_bytes(): __ptr(uint(8));
private extern proc text_byte_offset(const ref text: string, codepoints: int): int;
private extern proc text_codepoint_at(const ref text: string, offset: int): int;

/* Bytes `start..<end`, unchecked. */
inline proc const string._slice(start: int, end: int): string {
  var result: string;
  text_slice(result, this, start, end);
  return result;
}

/* The same for one codepoint. One of a single byte is static text, which costs no call. */
inline proc const string._character(start: int, end: int): string {
  const table = text_single_bytes();
  if end - start != 1 || table == nil then return this._slice(start, end);
  var result: string;
  result.buff = __offset(table, 2 * this.buff[start]: int);
  result.buffLen = 1;
  result.cachedNumCodepoints = 1;
  return result;
}

inline proc const string._byteOffset(codepoints: int): int do
  return if this.isASCII() then codepoints else text_byte_offset(this, codepoints);

inline proc const string._startsCodepoint(offset: int): bool do
  return this.isASCII() || offset >= this.buffLen || ((this.buff[offset]: int) & 0xC0) != 0x80;

/* Where the codepoint after the one at `offset` starts. */
inline proc const string._nextOffset(offset: int): int {
  var next = offset + 1;
  while !this._startsCodepoint(next) do next += 1;
  return next;
}

proc const string._codepointAt(offset: int): int(32) do return text_codepoint_at(this, offset): int(32);

inline proc _checkTextIndex(position: int, size: int, param noun: string) {
  if __check("bounds") then
    if (position: uint) >= (size: uint) then _haltTextIndex(position, size, noun);
}

@noReturn
proc _haltTextIndex(position: int, size: int, noun: string) {
  halt("index ", position, " out of bounds for ", noun, " with length ", size);
}

/* The range of its indices. */
proc const string.indices do return 0..<this.size;

/* The codepoint at `i`, as a string. */
proc const string.item(i: integral): string {
  _checkTextIndex(i: int, this.size, "string");
  const start = this._byteOffset(i: int);
  return this._character(start, this._nextOffset(start));
}

/* The same as `item`. */
inline proc const string.this(i: integral): string do return this.item(i);

/* The byte at `i`. */
inline proc const string.byte(i: integral): uint(8) {
  if __check("bounds") then
    if (i: uint) >= (this.buffLen: uint) then haltByteIndex(i: int, this.buffLen);
  return this.buff[i: int];
}

@noReturn
private proc haltByteIndex(position: int, size: int) {
  halt("index ", position, " out of bounds for string with ", size, " bytes");
}

/* The number of the codepoint at `i`. */
proc const string.codepoint(i: integral): int(32) {
  _checkTextIndex(i: int, this.size, "string");
  return this._codepointAt(this._byteOffset(i: int));
}

/* Its one byte. Halts if it has more or none. */
proc const string.toByte(): uint(8) {
  if this.buffLen != 1 then halt("string.toByte() only accepts single-byte strings");
  return this.buff[0];
}

/* The number of its one codepoint. Halts if it has more or none. */
proc const string.toCodepoint(): int(32) {
  if this.size != 1 then halt("string.toCodepoint() only accepts single-codepoint strings");
  return this._codepointAt(0);
}

proc param string.byte(param i: int) param: uint(8) where i >= 0 && i < this.numBytes do
  return __paramByte(this, i): uint(8);

proc param string.toByte() param: uint(8) {
  if this.numBytes != 1 then compilerError("string.toByte() only accepts single-byte strings");
  return __paramByte(this, 0): uint(8);
}

proc param string.item(param i: int) param: string where this.size == this.numBytes && i >= 0 && i < this.size do
  return __paramSlice(this, i, i + 1);

proc param string.this(param i: int) param: string where this.size == this.numBytes && i >= 0 && i < this.size do
  return __paramSlice(this, i, i + 1);

/* Each codepoint, as a string. */
iter const string.these(): string {
  var start = 0;
  while start < this.buffLen {
    const end = this._nextOffset(start);
    yield this._character(start, end);
    start = end;
  }
}

/* Each codepoint, as a string. */
iter const string.items(): string {
  for piece in this.these() do yield piece;
}

/* The number of each codepoint. */
iter const string.codepoints(): int(32) {
  var offset = 0;
  while offset < this.buffLen {
    yield this._codepointAt(offset);
    offset = this._nextOffset(offset);
  }
}

/* Each byte. */
iter const string.bytes(): uint(8) {
  for offset in __count(0, this.buffLen, 1) do yield this.buff[offset];
}

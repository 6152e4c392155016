// The methods of `bytes`, most of which are those of `string` applied byte by byte.

/* The range of its indices. */
proc const bytes.indices do return 0..<this.buffLen;
/* A copy on this locale. */
proc const bytes.localize(): bytes do return this;
/* A pointer to its bytes, which end in a zero. */
proc const bytes.c_str(): c_string do return this._view().c_str();

/* The byte at `i`. */
inline proc const bytes.byte(i: integral): uint(8) {
  _checkTextIndex(i: int, this.buffLen, "bytes");
  return this.buff[i: int];
}

inline proc const bytes.this(i: integral): uint(8) do return this.byte(i);

/* The byte at `i`, as `bytes`. */
proc const bytes.item(i: integral): bytes {
  _checkTextIndex(i: int, this.buffLen, "bytes");
  return _toBytes(this._view()._slice(i: int, (i: int) + 1));
}

/* Its one byte. Halts if it has more or none. */
proc const bytes.toByte(): uint(8) {
  if this.buffLen != 1 then halt("bytes.toByte() only accepts single-byte bytes");
  return this.buff[0];
}

proc param bytes.byte(param i: int) param: uint(8) where i >= 0 && i < this.numBytes do
  return __paramByte(this, i): uint(8);

proc param bytes.this(param i: int) param: uint(8) where i >= 0 && i < this.numBytes do
  return __paramByte(this, i): uint(8);

proc param bytes.item(param i: int) param where i >= 0 && i < this.numBytes do
  return __paramSlice(this, i, i + 1);

proc param bytes.toByte() param: uint(8) {
  if this.numBytes != 1 then compilerError("bytes.toByte() only accepts single-byte bytes");
  return __paramByte(this, 0): uint(8);
}

/* A copy of the bytes at these indices. */
proc const bytes.this(r: range(?)): bytes do return _toBytes(_sliceText(this._view(), r, true, "bytes"));
proc const bytes.this(i: byteIndex): uint(8) do return this.byte(i._position);
proc const bytes.this(r: _textRange(?)): bytes where r.inBytes do return this[r._positions];

/* Each byte. */
iter const bytes.these(): uint(8) {
  for offset in __count(0, this.buffLen, 1) do yield this.buff[offset];
}

iter const bytes.these(param tag: iterKind) where tag == iterKind.leader {
  for chunk in (0..<this.buffLen).these(tag) do yield chunk;
}

iter const bytes.these(param tag: iterKind, followThis): uint(8) where tag == iterKind.follower {
  for offset in followThis(0) do yield this.byte(offset);
}

/* Each byte. */
iter const bytes.bytes(): uint(8) {
  for offset in __count(0, this.buffLen, 1) do yield this.buff[offset];
}

/* Each byte, as `bytes`. */
iter const bytes.items(): bytes {
  for offset in __count(0, this.buffLen, 1) do yield this.item(offset);
}

/* Where `pattern` first starts, in bytes, or -1. */
proc const bytes.find(pattern: bytes): int do return this._view()._find(pattern._view(), 0, this.buffLen, false);
/* Where `pattern` last starts, in bytes, or -1. */
proc const bytes.rfind(pattern: bytes): int do return this._view()._find(pattern._view(), 0, this.buffLen, true);
/* How often `pattern` is in it, without overlaps. */
proc const bytes.count(pattern: bytes): int do return this._view().count(pattern._view());
/* Whether `pattern` is in it. */
proc const bytes.contains(pattern: bytes): bool do return this._view().contains(pattern._view());

proc const bytes.find(pattern: bytes, indices: range(?)): int do
  return _findWithin(this._view(), pattern._view(), indices, true, false);

proc const bytes.rfind(pattern: bytes, indices: range(?)): int do
  return _findWithin(this._view(), pattern._view(), indices, true, true);

proc const bytes.count(pattern: bytes, indices: range(?)): int do return this[indices].count(pattern);

/* Whether it starts with any of the patterns. */
proc const bytes.startsWith(patterns: bytes...?n): bool {
  for param i in 0..<n do
    if this._view().startsWith(patterns(i)._view()) then return true;
  return false;
}

/* Whether it ends with any of the patterns. */
proc const bytes.endsWith(patterns: bytes...?n): bool {
  for param i in 0..<n do
    if this._view().endsWith(patterns(i)._view()) then return true;
  return false;
}

/* A copy with the first `count` occurrences of `pattern` replaced, or all of them. */
proc const bytes.replace(pattern: bytes, replacement: bytes, count: int = -1): bytes do
  return _toBytes(this._view().replace(pattern._view(), replacement._view(), count));

/* A copy without any of `chars` at its ends. */
proc const bytes.strip(chars: bytes = b" \t\r\n", leading: bool = true, trailing: bool = true): bytes do
  return _toBytes(this._view().strip(chars._view(), leading, trailing));

/* What comes before the first `sep`, `sep` itself, and what comes after. */
proc const bytes.partition(sep: bytes): (bytes, bytes, bytes) {
  const parts = this._view().partition(sep._view());
  return (_toBytes(parts(0)), _toBytes(parts(1)), _toBytes(parts(2)));
}

/* The pieces between separators, of which at most `maxsplit` count unless that is negative. */
iter const bytes.split(sep: bytes, maxsplit: int = -1, ignoreEmpty: bool = false): bytes {
  const text = this._view(), separator = sep._view();
  for piece in text.split(separator, maxsplit, ignoreEmpty) do yield _toBytes(piece);
}

iter const bytes.split(maxsplit: int = -1): bytes {
  const text = this._view();
  for piece in text.split(maxsplit) do yield _toBytes(piece);
}

/* The parts, with this between each two. They may also be in a tuple, an array or an iterator. */
proc const bytes.join(const parts: bytes...?n): bytes do return _joinText(this, parts);
proc const bytes.join(const parts): bytes where parts.type != bytes do return _joinText(this, parts);

/* What `string.dedent` gives. */
proc const bytes.dedent(columns: int = 0, ignoreFirst: bool = true): bytes do
  return _toBytes(this._view().dedent(columns, ignoreFirst));

/* Whether it has letters, and all are capitals. */
proc const bytes.isUpper(): bool do return this._view().isUpper();
/* Whether it has letters, and none is a capital. */
proc const bytes.isLower(): bool do return this._view().isLower();
/* Whether each word is a capital and then small letters. */
proc const bytes.isTitle(): bool do return this._view().isTitle();
/* Whether it is not empty and all white space. */
proc const bytes.isSpace(): bool do return this._view().isSpace();
/* Whether it is not empty and all letters. */
proc const bytes.isAlpha(): bool do return this._view().isAlpha();
/* Whether it is not empty and all digits. */
proc const bytes.isDigit(): bool do return this._view().isDigit();
/* Whether it is not empty and all letters or digits. */
proc const bytes.isAlnum(): bool do return this._view().isAlnum();
/* Whether it is not empty and has no control character. */
proc const bytes.isPrintable(): bool do return this._view().isPrintable();
/* A copy in capitals. */
proc const bytes.toUpper(): bytes do return _toBytes(this._view().toUpper());
/* A copy in small letters. */
proc const bytes.toLower(): bytes do return _toBytes(this._view().toLower());
/* A copy in which just the first letter of each word is a capital. */
proc const bytes.toTitle(): bytes do return _toBytes(this._view().toTitle());

/* The text that it encodes in UTF-8. The strict policy throws a `DecodeError` if it is not valid. */
proc const bytes.decode(policy: decodePolicy = decodePolicy.strict): string throws {
  return _decodeText(this.buff, this.buffLen, policy);
}

/* Two digits for each byte. */
proc const bytes.toHexadecimal(uppercase: bool = false, type resultType = bytes): resultType {
  const digits = if uppercase then "0123456789ABCDEF" else "0123456789abcdef";
  var text: string;
  for value in this.these() {
    text += digits.item((value: int) / 16);
    text += digits.item((value: int) % 16);
  }
  if resultType == string then return text;
  else return _toBytes(text);
}

/* Appends these bytes. */
proc ref bytes.appendByteValues(x: uint(8)...?n) {
  var values = x;
  this += borrowBytes(__addressOf(values(0)), n);
}

/* A copy of `length` bytes at the pointer `x`. */
proc type bytes.createCopyingBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes do
  return _toBytes(borrowBytes(_bytePointer(x), length)._view()._slice(0, length));

/* Bytes that refer to `x`, which must outlive them. */
proc type bytes.createBorrowingBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes
    where x.type != bytes do
  return borrowBytes(_bytePointer(x), length);

proc type bytes.createBorrowingBuffer(const ref x: bytes): bytes do return borrowBytes(x.buff, x.buffLen);

/* Bytes with the contents of `x`, which is freed. */
proc type bytes.createAdoptingBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes {
  const result = this.createCopyingBuffer(x, length);
  _freeForC(x);
  return result;
}

private proc borrowBytes(start: __ptr(uint(8)), size: int): bytes do return new bytes(start, size, -1, 0);

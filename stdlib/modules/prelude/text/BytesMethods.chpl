// The methods of `bytes`, most of which are those of `string` applied byte by byte.

proc const bytes.indices do return 0..<this.buffLen;
proc const bytes.localize(): bytes do return this;
proc const bytes.c_str(): __ptr(int(8)) do return this._view().c_str();

inline proc const bytes.byte(i: integral): uint(8) {
  _checkTextIndex(i: int, this.buffLen, "bytes");
  return this.buff[i: int];
}

inline proc const bytes.this(i: integral): uint(8) do return this.byte(i);

proc const bytes.item(i: integral): bytes {
  _checkTextIndex(i: int, this.buffLen, "bytes");
  return _toBytes(this._view()._slice(i: int, (i: int) + 1));
}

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

proc const bytes.this(r: range(?)): bytes do return _toBytes(_sliceText(this._view(), r, true, "bytes"));
proc const bytes.this(i: byteIndex): uint(8) do return this.byte(i._position);
proc const bytes.this(r: _textRange(?)): bytes where r.inBytes do return this[r._positions];

iter const bytes.these(): uint(8) {
  for offset in __count(0, this.buffLen, 1) do yield this.buff[offset];
}

iter const bytes.these(param tag: iterKind) where tag == iterKind.leader {
  for chunk in (0..<this.buffLen).these(tag) do yield chunk;
}

iter const bytes.these(param tag: iterKind, followThis): uint(8) where tag == iterKind.follower {
  for offset in followThis(0) do yield this.byte(offset);
}

iter const bytes.bytes(): uint(8) {
  for offset in __count(0, this.buffLen, 1) do yield this.buff[offset];
}

iter const bytes.items(): bytes {
  for offset in __count(0, this.buffLen, 1) do yield this.item(offset);
}

proc const bytes.find(pattern: bytes): int do return this._view()._find(pattern._view(), 0, this.buffLen, false);
proc const bytes.rfind(pattern: bytes): int do return this._view()._find(pattern._view(), 0, this.buffLen, true);
proc const bytes.count(pattern: bytes): int do return this._view().count(pattern._view());
proc const bytes.contains(pattern: bytes): bool do return this._view().contains(pattern._view());

proc const bytes.find(pattern: bytes, indices: range(?)): int do
  return _findWithin(this._view(), pattern._view(), indices, true, false);

proc const bytes.rfind(pattern: bytes, indices: range(?)): int do
  return _findWithin(this._view(), pattern._view(), indices, true, true);

proc const bytes.count(pattern: bytes, indices: range(?)): int do return this[indices].count(pattern);

proc const bytes.startsWith(patterns: bytes...?n): bool {
  for param i in 0..<n do
    if this._view().startsWith(patterns(i)._view()) then return true;
  return false;
}

proc const bytes.endsWith(patterns: bytes...?n): bool {
  for param i in 0..<n do
    if this._view().endsWith(patterns(i)._view()) then return true;
  return false;
}

proc const bytes.replace(pattern: bytes, replacement: bytes, count: int = -1): bytes do
  return _toBytes(this._view().replace(pattern._view(), replacement._view(), count));

proc const bytes.strip(chars: bytes = b" \t\r\n", leading: bool = true, trailing: bool = true): bytes do
  return _toBytes(this._view().strip(chars._view(), leading, trailing));

proc const bytes.partition(sep: bytes): (bytes, bytes, bytes) {
  const parts = this._view().partition(sep._view());
  return (_toBytes(parts(0)), _toBytes(parts(1)), _toBytes(parts(2)));
}

iter const bytes.split(sep: bytes, maxsplit: int = -1, ignoreEmpty: bool = false): bytes {
  const text = this._view(), separator = sep._view();
  for piece in text.split(separator, maxsplit, ignoreEmpty) do yield _toBytes(piece);
}

iter const bytes.split(maxsplit: int = -1): bytes {
  const text = this._view();
  for piece in text.split(maxsplit) do yield _toBytes(piece);
}

proc const bytes.join(const parts: bytes...?n): bytes do return _joinText(this, parts);
proc const bytes.join(const parts): bytes where parts.type != bytes do return _joinText(this, parts);

proc const bytes.dedent(columns: int = 0, ignoreFirst: bool = true): bytes do
  return _toBytes(this._view().dedent(columns, ignoreFirst));

proc const bytes.isUpper(): bool do return this._view().isUpper();
proc const bytes.isLower(): bool do return this._view().isLower();
proc const bytes.isTitle(): bool do return this._view().isTitle();
proc const bytes.isSpace(): bool do return this._view().isSpace();
proc const bytes.isAlpha(): bool do return this._view().isAlpha();
proc const bytes.isDigit(): bool do return this._view().isDigit();
proc const bytes.isAlnum(): bool do return this._view().isAlnum();
proc const bytes.isPrintable(): bool do return this._view().isPrintable();
proc const bytes.toUpper(): bytes do return _toBytes(this._view().toUpper());
proc const bytes.toLower(): bytes do return _toBytes(this._view().toLower());
proc const bytes.toTitle(): bytes do return _toBytes(this._view().toTitle());

proc const bytes.decode(policy: decodePolicy = decodePolicy.strict): string throws {
  return _decodeText(this.buff, this.buffLen, policy);
}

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
  _free(_bytePointer(x));
  return result;
}

private proc borrowBytes(start: __ptr(uint(8)), size: int): bytes do return new bytes(start, size, -1, 0);

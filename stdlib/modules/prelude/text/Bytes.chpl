// The `bytes` record: its storage, comparisons and casts. It is laid out like `string`, whose routines it borrows.

private extern proc text_duplicate(text: __ptr(uint(8)), size: int): __ptr(uint(8));
private extern proc text_free(text: __ptr(uint(8)), capacity: int);

/* A sequence of any bytes, indexed from 0, with the operators of `string`. */
record bytes {
  var buff: __ptr(uint(8));
  var buffLen: int;
  var buffSize: int;
  // Unused: a string's count of codepoints lies here.
  var _codepoints: int;

  proc init=(const ref other: bytes) {
    this.buff = if other.buffSize == 0 then other.buff else text_duplicate(other.buff, other.buffLen);
    this.buffLen = other.buffLen;
    this.buffSize = if other.buffSize == 0 then 0 else other.buffLen + 1;
    this._codepoints = 0;
  }

  proc init=(const ref other: string) {
    this.buff = text_duplicate(other.buff, other.buffLen);
    this.buffLen = other.buffLen;
    this.buffSize = other.buffLen + 1;
    this._codepoints = 0;
  }

  inline proc deinit() {
    if this.buffSize > 0 then text_free(this.buff, this.buffSize);
  }

  /* How many bytes it has. */
  inline proc const size: int do return this.buffLen;
  inline proc const numBytes: int do return this.buffLen;
  /* Whether it has none. */
  inline proc const isEmpty(): bool do return this.buffLen == 0;
  inline proc const hash(): uint do return this._view().hash();

  /* These bytes, borrowed, as a string that claims to be ASCII and so is handled byte by byte. */
  inline proc const _view(): string do return new string(this.buff, this.buffLen, -1, this.buffLen);
}

/* Takes over the buffer of `text`. */
inline proc _toBytes(in text: string): bytes {
  const capacity = text.buffSize;
  text.buffSize = 0;
  return new bytes(text.buff, text.buffLen, capacity, 0);
}

/* The storage of a string or of bytes as a string's, for the routines that replace or extend it. */
inline proc _storageOf(ref x): __ptr(string) do return __reinterpret(__addressOf(x), __ptr(string));

operator =(ref target: bytes, const ref source: bytes) {
  __deref(_storageOf(target)) = source._view();
}

operator =(ref target: bytes, const ref source: string) {
  __deref(_storageOf(target)) = source;
}

operator +=(ref target: bytes, const ref suffix: bytes) {
  __deref(_storageOf(target)) += suffix._view();
}

operator +(const ref a: bytes, const ref b: bytes): bytes do return _toBytes(a._view() + b._view());
operator *(const ref x: bytes, times: integral): bytes do return _toBytes(x._view() * times);
operator *(times: integral, const ref x: bytes): bytes do return x * times;

inline operator ==(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) == 0;
inline operator !=(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) != 0;
inline operator <(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) < 0;
inline operator <=(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) <= 0;
inline operator >(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) > 0;
inline operator >=(const ref a: bytes, const ref b: bytes): bool do return _compareText(a, b) >= 0;
inline operator ==(const ref a: bytes, const ref b: string): bool do return _compareText(a, b) == 0;
inline operator ==(const ref a: string, const ref b: bytes): bool do return _compareText(a, b) == 0;
inline operator !=(const ref a: bytes, const ref b: string): bool do return _compareText(a, b) != 0;
inline operator !=(const ref a: string, const ref b: bytes): bool do return _compareText(a, b) != 0;

operator :(const ref x: string, type t: bytes): bytes do return _toBytes(x);
operator :(const ref x: bytes, type t: bytes): bytes do return x;
operator :(x: bool, type t: bytes): bytes do return _toBytes(x: string);
operator :(x: numeric, type t: bytes): bytes do return _toBytes(x: string);
operator :(x: c_string, type t: bytes): bytes do return bytes.createCopyingBuffer(x);
operator :(const ref x: bytes, type t: c_string): c_string do return x.c_str();

operator :(const ref x: bytes, type t: string): string {
  compilerError("cannot cast bytes to string: use its decode() method");
}

operator :(const ref x: bytes, type t): t throws where _isBoolOrNumber(t) {
  var value: t;
  if !_parseScalar(x._view(), value) then
    throw _badTextCast(x.decode(decodePolicy.replace), "bytes", t: string);
  return value;
}

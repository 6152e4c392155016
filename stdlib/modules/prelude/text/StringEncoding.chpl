// Between strings and raw bytes: decoding, encoding and C buffers.

private extern proc text_decode(ref result: string, source: __ptr(uint(8)), size: int, policy: int): bool;
private extern proc text_unescape(ref result: string, const ref text: string);
private extern proc text_from_codepoint(ref result: string, codepoint: int): bool;
private extern proc text_c_length(text: __ptr(uint(8))): int;

/* What decoding does with bytes that are not UTF-8. */
enum decodePolicy { strict, replace, drop, escape }

/* Whether encoding restores the bytes that `decodePolicy.escape` set aside. */
enum encodePolicy { unescape, pass }

/* Thrown for bytes that are not UTF-8. */
class DecodeError: Error {
  override proc message(): string do return "Invalid UTF-8 character encountered.";
}

proc _decodeText(source: __ptr(uint(8)), size: int, policy: decodePolicy): string throws {
  var result: string;
  if !text_decode(result, source, size, __enumOrder(policy)) then throw new DecodeError();
  return result;
}

/* A copy of zero-terminated text, with what is not UTF-8 escaped. */
proc _stringFromC(text): string {
  param escapePolicy = 3;
  var result: string;
  text_decode(result, _bytePointer(text), _cLength(text), escapePolicy);
  return result;
}

proc _cLength(text): int do return text_c_length(_bytePointer(text));

/* A pointer to its bytes, which end in a zero. */
proc const string.c_str(): c_string {
  if this.buffLen == 0 then return c"";
  if __localeOf(this.buff[0]).id == here.id then return __reinterpret(this.buff, c_string);
  if this.buffSize != 0 then halt("Cannot call .c_str() on a remote string");
  // Every locale has the literals.
  return __reinterpret(__replica(this.buff, here.id), c_string);
}

/* A copy on this locale. */
proc const string.localize(): string do return this;

/* Its bytes. */
proc const string.encode(policy: encodePolicy = encodePolicy.pass) {
  if policy == encodePolicy.pass then return _toBytes(this);
  var result: string;
  text_unescape(result, this);
  return _toBytes(result);
}

/* The string of one codepoint. */
proc codepointToString(i: integral): string {
  var result: string;
  if !text_from_codepoint(result, i: int) then halt(i, " is not a Unicode codepoint");
  return result;
}

/* Appends the codepoints with these numbers. */
proc ref string.appendCodepointValues(codepoints: int...?n) {
  for codepoint in codepoints do this += codepointToString(codepoint);
}

/* A copy of `length` bytes of text at the pointer `x`. */
proc type string.createCopyingBuffer(x, length: int = _cLength(x), size: int = length + 1,
                                     policy: decodePolicy = decodePolicy.strict): string throws {
  return _decodeText(_bytePointer(x), length, policy);
}

/* A string that refers to `x`, which must outlive it. */
proc type string.createBorrowingBuffer(x, length: int = _cLength(x), size: int = length + 1): string throws
    where x.type != string {
  const codepoints = _decodeText(_bytePointer(x), length, decodePolicy.strict).size;
  return new string(_bytePointer(x), length, -1, codepoints);
}

proc type string.createBorrowingBuffer(const ref x: string): string do
  return new string(x.buff, x.buffLen, -1, x.cachedNumCodepoints);

/* A string with the text of `x`, which is freed. */
proc type string.createAdoptingBuffer(x, length: int = _cLength(x), size: int = length + 1): string throws {
  const result = _decodeText(_bytePointer(x), length, decodePolicy.strict);
  _freeForC(x);
  return result;
}

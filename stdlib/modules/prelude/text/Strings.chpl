// The `string` record: its storage, comparisons and concatenation. All-zero bits are the empty string.

public use StringCasts;

private extern proc text_duplicate(text: __ptr(uint(8)), size: int): __ptr(uint(8));
private extern proc text_free(text: __ptr(uint(8)), capacity: int);
private extern proc text_assign(ref target: string, const ref source: string);
private extern proc text_append(ref target: string, const ref suffix: string);
private extern proc text_concatenate(ref result: string, const ref a: string, const ref b: string);
private extern proc text_repeat(ref result: string, const ref text: string, times: int): bool;
private extern proc text_equal(a: __ptr(uint(8)), b: __ptr(uint(8)), size: int): bool;
private extern proc text_compare(a: __ptr(uint(8)), aSize: int, b: __ptr(uint(8)), bSize: int): int;
private extern proc text_hash(text: __ptr(uint(8)), size: int): uint;

/* UTF-8 text, indexed by codepoint from 0. `+` joins two, `*` repeats one, and they compare by their bytes. */
record string {
  var buff: __ptr(uint(8));
  var buffLen: int;
  // Positive when the buffer is owned, 0 when it is static, and -1 when it is borrowed.
  var buffSize: int;
  var cachedNumCodepoints: int;

  proc init=(const ref other: string) {
    this.buff = if other.buffSize == 0 then other.buff else text_duplicate(other.buff, other.buffLen);
    this.buffLen = other.buffLen;
    this.buffSize = if other.buffSize == 0 then 0 else other.buffLen + 1;
    this.cachedNumCodepoints = other.cachedNumCodepoints;
  }

  inline proc deinit() {
    if this.buffSize > 0 then text_free(this.buff, this.buffSize);
  }

  /* How many codepoints it has. */
  inline proc const size: int do return this.cachedNumCodepoints;
  inline proc const numCodepoints: int do return this.cachedNumCodepoints;
  /* How many bytes it has. */
  inline proc const numBytes: int do return this.buffLen;
  /* Whether it has no characters. */
  inline proc const isEmpty(): bool do return this.buffLen == 0;
  /* Whether each character is one byte. */
  inline proc const isASCII(): bool do return this.buffLen == this.cachedNumCodepoints;
  inline proc const hash(): uint do return text_hash(this.buff, this.buffLen);
}

inline operator =(ref target: string, const ref source: string) {
  text_assign(target, source);
}

inline operator +=(ref target: string, const ref suffix: string) {
  text_append(target, suffix);
}

inline operator +(const ref a: string, const ref b: string): string {
  var result: string;
  text_concatenate(result, a, b);
  return result;
}

operator *(const ref text: string, times: integral): string {
  var result: string;
  if !text_repeat(result, text, times: int) then halt("out of memory repeating a string ", times, " times");
  return result;
}

operator *(times: integral, const ref text: string): string do return text * times;

inline operator ==(const ref a: string, const ref b: string): bool do
  return a.buffLen == b.buffLen &&
         (if b.buffLen == 1 then a.buff[0] == b.buff[0] else text_equal(a.buff, b.buff, a.buffLen));

inline operator !=(const ref a: string, const ref b: string): bool do return !(a == b);
inline operator <(const ref a: string, const ref b: string): bool do return _compareText(a, b) < 0;
inline operator <=(const ref a: string, const ref b: string): bool do return _compareText(a, b) <= 0;
inline operator >(const ref a: string, const ref b: string): bool do return _compareText(a, b) > 0;
inline operator >=(const ref a: string, const ref b: string): bool do return _compareText(a, b) >= 0;

/* Orders strings or bytes by their bytes: negative, zero or positive. */
inline proc _compareText(const ref a, const ref b): int do
  return text_compare(a.buff, a.buffLen, b.buff, b.buffLen);

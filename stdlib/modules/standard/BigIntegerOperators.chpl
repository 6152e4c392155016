/* Part of `BigInteger`: the operators. They mean what they do on `int`, so `/` rounds towards zero. */

private use BigInteger;

operator +(const ref a: bigint): bigint do return a;
operator -(const ref a: bigint): bigint do return a * (-1);
operator ~(const ref a: bigint): bigint do return -a - 1;

operator +(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.add, a, b);
operator +(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.add, a, b);
operator +(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.add, a, b);
operator +=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.add, a, a, b);
operator +=(ref a: bigint, b: integral) do _combine(_bigOperation.add, a, a, b);

operator -(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.subtract, a, b);
operator -(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.subtract, a, b);
operator -(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.subtract, a, b);
operator -=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.subtract, a, a, b);
operator -=(ref a: bigint, b: integral) do _combine(_bigOperation.subtract, a, a, b);

operator *(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.multiply, a, b);
operator *(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.multiply, a, b);
operator *(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.multiply, a, b);
operator *=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.multiply, a, a, b);
operator *=(ref a: bigint, b: integral) do _combine(_bigOperation.multiply, a, a, b);

operator /(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.divide, a, b);
operator /(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.divide, a, b);
operator /(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.divide, a, b);
operator /=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.divide, a, a, b);
operator /=(ref a: bigint, b: integral) do _combine(_bigOperation.divide, a, a, b);

operator %(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.remainder, a, b);
operator %(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.remainder, a, b);
operator %(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.remainder, a, b);
operator %=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.remainder, a, a, b);
operator %=(ref a: bigint, b: integral) do _combine(_bigOperation.remainder, a, a, b);

operator &(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.and, a, b);
operator &(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.and, a, b);
operator &(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.and, a, b);
operator &=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.and, a, a, b);
operator &=(ref a: bigint, b: integral) do _combine(_bigOperation.and, a, a, b);

operator |(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.or, a, b);
operator |(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.or, a, b);
operator |(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.or, a, b);
operator |=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.or, a, a, b);
operator |=(ref a: bigint, b: integral) do _combine(_bigOperation.or, a, a, b);

operator ^(const ref a: bigint, const ref b: bigint): bigint do return _combined(_bigOperation.xor, a, b);
operator ^(const ref a: bigint, b: integral): bigint do return _combined(_bigOperation.xor, a, b);
operator ^(a: integral, const ref b: bigint): bigint do return _combined(_bigOperation.xor, a, b);
operator ^=(ref a: bigint, const ref b: bigint) do _combine(_bigOperation.xor, a, a, b);
operator ^=(ref a: bigint, b: integral) do _combine(_bigOperation.xor, a, a, b);

// A negative count shifts the other way.

private proc shift(ref x: bigint, count: int) do
  _combine(_bigOperation.shift, x, x, if count > 0 then _bitCount(count) else count);

operator <<=(ref a: bigint, b: integral) do shift(a, b.safeCast(int));
operator >>=(ref a: bigint, b: integral) do shift(a, -b.safeCast(int));

operator <<(in a: bigint, b: integral): bigint {
  a <<= b;
  return a;
}

operator >>(in a: bigint, b: integral): bigint {
  a >>= b;
  return a;
}

operator **=(ref a: bigint, const ref b: bigint) do pow(a, a, b);
operator **=(ref a: bigint, b: integral) do pow(a, a, b);

operator **(in a: bigint, b: integral): bigint {
  a **= b;
  return a;
}

operator **(in a: bigint, const ref b: bigint): bigint {
  a **= b;
  return a;
}

operator <=>(ref a: bigint, ref b: bigint) do a.swap(b);

inline operator ==(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) == 0;
inline operator ==(const ref a: bigint, b: integral): bool do return a.cmp(b) == 0;
inline operator ==(a: integral, const ref b: bigint): bool do return 0 == b.cmp(a);

inline operator !=(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) != 0;
inline operator !=(const ref a: bigint, b: integral): bool do return a.cmp(b) != 0;
inline operator !=(a: integral, const ref b: bigint): bool do return 0 != b.cmp(a);

inline operator <(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) < 0;
inline operator <(const ref a: bigint, b: integral): bool do return a.cmp(b) < 0;
inline operator <(a: integral, const ref b: bigint): bool do return 0 < b.cmp(a);

inline operator <=(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) <= 0;
inline operator <=(const ref a: bigint, b: integral): bool do return a.cmp(b) <= 0;
inline operator <=(a: integral, const ref b: bigint): bool do return 0 <= b.cmp(a);

inline operator >(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) > 0;
inline operator >(const ref a: bigint, b: integral): bool do return a.cmp(b) > 0;
inline operator >(a: integral, const ref b: bigint): bool do return 0 > b.cmp(a);

inline operator >=(const ref a: bigint, const ref b: bigint): bool do return a.cmp(b) >= 0;
inline operator >=(const ref a: bigint, b: integral): bool do return a.cmp(b) >= 0;
inline operator >=(a: integral, const ref b: bigint): bool do return 0 >= b.cmp(a);

/* Counts and rotations of the bits of an integer. Each result has its argument's type. */

// The bits of `x`, with zeros above them.
private inline proc bitsOf(x: integral): uint do return (x: uint(numBits(x.type))): uint;

/* The number of zeros above the highest one: the whole width for zero. */
inline proc clz(x: integral) do return ((__leadingZeros(bitsOf(x)): int) - (64 - numBits(x.type))): x.type;

/* The number of zeros below the lowest one: the whole width for zero. */
inline proc ctz(x: integral) do return __min(__trailingZeros(bitsOf(x)): int, numBits(x.type)): x.type;

/* The number of ones. */
inline proc popCount(x: integral) do return __popCount(bitsOf(x)): x.type;

/* One if the number of ones is odd, and zero otherwise. */
inline proc parity(x: integral) do return popCount(x) & 1;

/* Rotates the bits `n` places towards the top. */
inline proc rotl(x: integral, n: integral) {
  param mask = numBits(x.type) - 1;
  return ((bitsOf(x) << ((n: int) & mask)) | (bitsOf(x) >> (-(n: int) & mask))): x.type;
}

/* Rotates the bits `n` places towards the bottom. */
inline proc rotr(x: integral, n: integral) do return rotl(x, -(n: int));

// Older spellings.

@deprecated("'popcount' is deprecated; use 'popCount'")
inline proc popcount(x: integral) do return popCount(x);

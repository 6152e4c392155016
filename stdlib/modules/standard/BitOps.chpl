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

/* The product of two 8 by 8 matrices of bits, with `|` for addition. Each byte is a row, and rows and
   columns count from the top bit. */
proc bitMatMultOr(x: uint(64), y: uint(64)): uint(64) {
  var product: uint;
  // Row `k` of `y` goes into every row of the product in which `x` has column `k`.
  for param k in 0..<8 do product |= ((x >> k) & 0x0101010101010101) * ((y >> (8 * k)) & 0xff);
  return product;
}

/* The transpose of such a matrix. */
proc bitMatTrans(x: uint(64)): uint(64) {
  var transposed: uint;
  for row in 0..<8 {
    for column in 0..<8 do transposed |= ((x >> (8 * row + column)) & 1) << (8 * column + row);
  }
  return transposed;
}

// Older spellings.

@deprecated("'popcount' is deprecated; use 'popCount'")
inline proc popcount(x: integral) do return popCount(x);

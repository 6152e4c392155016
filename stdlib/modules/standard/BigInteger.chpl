/* Integers of any size.

   A `bigint` works with the usual operators, and mixes with `int` and `uint`. The procedures whose
   first argument is `result` store into an existing value, which saves making a new one.

       var x = 2: bigint;
       x **= 100;
       writeln(x + 1);
*/

public use BigIntegerOperators;
public use BigIntegerArithmetic;
public use BigIntegerTheory;
public use BigIntegerDeprecated;
private use OS only BadFormatError;

private extern proc big_free(ref x: bigint);
private extern proc big_assign(ref x: bigint, const ref source: bigint);
private extern proc big_from_int(ref x: bigint, value: int);
private extern proc big_from_uint(ref x: bigint, value: uint);
private extern proc big_from_real(ref x: bigint, value: real): bool;
private extern proc big_parse(ref x: bigint, const ref text: string, base: int): bool;
private extern proc big_text(const ref x: bigint, base: int, ref text: string);
private extern proc big_low_bits(const ref x: bigint): uint;
private extern proc big_fraction(const ref x: bigint): real;
private extern proc big_compare(const ref a: bigint, const ref b: bigint): int;
private extern proc big_compare_int(const ref a: bigint, b: int): int;
private extern proc big_width(const ref x: bigint): int;
private extern proc big_bit(const ref x: bigint, position: int): bool;
private extern proc big_count_ones(const ref x: bigint): int;
private extern proc big_trailing_zeros(const ref x: bigint): uint;
private extern proc big_combine(operation: int, ref result: bigint, const ref a: bigint, const ref b: bigint);
private extern proc big_combine_int(operation: int, ref result: bigint, const ref a: bigint, b: int);

/* Which way a quotient that is not whole goes: towards minus infinity, zero or infinity. */
enum roundingMode { down = -1, zero = 0, up = 1 }

/* What a test of primality found. */
enum primality { notPrime = 0, maybePrime = 1, isPrime = 2 }

/* Thrown for a number that has no inverse. */
class InversionError: Error {
  proc init() {
    super.init("inverse does not exist");
  }
}

/* An integer of any size, which starts as zero. */
record bigint {
  var _digits: __ptr(uint(8));

  proc init() {}

  /* A copy of `x`. */
  proc init(const ref x: bigint) {
    init this;
    this.set(x);
  }

  /* The value of `x`. */
  proc init(x: integral) {
    init this;
    this.set(x);
  }

  /* The number that `x` spells, or a `BadFormatError`. Base 0 follows a prefix: `0x`, `0b` or `0`. */
  proc init(x: string, base: int = 0) throws {
    init this;
    this.set(x, base);
  }

  proc init=(const ref x: bigint) {
    init this;
    this.set(x);
  }

  proc init=(x: integral) {
    init this;
    this.set(x);
  }

  proc deinit() {
    if this._digits != nil then big_free(this);
  }

  /* Takes the value of `x`. A real loses its fraction. */
  proc ref set(const ref x: bigint) do big_assign(this, x);

  proc ref set(x: integral) {
    if x.type == uint then big_from_uint(this, x);
    else big_from_int(this, x: int);
  }

  proc ref set(x: real) {
    if !big_from_real(this, x) then halt("a bigint cannot hold ", x);
  }

  proc ref set(x: string, base: int = 0): void throws {
    if !big_parse(this, x, base) then throw new BadFormatError("Error initializing big integer from '" + x + "'");
  }

  /* Exchanges the two values. */
  proc ref swap(ref x: bigint) {
    const mine = this._digits;
    this._digits = x._digits;
    x._digits = mine;
  }

  /* Negative, zero or positive, as this is less than, equal to or greater than `x`. */
  inline proc const cmp(const ref x: bigint): int do return big_compare(this, x);

  inline proc const cmp(x: integral): int {
    if x.type == uint then return big_compare(this, new bigint(x));
    else return big_compare_int(this, x: int);
  }

  proc const cmp(x: real): int {
    if x == 2 * x && x != 0 then return if x > 0 then -1 else 1;
    const order = this.cmp(x: bigint), fraction = x - __trunc(x);
    return if order != 0 then order else (fraction < 0): int - (fraction > 0): int;
  }

  /* The same as `cmp`, for the absolute values. */
  proc const cmpabs(const x): int {
    if x.type == real then return this._magnitude().cmp(__abs(x));
    else return this._magnitude().cmp((x: bigint)._magnitude());
  }

  /* -1, 0 or 1. */
  inline proc const sgn(): int do return big_compare_int(this, 0);

  /* Whether 2 divides it. */
  proc const isEven(): bool do return !this.isOdd();

  /* Whether 2 does not divide it. */
  proc const isOdd(): bool do return (big_low_bits(this) & 1) == 1;

  /* Whether a value of type `t` can hold it. */
  proc const fitsInto(type t: integral): bool do return this.cmp(min(t)) >= 0 && this.cmp(max(t)) <= 0;

  /* How many digits it has in a base from 2 to 62. It may be one too many, unless that is a power of two. */
  proc const sizeInBase(base: int): int {
    import Math;
    const digits = this._width() / Math.log2(base: real);
    return max(1, if (base & (base - 1)) == 0 then __ceil(digits): int else (digits: int) + 1);
  }

  /* Its digits in a base from 2 to 62. A base from -2 to -36 gives capital letters. */
  proc const getStr(base: int = 10): string {
    const radix = max(base, -base);
    if radix < 2 || base > 62 || base < -36 then halt("a bigint cannot be written in base ", base);
    var text: string;
    big_text(this, radix, text);
    return if base < 0 then text.toUpper() else text;
  }

  /* A fraction whose size is from 0.5 up to 1, and the power of two that scales it to this number. */
  proc const getD2Exp(): (real, uint(32)) do return (big_fraction(this), this._width(): uint(32));

  /* Bit `idx`, counted from the least significant in two's complement: 0 or 1. */
  proc const getBit(idx: integral): int do return big_bit(this, _bitCount(idx)): int;

  /* Makes bit `idx` 1. */
  proc ref setBit(idx: integral) do this |= (1: bigint) << _bitCount(idx);

  /* Makes bit `idx` 0. */
  proc ref clearBit(idx: integral) do this &= ~((1: bigint) << _bitCount(idx));

  /* Flips bit `idx`. */
  proc ref toggleBit(idx: integral) do this ^= (1: bigint) << _bitCount(idx);

  /* How many bits are 1, or `max(uint)` for a negative number. */
  proc const popCount(): uint do return if this.sgn() < 0 then max(uint) else big_count_ones(this): uint;

  /* How many bits differ from those of `x`, or `max(uint)` if the signs differ. */
  proc const hammingDistance(const ref x: bigint): uint do return (this ^ x).popCount();

  /* The first bit from `startBitIdx` on that is 1, or `max(uint)` if none is. */
  proc const findNext1(startBitIdx: integral): uint {
    const distance = big_trailing_zeros(this >> _bitCount(startBitIdx));
    return if distance == max(uint) then distance else distance + startBitIdx: uint;
  }

  /* The first bit from `startBitIdx` on that is 0, or `max(uint)` if none is. */
  proc const findNext0(startBitIdx: integral): uint do return (~this).findNext1(startBitIdx);

  // Within a method, `abs` would name the deprecated method.
  proc const _magnitude(): bigint do return this * this.sgn();

  /* How many bits its absolute value has. */
  proc const _width(): int do return big_width(this);

  proc const hash(): uint do return (big_low_bits(this) ^ (this._width(): uint << 48)) * 0x9E3779B97F4A7C15;

  proc const serialize(writer, ref serializer) throws do writer.writeLiteral(this.getStr());

  proc ref deserialize(reader, ref deserializer) throws {
    var text: string;
    if !reader.readf(" %/([-+]?[0-9]+)/", text) {
      reader.readLiteral("0");
      text = "0";
    }
    this.set(text.strip("+"), 10);
  }
}

operator =(ref target: bigint, const ref source: bigint) do target.set(source);
operator =(ref target: bigint, source: integral) do target.set(source);

operator :(x: integral, type t: bigint): bigint do return new bigint(x);
operator :(x: bool, type t: bigint): bigint do return new bigint(x: int);
operator :(x: string, type t: bigint): bigint throws do return new bigint(x);
operator :(const ref x: bigint, type t: bigint): bigint do return x;
operator :(const ref x: bigint, type t: string): string do return x.getStr();

operator :(x: real, type t: bigint): bigint {
  var result: bigint;
  result.set(x);
  return result;
}

/* The low bits, as a cast between integer types keeps them. */
operator :(const ref x: bigint, type t: integral): t do return big_low_bits(x): t;

/* The nearest real that is no further from zero. */
operator :(const ref x: bigint, type t: real(?w)): t {
  const half = x._width() / 2;
  return (big_fraction(x) * 2.0 ** half * 2.0 ** (x._width() - half)): t;
}

/* In the order of the natives' `Operation`. */
enum _bigOperation { add, subtract, multiply, divide, remainder, and, or, xor, gcd, shift, power, root }

/* Sets `result`, which may be either operand. Each operand is a `bigint` or any other integer. */
inline proc _combine(param operation: _bigOperation, ref result: bigint, const ref a, const ref b) {
  if operation == _bigOperation.divide || operation == _bigOperation.remainder then
    if b == 0 then halt("Attempt to divide by zero");
  if a.type != bigint then _combine(operation, result, a: bigint, b);
  else if b.type == bigint then big_combine(__enumOrder(operation), result, a, b);
  else if b.type == uint then big_combine(__enumOrder(operation), result, a, b: bigint);
  else big_combine_int(__enumOrder(operation), result, a, b: int);
}

inline proc _combined(param operation: _bigOperation, const ref a, const ref b): bigint {
  var result: bigint;
  _combine(operation, result, a, b);
  return result;
}

/* More bits than this would fill the memory of most machines. */
param _maxBigBits = 1 << 36;

proc _bitCount(count: integral): int {
  if count < 0 || count > _maxBigBits then halt("a bigint cannot have ", count, " bits");
  return count: int;
}

/* Part of `BigInteger`: arithmetic into an existing `result`, which may also be an operand.
   An operand without a type is a `bigint` or any other integer. */

private use BigInteger;

private extern proc big_power_mod(ref result: bigint, const ref base: bigint, const ref exp: bigint,
                                  const ref modulus: bigint);

/* `x + y`. */
inline proc add(ref result: bigint, const x, const y) do _combine(_bigOperation.add, result, x, y);

/* `x - y`. */
inline proc sub(ref result: bigint, const x, const y) do _combine(_bigOperation.subtract, result, x, y);

/* `x * y`. */
inline proc mul(ref result: bigint, const x, const y) do _combine(_bigOperation.multiply, result, x, y);

/* Adds `x * y` to `result`. */
proc addMul(ref result: bigint, const ref x: bigint, const y) do result += x * y;

/* Takes `x * y` from `result`. */
proc subMul(ref result: bigint, const ref x: bigint, const y) do result -= x * y;

/* `x * 2 ** exp`. */
proc mul2Exp(ref result: bigint, const ref x: bigint, exp: integral) do result = x << exp;

/* `-x`. */
proc neg(ref result: bigint, const ref x: bigint) do mul(result, x, -1);

/* The absolute value. */
proc abs(ref result: bigint, const ref x: bigint) do mul(result, x, x.sgn());

/* The absolute value, as a new number. */
proc abs(const ref x: bigint): bigint do return x * x.sgn();

/* `x & y`. */
proc and(ref result: bigint, const ref x: bigint, const ref y: bigint) do _combine(_bigOperation.and, result, x, y);

/* `x | y`. */
proc or(ref result: bigint, const ref x: bigint, const ref y: bigint) do _combine(_bigOperation.or, result, x, y);

/* `x ^ y`. */
proc xor(ref result: bigint, const ref x: bigint, const ref y: bigint) do _combine(_bigOperation.xor, result, x, y);

/* `~x`. */
proc com(ref result: bigint, const ref x: bigint) do result = ~x;

/* The rounded quotient, and what then remains. */
proc divRem(ref result: bigint, ref remain: bigint, const ref numer: bigint, const denom,
            rounding: roundingMode = roundingMode.zero) {
  var quotient = numer / denom, left = numer - quotient * denom;
  const isPositive = (numer < 0) == (denom < 0);
  if left != 0 && rounding == (if isPositive then roundingMode.up else roundingMode.down) {
    const step = if isPositive then 1 else -1;
    quotient += step;
    left -= (denom: bigint) * step;
  }
  result <=> quotient;
  remain <=> left;
}

/* The rounded quotient. */
proc div(ref result: bigint, const ref numer: bigint, const denom, rounding: roundingMode = roundingMode.zero) {
  var remain: bigint;
  if rounding == roundingMode.zero then _combine(_bigOperation.divide, result, numer, denom);
  else divRem(result, remain, numer, denom, rounding);
}

/* What remains after the rounded quotient. */
proc rem(ref result: bigint, const ref numer: bigint, const denom, rounding: roundingMode = roundingMode.zero) {
  var quotient: bigint;
  divRem(quotient, result, numer, denom, rounding);
}

/* The quotient, where `denom` is known to divide `numer`. */
proc divExact(ref result: bigint, const ref numer: bigint, const denom) do div(result, numer, denom);

/* The rounded quotient by `2 ** exp`. */
proc div2Exp(ref result: bigint, const ref numer: bigint, exp: integral, rounding: roundingMode = roundingMode.zero) {
  const goesUp = rounding == roundingMode.up || (rounding == roundingMode.zero && numer < 0);
  result = if goesUp then -((-numer) >> exp) else numer >> exp;
}

/* What remains after the rounded quotient by `2 ** exp`. */
proc rem2Exp(ref result: bigint, const ref numer: bigint, exp: integral, rounding: roundingMode = roundingMode.zero) {
  var quotient: bigint;
  div2Exp(quotient, numer, exp, rounding);
  sub(result, numer, quotient << exp);
}

/* The remainder that has the sign of `y`. */
proc mod(ref result: bigint, const ref x: bigint, const ref y: bigint) do rem(result, x, y, roundingMode.down);

/* The same, which is also returned. */
proc mod(ref result: bigint, const ref x: bigint, y: integral): int {
  rem(result, x, y, roundingMode.down);
  return result: int;
}

/* `base ** exp`. A negative power is rounded towards zero. */
proc pow(ref result: bigint, const base, const exp) {
  const x = base: bigint, n = exp: bigint;
  if x == 0 && n < 0 then halt("Attempt to divide by zero");
  if x.cmpabs(1) <= 0 {
    result = if n == 0 then 1: bigint else if n.isOdd() then x else abs(x);
  } else if n < 0 {
    result = 0;
  } else {
    if n * (x._width() - 1) > _maxBigBits then halt("a bigint cannot hold a power of ", n);
    _combine(_bigOperation.power, result, x, n: int);
  }
}

/* `base ** exp` modulo `mod`. A negative power needs `base` to have an inverse. */
proc powMod(ref result: bigint, const ref base: bigint, const exp, const ref mod: bigint) {
  if mod == 0 then halt("Attempt to divide by zero");
  var x = base;
  if exp < 0 then try! invert(x, base, mod);
  big_power_mod(result, x, abs(exp: bigint), abs(mod));
}

/* The `n`th root, rounded towards zero. Gives 1 if it is exact, and otherwise 0. */
proc root(ref result: bigint, const ref x: bigint, n: integral): int {
  var remain: bigint;
  rootRem(result, remain, x, n);
  return (remain == 0): int;
}

/* The `n`th root, rounded towards zero, and by how much its power falls short of `x`. */
proc rootRem(ref result: bigint, ref remain: bigint, const ref x: bigint, n: integral) {
  if n <= 0 || (x < 0 && n % 2 == 0) then halt(x, " has no root of degree ", n);
  const whole = _combined(_bigOperation.root, x, n.safeCast(int));
  sub(remain, x, whole ** n);
  result = whole;
}

/* The square root, rounded down. */
proc sqrt(ref result: bigint, const ref x: bigint) do root(result, x, 2);

/* The square root, rounded down, and by how much its square falls short of `x`. */
proc sqrtRem(ref result: bigint, ref remain: bigint, const ref x: bigint) do rootRem(result, remain, x, 2);

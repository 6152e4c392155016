/* Mathematical constants and functions. Outside its domain a function gives NaN, as in C. */

public use BasicMath, MinMax;
private use _MathNatives, _ComplexMath;

/* The base of the natural logarithm. */
param e = 2.7182818284590452354;

/* `log2(e)`. */
param log2E = 1.4426950408889634074;

/* `log10(e)`. */
param log10E = 0.43429448190325182765;

/* `ln(2)`. */
param ln2 = 0.69314718055994530942;

/* `ln(10)`. */
param ln10 = 2.30258509299404568402;

/* A circle's circumference over its diameter. */
param pi = 3.14159265358979323846;

/* `pi / 2`. */
param halfPi = 1.57079632679489661923;

/* `pi / 4`. */
param quarterPi = 0.78539816339744830962;

/* `1 / pi`. */
param reciprPi = 0.31830988618379067154;

/* `2 / pi`. */
param twiceReciprPi = 0.63661977236758134308;

/* `2 / sqrt(pi)`. */
param twiceReciprSqrtPi = 1.12837916709551257390;

/* `sqrt(2)`. */
param sqrt2 = 1.41421356237309504880;

/* `1 / sqrt(2)`. */
param reciprSqrt2 = 0.70710678118654752440;

private inline proc nonNegative(x, param name: string) {
  if __check("bounds") && x < 0 then halt("Input value for " + name + "() must be non-negative");
  return x;
}

/* `e` to the power `x`. */
inline proc exp(x: real(64)): real(64) do return math_exp(x);
inline proc exp(x: real(32)): real(32) do return math_expf(x);
inline proc exp(x: complex(128)): complex(128) do return complexExp(x);
inline proc exp(x: complex(64)): complex(64) do return complexExp(x): complex(64);

/* Two to the power `x`. */
inline proc exp2(x: real(64)): real(64) do return math_exp2(x);
inline proc exp2(x: real(32)): real(32) do return math_exp2f(x);

/* `exp(x) - 1`, accurate near zero. */
inline proc expm1(x: real(64)): real(64) do return math_expm1(x);
inline proc expm1(x: real(32)): real(32) do return math_expm1f(x);

/* `x` times two to the power `exp`. */
inline proc ldExp(x: real(64), exp: int(32)): real(64) do return math_ldexp(x, exp);
inline proc ldExp(x: real(32), exp: int(32)): real(32) do return math_ldexpf(x, exp);

/* The natural logarithm. */
inline proc log(x: real(64)): real(64) do return math_log(x);
inline proc log(x: real(32)): real(32) do return math_logf(x);
inline proc log(x: complex(128)): complex(128) do return complexLog(x);
inline proc log(x: complex(64)): complex(64) do return complexLog(x): complex(64);

/* The natural logarithm. */
inline proc ln(x: real(64)): real(64) do return math_log(x);
inline proc ln(x: real(32)): real(32) do return math_logf(x);
inline proc ln(x: complex(128)): complex(128) do return complexLog(x);
inline proc ln(x: complex(64)): complex(64) do return complexLog(x): complex(64);

/* The logarithm to base ten. */
inline proc log10(x: real(64)): real(64) do return math_log10(x);
inline proc log10(x: real(32)): real(32) do return math_log10f(x);

/* `log(1 + x)`, accurate near zero. */
inline proc log1p(x: real(64)): real(64) do return math_log1p(x);
inline proc log1p(x: real(32)): real(32) do return math_log1pf(x);

/* The sine of an angle in radians. */
inline proc sin(x: real(64)): real(64) do return math_sin(x);
inline proc sin(x: real(32)): real(32) do return math_sinf(x);
inline proc sin(x: complex(128)): complex(128) do return complexSin(x);
inline proc sin(x: complex(64)): complex(64) do return complexSin(x): complex(64);

/* The cosine of an angle in radians. */
inline proc cos(x: real(64)): real(64) do return math_cos(x);
inline proc cos(x: real(32)): real(32) do return math_cosf(x);
inline proc cos(x: complex(128)): complex(128) do return complexCos(x);
inline proc cos(x: complex(64)): complex(64) do return complexCos(x): complex(64);

/* The tangent of an angle in radians. */
inline proc tan(x: real(64)): real(64) do return math_tan(x);
inline proc tan(x: real(32)): real(32) do return math_tanf(x);
inline proc tan(x: complex(128)): complex(128) do return complexTan(x);
inline proc tan(x: complex(64)): complex(64) do return complexTan(x): complex(64);

/* The inverse sine, in radians. */
inline proc asin(x: real(64)): real(64) do return math_asin(x);
inline proc asin(x: real(32)): real(32) do return math_asinf(x);
inline proc asin(x: complex(128)): complex(128) do return complexAsin(x);
inline proc asin(x: complex(64)): complex(64) do return complexAsin(x): complex(64);

/* The inverse cosine, in radians. */
inline proc acos(x: real(64)): real(64) do return math_acos(x);
inline proc acos(x: real(32)): real(32) do return math_acosf(x);
inline proc acos(x: complex(128)): complex(128) do return complexAcos(x);
inline proc acos(x: complex(64)): complex(64) do return complexAcos(x): complex(64);

/* The inverse tangent, in radians. */
inline proc atan(x: real(64)): real(64) do return math_atan(x);
inline proc atan(x: real(32)): real(32) do return math_atanf(x);
inline proc atan(x: complex(128)): complex(128) do return complexAtan(x);
inline proc atan(x: complex(64)): complex(64) do return complexAtan(x): complex(64);

/* The angle of the point (`x`, `y`), from `-pi` to `pi`. */
inline proc atan2(y: real(64), x: real(64)): real(64) do return math_atan2(y, x);
inline proc atan2(y: real(32), x: real(32)): real(32) do return math_atan2f(y, x);

/* The hyperbolic sine. */
inline proc sinh(x: real(64)): real(64) do return math_sinh(x);
inline proc sinh(x: real(32)): real(32) do return math_sinhf(x);
inline proc sinh(x: complex(128)): complex(128) do return complexSinh(x);
inline proc sinh(x: complex(64)): complex(64) do return complexSinh(x): complex(64);

/* The hyperbolic cosine. */
inline proc cosh(x: real(64)): real(64) do return math_cosh(x);
inline proc cosh(x: real(32)): real(32) do return math_coshf(x);
inline proc cosh(x: complex(128)): complex(128) do return complexCosh(x);
inline proc cosh(x: complex(64)): complex(64) do return complexCosh(x): complex(64);

/* The hyperbolic tangent. */
inline proc tanh(x: real(64)): real(64) do return math_tanh(x);
inline proc tanh(x: real(32)): real(32) do return math_tanhf(x);
inline proc tanh(x: complex(128)): complex(128) do return complexTanh(x);
inline proc tanh(x: complex(64)): complex(64) do return complexTanh(x): complex(64);

/* The inverse hyperbolic sine. */
inline proc asinh(x: real(64)): real(64) do return math_asinh(x);
inline proc asinh(x: real(32)): real(32) do return math_asinhf(x);
inline proc asinh(x: complex(128)): complex(128) do return complexAsinh(x);
inline proc asinh(x: complex(64)): complex(64) do return complexAsinh(x): complex(64);

/* The inverse hyperbolic cosine. */
inline proc acosh(x: real(64)): real(64) do return math_acosh(x);
inline proc acosh(x: real(32)): real(32) do return math_acoshf(x);
inline proc acosh(x: complex(128)): complex(128) do return complexAcosh(x);
inline proc acosh(x: complex(64)): complex(64) do return complexAcosh(x): complex(64);

/* The inverse hyperbolic tangent. */
inline proc atanh(x: real(64)): real(64) do return math_atanh(x);
inline proc atanh(x: real(32)): real(32) do return math_atanhf(x);
inline proc atanh(x: complex(128)): complex(128) do return complexAtanh(x);
inline proc atanh(x: complex(64)): complex(64) do return complexAtanh(x): complex(64);

/* `sqrt(x*x + y*y)`, without overflow on the way. */
inline proc hypot(x: real(64), y: real(64)): real(64) do return math_hypot(x, y);
inline proc hypot(x: real(32), y: real(32)): real(32) do return math_hypotf(x, y);

/* `x*y + z`, rounded once. */
inline proc fma(x: real(64), y: real(64), z: real(64)): real(64) do return math_fma(x, y, z);
inline proc fma(x: real(32), y: real(32), z: real(32)): real(32) do return math_fmaf(x, y, z);

/* The nearest whole number, with halves going to the even one. */
inline proc rint(x: real(64)): real(64) do return math_rint(x);
inline proc rint(x: real(32)): real(32) do return math_rintf(x);

/* The same as `rint`. */
inline proc nearbyint(x: real(64)): real(64) do return math_nearbyint(x);
inline proc nearbyint(x: real(32)): real(32) do return math_nearbyintf(x);

/* The error function. */
inline proc erf(x: real(64)): real(64) do return math_erf(x);
inline proc erf(x: real(32)): real(32) do return math_erff(x);

/* `1 - erf(x)`, accurate for large `x`. */
inline proc erfc(x: real(64)): real(64) do return math_erfc(x);
inline proc erfc(x: real(32)): real(32) do return math_erfcf(x);

/* The gamma function. */
inline proc gamma(x: real(64)): real(64) do return math_tgamma(x);
inline proc gamma(x: real(32)): real(32) do return math_tgammaf(x);

/* The natural logarithm of the absolute value of the gamma function. */
inline proc lnGamma(x: real(64)): real(64) do return math_lgamma(x);
inline proc lnGamma(x: real(32)): real(32) do return math_lgammaf(x);

/* The Bessel function of the first kind, of order 0. */
inline proc j0(x: real(64)): real(64) do return math_j0(x);
inline proc j0(x: real(32)): real(32) do return math_j0f(x);

/* The Bessel function of the first kind, of order 1. */
inline proc j1(x: real(64)): real(64) do return math_j1(x);
inline proc j1(x: real(32)): real(32) do return math_j1f(x);

/* The Bessel function of the first kind, of order `n`. */
inline proc jn(n: int, x: real(64)): real(64) do return math_jn(n, x);
inline proc jn(n: int, x: real(32)): real(32) do return math_jnf(n, x);

/* The Bessel function of the second kind, of order 0. Halts if `x` is negative. */
inline proc y0(x: real(64)): real(64) do return math_y0(nonNegative(x, "y0"));
inline proc y0(x: real(32)): real(32) do return math_y0f(nonNegative(x, "y0"));

/* The Bessel function of the second kind, of order 1. Halts if `x` is negative. */
inline proc y1(x: real(64)): real(64) do return math_y1(nonNegative(x, "y1"));
inline proc y1(x: real(32)): real(32) do return math_y1f(nonNegative(x, "y1"));

/* The Bessel function of the second kind, of order `n`. Halts if `x` is negative. */
inline proc yn(n: int, x: real(64)): real(64) do return math_yn(n, nonNegative(x, "yn"));
inline proc yn(n: int, x: real(32)): real(32) do return math_ynf(n, nonNegative(x, "yn"));

/* The logarithm to base two. */
inline proc log2(x: real(64)): real(64) do return math_log2(x);
inline proc log2(x: real(32)): real(32) do return math_log2f(x);

/* Of an integer, the logarithm to base two rounded down. Halts unless `x` is positive. */
proc log2(param x: integral) param where x > 0 {
  if x == 1 then return 0;
  else return 1 + log2(x >> 1);
}

inline proc log2(x: integral): int {
  if x <= 0 then halt("Can't take the log() of a non-positive integer");
  return 63 - (__leadingZeros(x: uint): int);
}

/* The logarithm to the base `2**exp`, rounded down. */
inline proc logBasePow2(x: integral, exp: integral): int do return log2(x) / (exp: int);

/* Integer division that rounds up. */
proc divCeil(param x: integral, param y: integral) param {
  if x % y != 0 && (x < 0) == (y < 0) then return x / y + (1: (x / y).type);
  else return x / y;
}

inline proc divCeil(x: integral, y: integral) {
  const quotient = x / y;
  return if x % y != 0 && (x < 0) == (y < 0) then quotient + 1 else quotient;
}

/* Integer division that rounds down. */
proc divFloor(param x: integral, param y: integral) param {
  if x % y != 0 && (x < 0) != (y < 0) then return x / y - (1: (x / y).type);
  else return x / y;
}

inline proc divFloor(x: integral, y: integral) {
  const quotient = x / y;
  return if x % y != 0 && (x < 0) != (y < 0) then quotient - 1 else quotient;
}

/* `divCeil` for positive operands only. */
inline proc divCeilPos(x: integral, y: integral) do return (x - 1) / y + 1;

/* `divFloor` for positive operands only. */
inline proc divFloorPos(x: integral, y: integral) do return x / y;

/* The greatest common divisor, which is never negative. */
proc gcd(x: integral, y: integral) {
  var a = abs(x): uint;
  var b = abs(y): uint;
  while b != 0 {
    const remainder = a % b;
    a = b;
    b = remainder;
  }
  return a: (x + y).type;
}

/* The least common multiple, which is never negative. */
proc lcm(x: integral, y: integral) {
  type T = (x + y).type;
  if x == 0 || y == 0 then return 0: T;
  return (abs(x): T) / gcd(x, y) * (abs(y): T);
}

// Older spellings.

@deprecated("'log2_e' is deprecated; use 'log2E'")
param log2_e = log2E;

@deprecated("'log10_e' is deprecated; use 'log10E'")
param log10_e = log10E;

@deprecated("'ln_2' is deprecated; use 'ln2'")
param ln_2 = ln2;

@deprecated("'ln_10' is deprecated; use 'ln10'")
param ln_10 = ln10;

@deprecated("'half_pi' is deprecated; use 'halfPi'")
param half_pi = halfPi;

@deprecated("'quarter_pi' is deprecated; use 'quarterPi'")
param quarter_pi = quarterPi;

@deprecated("'recipr_pi' is deprecated; use 'reciprPi'")
param recipr_pi = reciprPi;

@deprecated("'twice_recipr_pi' is deprecated; use 'twiceReciprPi'")
param twice_recipr_pi = twiceReciprPi;

@deprecated("'twice_recipr_sqrt_pi' is deprecated; use 'twiceReciprSqrtPi'")
param twice_recipr_sqrt_pi = twiceReciprSqrtPi;

@deprecated("'sqrt_2' is deprecated; use 'sqrt2'")
param sqrt_2 = sqrt2;

@deprecated("'recipr_sqrt_2' is deprecated; use 'reciprSqrt2'")
param recipr_sqrt_2 = reciprSqrt2;

@deprecated("'tgamma' is deprecated; use 'gamma'")
inline proc tgamma(x: numeric) do return gamma(x);

@deprecated("'lgamma' is deprecated; use 'lnGamma'")
inline proc lgamma(x: numeric) do return lnGamma(x);

@deprecated("'ldexp' is deprecated; use 'ldExp'")
inline proc ldexp(x: numeric, n: int(32)) do return ldExp(x, n);

@deprecated("'divceil' is deprecated; use 'divCeil'")
inline proc divceil(m: integral, n: integral) do return divCeil(m, n);

@deprecated("'divceil' is deprecated; use 'divCeil'")
proc divceil(param m: integral, param n: integral) param do return divCeil(m, n);

@deprecated("'divfloor' is deprecated; use 'divFloor'")
inline proc divfloor(m: integral, n: integral) do return divFloor(m, n);

@deprecated("'divfloor' is deprecated; use 'divFloor'")
proc divfloor(param m: integral, param n: integral) param do return divFloor(m, n);

@deprecated("'divceilpos' is deprecated; use 'divCeilPos'")
inline proc divceilpos(m: integral, n: integral) do return divCeilPos(m, n);

@deprecated("'divfloorpos' is deprecated; use 'divFloorPos'")
inline proc divfloorpos(m: integral, n: integral) do return divFloorPos(m, n);

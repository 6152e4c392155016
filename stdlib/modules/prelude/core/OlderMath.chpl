// Names that once needed no `use Math`, or have been respelled. `use Math` hides them.

private import Math;

@deprecated("'e' now needs 'use Math'")
param e = Math.e;

@deprecated("'log2_e' is deprecated; use 'Math.log2E'")
param log2_e = Math.log2E;

@deprecated("'log10_e' is deprecated; use 'Math.log10E'")
param log10_e = Math.log10E;

@deprecated("'ln_2' is deprecated; use 'Math.ln2'")
param ln_2 = Math.ln2;

@deprecated("'ln_10' is deprecated; use 'Math.ln10'")
param ln_10 = Math.ln10;

@deprecated("'pi' now needs 'use Math'")
param pi = Math.pi;

@deprecated("'half_pi' is deprecated; use 'Math.halfPi'")
param half_pi = Math.halfPi;

@deprecated("'quarter_pi' is deprecated; use 'Math.quarterPi'")
param quarter_pi = Math.quarterPi;

@deprecated("'recipr_pi' is deprecated; use 'Math.reciprPi'")
param recipr_pi = Math.reciprPi;

@deprecated("'twice_recipr_pi' is deprecated; use 'Math.twiceReciprPi'")
param twice_recipr_pi = Math.twiceReciprPi;

@deprecated("'twice_recipr_sqrt_pi' is deprecated; use 'Math.twiceReciprSqrtPi'")
param twice_recipr_sqrt_pi = Math.twiceReciprSqrtPi;

@deprecated("'sqrt_2' is deprecated; use 'Math.sqrt2'")
param sqrt_2 = Math.sqrt2;

@deprecated("'recipr_sqrt_2' is deprecated; use 'Math.reciprSqrt2'")
param recipr_sqrt_2 = Math.reciprSqrt2;

@deprecated("'exp' now needs 'use Math'")
inline proc exp(x: numeric) do return Math.exp(x);

@deprecated("'log' now needs 'use Math'")
inline proc log(x: numeric) do return Math.log(x);

@deprecated("'sin' now needs 'use Math'")
inline proc sin(x: numeric) do return Math.sin(x);

@deprecated("'cos' now needs 'use Math'")
inline proc cos(x: numeric) do return Math.cos(x);

@deprecated("'tan' now needs 'use Math'")
inline proc tan(x: numeric) do return Math.tan(x);

@deprecated("'asin' now needs 'use Math'")
inline proc asin(x: numeric) do return Math.asin(x);

@deprecated("'acos' now needs 'use Math'")
inline proc acos(x: numeric) do return Math.acos(x);

@deprecated("'atan' now needs 'use Math'")
inline proc atan(x: numeric) do return Math.atan(x);

@deprecated("'sinh' now needs 'use Math'")
inline proc sinh(x: numeric) do return Math.sinh(x);

@deprecated("'cosh' now needs 'use Math'")
inline proc cosh(x: numeric) do return Math.cosh(x);

@deprecated("'tanh' now needs 'use Math'")
inline proc tanh(x: numeric) do return Math.tanh(x);

@deprecated("'asinh' now needs 'use Math'")
inline proc asinh(x: numeric) do return Math.asinh(x);

@deprecated("'acosh' now needs 'use Math'")
inline proc acosh(x: numeric) do return Math.acosh(x);

@deprecated("'atanh' now needs 'use Math'")
inline proc atanh(x: numeric) do return Math.atanh(x);

@deprecated("'exp2' now needs 'use Math'")
inline proc exp2(x: numeric) do return Math.exp2(x);

@deprecated("'expm1' now needs 'use Math'")
inline proc expm1(x: numeric) do return Math.expm1(x);

@deprecated("'log2' now needs 'use Math'")
inline proc log2(x: numeric) do return Math.log2(x);

@deprecated("'log10' now needs 'use Math'")
inline proc log10(x: numeric) do return Math.log10(x);

@deprecated("'log1p' now needs 'use Math'")
inline proc log1p(x: numeric) do return Math.log1p(x);

@deprecated("'erf' now needs 'use Math'")
inline proc erf(x: numeric) do return Math.erf(x);

@deprecated("'erfc' now needs 'use Math'")
inline proc erfc(x: numeric) do return Math.erfc(x);

@deprecated("'rint' now needs 'use Math'")
inline proc rint(x: numeric) do return Math.rint(x);

@deprecated("'nearbyint' now needs 'use Math'")
inline proc nearbyint(x: numeric) do return Math.nearbyint(x);

@deprecated("'j0' now needs 'use Math'")
inline proc j0(x: numeric) do return Math.j0(x);

@deprecated("'j1' now needs 'use Math'")
inline proc j1(x: numeric) do return Math.j1(x);

@deprecated("'y0' now needs 'use Math'")
inline proc y0(x: numeric) do return Math.y0(x);

@deprecated("'y1' now needs 'use Math'")
inline proc y1(x: numeric) do return Math.y1(x);

@deprecated("'log2' now needs 'use Math'")
proc log2(param x: integral) param where x > 0 do return Math.log2(x);

@deprecated("'atan2' now needs 'use Math'")
inline proc atan2(y: numeric, x: numeric) do return Math.atan2(y, x);

@deprecated("'jn' now needs 'use Math'")
inline proc jn(n: int, x: numeric) do return Math.jn(n, x);

@deprecated("'yn' now needs 'use Math'")
inline proc yn(n: int, x: numeric) do return Math.yn(n, x);

@deprecated("'gcd' now needs 'use Math'")
inline proc gcd(a: integral, b: integral) do return Math.gcd(a, b);

@deprecated("'logBasePow2' now needs 'use Math'")
inline proc logBasePow2(val: integral, baseLog2: integral) do return Math.logBasePow2(val, baseLog2);

@deprecated("'tgamma' is deprecated; use 'Math.gamma'")
inline proc tgamma(x: numeric) do return Math.gamma(x);

@deprecated("'lgamma' is deprecated; use 'Math.lnGamma'")
inline proc lgamma(x: numeric) do return Math.lnGamma(x);

@deprecated("'ldexp' is deprecated; use 'Math.ldExp'")
inline proc ldexp(x: numeric, n: int(32)) do return Math.ldExp(x, n);

@deprecated("'divceil' is deprecated; use 'Math.divCeil'")
inline proc divceil(m: integral, n: integral) do return Math.divCeil(m, n);

@deprecated("'divceil' is deprecated; use 'Math.divCeil'")
proc divceil(param m: integral, param n: integral) param do return Math.divCeil(m, n);

@deprecated("'divfloor' is deprecated; use 'Math.divFloor'")
inline proc divfloor(m: integral, n: integral) do return Math.divFloor(m, n);

@deprecated("'divfloor' is deprecated; use 'Math.divFloor'")
proc divfloor(param m: integral, param n: integral) param do return Math.divFloor(m, n);

@deprecated("'divceilpos' is deprecated; use 'Math.divCeilPos'")
inline proc divceilpos(m: integral, n: integral) do return Math.divCeilPos(m, n);

@deprecated("'divfloorpos' is deprecated; use 'Math.divFloorPos'")
inline proc divfloorpos(m: integral, n: integral) do return Math.divFloorPos(m, n);

@deprecated("'INFINITY' is deprecated; use 'inf'")
param INFINITY = inf;

@deprecated("'NAN' is deprecated; use 'nan'")
param NAN = nan;

@deprecated("'isnan' is deprecated; use 'isNan'")
inline proc isnan(x: numeric) do return isNan(x);

@deprecated("'isinf' is deprecated; use 'isInf'")
inline proc isinf(x: numeric) do return isInf(x);

@deprecated("'isfinite' is deprecated; use 'isFinite'")
inline proc isfinite(x: numeric) do return isFinite(x);

@deprecated("'conjg' is deprecated; use 'conj'")
inline proc conjg(x: numeric) do return conj(x);

@deprecated("'carg' is deprecated; use 'phase'")
inline proc carg(x: numeric) do return phase(x);

@deprecated("'cproj' is deprecated; use 'riemProj'")
inline proc cproj(x: numeric) do return riemProj(x);

@deprecated("'isclose' is deprecated; use 'isClose'")
inline proc isclose(x: numeric, y: numeric, rtol = 1e-5, atol = 0.0) do return isClose(x, y, rtol, atol);

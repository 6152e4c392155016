// The mathematics that needs no `use Math`.

private extern proc math_cbrt(x: real(64)): real(64);
private extern proc math_cbrtf(x: real(32)): real(32);
private extern proc math_round(x: real(64)): real(64);
private extern proc math_roundf(x: real(32)): real(32);
private extern proc math_hypot(x: real(64), y: real(64)): real(64);
private extern proc math_atan2(y: real(64), x: real(64)): real(64);

param inf: real(64) = 1.0e308 * 10.0;
param nan: real(64) = -(inf - inf);

proc abs(param x: integral) param {
  if isIntType(x.type) && x < 0 then return -x;
  else return x;
}

inline proc abs(x: integral) {
  if isIntType(x.type) then return __max(x, -x);
  else return x;
}

proc abs(param x: real(64)) param do return if x <= 0.0 then 0.0 - x else x;
inline proc abs(x: real(64)): real(64) do return __abs(x);
inline proc abs(x: real(32)): real(32) do return __abs(x);
inline proc abs(x: imag(64)): real(64) do return __abs(x: real(64));
inline proc abs(x: imag(32)): real(32) do return __abs(x: real(32));
inline proc abs(x: complex(128)): real(64) do return math_hypot(x.re, x.im);
inline proc abs(x: complex(64)): real(32) do return math_hypot(x.re, x.im): real(32);

proc sgn(param x: integral) param do return if x > 0 then 1 else if x == 0 then 0 else -1;

inline proc sgn(x: integral) {
  if isUintType(x.type) then return (x > 0): uint(8);
  else return ((x > 0): int(8)) - ((x < 0): int(8));
}

inline proc sgn(x: real(?w)): int(8) do return ((x > 0): int(8)) - ((x < 0): int(8));

inline proc floor(x: real(64)): real(64) do return __floor(x);
inline proc floor(x: real(32)): real(32) do return __floor(x);
inline proc ceil(x: real(64)): real(64) do return __ceil(x);
inline proc ceil(x: real(32)): real(32) do return __ceil(x);
inline proc trunc(x: real(64)): real(64) do return __trunc(x);
inline proc trunc(x: real(32)): real(32) do return __trunc(x);
inline proc sqrt(x: real(64)): real(64) do return __sqrt(x);
inline proc sqrt(x: real(32)): real(32) do return __sqrt(x);
inline proc round(x: real(64)): real(64) do return math_round(x);
inline proc round(x: real(32)): real(32) do return math_roundf(x);
inline proc cbrt(x: real(64)): real(64) do return math_cbrt(x);
inline proc cbrt(x: real(32)): real(32) do return math_cbrtf(x);

proc sqrt(x: complex(128)): complex(128) {
  if isInf(x.im) then return _complex(inf, x.im);
  if x.re == 0.0 && x.im == 0.0 then return _complex(0.0, x.im);
  // The larger part comes from a sum without cancellation, and the smaller from the larger.
  const large = __sqrt(0.5 * abs(x) + 0.5 * __abs(x.re));
  const small = __abs(x.im) / (2.0 * large);
  if x.re >= 0.0 then return _complex(large, _withSignOf(small, x.im));
  return _complex(small, _withSignOf(large, x.im));
}

inline proc sqrt(x: complex(64)): complex(64) do return sqrt(x: complex(128)): complex(64);

inline proc _withSignOf(magnitude: real(64), sign: real(64)): real(64) {
  return if signbit(sign) then -__abs(magnitude) else __abs(magnitude);
}

inline proc isNan(x: real(64)): bool do return x != x;
inline proc isNan(x: real(32)): bool do return x != x;
inline proc isInf(x: real(64)): bool do return __abs(x) == inf;
inline proc isInf(x: real(32)): bool do return __abs(x) == inf;
inline proc isFinite(x: real(64)): bool do return __abs(x) < inf;
inline proc isFinite(x: real(32)): bool do return __abs(x) < inf;
inline proc signbit(x: real(64)): bool do return __reinterpret(x, int(64)) < 0;
inline proc signbit(x: real(32)): bool do return __reinterpret(x, int(32)) < 0;

// The remainder of a division that rounds down, which has the sign of `y`.
proc mod(param x: integral, param y: integral) param {
  param remainder = x % y;
  if remainder != 0 && (remainder < 0) != (y < 0) then return remainder + y;
  else return remainder;
}

inline proc mod(x: integral, y: integral) {
  type T = (x % y).type;
  if isIntType(T) {
    const remainder = x % y;
    return if remainder != 0 && (remainder < 0) != (y < 0) then remainder + (y: T) else remainder;
  } else if isUintType(y.type) {
    if x >= 0 then return (x: T) % (y: T);
    return (y: T) - 1 - ((~x): T) % (y: T);
  } else {
    if y >= 0 then return ((x: T) % (y: T)): y.type;
    const remainder = (x: T) % ((-y): T);
    return if remainder == 0 then 0: y.type else (remainder: y.type) + y;
  }
}

inline proc mod(x: real(64), y: real(64)): real(64) do return x - y * __floor(x / y);
inline proc mod(x: real(32), y: real(32)): real(32) do return x - y * __floor(x / y);

inline proc conj(x: numeric) {
  if isComplexType(x.type) then return _complex(x.re, -x.im);
  else if isImagType(x.type) then return -x;
  else return x;
}

inline proc phase(x: complex(128)): real(64) do return math_atan2(x.im, x.re);
inline proc phase(x: complex(64)): real(32) do return math_atan2(x.im, x.re): real(32);

// The projection onto the Riemann sphere, which has one infinity.
proc riemProj(x: complex(?w)): complex(w) {
  if isInf(x.re) || isInf(x.im) then return _complex(inf, _withSignOf(0.0, x.im)): complex(w);
  return x;
}

proc isClose(x: numeric, y: numeric, relTol = 1e-5, absTol = 0.0): bool {
  if relTol < 0 then _haltWith("halt reached - Input value for relTol must be positive");
  if absTol < 0 then _haltWith("halt reached - Input value for absTol must be positive");
  if x == y then return true;
  const distance = abs(x - y);
  return distance < inf && (distance <= absTol || distance <= relTol * max(abs(x), abs(y)));
}

// Arithmetic on complex numbers. A real or imaginary operand is not widened first, which saves work
// and keeps infinities from turning into NaNs.

inline proc _complex(re: real(?w), im: real(w)) {
  var z: complex(2 * w);
  z.re = re;
  z.im = im;
  return z;
}

private inline proc product(a, b) {
  return _complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

// Smith's method: scaling by the larger part of the divisor avoids needless overflow.
private proc quotient(a, b) {
  if b.im == 0 then return _complex(a.re / b.re, a.im / b.re);
  if __abs(b.re) >= __abs(b.im) {
    const ratio = b.im / b.re;
    const scale = b.re + b.im * ratio;
    return _complex((a.re + a.im * ratio) / scale, (a.im - a.re * ratio) / scale);
  }
  const ratio = b.re / b.im;
  const scale = b.re * ratio + b.im;
  return _complex((a.re * ratio + a.im) / scale, (a.im * ratio - a.re) / scale);
}

// A small whole power is both quicker and more exact as a product.
inline proc _complexPower(a, b) {
  return if b.re == 2 && b.im == 0 then product(a, a) else generalPower(a, b);
}

private proc wholePower(in square, in exponent: int) {
  while exponent & 1 == 0 do (square, exponent) = (product(square, square), exponent >> 1);
  var result = square;
  while exponent > 1 {
    (square, exponent) = (product(square, square), exponent >> 1);
    if exponent & 1 == 1 then result = product(result, square);
  }
  return result;
}

private proc generalPower(a, b) {
  import Math;
  if b.im == 0 && b.re >= 1 && b.re <= 64 && b.re == __trunc(b.re) then return wholePower(a, b.re: int);
  if b.re == 0 && b.im == 0 then return 1: a.type;
  if a.re == 0 && a.im == 0 && b.re > 0 then return a;
  return Math.exp(b * Math.log(a));
}

inline operator :(z: complex(?w), type t) where isIntegralType(t) || isRealType(t) do return z.re: t;
inline operator :(z: complex(?w), type t) where isImagType(t) do return z.im: t;
inline operator :(z: complex(?w), type t) where t == bool do return z.re != 0 || z.im != 0;

// complex(128)

inline operator +(a: complex(128)) do return a;
inline operator -(a: complex(128)) do return _complex(-a.re, -a.im);
inline operator ==(a: complex(128), b: complex(128)) do return a.re == b.re && a.im == b.im;
inline operator !=(a: complex(128), b: complex(128)) do return a.re != b.re || a.im != b.im;
inline operator **(a: complex(128), b: complex(128)) do return _complexPower(a, b);

inline operator +(a: complex(128), b: complex(128)) do return _complex(a.re + b.re, a.im + b.im);
inline operator +(a: complex(128), b: real(64)) do return _complex(a.re + b, a.im);
inline operator +(a: real(64), b: complex(128)) do return _complex(a + b.re, b.im);
inline operator +(a: complex(128), b: imag(64)) do return _complex(a.re, a.im + (b: real(64)));
inline operator +(a: imag(64), b: complex(128)) do return _complex(b.re, (a: real(64)) + b.im);

inline operator -(a: complex(128), b: complex(128)) do return _complex(a.re - b.re, a.im - b.im);
inline operator -(a: complex(128), b: real(64)) do return _complex(a.re - b, a.im);
inline operator -(a: real(64), b: complex(128)) do return _complex(a - b.re, -b.im);
inline operator -(a: complex(128), b: imag(64)) do return _complex(a.re, a.im - (b: real(64)));
inline operator -(a: imag(64), b: complex(128)) do return _complex(-b.re, (a: real(64)) - b.im);

inline operator *(a: complex(128), b: complex(128)) do return product(a, b);
inline operator *(a: complex(128), b: real(64)) do return _complex(a.re * b, a.im * b);
inline operator *(a: real(64), b: complex(128)) do return b * a;
inline operator *(a: complex(128), b: imag(64)) do return _complex(-a.im * (b: real(64)), a.re * (b: real(64)));
inline operator *(a: imag(64), b: complex(128)) do return b * a;

inline operator /(a: complex(128), b: complex(128)) do return quotient(a, b);
inline operator /(a: complex(128), b: real(64)) do return _complex(a.re / b, a.im / b);
inline operator /(a: complex(128), b: imag(64)) do return _complex(a.im / (b: real(64)), -a.re / (b: real(64)));

// complex(64)

inline operator +(a: complex(64)) do return a;
inline operator -(a: complex(64)) do return _complex(-a.re, -a.im);
inline operator ==(a: complex(64), b: complex(64)) do return a.re == b.re && a.im == b.im;
inline operator !=(a: complex(64), b: complex(64)) do return a.re != b.re || a.im != b.im;
inline operator **(a: complex(64), b: complex(64)) do return _complexPower(a, b);

inline operator +(a: complex(64), b: complex(64)) do return _complex(a.re + b.re, a.im + b.im);
inline operator +(a: complex(64), b: real(32)) do return _complex(a.re + b, a.im);
inline operator +(a: real(32), b: complex(64)) do return _complex(a + b.re, b.im);
inline operator +(a: complex(64), b: imag(32)) do return _complex(a.re, a.im + (b: real(32)));
inline operator +(a: imag(32), b: complex(64)) do return _complex(b.re, (a: real(32)) + b.im);

inline operator -(a: complex(64), b: complex(64)) do return _complex(a.re - b.re, a.im - b.im);
inline operator -(a: complex(64), b: real(32)) do return _complex(a.re - b, a.im);
inline operator -(a: real(32), b: complex(64)) do return _complex(a - b.re, -b.im);
inline operator -(a: complex(64), b: imag(32)) do return _complex(a.re, a.im - (b: real(32)));
inline operator -(a: imag(32), b: complex(64)) do return _complex(-b.re, (a: real(32)) - b.im);

inline operator *(a: complex(64), b: complex(64)) do return product(a, b);
inline operator *(a: complex(64), b: real(32)) do return _complex(a.re * b, a.im * b);
inline operator *(a: real(32), b: complex(64)) do return b * a;
inline operator *(a: complex(64), b: imag(32)) do return _complex(-a.im * (b: real(32)), a.re * (b: real(32)));
inline operator *(a: imag(32), b: complex(64)) do return b * a;

inline operator /(a: complex(64), b: complex(64)) do return quotient(a, b);
inline operator /(a: complex(64), b: real(32)) do return _complex(a.re / b, a.im / b);
inline operator /(a: complex(64), b: imag(32)) do return _complex(a.im / (b: real(32)), -a.re / (b: real(32)));

// Casts between `string` and the scalar types.

private extern proc text_from_int(ref result: string, value: int);
private extern proc text_from_uint(ref result: string, value: uint);
private extern proc text_from_real(ref result: string, value: real, imaginary: bool);
private extern proc text_from_complex(ref result: string, re: real, im: real);
private extern proc text_to_bool(const ref text: string, ref value: bool): bool;
private extern proc text_to_integer(const ref text: string, isSigned: bool, bits: int, ref value: uint): bool;
private extern proc text_to_real(const ref text: string, imaginary: bool, ref value: real): bool;
private extern proc text_to_complex(const ref text: string, ref re: real, ref im: real): bool;

inline operator :(x: integral, type t: string): string {
  var result: string;
  if __typeKind(x.type) == "int" then text_from_int(result, x: int);
  else text_from_uint(result, x: uint);
  return result;
}

operator :(const ref x: string, type t: string): string do return x;
operator :(x: bool, type t: string): string do return if x then "true" else "false";
operator :(x: real(64), type t: string): string do return realToString(x, false);
operator :(x: real(32), type t: string): string do return realToString(x: real, false);
operator :(x: imag(64), type t: string): string do return realToString(x: real, true);
operator :(x: imag(32), type t: string): string do return realToString(x: real, true);
operator :(x: complex(128), type t: string): string do return complexToString(x.re, x.im);
operator :(x: complex(64), type t: string): string do return complexToString(x.re: real, x.im: real);
operator :(x: c_string, type t: string): string do return _stringFromC(x);

/* Whatever has no cast of its own becomes the text that `write` prints for it. */
@lastResort
operator :(const x, type t: string): string do return _toText(x);

operator :(const ref x: string, type t: c_string): c_string do return x.c_str();

operator :(const ref x: string, type t): t throws where _isBoolOrNumber(t) {
  var value: t;
  if !_parseScalar(x, value) then throw _badTextCast(x, "string", t: string);
  return value;
}

operator :(x: c_string, type t): t throws where _isBoolOrNumber(t) do return _stringFromC(x): t;

proc _isBoolOrNumber(type t) param: bool {
  param kind = __typeKind(t);
  return kind == "int" || kind == "uint" || kind == "real" || kind == "bool" || kind == "imag" ||
         kind == "complex";
}

/* Whether all of `text`, apart from surrounding space, spells a value of `value`'s type. */
proc _parseScalar(const ref text: string, ref value): bool {
  type t = value.type;
  param kind = __typeKind(t);
  if kind == "bool" {
    return text_to_bool(text, value);
  } else if kind == "int" || kind == "uint" {
    var bits = 0: uint;
    const parsed = text_to_integer(text, kind == "int", __bitWidth(t), bits);
    value = bits: t;
    return parsed;
  } else if kind == "complex" {
    var re = 0.0, im = 0.0;
    const parsed = text_to_complex(text, re, im);
    value = _complexFromParts(t, re, im);
    return parsed;
  } else {
    var number = 0.0;
    const parsed = text_to_real(text, kind == "imag", number);
    value = number: t;
    return parsed;
  }
}

proc _complexFromParts(type t, re: real, im: real): t {
  var value: complex(128);
  value.re = re;
  value.im = im;
  return value: t;
}

proc _badTextCast(const ref text: string, source: string, target: string): owned IllegalArgumentError {
  if text.isEmpty() then return new IllegalArgumentError("bad cast from empty " + source + " to " + target);
  return new IllegalArgumentError("bad cast from " + source + " '" + text + "' to " + target);
}

private proc realToString(value: real, imaginary: bool): string {
  var result: string;
  text_from_real(result, value, imaginary);
  return result;
}

private proc complexToString(re: real, im: real): string {
  var result: string;
  text_from_complex(result, re, im);
  return result;
}

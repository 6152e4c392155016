// The sizes and extreme values of types, and casts that respect them.

proc numBits(type t) param {
  if t == bool then compilerError("default-width 'bool' does not have a well-defined size");
  else if isNumericType(t) then return __bitWidth(t);
  else compilerError("numBits is not defined for type ", t: string);
}

proc numBytes(type t) param do return numBits(t) / 8;

private proc hasParamLimits(type t) param {
  param kind = __typeKind(t);
  return kind == "bool" || kind == "int" || kind == "uint" || kind == "real" || kind == "imag";
}

proc max(type t) param where hasParamLimits(t) {
  if t == bool then return true;
  else if isIntType(t) then return (0x7fffffffffffffff >> (64 - __bitWidth(t))): t;
  else if isUintType(t) then return (0xffffffffffffffff >> (64 - __bitWidth(t))): t;
  else if __bitWidth(t) == 32 then return (3.4028234663852886e+38): t;
  else return (1.7976931348623157e+308): t;
}

proc min(type t) param where hasParamLimits(t) {
  if t == bool then return false;
  else if isIntType(t) then return (-(max(t): int) - 1): t;
  else if isUintType(t) then return 0: t;
  else return (-(max(t): real)): t;
}

proc max(type t) where __typeKind(t) == "complex" {
  type part = real(__bitWidth(t) / 2);
  return (max(part), max(part)): t;
}

proc min(type t) where __typeKind(t) == "complex" {
  type part = real(__bitWidth(t) / 2);
  return (min(part), min(part)): t;
}

proc max(type t) param where __typeKind(t) == "enum" do return __enumFromOrder(t, __enumSize(t) - 1);
proc min(type t) param where __typeKind(t) == "enum" do return __enumFromOrder(t, 0);

proc max(type t) where __typeKind(t) == "tuple" {
  var result: t;
  for param i in 0..<result.size do result(i) = max(result(i).type);
  return result;
}

proc min(type t) where __typeKind(t) == "tuple" {
  var result: t;
  for param i in 0..<result.size do result(i) = min(result(i).type);
  return result;
}

@noReturn
private proc haltUnsafeCast(source: string, problem: string, target: string) {
  _haltWith("halt reached - casting " + source + problem + " to " + target);
}

// Casts to `T`, and halts if that would change the value.
inline proc integral.safeCast(type T): T where isIntegralType(T) {
  if __check("casts") && T != this.type {
    param source = this.type: string;
    param target = T: string;
    if isIntType(this.type) && isUintType(T) {
      if this < 0 then haltUnsafeCast(source, " less than 0", target);
    } else if isIntType(this.type) {
      if (this: int) < (min(T): int) then
        haltUnsafeCast(source, " with a value less than the minimum of " + target, target);
    }
    if this > 0 && (this: uint) > (max(T): uint) then
      haltUnsafeCast(source, " with a value greater than the maximum of " + target, target);
  }
  return this: T;
}

inline proc integral.safeCast(type T): T where T == bool {
  if __check("casts") {
    if this != 0 && this != 1 then haltUnsafeCast(this.type: string, " with a value other than 0 or 1", "bool");
  }
  return this != 0;
}

inline proc bool.safeCast(type T): T where isIntegralType(T) || T == bool {
  return this: T;
}

// The same bits, from a `real` to the `uint` of its width or back.
inline proc numeric.transmute(type t): t {
  param converts = (isRealType(this.type) && isUintType(t)) || (isUintType(this.type) && isRealType(t));
  if !converts || __bitWidth(t) != __bitWidth(this.type) then
    compilerError("cannot transmute ", this.type: string, " to ", t: string);
  return __reinterpret(this, t);
}

// The casts and queries that every enum has.

proc type enumerated.size param do return __enumSize(this);
proc type enumerated.first param do return __enumFromOrder(this, 0);
proc type enumerated.last param do return __enumFromOrder(this, __enumSize(this) - 1);

iter type enumerated.these() {
  foreach order in __count(0, __enumSize(this), 1) do yield __enumFromOrder(this, order);
}

iter type enumerated.these(param tag: iterKind) where tag == iterKind.leader {
  for followThis in (0..<__enumSize(this)).these(tag) do yield followThis;
}

iter type enumerated.these(param tag: iterKind, followThis) where tag == iterKind.follower {
  for order in followThis(0) do yield __enumFromOrder(this, order: int);
}

proc chpl__enumToOrder(param e: enumerated) param do return __enumOrder(e);
inline proc chpl__enumToOrder(e: enumerated): int do return __enumOrder(e);

proc chpl__orderToEnum(param i: integral, type et) param do return __enumFromOrder(et, i: int);

inline proc chpl__orderToEnum(i: integral, type et) {
  if __check("bounds") {
    if (i: uint) >= (__enumSize(et): uint) then _haltWith("halt reached - enum order out of bounds");
  }
  return __enumFromOrder(et, i: int);
}

private proc hasValue(type E, param order: int) param do return __enumHasValue(__enumFromOrder(E, order));
private proc valueAt(type E, param order: int) param do return __enumValue(__enumFromOrder(E, order));
private proc nameAt(type E, param order: int) param do return __enumName(__enumFromOrder(E, order));

// Every constant after one with a value has a value too.
private proc isConcrete(type E) param do return hasValue(E, 0);
private proc isAbstract(type E) param do return !hasValue(E, __enumSize(E) - 1);

private proc isConsecutive(type E) param {
  for param i in 1..<__enumSize(E) {
    if (valueAt(E, i): int) - i != (valueAt(E, 0): int) then return false;
  }
  return true;
}

private proc isNumber(type t) param do return t == bool || isNumericType(t);
private proc isText(type t) param do return t == string || t == bytes;

// From enums to numbers.

operator :(param x: enumerated, type t) param where isNumber(t) && !isComplexType(t) && __enumHasValue(x) {
  return __enumValue(x): t;
}

inline operator :(x: enumerated, type t) where isNumber(t) && isConcrete(x.type) {
  if isConsecutive(x.type) && !isUintValue(valueAt(x.type, 0)) then
    return ((valueAt(x.type, 0): int) + __enumOrder(x)): t;
  else
    return lookUpValue(x, t);
}

operator :(x: enumerated, type t) throws where isNumber(t) && !isConcrete(x.type) {
  type E = x.type;
  if isAbstract(E) then compilerError("cannot cast abstract enum type '", E: string, "' to '", t: string, "'");
  for param i in 0..<__enumSize(E) {
    if !hasValue(E, i) {
      if __enumOrder(x) == i then
        throw new IllegalArgumentError("bad cast: enum '" + E: string + "." + nameAt(E, i) + "' has no integer value");
    }
  }
  return lookUpValue(x, t);
}

private proc lookUpValue(x, type t): t {
  param last = __enumSize(x.type) - 1;
  const order = __enumOrder(x);
  for param i in 0..<last {
    if hasValue(x.type, i) {
      if order == i then return valueAt(x.type, i): t;
    }
  }
  return valueAt(x.type, last): t;
}

// From numbers to enums.

private proc orderOfValue(type E, param value) param {
  for param i in 0..<__enumSize(E) {
    if hasValue(E, i) {
      if valueAt(E, i) == value then return i;
    }
  }
  return -1;
}

operator :(param x: integral, type t) param where isEnumType(t) && orderOfValue(t, x) >= 0 {
  return __enumFromOrder(t, orderOfValue(t, x));
}

operator :(x: integral, type t) throws where isEnumType(t) do return constantWithValue(t, x);
operator :(x: bool, type t) throws where isEnumType(t) do return constantWithValue(t, x: int);
operator :(x: real(?w), type t) throws where isEnumType(t) do return constantWithValue(t, x: int);

private proc constantWithValue(type E, value): E throws {
  if isAbstract(E) then compilerError("cannot cast a number to abstract enum type '", E: string, "'");
  for param i in 0..<__enumSize(E) {
    if hasValue(E, i) {
      if value == valueAt(E, i) then return __enumFromOrder(E, i);
    }
  }
  throw new IllegalArgumentError("bad cast from int '" + value: string + "' to enum '" + E: string + "'");
}

// Between enums and text.

operator :(param x: enumerated, type t) param where t == string do return __enumName(x);
operator :(x: enumerated, type t) where isText(t) do return nameOf(x): t;

private proc nameOf(x): string {
  param last = __enumSize(x.type) - 1;
  const order = __enumOrder(x);
  for param i in 0..<last {
    if order == i then return nameAt(x.type, i);
  }
  return nameAt(x.type, last);
}

private proc orderOfName(type E, param name: string) param {
  for param i in 0..<__enumSize(E) {
    if nameAt(E, i) == name then return i;
  }
  return -1;
}

operator :(param x: string, type t) param where isEnumType(t) && orderOfName(t, x) >= 0 {
  return __enumFromOrder(t, orderOfName(t, x));
}

operator :(x: string, type t) throws where isEnumType(t) do return constantNamed(t, x);
operator :(x: bytes, type t) throws where isEnumType(t) do return constantNamed(t, x.decode());

private proc constantNamed(type E, text: string): E throws {
  param enumName = E: string;
  for param i in 0..<__enumSize(E) {
    if text == nameAt(E, i) || text == enumName + "." + nameAt(E, i) then return __enumFromOrder(E, i);
  }
  const source = if text.numBytes == 0 then "empty string" else "string '" + text + "'";
  throw new IllegalArgumentError("bad cast from " + source + " to enum '" + enumName + "'");
}

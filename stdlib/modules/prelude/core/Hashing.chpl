// Hash codes for the keys of tables. Every bit of a code depends on every bit of the value.

// Folds the two halves of a 128-bit product.
private inline proc mix(bits: uint): uint {
  const offset = bits ^ 0xA0761D6478BD642F;
  return (offset * 0x9E3779B97F4A7C15) ^ __mulHigh(offset, 0x9E3779B97F4A7C15);
}

private inline proc combine(code: uint, next: uint): uint {
  return mix(code) + next;
}

// Adding zero makes the two zeros, which are equal, one bit pattern.
private inline proc hashReal(x: real): uint {
  return mix(__reinterpret(x + 0.0, uint));
}

inline proc _hash(const ref x): uint {
  param kind = __typeKind(x.type);
  if kind == "int" || kind == "uint" || kind == "bool" {
    return mix(x: uint);
  } else if kind == "real" || kind == "imag" {
    return hashReal(x: real);
  } else if kind == "complex" {
    return combine(hashReal(x.re), hashReal(x.im));
  } else if kind == "enum" {
    return mix(__enumOrder(x): uint);
  } else if kind == "class" || kind == "pointer" {
    return mix(__reinterpret(x, uint));
  } else if kind == "tuple" {
    var code = _hash(x(0));
    for param i in 1..<x.size do code = combine(code, _hash(x(i)));
    return code;
  } else if kind == "nothing" {
    return 0;
  } else if kind == "record" || kind == "union" {
    return hashRecord(x);
  } else {
    compilerError("values of type ", x.type: string, " cannot be hashed");
  }
}

// On an array, the call resolves only by promotion.
private proc hasOwnHash(const ref x) param {
  if __resolves(x.hash()) then return isIntegralType(x.hash().type);
  else return false;
}

private proc hashRecord(const ref x): uint {
  if hasOwnHash(x) {
    // A program's own hash may be as weak as the identity.
    return mix(x.hash(): uint);} else if __hasOwnEquality(x.type) {
    compilerError("'", x.type: string, "' defines its own '==', so it needs a 'hash' method too");
  } else if isArray(x) || isDomain(x) {
    var code: uint;
    for element in x do code += _hash(element);
    return code;
  } else {
    var code: uint;
    for param i in 0..<__numFields(x.type) {
      if _isStoredField(x.type, i) {
        if _holdsField(x, i) then code = combine(code, _hash(__field(x, i)));
      }
    }
    return code;
  }
}

inline proc numeric.hash(): uint do return _hash(this);
inline proc bool.hash(): uint do return _hash(this);
inline proc enumerated.hash(): uint do return _hash(this);
inline proc _tuple.hash(): uint do return _hash(this);

// The slots of a `_hashTable`'s entries at the positions that a leader chose.
iter _slotsAt(const ref table, followThis): int {
  const positions = followThis(0);
  if positions.size == 0 then return;
  const first = positions.low: int;
  const last = positions.high: int;
  if last >= table.size then __haltZipLength();
  var position = 0;
  for slot in table.slots() {
    if position >= first then yield slot;
    if position == last then break;
    position += 1;
  }
}

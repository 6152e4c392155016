// What is known about a range at compile time, and the positions that ranges compute with.

/* Which bounds a range has. */
enum boundKind { both, low, high, neither }

/* Which strides a range's type admits. */
enum strideKind { one, negOne, positive, negative, any }

proc _hasLowBound(param bounds: boundKind) param do
  return bounds == boundKind.both || bounds == boundKind.low;

proc _hasHighBound(param bounds: boundKind) param do
  return bounds == boundKind.both || bounds == boundKind.high;

proc _boundKindOf(param hasLow: bool, param hasHigh: bool) param {
  if hasLow && hasHigh then return boundKind.both;
  else if hasLow then return boundKind.low;
  else if hasHigh then return boundKind.high;
  else return boundKind.neither;
}

proc _isUnitStride(param strides: strideKind) param do
  return strides == strideKind.one || strides == strideKind.negOne;

proc _isAscending(param strides: strideKind) param do
  return strides == strideKind.one || strides == strideKind.positive;

proc _isDescending(param strides: strideKind) param do
  return strides == strideKind.negOne || strides == strideKind.negative;

proc _strideKindOf(param stride: int) param {
  if stride == 1 then return strideKind.one;
  else if stride == -1 then return strideKind.negOne;
  else if stride > 0 then return strideKind.positive;
  else return strideKind.negative;
}

/* The kind of the product of two strides. */
proc _strideProduct(param a: strideKind, param b: strideKind) param {
  if a == strideKind.any || b == strideKind.any then return strideKind.any;
  else if _isUnitStride(a) && _isUnitStride(b) then
    return if a == b then strideKind.one else strideKind.negOne;
  else if _isAscending(a) == _isAscending(b) then return strideKind.positive;
  else return strideKind.negative;
}

/* The narrowest kind that admits the strides of both. */
proc _strideUnion(param a: strideKind, param b: strideKind) param {
  if a == b then return a;
  else if _isAscending(a) && _isAscending(b) then return strideKind.positive;
  else if _isDescending(a) && _isDescending(b) then return strideKind.negative;
  else return strideKind.any;
}

inline proc _admitsStride(param strides: strideKind, stride: int): bool {
  if strides == strideKind.one then return stride == 1;
  else if strides == strideKind.negOne then return stride == -1;
  else if strides == strideKind.positive then return stride > 0;
  else if strides == strideKind.negative then return stride < 0;
  else return true;
}

// An index's *position* is an `int` that sorts as the index does: an enum's order, a `uint`
// less 2**63, and otherwise its value. So one body of arithmetic serves every index type.

param _highestInt = 9223372036854775807;
param _lowestInt = -_highestInt - 1;

proc _isInteger(type T) param do return __typeKind(T) == "int" || __typeKind(T) == "uint";

/* Ranges over these types end at the type's last value even when they have no bound. */
proc _isFiniteIndexType(type T) param do return __typeKind(T) == "enum" || __typeKind(T) == "bool";

inline proc _positionOf(type idxType, i): int {
  if __typeKind(idxType) == "enum" then return __enumOrder(i);
  else if idxType == uint then return (i: int) ^ _lowestInt;
  else return i: int;
}

inline proc _indexAt(type idxType, position: int): idxType {
  if __typeKind(idxType) == "enum" then return __enumFromOrder(idxType, position);
  else if idxType == bool then return position != 0;
  else if idxType == uint then return (position ^ _lowestInt): uint;
  else return position: idxType;
}

proc _lowestPosition(type idxType) param: int {
  if idxType == int || idxType == uint then return _lowestInt;
  else if __typeKind(idxType) == "int" then return -(1 << (__bitWidth(idxType) - 1));
  else return 0;
}

proc _highestPosition(type idxType) param: int {
  if idxType == int || idxType == uint then return _highestInt;
  else if __typeKind(idxType) == "int" then return (1 << (__bitWidth(idxType) - 1)) - 1;
  else if __typeKind(idxType) == "uint" then return (1 << __bitWidth(idxType)) - 1;
  else if idxType == bool then return 1;
  else return __enumSize(idxType) - 1;
}

/* The position of the integer 0, or of an enum's first constant. */
proc _zeroPosition(type idxType) param: int {
  if idxType == uint then return _lowestInt;
  else return 0;
}

proc _strideType(type idxType) type {
  if _isInteger(idxType) then return int(__bitWidth(idxType));
  else return int;
}

inline proc _magnitude(stride: int): int do return if stride < 0 then -stride else stride;

/* `(to - from) mod |stride|`, which cannot overflow. */
proc _alignmentGap(from: int, to: int, stride: int): int {
  const modulus = _magnitude(stride);
  const gap = __rem(__rem(to, modulus) - __rem(from, modulus), modulus);
  return if gap < 0 then gap + modulus else gap;
}

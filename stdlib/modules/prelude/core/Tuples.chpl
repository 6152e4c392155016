// Operators, queries and iteration for tuples.

private proc checkSizes(param a: int, param b: int, param name: string) {
  if a != b then compilerError("tuple operands to ", name, " have different sizes");
}

inline operator =(ref a: _tuple, b: _tuple) where __isConstCopyable(a.type) {
  checkSizes(a.size, b.size, "=");
  for param i in 0..<a.size do a(i) = b(i);
}

// A tuple that owns objects takes them from the right-hand side.
inline operator =(ref a: _tuple, in b: a.type) where !__isConstCopyable(a.type) {
  var replaced = __take(a);
  __moveInit(a, b);
}

inline operator ==(a: _tuple, b: _tuple): bool {
  if a.size != b.size {
    return false;
  } else {
    for param i in 0..<a.size {
      if a(i) != b(i) then return false;
    }
    return true;
  }
}

inline operator !=(a: _tuple, b: _tuple): bool do return !(a == b);

// The first elements that differ decide the order.

inline operator <(a: _tuple, b: _tuple): bool {
  checkSizes(a.size, b.size, "<");
  for param i in 0..<a.size {
    if a(i) != b(i) then return a(i) < b(i);
  }
  return false;
}

inline operator <=(a: _tuple, b: _tuple): bool {
  checkSizes(a.size, b.size, "<=");
  for param i in 0..<a.size {
    if a(i) != b(i) then return a(i) < b(i);
  }
  return true;
}

inline operator >(a: _tuple, b: _tuple): bool {
  checkSizes(a.size, b.size, ">");
  for param i in 0..<a.size {
    if a(i) != b(i) then return a(i) > b(i);
  }
  return false;
}

inline operator >=(a: _tuple, b: _tuple): bool {
  checkSizes(a.size, b.size, ">=");
  for param i in 0..<a.size {
    if a(i) != b(i) then return a(i) > b(i);
  }
  return true;
}

inline operator +(a: _tuple) do return for param i in 0..<a.size do +a(i);
inline operator -(a: _tuple) do return for param i in 0..<a.size do -a(i);
inline operator ~(a: _tuple) do return for param i in 0..<a.size do ~a(i);
inline operator !(a: _tuple) do return for param i in 0..<a.size do !a(i);

// Element by element, or between each element of a homogeneous tuple and one value.

inline operator +(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "+");
  return for param i in 0..<a.size do a(i) + b(i);
}

inline operator +(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) + b;
}

inline operator +(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) + b(i);
}

inline operator -(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "-");
  return for param i in 0..<a.size do a(i) - b(i);
}

inline operator -(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) - b;
}

inline operator -(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) - b(i);
}

inline operator *(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "*");
  return for param i in 0..<a.size do a(i) * b(i);
}

inline operator *(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) * b;
}

inline operator *(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) * b(i);
}

inline operator /(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "/");
  return for param i in 0..<a.size do a(i) / b(i);
}

inline operator /(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) / b;
}

inline operator /(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) / b(i);
}

inline operator %(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "%");
  return for param i in 0..<a.size do a(i) % b(i);
}

inline operator %(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) % b;
}

inline operator %(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) % b(i);
}

inline operator **(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "**");
  return for param i in 0..<a.size do a(i) ** b(i);
}

inline operator **(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) ** b;
}

inline operator **(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) ** b(i);
}

inline operator &(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "&");
  return for param i in 0..<a.size do a(i) & b(i);
}

inline operator &(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) & b;
}

inline operator &(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) & b(i);
}

inline operator |(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "|");
  return for param i in 0..<a.size do a(i) | b(i);
}

inline operator |(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) | b;
}

inline operator |(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) | b(i);
}

inline operator ^(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "^");
  return for param i in 0..<a.size do a(i) ^ b(i);
}

inline operator ^(a: _tuple, b: a(0).type) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) ^ b;
}

inline operator ^(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) ^ b(i);
}

inline operator <<(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, "<<");
  return for param i in 0..<a.size do a(i) << b(i);
}

inline operator <<(a: _tuple, b: integral) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) << b;
}

inline operator <<(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) << b(i);
}

inline operator >>(a: _tuple, b: _tuple) {
  checkSizes(a.size, b.size, ">>");
  return for param i in 0..<a.size do a(i) >> b(i);
}

inline operator >>(a: _tuple, b: integral) where isHomogeneousTupleType(a.type) {
  return for param i in 0..<a.size do a(i) >> b;
}

inline operator >>(a, b: _tuple) where spreadsOver(a.type, b.type) {
  return for param i in 0..<b.size do (a: b(0).type) >> b(i);
}

private proc spreadsOver(type Scalar, type Tuple) param {
  return !isTupleType(Scalar) && isHomogeneousTupleType(Tuple) &&
         (__isCoercible(Scalar, Tuple(0)) || (isIntegralType(Scalar) && isIntegralType(Tuple(0))));
}

inline proc _tuple.indices do return 0..<this.size;

@aliasing
inline proc _tuple.first ref do return this(0);

@aliasing
inline proc _tuple.last ref do return this(this.size - 1);

private proc checkIterable(type T) {
  if !isHomogeneousTupleType(T) then
    compilerError("heterogeneous tuples do not support this style of loop yet");
}

@aliasing
iter _tuple.these() ref {
  checkIterable(this.type);
  foreach i in __count(0, this.size, 1) do yield this(i);
}

iter _tuple.these(param tag: iterKind) where tag == iterKind.leader {
  for followThis in (0..<this.size).these(tag) do yield followThis;
}

@aliasing
iter _tuple.these(param tag: iterKind, followThis) ref where tag == iterKind.follower {
  checkIterable(this.type);
  if followThis.size != 1 then compilerError("a tuple can only be zippered with one-dimensional iterands");
  for i in followThis(0) do yield this(i);
}

proc _tuple.__denseRank param do return if isHomogeneousTupleType(this.type) then 1 else 0;
proc _tuple.__isUnbounded param do return false;
inline proc _tuple.__extents() do return (this.size,);

@aliasing
inline proc _tuple.__at(ordinals) ref do return this(ordinals(0));

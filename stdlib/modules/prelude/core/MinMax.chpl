// The smaller and the larger of values. A NaN among them is the result.

// Whether an actual of this type promotes a call.
private proc promotes(type T) param {
  return __typeKind(T) == "iterator" || (__typeKind(T) == "record" && __resolves(T.__elementType));
}

private proc comparesWhole(type X, type Y) param {
  return !(isNumericType(X) && isNumericType(Y)) && !promotes(X) && !promotes(Y);
}

// A param takes the type that it would in arithmetic with the other operand, unless that loses its sign.
private proc narrowed(param x, type T) param {
  if isIntType(x.type) && isUintType(T) && x < 0 then return x;
  else return x: T;
}

private proc mixesSigns(type X, type Y, type Common) param {
  return isUintType(Common) && (isIntType(X) || isIntType(Y));
}

private inline proc smaller(x, y) {
  type T = (x + y).type;
  if isComplexType(T) then compilerError("min() and max() are not supported for complex numbers");
  if mixesSigns(x.type, y.type, T) {
    type Signed = int(__bitWidth(T));
    return if x < y then x: Signed else y: Signed;
  } else if isIntegralType(T) {
    return __min(x: T, y: T);
  } else {
    return if x < y || x != x then x: T else y: T;
  }
}

private inline proc larger(x, y) {
  type T = (x + y).type;
  if isComplexType(T) then compilerError("min() and max() are not supported for complex numbers");
  if mixesSigns(x.type, y.type, T) then return if x > y then x: T else y: T;
  else if isIntegralType(T) then return __max(x: T, y: T);
  else return if x > y || x != x then x: T else y: T;
}

inline proc min(x: numeric, y: numeric) do return smaller(x, y);
inline proc min(x: numeric, param y: numeric) do return smaller(x, narrowed(y, (x + y).type));
inline proc min(param x: numeric, y: numeric) do return smaller(narrowed(x, (x + y).type), y);

proc min(param x: numeric, param y: numeric) param {
  type T = (x + y).type;
  if x < y || x != x then return narrowed(x, T);
  else return narrowed(y, T);
}

inline proc min(x, y) where comparesWhole(x.type, y.type) {
  if isAtomicType(x.type) || isAtomicType(y.type) then
    compilerError("min() and max() are not supported for atomic arguments - apply read() to those arguments first");
  return if x < y then x else y;
}

inline proc min(x, y, z ...?k) do return min(min(x, y), (...z));

inline proc max(x: numeric, y: numeric) do return larger(x, y);
inline proc max(x: numeric, param y: numeric) do return larger(x, narrowed(y, (x + y).type));
inline proc max(param x: numeric, y: numeric) do return larger(narrowed(x, (x + y).type), y);

proc max(param x: numeric, param y: numeric) param {
  type T = (x + y).type;
  if x > y || x != x then return narrowed(x, T);
  else return narrowed(y, T);
}

inline proc max(x, y) where comparesWhole(x.type, y.type) {
  if isAtomicType(x.type) || isAtomicType(y.type) then
    compilerError("min() and max() are not supported for atomic arguments - apply read() to those arguments first");
  return if x > y then x else y;
}

inline proc max(x, y, z ...?k) do return max(max(x, y), (...z));

// The `**` operator on integers and reals.

private extern proc math_pow(x: real(64), y: real(64)): real(64);
private extern proc math_powf(x: real(32), y: real(32)): real(32);

// Squares are tested for in line, where a constant exponent folds the test away.
inline proc __power(a, b) {
  type T = a.type;
  if __typeKind(T) == "complex" then return _complexPower(a, b);
  else if T == real(64) then return if b == 2.0 then a * a else math_pow(a, b);
  else if T == real(32) then return if b == (2.0: T) then a * a else math_powf(a, b);
  else return if b == (2: T) then a * a else integerPower(a, b);
}

private proc integerPower(a, b) {
  type T = a.type;
  if __typeKind(T) == "int" {
    if b < 0 then return reciprocalPower(a: int, b: int): T;
  }
  var result = 1: T;
  var square = a;
  var exponent = b: uint;
  while exponent != 0 {
    if (exponent & 1) != 0 then result *= square;
    square *= square;
    exponent >>= 1;
  }
  return result;
}

private proc reciprocalPower(a: int, b: int): int {
  if a == 0 then _haltWith("halt reached - cannot compute 0 ** " + b: string);
  if a == 1 then return 1;
  if a == -1 then return if (b & 1) == 0 then 1 else -1;
  return 0;
}

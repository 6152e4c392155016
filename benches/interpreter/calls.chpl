// Call-heavy: Takeuchi's function.
config const n = 10;

proc tak(x: int, y: int, z: int): int {
  if y >= x then return z;
  return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y));
}

writeln(tak(3 * n, 2 * n, n));

// Big integers agree with int where both apply, and go on where int stops.
use BigInteger, IO, Math;

for a in -12..12 do for b in -7..7 {
  const x = a: bigint, y = b: bigint;
  assert(x + y == a + b && x - b == a - b && a * y == a * b && (x < y) == (a < b));
  assert((x & y) == (a & b) && (x | y) == (a | b) && (x ^ y) == (a ^ b) && ~x == ~a && x >> 2 == a >> 2);
  var q, r, s, t: bigint;
  gcd(q, x, y, s, t);
  assert(q == gcd(a, b) && x * s + y * t == q);
  if b == 0 then continue;
  assert(x / y == a / b && x % y == a % b);
  divRem(q, r, x, y, roundingMode.down);
  assert(q == divFloor(a, b) && r == mod(a, b));
  div(q, x, b, roundingMode.up);
  assert(q == divCeil(a, b));
}

var n: bigint;
fac(n, 25);
writeln(n);
fib(n, 100);
writeln(n);
bin(n, 100, 50);
writeln(n);
nextPrime(n, (10: bigint) ** 20);
writeln(n, " ", n.probablyPrime(20), " ", (3215031751: bigint).probablyPrime(1));
powMod(n, 2: bigint, -1, 101: bigint);
writeln(n, " ", (new bigint("-0xff")).getStr(2), " ", ((1: bigint) << 70): real);
writeln(+ reduce [i in 1..10] (i: bigint) ** 30);
writeln(openStringReader(" -123456789012345678901234567890,").read(bigint));
writeln([k in 1..8] kronecker(k, 15));

try {
  n = new bigint("12a");
} catch error {
  writeln(error);
}
writeln(n / 0);

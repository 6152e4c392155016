/* Part of `BigInteger`: divisibility, primes and well-known sequences. */

private use BigInteger;

private extern proc big_invert(ref result: bigint, const ref x: bigint, const ref modulus: bigint): bool;

/* Whether it is a multiple of `x`. Only 0 is a multiple of 0. */
proc const bigint.isDivisible(const x): bool do return if x == 0 then this == 0 else this % x == 0;

/* Whether it is a multiple of `2 ** exp`. */
proc const bigint.isDivisibleBy2Pow(exp: integral): bool do return this.findNext1(0) >= exp;

/* Whether it equals `con` modulo `mod`. */
proc const bigint.isCongruent(const con, const mod): bool do return (this - con).isDivisible(mod);

/* Whether it equals `con` modulo `2 ** modExp`. */
proc const bigint.isCongruentBy2Pow(const ref con: bigint, modExp: integral): bool do
  return (this - con).isDivisibleBy2Pow(modExp);

/* Whether it is the square of an integer. */
proc const bigint.isPerfectSquare(): bool do return this >= 0 && hasExactRoot(this, 2);

/* Whether it is some integer to a power above 1. */
proc const bigint.isPerfectPower(): bool {
  for degree in 2..max(this._width(), 3) do
    if (this >= 0 || degree % 2 == 1) && isSmallPrime(degree) && hasExactRoot(this, degree) then return true;
  return false;
}

private proc hasExactRoot(const ref x: bigint, degree: int): bool {
  var whole: bigint;
  return root(whole, x, degree) == 1;
}

private proc isSmallPrime(n: int): bool {
  var divisor = 2;
  while divisor * divisor <= n && n % divisor != 0 do divisor += 1;
  return n >= 2 && divisor * divisor > n;
}

/* The Miller-Rabin test to the first so many primes is exact for numbers of up to 64 bits. */
private param exactRounds = 12;

/* Tests its absolute value. The answer is certain up to 64 bits; beyond that, each of `reps` rounds
   makes it less likely that a `maybePrime` is wrong. */
proc const bigint.probablyPrime(reps: int): primality do return testPrime(this._magnitude(), reps);

private proc testPrime(const ref n: bigint, reps: int): primality {
  const last = n - 1;
  if n < 1_000_000 then return if isSmallPrime(n: int) then primality.isPrime else primality.notPrime;
  for divisor in 2..100 do
    if isSmallPrime(divisor) && n.isDivisible(divisor) then return primality.notPrime;
  const twos = last.findNext1(0): int, odd = last >> twos;
  var witness = 1, power: bigint;
  for 1..max(reps, exactRounds) {
    do witness += 1; while !isSmallPrime(witness);
    powMod(power, witness: bigint, odd, n);
    if power == 1 then continue;
    for 1..<twos do
      if power != last then power = power * power % n;
    if power != last then return primality.notPrime;
  }
  return if n._width() <= 64 then primality.isPrime else primality.maybePrime;
}

/* The next number after `x` that is probably prime. */
proc nextPrime(ref result: bigint, const ref x: bigint) {
  result = if x < 1 then 1: bigint else x;
  do result += 1; while result.probablyPrime(25) == primality.notPrime;
}

/* The greatest common divisor. */
proc gcd(ref result: bigint, const ref a: bigint, const b) do _combine(_bigOperation.gcd, result, a, b);

/* The greatest common divisor, and the `s` and `t` for which it is `a * s + b * t`. */
proc gcd(ref result: bigint, const ref a: bigint, const ref b: bigint, ref s: bigint, ref t: bigint) {
  var divisor = abs(a), next = abs(b), factor = a.sgn(): bigint, nextFactor: bigint;
  while next != 0 {
    const quotient = divisor / next;
    subMul(divisor, quotient, next);
    subMul(factor, quotient, nextFactor);
    divisor <=> next;
    factor <=> nextFactor;
  }
  t = if b == 0 then b else (divisor - a * factor) / b;
  s = factor;
  result = divisor;
}

/* The least common multiple. */
proc lcm(ref result: bigint, const ref a: bigint, const b) {
  const divisor = _combined(_bigOperation.gcd, a, b);
  result = if divisor == 0 then divisor else abs(a / divisor * b);
}

/* The inverse of `x` modulo `y`. Throws an `InversionError` if there is none. */
proc invert(ref result: bigint, const ref x: bigint, const ref y: bigint): void throws {
  if y == 0 || !big_invert(result, x, abs(y)) then throw new InversionError();
}

/* `x` without its factors of `fac`. Gives how many there were. */
proc removeFactor(ref result: bigint, const ref x: bigint, const ref fac: bigint): uint {
  if fac == 0 then halt("Attempt to divide by zero");
  var left = x, count = 0: uint;
  while left != 0 && fac.cmpabs(1) > 0 && left.isDivisible(fac) {
    left /= fac;
    count += 1;
  }
  result = left;
  return count;
}

/* The Kronecker symbol, which extends the Jacobi symbol to every `b`: -1, 0 or 1. */
proc kronecker(const a, const b): int {
  var top = a: bigint, bottom = abs(b: bigint);
  if bottom == 0 then return (top.cmpabs(1) == 0): int;
  if top.isEven() && bottom.isEven() then return 0;
  var sign = (if b < 0 && a < 0 then -1 else 1) * removeTwos(bottom, top);
  mod(top, top, bottom);
  while top != 0 {
    sign *= removeTwos(top, bottom);
    if ((top: int) & (bottom: int) & 3) == 3 then sign = -sign;
    top <=> bottom;
    top %= bottom;
  }
  return if bottom == 1 then sign else 0;
}

/* Makes `x` odd, and gives what its factors of two contribute to the symbol of `x` and `other`. */
private proc removeTwos(ref x: bigint, const ref other: bigint): int {
  const twos = x.findNext1(0): int, residue = (other: int) & 7;
  x >>= twos;
  return if twos % 2 == 1 && (residue == 3 || residue == 5) then -1 else 1;
}

/* The Jacobi symbol, for an odd `b`. */
proc jacobi(const ref a: bigint, const ref b: bigint): int do return kronecker(a, b);

/* The Legendre symbol, for an odd prime `p`. */
proc legendre(const ref a: bigint, const ref p: bigint): int do return kronecker(a, p);

/* `count` factors that go down from `first` by `step`. Halving keeps the operands of similar size. */
private proc product(const ref first: bigint, count: int, step: int): bigint {
  if count <= 1 then return if count == 1 then first else 1: bigint;
  const half = count / 2;
  return product(first, half, step) * product(first - half * step, count - half, step);
}

private proc natural(n: integral): int {
  if n < 0 then halt("a number that is not negative was needed, not ", n);
  return n.safeCast(int);
}

/* The factorial of `a`. */
proc fac(ref result: bigint, a: integral) do mFac(result, a, 1);

/* `a * (a - 2) * (a - 4)` and so on. */
proc doubleFac(ref result: bigint, a: integral) do mFac(result, a, 2);

/* `a * (a - m) * (a - 2 * m)` and so on, while the factors are positive. */
proc mFac(ref result: bigint, a: integral, m: integral) do
  result = product(a: bigint, (natural(a) + natural(m) - 1) / natural(m), m: int);

/* The product of the primes up to `a`. */
proc primorial(ref result: bigint, a: integral) {
  result = 1;
  for n in 2..natural(a) do if isSmallPrime(n) then result *= n;
}

/* The binomial coefficient of `n` over `k`. */
proc bin(ref result: bigint, const n, k: integral) do
  result = product(n: bigint, natural(k), 1) / product(k: bigint, natural(k), 1);

/* The Fibonacci numbers `n` and `n - 1`. */
proc fib2(ref result: bigint, ref fnsub1: bigint, n: integral) {
  var current = 0: bigint, previous = 1: bigint;
  for bit in 0..62 by -1 {
    const doubled = current * (current + 2 * previous);
    previous = current * current + previous * previous;
    current = doubled;
    if ((natural(n) >> bit) & 1) == 1 {
      previous += current;
      previous <=> current;
    }
  }
  result = current;
  fnsub1 = previous;
}

/* The Fibonacci number `n`. */
proc fib(ref result: bigint, n: integral) {
  var previous: bigint;
  fib2(result, previous, n);
}

/* The Lucas numbers `n` and `n - 1`. */
proc lucNum2(ref result: bigint, ref fnsub1: bigint, n: integral) {
  var current, previous: bigint;
  fib2(current, previous, n);
  result = current + 2 * previous;
  fnsub1 = 2 * current - previous;
}

/* The Lucas number `n`. */
proc lucNum(ref result: bigint, n: integral) {
  var previous: bigint;
  lucNum2(result, previous, n);
}

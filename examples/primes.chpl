// A serial iterator, and a parallel loop that counts with a reduction.

config const limit = 100_000;

proc isPrime(n: int): bool {
  var divisor = 2;
  while divisor * divisor <= n {
    if n % divisor == 0 then return false;
    divisor += 1;
  }
  return n > 1;
}

iter primesUpTo(last: int) {
  for n in 2..last do
    if isPrime(n) then yield n;
}

writeln(primesUpTo(30));

var count = 0;
forall n in 2..limit with (+ reduce count) do
  if isPrime(n) then count += 1;
writeln(count, " primes up to ", limit);

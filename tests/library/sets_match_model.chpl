// Hashed and sorted sets agree with bit masks, and a sorted set stays balanced and finds neighbours and ranks.
use Set, SortedSet, BitOps, Random;

var random = new randomStream(uint, 5);

proc filled(in empty, mask: uint) {
  for i in 0..<64 do if (mask >> i) & 1 then empty.add(i);
  return empty;
}

proc maskOf(const ref elements): uint {
  var mask: uint;
  for i in elements do mask |= 1: uint << i;
  assert(popCount(mask) == elements.size);
  return mask;
}

proc checkAlgebra(const empty) {
  for round in 1..60 {
    const x = random.next();
    const y = if round % 3 == 0 then x & random.next() else random.next() & random.next();
    const a = filled(empty, x), b = filled(empty, y);
    assert(maskOf(a | b) == x | y && maskOf(a & b) == x & y && maskOf(a - b) == x & ~y && maskOf(a ^ b) == x ^ y);
    assert((b <= a) == (y & ~x == 0) && (a == b) == (x == y) && a.isDisjoint(b) == (x & y == 0));
    var c = a;
    c ^= b;
    c &= a;
    assert(maskOf(c) == x & ~y);
    c -= c;
    assert(c.isEmpty() && maskOf(a) == x);
  }
  return "algebra holds";
}

writeln(checkAlgebra(new set(int)));
writeln(checkAlgebra(new sortedSet(int)));

for 1..20 {
  const mask = random.next();
  const ordered = filled(new sortedSet(int), mask);
  for i in 0..<64 {
    const from = mask >> i << i, before = mask - from, after = from & ~(1: uint << i);
    assert(ordered.lowerBound(i) == if from == 0 then (false, 0) else (true, ctz(from): int));
    assert(ordered.upperBound(i) == if after == 0 then (false, 0) else (true, ctz(after): int));
    assert(ordered.predecessor(i) == if before == 0 then (false, 0) else (true, 63 - clz(before): int));
    assert(ordered.kth(popCount(before): int + 1) == ordered.lowerBound(i));
  }
}
writeln("searches hold");

var comparisons = 0;

record counting {
  proc compare(a: int, b: int) {
    comparisons += 1;
    return a - b;
  }
}

var ascending = new sortedSet(int, 1..4096, comparator=new counting());
for i in 1..4000 do ascending.remove(i);
writeln(ascending.size, " ", comparisons < 2 * 4096 * 24);

var names = new set(string, ["ash", "elm"]);
writeln(names.getAndRemove("elm"), " ", names);
try {
  names.getAndRemove("elm");
} catch error: ElementNotFoundError {
  writeln(error.message());
}

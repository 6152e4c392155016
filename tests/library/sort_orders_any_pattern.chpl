// Every algorithm orders every pattern at every size, and keeps the elements.
use Sort, Random;

record byComparison: relativeComparator {
  proc compare(a: int, b: int) do return if a < b then -1 else (a > b): int;
}

proc check(const input: [] int) {
  var radix, quick, merged = input;
  sort(radix);
  sort(quick, new byComparison());
  sort(merged, new byComparison(), stable=true);
  return isSorted(radix) && radix.equals(quick) && radix.equals(merged) && (^ reduce radix) == (^ reduce input);
}

for n in [0, 1, 2, 21, 1000, 70000] {
  var random: [0..<n] int;
  fillRandom(random, seed=n + 1);
  const fewKeys = random % 3;
  const skewed: [0..<n] int = [i in 0..<n] random[i] >> (i % 64);
  const descending: [0..<n] int = [i in 0..<n] -i;
  const peaked: [0..<n] int = [i in 0..<n] min(i, n - i);
  writeln(n, " ", check(random) && check(fewKeys) && check(skewed) && check(descending) && check(peaked));
}

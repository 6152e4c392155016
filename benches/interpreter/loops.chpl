// Loop-heavy: the longest Collatz chain that starts below n.
config const n = 300_000;

proc main() {
  var best = 0, bestStart = 0;
  for start in 1..<n {
    var value = start, steps = 0;
    while value != 1 {
      if value % 2 == 0 then value /= 2; else value = 3 * value + 1;
      steps += 1;
    }
    if steps > best {
      best = steps;
      bestStart = start;
    }
  }
  writeln(bestStart, " ", best);
}

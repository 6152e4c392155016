// Array-heavy: an insertion sort of scrambled numbers.
config const n = 10_000;

proc main() {
  var values: [1..n] int;
  for i in 1..n do values[i] = i * 7919 % 10007;
  for i in 2..n {
    const moving = values[i];
    var j = i - 1;
    while j >= 1 && values[j] > moving {
      values[j + 1] = values[j];
      j -= 1;
    }
    values[j + 1] = moving;
  }
  var total = 0;
  for i in 1..n do total += i * values[i];
  writeln(total);
}

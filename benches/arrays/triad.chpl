// Whole-array statements and reductions.
config const n = 1_000_000, rounds = 200;

var a, b: [0..<n] real;
const c = [i in 0..<n] (i % 8): real;
var total = 0.0;
for 1..rounds {
  a = b + 0.5 * c;
  b = a - 0.25 * c;
  total += + reduce (a * c);
}
writeln(total: int);

// Assignments between slices, and a scan.
config const n = 1_000_000, rounds = 100;

var values = [i in 0..<n] i % 10;
var shifted: [0..<n] int;
for 1..rounds {
  shifted[1..] = values[..<n - 1];
  shifted[0] = values[n - 1];
  values = (values + shifted) & 1023;
}
const sums = + scan values;
writeln(sums[n / 2], " ", sums[n - 1]);

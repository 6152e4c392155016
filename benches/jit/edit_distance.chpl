// Dynamic programming: the edit distance of two sequences, one row of the table at a time.
config const n = 10_000;

proc sequence(step: int) {
  var letters: [1..n] uint(8);
  for i in 1..n do letters[i] = (i * i / step % 1009 % 4): uint(8);
  return letters;
}

const first = sequence(3), second = sequence(7);
var above, row: [0..n] int;
for j in 0..n do above[j] = j;
for i in 1..n {
  row[0] = i;
  for j in 1..n {
    const change = if first[i] == second[j] then 0 else 1;
    row[j] = min(above[j] + 1, row[j - 1] + 1, above[j - 1] + change);
  }
  above <=> row;
}
writeln(above[n]);

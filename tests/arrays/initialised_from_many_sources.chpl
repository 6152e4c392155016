iter countdown(n: int) {
  for i in 1..n by -1 do yield i;
}

var fromIterator = countdown(10);
writeln(fromIterator.domain, " ", fromIterator);

var fromTuples: [1..2, 1..2] real = ((1, 2), (3, 4));
var fromArrays: [1..2, 1..2] int = [[1, 2], [3, 4]];
writeln(fromTuples);
writeln(fromArrays);

var rows: [1..2] [1..3] int = 9;
rows[2] = 1..3;
const narrow = rows: [1..2] [1..3] real(32);
writeln(narrow[1], " | ", narrow[2]);
writeln(reshape([1, 2, 3, 4, 5, 6], {1..2, 1..3}));

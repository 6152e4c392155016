// Prints integers to a temporary file, one to a line, and reads them back.
use IO;

config const n = 10_000_000;

const scratch = openTempFile();

var writer = scratch.writer();
for i in 1..n do writer.writeln(i * 2_654_435_761 % 2_000_000_011 - 1_000_000_000);
writer.close();

var reader = scratch.reader(), value, count, total: int;
while reader.read(value) {
  count += 1;
  total += value;
}
writeln(count, " ", total);

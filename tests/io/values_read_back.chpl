use IO;

enum tide { low, lowest }
record sample { var depth: real; var level: tide; }

const store = openMemFile();
const output = store.writer();
output.writeln(-3, " word ", new sample(1.5, tide.lowest), " ", (4, 5));
output.writeBinary(258: uint(16), endianness.big);
output.close();

const input = store.reader();
var number: int, word: string, taken: sample, pair: 2 * int;
writeln(input.readln(number, word, taken, pair), ": ", number, " ", word, " ", taken, " ", pair);
const high = input.readByte(), low = input.readByte();
writeln(high, " ", low, " ", input.read(number));

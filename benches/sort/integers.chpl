// Sorts scrambled integers.
use Sort;

config const n = 5_000_000;

var keys = [i in 0..<n] ((i: uint * 0x9E37_79B9_7F4A_7C15) >> 8): int;
sort(keys);
writeln(isSorted(keys), " ", keys[n / 2]);

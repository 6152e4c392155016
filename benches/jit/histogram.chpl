// A histogram, first with a copy for each task and then with shared atomic counters.
config const n = 20_000_000, bins = 1024;

proc binOf(i: int) do return ((i: uint * 0x9E37_79B9_7F4A_7C15) >> 40): int % bins;

var counts: [0..<bins] int;
forall i in 1..n with (+ reduce counts) do counts[binOf(i)] += 1;

var sharedCounts: [0..<bins] atomic int;
forall i in 1..n / 4 with (ref sharedCounts) do sharedCounts[binOf(i)].add(1);

writeln(min reduce counts, " ", max reduce counts, " ", + reduce counts);
writeln(+ reduce [b in 0..<bins] b * sharedCounts[b].read());

// The STREAM triad, on plain arrays or on block-distributed ones.
use BlockDist, Time;

enum form { statement, zippered, indexed }

config param distributed = true, loop = form.statement;
config const n = 8_000_000, rounds = 100, printTime = false;

const Space = if distributed then blockDist.createDomain(0..<n) else {0..<n};
var A, B, C: [Space] real;
forall (b, c, i) in zip(B, C, Space) do (b, c) = (i % 4, i % 8);

proc triad(scale: real) {
  select loop {
    when form.statement do A = B + scale * C;
    when form.zippered do forall (a, b, c) in zip(A, B, C) do a = b + scale * c;
    when form.indexed do forall i in Space do A[i] = B[i] + scale * C[i];
  }
}

// The first round touches the pages and has the loop compiled.
triad(1.0);
var timer: stopwatch;
timer.start();
for round in 1..rounds do triad(round: real);
timer.stop();

writeln((+ reduce A): int);
if printTime then writeln(timer.elapsed(), " s");

// The product of two matrices of 64-bit reals. `--timed` adds the time of the fastest round.
use BLAS, IO, Time;

config const n = 2000, rounds = 5, timed = false;

var A, B, C: [0..<n, 0..<n] real;
forall (i, j) in A.domain with (ref A, ref B) {
  A[i, j] = (3 * i + 5 * j) % 11 - 4;
  B[i, j] = (7 * i + j) % 13 - 5;
}

var best = inf;
for 1..rounds {
  var watch: stopwatch;
  watch.start();
  gemm(A, B, C, 1.0, 0.0);
  best = min(best, watch.elapsed());
}

writeln(+ reduce [(i, j) in C.domain] C[i, j]: int * ((i + 2 * j) % 7));
if timed then stderr.writeln(best);

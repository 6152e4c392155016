// Jacobi sweeps of a five-point stencil, on plain arrays or on block-distributed ones with halos.
use StencilDist, Time;

enum form { indexed, statement }

config param distributed = true, loop = form.indexed;
config const n = 2000, rounds = 200, printTime = false;

const Space = if distributed then stencilDist.createDomain({0..n+1, 0..n+1}, fluff=(1, 1)) else {0..n+1, 0..n+1};
const Inner = Space.expand(-1);
var A, B: [Space] real;
A[0, ..] = 1.0;
B[0, ..] = 1.0;

proc sweep() {
  if distributed then A.updateFluff();
  select loop {
    when form.indexed do
      forall (i, j) in Inner do B[i, j] = (A[i-1, j] + A[i+1, j] + A[i, j-1] + A[i, j+1]) / 4;
    when form.statement do
      B[Inner] = (A[0..n-1, 1..n] + A[2..n+1, 1..n] + A[1..n, 0..n-1] + A[1..n, 2..n+1]) / 4;
  }
  A <=> B;
}

// The first sweeps touch the pages and have the loop compiled.
for 1..2 do sweep();
var timer: stopwatch;
timer.start();
for 1..rounds do sweep();
timer.stop();

writef("%.3dr\n", + reduce A);
if printTime then writeln(timer.elapsed(), " s");

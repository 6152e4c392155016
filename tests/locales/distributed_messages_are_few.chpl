// Loops, halos, slices and reductions send as many messages for a large array as for a small one.
use BlockDist, CommDiagnostics, StencilDist;

proc messages(): int {
  stopCommDiagnostics();
  var total = 0;
  for counts in getCommDiagnostics() do
    total += (counts.get + counts.put + counts.execute_on + counts.execute_on_nb + counts.execute_on_fast): int;
  resetCommDiagnostics();
  return total;
}

proc costs(n: int) {
  const D = stencilDist.createDomain({1..n, 1..n}, fluff=(1, 1)), Inner = D.expand(-1);
  var A, B: [D] int, Plain: [1..n, 1..n] int, counts: [0..5] int;
  for (count, step) in zip(counts, 0..) {
    startCommDiagnostics();
    select step {
      when 0 do forall (i, j) in Inner do B[i, j] = A[i-1, j] + A[i, j+1] + 1;
      when 1 do A = 2 * B + A;
      when 2 do A.updateFluff();
      when 3 do A[.., 1] = B[n, ..];
      when 4 do assert(+ reduce (A - B) > 0);
      when 5 do on Locales[1] {
        var Near: [1..n, 1..n] int;
        Near[.., 2] = Plain[.., 3];
      }
    }
    count = messages();
  }
  return counts;
}

const small = costs(20), large = costs(200);
writeln(small <= 16 * numLocales);
// Descriptors may straddle the lines of a task's cache in one run and not in the other.
writeln(large <= small + 8);

// Long rows, whose ends are run apart from the rest, with no halo.
use BlockDist;

const Line = blockDist.createDomain(0..1000), Square = blockDist.createDomain(0..5, 0..300);
const A = [i in Line] i * i, M = [(i, j) in Square] i * j * j;
var B: [Line] int, N: [Square] int;
forall i in Line.expand(-2) do B[i] += A[i-2] - 2 * A[i] + A[i+2];
N[.., 1..299] += M[.., 0..298] - 2 * M[.., 1..299] + M[.., 2..300];
writeln(B.count(8), " ", + reduce B, "; ", [i in 0..5] N[i, ..].count(2 * i));

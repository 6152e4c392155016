use BlockDist;

var A = blockDist.createArray(1..8, int);
writeln(A.localAccess[8]);

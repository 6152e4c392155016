use BlockDist;

var A = blockDist.createArray(1..8, int);
A[9] = 1;

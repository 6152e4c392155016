proc raise(ref x: int) { x += 1; }
proc raiseAll(X) { raise(X); }
const A = [1, 2, 3];
raiseAll(A);

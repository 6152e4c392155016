proc at(n, X) ref do return X[n];
proc clear(Y) { at(0, Y) = 0; }
const A = [1, 2, 3];
clear(A);

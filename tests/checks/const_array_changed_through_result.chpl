proc at(n, X) ref do return X[n];
const A = [1, 2, 3];
at(0, A) = 5;

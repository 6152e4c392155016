proc clear(X) { X[[0, 1]] = 0; }
const A = [1, 2, 3];
clear(A);

const A = [1, 2], B = [3, 4];
for X in (A, B) do
  X[0] = 5;

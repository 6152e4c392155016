const A = [1, 2];
for element in A do
  element = 0;

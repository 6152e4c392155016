var A = [(i, j) in {1..3, 1..4}] 10 * i + j;
writeln(A[2, ..]);
writeln(A[.., 3]);
writeln(A[1..3 by 2, 2..4 by 2]);

ref corner = A[2..3, 3..4].reindex(0..1, 0..1);
corner[0, 0] = 0;
A[1, ..] = 1..4;
var copy = A[3, ..];
copy = -1;
writeln(A);

// A view made before a swap sees what its array holds afterwards.
var B: [A.domain] int = 5;
A <=> B;
writeln(corner[0, 0], " ", B[3, 4]);

// A view keeps its elements when their array is resized or swapped, and halts once they are gone.
var D = {1..3, 1..3};
var A: [D] int = [(i, j) in D] 10 * i + j;
ref corner = A[2..3, 2..3], column = A[.., 3], backwards = A[1, 1..3 by -2].reindex(0..1);
D = {0..4, -1..5};
writeln(corner);
writeln(column, " | ", backwards);
corner[3, 3] = 99;
writeln(A[3, 3]);

var B, C: [1..4] int;
C = 1..4;
ref middle = B[2..3];
B <=> C;
writeln(middle);

var Inner = {1..2};
ref window = B[Inner];
Inner = {2..4};
writeln(window, " over ", window.domain);

var Names = {0..3};
ref renamed = B.reindex(Names);
Names = {100..103};
writeln(renamed[1..2], " over ", renamed.domain);

D = {1..2, 1..2};
writeln(corner[3, 3]);

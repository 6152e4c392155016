var D = {1..3};
var A: [D] int = (1, 2, 3);
var names: [D] string = ["a", "b", "c"];
D = {1..5};
writeln(A);
D = {2..3};
writeln(A, " ", names);

var Grid = {1..2, 1..2};
var B: [Grid] int = ((1, 2), (3, 4));
Grid = {2..3, 0..2};
writeln(B);

// The inner arrays are over the same domain as the outer one.
var Side = {1..1};
var square: [Side] [Side] int;
square[1][1] = 7;
Side = {1..2};
for row in square do writeln(row);

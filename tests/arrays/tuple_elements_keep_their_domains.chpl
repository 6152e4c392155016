var Outer = {1..2}, Inner = {1..3};
var records: [Outer] (int, [Inner] real, ([0..1] bool, string));
records[1](1) = 2.5;
writeln(records[1]);
Outer = {1..3};
Inner = {2..3};
writeln(records[3](1).domain, " ", records[1](1));

var filled: [1..2] ([5..6] int, int) = ([1, 2], 3);
var copied = filled;
var alike: copied.type;
writeln(filled, " ", filled[2](0).domain, " ", alike[1](0).domain);

proc kind(x: int(8)) do return "int(8)";
proc kind(x: int) do return "int";
proc kind(x: real) do return "real";
proc kind(x: [] ?t) do return "array of " + t: string;
proc kind(x: (?a, ?b)) where a == b do return "pair";
proc kind(x: _tuple) do return "tuple";

var small: int(8), wide: int(32), narrow: real(32);
writeln(kind(small), ", ", kind(wide), ", ", kind(1), ", ", kind(narrow), ", ", kind(true));
writeln(kind([1.0]), ", ", kind((1, 2)), ", ", kind((1, "two")));
writeln((small + 1).type: string, " ", (wide + 1: uint(32)).type: string, " ", (narrow * 2.0).type: string);
var negative = -1, unsigned: uint = 1;
writeln(negative < unsigned);

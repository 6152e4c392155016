proc first() do return table[1];
writeln(first());
var table: [1..3] int;

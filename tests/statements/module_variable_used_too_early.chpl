class Reader { proc first() do return 0; }
class TableReader: Reader { override proc first() do return table[1]; }
proc ask(r: borrowed Reader) do return r.first();
writeln(ask(new TableReader()));
var table: [1..3] int;

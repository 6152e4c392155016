var small: [1..3] uint(8) = 200;
var rows: [1..2] [1..2] int(16);
var singles: [1..2] real(32);
small = 7;
rows = -3;
singles = 0.5;
writeln(small, " | ", rows, " | ", singles, " | ", 4: [1..2] real);
writeln((0..1: int(32)).idxType: string, " ", (0: uint(8)..<9).idxType: string, " ", (0: uint(8)..300).idxType: string);

proc clear(ref X, Where) { X[Where] = 0; }
proc addTo(ref x: int, y: int) { x += y; }
proc addAll(ref X, Y) { addTo(X, Y); }
proc at(Order, X) ref do return X[Order[0]];
class Cell { var x: int; }
proc fill(Cells) { Cells.x = 7; }

const Where = [0, 1], Steps = [10, 20, 30];
var A = [1, 2, 3], B = [4, 5, 6];
clear(A, Where);
addAll(A, Steps);
at(Where, B) = 9;
writeln(A, "; ", B, "; ", at(Where, Steps));

for X in (A, B) do X[2] = 0;
for X in (Where, Where) do write(X[1], " ");
writeln(A, "; ", B);

const Cells = [new Cell(1), new Cell(2)];
fill(Cells);
writeln(Cells.x);

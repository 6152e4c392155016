var flat: [1..6] int = 1..6;
ref grid = reshape(flat, 1..2, 1..3);
grid[2, 1] = 40;
flat.reshape({0..2, 0..1})[0, 1] = 20;
var separate = reshape(flat, {1..3, 1..2}, copy=true);
separate = 0;
writeln(flat);
writeln(grid);

record grid {
  var indices = {1..2};
  var cells: [indices] int = 7;
}
var original: grid;
var duplicate = original;
duplicate.indices = {1..4};
writeln(original.cells, " | ", duplicate.cells);

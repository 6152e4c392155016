class Cell { var n: int; }

var D = {1..2};
var cells: [D] owned Cell = [i in D] new Cell(i);
var counts: [D] int = 5;

manage D.unsafeAssign({2..4}, checks=true) as manager {
  writeln(manager.isElementInitialized(cells, 2), " ", manager.isElementInitialized(cells, 3));
  for i in manager.newIndices() do manager.initialize(cells, i, new Cell(10 * i));
}
writeln(cells, " ", counts);

manage D.unsafeAssign({2..5}, checks=true) do writeln("one is left out");

// Containers hold arrays and one another, and copy them deeply.
use List, Map, Set, SortedMap, Heap;

var rows: list([1..3] int);
rows.pushBack([1, 2, 3]);
rows.pushBack([4, 5, 6]);
var backup = rows;
rows[0][2] = 20;
writeln(rows, " ", backup);

var groups: map(string, list(int));
for i in 1..5 do groups["all"].pushBack(i);
var saved = groups;
groups["all"].clear();
writeln(groups, " ", saved);

var nested = new sortedMap(int, set(string));
nested[2].add("two");
nested[1].add("one");
writeln(nested);

var points: map(string, [0..1] real);
points.add("origin", [0.0, 0.5]);
writeln(points);

var paths: set(list(int));
for 1..2 do paths.add(new list(1..3));
writeln(paths);

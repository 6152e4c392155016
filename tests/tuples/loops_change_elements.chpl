// Serial, parallel and zippered loops over a tuple refer to its elements.
var t = (1, 2, 3, 4);
for x in t do x *= 10;
forall x in t do x += 1;
forall (x, i) in zip(t, t.indices) do x += 100 * i;
writeln(t, " ", t.first, " ", t.last);

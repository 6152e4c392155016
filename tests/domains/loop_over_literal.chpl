for i in {1..3} do write(i, " ");
for (i, j) in {0..#2, 1..5 by -3} do write(i, j, " ");
for index3 in {1..1, 2..2, 3..4} do write(index3, " ");
for {1..0, 1..2} do write("never");
for key in {7} do writeln(key);

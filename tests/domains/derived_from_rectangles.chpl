const D = {1..4, 1..6};
writeln(D.expand(-1), " ", D.translate(1, -1));
writeln(D.interior(1, -2), " ", D.exterior(-1, 0));
writeln(D by (2, 3), " ", D # (2, 2));
writeln(D[2..3, 5..], " ", D[2, ..]);
writeln(D.size, " ", D.shape, " ", D.low, " ", D.high);
writeln(D.contains(4, 6), " ", D.contains((0, 1)), " ", D.orderToIndex(7));

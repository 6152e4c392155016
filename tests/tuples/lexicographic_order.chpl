// The first elements that differ decide how tuples compare.
writeln((1, 9) < (2, 0), " ", (2, 0) < (2, 0), " ", (2, 0) <= (2, 0));
writeln((3, "fig") > (3, "date"), " ", (3, "fig") >= (4, "date"));
writeln((1, (2, 3)) == (1, (2, 3)), " ", (1, 2.5) != (1, 2.5));
writeln(min((2, 1), (1, 8)), " ", max((int(8), uint(8))));

extern { static int seven = 7; }
writeln(seven);

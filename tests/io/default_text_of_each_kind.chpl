enum suit { hearts, spades }
record card { param wild = false; var kind: suit; var worth: real; }
class Shape { var sides: int; }
class Square: Shape { var name: string; }

writeln(1, " ", 100000.0, " ", 2.0 / 3.0, " ", true, " ", 1.0 - 2.0i, " ", (1,), " ", (1, "b"));
writeln(new card(kind=suit.spades, worth=2));
var shape: owned Shape? = new Square(4, "tile");
writeln(shape);
shape = nil;
writeln(shape);
writeln(for i in 1..3 do i * i);
writeln(1, 2, sep=", ");

class Box {}
var first = new Box();
var second = first;
writeln(first);

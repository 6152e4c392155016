interface Shape {
  proc Self.area(): real;
  proc Self.title(): string do return "shape";
}

record Square: Shape {
  var side: real;
  proc area(): real do return side * side;
  proc title(): string do return "square";
}

record Dot { proc area(): real do return 0.0; }
Dot implements Shape;

proc describe(shape: Shape) do writeln(shape.title(), " of area ", shape.area());

describe(new Square(2.0));
describe(new Dot());

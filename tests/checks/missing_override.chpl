class Shape { proc area(scale: real) do return 0.0; }
class Square: Shape {
  proc area(scale: real) do return scale; // refused
}
writeln(new Square().area(2.0));

class Shape { proc area(scale: real) do return 0.0; }
class Square: Shape {
  override proc area(scale: int) do return 1.0; // refused
}

class Shape { var sides: int; }
class Square: Shape {
  var sides: int;
}

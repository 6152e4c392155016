class Shape {
  type unit;
  var scale: unit;
  proc name(prefix = "a") do return prefix + " shape";
  iter corners(): int { yield 0; }
}
class Square: Shape(?) {
  var side: unit;
  proc init(side) {
    super.init(side.type, 1);
    writeln(name("still a"));
    this.side = side;
    init this;
    writeln(name("now a"));
  }
  override proc name(prefix = "one") do return prefix + " square";
  override iter corners(): int { for corner in 1..4 do yield corner; }
}

const shape: owned Shape(real) = new Square(2.5);
writeln(shape.name(), ": ", shape.corners());
writeln((shape.borrow(): borrowed Square(real)?)!.side);

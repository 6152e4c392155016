// A type without its own serialize or deserialize method has ones that handle its fields.
use IO, List;

class Shape { var name = "shape"; }

class Circle: Shape, serializable {
  var radius = 1;

  override proc serialize(writer, ref serializer) throws {
    var fields = serializer.startClass(writer, "Circle", 1);
    super.serialize(writer, fields);
    fields.writeField("diameter", 2 * radius);
    fields.endClass();
  }

  override proc deserialize(reader, ref deserializer) throws {
    var fields = deserializer.startClass(reader, "Circle");
    super.deserialize(reader, fields);
    radius = fields.readField("diameter", int) / 2;
    fields.endClass();
  }
}

var circle = new Circle();
writeln(circle);
openStringReader("{name = disc , diameter = 8}").read(circle);
writeln(circle.name, " ", circle.radius);

record point { var x, y: int; }
(new point(1, 2)).serialize(stdout, stdout.serializer);
writeln();

// Forwarding does not bring the target's format along.
record stack { forwarding var items: list(int); }
var s: stack;
s.pushBack(3);
writeln(s);

// A loop expression is written in the order of its values, whatever its shape.
writeln([(i, j) in {1..2, 1..2}] 10 * i + j);

// A method declared outside its type comes before the default.
record caption { var text: string; }
proc caption.serialize(writer, ref serializer) throws do writer.write("<", text, ">");
writeln((new caption("own"), 1..3));

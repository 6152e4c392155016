// Values go to JSON and come back, and malformed JSON throws.
use IO, JSON, List, Map;

enum colour { red, green }
class Note { var text: string; }

record entry {
  var name: string;
  var size: real;
  var tags: list(string);
  var place: (int, bool);
  var tint: colour;
  var note: owned Note?;
}

var e = new entry("a \"b\"\n\x01é", 1.5, new list(["x", "y"]), (3, true), colour.green);
writeln(toJson(e));
e.note = new Note("hi");
writeln(toJson(fromJson(toJson(e), entry)) == toJson(e));

record point { var x, y: int; }
writeln(fromJson('{"skip": [1, {"a": "}"}], "y" : 2,\r\n "x": -1}', point));
writeln(fromJson('"\\u00e9\\ud83d\\ude00"', string));
writeln(fromJson("[[1, 2], []]", list(list(int))));

var grid = reshape([1, 2, 3, 4], {1..2, 1..2}), copy: [1..2, 1..2] int;
stdout.withSerializer(jsonSerializer).writeln(grid);
openStringReader(toJson(grid), new jsonDeserializer()).read(copy);
writeln(copy);

var squares: map(int, int);
squares[3] = 9;
writeln(toJson(squares), " ", fromJson(toJson(squares), map(int, int)));

for text in ['{"x": 1}', '{"x": 1, "y": 2', '{"x": 1.5, "y": 2}', '{"x": 1, "y": 2} 3', '[1, 2]'] {
  try {
    writeln(fromJson(text, point));
  } catch error {
    writeln(error);
  }
}

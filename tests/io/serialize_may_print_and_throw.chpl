use IO;

record gauge: writeSerializable {
  var level: int;

  proc serialize(writer, ref serializer) throws {
    if level == 0 then writeln("an empty gauge");
    if level < 0 then throw new IllegalArgumentError("negative level");
    writer.write("<", level, ">");
  }
}

writeln(new gauge(0), new gauge(1));
try {
  stdout.writeln("before ", new gauge(-1));
} catch error {
  writeln(error.message());
}

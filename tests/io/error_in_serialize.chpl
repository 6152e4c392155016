record broken: writeSerializable {
  proc serialize(writer, ref serializer) throws {
    writer.write(missing(1));
  }
}

proc missing(text: string) do return text;

writeln(new broken());

/* A serializer that prints numbers with a fixed number of decimals, in columns of a fixed width. */

/* The default format, but for how numbers are written. */
record precisionSerializer {
  /* The digits after a real's point. */
  var precision: int = 16;
  /* The least width of a number. */
  var padding: int = 0;

  proc ref serializeValue(writer, const val): void throws {
    param kind = __typeKind(val.type);
    if kind == "int" || kind == "uint" then writer.writef("%*i", this.padding, val);
    else if kind == "real" || kind == "imag" || kind == "complex" then
      writer.writef("%*.*dn", this.padding, this.precision, val);
    else if _isPrimitiveText(val.type) then writer._writePrimitive(val);
    else _serializeComposite(writer, this, val);
  }

  proc startRecord(writer, name: string, size: int) throws do return _startParts(writer, "(");
  proc startClass(writer, name: string, size: int) throws do return _startParts(writer, "{");
  proc startTuple(writer, size: int) throws do return _startParts(writer, "(");
  proc startList(writer, size: int) throws do return _startParts(writer, "[");
  proc startMap(writer, size: int) throws do return _startParts(writer, "{");
  proc startArray(writer, size: int) throws do return new _arraySerializer(writer.type, writer);
}

// The `serialize` and `deserialize` methods of types that declare none. They are apart from their
// callers so that they hide no other file's.

/* Writes the fields of a record that has no `serialize` method of its own. */
@lastResort
proc const (record).serialize(writer: fileWriter(?), ref serializer): void throws
    where writer.serializerType != _probeFormat {
  if _isPrimitiveText(this.type) then writer.write(this);
  else _serializeFields(writer, serializer, this);
}

/* The same for a class, as `super.serialize` needs. */
@lastResort
proc (borrowed class).serialize(writer: fileWriter(?), ref serializer): void throws
    where writer.serializerType != _probeFormat do
  _serializeFields(writer, serializer, this);

/* Reads the fields of a record that has no `deserialize` method of its own. */
@lastResort
proc ref (record).deserialize(reader: fileReader(?), ref deserializer): void throws
    where reader.deserializerType != _probeFormat do
  _deserializeFields(reader, deserializer, this);

/* The same for a class, as `super.deserialize` needs. */
@lastResort
proc (borrowed class).deserialize(reader: fileReader(?), ref deserializer): void throws
    where reader.deserializerType != _probeFormat {
  var self = this;
  _deserializeFields(reader, deserializer, self);
}

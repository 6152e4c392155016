// The interfaces by which a type announces its own `serialize` and `deserialize` methods.
// The methods are found by name, so these require nothing.

/* For a type that has `serialize(writer, ref serializer)`. */
interface writeSerializable {}
/* For a type that has `deserialize(reader, ref deserializer)`. */
interface readDeserializable {}
/* For a type that has `init(reader, ref deserializer)`. */
interface initDeserializable {}
/* For a type that has all three. */
interface serializable {}

// The interfaces by which a type announces its own `serialize` and `deserialize` methods.
// The methods are found by name, so these require nothing.

interface writeSerializable {}
interface readDeserializable {}
interface initDeserializable {}
interface serializable {}

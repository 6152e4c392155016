// Taking records, unions, tuples and objects apart for a serializer.

private extern proc sink_print(sink: __ptr(uint(8)), newline: bool);
private extern proc sink_pointer(sink: __ptr(uint(8)), address: __ptr(uint(8)));

/* Adds to `sink` a value that `_put` cannot print by itself. An error ends the program. */
proc _putComposite(sink: __ptr(uint(8)), const x): void {
  try! putOrPrint(sink, x);
}

/* If an error is thrown, what was gathered before it is still printed. */
private proc putOrPrint(sink: __ptr(uint(8)), const x): void throws {
  var finished = false;
  defer {
    if !finished then sink_print(sink, false);
  }
  var writer = _writerOf(sink);
  writer._serializer.serializeValue(writer, x);
  finished = true;
}

inline proc _writerOf(sink: __ptr(uint(8))) do
  return new fileWriter(false, defaultSerializer, __zeroed(__ptr(uint(8))), sink, new defaultSerializer());

/* Writes anything but a scalar, a string or bytes, through its own methods if it has them. */
proc _serializeComposite(writer, ref serializer, const x): void throws {
  param kind = __typeKind(x.type);
  if kind == "tuple" {
    var parts = serializer.startTuple(writer, x.size);
    for param i in 0..<x.size do parts.writeElement(x(i));
    parts.endTuple();
  } else if kind == "record" || kind == "union" {
    serializeAggregate(writer, serializer, x);
  } else if kind == "class" {
    if __isNilable(x.type) {
      if x == nil then writer.writeLiteral("nil");
      else x!.borrow()._serializeObject(writer, serializer);
    } else {
      x.borrow()._serializeObject(writer, serializer);
    }
  } else if kind == "iterator" {
    if writer.serializerType == defaultSerializer {
      var elements = serializer.startArray(writer, 0);
      for element in x do elements.writeElement(element);
    } else {
      const elements = x;
      serializer.serializeValue(writer, elements);
    }
  } else if kind == "nil" {
    writer.writeLiteral("nil");
  } else if x.type == c_string {
    serializer.serializeValue(writer, x: string);
  } else if kind == "pointer" {
    if x == nil then writer.writeLiteral("nil");
    else sink_pointer(writer._sink, _bytePointer(x));
  } else if kind == "proc" {
    writer.writeLiteral(x.type: string);
  } else if kind != "nothing" {
    compilerError("cannot write a value of type ", x.type: string);
  }
}

@perClass
proc RootClass._serializeObject(writer, ref serializer): void throws {
  serializeAggregate(writer, serializer, this);
}

private proc serializeAggregate(writer, ref serializer, const ref x): void throws {
  if _declaresSerialize(x) then __mutable(x).serialize(writer, serializer);
  else if __hasMethod(__mutable(x), "writeThis", _probeWriter()) then __mutable(x).writeThis(writer);
  else if __hasMethod(__mutable(x), "readWriteThis", writer) then __mutable(x).readWriteThis(writer);
  else if __typeKind(x.type) == "union" then _serializeFields(writer, serializer, x);
  else __mutable(x).serialize(writer, serializer);
}

/* The methods in `DefaultMethods` refuse this format, which tells them from a type's own. */
record _probeFormat {}

proc _probeWriter() do return __zeroed(fileWriter(false, _probeFormat));

proc _declaresSerialize(const ref x) param: bool do
  return __hasMethod(__mutable(x), "serialize", _probeWriter(), _probeWriter().serializer);

/* What a type without a `serialize` method writes. */
proc _serializeFields(writer, ref serializer, const ref x): void throws {
  type t = x.type;
  if __typeKind(t) == "class" {
    var fields = serializer.startClass(writer, t: string, _countDataFields(t));
    writeFields(fields, x);
    fields.endClass();
  } else if __typeKind(t) == "union" {
    var fields = serializer.startRecord(writer, t: string, if __activeField(x) < 0 then 0 else 1);
    for param i in 0..<__numFields(t) do
      if _isDataField(t, i) then
        if __activeField(x) == i then fields.writeField(__fieldName(t, i), __field(x, i));
    fields.endRecord();
  } else {
    var fields = serializer.startRecord(writer, t: string, _countDataFields(t));
    writeFields(fields, x);
    fields.endRecord();
  }
}

private proc writeFields(ref fields, const ref x): void throws {
  type t = x.type;
  if _inheritsFields(t) then writeFields(fields, x: __parentClass(t));
  for param i in 0..<__numFields(t) do
    if _isDataField(t, i) then
      if __field(x, i).type != nothing then fields.writeField(__fieldName(t, i), __field(x, i));
}

proc _isDataField(type t, param i: int) param: bool do
  return __fieldKind(t, i) == "var" || __fieldKind(t, i) == "const";

proc _inheritsFields(type t) param: bool {
  if __typeKind(t) != "class" then return false;
  else if t == borrowed RootClass then return false;
  else return __parentClass(t) != borrowed RootClass;
}

/* How many fields are neither `type`s nor `param`s, inherited ones included. */
proc _countDataFields(type t): int {
  var count = 0;
  if _inheritsFields(t) then count = _countDataFields(__parentClass(t));
  for param i in 0..<__numFields(t) do
    if _isDataField(t, i) then count += 1;
  return count;
}

/* Writing and reading values as JSON.

   Records, objects and maps are JSON's objects, and tuples, lists and arrays are its arrays. Enums,
   complex numbers, ranges, domains and keys are put in quotes.

       stdout.withSerializer(jsonSerializer).writeln(point);
       const copy = fromJson(toJson(point), point.type);
*/

private use IO;
public use JSONReading;

private extern proc text_to_json(ref result: string, const ref text: string, utf8: bool);

/* A writer that uses `jsonSerializer`. */
type jsonWriter = fileWriter(serializerType=jsonSerializer, ?);

/* A reader that uses `jsonDeserializer`. */
type jsonReader = fileReader(deserializerType=jsonDeserializer, ?);

/* `arg` as JSON. */
proc toJson(const arg): string throws {
  const memory = openMemFile();
  memory.writer(serializer=new jsonSerializer()).write(arg);
  return memory.reader().readAll(string);
}

/* The value of type `loadType` that `jsonString` holds. */
proc fromJson(jsonString: string, type loadType): loadType throws {
  const reader = openStringReader(jsonString, new jsonDeserializer());
  var value = reader.read(loadType);
  if _peek(reader) >= 0 then _throwBadFormat(reader._channel, "more follows the value", "in fromJson");
  return value;
}

private proc quoted(const ref text): string {
  var result: string;
  text_to_json(result, _formatView(text), text.type == string);
  return result;
}

/* The serializer that writes JSON. */
record jsonSerializer {
  /* Writes `val`, through its own `serialize` method if it has one. */
  proc ref serializeValue(writer, const val): void throws {
    type t = val.type;
    param kind = __typeKind(t);
    if t == string || t == bytes {
      writer.writeLiteral(quoted(val));
    } else if _isQuotedInJson(t) {
      writer.writeLiteral(quoted(_toText(val)));
    } else if kind == "real" {
      writer.writef("%er", val);
    } else if _isPrimitiveText(t) {
      writer._writePrimitive(val);
    } else if kind == "class" || kind == "nil" {
      if val == nil then writer.writeLiteral("null");
      else _serializeComposite(writer, this, val);
    } else {
      _serializeComposite(writer, this, val);
    }
  }

  /* These begin a value with parts, and give the helper that writes them. */
  proc startRecord(writer, name: string, size: int) throws do return startParts(writer, "{");
  proc startClass(writer, name: string, size: int) throws do return startParts(writer, "{");
  proc startTuple(writer, size: int) throws do return startParts(writer, "[");
  proc startList(writer, size: int) throws do return startParts(writer, "[");
  proc startMap(writer, size: int) throws do return startParts(writer, "{");
  proc startArray(writer, size: int) throws do return new _jsonArrayWriter(writer.type, writer);
}

private proc startParts(writer, opening: string) throws {
  writer.writeLiteral(opening);
  return new _jsonPartWriter(writer.type, writer);
}

record _jsonPartWriter {
  type writerType;
  var writer: writerType;
  var _started: bool;
  // In the helper for a parent class's fields: the flag of the helper that it continues.
  var _outerStarted: __ptr(bool);

  proc ref _separate(separator: string): void throws {
    if this._started then this.writer.writeLiteral(separator);
    this._started = true;
  }

  proc ref writeField(name: string, const field): void throws {
    this._separate(", ");
    this.writer.writeLiteral(quoted(name) + ":");
    this.writer.write(field);
  }

  proc ref writeElement(const element): void throws {
    this._separate(", ");
    this.writer.write(element);
  }

  proc ref writeKey(const key): void throws {
    this._separate(", ");
    this.writer.writeLiteral("\n  ");
    if key.type == string then this.writer.write(key);
    else this.writer.write(toJson(key));
  }

  proc ref writeValue(const val): void throws {
    this.writer.writeLiteral(": ");
    this.writer.write(val);
  }

  proc ref startClass(writer, name: string, size: int) throws do
    return new _jsonPartWriter(this.writerType, this.writer, this._started, __addressOf(this._started));

  proc endClass(): void throws {
    if this._outerStarted == nil then this.writer.writeLiteral("}");
    else __deref(this._outerStarted) = this._started;
  }

  proc endRecord(): void throws do this.writer.writeLiteral("}");
  proc endTuple(): void throws do this.writer.writeLiteral("]");
  proc endList(): void throws do this.writer.writeLiteral("]");
  proc endMap(): void throws do this.writer.writeLiteral("\n}");
}

/* Puts each row of an array of several dimensions on a line of its own, indented by its depth. */
record _jsonArrayWriter {
  type writerType;
  var writer: writerType;
  var _depth: int;
  // Whether the innermost open dimension has anything in it, and whether that is other dimensions.
  var _started, _hasRows: bool;

  proc ref startDim(size: int): void throws {
    if this._depth > 0 then this.writer.writeLiteral((if this._started then ",\n" else "\n") + " " * this._depth);
    this.writer.writeLiteral("[");
    this._depth += 1;
    this._started = false;
    this._hasRows = false;
  }

  proc ref endDim(): void throws {
    this._depth -= 1;
    this.writer.writeLiteral(if this._hasRows then "\n" + " " * this._depth + "]" else "]");
    this._started = true;
    this._hasRows = true;
  }

  proc ref writeElement(const element): void throws {
    if this._started then this.writer.writeLiteral(", ");
    this._started = true;
    this.writer.write(element);
  }

  proc endArray(): void throws {}
}

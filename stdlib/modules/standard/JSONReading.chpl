/* Part of `JSON`: reading it. */

private use IO;
private import JSON;

private extern proc read_quoted(channel: __ptr(uint(8)), utf8: bool, value: __ptr(string)): int;
private extern proc read_peek(channel: __ptr(uint(8)), ref byte: int): int;

private param quote = 0x22, comma = 0x2C;
private param openSquare = 0x5B, closeSquare = 0x5D, openBrace = 0x7B, closeBrace = 0x7D;

/* Whether JSON has no form for `t`, whose default text is then put in a string. */
proc _isQuotedInJson(type t) param: bool {
  param kind = __typeKind(t);
  return kind == "enum" || kind == "imag" || kind == "complex" || isRangeType(t) || isDomainType(t);
}

/* The next byte that is not white space, or -1 at the end. */
proc _peek(reader): int throws {
  var byte = -1;
  _wasRead(reader._channel, read_peek(reader._channel, byte), "while reading JSON");
  return byte;
}

private proc readQuoted(reader, type t = string): t throws {
  var text: t;
  _requireRead(reader._channel, read_quoted(reader._channel, t == string, _storageOf(text)), "while reading a string");
  return text;
}

/* The deserializer that reads JSON. The fields of an object may come in any order, and those that
   are not asked for are skipped. */
record jsonDeserializer {
  /* Reads into `val`, through its own `deserialize` method if it has one. */
  proc ref deserializeValue(reader, ref val): void throws {
    type t = val.type;
    param kind = __typeKind(t);
    if t == string || t == bytes {
      val = readQuoted(reader, t);
    } else if _isQuotedInJson(t) {
      const text = readQuoted(reader);
      if !openStringReader(text).read(val) then _throwBadFormat(reader._channel, "empty text", "while reading JSON");
    } else if _isPrimitiveText(t) {
      _requireRead(reader._channel, _readPrimitive(reader._channel, val), "while reading " + (t: string));
    } else if kind == "class" && __isNilable(t) {
      if reader.matchLiteral("null") then val = nil;
      else if val == nil then val = _deserializeNew(reader, this, t);
      else _deserializeComposite(reader, this, val);
    } else {
      _deserializeComposite(reader, this, val);
    }
  }

  /* Reads a new value of type `readType`. */
  proc ref deserializeType(reader, type readType): readType throws {
    if __typeKind(readType) == "class" && __isNilable(readType) then
      if reader.matchLiteral("null") then return nil;
    return _deserializeNew(reader, this, readType);
  }

  /* These begin a value with parts, and give the helper that reads them. */
  proc startRecord(reader, name: string) throws do return startObject(reader);
  proc startClass(reader, name: string) throws do return startObject(reader);
  proc startTuple(reader) throws do return startSequence(reader, "[");
  proc startList(reader) throws do return startSequence(reader, "[");
  proc startMap(reader) throws do return startSequence(reader, "{");
  proc startArray(reader) throws do return new _jsonSequenceReader(reader.type, reader);
}

private proc startSequence(reader, opening: string) throws {
  reader.readLiteral(opening);
  return new _jsonSequenceReader(reader.type, reader);
}

/* Reads the parts of an array or of a map, in order. */
record _jsonSequenceReader {
  type readerType;
  var reader: readerType;
  var _started: bool;

  proc ref _separate(): void throws {
    if this._started then _expectLiteral(this.reader, ",");
    this._started = true;
  }

  proc hasMore(): bool throws {
    const next = _peek(this.reader);
    return next != closeSquare && next != closeBrace;
  }

  proc ref readElement(ref element): void throws {
    this._separate();
    _readPart(this.reader, element);
  }

  proc ref readElement(type eltType): eltType throws {
    this._separate();
    return _readPartOfType(this.reader, eltType);
  }

  proc ref readKey(ref key): void throws do key = this.readKey(key.type);

  proc ref readKey(type keyType): keyType throws {
    const text = this.readElement(string);
    if keyType == string then return text;
    else return JSON.fromJson(text, keyType);
  }

  proc ref readValue(ref value): void throws {
    _expectLiteral(this.reader, ":");
    _readPart(this.reader, value);
  }

  proc ref readValue(type valType): valType throws {
    _expectLiteral(this.reader, ":");
    return _readPartOfType(this.reader, valType);
  }

  proc ref startDim(): void throws {
    this._separate();
    this.reader.readLiteral("[");
    this._started = false;
  }

  proc ref endDim(): void throws {
    _expectLiteral(this.reader, "]");
    this._started = true;
  }

  proc endTuple(): void throws do _expectLiteral(this.reader, "]");
  proc endList(): void throws do _expectLiteral(this.reader, "]");
  proc endMap(): void throws do _expectLiteral(this.reader, "}");
  proc endArray(): void throws {}
}

/* Moves to the comma or the bracket that follows a value. */
private proc skipValue(reader): void throws {
  var depth = 0;
  while true {
    const next = _peek(reader), closes = next == closeSquare || next == closeBrace;
    if next < 0 then _throwReadError(reader._channel, _earlyEndStatus, "while reading JSON");
    if depth == 0 && (closes || next == comma) then return;
    depth += (next == openSquare || next == openBrace): int - closes: int;
    if next == quote then readQuoted(reader, bytes);
    else while reader.readByte() != next {}
  }
}

/* Notes where each field's value lies, and comes back to the start of the object. */
private proc startObject(reader) throws {
  reader.readLiteral("{");
  var fields = new _jsonObjectReader(reader.type, reader);
  const start = reader.offset();
  reader.mark();
  defer reader.revert();
  var members = new _jsonSequenceReader(reader.type, reader);
  while members.hasMore() {
    const name = members.readKey(string);
    _expectLiteral(reader, ":");
    fields._places += "\x00" + name + "\x01" + (reader.offset() - start): string;
    skipValue(reader);
  }
  members.endMap();
  fields._size = reader.offset() - start;
  return fields;
}

/* The reader stays at the start of the object until its end, and each field is read from there. */
record _jsonObjectReader {
  type readerType;
  var reader: readerType;
  // For each field: a 0 byte, its name, a 1 byte, and the distance to its value in decimal.
  var _places: string;
  // Zero in the helper for a parent class's fields, which does not end the object.
  var _size: int;

  proc _moveTo(name: string): void throws {
    const (_, found, rest) = this._places.partition("\x00" + name + "\x01");
    if found.isEmpty() then throw new IllegalArgumentError("field '" + name + "' not found in the JSON object");
    this.reader.advance(rest.partition("\x00")(0): int);
  }

  proc _requireEndOfValue(name: string): void throws {
    const next = _peek(this.reader);
    if next != comma && next != closeBrace then
      _throwBadFormat(this.reader._channel, "more follows the value", "while reading field " + name);
  }

  proc readField(name: string, ref field): void throws {
    this.reader.mark();
    defer this.reader.revert();
    this._moveTo(name);
    _readPart(this.reader, field);
    this._requireEndOfValue(name);
  }

  proc readField(name: string, type fieldType): fieldType throws {
    this.reader.mark();
    defer this.reader.revert();
    this._moveTo(name);
    var field = _readPartOfType(this.reader, fieldType);
    this._requireEndOfValue(name);
    return field;
  }

  proc startClass(reader, name: string) throws do
    return new _jsonObjectReader(this.readerType, this.reader, this._places);

  proc endRecord(): void throws do this.reader.advance(this._size);
  proc endClass(): void throws do this.endRecord();
}

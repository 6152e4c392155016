// Reading records, unions, tuples, arrays and objects, in the format that `write` gives them.

/* Reads what `defaultSerializer` writes. */
record defaultDeserializer {
  /* Reads into `val`, through its own `deserialize` method if it has one. */
  proc ref deserializeValue(reader, ref val): void throws {
    if _isPrimitiveText(val.type) then
      _requireRead(reader._channel, _readPrimitive(reader._channel, val), "while reading " + (val.type: string));
    else
      _deserializeComposite(reader, this, val);
  }

  /* Reads a new value, through an initializer that takes `reader` and `deserializer` if there is one. */
  proc ref deserializeType(reader, type readType): readType throws {
    return _deserializeNew(reader, this, readType);
  }

  /* Begins a record. Its helper has `readField` and `endRecord`. */
  proc startRecord(reader, name: string) throws {
    return startParts(reader, "(");
  }

  /* Begins an object. Its helper has `readField` and `endClass`. */
  proc startClass(reader, name: string) throws {
    return startParts(reader, "{");
  }

  /* Begins a tuple. Its helper has `readElement` and `endTuple`. */
  proc startTuple(reader) throws {
    return startParts(reader, "(");
  }

  /* Begins a list. Its helper has `hasMore`, `readElement` and `endList`. */
  proc startList(reader) throws {
    return startParts(reader, "[");
  }

  /* Begins a map. Its helper has `hasMore`, `readKey`, `readValue` and `endMap`. */
  proc startMap(reader) throws {
    return startParts(reader, "{");
  }

  /* Begins an array. Its helper has `startDim`, `readElement`, `endDim` and `endArray`. */
  proc startArray(reader) throws {
    return new _partDeserializer(reader.type, reader, "");
  }
}

private proc startParts(reader, opening: string) throws {
  reader.readLiteral(opening);
  return new _partDeserializer(reader.type, reader, ",");
}

/* Reads the parts of a value that has begun, so that the end of the file is unexpected. */
record _partDeserializer {
  type readerType;
  var reader: readerType;
  var _separator: string;
  var _started: bool;
  // In the helper for a parent class's fields: the flag of the helper that it continues.
  var _outerStarted: __ptr(bool);

  proc _expect(literal: string): void throws do _expectLiteral(this.reader, literal);

  proc ref _separate(): void throws {
    if this._started then this._expect(this._separator);
    this._started = true;
  }

  proc ref readElement(ref element): void throws {
    this._separate();
    _readPart(this.reader, element);
  }

  proc ref readElement(type eltType): eltType throws {
    this._separate();
    return _readPartOfType(this.reader, eltType);
  }

  proc ref readField(name: string, ref field): void throws {
    this._separate();
    this._expect(name);
    this._expect("=");
    _readPart(this.reader, field);
  }

  proc ref readField(name: string, type fieldType): fieldType throws {
    this._separate();
    this._expect(name);
    this._expect("=");
    return _readPartOfType(this.reader, fieldType);
  }

  proc ref readKey(ref key): void throws {
    this.readElement(key);
  }

  proc ref readKey(type keyType): keyType throws {
    return this.readElement(keyType);
  }

  proc ref readValue(ref value): void throws {
    this._expect(":");
    _readPart(this.reader, value);
  }

  proc ref readValue(type valType): valType throws {
    this._expect(":");
    return _readPartOfType(this.reader, valType);
  }

  proc hasMore(): bool throws {
    this.reader.mark();
    defer this.reader.revert();
    return !this.reader.matchLiteral("]") && !this.reader.matchLiteral("}");
  }

  /* Lets `super.deserialize(reader, helper)` read the parent's fields. */
  proc ref startClass(reader, name: string) throws {
    return new _partDeserializer(this.readerType, this.reader, ",", this._started, __addressOf(this._started));
  }

  proc endClass(): void throws {
    if this._outerStarted == nil then this._expect("}");
    else __deref(this._outerStarted) = this._started;
  }

  proc endRecord(): void throws {
    this._expect(")");
  }

  proc endTuple(): void throws {
    this.reader.matchLiteral(",");
    this._expect(")");
  }

  proc endList(): void throws {
    this._expect("]");
  }

  proc endMap(): void throws {
    this._expect("}");
  }

  proc startDim(): void throws {}
  proc endDim(): void throws {}
  proc endArray(): void throws {}
}

// These read within a value, where the end of the file is unexpected.

proc _expectLiteral(reader, literal: string): void throws {
  const status = reader._literalStatus(literal, true);
  if status != 0 then
    _throwReadError(reader._channel, if status == _endStatus then _earlyEndStatus else status,
                    "while reading literal \"" + literal + "\"");
}

proc _readPartOfType(reader, type t): t throws {
  import OS;
  try {
    return reader.read(t);
  } catch error: OS.EofError {
    throw new OS.UnexpectedEofError(error.details);
  }
}

proc _readPart(reader, ref x): void throws {
  if !reader.read(x) then _throwReadError(reader._channel, _earlyEndStatus, "while reading " + (x.type: string));
}

/* Makes a value of type `t` from what is read, by its own initializer if it has one for that. */
proc _deserializeNew(reader, ref deserializer, type t): t throws {
  param kind = __typeKind(t);
  if (kind == "record" || kind == "class") && __resolves(t.deserializeFrom(reader, deserializer)) {
    return t.deserializeFrom(reader, deserializer);
  } else if (kind == "record" || kind == "class") && __resolves(new t(reader=reader, deserializer=deserializer)) {
    return new t(reader=reader, deserializer=deserializer);
  } else if kind == "class" {
    var x = new (t: class)();
    deserializer.deserializeValue(reader, x);
    return x;
  } else {
    var x: t;
    deserializer.deserializeValue(reader, x);
    return x;
  }
}

/* Reads anything but a scalar, a string or bytes, through its own methods if it has them. */
proc _deserializeComposite(reader, ref deserializer, ref x): void throws {
  param kind = __typeKind(x.type);
  if kind == "tuple" {
    var parts = deserializer.startTuple(reader);
    for param i in 0..<x.size do parts.readElement(x(i));
    parts.endTuple();
  } else if kind == "class" {
    if __isNilable(x.type) {
      if reader.matchLiteral("nil") then x = nil;
      else if x != nil then x!.borrow()._deserializeObject(reader, deserializer);
      else _throwBadFormat(reader._channel, "there is no object to read into", "while reading " + (x.type: string));
    } else {
      x.borrow()._deserializeObject(reader, deserializer);
    }
  } else if kind == "record" || kind == "union" {
    deserializeAggregate(reader, deserializer, x);
  } else if kind != "nothing" {
    compilerError("cannot read a value of type ", x.type: string);
  }
}

@perClass
proc RootClass._deserializeObject(reader, ref deserializer): void throws {
  var self = this;
  deserializeAggregate(reader, deserializer, self);
}

private proc probeReader() do return __zeroed(fileReader(false, _probeFormat));

private proc deserializeAggregate(reader, ref deserializer, ref x): void throws {
  if __hasMethod(x, "deserialize", probeReader(), probeReader().deserializer) then x.deserialize(reader, deserializer);
  else if __hasMethod(x, "readThis", reader) then x.readThis(reader);
  else if __hasMethod(x, "readWriteThis", reader) then x.readWriteThis(reader);
  else if __typeKind(x.type) == "union" then _deserializeFields(reader, deserializer, x);
  else x.deserialize(reader, deserializer);
}

proc _deserializeFields(reader, ref deserializer, ref x): void throws {
  if __typeKind(x.type) == "class" {
    var fields = deserializer.startClass(reader, x.type: string);
    readFields(reader, fields, x);
    fields.endClass();
  } else {
    var fields = deserializer.startRecord(reader, x.type: string);
    readFields(reader, fields, x);
    fields.endRecord();
  }
}

/* The default format names its fields, so they may come in any order. A union has just one. */
private proc readFields(reader, ref fields, ref x): void throws {
  if reader.deserializerType == defaultDeserializer {
    var names = fieldNames(x.type);
    var left = if __typeKind(x.type) == "union" then 1 else _countDataFields(x.type);
    while left > 0 {
      fields._separate();
      var order = 0;
      const status = _readChoice(reader._channel, "", names.strip(), order);
      _requireRead(reader._channel, if status == _endStatus then _earlyEndStatus else status,
                   "while reading a field of " + (x.type: string));
      fields._expect("=");
      var name: string;
      for candidate in names.split() {
        if order == 0 then name = candidate;
        order -= 1;
      }
      readNamedField(reader, x, name);
      names = names.replace(" " + name + " ", " ");
      left -= 1;
    }
  } else {
    readFieldsInOrder(fields, x);
  }
}

/* Each name has a space on either side. */
private proc fieldNames(type t): string {
  var names = " ";
  if _inheritsFields(t) then names = fieldNames(__parentClass(t));
  for param i in 0..<__numFields(t) do
    if _isDataField(t, i) then names += __fieldName(t, i) + " ";
  return names;
}

private proc readNamedField(reader, ref x, name: string): void throws {
  type t = x.type;
  if _inheritsFields(t) {
    var parent = x: __parentClass(t);
    readNamedField(reader, parent, name);
  }
  for param i in 0..<__numFields(t) {
    if _isDataField(t, i) {
      if name == __fieldName(t, i) {
        if __typeKind(t) == "union" then __field(x, i) = reader.read(__field(x, i).type);
        else _readPart(reader, __field(x, i));
      }
    }
  }
}

private proc readFieldsInOrder(ref fields, ref x): void throws {
  type t = x.type;
  if _inheritsFields(t) {
    var parent = x: __parentClass(t);
    readFieldsInOrder(fields, parent);
  }
  for param i in 0..<__numFields(t) do
    if _isDataField(t, i) then fields.readField(__fieldName(t, i), __field(x, i));
}

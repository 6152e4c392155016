// The format that `write` uses unless it is given another.

/* The format that `write` uses unless it is given another. */
record defaultSerializer {
  /* Writes `val`, through its own `serialize` method if it has one. */
  proc ref serializeValue(writer, const val): void throws {
    if _isPrimitiveText(val.type) then writer._writePrimitive(val);
    else _serializeComposite(writer, this, val);
  }

  /* Begins a record. Its helper has `writeField` and `endRecord`. */
  proc startRecord(writer, name: string, size: int) throws {
    return _startParts(writer, "(");
  }

  /* Begins an object. Its helper has `writeField` and `endClass`. */
  proc startClass(writer, name: string, size: int) throws {
    return _startParts(writer, "{");
  }

  /* Begins a tuple. Its helper has `writeElement` and `endTuple`. */
  proc startTuple(writer, size: int) throws {
    return _startParts(writer, "(");
  }

  /* Begins a list. Its helper has `writeElement` and `endList`. */
  proc startList(writer, size: int) throws {
    return _startParts(writer, "[");
  }

  /* Begins a map. Its helper has `writeKey`, `writeValue` and `endMap`. */
  proc startMap(writer, size: int) throws {
    return _startParts(writer, "{");
  }

  /* Begins an array. Its helper has `startDim`, `writeElement`, `endDim` and `endArray`. */
  proc startArray(writer, size: int) throws {
    return new _arraySerializer(writer.type, writer);
  }
}

/* Writes a scalar, a string or bytes in the default format, whatever the writer's serializer. */
proc const fileWriter._writePrimitive(const x): void throws {
  const sink = this._openSink();
  defer this._closeSink(sink);
  _put(sink, x);
  this._finishCall(sink);
}

proc _startParts(writer, opening: string) throws {
  writer.writeLiteral(opening);
  return new _partSerializer(writer.type, writer);
}

/* Writes the comma-separated parts of a record, an object, a tuple, a list or a map. */
record _partSerializer {
  type writerType;
  var writer: writerType;
  var _count: int;
  // In the helper for a parent class's fields: the count of the helper that it continues.
  var _outerCount: __ptr(int);

  proc ref _separate(): void throws {
    if this._count > 0 then this.writer.writeLiteral(", ");
    this._count += 1;
  }

  proc ref writeField(name: string, const field): void throws {
    this._separate();
    this.writer.writeLiteral(name);
    this.writer.writeLiteral(" = ");
    this.writer.write(field);
  }

  proc ref writeElement(const element): void throws {
    this._separate();
    this.writer.write(element);
  }

  proc ref writeKey(const key): void throws {
    this.writeElement(key);
  }

  proc ref writeValue(const val): void throws {
    this.writer.writeLiteral(": ");
    this.writer.write(val);
  }

  /* Lets `super.serialize(writer, helper)` add the parent's fields. */
  proc ref startClass(writer, name: string, size: int) throws {
    return new _partSerializer(this.writerType, this.writer, this._count, __addressOf(this._count));
  }

  proc endClass(): void throws {
    if this._outerCount == nil then this.writer.writeLiteral("}");
    else __deref(this._outerCount) = this._count;
  }

  proc endRecord(): void throws {
    this.writer.writeLiteral(")");
  }

  proc endTuple(): void throws {
    this.writer.writeLiteral(if this._count == 1 then ",)" else ")");
  }

  proc endList(): void throws {
    this.writer.writeLiteral("]");
  }

  proc endMap(): void throws {
    this.writer.writeLiteral("}");
  }
}

/* Separates elements by a space, and rows by a newline for each dimension that ends between them. */
record _arraySerializer {
  type writerType;
  var writer: writerType;
  // Whether the current row has an element.
  var _started: bool;
  var _endedDimensions: int;

  proc ref startDim(size: int): void throws {
    if this._endedDimensions > 0 then this.writer.writeLiteral("\n" * this._endedDimensions);
    this._started = false;
    this._endedDimensions = 0;
  }

  proc ref endDim(): void throws {
    this._endedDimensions += 1;
  }

  proc ref writeElement(const element): void throws {
    if this._started then this.writer.writeLiteral(" ");
    this._started = true;
    this.writer.write(element);
  }

  proc endArray(): void throws {}
}

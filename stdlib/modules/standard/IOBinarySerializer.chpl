/* Part of `IO`: a format of values' bytes alone, with no names or punctuation.

   Strings are written without a size, and so cannot be read back. A list or a map starts with its
   size, an enum is its order as an `int`, and `nil` cannot be written. */

private use IOBinary;

/* Writes values' bytes alone, with no names or punctuation. A list or a map starts with its size. */
record binarySerializer {
  const endian: endianness = endianness.native;

  proc ref serializeValue(writer, const val): void throws {
    type t = val.type;
    if _isBoolOrNumber(t) {
      writer.writeBinary(val, this.endian);
    } else if __typeKind(t) == "enum" {
      writer.writeBinary(__enumOrder(val): int, this.endian);
    } else if t == string || t == bytes {
      writer.writeLiteral(val);
    } else if isArray(val) {
      for element in val do this.serializeValue(writer, element);
    } else if __typeKind(t) == "class" {
      if val == nil then throw new IllegalArgumentError("binarySerializer cannot write nil");
      _serializeComposite(writer, this, val);
    } else {
      _serializeComposite(writer, this, val);
    }
  }

  proc startRecord(writer, name: string, size: int) throws do return new _binaryParts(writer.type, writer);
  proc startClass(writer, name: string, size: int) throws do return new _binaryParts(writer.type, writer);
  proc startTuple(writer, size: int) throws do return new _binaryParts(writer.type, writer);
  proc startArray(writer, size: int) throws do return new _binaryParts(writer.type, writer);
  proc startMap(writer, size: int) throws do return this.startList(writer, size);

  proc startList(writer, size: int) throws {
    writer.writeBinary(size, this.endian);
    return new _binaryParts(writer.type, writer);
  }
}

operator =(ref target: binarySerializer, source: binarySerializer) {
  __mutable(target.endian) = source.endian;
}

/* Reads what `binarySerializer` writes, except for text, whose size is not stored. */
record binaryDeserializer {
  const endian: endianness = endianness.native;

  proc ref deserializeValue(reader, ref val): void throws {
    type t = val.type;
    if _isBoolOrNumber(t) {
      if !reader.readBinary(val, this.endian) then
        _throwReadError(reader._channel, _endStatus, "while reading " + (t: string));
    } else if __typeKind(t) == "enum" {
      const order = reader.read(int);
      if order < 0 || order >= __enumSize(t) then
        _throwBadFormat(reader._channel, "no constant has this order", "while reading " + (t: string));
      val = __enumFromOrder(t, order);
    } else if t == string || t == bytes {
      compilerError("binaryDeserializer cannot read ", t: string, ", whose size is not stored");
    } else if __typeKind(t) == "class" {
      if val == nil then
        _throwBadFormat(reader._channel, "there is no object to read into", "while reading " + (t: string));
      val!.borrow()._deserializeObject(reader, this);
    } else {
      _deserializeComposite(reader, this, val);
    }
  }

  proc ref deserializeType(reader, type readType): readType throws {
    return _deserializeNew(reader, this, readType);
  }

  proc startRecord(reader, name: string) throws do return new _binaryParts(reader.type, reader);
  proc startClass(reader, name: string) throws do return new _binaryParts(reader.type, reader);
  proc startTuple(reader) throws do return new _binaryParts(reader.type, reader);
  proc startArray(reader) throws do return new _binaryParts(reader.type, reader);
  proc startList(reader) throws do return new _binaryParts(reader.type, reader, reader.read(int));
  proc startMap(reader) throws do return this.startList(reader);
}

operator =(ref target: binaryDeserializer, source: binaryDeserializer) {
  __mutable(target.endian) = source.endian;
}

/* Writes or reads the parts of a value, one straight after another. */
record _binaryParts {
  type channelType;
  var _channel: channelType;
  // The elements or keys still to be read.
  var _left: int;

  proc writeField(name: string, const field): void throws do this._channel.write(field);
  proc writeElement(const element): void throws do this._channel.write(element);
  proc writeKey(const key): void throws do this._channel.write(key);
  proc writeValue(const val): void throws do this._channel.write(val);

  proc readField(name: string, ref field): void throws do _readPart(this._channel, field);
  proc readField(name: string, type fieldType): fieldType throws do return this._channel.read(fieldType);
  proc readValue(ref value): void throws do _readPart(this._channel, value);
  proc readValue(type valType): valType throws do return this._channel.read(valType);
  proc ref readKey(ref key): void throws do this.readElement(key);
  proc ref readKey(type keyType): keyType throws do return this.readElement(keyType);
  proc hasMore(): bool throws do return this._left > 0;

  proc ref readElement(ref element): void throws {
    this._left -= 1;
    _readPart(this._channel, element);
  }

  proc ref readElement(type eltType): eltType throws {
    this._left -= 1;
    return this._channel.read(eltType);
  }

  proc startClass(channel, name: string, size: int = 0) throws do return this;
  proc startDim(size: int = 0): void throws {}
  proc endDim(): void throws {}
  proc endClass(): void throws {}
  proc endRecord(): void throws {}
  proc endTuple(): void throws {}
  proc endList(): void throws {}
  proc endMap(): void throws {}
  proc endArray(): void throws {}
}

// Older spellings of the methods of readers and writers, and `<~>`.

proc const fileWriter.writing param: bool do return true;
proc const fileReader.writing param: bool do return false;

@deprecated("<~> is deprecated: use the writer's write method")
operator <~>(const writer: fileWriter(?), const x) throws {
  writer.write(x);
  return writer;
}

@deprecated("<~> is deprecated: use the reader's read method")
operator <~>(const reader: fileReader(?), const ref x) throws {
  if !reader.read(__mutable(x)) then _throwReadError(reader._channel, _endStatus, "while reading " + (x.type: string));
  return reader;
}

@deprecated("readwrite is deprecated: use write")
proc const fileWriter.readwrite(const x): void throws {
  this.write(x);
}

@deprecated("readwrite is deprecated: use read")
proc const fileReader.readwrite(const ref x): void throws {
  _readPart(this, __mutable(x));
}

@deprecated("readWriteLiteral is deprecated: use writeLiteral")
proc const fileWriter.readWriteLiteral(literal: string, ignoreWhiteSpace: bool = true): void throws {
  this.writeLiteral(literal);
}

@deprecated("readWriteLiteral is deprecated: use readLiteral")
proc const fileReader.readWriteLiteral(literal: string, ignoreWhiteSpace: bool = true): void throws {
  this.readLiteral(literal, ignoreWhiteSpace);
}

@deprecated("readWriteNewline is deprecated: use writeNewline")
proc const fileWriter.readWriteNewline(): void throws do this.writeLiteral("\n");

@deprecated("readWriteNewline is deprecated: use readNewline")
proc const fileReader.readWriteNewline(): void throws do this.readNewline();

@deprecated("readline is deprecated: use readLine")
proc const fileReader.readline(ref line): bool throws {
  return this.readLine(line);
}

@deprecated("readline is deprecated: use readLine")
proc const fileReader.readline(ref a, out numRead: int, start: int = a.domain.low,
                               amount: int = a.domain.high - start + 1): bool throws {
  numRead = 0;
  if start < a.domain.low || amount > a.domain.high - start + 1 then return false;
  var byte: uint(8);
  while numRead < amount && byte != "\n".toByte() && this.readByte(byte) {
    a[start + numRead] = byte: a.eltType;
    numRead += 1;
  }
  return numRead > 0;
}

@deprecated("readstring is deprecated: use readString")
proc const fileReader.readstring(ref text: string, len: int = -1): bool throws {
  return this.readString(text, len);
}

@deprecated("readbytes is deprecated: use readBytes")
proc const fileReader.readbytes(ref text: bytes, len: int = -1): bool throws {
  return this.readBytes(text, len);
}

@deprecated("readbits is deprecated: use readBits")
proc const fileReader.readbits(ref x: integral, numBits: integral): bool throws {
  return this.readBits(x, numBits: int);
}

@deprecated("writebits is deprecated: use writeBits")
proc const fileWriter.writebits(x: integral, numBits: integral): void throws {
  this.writeBits(x, numBits: int);
}

@deprecated("advancePastByte is deprecated: use advanceThrough")
proc const fileReader.advancePastByte(wanted: uint(8)): void throws {
  while this.readByte() != wanted {}
}

@deprecated("isclosed is deprecated: use isClosed")
proc const fileReader.isclosed(): bool do return this.isClosed();

@deprecated("_offset is deprecated: use offset")
proc const fileReader._offset(): int do return this.offset();

@deprecated("_mark is deprecated: use mark")
proc const fileReader._mark(): int throws do return this.mark();

@deprecated("_commit is deprecated: use commit")
proc const fileReader._commit() do this.commit();

@deprecated("_revert is deprecated: use revert")
proc const fileReader._revert() do this.revert();

@deprecated("isclosed is deprecated: use isClosed")
proc const fileWriter.isclosed(): bool do return this.isClosed();

@deprecated("_offset is deprecated: use offset")
proc const fileWriter._offset(): int do return this.offset();

@deprecated("_mark is deprecated: use mark")
proc const fileWriter._mark(): int throws do return this.mark();

@deprecated("_commit is deprecated: use commit")
proc const fileWriter._commit() do this.commit();

@deprecated("_revert is deprecated: use revert")
proc const fileWriter._revert() do this.revert();

@lastResort
@deprecated("writeThis is deprecated: use serialize")
proc const (record).writeThis(writer: fileWriter(?)): void throws where writer.serializerType != _probeFormat do
  writer.write(this);

@lastResort
@deprecated("writeThis is deprecated: use serialize")
proc (borrowed class).writeThis(writer: fileWriter(?)): void throws where writer.serializerType != _probeFormat do
  this.serialize(writer.withSerializer(writer.serializer), writer.serializer);

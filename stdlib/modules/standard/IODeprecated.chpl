/* Part of `IO`: its older spellings. */

private use IOFiles;
private use IOBinary;
private use OS;

@deprecated("iomode is deprecated: use ioMode")
type iomode = ioMode;

@deprecated("ioendian is deprecated: use endianness")
type ioendian = endianness;

/* The older way to ask for binary reads and writes, where now there is `binarySerializer`. */
enum iokind { dynamic = 0, native = 1, big = 2, little = 3 }

param iodynamic = iokind.dynamic, ionative = iokind.native, iobig = iokind.big, iolittle = iokind.little;

private proc endiannessOf(kind: iokind): endianness do
  return if kind == iokind.big then endianness.big
         else if kind == iokind.little then endianness.little
         else endianness.native;

@deprecated("channel is deprecated: use fileReader or fileWriter")
type channel = record;

@lastResort
@deprecated("kind, start and end are deprecated: use deserializer and region")
proc const file.reader(param kind: iokind = iokind.dynamic, param locking: bool = true, start: int = 0,
                       end: int = max(int)) throws {
  if kind == iokind.dynamic then return this.reader(locking, start..<end);
  else return this.reader(locking, start..<end, deserializer=new binaryDeserializer(endiannessOf(kind)));
}

@lastResort
@deprecated("kind, start and end are deprecated: use serializer and region")
proc const file.writer(param kind: iokind = iokind.dynamic, param locking: bool = true, start: int = 0,
                       end: int = max(int)) throws {
  if kind == iokind.dynamic then return this.writer(locking, start..<end);
  else return this.writer(locking, start..<end, serializer=new binarySerializer(endiannessOf(kind)));
}

@deprecated("openreader is deprecated: use openReader")
proc openreader(path: string, param kind: iokind = iokind.dynamic, param locking: bool = true) throws {
  if kind == iokind.dynamic then return openReader(path, locking);
  else return openReader(path, locking, deserializer=new binaryDeserializer(endiannessOf(kind)));
}

@deprecated("openwriter is deprecated: use openWriter")
proc openwriter(path: string, param kind: iokind = iokind.dynamic, param locking: bool = true) throws {
  if kind == iokind.dynamic then return openWriter(path, locking);
  else return openWriter(path, locking, serializer=new binarySerializer(endiannessOf(kind)));
}

@deprecated("opentmp is deprecated: use openTempFile")
proc opentmp(): file throws do return openTempFile();

@deprecated("openmem is deprecated: use openMemFile")
proc openmem(): file throws do return openMemFile();

@deprecated("openfd is deprecated: use new file(fileDescriptor)")
proc openfd(fd: int): file throws do return new file(fd);

@deprecated("file.check is deprecated: use isOpen")
proc const file.check(): void throws do this._requireOpen();

@deprecated("file.lines is deprecated: use reader().lines()")
iter const file.lines(): string {
  const source = try! this.reader();
  for line in source.lines() do yield line;
}

/* Text that is written as it is, and must be there when it is read. Now `writeLiteral` and `readLiteral`. */
record ioLiteral {
  var val: string;
  var ignoreWhiteSpace: bool = true;

  proc const serialize(writer, ref serializer) throws do writer.writeLiteral(this.val);
  proc const deserialize(reader, ref deserializer) throws do reader.readLiteral(this.val, this.ignoreWhiteSpace);
}

/* The end of a line. Now `writeNewline`, `readNewline` and `readln`. */
record ioNewline {
  var skipWhitespaceOnly: bool = false;

  proc const serialize(writer, ref serializer) throws do writer.writeLiteral("\n");

  proc const deserialize(reader, ref deserializer) throws {
    if this.skipWhitespaceOnly then reader.readNewline();
    else reader.readln();
  }
}

@deprecated("ioLiteral is deprecated: use readLiteral")
proc const fileReader.read(in literal: ioLiteral): bool throws do return this._readValue(literal);

@deprecated("ioNewline is deprecated: use readNewline")
proc const fileReader.read(in newline: ioNewline): bool throws do return this._readValue(newline);

private extern proc path_remove(const ref path: string, recursive: bool): int;

@deprecated("unlink is deprecated: use FileSystem.remove")
proc unlink(path: string): void throws {
  const status = path_remove(path, false);
  if status != 0 then throw createSystemError(status, "in unlink with path \"" + path + "\"");
}

/* Files, readers and writers, and the standard streams.

   `fileReader`, `fileWriter` and their text methods need no `use`, since `writeln` needs them. */

public use IOFiles;
public use IOBinary;
public use IODeprecated;
public use OS;

private extern proc file_open_descriptor(descriptor: int, own: bool, ref handle: __ptr(uint(8))): int;
private extern proc file_release(handle: __ptr(uint(8)));
private extern proc channel_open(handle: __ptr(uint(8)), writing: bool, start: int, end: int,
                                 ref channel: __ptr(uint(8)), ref reason: string): int;

/* The reader of standard input. */
const stdin = new fileReader(true, defaultDeserializer, standardChannel(0), new defaultDeserializer());
/* The writer to standard output. */
const stdout = standardWriter(1);
/* The writer to standard error. */
const stderr = standardWriter(2);

private proc standardWriter(descriptor: int) do
  return new fileWriter(true, defaultSerializer, standardChannel(descriptor), __zeroed(__ptr(uint(8))),
                        new defaultSerializer());

/* Opening a standard stream cannot fail. */
private proc standardChannel(descriptor: int): __ptr(uint(8)) {
  var handle: __ptr(uint(8)), channel: __ptr(uint(8)), reason: string;
  file_open_descriptor(descriptor, false, handle);
  channel_open(handle, descriptor != 0, 0, 0x7fffffffffffffff, channel, reason);
  file_release(handle);
  return channel;
}

/* Calls `stdin.read`. */
proc read(ref args...?n): bool throws {
  return stdin.read((...args));
}

proc read(type types...?n) throws {
  return stdin.read((...types));
}

/* Calls `stdin.readln`. */
proc readln(): bool throws {
  return stdin.readln();
}

proc readln(ref args...?n): bool throws {
  return stdin.readln((...args));
}

proc readln(type types...?n) throws {
  return stdin.readln((...types));
}

/* Calls `stdin.readLine`. */
proc readLine(ref s, maxSize: int = -1, stripNewline: bool = false) throws {
  return stdin.readLine(s, maxSize, stripNewline);
}

proc readLine(type t = string, maxSize: int = -1, stripNewline: bool = false): t throws {
  return stdin.readLine(t, maxSize, stripNewline);
}

/* Calls `stdin.readf`. */
proc readf(const fmt, ref args...?n): bool throws {
  return stdin.readf(fmt, (...args));
}

proc readf(const fmt): bool throws {
  return stdin.readf(fmt);
}

/* `writef`, `readf` and `format` need no `use`, so this only lets programs name their module. */
module FormattedIO {}

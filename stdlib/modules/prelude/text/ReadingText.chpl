// Reading lines, literals and runs of text. Each routine takes a string or bytes.

private use OS;

private extern proc read_until(channel: __ptr(uint(8)), const ref separator: string, ending: int, maxSize: int,
                               utf8: bool, text: __ptr(string)): int;
private extern proc read_count(channel: __ptr(uint(8)), count: int, utf8: bool, text: __ptr(string)): int;
private extern proc read_literal(channel: __ptr(uint(8)), text: __ptr(uint(8)), size: int,
                                 ignoreSpace: bool): int;
private extern proc read_newline(channel: __ptr(uint(8)), skipAnything: bool): int;
private extern proc read_advance_until(channel: __ptr(uint(8)), separator: __ptr(uint(8)), size: int,
                                       through: bool): int;

// What becomes of the separator that ends some text.
private param keepSeparator = 0, dropSeparator = 1, leaveSeparator = 2;

private proc isText(type t) param: bool do return t == string || t == bytes;

private proc readUntil(reader, const ref separator, ending: int, maxSize: int, ref text): int {
  reader._enter();
  defer reader._leave();
  return read_until(reader._channel, _formatView(separator), ending, maxSize, text.type == string, _storageOf(text));
}

private proc readCount(reader, count: int, ref text): int {
  reader._enter();
  defer reader._leave();
  return read_count(reader._channel, count, text.type == string, _storageOf(text));
}

/* Empties `text` at the end of the file. */
private proc gotText(reader, status: int, ref text, param action: string): bool throws {
  if _wasRead(reader._channel, status, action) then return true;
  text = "";
  return false;
}

private inline proc endingFor(strip: bool): int do return if strip then dropSeparator else keepSeparator;

/* Reads a line, with its newline unless that is stripped. At the end of the file, gives false or throws an
   `EofError`. A line longer than `maxSize` throws a `BadFormatError`. */
proc const fileReader.readLine(ref s: string, maxSize: int = -1, stripNewline: bool = false): bool throws {
  return gotText(this, readUntil(this, "\n", endingFor(stripNewline), maxSize, s), s, "in fileReader.readLine");
}

proc const fileReader.readLine(ref b: bytes, maxSize: int = -1, stripNewline: bool = false): bool throws {
  return gotText(this, readUntil(this, "\n", endingFor(stripNewline), maxSize, b), b, "in fileReader.readLine");
}

proc const fileReader.readLine(type t = string, maxSize: int = -1, stripNewline: bool = false): t throws {
  var line: t;
  _requireRead(this._channel, readUntil(this, "\n", endingFor(stripNewline), maxSize, line), "in fileReader.readLine");
  return line;
}

/* Fills the start of an array of bytes, and gives how many were read. */
proc const fileReader.readLine(ref a, maxSize: int = a.size, stripNewline: bool = false): int throws
    where !isText(a.type) {
  var line: bytes;
  this.readLine(line, if maxSize < 0 || maxSize > a.size then a.size else maxSize, stripNewline);
  return _fillFromBytes(a, line);
}

proc _fillFromBytes(ref a, const ref source: bytes): int {
  var count = 0;
  for element in a {
    if count == source.buffLen then break;
    element = source.buff[count]: element.type;
    count += 1;
  }
  return count;
}

/* Each line that is left. */
iter const fileReader.lines(stripNewline: bool = false, type t = string): t {
  var line: t;
  while try! this.readLine(line, -1, stripNewline) do yield line;
}

/* The lines of one reader come one after another, even in a `forall`. */
iter const fileReader.lines(stripNewline: bool = false, type t = string, param tag: iterKind): t
    where tag == iterKind.standalone {
  for line in this.lines(stripNewline, t) do yield line;
}

/* Reads up to and including `separator`, or to the end of the file. */
proc const fileReader.readThrough(const separator, maxSize: int = -1, stripSeparator: bool = false) throws {
  var text: separator.type;
  const status = readUntil(this, separator, endingFor(stripSeparator), maxSize, text);
  _requireRead(this._channel, status, "in fileReader.readThrough");
  return text;
}

proc const fileReader.readThrough(const separator, ref s, maxSize: int = -1,
                                  stripSeparator: bool = false): bool throws where isText(s.type) {
  const status = readUntil(this, separator, endingFor(stripSeparator), maxSize, s);
  return gotText(this, status, s, "in fileReader.readThrough");
}

/* Reads up to `separator`, which stays unread, or to the end of the file. */
proc const fileReader.readTo(const separator, maxSize: int = -1) throws {
  var text: separator.type;
  _requireRead(this._channel, readUntil(this, separator, leaveSeparator, maxSize, text), "in fileReader.readTo");
  return text;
}

proc const fileReader.readTo(const separator, ref s, maxSize: int = -1): bool throws where isText(s.type) {
  return gotText(this, readUntil(this, separator, leaveSeparator, maxSize, s), s, "in fileReader.readTo");
}

/* Moves past the next `separator`. Throws if there is none. */
proc const fileReader.advanceThrough(const separator): void throws {
  const status = read_advance_until(this._channel, separator.buff, separator.buffLen, true);
  _requireRead(this._channel, status, "in fileReader.advanceThrough");
}

/* Moves to the next `separator`. Throws if there is none. */
proc const fileReader.advanceTo(const separator): void throws {
  const status = read_advance_until(this._channel, separator.buff, separator.buffLen, false);
  _requireRead(this._channel, status, "in fileReader.advanceTo");
}

/* Reads all that is left. */
proc const fileReader.readAll(type t = bytes): t throws {
  var text: t;
  _requireRead(this._channel, readCount(this, -1, text), "in fileReader.readAll");
  return text;
}

/* Gives the size of what was read: codepoints for a string, and otherwise bytes. */
proc const fileReader.readAll(ref x): int throws {
  if isText(x.type) {
    gotText(this, readCount(this, -1, x), x, "in fileReader.readAll");
    return x.size;
  } else {
    var contents: bytes;
    this.readAll(contents);
    const count = _fillFromBytes(x, contents);
    if count < contents.size then throw new InsufficientCapacityError("in fileReader.readAll");
    return count;
  }
}

/* Reads `maxSize` codepoints, or as many as are left. */
proc const fileReader.readString(maxSize: int): string throws {
  var text: string;
  _requireRead(this._channel, readCount(this, maxSize, text), "in fileReader.readString");
  return text;
}

proc const fileReader.readString(ref s: string, maxSize: int): bool throws {
  return gotText(this, readCount(this, maxSize, s), s, "in fileReader.readString");
}

/* Reads `maxSize` bytes, or as many as are left. */
proc const fileReader.readBytes(maxSize: int): bytes throws {
  var text: bytes;
  _requireRead(this._channel, readCount(this, maxSize, text), "in fileReader.readBytes");
  return text;
}

proc const fileReader.readBytes(ref b: bytes, maxSize: int): bool throws {
  return gotText(this, readCount(this, maxSize, b), b, "in fileReader.readBytes");
}

/* Reads one codepoint. */
proc const fileReader.readCodepoint(): int throws {
  return this.readString(1).toCodepoint(): int;
}

proc const fileReader.readCodepoint(ref codepoint: int): bool throws {
  var text: string;
  if !this.readString(text, 1) then return false;
  codepoint = text.toCodepoint(): int;
  return true;
}

proc const fileReader._literalStatus(const ref literal, ignoreWhitespace: bool): int do
  return read_literal(this._channel, literal.buff, literal.buffLen, ignoreWhitespace);

/* Reads `literal`, or throws a `BadFormatError` if something else is there. */
proc const fileReader.readLiteral(const literal, ignoreWhitespace: bool = true): void throws {
  const status = this._literalStatus(literal, ignoreWhitespace);
  if status != 0 then _throwReadError(this._channel, status, _toText("while reading literal \"", literal, "\""));
}

/* Reads `literal` if it is next, and says whether it was. */
proc const fileReader.matchLiteral(const literal, ignoreWhitespace: bool = true): bool throws {
  return matched(this._channel, this._literalStatus(literal, ignoreWhitespace));
}

/* Reads a newline, before which only white space may come. */
proc const fileReader.readNewline(): void throws {
  _requireRead(this._channel, read_newline(this._channel, false), "while reading a newline");
}

/* Reads a newline if it is next, and says whether it was. */
proc const fileReader.matchNewline(): bool throws {
  return matched(this._channel, read_newline(this._channel, false));
}

private proc matched(channel: __ptr(uint(8)), status: int): bool throws {
  if status > 0 then _throwReadError(channel, status, "while matching a literal");
  return status == 0;
}

/* Halts if anything but white space is left. */
proc const fileReader.assertEOF(errStr: string = "- Not at EOF") {
  try! requireEnd(this, errStr);
}

private proc requireEnd(reader, message: string): void throws {
  var word: bytes;
  reader.mark();
  const more = reader.read(word);
  reader.revert();
  if more then _throwReadError(reader._channel, EIO, "assert failed " + message);
}

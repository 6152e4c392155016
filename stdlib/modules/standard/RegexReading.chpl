/* Part of `Regex`: searching what a reader has yet to read. Matches hold offsets in the file. */

private use Regex;

private extern proc read_find(channel: __ptr(uint(8)), handle: __ptr(uint(8)), spans: __ptr(2*int), count: int): int;

/* Gives the status, and consumes nothing. The spans count from the reader's position. */
private proc findAhead(reader, const ref pattern, ref spans): int do
  return read_find(reader._channel, pattern._compiled(), __addressOf(spans(0)), spans.size);

/* Finds the next match and moves to its start, or else to the end. The spans become offsets in the file. */
private proc moveToMatch(reader, const ref pattern, ref spans): bool throws {
  spans(0) = (-1, -1);
  if !_wasRead(reader._channel, findAhead(reader, pattern, spans), "in fileReader.search") then return false;
  const start = reader.offset(), distance = spans(0)(0);
  for span in spans do if span(0) >= 0 then span += (start, start);
  if distance >= 0 then reader.advance(distance);
  else reader.readAll(bytes);
  return distance >= 0;
}

/* Moves to the start of the next match, or to the end of the file if there is none. */
proc const fileReader.search(re: regex(?)): regexMatch throws {
  var spans: 1*(2*int);
  moveToMatch(this, re, spans);
  return _matchAt(spans(0));
}

/* The same, giving each group to one of `captures`. */
proc const fileReader.search(re: regex(?), ref captures...?k): regexMatch throws {
  var spans: (k + 1)*(2*int);
  if moveToMatch(this, re, spans) {
    this.mark();
    defer this.revert();
    for param i in 0..<k {
      this.mark();
      defer this.revert();
      this.extractMatch(_matchAt(spans(i + 1)), captures(i));
    }
  }
  return _matchAt(spans(0));
}

/* The matches, each as a tuple of the match and its first `captures` groups. While one is yielded,
   the reader is at its start. */
iter const fileReader.matches(re: regex(?), param captures: int = 0, maxmatches: int = max(int)) {
  var spans: (captures + 1)*(2*int), count = 0;
  while count < maxmatches && (try! moveToMatch(this, re, spans)) {
    yield for param i in 0..captures do _matchAt(spans(i));
    count += 1;
    const next = max(spans(0)(1), spans(0)(0) + 1);
    var skipped: bytes;
    if next > this.offset() && !(try! this.readBytes(skipped, next - this.offset())) then break;
  }
}

/* Reads a match that the reader has not passed into `arg`, and leaves the reader after it. */
proc const fileReader.extractMatch(m: regexMatch, ref arg): void throws {
  if arg.type == regexMatch {
    arg = m;
  } else if m.matched {
    this.advance((m.byteOffset: int) - this.offset());
    const text = if m.numBytes == 0 then b"" else this.readBytes(m.numBytes);
    if arg.type == bytes then arg = text;
    else arg = text.decode(): arg.type;
  } else {
    var nothingFound: arg.type;
    arg = nothingFound;
  }
}

private proc readSeparated(reader, const ref separator, ref text, maxSize: int, strip: bool,
                           through: bool): bool throws {
  var spans: 1*(2*int), raw: bytes;
  reader._enter();
  defer reader._leave();
  text = "";
  if !_wasRead(reader._channel, findAhead(reader, separator, spans), "in fileReader.readThrough") then return false;
  const (start, end) = spans(0);
  var accepted = false;
  reader.mark();
  defer if accepted then reader.commit(); else reader.revert();
  if start < 0 then reader.readAll(raw);
  else reader.readBytes(raw, if through && !strip then end else start);
  if start >= 0 && through && strip then reader.advance(end - start);
  if text.type == string then text = raw.decode();
  else text = raw;
  if maxSize >= 0 && text.size > maxSize then
    _throwBadFormat(reader._channel, "no separator within maxSize", "in fileReader.readThrough");
  accepted = true;
  return true;
}

/* Reads through the next match, or to the end. False if nothing was left. */
proc const fileReader.readThrough(separator: regex(?), ref s: separator.exprType, maxSize: int = -1,
                                  stripSeparator: bool = false): bool throws do
  return readSeparated(this, separator, s, maxSize, stripSeparator, true);

/* The same, giving the text. Throws an `EofError` if nothing was left. */
proc const fileReader.readThrough(separator: regex(?), maxSize: int = -1, stripSeparator: bool = false) throws {
  var text: separator.exprType;
  if !this.readThrough(separator, text, maxSize, stripSeparator) then
    _throwReadError(this._channel, _endStatus, "in fileReader.readThrough");
  return text;
}

/* Reads up to the next match, or to the end. False if nothing was left. */
proc const fileReader.readTo(separator: regex(?), ref s: separator.exprType, maxSize: int = -1): bool throws do
  return readSeparated(this, separator, s, maxSize, false, false);

/* The same, giving the text. Throws an `EofError` if nothing was left. */
proc const fileReader.readTo(separator: regex(?), maxSize: int = -1) throws {
  var text: separator.exprType;
  if !this.readTo(separator, text, maxSize) then _throwReadError(this._channel, _endStatus, "in fileReader.readTo");
  return text;
}

private proc nextSpan(reader, const ref separator): 2*int throws {
  var spans: 1*(2*int);
  _requireRead(reader._channel, findAhead(reader, separator, spans), "in fileReader.advanceTo");
  if spans(0)(0) < 0 then _throwReadError(reader._channel, _earlyEndStatus, "in fileReader.advanceTo");
  return spans(0);
}

/* Moves past the next match. Throws, without moving, if there is none. */
proc const fileReader.advanceThrough(separator: regex(?)): void throws do this.advance(nextSpan(this, separator)(1));

/* Moves to the next match. Throws, without moving, if there is none. */
proc const fileReader.advanceTo(separator: regex(?)): void throws do this.advance(nextSpan(this, separator)(0));

/* Regular expressions, over strings or bytes.

   Patterns have RE2's syntax, so there are no backreferences or lookaround, and a search takes time
   in proportion to its text. `\d`, `\s`, `\w` and `\b` know only ASCII; `\p{L}` and its kin know Unicode.

       const setting = new regex("(\\w+)=(\\d+)");
       var name: string, value: int;
       if setting.search("width=80", name, value) then writeln(name, " is ", value);
*/

public use RegexReading;
public use RegexDeprecated;

private extern proc regex_compile(const ref pattern: string, const ref options: _regexOptions,
                                  ref handle: __ptr(uint(8)), ref problem: string): bool;
private extern proc regex_find(handle: __ptr(uint(8)), const ref text: string, start: int, anchor: int,
                               spans: __ptr(2*int), count: int): bool;
private extern proc regex_groups(handle: __ptr(uint(8))): int;
private extern proc regex_retain(handle: __ptr(uint(8)));
private extern proc regex_release(handle: __ptr(uint(8)));

private param unanchored = 0, anchoredAtStart = 1, anchoredAtBothEnds = 2;

/* The most groups that a replacement can name, with the whole match. */
private param replacementGroups = 10;

/* Thrown for a pattern that is malformed. */
class BadRegexError: Error {
  /* What is wrong. */
  var msg: string;

  proc init(msg: string) {
    super.init(msg);
    this.msg = msg;
  }
}

/* Where a match, or one of its groups, lies. It may be used as a condition, and to index its text. */
record regexMatch {
  /* Whether there was a match. */
  var matched: bool;
  /* Where it starts, or -1. */
  var byteOffset: byteIndex;
  /* Its size. */
  var numBytes: int;

  proc const __test(): bool do return this.matched;
}

operator :(m: regexMatch, type t: bool): bool do return m.matched;

proc _matchAt(span: 2*int): regexMatch do return new regexMatch(span(0) >= 0, span(0): byteIndex, span(1) - span(0));

/* The text of a match. */
proc const string.this(m: regexMatch): string do
  return _between(this, m.byteOffset: int, (m.byteOffset: int) + m.numBytes);

/* The bytes of a match. */
proc const bytes.this(m: regexMatch): bytes do
  return _between(this, m.byteOffset: int, (m.byteOffset: int) + m.numBytes);

proc _between(const ref text, start: int, end: int): text.type {
  if text.type == string then return text._slice(start, end);
  else return _toBytes(text._view()._slice(start, end));
}

/* Laid out as the natives' `Options`. */
record _regexOptions {
  var utf8, literal, ignoreCase, multiLine, dotAll, nonGreedy: bool;
}

/* A compiled pattern. Copies share it, and tasks may use it at once. */
record regex {
  /* `string` or `bytes`: the type of its pattern and of what it searches. */
  type exprType;
  var _pattern: exprType;
  var _handle: __ptr(uint(8));
  var _reportsGroups: bool;

  proc init(type exprType) {
    this.exprType = exprType;
  }

  /* Compiles `pattern`, or throws a `BadRegexError`. With `literal` no character is special, with
     `noCapture` groups are not reported, with `multiLine` `^` and `$` match at every line, with `dotAll`
     `.` matches a newline too, and `nonGreedy` swaps greedy and lazy repetition. `posix` changes nothing. */
  proc init(pattern: ?t, posix: bool = false, literal: bool = false, noCapture: bool = false,
            ignoreCase: bool = false, multiLine: bool = false, dotAll: bool = false,
            nonGreedy: bool = false) throws where t == string || t == bytes {
    this.exprType = t;
    this._pattern = pattern;
    this._reportsGroups = !noCapture;
    init this;
    const options = new _regexOptions(t == string, literal, ignoreCase, multiLine, dotAll, nonGreedy);
    var problem: string;
    if !regex_compile(_formatView(pattern), options, this._handle, problem) then
      throw new BadRegexError(_toText(problem, " when compiling regex '", pattern, "'"));
  }

  proc init=(const ref other: regex(?)) {
    this.exprType = other.exprType;
    this._pattern = other._pattern;
    this._handle = other._handle;
    this._reportsGroups = other._reportsGroups;
    if other._handle != nil then regex_retain(other._handle);
  }

  proc deinit() {
    if this._handle != nil then regex_release(this._handle);
  }

  proc const _compiled(): __ptr(uint(8)) {
    if this._handle == nil then halt("a regex was used before it was given a pattern");
    return this._handle;
  }

  /* `spans` is a tuple, with the start and end of the match and then of each group. */
  proc const _find(const ref text: exprType, start: int, anchor: int, ref spans, count: int = spans.size): bool do
    return regex_find(this._compiled(), _formatView(text), start, anchor, __addressOf(spans(0)), count);

  proc const _first(const ref text: exprType, anchor: int): regexMatch {
    var spans: 1*(2*int);
    this._find(text, 0, anchor, spans);
    return _matchAt(spans(0));
  }

  proc const _first(const ref text: exprType, anchor: int, ref captures...?k): regexMatch {
    var spans: (k + 1)*(2*int);
    if this._find(text, 0, anchor, spans) && this._reportsGroups then
      for param i in 0..<k do _capture(text, spans(i + 1), captures(i));
    return _matchAt(spans(0));
  }

  /* The first match anywhere in `text`. */
  proc const search(text: exprType): regexMatch do return this._first(text, unanchored);

  /* The same, giving each group to one of `captures`: as a `regexMatch`, or cast from its text. */
  proc const search(text: exprType, ref captures...?k): regexMatch do
    return this._first(text, unanchored, (...captures));

  /* A match at the start of `text`. */
  proc const match(text: exprType): regexMatch do return this._first(text, anchoredAtStart);

  /* The same, with its groups. */
  proc const match(text: exprType, ref captures...?k): regexMatch do
    return this._first(text, anchoredAtStart, (...captures));

  /* A match of the whole of `text`. */
  proc const fullMatch(text: exprType): regexMatch do return this._first(text, anchoredAtBothEnds);

  /* The same, with its groups. */
  proc const fullMatch(text: exprType, ref captures...?k): regexMatch do
    return this._first(text, anchoredAtBothEnds, (...captures));

  /* The matches that do not overlap, each as a tuple of the match and its first `numCaptures` groups. */
  iter const matches(text: exprType, param numCaptures: int = 0, maxMatches: int = max(int)) {
    var spans: (numCaptures + 1)*(2*int), start = 0, count = 0;
    while count < maxMatches && this._find(text, start, unanchored, spans) {
      yield for param i in 0..numCaptures do _matchAt(spans(i));
      start = resumeAfter(text, spans(0));
      count += 1;
    }
  }

  /* The text between matches, with the text of any groups. A positive `maxsplit` limits the matches. */
  iter const split(text: exprType, maxsplit: int = 0): exprType {
    const count = 1 + if this._reportsGroups then regex_groups(this._compiled()) else 0;
    var spans: [0..<count] 2*int;
    var pieceStart = 0, start = 0, splits = 0;
    while (maxsplit <= 0 || splits < maxsplit) && this._find(text, start, unanchored, spans) {
      yield _between(text, pieceStart, spans[0](0));
      for group in 1..<count do yield _between(text, spans[group](0), spans[group](1));
      pieceStart = spans[0](1);
      start = resumeAfter(text, spans[0]);
      splits += 1;
    }
    yield _between(text, pieceStart, text.numBytes);
  }

  proc const _replace(const ref text: exprType, const ref replacement: exprType, limit: int): (exprType, int) {
    const namesGroups = _formatView(replacement).contains("\\");
    var spans: replacementGroups*(2*int);
    var result: exprType, copied = 0, start = 0, count = 0;
    while count != limit && this._find(text, start, unanchored, spans, if namesGroups then replacementGroups else 1) {
      const (matchStart, matchEnd) = spans(0);
      // Nothing is inserted for an empty match that touches the one before.
      if count == 0 || matchEnd > copied {
        result += _between(text, copied, matchStart);
        if namesGroups then appendExpanded(result, replacement, text, spans);
        else result += replacement;
        copied = matchEnd;
        count += 1;
      }
      start = resumeAfter(text, spans(0));
    }
    result += _between(text, copied, text.numBytes);
    return (result, count);
  }

  proc const serialize(writer, ref serializer) throws {
    writer.writeLiteral("new regex(\"");
    writer.writeLiteral(this._pattern);
    writer.writeLiteral("\")");
  }

  proc ref deserialize(reader, ref deserializer) throws {
    reader.readLiteral("new regex(\"");
    this = new regex(reader.readThrough("\")": exprType, stripSeparator=true));
  }
}

operator =(ref target: regex(?), const ref source: target.type) {
  if source._handle != nil then regex_retain(source._handle);
  if target._handle != nil then regex_release(target._handle);
  target._handle = source._handle;
  target._pattern = source._pattern;
  target._reportsGroups = source._reportsGroups;
}

/* The pattern. */
operator :(x: regex(?), type t: x.exprType): t do return x._pattern;

/* Compiles a pattern. */
operator :(x: string, type t: regex(string)): t throws do return new regex(x);
operator :(x: bytes, type t: regex(bytes)): t throws do return new regex(x);

/* Where to look for the next match. After an empty one, that is a character further on. */
private proc resumeAfter(const ref text, span: 2*int): int {
  if span(1) > span(0) then return span(1);
  if text.type == string then return text._nextOffset(span(1));
  else return span(1) + 1;
}

proc _capture(const ref text, span: 2*int, ref capture) {
  if capture.type == regexMatch then capture = _matchAt(span);
  else if capture.type == text.type || span(0) >= 0 then capture = try! _between(text, span(0), span(1)): capture.type;
}

/* Appends `replacement`, in which `\0` to `\9` stand for groups and `\\` for a backslash. */
private proc appendExpanded(ref result, const ref replacement, const ref text, const ref spans) {
  param backslash = 0x5C, zero = 0x30;
  var position = 0;
  while position < replacement.numBytes {
    var end = position;
    while end < replacement.numBytes && replacement.byte(end) != backslash do end += 1;
    const next = if end + 1 < replacement.numBytes then replacement.byte(end + 1): int else 0;
    const isGroup = next >= zero && next < zero + replacementGroups;
    result += _between(replacement, position, if isGroup then end else min(end + 1, replacement.numBytes));
    if isGroup then result += _between(text, spans(next - zero)(0), spans(next - zero)(1));
    position = end + if isGroup || next == backslash then 2 else 1;
  }
}

/* Where `pattern` first matches, or -1. */
proc const string.find(pattern: regex(string)): byteIndex do return pattern.search(this).byteOffset;

/* Whether `pattern` matches at the start. */
proc const string.startsWith(pattern: regex(string)): bool do return pattern.match(this).matched;

/* Replaces the first `count` matches, or all. `\0` to `\9` in `replacement` stand for groups. */
proc const string.replace(pattern: regex(string), replacement: string, count: int = -1): string do
  return pattern._replace(this, replacement, count)(0);

/* The result of `replace`, and how many matches it replaced. */
proc const string.replaceAndCount(pattern: regex(string), replacement: string, count: int = -1): (string, int) do
  return pattern._replace(this, replacement, count);

/* The text between matches, as `regex.split` gives it. */
iter const string.split(sep: regex(string), maxsplit: int = 0): string {
  for piece in sep.split(this, maxsplit) do yield piece;
}

/* Where `pattern` first matches, or -1. */
proc const bytes.find(pattern: regex(bytes)): byteIndex do return pattern.search(this).byteOffset;

/* Whether `pattern` matches at the start. */
proc const bytes.startsWith(pattern: regex(bytes)): bool do return pattern.match(this).matched;

/* Replaces the first `count` matches, or all. `\0` to `\9` in `replacement` stand for groups. */
proc const bytes.replace(pattern: regex(bytes), replacement: bytes, count: int = -1): bytes do
  return pattern._replace(this, replacement, count)(0);

/* The result of `replace`, and how many matches it replaced. */
proc const bytes.replaceAndCount(pattern: regex(bytes), replacement: bytes, count: int = -1): (bytes, int) do
  return pattern._replace(this, replacement, count);

/* The bytes between matches, as `regex.split` gives them. */
iter const bytes.split(sep: regex(bytes), maxsplit: int = 0): bytes {
  for piece in sep.split(this, maxsplit) do yield piece;
}

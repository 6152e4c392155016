// Searching, splitting and joining strings.

private extern proc text_find(const ref text: string, const ref pattern: string, start: int, end: int,
                              fromEnd: bool): int;
private extern proc text_count(const ref text: string, const ref pattern: string): int;
private extern proc text_equal(a: __ptr(uint(8)), b: __ptr(uint(8)), size: int): bool;
private extern proc text_skip(const ref text: string, start: int, space: bool): int;
private extern proc text_replace(ref result: string, const ref text: string, const ref pattern: string,
                                 const ref replacement: string, limit: int);
private extern proc text_strip(ref result: string, const ref text: string, const ref chars: string,
                               leading: bool, trailing: bool);

/* The byte offset of `pattern` within bytes `start..<end`, or -1. */
inline proc const string._find(const ref pattern: string, start: int, end: int, fromEnd: bool): int do
  return text_find(this, pattern, start, end, fromEnd);

/* Where `pattern` first starts, in bytes, or -1. */
proc const string.find(pattern: string): byteIndex do
  return this._find(pattern, 0, this.buffLen, false): byteIndex;

/* Where `pattern` last starts, in bytes, or -1. */
proc const string.rfind(pattern: string): byteIndex do
  return this._find(pattern, 0, this.buffLen, true): byteIndex;

/* Whether `pattern` is in it. */
proc const string.contains(pattern: string): bool do
  return pattern.isEmpty() || this._find(pattern, 0, this.buffLen, false) >= 0;

/* How often `pattern` is in it, without overlaps. */
proc const string.count(pattern: string): int do return text_count(this, pattern);

/* Whether it starts with any of the patterns. */
proc const string.startsWith(patterns: string...?n): bool {
  for param i in 0..<n {
    const size = patterns(i).buffLen;
    if size <= this.buffLen && text_equal(this.buff, patterns(i).buff, size) then return true;
  }
  return false;
}

/* Whether it ends with any of the patterns. */
proc const string.endsWith(patterns: string...?n): bool {
  for param i in 0..<n {
    const size = patterns(i).buffLen;
    if size <= this.buffLen && text_equal(__offset(this.buff, this.buffLen - size), patterns(i).buff, size) then
      return true;
  }
  return false;
}

/* A copy with the first `count` occurrences of `pattern` replaced, or all of them. */
proc const string.replace(pattern: string, replacement: string, count: int = -1): string {
  var result: string;
  text_replace(result, this, pattern, replacement, count);
  return result;
}

/* A copy without any of `chars` at its ends. */
proc const string.strip(chars: string = " \t\r\n", leading: bool = true, trailing: bool = true): string {
  var result: string;
  text_strip(result, this, chars, leading, trailing);
  return result;
}

/* What comes before the first `sep`, `sep` itself, and what comes after. */
proc const string.partition(sep: string): (string, string, string) {
  const start = this._find(sep, 0, this.buffLen, false);
  if start < 0 then return (this._slice(0, this.buffLen), "", "");
  const end = start + sep.buffLen;
  return (this._slice(0, start), this._slice(start, end), this._slice(end, this.buffLen));
}

/* The pieces between separators, of which at most `maxsplit` count unless that is negative. */
iter const string.split(sep: string, maxsplit: int = -1, ignoreEmpty: bool = false): string {
  var start = 0, splits = 0, more = true;
  while more {
    var end = -1;
    if splits != maxsplit && !sep.isEmpty() then end = this._find(sep, start, this.buffLen, false);
    more = end >= 0;
    if !more then end = this.buffLen;
    if end > start || !ignoreEmpty {
      yield this._slice(start, end);
      splits += 1;
    }
    start = end + sep.buffLen;
  }
}

/* Yields the runs of characters that white space separates. */
iter const string.split(maxsplit: int = -1): string {
  var start = text_skip(this, 0, true), splits = 0;
  while start < this.buffLen {
    const end = if splits == maxsplit then this.buffLen else text_skip(this, start, false);
    yield this._slice(start, end);
    splits += 1;
    start = text_skip(this, end, true);
  }
}

/* The parts, with this between each two. They may also be in a tuple, an array or an iterator. */
proc const string.join(const parts: string...?n): string {
  var result: string;
  for param i in 0..<n {
    if i > 0 then result += this;
    result += parts(i);
  }
  return result;
}

proc const string.join(const parts): string where parts.type != string do return _joinText(this, parts);

/* Joins a tuple, an array or anything else that yields values of `separator`'s type. */
proc _joinText(const ref separator, const parts): separator.type {
  var result: separator.type;
  var first = true;
  for part in parts {
    if part.type != separator.type then
      compilerError("join() needs values of type ", separator.type: string, ", not ", part.type: string);
    if !first then result += separator;
    result += part;
    first = false;
  }
  return result;
}

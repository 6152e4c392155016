/* Part of `Regex`: its older spellings. */

private use Regex;

@deprecated("regexp is deprecated: use regex")
type regexp = regex;

@deprecated("reMatch is deprecated: use regexMatch")
type reMatch = regexMatch;

@deprecated("BadRegexpError is deprecated: use BadRegexError")
type BadRegexpError = BadRegexError;

@deprecated("compile is deprecated: use new regex")
proc compile(pattern, posix: bool = false, literal: bool = false, noCapture: bool = false, ignoreCase: bool = false,
             multiLine: bool = false, dotnl: bool = false, nonGreedy: bool = false) throws do
  return new regex(pattern, posix, literal, noCapture, ignoreCase, multiLine, dotnl, nonGreedy);

@deprecated("offset is deprecated: use byteOffset")
proc const regexMatch.offset: byteIndex do return this.byteOffset;

@deprecated("size is deprecated: use numBytes")
proc const regexMatch.size: int do return this.numBytes;

@deprecated("sub is deprecated: use the text's replace method")
proc const regex.sub(repl: exprType, text: exprType, global: bool = true) do
  return this._replace(text, repl, if global then -1 else 1)(0);

@deprecated("subn is deprecated: use the text's replaceAndCount method")
proc const regex.subn(repl: exprType, text: exprType, global: bool = true) do
  return this._replace(text, repl, if global then -1 else 1);

@deprecated("string.search is deprecated: use regex.search")
proc const string.search(needle: regex(string)): regexMatch do return needle.search(this);

@deprecated("string.search is deprecated: use regex.search")
proc const string.search(needle: regex(string), ref captures...?k): regexMatch do
  return needle.search(this, (...captures));

@deprecated("string.match is deprecated: use regex.match")
proc const string.match(needle: regex(string)): regexMatch do return needle.match(this);

@deprecated("string.match is deprecated: use regex.match")
proc const string.match(needle: regex(string), ref captures...?k): regexMatch do
  return needle.match(this, (...captures));

@deprecated("string.matches is deprecated: use regex.matches")
iter const string.matches(pattern: regex(string), param captures: int = 0, maxmatches: int = max(int)) {
  for found in pattern.matches(this, captures, maxmatches) do yield found;
}

@deprecated("bytes.search is deprecated: use regex.search")
proc const bytes.search(needle: regex(bytes)): regexMatch do return needle.search(this);

@deprecated("bytes.search is deprecated: use regex.search")
proc const bytes.search(needle: regex(bytes), ref captures...?k): regexMatch do
  return needle.search(this, (...captures));

@deprecated("bytes.match is deprecated: use regex.match")
proc const bytes.match(needle: regex(bytes)): regexMatch do return needle.match(this);

@deprecated("bytes.match is deprecated: use regex.match")
proc const bytes.match(needle: regex(bytes), ref captures...?k): regexMatch do return needle.match(this, (...captures));

@deprecated("bytes.matches is deprecated: use regex.matches")
iter const bytes.matches(pattern: regex(bytes), param captures: int = 0, maxmatches: int = max(int)) {
  for found in pattern.matches(this, captures, maxmatches) do yield found;
}

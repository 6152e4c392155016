// Regular expressions search text and readers.
use IO, Regex;

const setting = new regex("(\\w+)=(\\d+)");
var name: string, value: int;
if setting.search("é width=80", name, value) then writeln(name, " ", value + 1);
writeln(setting.search("é a=1"), " ", setting.match(" a=1").matched, " ", setting.fullMatch("a=1").matched);
writeln("a=1, b=2".replaceAndCount(setting, "\\2:\\1"), " ", "abc".replace(new regex("b*"), "-"));
writeln("|".join("1, 2 ,3".split(new regex(" *, *"))));
for (whole, key) in setting.matches("x=1 y=2", 1) do writeln("x=1 y=2"[key], " at ", whole.byteOffset);
writeln(b"a\xffb".find(new regex(b"\xff")));

const reader = openStringReader("head;; n=42 tail 7x");
writeln(reader.readThrough(new regex(";+"), stripSeparator=true));
writeln(reader.search(setting, name, value), " ", name, " ", value);
reader.advanceThrough(new regex("tail\\s"));
writeln(reader.readf("%/(\\d)(.)/", value, name), " ", value, " ", name);

try {
  const unclosed = new regex("(a");
} catch error: BadRegexError {
  writeln(error.message());
}

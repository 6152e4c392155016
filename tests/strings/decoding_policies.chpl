const raw = b"a\xffb";
writeln(raw.size, " ", raw[1], " ", raw.find(b"b"), " ", raw.decode(decodePolicy.drop));
writeln(raw.decode(decodePolicy.escape).encode(encodePolicy.unescape) == raw);
try {
  writeln(raw.decode());
} catch error: DecodeError {
  writeln("not UTF-8");
}

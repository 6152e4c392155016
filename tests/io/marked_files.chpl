// A byte-order mark is passed over before a value, but is part of a line. UTF-16 is named as the fault.
use IO;

const marked = b"\xEF\xBB\xBF12 apples\r\n";
writeln(openBytesReader(marked).read(int, string));
writeln(openBytesReader(marked).readLine(bytes).size);

try {
  writeln(openBytesReader(b"\xFF\xFE1\x002\x00").read(int));
} catch error {
  writeln(error);
}

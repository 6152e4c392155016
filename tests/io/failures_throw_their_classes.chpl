use IO, OS;

try {
  open("no such file", ioMode.r);
} catch error: FileNotFoundError {
  writeln(error.message());
}

proc attempt(text: bytes, type t) {
  try {
    writeln(openBytesReader(text).read(t));
  } catch error: BadFormatError {
    writeln(error.message());
  } catch error: UnexpectedEofError {
    writeln("cut short");
  } catch error: EofError {
    writeln("nothing left");
  } catch error {
    writeln("not UTF-8");
  }
}

attempt(b"x1", int);
attempt(b"(1, ", 2 * int);
attempt(b" \n", real);
attempt(b"\xff", string);

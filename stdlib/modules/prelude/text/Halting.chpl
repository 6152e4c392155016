// `halt`, `warning` and `assert`.

private extern proc halt_at(location: int, text: __ptr(uint(8)), size: int);
private extern proc location_file(location: int): __ptr(uint(8));
private extern proc location_line(location: int): int;
private extern proc console_error(const ref text: string);
private extern proc sink_open(): __ptr(uint(8));
private extern proc sink_discard(sink: __ptr(uint(8)));
private extern proc sink_copy(sink: __ptr(uint(8)), ref result: string, raw: bool);

/* The text that `write(args)` would print. */
proc _toText(const args...?n): string {
  const sink = sink_open();
  for param i in 0..<n do _put(sink, args(i));
  var result: string;
  sink_copy(sink, result, false);
  sink_discard(sink);
  return result;
}

/* Ends the program with `FILE:LINE: error: ` and `message`. */
@noReturn
proc _haltWith(message: string) {
  halt_at(__location(), message.buff, message.buffLen);
}

/* Prints the arguments as an error, and ends the program. */
@noReturn
proc halt() {
  _haltWith("halt reached");
}

@noReturn
proc halt(const args...?n) {
  _haltWith(_toText("halt reached - ", (...args)));
}

/* Prints the arguments as a warning, with the file and line. */
proc warning(const args...?n) {
  const location = __location();
  const path = _stringFromC(location_file(location));
  console_error(_toText(path, ":", location_line(location), ": warning: ", (...args), "\n"));
}

/* Halts, printing any other arguments, unless `test` is true. */
inline proc assert(test: bool) {
  if !test then _haltWith("assert failed");
}

proc assert(test: bool, const args...?n) {
  if !test then _haltWith(_toText("assert failed - ", (...args)));
}

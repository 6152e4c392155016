// `write` and `writeln`.
//
// Each call gathers its text in a *sink*, a native buffer of its own, and prints it in one step.
// That makes the call atomic without holding a lock while `serialize` methods run.

private extern proc sink_open(): __ptr(uint(8));
private extern proc sink_print(sink: __ptr(uint(8)), newline: bool);
private extern proc sink_text(sink: __ptr(uint(8)), text: __ptr(uint(8)), size: int);
private extern proc sink_bytes(sink: __ptr(uint(8)), text: __ptr(uint(8)), size: int);
private extern proc sink_name(sink: __ptr(uint(8)), const ref name: string);
private extern proc sink_bool(sink: __ptr(uint(8)), value: bool);
private extern proc sink_int(sink: __ptr(uint(8)), value: int, bits: int);
private extern proc sink_uint(sink: __ptr(uint(8)), value: uint);
private extern proc sink_real(sink: __ptr(uint(8)), value: real);
private extern proc sink_imag(sink: __ptr(uint(8)), value: real);
private extern proc sink_complex(sink: __ptr(uint(8)), re: real, im: real);

/* Prints each argument to standard output. The text of one call is never mixed with another task's. */
proc write(const args...?n) {
  const sink = sink_open();
  for param i in 0..<n do _put(sink, args(i));
  sink_print(sink, false);
}

/* The same as `write`, and then a newline. */
proc writeln(const args...?n) {
  const sink = sink_open();
  for param i in 0..<n do _put(sink, args(i));
  sink_print(sink, true);
}

proc write() {}

proc writeln() {
  sink_print(sink_open(), true);
}

/* The same, with `sep` between the arguments. */
@lastResort
proc write(const args...?n, sep: string) {
  sink_print(separated(sep, (...args)), false);
}

@lastResort
proc writeln(const args...?n, sep: string) {
  sink_print(separated(sep, (...args)), true);
}

private proc separated(sep: string, const args...?n): __ptr(uint(8)) {
  const sink = sink_open();
  for param i in 0..<n {
    if i > 0 then _put(sink, sep);
    _put(sink, args(i));
  }
  return sink;
}

/* Adds the default text of `x` to `sink`. Only values with parts need a writer, and errors. */
inline proc _put(sink: __ptr(uint(8)), const x): void {
  param kind = __typeKind(x.type);
  if x.type == string then sink_text(sink, x.buff, x.buffLen);
  else if kind == "int" then sink_int(sink, x: int, __bitWidth(x.type));
  else if kind == "real" then sink_real(sink, x: real);
  else if kind == "bool" then sink_bool(sink, x);
  else if kind == "uint" then sink_uint(sink, x: uint);
  else if kind == "imag" then sink_imag(sink, x: real);
  else if kind == "complex" then sink_complex(sink, x.re: real, x.im: real);
  else if kind == "enum" then sink_name(sink, x: string);
  else if x.type == bytes then sink_bytes(sink, x.buff, x.buffLen);
  else _putComposite(sink, x);
}

/* Whether `_put` prints values of type `t` by itself. */
proc _isPrimitiveText(type t) param: bool {
  if t == string then return true;
  else if _isBoolOrNumber(t) || __typeKind(t) == "enum" then return true;
  else return t == bytes;
}

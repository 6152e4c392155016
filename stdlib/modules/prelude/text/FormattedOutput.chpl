// `writef` and `format`. The sink reads the format string, and applies each conversion to the
// values that are then added to it.

private extern proc sink_open(): __ptr(uint(8));
private extern proc sink_print(sink: __ptr(uint(8)), newline: bool);
private extern proc sink_copy(sink: __ptr(uint(8)), ref result: string, raw: bool);
private extern proc sink_discard(sink: __ptr(uint(8)));
private extern proc sink_move(sink: __ptr(uint(8)), outer: __ptr(uint(8)));
private extern proc format_argument(sink: __ptr(uint(8)), const ref pattern: string);
private extern proc format_is_generic(sink: __ptr(uint(8))): bool;
private extern proc format_parts(sink: __ptr(uint(8)), isArray: bool);
private extern proc format_finish(sink: __ptr(uint(8)), const ref pattern: string, ref problem: string): bool;

/* A format, which may be a string or bytes, as a borrowed string. */
inline proc _formatView(const ref fmt): string {
  if fmt.type != string && fmt.type != bytes then
    compilerError("a format must be a string or bytes, not ", fmt.type: string);
  return new string(fmt.buff, fmt.buffLen, -1, fmt.buffLen);
}

private inline proc startArgument(sink: __ptr(uint(8)), const ref pattern: string, const x) {
  format_argument(sink, pattern);
  if !_isPrimitiveText(x.type) then
    if __typeKind(x.type) != "pointer" then
      format_parts(sink, __typeKind(x.type) == "iterator" || isArray(x));
}

/* Prints `fmt`, with each conversion in it replaced by the next argument: `%i` for an integer, `%r` for a real, `%s`
   for a string, `%?` for anything. A width and a precision may follow the `%`, as in `%8.3dr`. A conversion applies
   to each element of an array. */
proc writef(const fmt, const args...?n) {
  const sink = sink_open(), pattern = _formatView(fmt);
  for param i in 0..<n {
    startArgument(sink, pattern, args(i));
    _put(sink, args(i));
  }
  printFormatted(sink, pattern);
}

proc writef(const fmt) {
  printFormatted(sink_open(), _formatView(fmt));
}

private proc printFormatted(sink: __ptr(uint(8)), const ref pattern: string) {
  var problem: string;
  const suitable = format_finish(sink, pattern, problem);
  sink_print(sink, false);
  if !suitable then _haltWith(problem + " (in writef with format \"" + pattern + "\")");
}

/* Writes what `writef` would print. Throws if the format does not suit the arguments. */
proc const fileWriter.writef(const fmt, const args...?n): void throws {
  // Even an inner writer formats in a sink of its own, since its call may be a `writef` too.
  const sink = sink_open(), pattern = _formatView(fmt);
  defer sink_discard(sink);
  for param i in 0..<n {
    startArgument(sink, pattern, args(i));
    if _isPrimitiveText(args(i).type) && this.serializerType != defaultSerializer {
      if format_is_generic(sink) then this._add(sink, args(i));
      else _put(sink, args(i));
    } else {
      this._add(sink, args(i));
    }
  }
  this._sendFormatted(sink, pattern);
}

proc const fileWriter.writef(const fmt): void throws {
  const sink = sink_open();
  defer sink_discard(sink);
  this._sendFormatted(sink, _formatView(fmt));
}

proc const fileWriter._sendFormatted(sink: __ptr(uint(8)), const ref pattern: string): void throws {
  var problem: string;
  const suitable = format_finish(sink, pattern, problem);
  if this._sink == nil then this._send(sink);
  else sink_move(sink, this._sink);
  if !suitable then _throwFormatError(this._channel, problem, "in fileWriter.writef(fmt:string)");
}

private proc formatted(const ref pattern: string, raw: bool, const args...?n): string throws {
  const sink = sink_open();
  defer sink_discard(sink);
  for param i in 0..<n {
    startArgument(sink, pattern, args(i));
    if _isPrimitiveText(args(i).type) then _put(sink, args(i));
    else _writerOf(sink)._add(sink, args(i));
  }
  return finishedText(sink, pattern, raw);
}

private proc formatted(const ref pattern: string, raw: bool): string throws {
  const sink = sink_open();
  defer sink_discard(sink);
  return finishedText(sink, pattern, raw);
}

private proc finishedText(sink: __ptr(uint(8)), const ref pattern: string, raw: bool): string throws {
  var problem: string, result: string;
  if !format_finish(sink, pattern, problem) then
    _throwFormatError(__zeroed(__ptr(uint(8))), problem, "in string.format");
  sink_copy(sink, result, raw);
  return result;
}

/* What `writef` would print with this as its format. */
proc const string.format(const args...?n): string throws {
  return formatted(this, false, (...args));
}

proc const string.format(): string throws {
  return formatted(this, false);
}

/* The same, as bytes. */
proc const bytes.format(const args...?n): bytes throws {
  return _toBytes(formatted(this._view(), true, (...args)));
}

proc const bytes.format(): bytes throws {
  return _toBytes(formatted(this._view(), true));
}

// The `fileReader` record, and reading values with it.

private use OS;
public use ChannelsDeprecated;

private extern proc channel_retain(channel: __ptr(uint(8)));
private extern proc channel_release(channel: __ptr(uint(8)));
private extern proc read_integer(channel: __ptr(uint(8)), isSigned: bool, bits: int, ref value: uint): int;
private extern proc read_real(channel: __ptr(uint(8)), imaginary: bool, ref value: real): int;
private extern proc read_complex(channel: __ptr(uint(8)), ref re: real, ref im: real): int;
private extern proc read_bool(channel: __ptr(uint(8)), ref value: bool): int;
private extern proc read_word(channel: __ptr(uint(8)), utf8: bool, value: __ptr(string)): int;
private extern proc read_choice(channel: __ptr(uint(8)), const ref qualifier: string, const ref names: string,
                                ref order: int): int;
private extern proc read_newline(channel: __ptr(uint(8)), skipAnything: bool): int;
private extern proc read_format(channel: __ptr(uint(8)), const ref pattern: string, ref position: int,
                                hasArgument: bool, ref isCaptured: bool): int;
private extern proc read_capture(channel: __ptr(uint(8)), ref text: string): int;
private extern proc read_format_end(channel: __ptr(uint(8)), revert: bool): int;

/* Reads from a file, in the format of its deserializer. Tasks may share it if it is `locking`. Copies share a
   position, and the last one closes it. */
record fileReader {
  param locking: bool;
  type deserializerType = defaultDeserializer;
  var _channel: __ptr(uint(8));
  var _deserializer: deserializerType;

  proc init=(const ref other: fileReader(?)) {
    this.locking = other.locking;
    this.deserializerType = other.deserializerType;
    this._channel = other._shareChannel();
    this._deserializer = other._deserializer;
  }

  proc deinit() {
    if this._channel != nil then channel_release(this._channel);
  }

  proc const _shareChannel(): __ptr(uint(8)) {
    if this._channel != nil then channel_retain(this._channel);
    return this._channel;
  }

  inline proc const _enter() {
    if this.locking then _lockChannel(this._channel);
  }

  inline proc const _leave() {
    if this.locking then _unlockChannel(this._channel);
  }

  /* The reader that `deserialize` methods get, for use while this one is locked. */
  proc const _inner() do
    return new fileReader(false, this.deserializerType, this._shareChannel(), this._deserializer);
}

operator =(ref target: fileReader(?), const ref source: target.type) {
  const channel = source._shareChannel();
  if target._channel != nil then channel_release(target._channel);
  target._channel = channel;
  target._deserializer = source._deserializer;
}

/* Its deserializer. */
proc const fileReader.deserializer ref do return __mutable(this._deserializer);

/* A reader from the same place that uses another deserializer. */
proc const fileReader.withDeserializer(in deserializer) do
  return new fileReader(this.locking, deserializer.type, this._shareChannel(), deserializer);

proc const fileReader.withDeserializer(type deserializerType) {
  var deserializer: deserializerType;
  return this.withDeserializer(deserializer);
}

/* Reads a scalar, a string or bytes, and gives the status. `x` changes only on success. */
inline proc _readPrimitive(channel: __ptr(uint(8)), ref x): int {
  type t = x.type;
  param kind = __typeKind(t);
  var status = 0;
  if kind == "int" || kind == "uint" {
    var bits = 0: uint;
    status = read_integer(channel, kind == "int", __bitWidth(t), bits);
    if status == 0 then x = bits: t;
  } else if kind == "real" || kind == "imag" {
    var number = 0.0;
    status = read_real(channel, kind == "imag", number);
    if status == 0 then x = number: t;
  } else if kind == "complex" {
    var re = 0.0, im = 0.0;
    status = read_complex(channel, re, im);
    if status == 0 then x = _complexFromParts(t, re, im);
  } else if kind == "bool" {
    status = read_bool(channel, x);
  } else if kind == "enum" {
    var names: string, order = 0;
    for param i in 0..<__enumSize(t) do names += (if i > 0 then " " else "") + __enumName(__enumFromOrder(t, i));
    status = _readChoice(channel, (t: string) + ".", names, order);
    if status == 0 then x = __enumFromOrder(t, order);
  } else {
    status = read_word(channel, t == string, _storageOf(x));
  }
  return status;
}

/* Reads one of the space-separated `names`, which may follow `qualifier`, and gives the status. */
proc _readChoice(channel: __ptr(uint(8)), qualifier: string, names: string, ref order: int): int do
  return read_choice(channel, qualifier, names, order);

/* False at the end of the file. */
proc const fileReader._readValue(ref x): bool throws {
  if this.deserializerType == defaultDeserializer && _isPrimitiveText(x.type) {
    return _wasRead(this._channel, _readPrimitive(this._channel, x), "while reading " + (x.type: string));
  } else {
    var inner = this._inner();
    try {
      inner._deserializer.deserializeValue(inner, x);
    } catch error: EofError {
      return false;
    }
    return true;
  }
}

proc const fileReader._readType(type t): t throws {
  if this.deserializerType == defaultDeserializer && _isPrimitiveText(t) {
    var x: t;
    _requireRead(this._channel, _readPrimitive(this._channel, x), "while reading " + (t: string));
    return x;
  } else {
    var inner = this._inner();
    return inner._deserializer.deserializeType(inner, t);
  }
}

/* Reads into each argument. False if the file ends first. Throws a `BadFormatError` for text of the wrong form. */
proc const fileReader.read(ref args...?n): bool throws {
  this._enter();
  defer this._leave();
  for param i in 0..<n do
    if !this._readValue(args(i)) then return false;
  return true;
}

/* Reads a value of each type. Throws an `EofError` if the file ends first. */
proc const fileReader.read(type t): t throws {
  this._enter();
  defer this._leave();
  return this._readType(t);
}

proc const fileReader.read(type first, type others...?n) throws {
  this._enter();
  defer this._leave();
  const head = this._readType(first);
  const tail = for param i in 0..<n do this._readType(others(i));
  return (head, (...tail));
}

/* Skips the rest of the line. False if the file ends first. */
proc const fileReader.readln(): bool throws {
  return _wasRead(this._channel, read_newline(this._channel, true), "while reading a newline");
}

/* The same as `read`, and then skips the rest of the line. */
proc const fileReader.readln(ref args...?n): bool throws {
  this._enter();
  defer this._leave();
  if !this.read((...args)) then return false;
  this.readln();
  return true;
}

proc const fileReader.readln(type types...?n) throws {
  this._enter();
  defer this._leave();
  var values = this.read((...types));
  this.readln();
  return values;
}

/* Reads the arguments by the conversions of `writef`; `%/pattern/` gives each group of a regular
   expression to one. False, with nothing consumed, if the input ends or does not match `fmt`. */
proc const fileReader.readf(const fmt, ref args...?n): bool throws {
  const pattern = _formatView(fmt);
  var position = 0, matched = false, isCaptured = false;
  this._enter();
  defer this._leave();
  this.mark();
  defer read_format_end(this._channel, !matched);
  for param i in 0..<n {
    const reached = read_format(this._channel, pattern, position, true, isCaptured);
    if !formatMatched(this._channel, reached) then return false;
    if _isPrimitiveText(args(i).type) {
      const status = if isCaptured then readCapture(this._channel, args(i)) else _readPrimitive(this._channel, args(i));
      if !formatMatched(this._channel, status) then return false;
    } else {
      if !this._readValue(args(i)) then return false;
    }
  }
  matched = formatMatched(this._channel, read_format(this._channel, pattern, position, false, isCaptured));
  return matched;
}

proc const fileReader.readf(const fmt): bool throws {
  const pattern = _formatView(fmt);
  var position = 0, matched = false, isCaptured = false;
  this._enter();
  defer this._leave();
  this.mark();
  defer read_format_end(this._channel, !matched);
  matched = formatMatched(this._channel, read_format(this._channel, pattern, position, false, isCaptured));
  return matched;
}

private proc formatMatched(channel: __ptr(uint(8)), status: int): bool throws {
  if status == _formatStatus || status == _earlyEndStatus then return false;
  return _wasRead(channel, status, "in fileReader.readf(fmt:string)");
}

/* Gives `x` the next group of the format's regular expression, and gives the status. */
private proc readCapture(channel: __ptr(uint(8)), ref x): int {
  var text: string;
  read_capture(channel, text);
  if x.type == string || x.type == bytes then x = text;
  else if !_isBoolOrNumber(x.type) then return _formatStatus;
  else if !_parseScalar(text, x) then return _formatStatus;
  return 0;
}

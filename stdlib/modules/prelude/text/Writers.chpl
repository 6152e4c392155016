// The `fileWriter` record, and writing values with it.
//
// Each call gathers its text in a sink and then sends it. A `serialize` method gets an *inner*
// writer, which adds to the sink of the call under way and does not own its channel.

public use ChannelsDeprecated;

private extern proc channel_retain(channel: __ptr(uint(8)));
private extern proc channel_release(channel: __ptr(uint(8)));
private extern proc channel_write(channel: __ptr(uint(8)), sink: __ptr(uint(8))): int;
private extern proc sink_open(): __ptr(uint(8));
private extern proc sink_discard(sink: __ptr(uint(8)));
private extern proc sink_literal(sink: __ptr(uint(8)), text: __ptr(uint(8)), size: int);

/* Writes to a file, in the format of its serializer. Tasks may share it if it is `locking`. Copies share a position,
   and the last one closes it. */
record fileWriter {
  param locking: bool;
  type serializerType = defaultSerializer;
  var _channel: __ptr(uint(8));
  // Not nil in an inner writer.
  var _sink: __ptr(uint(8));
  var _serializer: serializerType;

  proc init=(const ref other: fileWriter(?)) {
    this.locking = other.locking;
    this.serializerType = other.serializerType;
    this._channel = other._shareChannel();
    this._sink = other._sink;
    this._serializer = other._serializer;
  }

  proc deinit() {
    if this._sink == nil && this._channel != nil then channel_release(this._channel);
  }

  proc const _shareChannel(): __ptr(uint(8)) {
    if this._sink == nil && this._channel != nil then channel_retain(this._channel);
    return this._channel;
  }
}

operator =(ref target: fileWriter(?), const ref source: target.type) {
  const channel = source._shareChannel();
  if target._sink == nil && target._channel != nil then channel_release(target._channel);
  target._channel = channel;
  target._sink = source._sink;
  target._serializer = source._serializer;
}

inline proc const fileWriter._openSink(): __ptr(uint(8)) do
  return if this._sink == nil then sink_open() else this._sink;

/* Text is left in the sink only if an error is on its way out, and that error matters more. */
proc const fileWriter._closeSink(sink: __ptr(uint(8))) {
  if this._sink == nil {
    channel_write(this._channel, sink);
    sink_discard(sink);
  }
}

inline proc const fileWriter._finishCall(sink: __ptr(uint(8))): void throws {
  if this._sink == nil then this._send(sink);
}

proc const fileWriter._send(sink: __ptr(uint(8))): void throws {
  if this.locking then _lockChannel(this._channel);
  const status = channel_write(this._channel, sink);
  if this.locking then _unlockChannel(this._channel);
  if status != 0 then _throwWriteError(this._channel, status, "in fileWriter.write");
}

proc const fileWriter._add(sink: __ptr(uint(8)), const x): void throws {
  if this.serializerType == defaultSerializer && _isPrimitiveText(x.type) {
    _put(sink, x);
  } else {
    if !this.locking {
      if sink == this._sink {
        __mutable(this._serializer).serializeValue(this, x);
        return;
      }
    }
    var inner = new fileWriter(false, this.serializerType, this._channel, sink, this._serializer);
    inner._serializer.serializeValue(inner, x);
  }
}

/* Writes each argument. */
proc const fileWriter.write(const args...?n): void throws {
  const sink = this._openSink();
  defer this._closeSink(sink);
  for param i in 0..<n do this._add(sink, args(i));
  this._finishCall(sink);
}

/* Writes each argument, and then a newline. */
proc const fileWriter.writeln(const args...?n): void throws {
  const sink = this._openSink();
  defer this._closeSink(sink);
  for param i in 0..<n do this._add(sink, args(i));
  _putLiteral(sink, "\n");
  this._finishCall(sink);
}

proc const fileWriter.write(): void throws {}

proc const fileWriter.writeln(): void throws {
  this.writeLiteral("\n");
}

@lastResort
proc const fileWriter.write(const args...?n, sep: string): void throws {
  this._writeSeparated(sep, "", (...args));
}

@lastResort
proc const fileWriter.writeln(const args...?n, sep: string): void throws {
  this._writeSeparated(sep, "\n", (...args));
}

proc const fileWriter._writeSeparated(sep: string, ending: string, const args...?n): void throws {
  const sink = this._openSink();
  defer this._closeSink(sink);
  for param i in 0..<n {
    if i > 0 then _putLiteral(sink, sep);
    this._add(sink, args(i));
  }
  _putLiteral(sink, ending);
  this._finishCall(sink);
}

/* Writes a string or bytes as it is, whatever the serializer or the `writef` conversion. */
proc const fileWriter.writeLiteral(const literal): void throws {
  this._writeRaw(literal.buff, literal.buffLen);
}

proc const fileWriter._writeRaw(start: __ptr(uint(8)), size: int): void throws {
  const sink = this._openSink();
  defer this._closeSink(sink);
  sink_literal(sink, start, size);
  this._finishCall(sink);
}

inline proc _putLiteral(sink: __ptr(uint(8)), const ref text: string) {
  sink_literal(sink, text.buff, text.buffLen);
}

/* Its serializer. */
proc const fileWriter.serializer ref do return __mutable(this._serializer);

/* A writer to the same place that uses another serializer. */
proc const fileWriter.withSerializer(in serializer) do
  return new fileWriter(this.locking, serializer.type, this._shareChannel(), this._sink, serializer);

proc const fileWriter.withSerializer(type serializerType) {
  var serializer: serializerType;
  return this.withSerializer(serializer);
}

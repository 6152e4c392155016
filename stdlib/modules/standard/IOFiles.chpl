/* Part of `IO`: the `file` record, and opening files, readers and writers. */

private use OS;

private extern proc file_open(const ref path: string, mode: int, ref handle: __ptr(uint(8))): int;
private extern proc file_open_descriptor(descriptor: int, own: bool, ref handle: __ptr(uint(8))): int;
private extern proc file_open_memory(contents: __ptr(uint(8)), size: int, ref handle: __ptr(uint(8)));
private extern proc file_open_temporary(ref handle: __ptr(uint(8))): int;
private extern proc file_retain(handle: __ptr(uint(8)));
private extern proc file_release(handle: __ptr(uint(8)));
private extern proc file_close(handle: __ptr(uint(8)));
private extern proc file_is_closed(handle: __ptr(uint(8))): bool;
private extern proc file_size(handle: __ptr(uint(8)), ref size: int): int;
private extern proc file_sync(handle: __ptr(uint(8))): int;
private extern proc file_path(handle: __ptr(uint(8)), absolute: bool, ref path: string): bool;
private extern proc channel_file(channel: __ptr(uint(8))): __ptr(uint(8));
private extern proc channel_open(handle: __ptr(uint(8)), writing: bool, start: int, end: int,
                                 ref channel: __ptr(uint(8)), ref reason: string): int;

/* Read; create or empty, then write; read and write; create or empty, then both; append. */
enum ioMode { r = 1, cw = 2, rw = 3, cwr = 4, a = 5 }

/* Advice on how a file will be used. It is accepted, and changes nothing. */
record ioHintSet {
  var _flags: int;

  proc type empty do return new ioHintSet(0);
  proc type sequential do return new ioHintSet(1);
  proc type random do return new ioHintSet(2);
  proc type prefetch do return new ioHintSet(4);
  proc type mmap(useMmap: bool = true) do return new ioHintSet(if useMmap then 8 else 16);
}

operator |(a: ioHintSet, b: ioHintSet) do return new ioHintSet(a._flags | b._flags);
operator &(a: ioHintSet, b: ioHintSet) do return new ioHintSet(a._flags & b._flags);

/* An open file. Copies refer to the same file, which stays open while any of them, or any reader or writer, does. */
record file {
  var _handle: __ptr(uint(8));

  proc init() {}

  /* The file that a descriptor of the system refers to. With `own`, the descriptor is closed for the caller. */
  proc init(fileDescriptor: int, hints: ioHintSet = ioHintSet.empty, own: bool = false) throws {
    init this;
    const status = file_open_descriptor(fileDescriptor, own, this._handle);
    if status != 0 then throw createSystemError(status, "in file.init with descriptor " + (fileDescriptor: string));
  }

  proc init=(const ref other: file) {
    this._handle = other._share();
  }

  proc deinit() {
    if this._handle != nil then file_release(this._handle);
  }

  proc const _share(): __ptr(uint(8)) {
    if this._handle != nil then file_retain(this._handle);
    return this._handle;
  }

  /* Whether it has been opened and not closed. */
  proc const isOpen(): bool do return this._handle != nil && !file_is_closed(this._handle);

  proc const _requireOpen(): void throws {
    if this._handle == nil then throw createSystemError(EBADF, "Operation attempted on an invalid file");
    if file_is_closed(this._handle) then throw createSystemError(EBADF, "Operation attempted on a closed file");
  }

  proc const _check(status: int, action: string, reason: string = ""): void throws {
    if status == 0 then return;
    var name: string;
    if !file_path(this._handle, false, name) then name = "unknown";
    var error = createSystemError(status, action + " with path \"" + name + "\"");
    error._reason = reason;
    throw error;
  }

  /* Closes it for all its copies. Readers and writers that were made earlier keep working. */
  proc const close(): void throws {
    if this._handle == nil then this._requireOpen();
    file_close(this._handle);
  }

  /* Waits until what the system was given is on the disk. */
  proc const fsync(): void throws {
    this._requireOpen();
    this._check(file_sync(this._handle), "in file.fsync");
  }

  /* Its size in bytes. */
  proc const size: int throws {
    this._requireOpen();
    var numBytes = 0;
    this._check(file_size(this._handle, numBytes), "in file.size");
    return numBytes;
  }

  /* The absolute path. */
  proc const path: string throws {
    this._requireOpen();
    var name: string;
    if !file_path(this._handle, true, name) then this._check(ENOENT, "in file.path");
    return name;
  }

  proc const _openChannel(writing: bool, region: range(?)): __ptr(uint(8)) throws {
    this._requireOpen();
    const (start, end) = _regionBounds(region);
    var channel: __ptr(uint(8)), reason: string;
    const status = channel_open(this._handle, writing, start, end, channel, reason);
    this._check(status, if writing then "in file.writer" else "in file.reader", reason);
    return channel;
  }

  /* A reader of the bytes in `region`. */
  proc const reader(param locking: bool = false, region: range(?) = 0.., hints: ioHintSet = ioHintSet.empty,
                    in deserializer: ? = new defaultDeserializer()) throws {
    const channel = this._openChannel(false, region);
    return new fileReader(locking, deserializer.type, channel, deserializer);
  }

  /* A writer to the bytes in `region`. */
  proc const writer(param locking: bool = false, region: range(?) = 0.., hints: ioHintSet = ioHintSet.empty,
                    in serializer: ? = new defaultSerializer()) throws {
    const channel = this._openChannel(true, region);
    return new fileWriter(locking, serializer.type, channel, __zeroed(__ptr(uint(8))), serializer);
  }
}

operator =(ref target: file, const ref source: file) {
  const handle = source._share();
  if target._handle != nil then file_release(target._handle);
  target._handle = handle;
}

/* The file that it reads or writes. */
proc const fileReader.getFile(): file do return fileOf(this._channel);
proc const fileWriter.getFile(): file do return fileOf(this._channel);

private proc fileOf(channel: __ptr(uint(8))): file {
  var result: file;
  result._handle = channel_file(channel);
  return result;
}

/* Opens a file, or throws a `SystemError` such as `FileNotFoundError`. */
proc open(path: string, mode: ioMode, hints: ioHintSet = ioHintSet.empty): file throws {
  var result: file;
  const status = file_open(path, __enumOrder(mode), result._handle);
  if status != 0 then throw createSystemError(status, "in open with path \"" + path + "\"");
  return result;
}

/* A file that is removed once it is no longer in use. */
proc openTempFile(hints: ioHintSet = ioHintSet.empty): file throws {
  var result: file;
  const status = file_open_temporary(result._handle);
  if status != 0 then throw createSystemError(status, "in openTempFile");
  return result;
}

/* An empty file that exists only in memory. */
proc openMemFile(): file throws {
  return memoryFile("");
}

private proc memoryFile(const ref contents): file {
  var result: file;
  file_open_memory(contents.buff, contents.buffLen, result._handle);
  return result;
}

/* Opens a file and gives a reader of it. */
proc openReader(path: string, param locking: bool = false, region: range(?) = 0..,
                hints: ioHintSet = ioHintSet.empty, in deserializer: ? = new defaultDeserializer()) throws {
  return open(path, ioMode.r).reader(locking, region, hints, deserializer);
}

/* Creates or empties a file, and gives a writer to it. */
proc openWriter(path: string, param locking: bool = false, hints: ioHintSet = ioHintSet.empty,
                in serializer: ? = new defaultSerializer()) throws {
  return open(path, ioMode.cw).writer(locking, 0.., hints, serializer);
}

/* A reader of a copy of `s`. */
proc openStringReader(const s: string, in deserializer: ? = new defaultDeserializer()) throws {
  return memoryFile(s).reader(deserializer=deserializer);
}

/* A reader of a copy of `b`. */
proc openBytesReader(const b: bytes, in deserializer: ? = new defaultDeserializer()) throws {
  return memoryFile(b).reader(deserializer=deserializer);
}

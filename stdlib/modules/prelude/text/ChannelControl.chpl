// Flushing, closing, locking and moving about in readers and writers.

private extern proc channel_flush(channel: __ptr(uint(8))): int;
private extern proc channel_close(channel: __ptr(uint(8))): int;
private extern proc channel_is_closed(channel: __ptr(uint(8))): bool;
private extern proc channel_offset(channel: __ptr(uint(8))): int;
private extern proc channel_mark(channel: __ptr(uint(8))): int;
private extern proc channel_unmark(channel: __ptr(uint(8)), revert: bool): int;
private extern proc channel_seek(channel: __ptr(uint(8)), start: int, end: int): int;
private extern proc channel_advance(channel: __ptr(uint(8)), size: int): int;

/* The offsets at which a region of a file starts and ends. */
proc _regionBounds(region: range(?)): (int, int) {
  if region.strides != strideKind.one then compilerError("a region of a file cannot have a stride");
  if region.bounds == boundKind.both then return (region.low: int, (region.high: int) + 1);
  else if region.bounds == boundKind.low then return (region.low: int, 0x7fffffffffffffff);
  else if region.bounds == boundKind.high then return (0, (region.high: int) + 1);
  else return (0, 0x7fffffffffffffff);
}

private proc check(channel: __ptr(uint(8)), status: int, action: string): void throws {
  if status != 0 then _throwWriteError(channel, status, action);
}

private proc setMark(channel: __ptr(uint(8))): int throws {
  check(channel, channel_mark(channel), "in mark");
  return channel_offset(channel);
}

private proc removeMark(channel: __ptr(uint(8)), revert: bool) {
  try! check(channel, channel_unmark(channel, revert), if revert then "in revert" else "in commit");
}

private proc moveTo(channel: __ptr(uint(8)), region: range(?)): void throws {
  const (start, end) = _regionBounds(region);
  check(channel, channel_seek(channel, start, end), "in seek");
}

/* The channel, once an inner writer has sent what its call has gathered so far. */
proc const fileWriter._settled(): __ptr(uint(8)) throws {
  if this._sink != nil && this._channel != nil then this._send(this._sink);
  return this._channel;
}

/* Hands what has been written to the system. */
proc const fileWriter.flush(): void throws {
  // Within `writeln`, there is nothing to flush until the call ends.
  if this._sink != nil && this._channel == nil then return;
  check(this._channel, channel_flush(this._settled()), "in fileWriter.flush");
}

/* Closes it for all its copies. */
proc const fileWriter.close(): void throws {
  check(this._channel, channel_close(this._settled()), "in fileWriter.close");
}

/* Whether it has been closed. */
proc const fileWriter.isClosed(): bool do return this._sink == nil && channel_is_closed(this._channel);

/* Keeps other tasks from using it until `unlock`, if it is `locking`. */
proc const fileWriter.lock(): void throws {
  if this.locking then _lockChannel(this._channel);
}

/* Undoes one `lock`. */
proc const fileWriter.unlock() {
  if this.locking then _unlockChannel(this._channel);
}

/* Its position in the file, in bytes. */
proc const fileWriter.offset(): int do return channel_offset(try! this._settled());

/* Notes its position, for `commit` or `revert`, and gives it. Marks nest. */
proc const fileWriter.mark(): int throws {
  return setMark(this._settled());
}

/* Forgets the last mark. */
proc const fileWriter.commit() {
  removeMark(try! this._settled(), false);
}

/* Goes back to the last mark, and forgets it. */
proc const fileWriter.revert() {
  removeMark(try! this._settled(), true);
}

/* Moves to the start of `region`, and confines it there. */
proc const fileWriter.seek(region: range(?)): void throws {
  moveTo(this._settled(), region);
}

/* Skips `amount` bytes. */
proc const fileWriter.advance(amount: int): void throws {
  check(this._channel, channel_advance(this._settled(), amount), "in fileWriter.advance");
}

/* Closes it for all its copies. */
proc const fileReader.close(): void throws {
  check(this._channel, channel_close(this._channel), "in fileReader.close");
}

/* Whether it has been closed. */
proc const fileReader.isClosed(): bool do return channel_is_closed(this._channel);

/* Keeps other tasks from using it until `unlock`, if it is `locking`. */
proc const fileReader.lock(): void throws {
  this._enter();
}

/* Undoes one `lock`. */
proc const fileReader.unlock() {
  this._leave();
}

/* Its position in the file, in bytes. */
proc const fileReader.offset(): int do return channel_offset(this._channel);

/* Notes its position, for `commit` or `revert`, and gives it. Marks nest. */
proc const fileReader.mark(): int throws {
  return setMark(this._channel);
}

/* Forgets the last mark. */
proc const fileReader.commit() {
  removeMark(this._channel, false);
}

/* Goes back to the last mark, and forgets it. */
proc const fileReader.revert() {
  removeMark(this._channel, true);
}

/* Moves to the start of `region`, and confines it there. */
proc const fileReader.seek(region: range(?)): void throws {
  moveTo(this._channel, region);
}

/* Skips `amount` bytes. */
proc const fileReader.advance(amount: int): void throws {
  check(this._channel, channel_advance(this._channel, amount), "in fileReader.advance");
}

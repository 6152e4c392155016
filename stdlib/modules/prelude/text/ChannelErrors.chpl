// Turning the statuses of native channel routines into errors. A positive status is an `errno`.

private use OS;

private extern proc channel_describe(channel: __ptr(uint(8)), ref reason: string, ref place: string);

param _endStatus = -1, _earlyEndStatus = -2, _formatStatus = -3, _decodeStatus = -4;

/* Writing fails in fewer ways than reading, so printing need not resolve every class of error. */
proc _throwWriteError(channel: __ptr(uint(8)), status: int, action: string): void throws {
  var reason: string, place: string;
  channel_describe(channel, reason, place);
  const details = action + place;
  if status == _endStatus then throw new EofError(details);
  if status == EPIPE then throw new BrokenPipeError(details);
  if status == EIO then throw new IoError(status, details);
  throw new SystemError(status, details, reason);
}

proc _throwReadError(channel: __ptr(uint(8)), status: int, action: string): void throws {
  var reason: string, place: string;
  channel_describe(channel, reason, place);
  if status == _earlyEndStatus then throw new UnexpectedEofError(action + place);
  if status == _formatStatus then throw new BadFormatError(action + place, reason);
  if status == _decodeStatus then throw new SystemError(EILSEQ, action + place);
  _throwWriteError(channel, status, action);
}

/* True on success and false at the end of the file. Any other status is thrown. */
inline proc _wasRead(channel: __ptr(uint(8)), status: int, param action: string): bool throws {
  if status != 0 && status != _endStatus then _throwReadError(channel, status, action);
  return status == 0;
}

inline proc _requireRead(channel: __ptr(uint(8)), status: int, param action: string): void throws {
  if status != 0 then _throwReadError(channel, status, action);
}

proc _throwBadFormat(channel: __ptr(uint(8)), reason: string, action: string): void throws {
  var ignored: string, place: string;
  channel_describe(channel, ignored, place);
  throw new BadFormatError(action + place, reason);
}

/* For a format string that does not suit its arguments. */
proc _throwFormatError(channel: __ptr(uint(8)), reason: string, action: string): void throws {
  var ignored: string, place: string;
  channel_describe(channel, ignored, place);
  throw new SystemError(EINVAL, action + place, reason);
}

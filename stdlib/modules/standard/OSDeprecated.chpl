/* Part of `OS`: its older spellings. */

private use OS;

@deprecated("syserr is deprecated: use errorCode")
type syserr = errorCode;

@deprecated("IOError is deprecated: use IoError")
type IOError = IoError;

@deprecated("EOFError is deprecated: use EofError")
type EOFError = EofError;

@deprecated("UnexpectedEOFError is deprecated: use UnexpectedEofError")
type UnexpectedEOFError = UnexpectedEofError;

@deprecated("BlockingIOError is deprecated: use BlockingIoError")
type BlockingIOError = BlockingIoError;

@deprecated("ENOERR is deprecated: use 0")
param ENOERR = 0;

@deprecated("SystemError.fromSyserr is deprecated: use createSystemError")
proc type SystemError.fromSyserr(err: errorCode, details: string = ""): owned SystemError do
  return createSystemError(err, details);

@deprecated("ioerror is deprecated: throw the result of createSystemError")
proc ioerror(error: errorCode, msg: string): void throws {
  if error != 0 then throw createSystemError(error, msg);
}

@deprecated("ioerror is deprecated: throw the result of createSystemError")
proc ioerror(error: errorCode, msg: string, path: string): void throws {
  if error != 0 then throw createSystemError(error, msg + " with path \"" + path + "\"");
}

@deprecated("ioerror is deprecated: throw the result of createSystemError")
proc ioerror(error: errorCode, msg: string, path: string, offset: int): void throws {
  if error != 0 then throw createSystemError(error, msg + " with path \"" + path + "\" offset " + offset: string);
}

@deprecated("ioerror is deprecated: throw the result of createSystemError")
proc ioerror(errstr: string, msg: string, path: string, offset: int): void throws {
  throw createSystemError(EIO, errstr + " " + msg + " with path \"" + path + "\" offset " + offset: string);
}

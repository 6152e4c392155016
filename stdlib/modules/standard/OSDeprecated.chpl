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

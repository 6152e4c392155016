/* The errors that the operating system, and reading and writing, can give. */

public use OSErrorCodes;
public use OSDeprecated;

private extern proc error_text(ref text: string, code: int);

/* An `errno`, or 0 for no error. */
type errorCode = int;

proc errorToString(error: errorCode): string {
  if error == 0 then return "No error";
  var text: string;
  error_text(text, error);
  return text;
}

private proc describe(problem: string, reason: string, details: string): string {
  var text = problem;
  if !reason.isEmpty() then text += ": " + reason;
  if !details.isEmpty() then text += " (" + details + ")";
  return text;
}

class SystemError: Error {
  var err: errorCode;
  var details: string;
  var _reason: string;

  proc init(err: errorCode, details: string = "", _reason: string = "") {
    this.err = err;
    this.details = details;
    this._reason = _reason;
  }

  override proc message(): string do return describe(errorToString(this.err), this._reason, this.details);
}

class IoError: SystemError {
  proc init(err: errorCode = EIO, details: string = "") {
    super.init(err, details);
  }
}

class ConnectionError: SystemError {
  proc init(err: errorCode, details: string = "") {
    super.init(err, details);
  }
}

class BrokenPipeError: ConnectionError {
  proc init(details: string = "", err: errorCode = EPIPE) {
    super.init(err, details);
  }
}

class ConnectionAbortedError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNABORTED) {
    super.init(err, details);
  }
}

class ConnectionRefusedError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNREFUSED) {
    super.init(err, details);
  }
}

class ConnectionResetError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNRESET) {
    super.init(err, details);
  }
}

class BlockingIoError: SystemError {
  proc init(details: string = "", err: errorCode = EAGAIN) {
    super.init(err, details);
  }
}

class ChildProcessError: SystemError {
  proc init(details: string = "", err: errorCode = ECHILD) {
    super.init(err, details);
  }
}

class FileExistsError: SystemError {
  proc init(details: string = "", err: errorCode = EEXIST) {
    super.init(err, details);
  }
}

class FileNotFoundError: SystemError {
  proc init(details: string = "", err: errorCode = ENOENT) {
    super.init(err, details);
  }
}

class InterruptedError: SystemError {
  proc init(details: string = "", err: errorCode = EINTR) {
    super.init(err, details);
  }
}

class IsADirectoryError: SystemError {
  proc init(details: string = "", err: errorCode = EISDIR) {
    super.init(err, details);
  }
}

class NotADirectoryError: SystemError {
  proc init(details: string = "", err: errorCode = ENOTDIR) {
    super.init(err, details);
  }
}

class PermissionError: SystemError {
  proc init(details: string = "", err: errorCode = EPERM) {
    super.init(err, details);
  }
}

class ProcessLookupError: SystemError {
  proc init(details: string = "", err: errorCode = ESRCH) {
    super.init(err, details);
  }
}

class TimeoutError: SystemError {
  proc init(details: string = "", err: errorCode = ETIMEDOUT) {
    super.init(err, details);
  }
}

/* The most specific `SystemError` for `err`. */
proc createSystemError(err: errorCode, details: string = ""): owned SystemError {
  if err == EPIPE || err == ESHUTDOWN then return new BrokenPipeError(details, err);
  if err == ECONNABORTED then return new ConnectionAbortedError(details, err);
  if err == ECONNREFUSED then return new ConnectionRefusedError(details, err);
  if err == ECONNRESET then return new ConnectionResetError(details, err);
  if err == EAGAIN || err == EALREADY || err == EINPROGRESS then return new BlockingIoError(details, err);
  if err == ECHILD then return new ChildProcessError(details, err);
  if err == EEXIST then return new FileExistsError(details, err);
  if err == ENOENT then return new FileNotFoundError(details, err);
  if err == EINTR then return new InterruptedError(details, err);
  if err == EISDIR then return new IsADirectoryError(details, err);
  if err == ENOTDIR then return new NotADirectoryError(details, err);
  if err == EPERM || err == EACCES then return new PermissionError(details, err);
  if err == ESRCH then return new ProcessLookupError(details, err);
  if err == ETIMEDOUT then return new TimeoutError(details, err);
  if err == EIO then return new IoError(err, details);
  return new SystemError(err, details);
}

/* The file ended where a value could have begun. */
class EofError: Error {
  var details: string;

  proc init(details: string = "", err_msg: string = "") {
    super.init(describe("end of file", err_msg, details));
    this.details = details;
  }
}

/* The file ended in the middle of a value. */
class UnexpectedEofError: Error {
  var details: string;

  proc init(details: string = "", err_msg: string = "") {
    super.init(describe("unexpected end of file", err_msg, details));
    this.details = details;
  }
}

/* What was read is not what was expected. */
class BadFormatError: Error {
  var details: string;

  proc init(details: string = "", err_msg: string = "") {
    super.init(describe("bad format", err_msg, details));
    this.details = details;
  }
}

/* What was read does not fit where it was to go. */
class InsufficientCapacityError: Error {
  var details: string;

  proc init(details: string = "", err_msg: string = "") {
    super.init(describe("insufficient capacity", err_msg, details));
    this.details = details;
  }
}

/* The errors that the operating system, and reading and writing, can give. */

public use OSErrorCodes;
public use OSDeprecated;

private extern proc error_text(ref text: string, code: int);

/* An `errno`, or 0 for no error. */
type errorCode = int;

/* The system's description of an error. */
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

/* An error that the system reported. */
class SystemError: Error {
  /* Its `errno`. */
  var err: errorCode;
  /* What was being done, and with which path. */
  var details: string;
  var _reason: string;

  proc init(err: errorCode, details: string = "", _reason: string = "") {
    this.err = err;
    this.details = details;
    this._reason = _reason;
  }

  override proc message(): string do return describe(errorToString(this.err), this._reason, this.details);
}

/* A device failed. */
class IoError: SystemError {
  proc init(err: errorCode = EIO, details: string = "") {
    super.init(err, details);
  }
}

/* A pipe or a connection failed. */
class ConnectionError: SystemError {
  proc init(err: errorCode, details: string = "") {
    super.init(err, details);
  }
}

/* Nothing reads the other end of a pipe. */
class BrokenPipeError: ConnectionError {
  proc init(details: string = "", err: errorCode = EPIPE) {
    super.init(err, details);
  }
}

/* This side gave a connection up. */
class ConnectionAbortedError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNABORTED) {
    super.init(err, details);
  }
}

/* The other side refused a connection. */
class ConnectionRefusedError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNREFUSED) {
    super.init(err, details);
  }
}

/* The other side dropped a connection. */
class ConnectionResetError: ConnectionError {
  proc init(details: string = "", err: errorCode = ECONNRESET) {
    super.init(err, details);
  }
}

/* An operation that may not wait would have had to. */
class BlockingIoError: SystemError {
  proc init(details: string = "", err: errorCode = EAGAIN) {
    super.init(err, details);
  }
}

/* There is no such child process. */
class ChildProcessError: SystemError {
  proc init(details: string = "", err: errorCode = ECHILD) {
    super.init(err, details);
  }
}

/* Something is at that path already. */
class FileExistsError: SystemError {
  proc init(details: string = "", err: errorCode = EEXIST) {
    super.init(err, details);
  }
}

/* Nothing is at that path. */
class FileNotFoundError: SystemError {
  proc init(details: string = "", err: errorCode = ENOENT) {
    super.init(err, details);
  }
}

/* A signal cut an operation short. */
class InterruptedError: SystemError {
  proc init(details: string = "", err: errorCode = EINTR) {
    super.init(err, details);
  }
}

/* A file was needed, but the path names a directory. */
class IsADirectoryError: SystemError {
  proc init(details: string = "", err: errorCode = EISDIR) {
    super.init(err, details);
  }
}

/* A directory was needed, but the path names something else. */
class NotADirectoryError: SystemError {
  proc init(details: string = "", err: errorCode = ENOTDIR) {
    super.init(err, details);
  }
}

/* The user may not do that. */
class PermissionError: SystemError {
  proc init(details: string = "", err: errorCode = EPERM) {
    super.init(err, details);
  }
}

/* There is no such process. */
class ProcessLookupError: SystemError {
  proc init(details: string = "", err: errorCode = ESRCH) {
    super.init(err, details);
  }
}

/* An operation took too long. */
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

/* The types, constants and routines of POSIX. A routine that fails gives -1 or `nil`, and sets `errno`. */
module POSIX {
  public use OSErrorCodes;
  public use POSIXFiles;
  public use POSIXTime;

  private extern proc environment_pointer(name: c_string): c_string;
  private extern proc mem_set(target: __ptr(uint(8)), byte: int, size: int);
  private extern proc process_own_id(): int;
  private extern proc path_set_mode(const ref path: string, mode: int): int;
  private extern proc text_compare(a: __ptr(uint(8)), aSize: int, b: __ptr(uint(8)), bSize: int): int;

  private extern "errno" var lastError: int(32);

  /* The code of the last failure on this thread. Read it straight after the call. */
  inline proc errno: int(32) do return lastError;

  /* The description of an error code, as a C string. */
  @c extern proc strerror(errnum: int(32)): c_string;

  /* The type of a process's number. */
  type pid_t = int(32);

  /* Sends a signal to a process. */
  @c extern proc kill(pid: pid_t, sig: int(32)): int(32);

  /* Sets an environment variable, unless it is set and `overwrite` is 0. */
  @c extern proc setenv(name: c_string, value: c_string, overwrite: int(32)): int(32);

  /* Removes an environment variable. */
  @c extern proc unsetenv(name: c_string): int(32);

  /* Permissions to read, write and run, and all three, for a file's owner. */
  param S_IRUSR = 0o400, S_IWUSR = 0o200, S_IXUSR = 0o100, S_IRWXU = 0o700;
  /* The same for its group. */
  param S_IRGRP = 0o040, S_IWGRP = 0o020, S_IXGRP = 0o010, S_IRWXG = 0o070;
  /* The same for everyone else. */
  param S_IROTH = 0o004, S_IWOTH = 0o002, S_IXOTH = 0o001, S_IRWXO = 0o007;
  /* The set-user, set-group and sticky bits. */
  param S_ISUID = 0o4000, S_ISGID = 0o2000, S_ISVTX = 0o1000;

  /* Signals that end a process unless it handles them, as Linux numbers them. */
  param SIGHUP = 1, SIGINT = 2, SIGQUIT = 3, SIGILL = 4, SIGTRAP = 5, SIGABRT = 6, SIGBUS = 7, SIGFPE = 8,
        SIGKILL = 9, SIGUSR1 = 10, SIGSEGV = 11, SIGUSR2 = 12, SIGPIPE = 13, SIGALRM = 14, SIGTERM = 15,
        SIGXCPU = 24, SIGXFSZ = 25;
  /* Signals that pause or resume a process, or only inform it. */
  param SIGCHLD = 17, SIGCONT = 18, SIGSTOP = 19, SIGTSTP = 20, SIGTTIN = 21, SIGTTOU = 22, SIGURG = 23;

  /* The value of an environment variable as a C string, or `nil` if it is not set. */
  proc getenv(name: c_string): c_string do return environment_pointer(name);

  /* The number of this process. */
  proc getpid(): int(32) do return process_own_id(): int(32);

  /* Sets a file's permissions. Gives 0, or -1 on failure. */
  proc chmod(path: c_string, mode: integral): int(32) do
    return if path_set_mode(_stringFromC(path), mode: int) == 0 then 0 else -1;

  /* The number of bytes in a C string. */
  proc strlen(s: c_string): uint do return _cLength(s): uint;

  /* Copies `n` bytes between buffers that may overlap, and gives `dest`. */
  proc memmove(dest: __cPtr(void), src: __cPtrConst(void), n: integral): __cPtr(void) {
    _moveElements(_bytePointer(dest), _bytePointer(src), n);
    return dest;
  }

  /* Copies `n` bytes between buffers that do not overlap. */
  proc memcpy(dest: __cPtr(void), src: __cPtrConst(void), n: integral): __cPtr(void) do return memmove(dest, src, n);

  /* Orders the first `n` bytes of two buffers: negative, zero or positive. */
  proc memcmp(s1: __cPtrConst(void), s2: __cPtrConst(void), n: integral): int(32) do
    return text_compare(_bytePointer(s1), n: int, _bytePointer(s2), n: int): int(32);

  /* Sets `n` bytes to `c`, and gives `s`. */
  proc memset(s: __cPtr(void), c: integral, n: integral): __cPtr(void) {
    mem_set(_bytePointer(s), c: int, n: int);
    return s;
  }
}

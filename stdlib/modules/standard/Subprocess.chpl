/* Running other programs, and talking to them through pipes.

   `spawn` passes its arguments on exactly as they are. Only `spawnshell` involves a shell.

       var child = spawn(["ls", "-l"], stdout=pipeStyle.pipe);
       for line in child.stdout.lines() do write(line);
       child.wait();
*/

public use IO;
public use SubprocessDeprecated;
private use OS.POSIX only SIGABRT, SIGALRM, SIGKILL, SIGTERM;

private extern proc process_spawn(const ref arguments: string, const ref environment: string,
                                  const ref executable: string, const ref styles: 3*int,
                                  ref process: __ptr(uint(8))): int;
private extern proc process_pipe(process: __ptr(uint(8)), stream: int): __ptr(uint(8));
private extern proc process_exchange(process: __ptr(uint(8)), gather: bool): int;
private extern proc process_wait(process: __ptr(uint(8)), block: bool, ref running: bool, ref code: int): int;
private extern proc process_signal(process: __ptr(uint(8)), signal: int): int;
private extern proc process_id(process: __ptr(uint(8))): int;
private extern proc process_release(process: __ptr(uint(8)));

/* Where one of a child's streams leads: to this program's own stream; nowhere; to a pipe; for its
   errors, to where its output goes; or, for its input, to a buffer that `communicate` sends. */
enum pipeStyle { forward, close, pipe, stdout, bufferAll }

/* Shared by the copies of a `subprocess`. */
class _Child {
  var handle: __ptr(uint(8));
  // Why it could not be started, or 0.
  var failure: int;

  proc deinit() {
    if this.handle != nil then process_release(this.handle);
  }
}

/* A child process. If it could not be started, its methods throw the reason. */
record subprocess {
  /* Whether tasks may share its reader and writers. */
  param locking: bool;
  /* The number that the system gave it. */
  var pid: int(64);
  /* True until `poll`, `wait` or `communicate` finds that it has ended. */
  var running: bool;
  /* Its exit status once it has ended, or minus the signal that ended it. */
  var exitCode: int;
  var _child: shared _Child?;
  var _input: fileWriter(locking);
  var _output: fileReader(locking);
  var _errors: fileReader(locking);

  proc const _handle(): __ptr(uint(8)) throws {
    const failure = if this._child == nil then ECHILD else this._child!.failure;
    if failure != 0 then throw createSystemError(failure, "encountered when launching subprocess");
    return this._child!.handle;
  }

  proc const _piped(const ref channel, name: string) throws {
    this._handle();
    if channel._channel == nil then
      throw createSystemError(EINVAL, "subprocess was not configured to have a " + name + " pipe");
    return channel;
  }

  /* The writer to its input, which must be a pipe. */
  proc const stdin throws do return this._piped(this._input, "stdin");

  /* The reader of its output, which must be a pipe. */
  proc const stdout throws do return this._piped(this._output, "stdout");

  /* The reader of its errors, which must be a pipe. */
  proc const stderr throws do return this._piped(this._errors, "stderr");

  /* Updates `running` and `exitCode`, without waiting. */
  proc ref poll(): void throws do
    check(process_wait(this._handle(), false, this.running, this.exitCode), "poll");

  /* Closes its input and waits for it to end. Unless `buffer` is false, its output is gathered
     meanwhile, so that it cannot stall on a full pipe, and can be read afterwards. */
  proc ref wait(buffer: bool = true): void throws {
    const handle = this._handle();
    if this._input._channel != nil {
      try {
        this._input.close();
      } catch error: BrokenPipeError {
        // A child may end without reading all of its input.
      }
    }
    check(process_exchange(handle, buffer), "wait");
    check(process_wait(handle, true, this.running, this.exitCode), "wait");
  }

  /* Sends the input that was buffered, gathers all of its output, and waits for it to end. */
  proc ref communicate(): void throws do this.wait();

  /* Closes its pipes, without waiting for it. */
  proc ref close(): void throws {
    if this._input._channel != nil then this._input.close();
    if this._output._channel != nil then this._output.close();
    if this._errors._channel != nil then this._errors.close();
  }

  /* Sends it a signal, such as `OS.POSIX.SIGINT`. */
  proc const sendPosixSignal(signal: int): void throws do
    check(process_signal(this._handle(), signal), "sendPosixSignal");

  /* Sends it `SIGABRT`. */
  proc const abort(): void throws do this.sendPosixSignal(SIGABRT);

  /* Sends it `SIGALRM`. */
  proc const alarm(): void throws do this.sendPosixSignal(SIGALRM);

  /* Sends it `SIGKILL`. */
  proc const kill(): void throws do this.sendPosixSignal(SIGKILL);

  /* Sends it `SIGTERM`. */
  proc const terminate(): void throws do this.sendPosixSignal(SIGTERM);
}

private proc check(status: int, action: string): void throws {
  if status != 0 then throw createSystemError(status, "in subprocess." + action);
}

/* Each word is followed by a zero byte. `failure` is set if one holds a zero itself. */
private proc terminated(words, ref failure: int): string {
  var text: string;
  for word in words {
    if word.contains("\x00") then failure = EINVAL;
    text += word + "\x00";
  }
  return text;
}

private proc pipeOf(process: __ptr(uint(8)), stream: int): file {
  var result: file;
  result._handle = process_pipe(process, stream);
  return result;
}

private proc noWords() {
  var words: [0..<0] string;
  return words;
}

/* Starts the program `args[0]`, or `executable` if that is given, looking for it in `PATH`. Unless
   `env` is empty, its `NAME=value` settings replace the environment. */
proc spawn(args: [] string, env: [] string = noWords(), executable: string = "",
           stdin: pipeStyle = pipeStyle.forward, stdout: pipeStyle = pipeStyle.forward,
           stderr: pipeStyle = pipeStyle.forward, param locking: bool = true) {
  const child = new shared _Child();
  const arguments = terminated(args, child.failure), environment = terminated(env, child.failure);
  const styles = (__enumOrder(stdin), __enumOrder(stdout), __enumOrder(stderr));
  if child.failure == 0 then child.failure = process_spawn(arguments, environment, executable, styles, child.handle);

  var result: subprocess(locking);
  result._child = child;
  if child.failure != 0 then return result;
  result.pid = process_id(child.handle);
  result.running = true;
  const input = pipeOf(child.handle, 0), output = pipeOf(child.handle, 1), errors = pipeOf(child.handle, 2);
  if input.isOpen() then result._input = try! input.writer(locking);
  if output.isOpen() then result._output = try! output.reader(locking);
  if errors.isOpen() then result._errors = try! errors.reader(locking);
  return result;
}

/* Has a shell run `command`. Never build a command from text that cannot be trusted. */
proc spawnshell(command: string, env: [] string = noWords(), stdin: pipeStyle = pipeStyle.forward,
                stdout: pipeStyle = pipeStyle.forward, stderr: pipeStyle = pipeStyle.forward,
                executable: string = "/bin/sh", shellarg: string = "-c", param locking: bool = true) {
  if shellarg.isEmpty() then return spawn([executable, command], env, executable, stdin, stdout, stderr, locking);
  return spawn([executable, shellarg, command], env, executable, stdin, stdout, stderr, locking);
}

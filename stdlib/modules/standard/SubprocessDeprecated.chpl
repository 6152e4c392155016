/* Part of `Subprocess`: its older spellings. */

private use Subprocess;

@deprecated("FORWARD is deprecated: use pipeStyle.forward")
param FORWARD = pipeStyle.forward;

@deprecated("CLOSE is deprecated: use pipeStyle.close")
param CLOSE = pipeStyle.close;

@deprecated("PIPE is deprecated: use pipeStyle.pipe")
param PIPE = pipeStyle.pipe;

@deprecated("STDOUT is deprecated: use pipeStyle.stdout")
param STDOUT = pipeStyle.stdout;

@deprecated("BUFFERED_PIPE is deprecated: use pipeStyle.bufferAll")
param BUFFERED_PIPE = pipeStyle.bufferAll;

@deprecated("exit_status is deprecated: use exitCode")
proc const subprocess.exit_status: int do return this.exitCode;

@deprecated("send_signal is deprecated: use sendPosixSignal")
proc const subprocess.send_signal(signal: int): void throws do this.sendPosixSignal(signal);

//! The natives of `Subprocess`. Each that can fail gives 0 or an `errno`.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use chplvm_runtime::{Context, Native, native};
use parking_lot::Mutex;

use super::file::{Backing, File};
use super::pipe::Pipe;
use super::{Streams, check};
use crate::abi::{Ptr, Text};
use crate::held::{Held, hold, release, retain};
use crate::system::{os_string, status};

type Handle = Held<Process>;

pub const NATIVES: &[Native] = &[
    native!(Any, process_spawn),
    native!(Any, process_pipe),
    native!(Any, process_exchange),
    native!(Any, process_wait),
    native!(Any, process_signal),
    native!(Any, "process_id" = |process: Handle| i64::from(process.id)),
    native!(Buffers, "process_retain" = retain::<Process>),
    native!(Buffers, "process_release" = |process: Handle| drop(release(process))),
];

// The constants of Chapel's `pipeStyle`, after `forward`.
const CLOSE: i64 = 1;
const PIPE: i64 = 2;
const TO_OUTPUT: i64 = 3;
const BUFFER_ALL: i64 = 4;

struct Process {
    id: u32,
    child: Mutex<Child>,
    /// For the child's input, output and error.
    pipes: [Option<Arc<Pipe>>; 3],
}

/// Splits text in which each word is followed by a zero byte.
fn words(text: &OsStr) -> impl Iterator<Item = &[u8]> {
    text.as_bytes().split_inclusive(|&byte| byte == 0).map(|word| &word[..word.len() - 1])
}

fn command(arguments: &OsStr, environment: &OsStr, executable: OsString) -> io::Result<Command> {
    let mut arguments = words(arguments).map(OsStr::from_bytes);
    let name = arguments.next().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = Command::new(if executable.is_empty() { name } else { &executable });
    command.arg0(name).args(arguments);
    if !environment.is_empty() {
        command.env_clear();
    }
    for setting in words(environment) {
        let equals = memchr::memchr(b'=', setting).ok_or(io::ErrorKind::InvalidInput)?;
        command.env(OsStr::from_bytes(&setting[..equals]), OsStr::from_bytes(&setting[equals + 1..]));
    }
    Ok(command)
}

fn spawn(mut command: Command, styles: [i64; 3]) -> io::Result<Process> {
    let mut pipes = [None, None, None];
    let mut ends: [Option<OwnedFd>; 3] = [None, None, None];
    for (stream, style) in styles.into_iter().enumerate() {
        if style == PIPE || style == BUFFER_ALL {
            let (reader, writer) = io::pipe()?;
            let (ours, theirs): (OwnedFd, OwnedFd) =
                if stream == 0 { (writer.into(), reader.into()) } else { (reader.into(), writer.into()) };
            pipes[stream] = Some(Arc::new(Pipe::new(ours, style == BUFFER_ALL)));
            ends[stream] = Some(theirs);
        } else if style == CLOSE {
            ends[stream] = Some(std::fs::File::options().read(true).write(true).open("/dev/null")?.into());
        } else if style == TO_OUTPUT && stream == 2 {
            let inherited = io::stdout();
            ends[2] = Some(ends[1].as_ref().map_or(inherited.as_fd(), AsFd::as_fd).try_clone_to_owned()?);
        }
    }
    let [input, output, error] = ends.map(|end| end.map_or_else(Stdio::inherit, Stdio::from));
    let child = command.stdin(input).stdout(output).stderr(error).spawn()?;
    Ok(Process { id: child.id(), child: child.into(), pipes })
}

/// What the program has printed must come before what a child prints.
fn flush_console(cx: &Context) {
    check(cx, cx.host_state::<Streams>().console.flush());
}

fn process_spawn(
    cx: &Context,
    arguments: Ptr<Text>,
    environment: Ptr<Text>,
    executable: Ptr<Text>,
    styles: Ptr<[i64; 3]>,
    result: Ptr<Handle>,
) -> i64 {
    flush_console(cx);
    let command = command(&os_string(&arguments), &os_string(&environment), os_string(&executable));
    let process = command.and_then(|command| spawn(command, *styles));
    status(process.map(|process| result.set(hold(Arc::new(process)))))
}

/// A file for one of the child's streams, or null if that is not a pipe.
fn process_pipe(process: Handle, stream: i64) -> Held<File> {
    let file = process.pipes[stream as usize].clone().map(|pipe| Arc::new(File::new(Backing::Pipe(pipe))));
    file.map_or(Held::NULL, hold)
}

/// Sends the child the rest of its input, and meanwhile gathers its output if `gather`.
fn process_exchange(cx: &Context, process: Handle, gather: bool) -> i64 {
    flush_console(cx);
    let [input, outputs @ ..] = &process.pipes;
    let exchange = || {
        std::thread::scope(|scope| {
            let outputs = outputs.iter().flatten().filter(|_| gather);
            let readers: Vec<_> = outputs.map(|pipe| scope.spawn(|| pipe.drain())).collect();
            input.as_ref().map_or(Ok(()), |pipe| pipe.deliver())?;
            readers.into_iter().try_for_each(|reader| reader.join().expect("reading does not panic"))
        })
    };
    status(cx.blocking(exchange))
}

/// Sets `code` to the child's exit status, or to minus its signal, once it has ended.
fn process_wait(cx: &Context, process: Handle, block: bool, running: Ptr<bool>, code: Ptr<i64>) -> i64 {
    if block {
        // The child is not reaped here, so other tasks may still poll and signal it meanwhile.
        // SAFETY: zeros are a valid `siginfo_t`, which the call may overwrite.
        let wait = || unsafe {
            libc::waitid(libc::P_PID, process.id, &mut std::mem::zeroed(), libc::WEXITED | libc::WNOWAIT)
        };
        cx.blocking(wait);
    }
    let mut child = process.child.lock();
    let ended = if block { child.wait().map(Some) } else { child.try_wait() };
    status(ended.map(|ended| {
        running.set(ended.is_none());
        code.set(ended.and_then(|ended| ended.code().or(ended.signal().map(|it| -it))).unwrap_or(0).into());
    }))
}

fn process_signal(process: Handle, signal: i64) -> i64 {
    // Once a child is reaped, its number may belong to another process.
    let mut child = process.child.lock();
    if !matches!(child.try_wait(), Ok(None)) {
        return 0;
    }
    // SAFETY: the system checks both numbers.
    let failed = unsafe { libc::kill(process.id as libc::pid_t, signal.try_into().unwrap_or(-1)) } != 0;
    status(if failed { Err(io::Error::last_os_error()) } else { Ok(()) })
}

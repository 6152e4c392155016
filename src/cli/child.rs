//! Runs a program in a process of its own, and measures it.

use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{mem, thread};

/// A program that prints more than this is taken to be in an endless loop.
const MAX_OUTPUT: u64 = 256 << 20;
/// How long to wait for output from processes that the program has left behind.
const LINGER: Duration = Duration::from_secs(2);

pub struct Finished {
    pub status: ExitStatus,
    /// Both streams, interleaved.
    pub output: Vec<u8>,
    pub time: Duration,
    pub peak_bytes: u64,
}

/// The error is a phrase that follows the program's name.
pub fn run(mut command: Command, limit: Duration) -> Result<Finished, String> {
    let cannot_start = |error: io::Error| format!("could not start: {error}");
    let (reader, writer) = io::pipe().map_err(cannot_start)?;
    command.stdout(writer.try_clone().map_err(cannot_start)?).stderr(writer);
    let (output_sender, output) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = output_sender.send(reader.take(MAX_OUTPUT + 1).read_to_end(&mut bytes).map(|_| bytes));
    });

    let start = Instant::now();
    let mut child = command.spawn().map_err(cannot_start)?;
    drop(command);
    let id = child.id();
    let (end_sender, end) = mpsc::channel();
    thread::spawn(move || {
        await_end(id);
        let _ = end_sender.send(start.elapsed());
    });
    let time = end.recv_timeout(limit);
    if time == Err(RecvTimeoutError::Timeout) {
        let _ = child.kill();
    }
    let (status, peak_bytes) = reap(id).map_err(|error| format!("could not be waited for: {error}"))?;
    let time = time.map_err(|_| format!("did not end within {} s", limit.as_secs_f64()))?;
    let output =
        output.recv_timeout(LINGER).map_err(|_| "left a process behind that holds its output".to_owned())?;
    let output = output.map_err(|error| format!("could not be read from: {error}"))?;
    if output.len() as u64 > MAX_OUTPUT {
        return Err(format!("printed more than {} MiB", MAX_OUTPUT >> 20));
    }
    Ok(Finished { status, output, time, peak_bytes })
}

/// Leaves the process to be reaped, so that its number cannot pass to another while it may still be killed.
fn await_end(id: u32) {
    // SAFETY: zeros are a valid `siginfo_t`, and it is valid to write.
    let _ =
        retry(|| unsafe { libc::waitid(libc::P_PID, id, &mut mem::zeroed(), libc::WEXITED | libc::WNOWAIT) });
}

/// Gives the status and the peak resident size in bytes.
fn reap(id: u32) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: zeros are a valid `rusage`.
    let mut usage: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both results are valid to write.
    retry(|| unsafe { libc::wait4(id as libc::pid_t, &mut status, 0, &mut usage) })?;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * unit))
}

fn retry(mut call: impl FnMut() -> libc::c_int) -> io::Result<()> {
    while call() == -1 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(())
}

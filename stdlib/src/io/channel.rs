//! A stream that tasks share, and the natives common to readers and writers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use chplvm_runtime::locales::Home;
use chplvm_runtime::{Context, Native, Word, native};
use parking_lot::Mutex;

use super::file::File;
use super::stream::{Fault, Outcome, Stream};
use super::{BUFFER_SIZE, Streams, end_if_pipe_closed, error_text};
use crate::abi::{Ptr, Text};
use crate::format;
use crate::held::{Held, hold, release, retain, share};

/// Null for a reader or writer that was never opened.
pub type Handle = Held<Channel>;

pub const NATIVES: &[Native] = &[
    native!(Any, channel_open),
    native!(Buffers, "channel_retain" = retain::<Channel>),
    native!(Buffers, channel_release),
    native!(Any, channel_try_lock),
    native!(Any, channel_unlock),
    native!(Any, channel_describe),
    native!(Any, channel_write).at(Home::Handle(1)),
    native!(Any, channel_write_bytes),
    native!(Any, channel_write_bits),
    native!(Any, "channel_flush" = |cx: &Context, channel: Handle| run(cx, channel, Stream::flush)),
    native!(Any, channel_close),
    native!(
        Any,
        "channel_is_closed" = |channel: Handle| inspect(channel, |stream| stream.closed).unwrap_or(true)
    ),
    native!(Any, "channel_offset" = |channel: Handle| inspect(channel, Stream::offset).unwrap_or(0)),
    native!(Any, channel_file),
    native!(Any, channel_mark),
    native!(
        Any,
        "channel_unmark" =
            |cx: &Context, channel: Handle, revert: bool| run(cx, channel, |s| s.unmark(revert))
    ),
    native!(Any, channel_seek),
    native!(Any, channel_advance),
];

/// With fewer bytes than this in hand, reading from a pipe or a terminal is likely to wait.
const LOW_WATER: usize = 64;

const INVALID: Fault = Fault::System(libc::EBADF, "");

pub struct Channel {
    /// Locked for one native call at a time, and so never while its task is suspended.
    stream: Mutex<Stream>,
    /// The task that holds Chapel's lock on the channel, or 0, and how many times it took it.
    holder: AtomicUsize,
    depth: AtomicUsize,
}

impl Channel {
    /// Closes the stream, and describes the failure if its last text could not be written.
    pub fn finish(&self) -> Result<(), String> {
        // A halt may have left a task inside a native.
        let Some(mut stream) = self.stream.try_lock_for(Duration::from_secs(5)) else { return Ok(()) };
        match stream.close() {
            Err(Fault::System(code, _)) if !(code == libc::EPIPE && stream.file.is_console()) => {
                Err(format!("{} (in fileWriter.close{})", error_text(code), place(&stream)))
            }
            _ => Ok(()),
        }
    }
}

fn place(stream: &Stream) -> String {
    let path = stream.file.path.as_deref().unwrap_or("unknown".as_ref());
    format!(" with path \"{}\" offset {}", path.display(), stream.offset())
}

fn inspect<T>(channel: Handle, look: impl FnOnce(&Stream) -> T) -> Option<T> {
    (!channel.is_null()).then(|| look(&channel.stream.lock()))
}

/// Runs `operation` on an open channel, and gives its status.
#[inline]
pub fn run(cx: &Context, channel: Handle, operation: impl FnOnce(&mut Stream) -> Outcome) -> i64 {
    run_writing(cx, channel, BUFFER_SIZE, operation)
}

/// Whether an operation is likely to wait for another process, given at most `size` bytes to write.
#[inline]
fn may_wait(stream: &Stream, size: usize) -> bool {
    let needs_file = match stream.writing {
        true => stream.file.wants_buffering() && stream.unsent() + size > BUFFER_SIZE,
        false => stream.ahead().len() < LOW_WATER,
    };
    needs_file && !stream.file.has_positions()
}

#[inline]
fn run_writing(
    cx: &Context,
    channel: Handle,
    size: usize,
    operation: impl FnOnce(&mut Stream) -> Outcome,
) -> i64 {
    if channel.is_null() {
        return INVALID.status();
    }
    let mut stream = channel.stream.lock();
    let outcome = if stream.closed {
        Err(INVALID)
    } else if may_wait(&stream, size) {
        cx.blocking(|| operation(&mut stream))
    } else {
        operation(&mut stream)
    };
    let Err(fault) = outcome else { return 0 };
    stream.fault = Some(stream.explain(fault));
    let is_console = stream.file.is_console();
    drop(stream);
    if is_console {
        end_if_pipe_closed(cx, fault);
    }
    fault.status()
}

fn region(start: i64, end: i64) -> Outcome<std::ops::Range<u64>> {
    let start =
        u64::try_from(start).map_err(|_| Fault::System(libc::EINVAL, "the region starts before 0"))?;
    Ok(start..end.max(0) as u64)
}

fn channel_open(
    cx: &Context,
    file: Held<File>,
    writing: bool,
    start: i64,
    end: i64,
    result: Ptr<Handle>,
    detail: Ptr<Text>,
) -> i64 {
    match region(start, end).and_then(|region| Stream::new(share(file), writing, region)) {
        Ok(stream) => {
            let channel = Arc::new(Channel { stream: stream.into(), holder: 0.into(), depth: 0.into() });
            if writing {
                cx.host_state::<Streams>().watch(&channel);
            }
            result.set(hold(channel));
            0
        }
        Err(fault) => {
            detail.set(fault.detail().into());
            fault.status()
        }
    }
}

/// A writer that goes out of scope cannot throw, so losing its text ends the program.
fn channel_release(cx: &Context, channel: Handle) {
    if let Some(Err(message)) = release(channel).map(|channel| channel.finish()) {
        cx.halt_plain(format!("error: {message}"));
    }
}

fn channel_close(cx: &Context, channel: Handle) -> i64 {
    if inspect(channel, |stream| stream.closed) == Some(true) {
        return 0;
    }
    run(cx, channel, |stream| stream.close().and_then(|()| stream.flush()))
}

/// The task that holds the lock may take it again.
fn channel_try_lock(cx: &Context, channel: Handle) -> bool {
    if channel.is_null() {
        return true;
    }
    let (task, holder) = (cx.stack_number(), channel.holder.load(Ordering::Relaxed));
    if holder != task {
        let is_free = holder == 0 || cx.is_abandoned(holder);
        if !is_free
            || channel.holder.compare_exchange(holder, task, Ordering::Acquire, Ordering::Relaxed).is_err()
        {
            return false;
        }
        channel.depth.store(0, Ordering::Relaxed);
    }
    channel.depth.store(channel.depth.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
    true
}

fn channel_unlock(channel: Handle) {
    if channel.is_null() {
        return;
    }
    let depth = channel.depth.load(Ordering::Relaxed).saturating_sub(1);
    channel.depth.store(depth, Ordering::Relaxed);
    if depth == 0 {
        channel.holder.store(0, Ordering::Release);
    }
}

/// Gives what is known of the last fault, and the channel's path and offset as a phrase.
fn channel_describe(channel: Handle, detail: Ptr<Text>, phrase: Ptr<Text>) {
    inspect(channel, |stream| {
        detail.set(stream.fault.map_or("", Fault::detail).into());
        phrase.set(place(stream).as_str().into());
    });
}

fn channel_file(channel: Handle) -> Held<File> {
    inspect(channel, |stream| hold(stream.file.clone())).unwrap_or(Held::NULL)
}

/// Writes the sink's text, and empties the sink.
fn channel_write(cx: &Context, channel: Handle, mut sink: format::Handle) -> i64 {
    if sink.text.is_empty() {
        return 0;
    }
    let status = match channel.remote_owner() {
        Some(owner) => {
            format::send_bytes(owner, "channel_write_bytes", Some(channel.to_bits()), &sink.text) as i64
        }
        None => write(cx, channel, &sink.text),
    };
    sink.text.clear();
    status
}

fn channel_write_bytes(cx: &Context, channel: Handle, text: Ptr<u8>, size: i64) -> i64 {
    write(cx, channel, text.bytes(size))
}

#[inline]
fn write(cx: &Context, channel: Handle, text: &[u8]) -> i64 {
    run_writing(cx, channel, text.len(), |stream| stream.write(text))
}

fn channel_write_bits(cx: &Context, channel: Handle, value: u64, count: i64) -> i64 {
    run(cx, channel, |stream| stream.write_bits(value, bit_count(count)?))
}

pub fn bit_count(count: i64) -> Outcome<u32> {
    let count = u32::try_from(count).ok().filter(|&count| count <= 64);
    count.ok_or(Fault::System(libc::EINVAL, "the number of bits must be from 0 to 64"))
}

fn channel_mark(cx: &Context, channel: Handle) -> i64 {
    run(cx, channel, |stream| {
        stream.mark();
        Ok(())
    })
}

fn channel_seek(cx: &Context, channel: Handle, start: i64, end: i64) -> i64 {
    run(cx, channel, |stream| stream.seek(region(start, end)?))
}

fn channel_advance(cx: &Context, channel: Handle, size: i64) -> i64 {
    let size = u64::try_from(size).map_err(|_| Fault::System(libc::EINVAL, "cannot advance backwards"));
    run(cx, channel, |stream| stream.advance(size?))
}

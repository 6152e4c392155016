//! Files, channels and the standard streams.

pub mod channel;
mod console;
mod file;
mod matching;
pub mod opening;
mod pipe;
pub mod process;
pub mod reading;
mod scan;
mod stream;

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use chplvm_runtime::locales::Home;
use chplvm_runtime::{Context, HostState, Native, native};
use parking_lot::Mutex;

use self::channel::Channel;
use self::console::Console;
use self::stream::Fault;
use crate::abi::{Ptr, Text};
use crate::format;

pub const NATIVES: &[Native] = &[
    native!(Buffers, sink_print),
    native!(Buffers, console_print),
    native!(Buffers, console_error).at(Home::First),
    native!(Any, reorder_bytes),
    native!(Buffers, "console_flush" = |cx: &Context| check(cx, cx.host_state::<Streams>().console.flush()))
        .at(Home::First),
    native!(
        Any,
        "error_text" = |result: Ptr<Text>, code: i64| result.set(error_text(code as i32).as_str().into())
    ),
];

const BUFFER_SIZE: usize = 1 << 16;

/// What a shell reports for a program that a closed pipe ended.
const CLOSED_PIPE_STATUS: i32 = 128 + libc::SIGPIPE;

/// The standard streams of one run, which by default are the process's.
///
/// Give one to `Vm::set_host_state` to send a program's input and output elsewhere.
#[derive(Default)]
pub struct Streams {
    console: Arc<Console>,
    /// Writers that may still hold text when the program ends.
    writers: Mutex<Vec<Weak<Channel>>>,
    /// Whether text that was still held at the end could not be written.
    lost_output: AtomicBool,
}

impl Streams {
    pub fn new(
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        error: impl Write + Send + 'static,
    ) -> Streams {
        let console = Console::new(Box::new(input), Box::new(output), Box::new(error));
        Streams { console: Arc::new(console), writers: Mutex::default(), lost_output: false.into() }
    }

    /// The process's own streams stand in for any that are missing.
    pub fn redirected(
        input: Option<Box<dyn Read + Send>>,
        output: Option<Box<dyn Write + Send>>,
        error: Option<Box<dyn Write + Send>>,
    ) -> Streams {
        let console = Arc::new(Console::redirected(input, output, error));
        Streams { console, writers: Mutex::default(), lost_output: false.into() }
    }

    /// Writes what standard output still holds. The error is a sentence.
    #[inline]
    pub fn flush(&self) -> Result<(), String> {
        self.console.flush_pending().map_err(output_failure)
    }

    fn watch(&self, writer: &Arc<Channel>) {
        let mut writers = self.writers.lock();
        if writers.len() == writers.capacity() {
            writers.retain(|writer| writer.strong_count() > 0);
        }
        writers.push(Arc::downgrade(writer));
    }
}

impl HostState for Streams {
    fn at_exit(&self) {
        let writers = std::mem::take(&mut *self.writers.lock());
        let mut failures: Vec<_> =
            writers.iter().filter_map(|writer| writer.upgrade()?.finish().err()).collect();
        let flushed = self.console.flush_at_exit().err();
        failures
            .extend(flushed.filter(|error| error.kind() != io::ErrorKind::BrokenPipe).map(output_failure));
        self.lost_output.store(!failures.is_empty(), Ordering::Relaxed);
        for failure in failures {
            // If standard error fails as well, there is nowhere left to say so.
            _ = self.console.print_error(format!("error: {failure}\n").as_bytes());
        }
    }

    fn failed(&self) -> bool {
        self.lost_output.load(Ordering::Relaxed)
    }
}

/// The system's description of an `errno`.
fn error_text(code: i32) -> String {
    let text = io::Error::from_raw_os_error(code).to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

fn output_failure(error: io::Error) -> String {
    format!(
        "{} (while writing to standard output)",
        error.raw_os_error().map_or(error.to_string(), error_text)
    )
}

fn end_if_pipe_closed(cx: &Context, fault: Fault) {
    if let Fault::System(libc::EPIPE, _) = fault {
        cx.exit(CLOSED_PIPE_STATUS);
    }
}

/// `writeln` cannot throw, so its failure ends the program.
#[inline]
fn check(cx: &Context, result: io::Result<()>) {
    match result {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => cx.exit(CLOSED_PIPE_STATUS),
        Err(error) => cx.halt_plain(format!("error: {}", output_failure(error))),
    }
}

/// Prints the sink's text, and closes the sink.
fn sink_print(cx: &Context, sink: format::Handle, newline: bool) {
    let printed = format::close(sink, |text| {
        text.extend(newline.then_some(b'\n'));
        if cx.here() == 0 {
            return cx.host_state::<Streams>().console.print(text);
        }
        format::send_bytes(0, "console_print", None, text);
        Ok(())
    });
    check(cx, printed);
}

fn console_print(cx: &Context, text: Ptr<u8>, size: i64) {
    check(cx, cx.host_state::<Streams>().console.print(text.bytes(size)));
}

fn console_error(cx: &Context, text: Ptr<Text>) {
    check(cx, cx.host_state::<Streams>().console.print_error(text.bytes()));
}

/// Converts a number between this machine's byte order and the one asked for.
fn reorder_bytes(mut start: Ptr<u8>, size: i64, big_endian: bool) {
    if big_endian != cfg!(target_endian = "big") {
        start.elements_mut(size).reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_fails_if_its_last_output_does_not_fit() {
        for (text, fails) in [("four", false), ("seven..", true)] {
            let streams = Streams::new(io::empty(), io::Cursor::new([0; 4]), io::sink());
            streams.console.print(text.as_bytes()).unwrap();
            streams.at_exit();
            assert_eq!(streams.failed(), fails, "{text}");
        }
    }
}

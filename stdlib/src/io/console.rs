//! Standard input, output and error.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, RawFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;

use super::{BUFFER_SIZE, Streams};

unsafe extern "C" {
    #[cfg_attr(target_vendor = "apple", link_name = "__stdoutp")]
    static stdout: *mut libc::FILE;
}

static SHARES_WITH_C: AtomicBool = AtomicBool::new(false);

impl Streams {
    /// From now on the process's standard output goes through C's `stdout`, a line at a time. That keeps
    /// it in order with what C code and its child processes print.
    pub fn share_output_with_c() {
        if !SHARES_WITH_C.swap(true, Ordering::Relaxed) {
            // SAFETY: the stream is open, and keeps a buffer of its own.
            unsafe { libc::setvbuf(stdout, std::ptr::null_mut(), libc::_IOLBF, 0) };
        }
    }
}

/// The process's standard output.
struct StandardOutput(Descriptor);

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !SHARES_WITH_C.load(Ordering::Relaxed) {
            return self.0.0.write(bytes);
        }
        // SAFETY: the stream is open, and the slice is as long as it is said to be.
        let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), stdout) };
        if written == bytes.len() { Ok(written) } else { Err(io::Error::last_os_error()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the stream is open.
        let has_failed = SHARES_WITH_C.load(Ordering::Relaxed) && unsafe { libc::fflush(stdout) } != 0;
        if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

/// One of the process's own descriptors, without the buffering of Rust's handles.
struct Descriptor(ManuallyDrop<File>);

impl Descriptor {
    fn new(descriptor: RawFd) -> Descriptor {
        // SAFETY: the standard descriptors are open for the life of the process, and this never closes them.
        Descriptor(ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) }))
    }
}

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Output {
    pending: Vec<u8>,
    target: Box<dyn Write + Send>,
}

impl Output {
    /// Writes what is pending and then `more`. A failure is reported once, so the text is dropped.
    fn send(&mut self, more: &[u8]) -> io::Result<()> {
        let result = self.target.write_all(&self.pending).and_then(|()| self.target.write_all(more));
        self.pending.clear();
        result.and_then(|()| self.target.flush())
    }
}

pub struct Console {
    input: Mutex<Box<dyn Read + Send>>,
    output: Mutex<Output>,
    error: Mutex<Box<dyn Write + Send>>,
    flushes_lines: bool,
    /// Since the last `flush_pending`.
    has_printed: AtomicBool,
    /// Whether these are the streams of the process, rather than an embedder's.
    pub is_inherited: bool,
}

impl Default for Console {
    fn default() -> Console {
        let [input, output, error] = [0, 1, 2].map(Descriptor::new).map(Box::new);
        Console {
            flushes_lines: output.0.is_terminal(),
            is_inherited: true,
            ..Console::new(input, Box::new(StandardOutput(*output)), error)
        }
    }
}

impl Console {
    /// The process's own streams stand in for any that are missing. An embedder's output gets each line.
    pub fn redirected(
        input: Option<Box<dyn Read + Send>>,
        output: Option<Box<dyn Write + Send>>,
        error: Option<Box<dyn Write + Send>>,
    ) -> Console {
        let own = Console::default();
        Console {
            flushes_lines: output.is_some() || own.flushes_lines,
            is_inherited: input.is_none() && output.is_none() && error.is_none(),
            ..Console::new(
                input.unwrap_or(own.input.into_inner()),
                output.unwrap_or(own.output.into_inner().target),
                error.unwrap_or(own.error.into_inner()),
            )
        }
    }

    pub fn new(
        input: Box<dyn Read + Send>,
        output: Box<dyn Write + Send>,
        error: Box<dyn Write + Send>,
    ) -> Console {
        let output = Output { pending: Vec::new(), target: output };
        Console {
            input: input.into(),
            output: output.into(),
            error: error.into(),
            flushes_lines: false,
            has_printed: false.into(),
            is_inherited: false,
        }
    }

    #[inline]
    pub fn print(&self, text: &[u8]) -> io::Result<()> {
        let mut output = self.output.lock();
        self.has_printed.store(true, Ordering::Relaxed);
        if self.is_inherited && SHARES_WITH_C.load(Ordering::Relaxed) && output.pending.is_empty() {
            return output.target.write_all(text);
        }
        if output.pending.len() + text.len() > BUFFER_SIZE || (self.flushes_lines && text.contains(&b'\n')) {
            return output.send(text);
        }
        output.pending.extend_from_slice(text);
        Ok(())
    }

    pub fn flush(&self) -> io::Result<()> {
        self.output.lock().send(&[])
    }

    /// Like `flush`, but takes no lock if there is nothing to do. No task may be running.
    #[inline]
    pub fn flush_pending(&self) -> io::Result<()> {
        if !self.has_printed.load(Ordering::Relaxed) && !SHARES_WITH_C.load(Ordering::Relaxed) {
            return Ok(());
        }
        self.has_printed.store(false, Ordering::Relaxed);
        let mut output = self.output.lock();
        if output.pending.is_empty() && !SHARES_WITH_C.load(Ordering::Relaxed) {
            Ok(())
        } else {
            output.send(&[])
        }
    }

    /// Like `flush`, but does not wait for ever on a task that a halt left inside `print`.
    pub fn flush_at_exit(&self) -> io::Result<()> {
        self.output.try_lock_for(Duration::from_secs(5)).map_or(Ok(()), |mut output| output.send(&[]))
    }

    /// Standard output goes first, so that the two stay in order when they share a destination.
    pub fn print_error(&self, text: &[u8]) -> io::Result<()> {
        let flushed = self.flush();
        self.error.lock().write_all(text).and(flushed)
    }

    /// Standard output goes first, so that a prompt is seen.
    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.flush()?;
        self.input.lock().read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[derive(Clone, Default)]
    struct Capture(Arc<Mutex<Vec<u8>>>);

    impl Write for Capture {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.lock().write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn output_waits_until_an_error_or_a_read() {
        let seen = Capture::default();
        let console = Console::new(Box::new(io::empty()), Box::new(seen.clone()), Box::new(seen.clone()));
        console.print(b"one\n").unwrap();
        assert_eq!(*seen.0.lock(), b"");
        console.print_error(b"two\n").unwrap();
        console.print(b"three? ").unwrap();
        assert_eq!(console.read(&mut [0]).unwrap(), 0);
        assert_eq!(*seen.0.lock(), b"one\ntwo\nthree? ");
    }

    #[test]
    fn a_terminal_sees_each_line() {
        let seen = Capture::default();
        let console = Console::new(Box::new(io::empty()), Box::new(seen.clone()), Box::new(io::sink()));
        let console = Console { flushes_lines: true, ..console };
        console.print(b"a").unwrap();
        console.print(b"b\n").unwrap();
        assert_eq!(*seen.0.lock(), b"ab\n");
    }
}

//! This program's end of a pipe to or from a child process.

use std::collections::VecDeque;
use std::fs;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;

use parking_lot::Mutex;

pub struct Pipe {
    /// Nothing once it is closed.
    end: Mutex<Option<fs::File>>,
    /// What the child wrote before the program asked for it, or what it has yet to be sent.
    held: Mutex<VecDeque<u8>>,
    /// Whether what is written waits for [`Pipe::deliver`].
    deferred: bool,
}

impl Pipe {
    pub fn new(end: impl Into<OwnedFd>, deferred: bool) -> Pipe {
        Pipe { end: Mutex::new(Some(end.into().into())), held: Mutex::default(), deferred }
    }

    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut *self.end.lock() {
            Some(end) => end.read(buffer),
            None => self.held.lock().read(buffer),
        }
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        match &mut *self.end.lock() {
            Some(_) if self.deferred => self.held.lock().write_all(bytes),
            Some(end) => end.write_all(bytes),
            None => Err(io::Error::from_raw_os_error(libc::EPIPE)),
        }
    }

    /// Lets the child see the end of its input, unless that input is still to be delivered.
    pub fn finish_writing(&self) {
        if !self.deferred {
            self.end.lock().take();
        }
    }

    /// Sends what is held, and closes the pipe. A child need not read all of its input.
    pub fn deliver(&self) -> io::Result<()> {
        let Some(mut end) = self.end.lock().take() else { return Ok(()) };
        match end.write_all(std::mem::take(&mut *self.held.lock()).make_contiguous()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        }
    }

    /// Holds all that the child writes, so that it never waits for room in the pipe.
    pub fn drain(&self) -> io::Result<()> {
        let mut end = self.end.lock();
        end.take().map_or(Ok(()), |mut end| io::copy(&mut end, &mut *self.held.lock()).map(drop))
    }
}

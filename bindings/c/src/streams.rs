//! Chapel's standard streams, as the host's callbacks or as C's own streams.

use std::ffi::{c_char, c_void};
use std::io::{self, Read, Write};

use crate::options::{Reader, Writer};

// Going through C's buffers keeps the host's `printf` and Chapel's `writeln` in order.
unsafe extern "C" {
    #[cfg_attr(target_vendor = "apple", link_name = "__stdinp")]
    static mut stdin: *mut libc::FILE;
    #[cfg_attr(target_vendor = "apple", link_name = "__stdoutp")]
    static mut stdout: *mut libc::FILE;
    #[cfg_attr(target_vendor = "apple", link_name = "__stderrp")]
    static mut stderr: *mut libc::FILE;
}

/// The host's pointer for its callbacks.
#[derive(Clone, Copy)]
pub struct Context(pub *mut c_void);

// SAFETY: the header says that callbacks run on any thread.
unsafe impl Send for Context {}
// SAFETY: the header says that procedures run on several threads at once.
unsafe impl Sync for Context {}

pub struct Output {
    pub writer: Writer,
    pub context: Context,
    pub is_for_errors: bool,
}

impl Output {
    fn file(&self) -> *mut libc::FILE {
        // SAFETY: C sets these before `main`.
        unsafe { if self.is_for_errors { stderr } else { stdout } }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (data, length) = (bytes.as_ptr().cast::<c_char>(), bytes.len());
        // SAFETY: the pointer and length are those of a slice, and the host vouches for its callback.
        let succeeded = unsafe {
            match self.writer {
                Some(writer) => writer(self.context.0, data, length),
                None => libc::fwrite(data.cast(), 1, length, self.file()) == length,
            }
        };
        if succeeded { Ok(length) } else { Err(io::Error::other("the host could not write the output")) }
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the file is one of C's own.
        let has_failed = self.writer.is_none() && unsafe { libc::fflush(self.file()) } != 0;
        if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

pub struct Input {
    pub reader: Reader,
    pub context: Context,
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(reader) = self.reader else { return read_line(buffer) };
        // SAFETY: the pointer and length are those of a slice, and the host vouches for its callback.
        let count = unsafe { reader(self.context.0, buffer.as_mut_ptr().cast(), buffer.len()) };
        let count = usize::try_from(count).ok().filter(|&count| count <= buffer.len());
        count.ok_or_else(|| io::Error::other("the host could not read the input"))
    }
}

/// Takes no more than a line, which leaves the rest to the host and does not wait for a terminal.
fn read_line(buffer: &mut [u8]) -> io::Result<usize> {
    for (count, slot) in buffer.iter_mut().enumerate() {
        // SAFETY: C sets `stdin` before `main`.
        match unsafe { (libc::fgetc(stdin), libc::ferror(stdin)) } {
            (libc::EOF, error) if error != 0 && count == 0 => return Err(io::Error::last_os_error()),
            (libc::EOF, _) => return Ok(count),
            (byte, _) => *slot = byte as u8,
        }
        if *slot == b'\n' {
            return Ok(count + 1);
        }
    }
    Ok(buffer.len())
}

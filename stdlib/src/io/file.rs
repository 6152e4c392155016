//! What a channel reads from or writes to.

use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use parking_lot::Mutex;

use super::console::Console;
use super::pipe::Pipe;

/// In the order of Chapel's `ioMode`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mode {
    Read,
    CreateWrite,
    ReadWrite,
    CreateWriteRead,
    Append,
}

pub enum Backing {
    /// A regular file, in which each channel has a position of its own.
    Disk(fs::File),
    /// A pipe or a device, which has no positions.
    Device(fs::File),
    Pipe(Arc<Pipe>),
    Memory(Mutex<Vec<u8>>),
    Input(Arc<Console>),
    Output(Arc<Console>),
    Error(Arc<Console>),
}

pub struct File {
    backing: Backing,
    /// As the program gave it.
    pub path: Option<PathBuf>,
    /// Found when the file was opened, since the working directory may change.
    pub absolute_path: Option<PathBuf>,
    pub readable: bool,
    pub writable: bool,
    /// Channels that were made earlier keep working.
    pub closed: AtomicBool,
}

impl File {
    pub fn new(backing: Backing) -> File {
        let readable = !matches!(backing, Backing::Output(_) | Backing::Error(_));
        let writable = !matches!(backing, Backing::Input(_));
        File { backing, path: None, absolute_path: None, readable, writable, closed: false.into() }
    }

    pub fn open(path: &Path, mode: Mode) -> io::Result<File> {
        let readable = matches!(mode, Mode::Read | Mode::ReadWrite | Mode::CreateWriteRead);
        let writable = mode != Mode::Read;
        let file = OpenOptions::new()
            .read(readable)
            .write(writable)
            .append(mode == Mode::Append)
            .create(!matches!(mode, Mode::Read | Mode::ReadWrite))
            .truncate(matches!(mode, Mode::CreateWrite | Mode::CreateWriteRead))
            .open(path)?;
        let backing = match file.metadata()?.file_type() {
            kind if kind.is_dir() => return Err(io::Error::from_raw_os_error(libc::EISDIR)),
            kind if kind.is_file() => Backing::Disk(file),
            _ => Backing::Device(file),
        };
        Ok(File { readable, writable, ..File::new(backing).named(path) })
    }

    pub fn named(self, path: &Path) -> File {
        File { path: Some(path.into()), absolute_path: std::path::absolute(path).ok(), ..self }
    }

    pub fn has_positions(&self) -> bool {
        matches!(self.backing, Backing::Disk(_) | Backing::Memory(_))
    }

    /// Whether a writer should gather text. The console has its own buffer, and memory needs none.
    pub fn wants_buffering(&self) -> bool {
        matches!(self.backing, Backing::Disk(_) | Backing::Device(_) | Backing::Pipe(_))
    }

    pub fn is_console(&self) -> bool {
        matches!(self.backing, Backing::Input(_) | Backing::Output(_) | Backing::Error(_))
    }

    pub fn metadata(&self) -> io::Result<fs::Metadata> {
        match &self.backing {
            Backing::Disk(file) | Backing::Device(file) => file.metadata(),
            _ => Err(io::Error::from_raw_os_error(libc::EBADF)),
        }
    }

    /// Tells whoever reads the other end of a pipe that no more is coming.
    pub fn finish_writing(&self) {
        if let Backing::Pipe(pipe) = &self.backing {
            pipe.finish_writing();
        }
    }

    pub fn size(&self) -> io::Result<u64> {
        match &self.backing {
            Backing::Disk(file) | Backing::Device(file) => Ok(file.metadata()?.len()),
            Backing::Memory(bytes) => Ok(bytes.lock().len() as u64),
            _ => Err(io::Error::from_raw_os_error(libc::ESPIPE)),
        }
    }

    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        loop {
            let result = match &self.backing {
                Backing::Disk(file) => file.read_at(buffer, offset),
                Backing::Device(file) => (&*file).read(buffer),
                Backing::Memory(bytes) => {
                    bytes.lock().get(offset as usize..).unwrap_or_default().read(buffer)
                }
                Backing::Pipe(pipe) => pipe.read(buffer),
                Backing::Input(console) => console.read(buffer),
                Backing::Output(_) | Backing::Error(_) => Err(io::Error::from_raw_os_error(libc::EBADF)),
            };
            if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                return result;
            }
        }
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        match &self.backing {
            Backing::Disk(file) => file.write_all_at(bytes, offset),
            Backing::Device(file) => (&*file).write_all(bytes),
            Backing::Memory(contents) => {
                let mut contents = contents.lock();
                let growth = (offset as usize + bytes.len()).saturating_sub(contents.len());
                contents.try_reserve(growth).map_err(|_| io::Error::from_raw_os_error(libc::ENOMEM))?;
                let mut cursor = io::Cursor::new(&mut *contents);
                cursor.set_position(offset);
                cursor.write_all(bytes)
            }
            Backing::Pipe(pipe) => pipe.write(bytes),
            Backing::Output(console) => console.print(bytes),
            Backing::Error(console) => console.print_error(bytes),
            Backing::Input(_) => Err(io::Error::from_raw_os_error(libc::EBADF)),
        }
    }

    /// Hands to the system whatever the console still holds.
    pub fn flush(&self) -> io::Result<()> {
        if let Backing::Output(console) = &self.backing { console.flush() } else { Ok(()) }
    }

    pub fn sync(&self) -> io::Result<()> {
        if let Backing::Disk(file) = &self.backing { file.sync_all() } else { self.flush() }
    }
}

//! The natives of `file`. Each that can fail gives 0 or an `errno`.

use std::io;
use std::os::fd::FromRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use chplvm_runtime::{Context, Native, native};

use super::Streams;
use super::file::{Backing, File, Mode};
use crate::abi::{Ptr, Text};
use crate::held::{Held, hold, release, retain};
use crate::system::paths::Status;
use crate::system::{os_string, status, text_of};

type Handle = Held<File>;

pub const NATIVES: &[Native] = &[
    native!(Any, file_open),
    native!(Any, file_open_descriptor),
    native!(Any, file_open_memory),
    native!(Any, file_open_temporary),
    native!(Buffers, "file_retain" = retain::<File>),
    native!(Buffers, "file_release" = |file: Handle| drop(release(file))),
    native!(Any, "file_close" = |file: Handle| file.closed.store(true, Ordering::Relaxed)),
    native!(Any, "file_is_closed" = |file: Handle| file.closed.load(Ordering::Relaxed)),
    native!(Any, file_status),
    native!(
        Any,
        "file_size" = |file: Handle, size: Ptr<u64>| status(file.size().map(|found| size.set(found)))
    ),
    native!(Any, "file_sync" = |file: Handle| status(file.sync())),
    native!(Any, file_path),
];

const STANDARD_PATHS: [&str; 3] = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

fn hand_over(file: io::Result<File>, result: Ptr<Handle>) -> i64 {
    status(file.map(|file| result.set(hold(Arc::new(file)))))
}

/// The standard streams go through the console, so that they stay in order with `writeln`.
fn standard_file(cx: &Context, descriptor: usize) -> File {
    let backing = [Backing::Input, Backing::Output, Backing::Error][descriptor];
    let console = &cx.host_state::<Streams>().console;
    // Errors name the file or the terminal behind the stream, where the system tells it.
    let behind = console.is_inherited.then(|| std::fs::read_link(format!("/proc/self/fd/{descriptor}")).ok());
    let path = behind.flatten().unwrap_or_else(|| STANDARD_PATHS[descriptor].into());
    let mut file = File::new(backing(console.clone()));
    let nearby = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    (file.path, file.absolute_path) = (nearby.or_else(|| Some(path.clone())), Some(path));
    file
}

fn file_open(cx: &Context, path: Ptr<Text>, mode: i64, result: Ptr<Handle>) -> i64 {
    let path = os_string(&path);
    let mode =
        [Mode::Read, Mode::CreateWrite, Mode::ReadWrite, Mode::CreateWriteRead, Mode::Append][mode as usize];
    let file = match STANDARD_PATHS.iter().position(|standard| path == *standard) {
        Some(descriptor) => Ok(standard_file(cx, descriptor)),
        None => cx.blocking(|| File::open(Path::new(&path), mode)),
    };
    hand_over(file, result)
}

/// The file has a duplicate of the descriptor, and closes the original at once if it is to `own` it.
fn file_open_descriptor(cx: &Context, descriptor: i64, own: bool, result: Ptr<Handle>) -> i64 {
    if let 0..=2 = descriptor {
        return hand_over(Ok(standard_file(cx, descriptor as usize)), result);
    }
    let descriptor = i32::try_from(descriptor).unwrap_or(-1);
    // SAFETY: the system checks the descriptor. A duplicate is new, so the file may own it.
    let file = unsafe {
        match libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            duplicate => Ok(std::fs::File::from_raw_fd(duplicate)),
        }
    };
    if own && file.is_ok() {
        // SAFETY: the program gave the descriptor away.
        unsafe { libc::close(descriptor) };
    }
    hand_over(file.map(|file| File::new(Backing::Device(file))), result)
}

fn file_open_memory(contents: Ptr<u8>, size: i64, result: Ptr<Handle>) {
    hand_over(Ok(File::new(Backing::Memory(contents.bytes(size).to_vec().into()))), result);
}

fn file_open_temporary(result: Ptr<Handle>) -> i64 {
    hand_over(tempfile::tempfile().map(|file| File::new(Backing::Disk(file))), result)
}

/// Says whether the file has a path.
fn file_path(file: Handle, absolute: bool, result: Ptr<Text>) -> bool {
    let path = if absolute { &file.absolute_path } else { &file.path };
    path.as_ref().map(|path| result.set(text_of(path.as_os_str().as_bytes()))).is_some()
}

fn file_status(file: Handle, result: Ptr<Status>) -> i64 {
    status(file.metadata().map(|metadata| result.set(metadata.into())))
}

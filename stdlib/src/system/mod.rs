//! Clocks, the environment, and what all calls to the operating system share.

pub mod c_heap;
pub mod calendar;
pub mod paths;

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::sync::LazyLock;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use chplvm_runtime::locales::has_other_processes;
use chplvm_runtime::{Native, native};

use crate::abi::{Ptr, Text};
use crate::text::unicode::{self, DecodePolicy};

pub const NATIVES: &[Native] = &[
    native!(Any, clock_monotonic),
    native!(Any, clock_unix),
    native!(Reads, host_name),
    native!(Any, environment_value),
    native!(Any, unsafe environment_pointer(name)),
    native!(Any, "process_own_id" = || i64::from(std::process::id())),
];

/// A Chapel string as the system takes it, with escaped bytes restored.
pub fn os_string(text: &Text) -> OsString {
    OsString::from_vec(unicode::unescape(text.bytes()))
}

/// Bytes from the system as a Chapel string, with what is not UTF-8 escaped.
pub fn text_of(bytes: &[u8]) -> Text {
    unicode::decode(bytes, DecodePolicy::Escape).unwrap_or_default().into()
}

pub fn error_code(error: &io::Error) -> i32 {
    error.raw_os_error().unwrap_or(if error.kind() == io::ErrorKind::InvalidInput {
        libc::EINVAL
    } else {
        libc::EIO
    })
}

/// 0, or an `errno`.
pub fn status(result: io::Result<()>) -> i64 {
    result.map_or_else(|error| error_code(&error).into(), |()| 0)
}

/// Says whether the variable is set.
fn environment_value(name: Ptr<Text>, result: Ptr<Text>) -> bool {
    std::env::var_os(os_string(&name)).map(|value| result.set(text_of(value.as_bytes()))).is_some()
}

/// # Safety
/// `name` ends in a zero.
unsafe fn environment_pointer(name: *const u8) -> *const u8 {
    // SAFETY: the caller promises the terminator.
    unsafe { libc::getenv(name.cast()) }.cast_const().cast()
}

/// Seconds since some fixed moment, which processes agree on as well as their hosts' clocks do.
fn clock_monotonic() -> f64 {
    static ORIGIN: LazyLock<(Instant, f64)> =
        LazyLock::new(|| (Instant::now(), if has_other_processes() { clock_unix() } else { 0.0 }));
    ORIGIN.0.elapsed().as_secs_f64() + ORIGIN.1
}

/// Seconds since the start of 1970.
fn clock_unix() -> f64 {
    match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    }
}

/// Zero-terminated text that is never freed.
fn host_name() -> *const u8 {
    static NAME: LazyLock<[u8; 256]> = LazyLock::new(|| {
        let mut name = [0; 256];
        // SAFETY: the size leaves the buffer's last byte zero. On failure the name stays empty.
        unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
        name
    });
    NAME.as_ptr()
}

//! Clocks, and the machine's name.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use chplvm_runtime::{Native, native};

pub const NATIVES: &[Native] =
    &[native!(Any, clock_monotonic), native!(Any, clock_unix), native!(Reads, host_name)];

/// Seconds since some fixed moment.
fn clock_monotonic() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64()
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

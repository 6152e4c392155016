//! The C library's heap, from which `CTypes` allocates so that either language may free a block.

use std::ffi::c_void;
use std::ptr;

use chplvm_runtime::{Context, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Allocates, c_allocate),
    native!(Buffers, unsafe c_reallocate(cx, block, count, size, location)),
    native!(Buffers, unsafe c_deallocate(block)),
];

/// At least one, as C may answer a request for none with null. An overflow asks for too many to get.
fn byte_count(count: u64, size: u64) -> usize {
    count.saturating_mul(size).max(1) as usize
}

fn or_halt(cx: &Context, block: *mut c_void, location: i64) -> *mut c_void {
    if block.is_null() {
        cx.halt_at(location, "out of memory: the system cannot meet this allocation");
    }
    block
}

/// `alignment` is 0, or a power of two that is at least a pointer's size.
fn c_allocate(
    cx: &Context,
    count: u64,
    size: u64,
    clear: bool,
    alignment: u64,
    location: i64,
) -> *mut c_void {
    let bytes = byte_count(count, size);
    let mut block = ptr::null_mut();
    // SAFETY: any size may be asked for, and only a block that was granted is cleared.
    unsafe {
        if alignment == 0 {
            block = if clear { libc::calloc(bytes, 1) } else { libc::malloc(bytes) };
        } else if libc::posix_memalign(&mut block, alignment as usize, bytes) == 0 && clear {
            block.write_bytes(0, bytes);
        }
    }
    or_halt(cx, block, location)
}

/// # Safety
/// `block` is null, or a live block of the C library's.
unsafe fn c_reallocate(
    cx: &Context,
    block: *mut c_void,
    count: u64,
    size: u64,
    location: i64,
) -> *mut c_void {
    // SAFETY: the caller's contract is the same.
    or_halt(cx, unsafe { libc::realloc(block, byte_count(count, size)) }, location)
}

/// # Safety
/// As for [`c_reallocate`].
unsafe fn c_deallocate(block: *mut c_void) {
    // SAFETY: the caller's contract is the same.
    unsafe { libc::free(block) }
}

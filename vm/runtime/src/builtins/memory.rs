//! Blocks of the heap, and copies within them.

use std::ffi::c_void;

use crate::{Context, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Allocates, mem_alloc),
    native!(Allocates, mem_alloc_zeroed),
    native!(Buffers, unsafe mem_realloc(cx, block, bytes, location)),
    native!(Buffers, unsafe mem_free(cx, block)),
    // These may be aimed at any variable, and not only at buffers.
    native!(Any, unsafe mem_copy(to, from, bytes)),
    native!(Any, unsafe mem_move(to, from, bytes)),
    native!(Any, unsafe mem_set(to, byte, bytes)),
    native!(Reads, unsafe mem_compare(a, b, bytes)),
    // Tells the JIT that an access has left its usual path.
    native!(Pure, "unlikely" = || ()),
];

#[inline(always)]
fn or_halt(cx: &Context, block: *mut u8, bytes: u64, location: i64) -> *mut u8 {
    if block.is_null() { cx.halt_for_memory(bytes as usize, location) } else { block }
}

/// A negative size arrives as a huge one, which fails.
fn mem_alloc(cx: &Context, bytes: u64, location: i64) -> *mut u8 {
    or_halt(cx, cx.heap().allocate(bytes as usize), bytes, location)
}

fn mem_alloc_zeroed(cx: &Context, bytes: u64, location: i64) -> *mut u8 {
    or_halt(cx, cx.heap().allocate_zeroed(bytes as usize), bytes, location)
}

unsafe fn mem_realloc(cx: &Context, block: *mut u8, bytes: u64, location: i64) -> *mut u8 {
    // SAFETY: the program passes a block of its own, or null.
    or_halt(cx, unsafe { cx.heap().reallocate(block, bytes as usize) }, bytes, location)
}

unsafe fn mem_free(cx: &Context, block: *mut u8) {
    // SAFETY: the program gives up a block of its own, or passes null.
    unsafe { cx.heap().free(block) }
}

unsafe fn mem_copy(to: *mut u8, from: *const u8, bytes: i64) {
    // SAFETY: the contract is the same, and allowing overlap costs nothing.
    unsafe { mem_move(to, from, bytes) }
}

unsafe fn mem_move(to: *mut u8, from: *const u8, bytes: i64) {
    if bytes > 0 {
        // SAFETY: the program passes two ranges of this size.
        unsafe { to.copy_from(from, bytes as usize) }
    }
}

unsafe fn mem_set(to: *mut u8, byte: i64, bytes: i64) {
    if bytes > 0 {
        // SAFETY: the program passes a range of this size.
        unsafe { to.write_bytes(byte as u8, bytes as usize) }
    }
}

/// Gives -1, 0 or 1.
unsafe fn mem_compare(a: *const c_void, b: *const c_void, bytes: i64) -> i64 {
    // SAFETY: the program passes two ranges of this size.
    if bytes > 0 { unsafe { libc::memcmp(a, b, bytes as usize) }.signum().into() } else { 0 }
}

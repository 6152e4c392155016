//! The heap. Small blocks come from mimalloc, and large ones straight from the system.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering};

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc, mi_zalloc};
use parking_lot::Mutex;

use crate::{Context, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Allocates, mem_alloc),
    native!(Allocates, mem_alloc_zeroed),
    native!(Buffers, unsafe mem_realloc(cx, block, bytes, location)),
    native!(Buffers, unsafe mem_free(block)),
    // These may be aimed at any variable, and not only at buffers.
    native!(Any, unsafe mem_copy(to, from, bytes)),
    native!(Any, unsafe mem_move(to, from, bytes)),
    native!(Any, unsafe mem_set(to, byte, bytes)),
    native!(Reads, unsafe mem_compare(a, b, bytes)),
];

const HUGE_PAGE: usize = 2 << 20;
/// From this size, fresh pages are cheaper than clearing used ones.
const LARGE_ZEROED: u64 = 4 << 20;
/// From this size, mimalloc would promise memory that the system cannot supply.
const LARGE: u64 = 64 << 20;

/// A large block starts one of these steps into a huge page. That keeps arrays which are walked
/// together out of each other's cache sets, and lets `mem_free` rule out most blocks by address.
const COLOUR_STEP: usize = 0x1040;
const COLOURS: usize = 15;

/// The mapping of each large block, by the block's address.
static LARGE_BLOCKS: Mutex<BTreeMap<usize, Mapping>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy)]
struct Mapping {
    start: usize,
    size: usize,
}

unsafe extern "C" {
    fn mi_usable_size(block: *const c_void) -> usize;
}

#[inline(always)]
fn may_be_large(block: *mut c_void) -> bool {
    let offset = block.addr() % HUGE_PAGE;
    offset & !(COLOURS * COLOUR_STEP) == 0 && offset != 0 && offset.is_multiple_of(COLOUR_STEP)
}

#[inline(never)]
fn allocate_large(bytes: u64) -> *mut c_void {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let Ok(bytes) = isize::try_from(bytes) else { return ptr::null_mut() };
    let offset = (COUNT.fetch_add(1, Ordering::Relaxed) % COLOURS + 1) * COLOUR_STEP;
    let size = bytes as usize + offset + HUGE_PAGE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping disturbs nothing, and the advice concerns only it.
    let start = unsafe {
        let start = libc::mmap(ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0);
        if start == libc::MAP_FAILED {
            return ptr::null_mut();
        }
        #[cfg(target_os = "linux")]
        libc::madvise(start, size, libc::MADV_HUGEPAGE);
        start as usize
    };
    let block = start.next_multiple_of(HUGE_PAGE) + offset;
    LARGE_BLOCKS.lock().insert(block, Mapping { start, size });
    block as *mut c_void
}

#[inline(always)]
fn or_halt(cx: &Context, block: *mut c_void, location: i64) -> *mut c_void {
    if block.is_null() { out_of_memory(cx, location) } else { block }
}

#[cold]
#[inline(never)]
fn out_of_memory(cx: &Context, location: i64) -> ! {
    cx.halt_at(location, "out of memory: the system cannot meet this allocation")
}

/// A negative size arrives as a huge one, which fails.
fn mem_alloc(cx: &Context, bytes: u64, location: i64) -> *mut c_void {
    // SAFETY: any size may be asked for.
    let block = if bytes < LARGE { unsafe { mi_malloc(bytes as usize) } } else { allocate_large(bytes) };
    or_halt(cx, block, location)
}

fn mem_alloc_zeroed(cx: &Context, bytes: u64, location: i64) -> *mut c_void {
    let is_small = bytes < LARGE_ZEROED;
    // SAFETY: any size may be asked for.
    let block = if is_small { unsafe { mi_zalloc(bytes as usize) } } else { allocate_large(bytes) };
    or_halt(cx, block, location)
}

unsafe fn mem_realloc(cx: &Context, block: *mut c_void, bytes: u64, location: i64) -> *mut c_void {
    let mapping = may_be_large(block).then(|| LARGE_BLOCKS.lock().get(&block.addr()).copied()).flatten();
    // SAFETY: a block that has no mapping is null or mimalloc's. The copy fits both blocks.
    unsafe {
        let old_bytes = match mapping {
            Some(mapping) => mapping.start + mapping.size - block.addr(),
            None if bytes < LARGE => return or_halt(cx, mi_realloc(block, bytes as usize), location),
            None => NonNull::new(block).map_or(0, |block| mi_usable_size(block.as_ptr())),
        };
        if (old_bytes / 2..=old_bytes).contains(&(bytes as usize)) {
            return block;
        }
        let moved = mem_alloc(cx, bytes, location);
        mem_copy(moved.cast(), block.cast(), old_bytes.min(bytes as usize) as i64);
        mem_free(block);
        moved
    }
}

unsafe fn mem_free(block: *mut c_void) {
    // SAFETY: the program gives up a block of its own, or passes null.
    unsafe { if may_be_large(block) { free_maybe_large(block) } else { mi_free(block) } }
}

#[cold]
#[inline(never)]
unsafe fn free_maybe_large(block: *mut c_void) {
    let mapping = LARGE_BLOCKS.lock().remove(&block.addr());
    // SAFETY: a block that has no mapping is mimalloc's.
    unsafe {
        match mapping {
            Some(Mapping { start, size }) => _ = libc::munmap(start as *mut c_void, size),
            None => mi_free(block),
        }
    }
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

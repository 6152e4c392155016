//! The memory that a program owns. Small blocks come from mimalloc, and large ones straight from the system.
//!
//! A program that runs once shares the process's heap. A live one has a heap of its own, which can be
//! limited, and whose blocks all go when it is dropped. Each of several locales has one in its own addresses.

mod large;
mod objects;
mod sweep;
pub(crate) mod updates;

use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc, mi_zalloc};

pub(crate) use self::large::{HUGE_PAGE, next_colour, release_spare_memory};
use self::large::{LargeBlocks, may_be_large};
use self::objects::Objects;
pub use self::objects::{Release, disown_object, own_object};
use self::updates::Updates;
use crate::locales::SliceHeap;
use crate::{Cause, Context, Halt};

/// From this size, fresh pages are cheaper than clearing used ones.
const LARGE_ZEROED: usize = 4 << 20;
/// From this size, mimalloc would promise memory that the system cannot supply.
const LARGE: usize = 64 << 20;

unsafe extern "C" {
    fn mi_usable_size(block: *const c_void) -> usize;
    fn mi_heap_new() -> *mut c_void;
    fn mi_heap_destroy(heap: *mut c_void);
    fn mi_heap_malloc(heap: *mut c_void, bytes: usize) -> *mut c_void;
    fn mi_heap_zalloc(heap: *mut c_void, bytes: usize) -> *mut c_void;
}

/// Any thread may allocate, and free what another has allocated. A failed allocation gives null.
pub struct Heap {
    /// mimalloc's heap, unless this shares the process's.
    own: Option<NonNull<c_void>>,
    /// If present, it serves every block.
    slice: Option<Box<SliceHeap>>,
    limit: Option<usize>,
    /// Counted only under a limit.
    used: AtomicUsize,
    large: LargeBlocks,
    objects: Objects,
    pub(crate) updates: Updates,
}

// SAFETY: mimalloc's heaps may be used from any thread.
unsafe impl Send for Heap {}
// SAFETY: as for `Send`.
unsafe impl Sync for Heap {}

/// Serves natives that are called outside any program, as their tests do.
static PROCESS_HEAP: Heap = Heap::shared();

impl Heap {
    pub(crate) const fn shared() -> Heap {
        Heap {
            own: None,
            slice: None,
            limit: None,
            used: AtomicUsize::new(0),
            large: LargeBlocks::new(),
            objects: Objects::new(),
            updates: Updates::new(),
        }
    }

    pub(crate) fn private(limit: Option<usize>) -> Option<Heap> {
        let mut heap = Heap::shared();
        // SAFETY: it has no conditions.
        (heap.own, heap.limit) = (Some(NonNull::new(unsafe { mi_heap_new() })?), limit);
        Some(heap)
    }

    pub(crate) fn in_slice(slice: SliceHeap) -> Heap {
        let mut heap = Heap::shared();
        heap.slice = Some(Box::new(slice));
        heap
    }

    pub(crate) fn slice(&self) -> Option<&SliceHeap> {
        self.slice.as_deref()
    }

    #[inline(always)]
    fn is_shared(&self) -> bool {
        self.own.is_none() & self.slice.is_none()
    }

    #[inline(always)]
    pub fn allocate(&self, bytes: usize) -> *mut u8 {
        if self.is_shared() && bytes < LARGE {
            // SAFETY: any size may be asked for.
            return unsafe { mi_malloc(bytes) }.cast();
        }
        self.allocate_within_limit(bytes, false)
    }

    #[inline(always)]
    pub fn allocate_zeroed(&self, bytes: usize) -> *mut u8 {
        if self.is_shared() && bytes < LARGE_ZEROED {
            // SAFETY: any size may be asked for.
            return unsafe { mi_zalloc(bytes) }.cast();
        }
        self.allocate_within_limit(bytes, true)
    }

    #[inline(never)]
    fn allocate_within_limit(&self, bytes: usize, is_zeroed: bool) -> *mut u8 {
        if self.has_room_for(bytes) { self.allocate_regardless(bytes, is_zeroed) } else { ptr::null_mut() }
    }

    #[inline(always)]
    fn allocate_regardless(&self, bytes: usize, is_zeroed: bool) -> *mut u8 {
        if let Some(slice) = &self.slice {
            return slice.allocate(bytes, is_zeroed);
        }
        // SAFETY: any size may be asked for, and the heap lives as long as `self`.
        unsafe {
            let block = match self.own {
                _ if bytes >= if is_zeroed { LARGE_ZEROED } else { LARGE } => self.large.allocate(bytes),
                // The sweep would take addresses left by an earlier use of the block for the program's.
                Some(heap) if is_zeroed || bytes < LARGE_ZEROED => {
                    mi_heap_zalloc(heap.as_ptr(), bytes).cast()
                }
                Some(heap) => mi_heap_malloc(heap.as_ptr(), bytes).cast(),
                None if is_zeroed => mi_zalloc(bytes).cast(),
                None => mi_malloc(bytes).cast(),
            };
            if self.limit.is_some() {
                self.used.fetch_add(self.size_of(block), Relaxed);
            }
            block
        }
    }

    /// Whether the limit, if there is one, allows this much more.
    #[inline]
    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.limit.is_none_or(|limit| self.used.load(Relaxed).saturating_add(bytes) <= limit)
    }

    /// # Safety
    /// `block` must be null or one of this heap's.
    #[inline]
    unsafe fn size_of(&self, block: *mut u8) -> usize {
        if let Some(slice) = &self.slice {
            // SAFETY: the caller's contract is the same.
            return if block.is_null() { 0 } else { unsafe { slice.size_of(block) } };
        }
        let large = may_be_large(block).then(|| self.large.size_of(block)).flatten();
        // SAFETY: a block that is not large is null or mimalloc's.
        large.unwrap_or_else(|| unsafe { mi_usable_size(block.cast()) })
    }

    /// Gives the block that replaces this one. If that is null, this one is as it was.
    ///
    /// # Safety
    /// `block` must be null or one of this heap's.
    pub unsafe fn reallocate(&self, block: *mut u8, bytes: usize) -> *mut u8 {
        // SAFETY: a block that cannot be large is null or mimalloc's. The copy fits both blocks.
        unsafe {
            if self.is_shared() && bytes < LARGE && !may_be_large(block) {
                return mi_realloc(block.cast(), bytes).cast();
            }
            let old_bytes = self.size_of(block);
            if !block.is_null() && (old_bytes / 2..=old_bytes).contains(&bytes) {
                return block;
            }
            let moved = self.allocate(bytes);
            if !moved.is_null() && !block.is_null() {
                moved.copy_from_nonoverlapping(block, old_bytes.min(bytes));
                self.free(block);
            }
            moved
        }
    }

    /// # Safety
    /// `block` must be null or one of this heap's, which is not used again.
    #[inline(always)]
    pub unsafe fn free(&self, block: *mut u8) {
        let is_plain = self.limit.is_none() & self.slice.is_none() && !may_be_large(block);
        // SAFETY: the caller's contract is the same.
        unsafe { if is_plain { mi_free(block.cast()) } else { self.free_with_care(block) } }
    }

    #[inline(never)]
    unsafe fn free_with_care(&self, block: *mut u8) {
        // SAFETY: a block that is not large is null or mimalloc's.
        unsafe {
            if let Some(slice) = &self.slice {
                return if !block.is_null() {
                    slice.free(block)
                };
            }
            if self.limit.is_some() {
                self.used.fetch_sub(self.size_of(block), Relaxed);
            }
            if !(may_be_large(block) && self.large.free(block)) {
                mi_free(block.cast());
            }
        }
    }

    /// Why an allocation of this size has failed.
    fn failure(&self, bytes: usize) -> (Cause, String) {
        match self.limit.filter(|_| !self.has_room_for(bytes)) {
            Some(limit) => (Cause::MemoryLimit, format!("out of memory: the limit is {limit} bytes")),
            None => (Cause::Error, "out of memory: the system cannot meet this allocation".to_owned()),
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.objects.release_unless(|_| false);
        if let Some(heap) = self.own {
            // SAFETY: the program whose blocks these are is over.
            unsafe { mi_heap_destroy(heap.as_ptr()) }
        }
    }
}

impl Context {
    /// Where this task's blocks come from.
    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.run().heap
    }

    /// Follows a failed allocation. `location` is a `LocationId`.
    #[cold]
    #[inline(never)]
    pub fn halt_for_memory(&self, bytes: usize, location: i64) -> ! {
        let (cause, message) = self.heap().failure(bytes);
        self.halt_with(Halt { cause, ..self.run().halt(location, message) })
    }
}

// The rest serves natives that have no context at hand. None is inlined, as a native that has
// waited may be on another thread than the one whose variables it looked up before.

fn with_current_heap<T>(work: impl FnOnce(&Heap) -> T) -> T {
    Context::with_current(|cx| work(cx.map_or(&PROCESS_HEAP, Context::heap)))
}

/// A block of the running task's heap. If there is none, the program halts: at once, or if the native may
/// hold a lock, at its next check. Such a native gets its block even beyond the limit.
#[inline(never)]
pub fn allocate_for_native(bytes: usize, may_hold_lock: bool) -> NonNull<u8> {
    let block = with_current_heap(|heap| heap.allocate(bytes));
    NonNull::new(block).unwrap_or_else(|| allocate_beyond_limit(bytes, may_hold_lock))
}

#[cold]
fn allocate_beyond_limit(bytes: usize, may_hold_lock: bool) -> NonNull<u8> {
    Context::with_current(|cx| {
        let cx = cx.expect("there is memory for a test");
        let (cause, message) = cx.heap().failure(bytes);
        cx.run().scheduler.end(Err(cx.traced(Halt { cause, ..Halt::unlocated(&message) })));
        // The interpreter checks only when its fuel runs out.
        cx.fuel.set(1);
        let block = may_hold_lock.then(|| cx.heap().allocate_regardless(bytes, false));
        block.and_then(NonNull::new).unwrap_or_else(|| cx.abandon())
    })
}

/// # Safety
/// `block` must be null or one of the running program's, which is not used again.
#[inline(never)]
pub unsafe fn free_for_native(block: *mut u8) {
    // SAFETY: the caller's contract is the same.
    Context::with_current(|cx| unsafe {
        cx.map_or_else(|| PROCESS_HEAP.free(block), |cx| cx.free_anywhere(block))
    })
}

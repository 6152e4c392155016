//! A locale's heap and stacks, which lie in its slice so that their addresses tell their owner.

use std::cell::Cell;
use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use dlmalloc::Dlmalloc;
use parking_lot::Mutex;

use super::ranges::Ranges;
use crate::heap::{HUGE_PAGE, next_colour, release_spare_memory};

/// Threads allocate from different arenas, so that they seldom wait for each other.
const ARENAS: usize = 16;
/// From this size a block has pages of its own, which go back to the system with it.
const LARGE: usize = 4 << 20;
/// Holds the size of a block, and keeps it aligned.
const HEADER: usize = 16;

pub struct SliceHeap {
    /// The first half, in equal parts.
    arenas: Box<[Mutex<Dlmalloc<Unused>>]>,
    small: Range<usize>,
    /// The second half.
    pages: Mutex<Ranges>,
}

/// The addresses that an arena has yet to use. It never gives any back.
struct Unused(Cell<usize>, usize);

// SAFETY: each piece is handed out once, starts as zeros, and stays mapped while the heap exists.
unsafe impl dlmalloc::Allocator for Unused {
    fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
        let start = self.0.get();
        if size > self.1 - start {
            return (ptr::null_mut(), 0, 0);
        }
        self.0.set(start + size);
        (start as *mut u8, size, 0)
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, _: *mut u8, _: usize, _: usize) -> bool {
        false
    }

    fn free(&self, _: *mut u8, _: usize) -> bool {
        false
    }

    fn can_release_part(&self, _: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        4096
    }
}

fn own_arena() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static ARENA: usize = THREADS.fetch_add(1, Ordering::Relaxed));
    ARENA.with(|arena| *arena)
}

/// The slice is mapped without a promise of memory, so the system would not refuse a larger block by itself.
fn physical_memory() -> usize {
    // SAFETY: it has no conditions.
    let [pages, size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    (pages as usize).saturating_mul(size as usize)
}

impl SliceHeap {
    /// # Safety
    /// The addresses must be fresh pages that nothing else uses, and outlast the heap.
    pub unsafe fn new(addresses: Range<usize>) -> SliceHeap {
        let share = addresses.len() / 2 / ARENAS / HUGE_PAGE * HUGE_PAGE;
        let small = addresses.start..addresses.start + share * ARENAS;
        let arena = |start| Mutex::new(Dlmalloc::new_with_allocator(Unused(Cell::new(start), start + share)));
        SliceHeap {
            arenas: small.clone().step_by(share).map(arena).collect(),
            pages: Mutex::new(Ranges::new(small.end..addresses.end)),
            small,
        }
    }

    /// How much address space the stacks and the large blocks share.
    pub fn space(&self) -> usize {
        self.small.len()
    }

    /// Pages that are never given back.
    pub fn take_pages(&self, size: usize) -> Option<Range<usize>> {
        let start = self.pages.lock().take(size, 1 << 16)?;
        #[cfg(target_os = "linux")]
        advise(start..start + size, libc::MADV_NOHUGEPAGE);
        Some(start..start + size)
    }

    #[inline(never)]
    pub fn allocate(&self, bytes: usize, is_zeroed: bool) -> *mut u8 {
        let header =
            if bytes < LARGE { self.allocate_small(bytes, is_zeroed) } else { self.allocate_large(bytes) };
        // SAFETY: the block has room for the header in front of it.
        header.map_or(ptr::null_mut(), |header| unsafe {
            header.cast::<usize>().write(bytes);
            header.add(HEADER)
        })
    }

    fn allocate_small(&self, bytes: usize, is_zeroed: bool) -> Option<*mut u8> {
        let first = own_arena();
        let mut headers = (first..first + ARENAS).map(|arena| {
            let mut arena = self.arenas[arena % ARENAS].lock();
            // SAFETY: the size is not zero, and the alignment is a power of two.
            unsafe {
                if is_zeroed {
                    arena.calloc(HEADER + bytes, HEADER)
                } else {
                    arena.malloc(HEADER + bytes, HEADER)
                }
            }
        });
        headers.find(|header| !header.is_null())
    }

    fn allocate_large(&self, bytes: usize) -> Option<*mut u8> {
        release_spare_memory();
        let offset = next_colour();
        let size = (bytes <= physical_memory()).then(|| (offset + bytes).next_multiple_of(HUGE_PAGE))?;
        let start = self.pages.lock().take(size, HUGE_PAGE)?;
        #[cfg(target_os = "linux")]
        advise(start..start + size, libc::MADV_HUGEPAGE);
        Some((start + offset - HEADER) as *mut u8)
    }

    /// # Safety
    /// `block` must be one of this heap's.
    pub unsafe fn size_of(&self, block: *mut u8) -> usize {
        // SAFETY: every block follows its header.
        unsafe { block.sub(HEADER).cast::<usize>().read() }
    }

    /// # Safety
    /// `block` must be one of this heap's, which is not used again.
    pub unsafe fn free(&self, block: *mut u8) {
        // SAFETY: the header gives the size that was asked for, and the address gives the arena.
        unsafe {
            let bytes = self.size_of(block);
            if bytes < LARGE {
                let arena = (block.addr() - self.small.start) / (self.small.len() / ARENAS);
                return self.arenas[arena].lock().free(block.sub(HEADER), HEADER + bytes, HEADER);
            }
            let pages =
                block.addr() / HUGE_PAGE * HUGE_PAGE..(block.addr() + bytes).next_multiple_of(HUGE_PAGE);
            // Mapping them afresh clears them on every system.
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            if libc::mmap(pages.start as *mut _, pages.len(), access, flags, -1, 0) != libc::MAP_FAILED {
                self.pages.lock().give_back(pages);
            }
        }
    }
}

#[cfg(target_os = "linux")]
fn advise(pages: Range<usize>, advice: libc::c_int) {
    // SAFETY: this advice leaves the contents as they are.
    unsafe { libc::madvise(pages.start as *mut _, pages.len(), advice) };
}

//! Blocks that have a mapping of their own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

use crate::mapping::Mapping;

pub const HUGE_PAGE: usize = 2 << 20;

/// A large block starts one of these steps into a huge page. That keeps arrays which are walked
/// together out of each other's cache sets, and lets most other blocks be ruled out by their address.
const COLOUR_STEP: usize = 0x1040;
const COLOURS: usize = 15;

unsafe extern "C" {
    fn mi_collect(force: bool);
}

/// The size and the mapping of each block, by the block's address.
pub struct LargeBlocks(Mutex<BTreeMap<usize, (usize, Mapping)>>);

#[inline(always)]
pub fn may_be_large(block: *mut u8) -> bool {
    let offset = block.addr() % HUGE_PAGE;
    offset & !(COLOURS * COLOUR_STEP) == 0 && offset != 0 && offset.is_multiple_of(COLOUR_STEP)
}

/// Comes before a large block. A program that needs one is worth the time to give back what compiling has freed.
pub fn release_spare_memory() {
    static FIRST: Once = Once::new();
    // SAFETY: it has no conditions.
    FIRST.call_once(|| unsafe { mi_collect(true) });
}

/// How far into a huge page the next large block is to start.
pub fn next_colour() -> usize {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    (COUNT.fetch_add(1, Ordering::Relaxed) % COLOURS + 1) * COLOUR_STEP
}

impl LargeBlocks {
    pub const fn new() -> LargeBlocks {
        LargeBlocks(Mutex::new(BTreeMap::new()))
    }

    /// A block of zeros, or null.
    #[inline(never)]
    pub fn allocate(&self, bytes: usize) -> *mut u8 {
        release_spare_memory();
        let offset = next_colour();
        // Whole huge pages leave a growing array some room.
        let end = bytes.checked_add(offset).and_then(|end| end.checked_next_multiple_of(HUGE_PAGE));
        let Some((end, mapping)) =
            end.and_then(|end| Some((end, Mapping::with_huge_pages(end.checked_add(HUGE_PAGE)?)?)))
        else {
            return ptr::null_mut();
        };
        let block = mapping.addresses().start.next_multiple_of(HUGE_PAGE) + offset;
        self.0.lock().insert(block, (end - offset, mapping));
        block as *mut u8
    }

    pub fn size_of(&self, block: *mut u8) -> Option<usize> {
        self.0.lock().get(&block.addr()).map(|&(size, _)| size)
    }

    /// Says whether the block was one of these.
    pub fn free(&self, block: *mut u8) -> bool {
        let removed = self.0.lock().remove(&block.addr());
        removed.is_some()
    }

    pub fn extents(&self) -> Vec<Range<usize>> {
        self.0.lock().iter().map(|(&block, &(size, _))| block..block + size).collect()
    }
}

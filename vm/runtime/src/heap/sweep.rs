//! Frees what abandoned tasks owned.
//!
//! A halt runs no cleanups. Once its stacks are gone only the module-level variables can lead to a
//! block, so the rest is garbage. Any word that could point into a block counts as doing so.

use std::ffi::c_void;
use std::ops::Range;

use super::Heap;

type Visit = extern "C" fn(*const c_void, *const c_void, *mut c_void, usize, *mut c_void) -> bool;

unsafe extern "C" {
    fn mi_heap_visit_blocks(heap: *mut c_void, each_block: bool, visit: Visit, state: *mut c_void) -> bool;
}

struct Block {
    extent: Range<usize>,
    /// A Rust value, whose contents are its own affair.
    is_object: bool,
    is_reached: bool,
}

extern "C" fn note_block(
    _heap: *const c_void,
    _area: *const c_void,
    block: *mut c_void,
    size: usize,
    extents: *mut c_void,
) -> bool {
    if !block.is_null() {
        // SAFETY: `blocks` passes this vector.
        unsafe { (*extents.cast::<Vec<Range<usize>>>()).push(block as usize..block as usize + size) };
    }
    true
}

/// The block that an address points into, or just past.
fn block_at(blocks: &mut [Block], address: usize) -> Option<&mut Block> {
    let position = blocks.partition_point(|block| block.extent.start <= address).checked_sub(1)?;
    Some(&mut blocks[position]).filter(|block| address <= block.extent.end)
}

/// Marks the blocks that the roots lead to, by words that point into them and that `counts` accepts.
///
/// # Safety
/// The roots and the blocks must be aligned and readable.
unsafe fn mark(blocks: &mut [Block], roots: Range<usize>, counts: impl Fn(&Block, usize) -> bool) {
    blocks.iter_mut().for_each(|block| block.is_reached = false);
    let span =
        blocks.first().zip(blocks.last()).map_or(0..=0, |(first, last)| first.extent.start..=last.extent.end);
    let mut pending = vec![roots];
    while let Some(extent) = pending.pop() {
        for address in (extent.start..).step_by(size_of::<usize>()).take(extent.len() / size_of::<usize>()) {
            // SAFETY: the word lies among the roots or in a live block. It may never have been written.
            let word = unsafe { (address as *const usize).read_volatile() };
            if span.contains(&word)
                && let Some(block) = block_at(blocks, word).filter(|block| counts(block, word))
                && !std::mem::replace(&mut block.is_reached, true)
            {
                pending.extend((!block.is_object).then(|| block.extent.clone()));
            }
        }
    }
}

impl Heap {
    /// It also notes whether the roots lead to an abandoned update.
    ///
    /// # Safety
    /// No thread may be using the heap, and the program must hold no address outside `roots` and the
    /// blocks that they lead to. `roots` must be aligned and readable.
    pub(crate) unsafe fn sweep(&self, roots: Range<usize>) {
        let mut blocks = self.blocks();
        if self.updates.are_open() {
            // An owner points at the start of its block. Any other word that points into one may be stale.
            // SAFETY: the caller's contract is the same.
            unsafe { mark(&mut blocks, roots.clone(), |block, word| block.extent.start == word) };
        }
        self.updates.abandon(|address| {
            roots.contains(&address) || block_at(&mut blocks, address).is_some_and(|block| block.is_reached)
        });
        // SAFETY: the caller's contract is the same.
        unsafe { mark(&mut blocks, roots, |_, _| true) };
        self.objects.release_unless(|address| {
            blocks
                .binary_search_by_key(&address, |block| block.extent.start)
                .is_ok_and(|i| blocks[i].is_reached)
        });
        for block in blocks.iter().filter(|block| !block.is_reached && !block.is_object) {
            // SAFETY: nothing leads to the block.
            unsafe { self.free(block.extent.start as *mut u8) };
        }
    }

    /// In order of address.
    fn blocks(&self) -> Vec<Block> {
        let mut extents = self.large.extents();
        if let Some(heap) = self.own {
            // SAFETY: the heap is alive and unused, and `note_block` expects this vector.
            unsafe { mi_heap_visit_blocks(heap.as_ptr(), true, note_block, (&raw mut extents).cast()) };
        }
        let objects = self.objects.addresses().into_iter().map(|address| (address..address, true));
        let all = extents.into_iter().map(|extent| (extent, false)).chain(objects);
        let mut blocks: Vec<_> =
            all.map(|(extent, is_object)| Block { extent, is_object, is_reached: false }).collect();
        blocks.sort_unstable_by_key(|block| block.extent.start);
        blocks
    }
}

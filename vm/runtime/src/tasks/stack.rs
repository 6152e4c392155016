//! Memory for stacks.
//!
//! Stacks are cut from large mappings and have no guard pages, as Linux allows a process few
//! mappings. Code compares the stack pointer with a limit instead.

use std::ops::Range;

use corosensei::stack::{Stack, StackPointer};

use crate::locales::SliceHeap;
use crate::mapping::Mapping;

/// The sizes of the next stack and of the mapping to cut it from. Address space is free but page
/// tables are not, so the stacks of very many tasks lie closer together.
fn sizes(stacks_made: usize) -> (usize, usize) {
    match stacks_made {
        0..64 => (256 << 20, 256 << 20),
        64..16_384 => (8 << 20, 256 << 20),
        _ => (1 << 20, 256 << 20),
    }
}

/// Where address space is limited, stacks shrink as far as this.
const SMALLEST_STACK: usize = 256 << 10;

#[derive(Default)]
pub struct Stacks {
    mappings: Vec<Mapping>,
    unused: Range<usize>,
    made: usize,
}

pub struct TaskStack(pub Range<usize>);

// SAFETY: the range is writable and aligned, and is unmapped only when no fiber can run. The limit
// checks in all bytecode stand in for a guard page.
unsafe impl Stack for TaskStack {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.0.end).expect("a mapping is not at zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.0.start).expect("a mapping is not at zero")
    }
}

impl Stacks {
    /// With several locales, a stack lies in its locale's `slice`.
    pub fn allocate(&mut self, slice: Option<&SliceHeap>) -> Option<TaskStack> {
        let (mut size, mapping_size) = sizes(self.made);
        if let Some(space) = slice.map(SliceHeap::space).or_else(address_space_limit) {
            // Leave most of it to the heap.
            size = size.min((space / 32 / (self.made + 1)).next_power_of_two()).max(SMALLEST_STACK);
            self.unused = slice.map_or_else(|| self.map(size), |slice| slice.take_pages(size))?;
        } else if self.unused.len() < size {
            self.unused = self.map(mapping_size)?;
        }
        let end = self.unused.end;
        self.unused.end -= size;
        self.made += 1;
        // Staggered tops keep the stacks from competing for the same cache sets.
        Some(TaskStack(end - size..end - self.made % 8 * 128))
    }

    fn map(&mut self, size: usize) -> Option<Range<usize>> {
        self.mappings.push(Mapping::reserve(size)?);
        self.mappings.last().map(Mapping::addresses)
    }
}

fn address_space_limit() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is valid to write.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
}

//! The addresses of each locale's memory.
//!
//! Every locale owns one slice of a window of the address space, at the same addresses in every process. So
//! a pointer is one word that means the same everywhere, a local one is used as it is, and a shift gives its owner.

use std::ops::Range;

const WINDOW_BITS: u32 = 45;
const WINDOW: Range<usize> = 1 << WINDOW_BITS..2 << WINDOW_BITS;
/// Locales that share a process take no more than this each, which leaves room for other programs there.
const SHARED_SLICE_BITS: u32 = 40;
pub const MOST_LOCALES: usize = 4096;

/// Whether an address may belong to some locale. No program of one locale has such an address.
#[inline(always)]
pub fn is_in_window(address: usize) -> bool {
    address >> WINDOW_BITS == 1
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Layout {
    pub start: usize,
    /// A slice has `1 << shift` bytes, and is aligned to them.
    pub shift: u32,
    pub count: usize,
}

impl Layout {
    fn widest(count: usize) -> Layout {
        Layout { start: WINDOW.start, shift: WINDOW_BITS - count.next_power_of_two().ilog2(), count }
    }

    /// `None` for memory that the program did not allocate, such as the C library's.
    #[inline(always)]
    pub fn owner(&self, address: usize) -> Option<usize> {
        Some(address.wrapping_sub(self.start) >> self.shift).filter(|&locale| locale < self.count)
    }

    pub fn slice(&self, locale: usize) -> Range<usize> {
        self.start + (locale << self.shift)..self.start + ((locale + 1) << self.shift)
    }

    fn whole(&self) -> Range<usize> {
        self.start..self.slice(self.count - 1).end
    }

    /// A slice has this many parts. The first and last stay empty, so that no offset from a block leaves it.
    const PARTS: usize = 32;

    fn part(&self, locale: usize, part: usize) -> usize {
        self.slice(locale).start + (1 << self.shift) / Self::PARTS * part
    }

    fn replica_share(&self) -> usize {
        (1 << self.shift) / Self::PARTS / self.count.next_power_of_two()
    }

    /// Where `locale` places its copies of replicated blocks. Every other locale keeps the same offsets free.
    pub fn replicas(&self, locale: usize) -> Range<usize> {
        let start = self.part(locale, 1) + locale * self.replica_share();
        start..start + self.replica_share()
    }

    /// The locale that allocated a replicated block, and the address of its copy there.
    pub fn original(&self, copy: usize) -> (usize, usize) {
        let offset = copy % (1 << self.shift) + self.start - self.part(0, 1);
        let locale = offset / self.replica_share();
        (locale, self.part(locale, 1) + offset)
    }

    /// The module-level variables on the first locale, and on the others their copies of the constants.
    pub fn globals(&self, locale: usize) -> Range<usize> {
        self.part(locale, 2)..self.part(locale, 4)
    }

    /// What is left for the heap and the stacks.
    pub fn pages(&self, locale: usize) -> Range<usize> {
        self.part(locale, 4)..self.part(locale, Self::PARTS - 1)
    }
}

/// The slices of all the locales of a program, of which this process can touch its own.
pub struct Reservation(pub Layout);

impl Reservation {
    /// For locales that all run in this process.
    pub fn for_all(count: usize) -> Option<Reservation> {
        let shift = Layout::widest(count).shift.min(SHARED_SLICE_BITS);
        let starts = WINDOW.step_by(1 << shift).map(|start| Layout { start, shift, count });
        let mut layouts = starts.take_while(|layout| layout.whole().end <= WINDOW.end);
        let reservation = layouts.find_map(Reservation::at)?;
        open(reservation.0.whole()).then_some(reservation)
    }

    /// For one locale among processes, which all arrive at the same layout.
    pub fn for_one(locale: usize, count: usize) -> Option<Reservation> {
        let reservation = Reservation::at(Layout::widest(count))?;
        open(reservation.0.slice(locale)).then_some(reservation)
    }

    fn at(layout: Layout) -> Option<Reservation> {
        let (wanted, size) = (layout.start as *mut libc::c_void, layout.whole().len());
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: the address is only a hint, so the new mapping disturbs nothing.
        unsafe {
            let found = libc::mmap(wanted, size, libc::PROT_NONE, flags, -1, 0);
            if found != wanted && found != libc::MAP_FAILED {
                libc::munmap(found, size);
            }
            (found == wanted).then(|| Reservation(layout))
        }
    }
}

fn open(range: Range<usize>) -> bool {
    // SAFETY: the range lies in a reservation that nothing uses yet.
    unsafe { libc::mprotect(range.start as *mut _, range.len(), libc::PROT_READ | libc::PROT_WRITE) == 0 }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        // SAFETY: every run that has memory here holds the reservation.
        unsafe { libc::munmap(self.0.start as *mut _, self.0.whole().len()) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_of_a_slice_tells_its_owner() {
        for count in [2, 3, 64, 1000, MOST_LOCALES] {
            let layout = Layout::widest(count);
            for locale in [0, count / 2, count - 1] {
                for part in [layout.replicas(locale), layout.globals(locale), layout.pages(locale)] {
                    assert!(is_in_window(part.start) && !part.is_empty());
                    assert_eq!([part.start, part.end - 1].map(|it| layout.owner(it)), [Some(locale); 2]);
                }
                let block = layout.replicas(locale).end - 64;
                let copy = block - layout.slice(locale).start + layout.slice(1).start;
                assert_eq!(layout.original(copy), (locale, block));
            }
            assert_eq!([0, layout.start - 1, layout.whole().end].map(|it| layout.owner(it)), [None; 3]);
        }
    }
}

//! Handing out pieces of a range of addresses.

use std::collections::BTreeMap;
use std::ops::Range;

/// The free pieces, as their ends by their starts. No two touch.
pub struct Ranges(BTreeMap<usize, usize>);

impl Ranges {
    pub fn new(whole: Range<usize>) -> Ranges {
        Ranges([(whole.start, whole.end)].into())
    }

    /// The start of the lowest piece that fits.
    pub fn take(&mut self, size: usize, alignment: usize) -> Option<usize> {
        let (free, taken) = self.0.iter().find_map(|(&start, &end)| {
            let aligned = start.next_multiple_of(alignment);
            let taken_end = aligned.checked_add(size).filter(|&taken_end| taken_end <= end)?;
            Some((start..end, aligned..taken_end))
        })?;
        self.0.remove(&free.start);
        let left_over = [(free.start, taken.start), (taken.end, free.end)];
        self.0.extend(left_over.into_iter().filter(|(start, end)| start < end));
        Some(taken.start)
    }

    pub fn give_back(&mut self, piece: Range<usize>) {
        let end = self.0.remove(&piece.end).unwrap_or(piece.end);
        let before = self.0.range(..piece.start).next_back().filter(|&(_, &end)| end == piece.start);
        self.0.insert(before.map_or(piece.start, |(&start, _)| start), end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_never_overlap_and_join_up_again() {
        let (mut ranges, mut held) = (Ranges::new(100..10_000), Vec::<Range<usize>>::new());
        let mut seed = 29_usize;
        let mut random = |limit: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
            (seed >> 33) % limit
        };
        for _ in 0..2_000 {
            let (size, alignment) = (1 + random(500), 1 << random(7));
            match ranges.take(size, alignment).filter(|start| start % alignment == 0) {
                Some(start) => {
                    assert!(held.iter().all(|other| other.end <= start || start + size <= other.start));
                    held.push(start..start + size);
                }
                None => ranges.give_back(held.swap_remove(random(held.len()))),
            }
        }
        held.into_iter().for_each(|piece| ranges.give_back(piece));
        assert_eq!((ranges.take(9_900, 1), ranges.take(1, 1)), (Some(100), None));
    }
}

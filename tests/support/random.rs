//! Seeded choices, for the tests that make up programs.

use std::cell::Cell;
use std::ops::Range;

pub struct Random(Cell<u64>);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(Cell::new(seed))
    }

    /// SplitMix64.
    pub fn word(&self) -> u64 {
        self.0.set(self.0.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let mix = |word: u64, shift: u32| word ^ (word >> shift);
        mix(
            mix(mix(self.0.get(), 30).wrapping_mul(0xbf58_476d_1ce4_e5b9), 27)
                .wrapping_mul(0x94d0_49bb_1331_11eb),
            31,
        )
    }

    pub fn below(&self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    pub fn pick<'a, T>(&self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }
}

/// The range that `CHPLVM_SEEDS` gives as `START..END`, or else `usual`.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("CHPLVM_SEEDS") else { return usual };
    let bounds = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    bounds.expect("CHPLVM_SEEDS must be a range such as 0..100")
}

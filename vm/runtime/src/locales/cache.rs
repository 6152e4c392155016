//! What a task has lately read from other locales.
//!
//! Chapel promises that a task sees another's writes only after the two synchronise. So a task may keep what it
//! has read until it next does, provided that its own writes go through the cache.

pub const LINE_BYTES: usize = 256;
const FEWEST_LINES: usize = 256;
const MOST_LINES: usize = 16384;
/// How many arrays a loop may walk through at once and still have each read ahead.
const WALKS: usize = 8;

#[derive(Clone, Copy)]
struct Line {
    start: usize,
    /// The line is valid while this is the cache's own.
    generation: u64,
    bytes: [u8; LINE_BYTES],
}

#[derive(Default)]
pub struct Cache {
    /// Empty until the first remote read, as most tasks make none. Their number is a power of two.
    lines: Vec<Line>,
    generation: u64,
    /// How many valid lines scattered reads have displaced since the cache last grew.
    displaced: usize,
    /// Where the latest fetches ended, newest first.
    ends: [usize; WALKS],
}

impl Cache {
    pub fn forget(&mut self) {
        self.generation += 1;
    }

    /// Neighbouring lines must not evict each other, and nor must those at the same offset on several locales.
    fn slot(&self, start: usize) -> usize {
        let (line, bits) = (start / LINE_BYTES, self.lines.len().max(FEWEST_LINES).ilog2());
        (line + ((line >> bits).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - bits))) % (1 << bits)
    }

    /// `start` is a multiple of [`LINE_BYTES`].
    pub fn line(&mut self, start: usize) -> Option<&mut [u8; LINE_BYTES]> {
        let slot = self.slot(start);
        let line = self.lines.get_mut(slot)?;
        (line.start == start && line.generation == self.generation).then_some(&mut line.bytes)
    }

    /// Whether the task has lately fetched what ends here, and so is probably walking through memory.
    pub fn is_walking_to(&mut self, start: usize) -> bool {
        self.ends.contains(&start) && self.line(start - LINE_BYTES).is_some()
    }

    /// Takes the lines of one fetch.
    pub fn insert(&mut self, start: usize, fetched: &[[u8; LINE_BYTES]]) {
        // A walk down a column needs a line for each row. One along a row gains nothing from more room.
        if self.lines.is_empty() || (self.displaced > self.lines.len() && self.lines.len() < MOST_LINES) {
            let blank = Line { start: 0, generation: 0, bytes: [0; LINE_BYTES] };
            (self.lines, self.displaced) = (vec![blank; FEWEST_LINES.max(4 * self.lines.len())], 0);
        }
        for (start, &bytes) in (start..).step_by(LINE_BYTES).zip(fetched) {
            let (slot, generation) = (self.slot(start), self.generation);
            let old = std::mem::replace(&mut self.lines[slot], Line { start, generation, bytes });
            self.displaced +=
                usize::from(fetched.len() == 1 && old.start != 0 && old.generation == generation);
        }
        self.ends.rotate_right(1);
        self.ends[0] = start + size_of_val(fetched);
    }

    pub fn note_write(&mut self, address: usize, bytes: &[u8]) {
        if bytes.len() > LINE_BYTES {
            return self.forget();
        }
        for (start, within, piece) in pieces(address, bytes.len()) {
            if let Some(line) = self.line(start) {
                line[within..][..piece.len()].copy_from_slice(&bytes[piece]);
            }
        }
    }
}

/// For each line that some bytes touch: its start, where they begin in it, and which of them lie there.
pub fn pieces(address: usize, size: usize) -> impl Iterator<Item = (usize, usize, std::ops::Range<usize>)> {
    (address - address % LINE_BYTES..address + size).step_by(LINE_BYTES).map(move |start| {
        let first = start.max(address);
        (start, first - start, first - address..(start + LINE_BYTES - address).min(size))
    })
}

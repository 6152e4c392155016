//! What a task has lately read from other locales.
//!
//! Chapel promises that a task sees another's writes only after the two synchronise. So a task may keep what it
//! has read until it next does, provided that its own writes go through the cache.

pub const LINE_BYTES: usize = 256;
const LINES: usize = 256;

#[derive(Clone, Copy)]
struct Line {
    start: usize,
    /// The line is valid while this is the cache's own.
    generation: u64,
    bytes: [u8; LINE_BYTES],
}

#[derive(Default)]
pub struct Cache {
    /// Empty until the first remote read, as most tasks make none.
    lines: Vec<Line>,
    generation: u64,
}

/// Neighbouring lines must not evict each other, and nor must those at the same offset on several locales.
fn slot(start: usize) -> usize {
    let line = start / LINE_BYTES;
    (line + ((line / LINES).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - LINES.ilog2()))) % LINES
}

impl Cache {
    pub fn forget(&mut self) {
        self.generation += 1;
    }

    /// `start` is a multiple of [`LINE_BYTES`].
    pub fn line(&mut self, start: usize) -> Option<&mut [u8; LINE_BYTES]> {
        let line = self.lines.get_mut(slot(start))?;
        (line.start == start && line.generation == self.generation).then_some(&mut line.bytes)
    }

    pub fn insert(&mut self, start: usize, bytes: [u8; LINE_BYTES]) {
        self.lines.resize(LINES, Line { start: 0, generation: 0, bytes });
        self.lines[slot(start)] = Line { start, generation: self.generation, bytes };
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

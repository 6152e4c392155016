//! Cuts a slot into pieces, such that every access covers whole ones.

use crate::ir::Cell;

/// A piece starts at this byte.
const CUT: u8 = 1;
const F32: u8 = 2;
const F64: u8 = 4;
const USED: u8 = 8;
const WRITTEN: u8 = 16;

/// Flags for each byte of a slot, and for its end.
#[derive(Clone)]
pub struct Layout(Vec<u8>);

pub struct Shape {
    pub offset: u32,
    pub cell: Cell,
    pub is_written: bool,
}

impl Layout {
    pub fn new(bytes: u32) -> Layout {
        Layout(vec![0; bytes as usize + 1])
    }

    pub fn note(&mut self, offset: u32, bytes: u32, cell: Option<Cell>, is_written: bool) {
        let (start, end) = (offset as usize, (offset + bytes) as usize);
        self.0[start..end]
            .iter_mut()
            .for_each(|flags| *flags |= if is_written { USED | WRITTEN } else { USED });
        self.0[end] |= CUT;
        self.0[start] |= match cell {
            Some(Cell::F32) => CUT | F32,
            Some(Cell::F64) => CUT | F64,
            _ => CUT,
        };
    }

    /// How a range is cut, in the form that [`Layout::adopt_cuts`] takes.
    pub fn cuts(&self, offset: u32, bytes: u32) -> Vec<u8> {
        self.0[offset as usize..][..bytes as usize].iter().map(|flags| flags & (CUT | F32 | F64)).collect()
    }

    /// Says whether any were new.
    pub fn adopt_cuts(&mut self, offset: u32, cuts: &[u8]) -> bool {
        let mut changed = false;
        for (flags, &cut) in self.0[offset as usize..].iter_mut().zip(cuts) {
            changed |= cut & !*flags != 0;
            *flags |= cut;
        }
        changed
    }

    /// The start and length of each stretch of used bytes between two cuts.
    fn stretches(&self) -> impl Iterator<Item = (usize, usize)> {
        let starts = (0..self.0.len()).filter(|&start| self.0[start] & (CUT | USED) == CUT | USED);
        starts.map(|start| {
            (start, 1 + self.0[start + 1..].iter().take_while(|&flags| flags & CUT == 0).count())
        })
    }

    /// Cuts up the stretches that no cell fits, and says whether there were any.
    pub fn cut_into_cells(&mut self) -> bool {
        let odd: Vec<_> = self.stretches().filter(|&(_, length)| !matches!(length, 1 | 2 | 4 | 8)).collect();
        for &(start, length) in &odd {
            let mut position = start;
            while position < start + length {
                self.0[position] |= CUT;
                let alignment = 1 << position.trailing_zeros().min(3);
                position += Cell::integer((start + length - position).min(alignment) as u32).bytes() as usize;
            }
        }
        !odd.is_empty()
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.stretches().map(|(start, length)| {
            let cell = match length {
                4 if self.0[start] & F32 != 0 => Cell::F32,
                8 if self.0[start] & F64 != 0 => Cell::F64,
                _ => Cell::integer(length as u32),
            };
            Shape { offset: start as u32, cell, is_written: self.0[start] & WRITTEN != 0 }
        })
    }
}

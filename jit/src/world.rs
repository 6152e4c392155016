//! What the optimiser knows of the program outside the code that it is compiling.

use chplvm_bytecode::{NativeId, Program};
use chplvm_runtime::Effects;
use chplvm_runtime::jit::Image;

use crate::Options;
use crate::analysis::{Summaries, Summary};
use crate::ir::{Callee, Cell};

#[derive(Clone, Copy)]
pub struct World<'a> {
    pub image: &'a Image,
    pub program: &'a Program,
    pub summaries: &'a Summaries,
    pub options: &'a Options,
}

impl World<'_> {
    pub fn native_effects(&self, native: NativeId) -> Effects {
        self.image.native(native).effects()
    }

    pub fn summary(&self, callee: Callee) -> Summary {
        match callee {
            Callee::Function(function) => self.summaries.of(function),
            Callee::Native(native) => Summary::of_native(self.native_effects(native)),
            Callee::Spawn(_) | Callee::Seal(_) => Summary::EVERYTHING,
        }
    }

    pub fn global_address(&self, index: u32) -> u64 {
        self.image.globals() as u64 + u64::from(self.summaries.global_extent(index).start)
    }

    /// The zero-extended contents of part of a global, if they can never change again.
    pub fn sealed_contents(&self, index: u32, offset: i32, cell: Cell) -> Option<u64> {
        let extent = self.summaries.global_extent(index);
        let start = extent.start.checked_add(offset.try_into().ok()?)?;
        let last = start.checked_add(cell.bytes() - 1).filter(|&last| last < extent.end)?;
        (self.image.is_sealed(start) && self.image.is_sealed(last)).then(|| {
            // SAFETY: the bytes lie within the globals, and nothing writes them once they are sealed.
            from_bytes(unsafe {
                std::slice::from_raw_parts(self.image.constants().add(start as usize), cell.bytes() as usize)
            })
        })
    }

    /// The zero-extended contents of an address, if it lies in the program's read-only data.
    pub fn data_contents(&self, address: u64, cell: Cell) -> Option<u64> {
        let start = address.checked_sub(self.image.data() as u64)? as usize;
        Some(from_bytes(self.program.data.get(start..)?.get(..cell.bytes() as usize)?))
    }
}

fn from_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

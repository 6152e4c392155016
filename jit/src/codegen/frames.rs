//! Tells which calls of the program a return address in compiled code stands for.

use std::ops::Range;

use chplvm_bytecode::{FuncId, LocationId};

use crate::ir::{Origin, OriginId};

/// One machine function.
pub struct CodeMap {
    pub addresses: Range<usize>,
    /// Stretches of the code, by rising offset, and the calls that they make.
    pub calls: Vec<(Range<u32>, OriginId)>,
    pub origins: Vec<Origin>,
}

impl CodeMap {
    /// The innermost first.
    pub fn frames_at(&self, return_address: usize) -> Vec<(FuncId, LocationId)> {
        let offset = (return_address - 1 - self.addresses.start) as u32;
        let call = self.calls.iter().find(|(offsets, _)| offsets.contains(&offset));
        let chain = std::iter::successors(call.map(|call| call.1), |id| self.origins[id.index()].inlined_at);
        chain.map(|id| (self.origins[id.index()].function, self.origins[id.index()].location)).collect()
    }
}

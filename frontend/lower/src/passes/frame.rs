//! Gives an offset to each slot that is still in use.
//!
//! No two slots share memory, since the bytecode promises that memory keeps its type.

use chplvm_bytecode::Slot;
use chplvm_syntax::Diagnostic;

use crate::ir::{Function, Operand};
use crate::layout::MAX_BYTES;

#[derive(Default)]
pub struct Frame {
    pub slots: Vec<Slot>,
    pub size: u32,
}

/// Turns each [`Operand::Slot`] into an [`Operand::Frame`].
pub fn lay_out(function: &mut Function) -> Result<Frame, Diagnostic> {
    let mut frame = Frame::default();
    if function.slots.is_empty() {
        return Ok(frame);
    }
    let mut used = Vec::new();
    for_each_operand(function, |operand| {
        if let Operand::Slot { slot, .. } = *operand {
            used.push(slot as usize);
        }
    });
    // Small slots come first, where a load's own offset reaches them.
    let sizes = std::mem::take(&mut function.slots);
    used.sort_unstable_by_key(|&slot| (sizes[slot], slot));
    used.dedup();
    let mut offsets = vec![0; sizes.len()];
    for slot in used {
        let size = sizes[slot].max(1).next_multiple_of(8);
        offsets[slot] = frame.size;
        frame.slots.push(Slot { offset: frame.size, size });
        frame.size = frame.size.checked_add(size).filter(|&end| end <= MAX_BYTES).ok_or_else(|| {
            let message = format!("the local variables of '{}' need more than 2 GiB", function.name);
            Diagnostic::error(function.span, message)
        })?;
    }
    for_each_operand(function, |operand| {
        if let Operand::Slot { slot, offset } = *operand {
            *operand = Operand::Frame(offsets[slot as usize] + offset);
        }
    });
    Ok(frame)
}

fn for_each_operand(function: &mut Function, mut visit: impl FnMut(&mut Operand)) {
    for &id in &function.order {
        function.blocks[id.index()].for_each_operand(&mut visit);
    }
}

//! The control flow and register use of bytecode.

use chplvm_bytecode::{Function, Instr, Op, Reg};
use smallvec::SmallVec;

use crate::ir::Cell;

/// Where an instruction may jump, apart from falling through.
pub fn jump_targets(function: &Function, pc: usize) -> SmallVec<[usize; 2]> {
    let mut targets = SmallVec::new();
    function.for_each_target(pc, |target| targets.push(target));
    targets
}

fn is_return(op: Op) -> bool {
    matches!(op, Op::Return | Op::ReturnOne | Op::ReturnMany)
}

pub fn successors(function: &Function, pc: usize) -> SmallVec<[usize; 2]> {
    let mut targets = jump_targets(function, pc);
    targets.extend(function.code[pc].op.falls_through().then_some(pc + 1));
    targets
}

/// Which instructions lead only to `Unreachable`.
pub fn doomed_positions(function: &Function) -> Vec<bool> {
    let mut doomed = vec![false; function.code.len()];
    for (pc, instr) in function.code.iter().enumerate().rev() {
        doomed[pc] = !is_return(instr.op) && successors(function, pc).iter().all(|&next| doomed[next]);
    }
    doomed
}

pub enum Transfer {
    Load { signed: bool },
    Store,
}

pub fn memory_transfer(op: Op) -> Option<(Cell, Transfer)> {
    let (signed, unsigned) = (Transfer::Load { signed: true }, Transfer::Load { signed: false });
    Some(match op {
        Op::Load8 => (Cell::I8, signed),
        Op::Load16 => (Cell::I16, signed),
        Op::Load32 => (Cell::I32, signed),
        Op::LoadU8 => (Cell::I8, unsigned),
        Op::LoadU16 => (Cell::I16, unsigned),
        Op::LoadU32 => (Cell::I32, unsigned),
        Op::Load64 => (Cell::I64, unsigned),
        Op::LoadF32 => (Cell::F32, unsigned),
        Op::LoadF64 => (Cell::F64, unsigned),
        Op::Store8 => (Cell::I8, Transfer::Store),
        Op::Store16 => (Cell::I16, Transfer::Store),
        Op::Store32 => (Cell::I32, Transfer::Store),
        Op::Store64 => (Cell::I64, Transfer::Store),
        Op::StoreF32 => (Cell::F32, Transfer::Store),
        Op::StoreF64 => (Cell::F64, Transfer::Store),
        _ => return None,
    })
}

/// The index of the slot that holds a byte of the frame.
pub fn slot_at(function: &Function, offset: u32) -> Option<usize> {
    function.slots.partition_point(|slot| slot.offset <= offset).checked_sub(1)
}

/// The frame offset that an instruction names, and whether it takes the address.
pub fn frame_reference(instr: Instr) -> Option<(u32, bool)> {
    match instr.op {
        Op::FrameAddr => Some((instr.wide(), true)),
        op if memory_transfer(op).is_some() && Reg(instr.b) == Reg::FRAME => Some((instr.c.into(), false)),
        _ => None,
    }
}

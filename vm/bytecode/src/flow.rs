//! What an instruction reads, writes and jumps to, as told by the opcode table.

use crate::{Function, Instr, Op, Operand, Reg};

impl Op {
    /// Whether the next instruction can run after this one.
    pub fn falls_through(self) -> bool {
        !matches!(self, Op::Jump | Op::Switch | Op::Return | Op::ReturnOne | Op::ReturnMany | Op::Unreachable)
    }

    /// The bytes that a load or store touches.
    pub fn access_size(self) -> Option<u32> {
        match self {
            Op::Load8 | Op::LoadU8 | Op::Store8 => Some(1),
            Op::Load16 | Op::LoadU16 | Op::Store16 => Some(2),
            Op::Load32 | Op::LoadU32 | Op::LoadF32 | Op::Store32 | Op::StoreF32 => Some(4),
            Op::Load64 | Op::LoadF64 | Op::Store64 | Op::StoreF64 => Some(8),
            _ => None,
        }
    }
}

impl Instr {
    /// The kind and value of each operand in use, with signed kinds sign-extended.
    pub fn operands(self) -> impl Iterator<Item = (Operand, i64)> {
        use Operand::*;
        let fields = self.op.operands().iter().zip([self.a, self.b, self.c]);
        fields.filter_map(move |(&kind, field)| {
            let value = match kind {
                Unused => return None,
                Def(_) | Use(_) | Update | Base | Bytes => i64::from(field),
                Imm16 | Near => i64::from(field.cast_signed()),
                Imm32 | Far => i64::from(self.wide().cast_signed()),
                Constant | CallSite | NativeSite | SwitchTable | ReturnList | FrameOffset | GlobalOffset
                | DataOffset => i64::from(self.wide()),
            };
            Some((kind, value))
        })
    }
}

/// These expect a function that has passed [`crate::verify`].
impl Function {
    /// Visits the registers that the instruction at `pc` reads, the two reserved ones included.
    pub fn for_each_use(&self, pc: usize, mut visit: impl FnMut(Reg)) {
        let instr = self.code[pc];
        for (kind, value) in instr.operands() {
            let index = value as usize;
            let registers: &[Reg] = match kind {
                Operand::Use(_) | Operand::Update | Operand::Base => &[Reg(value as u16)],
                Operand::Def(_) if instr.op == Op::Select => &[Reg(value as u16)],
                Operand::CallSite => &self.calls[index].args,
                Operand::NativeSite => &self.native_calls[index].args,
                Operand::ReturnList => &self.returns[index],
                _ => &[],
            };
            registers.iter().copied().for_each(&mut visit);
        }
    }

    /// Visits the registers that the instruction at `pc` writes.
    pub fn for_each_def(&self, pc: usize, mut visit: impl FnMut(Reg)) {
        for (kind, value) in self.code[pc].operands() {
            let registers: &[Reg] = match kind {
                Operand::Def(_) | Operand::Update => &[Reg(value as u16)],
                Operand::CallSite => &self.calls[value as usize].results,
                Operand::NativeSite => self.native_calls[value as usize].result.as_slice(),
                _ => &[],
            };
            registers.iter().copied().for_each(&mut visit);
        }
    }

    /// Visits the positions that the instruction at `pc` may jump to. See also [`Op::falls_through`].
    pub fn for_each_target(&self, pc: usize, mut visit: impl FnMut(usize)) {
        for (kind, value) in self.code[pc].operands() {
            match kind {
                Operand::Near | Operand::Far => visit(pc.wrapping_add_signed(value as isize)),
                Operand::SwitchTable => {
                    let table = &self.switches[value as usize];
                    table.targets.iter().chain([&table.default]).for_each(|&target| visit(target as usize));
                }
                _ => {}
            }
        }
    }
}

//! Opcodes that move data: constants, addresses, loads and stores.

use chplvm_bytecode::{Instr, Op, Reg};

use super::frame::{Bits, Code, Frame};
use crate::{Context, jit};

/// # Safety
/// The instruction must have this opcode and belong to `code`, and `frame` to a call of it. Its addresses must be valid.
#[inline(always)]
pub unsafe fn execute(op: Op, cx: &Context, code: &Code, frame: Frame, instr: &Instr) {
    // SAFETY: the verifier has checked registers and indices, and the program vouches for addresses.
    unsafe {
        match op {
            Op::Move => *frame.bits(instr.a) = *frame.bits(instr.b),
            Op::Int => frame.set(instr.a, i64::from(instr.wide().cast_signed())),
            Op::Const => frame.set(instr.a, *code.constants.add(instr.wide() as usize)),
            Op::Select => {
                let source = std::hint::select_unpredictable(frame.get(instr.b), instr.c, instr.a);
                *frame.bits(instr.a) = *frame.bits(source);
            }
            Op::FrameAddr => frame.set(instr.a, frame.get::<u64>(Reg::FRAME.0) + u64::from(instr.wide())),
            Op::GlobalAddr => frame.set(instr.a, cx.globals.add(instr.wide() as usize)),
            Op::DataAddr => frame.set(instr.a, cx.data.add(instr.wide() as usize)),
            Op::Load8 => load::<i8>(frame, instr),
            Op::Load16 => load::<i16>(frame, instr),
            Op::Load32 => load::<i32>(frame, instr),
            Op::LoadU8 => load::<u8>(frame, instr),
            Op::LoadU16 => load::<u16>(frame, instr),
            Op::LoadU32 | Op::LoadF32 => load::<u32>(frame, instr),
            Op::Load64 | Op::LoadF64 => *frame.bits(instr.a) = address::<Bits>(frame, instr).read_unaligned(),
            Op::Store8 => address::<u8>(frame, instr).write(frame.get::<u64>(instr.a) as u8),
            Op::Store16 => address::<u16>(frame, instr).write_unaligned(frame.get::<u64>(instr.a) as u16),
            Op::Store32 | Op::StoreF32 => {
                address::<u32>(frame, instr).write_unaligned(frame.get::<u64>(instr.a) as u32)
            }
            Op::Store64 | Op::StoreF64 => address::<Bits>(frame, instr).write_unaligned(*frame.bits(instr.a)),
            Op::Copy => frame.get::<*mut u8>(instr.a).copy_from(frame.get(instr.b), instr.c.into()),
            Op::Zero => frame.get::<*mut u8>(instr.a).write_bytes(0, instr.wide() as usize),
            Op::Seal => jit::seal(cx, instr.wide()),
            _ => unreachable!("an opcode is in no family"),
        }
    }
}

#[inline(always)]
unsafe fn address<T>(frame: Frame, instr: &Instr) -> *mut T {
    // SAFETY: `b` is a register of the frame.
    unsafe { frame.get::<*mut T>(instr.b).wrapping_byte_add(instr.c.into()) }
}

#[inline(always)]
unsafe fn load<T: Into<i64>>(frame: Frame, instr: &Instr) {
    // SAFETY: as in `execute`.
    unsafe { frame.set(instr.a, address::<T>(frame, instr).read_unaligned().into()) }
}

//! The six instructions that find an array's element and check its index, executed as one.

use std::cell::LazyCell;

use chplvm_bytecode::{Function, Instr, Op};

use super::frame::{Bits, Frame};

pub const LOCATE: [Op; 6] = [Op::Load64, Op::Sub, Op::Load64, Op::JumpLeU, Op::Load64, Op::AddScaled8];

/// A set of registers. Those beyond its width are in none.
type Registers = u128;

fn only(register: u16) -> Registers {
    Registers::checked_shl(1, register.into()).unwrap_or(0)
}

/// For each instruction, the registers that every path from it writes before it reads them.
fn dead_registers(function: &Function) -> Vec<Registers> {
    let mut dead = vec![Registers::MAX; function.code.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (pc, instr) in function.code.iter().enumerate().rev() {
            let mut set = if instr.op.falls_through() { dead[pc + 1] } else { Registers::MAX };
            function.for_each_target(pc, |target| set &= dead[target]);
            function.for_each_def(pc, |register| set |= only(register.0));
            function.for_each_use(pc, |register| set &= !only(register.0));
            has_changed |= std::mem::replace(&mut dead[pc], set) != set;
        }
    }
    dead
}

/// Gives a test of whether [`locate`] can stand for the [`LOCATE`] at a position of a verified function:
/// each instruction must pass its value to the next, and nothing later may read any but the address.
pub fn can_locate(function: &Function) -> impl Fn(usize) -> bool {
    let dead = LazyCell::new(|| dead_registers(function));
    move |pc| {
        let [low, position, size, check, first, address, ..] = function.code[pc..] else { return false };
        let (descriptor, passing) = (low.b, [low.a, position.a, size.a, first.a]);
        let is_unread =
            |&register: &u16| register == address.a || dead[pc + LOCATE.len()] & only(register) != 0;
        [position.c, check.a, check.b, address.b, address.c]
            == [low.a, size.a, position.a, first.a, position.a]
            && [size.b, first.b] == [descriptor; 2]
            && !passing[..3].contains(&descriptor)
            && !passing[2..].contains(&position.a)
            && position.b != low.a
            && passing.iter().all(is_unread)
    }
}

/// Sets the register of the element's address, and gives it. If the index is out of bounds it does nothing.
///
/// # Safety
/// `code` must point to a [`LOCATE`] that [`can_locate`] accepts, in the function whose frame this is.
#[inline(always)]
pub unsafe fn locate(frame: Frame, code: *const Instr) -> Option<*const u8> {
    // SAFETY: the verifier has checked the registers, and the program vouches for the descriptor.
    unsafe {
        let [low, position, size, _, first, address] = &*code.cast::<[Instr; LOCATE.len()]>();
        let descriptor = frame.get::<*mut u64>(low.b);
        let load = |instr: &Instr| descriptor.byte_add(instr.c.into()).read_unaligned();
        let offset = frame.get::<u64>(position.b).wrapping_sub(load(low));
        if load(size) <= offset {
            std::hint::cold_path();
            return None;
        }
        let element = load(first).wrapping_add(offset.wrapping_mul(8));
        frame.set(address.a, element);
        Some(element as *const u8)
    }
}

/// Executes a load of a word, without waiting to read back the address that [`locate`] has just written.
///
/// # Safety
/// `load` must be an instruction of the frame's function, whose base register holds `element`.
#[inline(always)]
pub unsafe fn load_from(element: *const u8, frame: Frame, load: &Instr) {
    // SAFETY: the verifier has checked the register, and the program vouches for the address.
    unsafe { *frame.bits(load.a) = element.add(load.c.into()).cast::<Bits>().read_unaligned() }
}

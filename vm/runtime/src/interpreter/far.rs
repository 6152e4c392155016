//! The instructions that may reach another locale, in a program that has several.

use chplvm_bytecode::{Instr, Op, Reg};

use super::control::{Machine, Then};
use super::frame::Frame;
use super::memory;
use crate::native::MOST_PARAMS;

/// The width of a load or store, and whether it stores.
fn access(op: Op) -> Option<(usize, bool)> {
    Some(match op {
        Op::Load8 | Op::LoadU8 => (1, false),
        Op::Load16 | Op::LoadU16 => (2, false),
        Op::Load32 | Op::LoadU32 | Op::LoadF32 => (4, false),
        Op::Load64 | Op::LoadF64 => (8, false),
        Op::Store8 => (1, true),
        Op::Store16 => (2, true),
        Op::Store32 | Op::StoreF32 => (4, true),
        Op::Store64 | Op::StoreF64 => (8, true),
        _ => return None,
    })
}

pub fn may_reach_far(instr: &Instr) -> bool {
    matches!(instr.op, Op::Copy | Op::Zero | Op::CallNative)
        || access(instr.op).is_some() && instr.b != Reg::FRAME.0
}

impl Machine<'_> {
    /// Executes an instruction that [`may_reach_far`].
    #[inline(never)]
    pub unsafe fn reach_far(&mut self) -> Then {
        let Machine { cx, code, frame, .. } = *self;
        self.note_position();
        // SAFETY: the verifier has checked registers and indices, and the program vouches for addresses.
        unsafe {
            let instr = &*self.next;
            let address = |register| frame.get::<u64>(register) as usize;
            match access(instr.op) {
                Some(access) => self.access_far(instr, address(instr.b).wrapping_add(instr.c.into()), access),
                None if instr.op == Op::Copy => cx.copy(address(instr.a), address(instr.b), instr.c.into()),
                None if instr.op == Op::Zero => cx.fill(address(instr.a), instr.wide() as usize, 0),
                None => {
                    let site = &*code.native_calls.add(instr.wide() as usize);
                    let native = cx.run().image.native(site.native);
                    if !native.may_reach_locales() {
                        return self.step(Op::CallNative);
                    }
                    let mut words = [0; MOST_PARAMS];
                    frame.gather(&site.args, words[..site.args.len()].as_mut_ptr());
                    let bits = cx.call_at_home(native, &words[..site.args.len()]);
                    site.result.into_iter().for_each(|result| frame.set(result.0, bits));
                }
            }
        }
        self.advance()
    }

    /// Has the ordinary instruction work on a local copy of remote memory.
    unsafe fn access_far(&self, instr: &Instr, address: usize, (size, is_store): (usize, bool)) {
        let Machine { cx, code, frame, .. } = *self;
        // SAFETY: as for `reach_far`. The stand-in has the two registers that its instruction names.
        unsafe {
            if cx.remote_owner(address).is_none() {
                return memory::execute(instr.op, cx, code, frame, instr);
            }
            let (mut copy, mut registers) = ([0_u8; 8], [0_u64; 2]);
            let stand_in = Frame(registers.as_mut_ptr());
            if !is_store {
                cx.read(address, &mut copy[..size]);
            }
            *stand_in.bits(0) = *frame.bits(instr.a);
            stand_in.set(1, copy.as_mut_ptr());
            memory::execute(instr.op, cx, code, stand_in, &Instr::new(instr.op, 0, 1, 0));
            if is_store { cx.write(address, &copy[..size]) } else { *frame.bits(instr.a) = *stand_in.bits(0) }
        }
    }
}

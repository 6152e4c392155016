//! Lowers loads, stores and block moves.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::body::Lowering;
use super::{cell_type, machine_type};
use crate::ir::{Access, Cell, Inst, MAX_SPECULATIVE_OFFSET, Op, Ty, VECTOR_BYTES};

/// Longer blocks are moved by a routine.
const MAX_INLINE_BYTES: u32 = 256;

/// What a speculative load reads instead of null.
static NOTHING: [u64; MAX_SPECULATIVE_OFFSET as usize / 8 + 1] = [0; _];

/// Vectors need not be aligned.
pub const FLAGS: MemFlagsData = MemFlagsData::new().with_notrap();

unsafe extern "C" fn copy_bytes(to: *mut u8, bytes: usize, from: *const u8) {
    // SAFETY: the bytecode copies between two ranges of this size.
    unsafe { to.copy_from(from, bytes) }
}

unsafe extern "C" fn clear_bytes(to: *mut u8, bytes: usize) {
    // SAFETY: the bytecode clears a range of this size.
    unsafe { to.write_bytes(0, bytes) }
}

impl Lowering<'_> {
    pub fn load(&mut self, inst: &Inst, access: Access) -> clif::Value {
        let mut base = self.value(inst.args[0]);
        if access.speculative {
            let nothing = self.int(NOTHING.as_ptr() as i64);
            base = self.cursor.ins().select(base, base, nothing);
        }
        if let Some(slice) = self.slice_to_test(inst, access) {
            base = self.readable_base(slice, base, access);
        }
        let (ins, offset) = (self.cursor.ins(), access.offset);
        match (inst.ty, access.cell, access.signed) {
            (Ty::Vector(lane), cell, _) if lane != cell => self.load_widening(base, access, lane),
            (Ty::Int, Cell::I8, true) => ins.sload8(types::I64, FLAGS, base, offset),
            (Ty::Int, Cell::I8, false) => ins.uload8(types::I64, FLAGS, base, offset),
            (Ty::Int, Cell::I16, true) => ins.sload16(types::I64, FLAGS, base, offset),
            (Ty::Int, Cell::I16, false) => ins.uload16(types::I64, FLAGS, base, offset),
            (Ty::Int, Cell::I32, true) => ins.sload32(FLAGS, base, offset),
            (Ty::Int, Cell::I32, false) => ins.uload32(FLAGS, base, offset),
            (ty, ..) => ins.load(machine_type(ty), FLAGS, base, offset),
        }
    }

    pub fn store(&mut self, inst: &Inst, access: Access) {
        let (base, mut stored) = (self.value(inst.args[0]), self.value(inst.args[1]));
        match self.graph[inst.args[1]].ty {
            Ty::Vector(lane) if lane != access.cell => stored = self.pack_lanes(stored, lane, access.cell),
            Ty::Int if access.cell.is_narrow_integer() => {
                stored = match self.graph.as_int(inst.args[1]) {
                    Some(number) => self.cursor.ins().iconst(cell_type(access.cell), number),
                    None => self.cursor.ins().ireduce(cell_type(access.cell), stored),
                };
            }
            _ => {}
        }
        match self.slice_to_test(inst, access) {
            Some(slice) => self.store_anywhere(slice, base, access, stored),
            None => _ = self.cursor.ins().store(FLAGS, stored, base, access.offset),
        }
    }

    /// Lowers a `Copy` or a `Zero`.
    pub fn move_block(&mut self, inst: &Inst, bytes: u32) {
        let mut args = self.values(&inst.args);
        if !inst.args.iter().all(|&end| self.aliases.is_local(self.graph, end)) {
            return self.move_block_anywhere(&args, bytes);
        }
        if !(VECTOR_BYTES..=MAX_INLINE_BYTES).contains(&bytes) {
            let routine = if let Op::Copy { .. } = inst.op {
                copy_bytes as *const ()
            } else {
                clear_bytes as *const ()
            };
            args.insert(1, self.int(bytes.into()));
            self.backend.call_host(&mut self.cursor, routine, &args, None);
            return;
        }
        let zero = self.int(0);
        let zeros = self.cursor.ins().splat(types::I64X2, zero);
        for start in (0..bytes).step_by(VECTOR_BYTES as usize) {
            // The last piece may overlap the one before it.
            let offset = start.min(bytes - VECTOR_BYTES) as i32;
            let piece =
                args.get(1).map_or(zeros, |&from| self.cursor.ins().load(types::I64X2, FLAGS, from, offset));
            self.cursor.ins().store(FLAGS, piece, args[0], offset);
        }
    }
}

//! Lowers accesses and native calls that may reach another locale.

use chplvm_bytecode::NativeId;
use chplvm_runtime::jit::{self, Slice};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::body::Lowering;
use super::memory::FLAGS;
use super::{bridge, machine_type};
use crate::ir::{Access, Inst};

impl Lowering<'_> {
    /// The running locale's slice, if a load or store may reach another's. Vectors are made only of local memory.
    pub fn slice_to_test(&self, inst: &Inst, access: Access) -> Option<Slice> {
        let is_vector = inst.ty.is_vector() || inst.args.iter().any(|&arg| self.graph[arg].ty.is_vector());
        self.world
            .image
            .slice()
            .filter(|_| !access.local && !is_vector && !self.aliases.is_local(self.graph, inst.args[0]))
    }

    /// Continues in a cold block if the address lies outside the slice. Gives the block for when it does not.
    fn branch_if_outside(
        &mut self,
        slice: Slice,
        address: clif::Value,
        args: &[clif::BlockArg],
    ) -> clif::Block {
        let (outside, inside) = (self.new_block(true), self.new_block(self.graph[self.block].cold));
        let number = self.cursor.ins().ushr_imm_u(address, i64::from(slice.shift));
        let is_inside = self.cursor.ins().icmp_imm_s(IntCC::Equal, number, slice.number);
        self.cursor.ins().brif(is_inside, inside, args, outside, &[]);
        self.cursor.goto_bottom(outside);
        inside
    }

    /// A base from which the access can be read: its own, or that of a local copy.
    pub fn readable_base(&mut self, slice: Slice, base: clif::Value, access: Access) -> clif::Value {
        let onward = self.branch_if_outside(slice, base, &[base.into()]);
        let copy = self.word_address(1);
        self.transfer(jit::read_far as *const (), base, access, copy);
        let copy = self.cursor.ins().iadd_imm_s(copy, -i64::from(access.offset));
        self.cursor.ins().jump(onward, &[copy.into()]);
        self.cursor.goto_bottom(onward);
        self.cursor.func.dfg.append_block_param(onward, types::I64)
    }

    pub fn store_anywhere(&mut self, slice: Slice, base: clif::Value, access: Access, stored: clif::Value) {
        let inside = self.branch_if_outside(slice, base, &[]);
        let (copy, onward) = (self.word_address(1), self.new_block(self.graph[self.block].cold));
        self.cursor.ins().store(FLAGS, stored, copy, 0);
        self.transfer(jit::write_far as *const (), base, access, copy);
        self.cursor.ins().jump(onward, &[]);
        self.cursor.goto_bottom(inside);
        self.cursor.ins().store(FLAGS, stored, base, access.offset);
        self.cursor.ins().jump(onward, &[]);
        self.cursor.goto_bottom(onward);
    }

    fn transfer(&mut self, routine: *const (), base: clif::Value, access: Access, copy: clif::Value) {
        let address = self.cursor.ins().iadd_imm_s(base, i64::from(access.offset));
        let args = [self.params[0], address, self.int(access.cell.bytes().into()), copy];
        self.backend.call_host(&mut self.cursor, routine, &args, None);
    }

    /// `ends` holds the destination, and for a copy the source.
    pub fn move_block_anywhere(&mut self, ends: &[clif::Value], bytes: u32) {
        let mut args = vec![self.params[0], ends[0], self.int(bytes.into())];
        args.extend(ends.get(1));
        let routine = if ends.len() == 2 { jit::copy_far as *const () } else { jit::clear_far as *const () };
        self.backend.call_host(&mut self.cursor, routine, &args, None);
    }

    /// `args` starts with the context.
    pub fn call_native_anywhere(&mut self, id: NativeId, args: &[clif::Value]) -> Vec<clif::Value> {
        let words = self.word_address(args.len());
        bridge::store_words(&mut self.cursor, words, &args[1..]);
        let number = self.cursor.ins().iconst(types::I32, i64::from(id.0));
        self.backend.call_host(&mut self.cursor, jit::call_far as *const (), &[args[0], number, words], None);
        let result = self.world.image.native(id).result().map(|class| machine_type(class.into()));
        result.map(|ty| self.cursor.ins().load(ty, MemFlagsData::trusted(), words, 0)).into_iter().collect()
    }

    fn word_address(&mut self, words: usize) -> clif::Value {
        let buffer = self.word_buffer(words);
        self.cursor.ins().stack_addr(types::I64, buffer, 0)
    }
}

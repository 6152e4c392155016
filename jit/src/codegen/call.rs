//! Lowers calls.

use chplvm_bytecode::FuncId;
use chplvm_runtime::jit;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use cranelift_module::{FuncId as CodeId, Module};

use super::body::Lowering;
use super::{bridge, internal_signature, machine_type};
use crate::ir::{Callee, Value};

impl Lowering<'_> {
    /// Gives the results.
    pub fn call(&mut self, callee: Callee, args: &[Value]) -> Vec<clif::Value> {
        let mut args = self.values(args);
        args.insert(0, self.params[0]);
        let (routine, result) = match callee {
            Callee::Function(function) => return self.call_function(function, &args),
            Callee::Native(native)
                if self.world.image.slice().is_some()
                    && self.world.image.native(native).may_reach_locales() =>
            {
                return self.call_native_anywhere(native, &args);
            }
            Callee::Native(native) => {
                let native = self.world.image.native(native);
                if !native.takes_context() {
                    args.remove(0);
                }
                (native.entry().cast(), native.result().map(|class| machine_type(class.into())))
            }
            Callee::Spawn(function) => {
                let buffer = self.word_buffer(args.len());
                let words = self.cursor.ins().stack_addr(types::I64, buffer, 0);
                bridge::store_words(&mut self.cursor, words, &args[2..]);
                args.truncate(2);
                args.extend([self.cursor.ins().iconst(types::I32, i64::from(function.0)), words]);
                (jit::spawn as *const (), None)
            }
            Callee::Seal(offset) => {
                args.push(self.cursor.ins().iconst(types::I32, i64::from(offset)));
                (jit::seal as *const (), None)
            }
        };
        self.backend.call_host(&mut self.cursor, routine, &args, result)
    }

    fn code_of(&self, function: FuncId) -> Option<CodeId> {
        let is_self = function == self.unit.function && self.unit.loop_header.is_none();
        is_self.then_some(self.own_code).or_else(|| self.backend.compiled.get(&function).copied())
    }

    fn call_function(&mut self, id: FuncId, args: &[clif::Value]) -> Vec<clif::Value> {
        let function = &self.world.program.functions[id.index()];
        let call = if let Some(code) = self.code_of(id) {
            let callee = self.backend.module.declare_func_in_func(code, self.cursor.func);
            self.cursor.ins().call(callee, args)
        } else if self.graph[self.block].cold {
            let buffer = self.word_buffer(args.len().max(function.results.len()));
            return self.backend.call_through_runtime(&mut self.cursor, (id, function), args, buffer);
        } else {
            let cell = self.int(self.backend.cells[&id].as_ptr() as i64);
            let callee = self.cursor.ins().load(types::I64, MemFlagsData::trusted(), cell, 0);
            let signature = self.cursor.func.import_signature(internal_signature(function));
            self.cursor.ins().call_indirect(signature, callee, args)
        };
        self.cursor.func.dfg.inst_results(call).to_vec()
    }

    /// The buffer that all calls through the runtime share, with room for this many words.
    pub fn word_buffer(&mut self, words: usize) -> clif::StackSlot {
        let buffer = *self.word_buffer.get_or_insert_with(|| bridge::new_stack_slot(&mut self.cursor, 0));
        let size = &mut self.cursor.func.sized_stack_slots[buffer].size;
        *size = (*size).max(8 * words as u32);
        buffer
    }
}

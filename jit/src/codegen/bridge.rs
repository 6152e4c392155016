//! Crossings between compiled code, which passes values in registers, and the runtime, which passes
//! them as words in memory.

use chplvm_bytecode::{FuncId, Function};
use chplvm_runtime::jit;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, types};
use cranelift_module::{FuncId as CodeId, Module};

use super::{Backend, internal_signature, machine_type};

/// Opens the entry block, and gives the function's parameters.
pub fn begin(cursor: &mut FuncCursor) -> Vec<clif::Value> {
    let block = cursor.func.dfg.make_block();
    cursor.insert_block(block);
    let params = cursor.func.signature.params.clone();
    params.iter().map(|param| cursor.func.dfg.append_block_param(block, param.value_type)).collect()
}

pub fn new_stack_slot(cursor: &mut FuncCursor, bytes: u32) -> clif::StackSlot {
    cursor.func.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3))
}

pub fn store_words(cursor: &mut FuncCursor, address: clif::Value, values: &[clif::Value]) {
    for (position, &value) in values.iter().enumerate() {
        cursor.ins().store(MemFlagsData::trusted(), value, address, 8 * position as i32);
    }
}

fn load_words(
    cursor: &mut FuncCursor,
    address: clif::Value,
    classes: &[chplvm_bytecode::RegClass],
) -> Vec<clif::Value> {
    let load = |(position, &class): (usize, &chplvm_bytecode::RegClass)| {
        cursor.ins().load(machine_type(class.into()), MemFlagsData::trusted(), address, 8 * position as i32)
    };
    classes.iter().enumerate().map(load).collect()
}

impl Backend {
    /// Calls a routine of the host, with the platform's C convention.
    pub(super) fn call_host(
        &self,
        cursor: &mut FuncCursor,
        address: *const (),
        args: &[clif::Value],
        result: Option<clif::Type>,
    ) -> Vec<clif::Value> {
        let params: Vec<clif::Type> = args.iter().map(|&arg| cursor.func.dfg.value_type(arg)).collect();
        let signature = cursor.func.import_signature(self.c_signature(&params, result));
        let callee = cursor.ins().iconst(types::I64, address as i64);
        let call = cursor.ins().call_indirect(signature, callee, args);
        cursor.func.dfg.inst_results(call).to_vec()
    }

    /// Has the runtime call a function. `args` starts with the context, and `buffer` has room for both
    /// the other arguments and the results.
    pub(super) fn call_through_runtime(
        &self,
        cursor: &mut FuncCursor,
        (id, function): (FuncId, &Function),
        args: &[clif::Value],
        buffer: clif::StackSlot,
    ) -> Vec<clif::Value> {
        let words = cursor.ins().stack_addr(types::I64, buffer, 0);
        store_words(cursor, words, &args[1..]);
        let id = cursor.ins().iconst(types::I32, i64::from(id.0));
        self.call_host(cursor, jit::call_function as *const (), &[args[0], id, words, words], None);
        load_words(cursor, words, &function.results)
    }

    /// Makes what compiled code calls in place of a function that is not compiled.
    pub(super) fn make_stub(&mut self, function: &Function, id: FuncId) -> Option<CodeId> {
        let signature = internal_signature(function);
        let stub = self.module.declare_anonymous_function(&signature).ok()?;
        self.define(stub, signature, |backend, func| {
            let cursor = &mut FuncCursor::new(func);
            let args = begin(cursor);
            let buffer = new_stack_slot(cursor, 8 * args.len().max(function.results.len()) as u32);
            let results = backend.call_through_runtime(cursor, (id, function), &args, buffer);
            cursor.ins().return_(&results);
        })?;
        Some(stub)
    }

    /// Makes the [`jit::Entry`] of a compiled function.
    pub(super) fn make_entry(&mut self, function: &Function, body: CodeId) -> Option<CodeId> {
        let signature = self.c_signature(&[types::I64; 3], None);
        let entry = self.module.declare_anonymous_function(&signature).ok()?;
        self.define(entry, signature, |backend, func| {
            let body = backend.module.declare_func_in_func(body, func);
            let cursor = &mut FuncCursor::new(func);
            let params = begin(cursor);
            let mut args = load_words(cursor, params[1], function.params());
            args.insert(0, params[0]);
            let call = cursor.ins().call(body, &args);
            let results = cursor.func.dfg.inst_results(call).to_vec();
            store_words(cursor, params[2], &results);
            cursor.ins().return_(&[]);
        })?;
        Some(entry)
    }
}

//! The few instructions between natives and C functions, written with Cranelift.
//!
//! A native's integers fill whole words. Its arguments need not be narrowed for C, nor its result widened.

use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicU64;

use chplvm_bytecode::{NativeImport, Reg, RegClass};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I32, I64};
use cranelift_codegen::ir::{
    self, AbiParam, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};

use super::callback;
use crate::signature::{DirectCall, Scalar, Signature};

const IS_X86: bool = cfg!(target_arch = "x86_64");
const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

#[derive(Clone, Copy)]
pub enum Code {
    Address(usize),
    Stub(FuncId),
}

impl From<usize> for Code {
    fn from(address: usize) -> Code {
        Code::Address(address)
    }
}

pub struct Stubs(JITModule);

/// Stubs that have their addresses, for good.
pub struct Finished(ManuallyDrop<JITModule>);

impl Finished {
    pub fn address(&self, code: Code) -> *const u8 {
        match code {
            Code::Address(address) => address as *const u8,
            Code::Stub(id) => self.0.get_finalized_function(id),
        }
    }
}

fn failure(error: impl ToString) -> String {
    format!("cannot make the code that calls C: {}", error.to_string())
}

fn class_type(class: RegClass) -> Type {
    match class {
        RegClass::Int => I64,
        RegClass::F64 => F64,
        RegClass::F32 => F32,
    }
}

/// The registers in which C passes a value.
fn parts(scalar: Scalar) -> Vec<Type> {
    match scalar {
        Scalar::Void => vec![],
        Scalar::Bool | Scalar::Int { .. } => vec![I64],
        Scalar::Float { bits: 32 } => vec![F32],
        Scalar::Float { .. } => vec![F64],
        Scalar::Complex { bits: 32 } if IS_X86 => vec![F64],
        Scalar::Complex { bits } => parts(Scalar::Float { bits }).repeat(2),
    }
}

/// Whether a value of the first type will do as the second, just as it is in its register.
fn serves_as(from: Scalar, to: Scalar, is_whole_word: bool) -> bool {
    match (from, to) {
        (Scalar::Complex { .. }, _) => false,
        (Scalar::Int { bits: from, .. }, Scalar::Int { bits: to, .. }) => is_whole_word || to <= from,
        _ => from == to || to == Scalar::Void,
    }
}

impl Stubs {
    pub fn new() -> Result<Stubs, String> {
        let mut flags = settings::builder();
        for (name, value) in [("enable_verifier", "false"), ("preserve_frame_pointers", "true")] {
            flags.set(name, value).map_err(failure)?;
        }
        let isa = cranelift_native::builder().map_err(failure)?.finish(settings::Flags::new(flags));
        let builder = JITBuilder::with_isa(isa.map_err(failure)?, cranelift_module::default_libcall_names());
        Ok(Stubs(JITModule::new(builder)))
    }

    pub fn finish(mut self) -> Result<Finished, String> {
        self.0.finalize_definitions().map_err(failure)?;
        Ok(Finished(ManuallyDrop::new(self.0)))
    }

    /// `body` receives the parameters, and gives the results.
    fn define(
        &mut self,
        params: &[Type],
        results: &[Type],
        body: impl FnOnce(&mut Writer, &[Value]) -> Vec<Value>,
    ) -> Result<Code, String> {
        let mut context = self.0.make_context();
        context.func.signature = c_signature(&self.0, params, results);
        let id = self.0.declare_anonymous_function(&context.func.signature).map_err(failure)?;
        let mut writer = Writer { module: &mut self.0, cursor: FuncCursor::new(&mut context.func) };
        let block = writer.cursor.func.dfg.make_block();
        writer.cursor.insert_block(block);
        let params: Vec<_> =
            params.iter().map(|&ty| writer.cursor.func.dfg.append_block_param(block, ty)).collect();
        let results = body(&mut writer, &params);
        writer.cursor.ins().return_(&results);
        self.0.define_function(id, &mut context).map_err(failure)?;
        Ok(Code::Stub(id))
    }

    fn define_native(
        &mut self,
        native: &NativeImport,
        body: impl FnOnce(&mut Writer, &[Value]) -> Option<Value>,
    ) -> Result<Code, String> {
        let params: Vec<_> = native.params.iter().copied().map(class_type).collect();
        self.define(&params, native.result.map(class_type).as_slice(), |writer, args| {
            Vec::from_iter(body(writer, args))
        })
    }

    /// A native that gives this address.
    pub fn constant(&mut self, native: &NativeImport, address: usize) -> Result<Code, String> {
        self.define_native(native, |writer, _| Some(writer.address(address.into())))
    }

    /// What the interpreter calls for a native. It receives the registers, and the numbers of the arguments'.
    pub fn shim(&mut self, native: &NativeImport, entry: Code) -> Result<Code, String> {
        self.define(&[I64; 3], &[I64], |writer, params| {
            let (registers, numbers) = (params[1], params[2]);
            let argument = |(position, &class): (usize, &RegClass)| {
                let cursor = &mut writer.cursor;
                let number = cursor.ins().uload16(I64, MEMORY, numbers, (position * size_of::<Reg>()) as i32);
                let word = cursor.ins().iconst(I64, 8);
                let offset = cursor.ins().imul(number, word);
                let address = cursor.ins().iadd(registers, offset);
                cursor.ins().load(class_type(class), MEMORY, address, 0)
            };
            let args: Vec<_> = native.params.iter().enumerate().map(argument).collect();
            let results = writer.call(entry, &args, native.result.map(class_type).as_slice());
            let cursor = &mut writer.cursor;
            vec![match native.result {
                None => cursor.ins().iconst(I64, 0),
                Some(RegClass::Int) => results[0],
                Some(RegClass::F64) => cursor.ins().bitcast(I64, MemFlagsData::new(), results[0]),
                Some(RegClass::F32) => {
                    let bits = cursor.ins().bitcast(I32, MemFlagsData::new(), results[0]);
                    cursor.ins().uextend(I64, bits)
                }
            }]
        })
    }

    /// The native for a library's function, which is that very function if no value needs converting.
    pub fn direct_call(
        &mut self,
        native: &NativeImport,
        call: &DirectCall,
        address: usize,
    ) -> Result<Code, String> {
        let DirectCall { declared, actual, .. } = call;
        let counts_floats = IS_X86 && call.may_be_variadic && actual.float_registers() > 0;
        let function = if counts_floats { self.variadic_entry(address)? } else { address.into() };
        let pairs = || declared.params.iter().copied().zip(actual.params.iter().copied());
        if pairs().all(|(from, to)| serves_as(from, to, true))
            && serves_as(actual.result, declared.result, false)
        {
            return Ok(function);
        }
        self.define_native(native, |writer, params| {
            let mut args = Vec::new();
            for ((from, to), &value) in pairs().zip(params) {
                if !from.is_complex() {
                    args.push(writer.convert(value, from, to));
                    continue;
                }
                for (position, part) in parts(to).into_iter().enumerate() {
                    args.push(writer.cursor.ins().load(
                        part,
                        MEMORY,
                        value,
                        position as i32 * part.bytes() as i32,
                    ));
                }
            }
            let results = writer.call(function, &args, &parts(actual.result));
            if let (true, Some(&address)) = (declared.result.is_complex(), params.last()) {
                for (position, (part, value)) in parts(actual.result).into_iter().zip(results).enumerate() {
                    writer.cursor.ins().store(MEMORY, value, address, position as i32 * part.bytes() as i32);
                }
                return None;
            }
            native.result.map(|_| {
                let whole = writer.widen(results[0], actual.result);
                writer.convert(whole, actual.result, declared.result)
            })
        })
    }

    /// On x86-64 a variadic function is told in `al` how many floating-point registers may hold arguments,
    /// which Cranelift has no way to say.
    fn variadic_entry(&mut self, address: usize) -> Result<Code, String> {
        let (mov_al_8, mov_r11, jmp_r11) = ([0xb0, 8], [0x49, 0xbb], [0x41, 0xff, 0xe3]);
        let code = [&mov_al_8[..], &mov_r11, &address.to_le_bytes(), &jmp_r11].concat();
        let id = self.0.declare_anonymous_function(&self.0.make_signature()).map_err(failure)?;
        self.0.define_function_bytes(id, 16, &code, &[]).map_err(failure)?;
        Ok(Code::Stub(id))
    }

    /// The native that takes an adapter's number, and gives a C function that runs the adapter.
    pub fn callback(&mut self, native: &NativeImport, signature: &Signature) -> Result<Code, String> {
        let adapter: &AtomicU64 = Box::leak(Box::default());
        let adapter = Code::Address(adapter.as_ptr() as usize);
        let params: Vec<_> = signature.params.iter().copied().flat_map(parts).collect();
        let function = self.define(&params, &parts(signature.result), |writer, args| {
            // A word for each argument and for the result, and then their addresses.
            let words = args.len() as i32 + 1;
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, 16 * words as u32, 3);
            let cursor = &mut writer.cursor;
            let slot = cursor.func.create_sized_stack_slot(slot);
            let list = cursor.ins().stack_addr(I64, slot, 8 * words);
            for position in 0..words {
                let address = cursor.ins().stack_addr(I64, slot, 8 * position);
                cursor.ins().store(MEMORY, address, list, 8 * position);
                if let Some(&value) = args.get(position as usize) {
                    cursor.ins().store(MEMORY, value, address, 0);
                }
            }
            let adapter = writer.address(adapter);
            let adapter = writer.cursor.ins().load(I64, MEMORY, adapter, 0);
            writer.call((callback::enter as callback::Enter as usize).into(), &[adapter, list], &[]);
            let result = |ty| {
                let value = writer.cursor.ins().load(ty, MEMORY, list, -8);
                writer.widen(value, signature.result)
            };
            parts(signature.result).into_iter().map(result).collect()
        })?;
        self.define_native(native, |writer, args| {
            let adapter = writer.address(adapter);
            writer.cursor.ins().store(MEMORY, args[0], adapter, 0);
            Some(writer.address(function))
        })
    }
}

fn c_signature(module: &JITModule, params: &[Type], results: &[Type]) -> ir::Signature {
    let list = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    ir::Signature { params: list(params), returns: list(results), ..module.make_signature() }
}

struct Writer<'a> {
    module: &'a mut JITModule,
    cursor: FuncCursor<'a>,
}

impl Writer<'_> {
    fn address(&mut self, code: Code) -> Value {
        match code {
            Code::Address(address) => self.cursor.ins().iconst(I64, address as i64),
            Code::Stub(id) => {
                let function = self.module.declare_func_in_func(id, self.cursor.func);
                // Stubs may lie too far apart for a relative address.
                self.cursor.func.dfg.ext_funcs[function].colocated = false;
                self.cursor.ins().func_addr(I64, function)
            }
        }
    }

    fn call(&mut self, code: Code, args: &[Value], results: &[Type]) -> Vec<Value> {
        let params: Vec<_> = args.iter().map(|&arg| self.cursor.func.dfg.value_type(arg)).collect();
        let signature = self.cursor.func.import_signature(c_signature(self.module, &params, results));
        let callee = self.address(code);
        let call = self.cursor.ins().call_indirect(signature, callee, args);
        self.cursor.func.dfg.inst_results(call).to_vec()
    }

    /// Defines the bits of a word that a narrow integer leaves over.
    fn widen(&mut self, value: Value, scalar: Scalar) -> Value {
        let (narrow, is_signed) = match scalar {
            Scalar::Bool => (I8, false),
            Scalar::Int { bits: bits @ ..64, signed } => (Type::int(bits.into()).unwrap_or(I8), signed),
            _ => return value,
        };
        let value = self.cursor.ins().ireduce(narrow, value);
        if is_signed { self.cursor.ins().sextend(I64, value) } else { self.cursor.ins().uextend(I64, value) }
    }

    /// As C converts. An integer must fill its word.
    fn convert(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let (cursor, target) = (&mut self.cursor, parts(to)[0]);
        match (from, to) {
            _ if from == to => value,
            (_, Scalar::Bool) => {
                let is_set = match from {
                    Scalar::Float { bits } => {
                        let zero =
                            if bits == 32 { cursor.ins().f32const(0.0) } else { cursor.ins().f64const(0.0) };
                        cursor.ins().fcmp(FloatCC::NotEqual, value, zero)
                    }
                    _ => {
                        let zero = cursor.ins().iconst(I64, 0);
                        cursor.ins().icmp(IntCC::NotEqual, value, zero)
                    }
                };
                cursor.ins().uextend(I64, is_set)
            }
            (Scalar::Float { bits: 32 }, Scalar::Float { .. }) => cursor.ins().fpromote(target, value),
            (Scalar::Float { .. }, Scalar::Float { .. }) => cursor.ins().fdemote(target, value),
            (Scalar::Float { .. }, Scalar::POINTER) => cursor.ins().fcvt_to_uint_sat(target, value),
            (Scalar::Float { .. }, _) => cursor.ins().fcvt_to_sint_sat(target, value),
            (Scalar::POINTER, Scalar::Float { .. }) => cursor.ins().fcvt_from_uint(target, value),
            (_, Scalar::Float { .. }) => cursor.ins().fcvt_from_sint(target, value),
            _ => value,
        }
    }
}

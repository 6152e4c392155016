//! Hands graphs to Cranelift, and links the results.
//!
//! Compiled functions pass the context and their arguments in registers. A call goes straight to a
//! callee that is compiled already. Otherwise a hot call goes through a cell, which holds a stub that
//! asks the runtime until the callee is compiled, and a cold call asks the runtime itself.

mod body;
mod bridge;
mod call;
mod frames;
mod memory;
mod remote;
mod scalar;
mod vector;

use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use chplvm_bytecode::{FuncId, Function, LocationId};
use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId as CodeId, Linkage, Module};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::ir::{Callee, Cell, Graph, Op, OriginId, Ty};
use crate::world::World;
use frames::CodeMap;

/// Address space for all the code of a run, within reach of a relative call.
const CODE_SPACE: usize = 512 << 20;
/// A larger frame could reach past the stack's reserve before the limit is checked.
const MAX_FRAME_BYTES: u64 = chplvm_runtime::jit::STACK_RESERVE as u64 / 4;

/// A function, or one running loop of it.
#[derive(Clone, Copy)]
pub struct Unit {
    pub function: FuncId,
    pub loop_header: Option<u32>,
}

impl Unit {
    pub fn location(self, world: World) -> LocationId {
        let locations = &world.program.functions[self.function.index()].locations;
        locations.get(self.loop_header.unwrap_or(0) as usize).copied().unwrap_or_default()
    }
}

pub struct Code {
    /// Where the runtime enters.
    pub entry: *const u8,
    pub body: *const u8,
    pub bytes: usize,
}

pub struct Backend {
    module: ManuallyDrop<JITModule>,
    context: cranelift_codegen::Context,
    compiled: FxHashMap<FuncId, CodeId>,
    /// The address to call, for each function that was called before it was compiled.
    cells: FxHashMap<FuncId, Box<AtomicUsize>>,
    maps: Vec<CodeMap>,
    /// Code that has no address yet. Its map counts from zero.
    unplaced: Vec<(CodeId, CodeMap)>,
}

impl Backend {
    pub fn new(options: &Options) -> Option<Backend> {
        let mut flags = settings::builder();
        for (name, value) in [
            // Cranelift's own passes would find little, and would move code back into loops.
            ("opt_level", "none"),
            ("enable_verifier", if options.verify { "true" } else { "false" }),
            ("enable_multi_ret_implicit_sret", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(CODE_SPACE).ok()?));
        let module = JITModule::new(builder);
        let (compiled, cells, maps, unplaced) = Default::default();
        Some(Backend {
            context: module.make_context(),
            module: ManuallyDrop::new(module),
            compiled,
            cells,
            maps,
            unplaced,
        })
    }

    /// Gives `None` if the unit is beyond a limit of ours or of Cranelift's.
    pub fn emit(&mut self, world: World, unit: Unit, graph: &Graph) -> Option<Code> {
        let frame_bytes: u64 =
            graph.used_stack_slots().map(|slot| u64::from(graph.slots[slot.index()].size)).sum();
        if frame_bytes > MAX_FRAME_BYTES {
            return None;
        }
        let function = &world.program.functions[unit.function.index()];
        let signature = match unit.loop_header {
            None => internal_signature(function),
            Some(_) => self.c_signature(&[types::I64; 4], Some(types::I32)),
        };
        let kind = unit.loop_header.map_or(String::new(), |header| format!("@{header}"));
        let id = self.declare(&format!("{}#{}{kind}", function.name, unit.function.0), &signature)?;
        let stubs = self.make_stubs(world, unit, graph)?;
        let bytes =
            self.define(id, signature, |backend, func| body::lower(backend, func, world, unit, id, graph))?;
        self.unplaced.last_mut()?.1.origins = graph.origins.clone();
        let entry = if unit.loop_header.is_some() { id } else { self.make_entry(function, id)? };
        self.module.finalize_definitions().ok()?;

        let address = |id| self.module.get_finalized_function(id);
        for (code, map) in self.unplaced.drain(..) {
            let start = address(code) as usize;
            self.maps.push(CodeMap { addresses: start..start + map.addresses.end, ..map });
        }
        for (callee, stub) in stubs {
            self.cells[&callee].store(address(stub) as usize, Ordering::Release);
        }
        if unit.loop_header.is_none() {
            self.compiled.insert(unit.function, id);
            if let Some(cell) = self.cells.get(&unit.function) {
                cell.store(address(id) as usize, Ordering::Release);
            }
        }
        Some(Code { entry: address(entry), body: address(id), bytes })
    }

    pub fn code_ranges(&self) -> Vec<Range<usize>> {
        self.maps.iter().map(|map| map.addresses.clone()).collect()
    }

    pub fn frames_at(&self, return_address: usize) -> Vec<(FuncId, LocationId)> {
        let map = self.maps.iter().find(|map| map.addresses.contains(&return_address.wrapping_sub(1)));
        map.map(|map| map.frames_at(return_address)).unwrap_or_default()
    }

    /// Makes a cell and a stub for each hot callee that has neither those nor code.
    fn make_stubs(&mut self, world: World, unit: Unit, graph: &Graph) -> Option<FxHashMap<FuncId, CodeId>> {
        let mut stubs = FxHashMap::default();
        for block in graph.blocks().filter(|&block| !graph[block].cold) {
            for &value in &graph[block].insts {
                if let Op::Call(Callee::Function(callee)) = graph[value].op
                    && (callee != unit.function || unit.loop_header.is_some())
                    && !self.compiled.contains_key(&callee)
                    && !stubs.contains_key(&callee)
                    && self.cells.entry(callee).or_default().load(Ordering::Relaxed) == 0
                {
                    stubs.insert(callee, self.make_stub(&world.program.functions[callee.index()], callee)?);
                }
            }
        }
        Some(stubs)
    }

    /// The name shows in profiles.
    fn declare(&mut self, name: &str, signature: &Signature) -> Option<CodeId> {
        self.module.declare_function(name, Linkage::Local, signature).ok()
    }

    /// Compiles what `build` writes, and gives the size of the code.
    fn define(
        &mut self,
        id: CodeId,
        signature: Signature,
        build: impl FnOnce(&mut Backend, &mut clif::Function),
    ) -> Option<usize> {
        self.context.clear();
        let mut func = std::mem::replace(&mut self.context.func, clif::Function::new());
        func.signature = signature;
        build(self, &mut func);
        self.context.func = func;
        match self.module.define_function(id, &mut self.context) {
            Ok(()) => {
                let code = self.context.compiled_code()?;
                let stretches =
                    code.buffer.get_srclocs_sorted().iter().filter(|stretch| !stretch.loc.is_default());
                let calls = stretches
                    .map(|stretch| (stretch.start..stretch.end, OriginId(stretch.loc.bits())))
                    .collect();
                let bytes = code.code_buffer().len();
                self.unplaced.push((id, CodeMap { addresses: 0..bytes, calls, origins: Vec::new() }));
                Some(bytes)
            }
            Err(error) if self.module.isa().flags().enable_verifier() => {
                panic!("{error:?}\n{}", self.context.func)
            }
            Err(_) => None,
        }
    }

    fn c_signature(&self, params: &[clif::Type], result: Option<clif::Type>) -> Signature {
        signature(self.module.isa().default_call_conv(), params.iter().copied(), result)
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        // SAFETY: the runtime drops a compiler only when no task can run its code any more, and the
        // module is not used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

fn signature(
    call_conv: CallConv,
    params: impl IntoIterator<Item = clif::Type>,
    results: impl IntoIterator<Item = clif::Type>,
) -> Signature {
    let (params, returns) = (params.into_iter().map(AbiParam::new), results.into_iter().map(AbiParam::new));
    Signature { params: params.collect(), returns: returns.collect(), call_conv }
}

/// The `Tail` convention is the one that returns several values in registers.
fn internal_signature(function: &Function) -> Signature {
    let params = function.params().iter().map(|&class| machine_type(class.into()));
    let results = function.results.iter().map(|&class| machine_type(class.into()));
    signature(CallConv::Tail, std::iter::once(types::I64).chain(params), results)
}

fn cell_type(cell: Cell) -> clif::Type {
    match cell {
        Cell::I8 => types::I8,
        Cell::I16 => types::I16,
        Cell::I32 => types::I32,
        Cell::I64 => types::I64,
        Cell::F32 => types::F32,
        Cell::F64 => types::F64,
    }
}

fn machine_type(ty: Ty) -> clif::Type {
    match ty {
        Ty::Vector(Cell::I8) => types::I8X16,
        Ty::Vector(Cell::I16) => types::I16X8,
        Ty::Vector(Cell::I32) => types::I32X4,
        Ty::Vector(Cell::I64) => types::I64X2,
        Ty::Vector(Cell::F32) => types::F32X4,
        Ty::Vector(Cell::F64) => types::F64X2,
        scalar => cell_type(scalar.cell()),
    }
}

//! The tables that all functions of the bytecode share. Each entry is made when it is first needed.

use chplvm_bytecode::{
    FuncId, Function, Global, Location, LocationId, NativeId, NativeImport, Program, RegClass,
};
use chplvm_sema::hir::VarId;
use chplvm_syntax::{SourceMap, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::ir::Routine;
use crate::layout::MAX_BYTES;

pub struct Tables<'p> {
    sources: &'p SourceMap,
    output: Program,
    routines: Vec<Routine>,
    routine_ids: FxHashMap<Routine, FuncId>,
    natives: FxHashMap<(Symbol, Vec<RegClass>, Option<RegClass>), NativeId>,
    globals: FxHashMap<VarId, u32>,
    data: FxHashMap<&'p [u8], u32>,
    locations: FxHashMap<Location, LocationId>,
}

impl<'p> Tables<'p> {
    pub fn new(sources: &'p SourceMap) -> Tables<'p> {
        let files = sources.files().iter().map(|file| file.name.clone()).collect();
        Tables {
            sources,
            output: Program { files, ..Program::default() },
            routines: Vec::new(),
            routine_ids: FxHashMap::default(),
            natives: FxHashMap::default(),
            globals: FxHashMap::default(),
            data: FxHashMap::default(),
            locations: FxHashMap::default(),
        }
    }

    pub fn into_program(self, functions: Vec<Function>, entry: FuncId) -> Program {
        let globals_size = self.output.globals_size.next_multiple_of(8);
        Program { functions, entry, globals_size, ..self.output }
    }

    pub fn routine(&mut self, routine: Routine) -> FuncId {
        *self.routine_ids.entry(routine).or_insert_with(|| {
            self.routines.push(routine);
            FuncId(self.routines.len() as u32 - 1)
        })
    }

    pub fn routine_at(&self, index: usize) -> Option<Routine> {
        self.routines.get(index).copied()
    }

    pub fn native(&mut self, name: Symbol, params: Vec<RegClass>, result: Option<RegClass>) -> NativeId {
        let natives = &mut self.output.natives;
        *self.natives.entry((name, params, result)).or_insert_with_key(|(_, params, _)| {
            natives.push(NativeImport { name: name.to_string(), params: params.clone(), result });
            NativeId(natives.len() as u32 - 1)
        })
    }

    /// The offset of a module-level variable, or `None` if there is no room for it.
    pub fn global(&mut self, var: VarId, name: Symbol, size: u32) -> Option<u32> {
        if let Some(&offset) = self.globals.get(&var) {
            return Some(offset);
        }
        let offset = self.new_global(name, size)?;
        self.globals.insert(var, offset);
        Some(offset)
    }

    pub fn new_global(&mut self, name: Symbol, size: u32) -> Option<u32> {
        // Even an empty variable needs an offset of its own to be sealed by.
        let (offset, size) = (self.output.globals_size.next_multiple_of(8), size.max(1));
        self.output.globals_size = offset.checked_add(size).filter(|&end| end <= MAX_BYTES)?;
        self.output.globals.push(Global { name: name.to_string(), offset, size });
        Some(offset)
    }

    /// The offset of these bytes, which a zero follows.
    pub fn data(&mut self, bytes: &'p [u8]) -> u32 {
        let data = &mut self.output.data;
        *self.data.entry(bytes).or_insert_with(|| {
            let offset = data.len() as u32;
            data.extend_from_slice(bytes);
            data.push(0);
            offset
        })
    }

    pub fn location(&mut self, span: Span) -> LocationId {
        let location = Location { file: span.file.0, line: self.sources.line(span) };
        let locations = &mut self.output.locations;
        *self.locations.entry(location).or_insert_with(|| {
            locations.push(location);
            LocationId(locations.len() as u32 - 1)
        })
    }
}

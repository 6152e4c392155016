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
    output: &'p mut Program,
    known: &'p mut Lowered,
}

/// What a bytecode program holds so far, so that more can be lowered into it.
#[derive(Default)]
pub struct Lowered {
    routines: Vec<Routine>,
    routine_ids: FxHashMap<Routine, FuncId>,
    natives: FxHashMap<(Symbol, Vec<RegClass>, Option<RegClass>), NativeId>,
    globals: FxHashMap<VarId, u32>,
    data: FxHashMap<Box<[u8]>, u32>,
    locations: FxHashMap<Location, LocationId>,
}

impl Lowered {
    /// Follows the removal of all the program's functions and natives.
    pub fn forget_code(&mut self) {
        self.routines.clear();
        self.routine_ids.clear();
        self.natives.clear();
    }
}

impl<'p> Tables<'p> {
    pub fn new(sources: &'p SourceMap, output: &'p mut Program, known: &'p mut Lowered) -> Tables<'p> {
        output.files.extend(sources.files()[output.files.len()..].iter().map(|file| file.name.clone()));
        // A task is numbered within one run of lowering.
        known.routine_ids.retain(|routine, _| !matches!(routine, Routine::Task(_)));
        Tables { sources, output, known }
    }

    pub fn finish(self, entry: FuncId) {
        self.output.globals_size = self.output.globals_size.next_multiple_of(8);
        self.output.entry = entry;
    }

    pub fn routine(&mut self, routine: Routine) -> FuncId {
        let Lowered { routines, routine_ids, .. } = self.known;
        *routine_ids.entry(routine).or_insert_with(|| {
            routines.push(routine);
            FuncId(routines.len() as u32 - 1)
        })
    }

    /// The routine whose function is to be added next.
    pub fn next_routine(&self) -> Option<Routine> {
        self.known.routines.get(self.output.functions.len()).copied()
    }

    pub fn add_function(&mut self, function: Function) {
        self.output.functions.push(function);
    }

    pub fn native(&mut self, name: Symbol, params: Vec<RegClass>, result: Option<RegClass>) -> NativeId {
        let natives = &mut self.output.natives;
        *self.known.natives.entry((name, params, result)).or_insert_with_key(|(_, params, _)| {
            natives.push(NativeImport { name: name.to_string(), params: params.clone(), result });
            NativeId(natives.len() as u32 - 1)
        })
    }

    /// The offset of a module-level variable, or `None` if there is no room for it.
    pub fn global(&mut self, var: VarId, name: Symbol, size: u32) -> Option<u32> {
        if let Some(&offset) = self.known.globals.get(&var) {
            return Some(offset);
        }
        let offset = self.new_global(name, size)?;
        self.known.globals.insert(var, offset);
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
    pub fn data(&mut self, bytes: &[u8]) -> u32 {
        if let Some(&offset) = self.known.data.get(bytes) {
            return offset;
        }
        let offset = self.output.data.len() as u32;
        self.output.data.extend_from_slice(bytes);
        self.output.data.push(0);
        self.known.data.insert(bytes.into(), offset);
        offset
    }

    pub fn location(&mut self, span: Span) -> LocationId {
        let location = Location { file: span.file.0, line: self.sources.line(span) };
        let locations = &mut self.output.locations;
        *self.known.locations.entry(location).or_insert_with(|| {
            locations.push(location);
            LocationId(locations.len() as u32 - 1)
        })
    }
}

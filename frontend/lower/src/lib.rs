//! Turns the typed tree into register bytecode.
//!
//! [`survey`] learns what needs the whole program. Then each routine that is reached goes through
//! [`build`], which expands inline calls and iterators into a graph over virtual registers,
//! [`passes`], which simplify the graph and pack its registers, and [`emit`].

#![forbid(unsafe_code)]

mod build;
mod emit;
mod fold;
mod ir;
mod layout;
mod passes;
mod survey;
mod tables;

use chplvm_bytecode::FuncId;
use chplvm_sema::hir;
use chplvm_syntax::{Diagnostic, SourceMap};
use rustc_hash::FxHashMap;

use crate::build::Shared;
use crate::ir::Routine;
pub use crate::tables::Lowered;
use crate::tables::Tables;

/// Lowers everything that the program's entry reaches.
pub fn lower(program: &hir::Program, sources: &SourceMap) -> Result<chplvm_bytecode::Program, Diagnostic> {
    let mut output = chplvm_bytecode::Program::default();
    lower_more(program, sources, &mut output, &mut Lowered::default()).map(|_| output)
}

/// Adds to `output` what the program's entry reaches and `lowered` lacks, and gives the entry's function.
/// After an error the functions are incomplete.
pub fn lower_more(
    program: &hir::Program,
    sources: &SourceMap,
    output: &mut chplvm_bytecode::Program,
    lowered: &mut Lowered,
) -> Result<FuncId, Diagnostic> {
    let mut shared = Shared::new(program, Tables::new(sources, output, lowered));
    // An iterator's two routines are built together, so one of them waits here for its turn.
    let mut waiting = FxHashMap::default();
    let entry = shared.tables.routine(Routine::Function(program.entry));
    while let Some(routine) = shared.tables.next_routine() {
        let function = match routine {
            Routine::Function(id) => passes::simplify(build::function(&mut shared, id)?),
            Routine::Task(index) => passes::simplify(std::mem::take(&mut shared.tasks[index])),
            Routine::Start(id) | Routine::Resume(id) => {
                if !waiting.contains_key(&routine) {
                    let (iterator, location) = build::iterator(&mut shared, id)?;
                    let (start, resume) = passes::make_resumable(passes::simplify(iterator), location)?;
                    waiting.extend([(Routine::Start(id), start), (Routine::Resume(id), resume)]);
                }
                waiting.remove(&routine).unwrap_or_default()
            }
        };
        let (function, frame) = passes::prepare(function)?;
        let function = emit::function(function, frame, &mut shared.tables);
        shared.tables.add_function(function);
    }
    shared.tables.finish(entry);
    Ok(entry)
}

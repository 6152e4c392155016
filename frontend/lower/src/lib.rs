//! Turns the typed tree into register bytecode.

#![forbid(unsafe_code)]

use chplvm_sema::hir;
use chplvm_syntax::{Diagnostic, SourceMap};

/// Lowers everything that the program's entry reaches.
pub fn lower(program: &hir::Program, _sources: &SourceMap) -> Result<chplvm_bytecode::Program, Diagnostic> {
    Err(Diagnostic::error(program.functions[program.entry.index()].span, "lowering is not supported yet"))
}

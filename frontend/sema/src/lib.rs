//! Resolves Chapel syntax into a typed tree.
//!
//! Resolution is on demand: it starts at the modules' top-level statements, and resolves a routine
//! once per instantiation, when a call first reaches it. The folders follow the language:
//! `scope` finds names, `types` and `aggregate` build types, `call` chooses and instantiates
//! routines, `expr`, `stmt` and `iterate` build the tree, `value` makes ownership explicit,
//! `foreign` reaches C, `program` ties the reachable routines together, and `checks` refuses what is unsafe.

#![forbid(unsafe_code)]

mod aggregate;
mod ast_walk;
pub mod c;
mod call;
mod checks;
mod context;
mod expr;
mod failure;
mod foreign;
pub mod hir;
mod host;
mod iterate;
mod program;
mod scope;
mod stmt;
mod types;
mod value;
pub mod walk;

pub use host::{Analysis, Checks, Loader, Options, Source};
pub use program::live::{FormalType, NameKind, Piece, Session, Step};

/// The names that nearly every file of this crate needs.
mod common {
    pub(crate) use chplvm_syntax::{Diagnostic, Span, Symbol, ast, sym};
    pub(crate) use rustc_hash::{FxHashMap, FxHashSet};

    pub(crate) use crate::call::{Actual, Pass, ProcId};
    pub(crate) use crate::context::Sema;
    pub(crate) use crate::failure::{Failure, Result};
    pub(crate) use crate::hir::{self, Block, Expr, ExprKind, FnId, Stmt, StmtKind, Ty, VarId};
    pub(crate) use crate::scope::{Entry, ModuleId, ScopeId};
    pub(crate) use crate::types::{AggId, Class, Generic, GenericArg, Manager, Nilability, Type};
    pub(crate) use crate::value::{Access, Const, Kind, Operand, Shape};
}

/// Resolves the program made of `inputs` and whatever they use.
pub fn analyse(inputs: Vec<Source>, options: &Options, loader: &mut dyn Loader) -> Analysis {
    let arena = bumpalo::Bump::new();
    let mut sema = context::Sema::new(&arena, options, loader);
    let program = sema.resolve_program(inputs).map_err(|failure| sema.report(*failure)).ok();
    let refused = sema.diagnostics.iter().any(chplvm_syntax::Diagnostic::is_error);
    Analysis { sources: sema.sources, diagnostics: sema.diagnostics, program: program.filter(|_| !refused) }
}

//! Chapel's lexer, parser and syntax tree.

#![forbid(unsafe_code)]

pub mod ast;
mod diagnostic;
mod source;
mod symbol;

pub use diagnostic::{Diagnostic, Note, Severity};
pub use source::{FileId, SourceFile, SourceMap, Span};
pub use symbol::Symbol;

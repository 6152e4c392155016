//! Chapel's lexer, parser and syntax tree.

#![forbid(unsafe_code)]

pub mod ast;
mod context;
mod diagnostic;
mod encoding;
mod lexer;
mod literal;
mod parser;
mod source;
mod symbol;
mod token;

pub use diagnostic::{Diagnostic, MOST_ERRORS, Note, Severity};
pub use encoding::decode_source;
pub use lexer::token_ranges;
pub use parser::{Ending, Parsed, ending_of, parse_expression, parse_file, parse_typed};
pub use source::{FileId, SourceFile, SourceMap, Span};
pub use symbol::Symbol;

/// Runs one level of a recursion over the tree, on a new stack if this one is nearly used up.
fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

//! The optimising tier: compiles hot bytecode to machine code.
//!
//! Bytecode becomes a graph in our own SSA form, where it is inlined, simplified and vectorised.
//! Cranelift then selects instructions and allocates registers. `docs/jit.md` describes the passes.

mod analysis;
mod codegen;
mod compiler;
mod ir;
mod opt;
mod statistics;
mod translate;
mod world;

use std::sync::Arc;

use chplvm_runtime::jit::{Compiler, CompilerFactory};

pub use statistics::{Report, Statistics};

/// The passes that can be turned off.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Pass {
    Inlining,
    Vectorisation,
    /// Whatever moves invariant work or memory accesses out of a loop.
    Hoisting,
    ScalarReplacement,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Lets vectorised loops add and multiply floating-point numbers in another order.
    pub fast_math: bool,
    pub skipped: Vec<Pass>,
    /// Checks the graph after every pass, and panics if a pass has broken it.
    pub verify: bool,
    /// Prints, on standard error, the optimised graphs of the functions whose names contain this.
    pub dump: Option<String>,
}

impl Options {
    /// The defaults, with the debugging aids that `CHPLVM_JIT_VERIFY` and `CHPLVM_JIT_DUMP` ask for.
    pub fn from_environment() -> Options {
        Options {
            fast_math: false,
            skipped: Vec::new(),
            verify: std::env::var_os("CHPLVM_JIT_VERIFY").is_some(),
            dump: std::env::var("CHPLVM_JIT_DUMP").ok(),
        }
    }
}

/// What the runtime's `Options::compiler` wants. The compiler adds what it does to `statistics`.
///
/// Nothing is set up before the first compilation. On a processor that Cranelift does not support,
/// programs are interpreted.
pub fn compiler_factory(options: Options, statistics: Statistics) -> CompilerFactory {
    Arc::new(move || {
        let compiler = compiler::Jit::new(options.clone(), statistics.clone())?;
        Some(Box::new(compiler) as Box<dyn Compiler>)
    })
}

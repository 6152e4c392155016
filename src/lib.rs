//! Compiles and runs Chapel programs.
//!
//! A [`Vm`] embeds Chapel in a Rust program, which loads source into it and calls its procedures.
//! A [`Program`] runs from start to end, as on the command line:
//!
//! ```no_run
//! use chplvm::{CompileOptions, Program, RunOptions};
//!
//! let source = "config const n = 3; writeln(n * n);";
//! let program = Program::from_source("square.chpl", source, &CompileOptions::default())?;
//! let mut options = RunOptions::default();
//! options.arguments.push("--n=12".into());
//! assert_eq!(program.run(&options)?, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arguments;
mod cluster;
mod compile;
mod config_file;
mod diagnostic;
mod embed;
mod foreign;
mod loader;
mod run;
mod stats;
mod stored;

pub use cluster::across_processes;
pub use compile::{Checks, CompileError, CompileOptions, Optimizations, Program};
pub use diagnostic::{Diagnostic, Note, Place, Severity};
pub use embed::{
    Arguments, Array, ArrayView, Element, ElementType, Error, ErrorKind, FromValue, HostError, HostProcedure,
    Interrupter, Name, NameKind, Value, Vm, VmOptions,
};
pub use num_complex::Complex;
pub use run::{Call, JitMode, RunError, RunOptions, StackTrace};
pub use stats::Stats;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;

/// Calls `work`, and turns a panic within it into the panic's message.
fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause").to_owned()
    })
}

//! The interpreter, task scheduler and memory.
//!
//! Link a program with its natives to get a [`Vm`], then [`Vm::run`] it. A library supplies tables
//! of [`Native`]s, made with [`native!`]. A compiler plugs in through [`jit::Compiler`].
//! A [`LiveVm`] holds a program that grows, and is called many times.

mod builtins;
mod context;
pub mod heap;
mod host;
mod image;
mod interpreter;
pub mod jit;
mod live;
pub mod locales;
mod mapping;
mod native;
mod registry;
mod tasks;
mod tiering;
mod trace;
mod vm;

pub use context::Context;
pub use host::HostState;
pub use live::{Interrupter, LiveVm, Stop};
pub use native::{Effects, Native, NativeFn, NativeResult, Word};
pub use registry::{LinkError, Registry};
pub use trace::{Trace, TracedCall};
pub use vm::{Cause, Halt, JitMode, Options, Uncaught, Vm};

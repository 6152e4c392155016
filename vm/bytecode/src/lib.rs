//! The register bytecode: format, verifier and printer.
//!
//! A [`Program`] is a closed set of functions over raw 64-bit registers and flat memory. It knows
//! nothing of Chapel's types: virtual calls are switches, thrown errors are extra results, and
//! copies and deinitialisation are ordinary calls.

#![forbid(unsafe_code)]

mod flow;
mod instr;
mod op;
mod print;
mod program;
mod verify;

pub use instr::{Instr, Reg, RegClass, Regions};
pub use op::{Op, Operand};
pub use program::{
    CallSite, FuncId, Function, Global, Location, LocationId, NativeId, NativeImport, NativeSite, Program,
    Slot, SwitchTable,
};
pub use verify::{VerifyError, verify, verify_from};

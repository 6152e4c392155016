//! Answers what a program asks of C.
//!
//! When a program is compiled, [`Toolchain::lay_out`] learns the layouts of its extern records, and
//! [`Toolchain::link`] finds each function and variable. Those of libraries are used directly. The rest
//! are reached through *glue*: C code that `cc` builds, with the program's own C files, into one library.
//! When the program runs, [`Linkage::load`] turns all of them into natives.

mod build;
mod error;
mod live;
mod load;
mod signature;

pub use build::{Options, Toolchain};
pub use error::Error;
pub use live::LiveLinker;
pub use load::Linkage;

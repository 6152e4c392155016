//! The functions of `include/chplvm.h`, which documents them.
//!
//! All have one contract: a pointer is null, or is valid for what the header says of it.

#![allow(clippy::missing_safety_doc)]

pub mod error;
pub mod host;
pub mod options;
mod pointers;
mod streams;
pub mod value;
pub mod vm;

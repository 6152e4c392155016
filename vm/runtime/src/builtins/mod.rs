//! The natives that every program may import. `docs/runtime.md` lists them.
//!
//! # Safety
//! The `unsafe` ones need their pointers to be valid for what their names say.

mod atomics;
mod memory;
mod process;
mod tasks;

use crate::Native;

pub static TABLES: &[&[Native]] = &[
    memory::NATIVES,
    crate::heap::updates::NATIVES,
    process::NATIVES,
    tasks::NATIVES,
    atomics::NATIVES,
    crate::locales::natives::NATIVES,
];

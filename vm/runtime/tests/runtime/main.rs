//! Runs small bytecode programs on the runtime.

mod assembler;
mod compiler;
mod interpreter;
mod natives;
mod tasks;

use std::num::NonZeroUsize;

use chplvm_runtime::{Halt, Options, Registry, Vm};

fn link(text: &str, options: Options) -> Vm {
    let mut registry = Registry::new();
    registry.add(natives::NATIVES);
    Vm::new(assembler::assemble(text, &registry), &registry, options).unwrap()
}

fn run_on(workers: usize, text: &str) -> Result<i32, Halt> {
    link(text, Options { workers: NonZeroUsize::new(workers), ..Options::default() }).run()
}

fn run(text: &str) -> Result<i32, Halt> {
    run_on(2, text)
}

fn error(text: &str) -> String {
    run(text).unwrap_err().to_string()
}

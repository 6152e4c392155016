//! Builds typed trees, lowers them, and runs them in the interpreter.

mod cleanups;
mod code;
mod generated;
mod iterators;
mod tasks;
mod tree;
mod values;

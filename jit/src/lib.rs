//! Optimises hot bytecode and compiles it with Cranelift.

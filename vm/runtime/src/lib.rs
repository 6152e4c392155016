//! The interpreter, task scheduler and memory.

//! Turns the typed tree into register bytecode.

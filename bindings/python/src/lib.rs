//! The extension module `chplvm._native`. The package's public interface is the Python code beside it.

#[pyo3::pymodule]
mod _native {}

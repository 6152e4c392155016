//! The extension module `chplvm._native`. The package's public interface is the Python code beside it.

mod tree;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::tree::{decode, library_module, parse};
}

//! The extension module `chplvm._native`. The package's public interface is the Python code beside it.

mod arguments;
mod arrays;
mod callbacks;
mod engine;
mod errors;
mod process;
mod results;
mod signals;
mod tree;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::process::begin_process;
    #[pymodule_export]
    use crate::tree::{decode, library_module, parse};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! Resolves Chapel syntax into a typed tree.

#![forbid(unsafe_code)]

pub mod hir;
mod host;
pub mod walk;

pub use host::{Analysis, Checks, Loader, Options, Source};

/// Resolves the program made of `inputs` and whatever they use.
pub fn analyse(_inputs: Vec<Source>, _options: &Options, _loader: &mut dyn Loader) -> Analysis {
    unimplemented!("resolution is not built yet")
}

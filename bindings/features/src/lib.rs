//! Has no code. Cargo rebuilds a crate, and all that depend on it, for each set of features that it is given. The
//! manifest here asks for all that either the tests or the Python package want, so each can reuse the other's build.
//!
//! `cargo tree -e normal,build,dev -f '{p} {f}'`, with and without `-p chplvm-python`, shows any difference.

//! Chapel's standard modules and their native routines.

mod abi;
mod format;
mod held;
mod io;
mod math;
pub mod modules;
mod number;
mod regex;
mod system;
mod text;

use std::sync::LazyLock;

use chplvm_runtime::Native;

pub use io::Streams;

/// The native routines that the standard modules import, besides those of the runtime.
pub fn natives() -> &'static [Native] {
    static ALL: LazyLock<Vec<Native>> = LazyLock::new(|| {
        [
            format::NATIVES,
            io::NATIVES,
            text::NATIVES,
            number::NATIVES,
            io::channel::NATIVES,
            io::opening::NATIVES,
            io::reading::NATIVES,
            io::process::NATIVES,
            number::big::NATIVES,
            regex::NATIVES,
            system::NATIVES,
            system::c_heap::NATIVES,
            system::calendar::NATIVES,
            system::paths::NATIVES,
            math::NATIVES,
            math::MIXED_NATIVES,
        ]
        .concat()
    });
    &ALL
}

/// Property tests that try the same cases in every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..Config::default() }
}

//! The command line, driven as a user drives it.

mod bad_input;
mod bench;
mod build;
mod c;
mod c_signatures;
mod errors;
mod flags;
mod locales;
mod messages;
#[cfg(feature = "mpi")]
#[path = "../support/mpirun.rs"]
mod mpirun;
mod project;
#[path = "../support/random.rs"]
mod random;
mod repl;
mod run;
mod test;

//! The command line, driven as a user drives it.

mod bad_input;
mod bench;
mod build;
mod c;
mod errors;
mod flags;
mod locales;
mod messages;
#[cfg(feature = "mpi")]
#[path = "../support/mpirun.rs"]
mod mpirun;
mod project;
mod repl;
mod run;
mod test;

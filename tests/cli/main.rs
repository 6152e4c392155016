//! The command line, driven as a user drives it.

mod bad_input;
mod bench;
mod build;
mod errors;
mod flags;
mod messages;
mod project;
mod run;
mod test;

//! Chapel's standard modules and their native routines.

pub mod modules;

//! Linking and running a program.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use chplvm_bytecode::{NativeId, Program};

use crate::jit::CompilerFactory;
use crate::{HostState, LinkError, Native, Registry};

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum JitMode {
    /// Compile what turns out to be hot.
    #[default]
    Auto,
    /// Compile every function at its first call.
    Always,
    Off,
}

#[derive(Clone, Default)]
pub struct Options {
    /// By default `CHPL_RT_NUM_THREADS_PER_LOCALE`, or else the number of processors.
    pub workers: Option<NonZeroUsize>,
    pub jit: JitMode,
    /// Without one, everything is interpreted.
    pub compiler: Option<CompilerFactory>,
    /// What `main` receives, starting with the program's name.
    pub arguments: Vec<String>,
    /// The text given for each config, by its index.
    pub configs: Vec<Option<String>>,
}

/// An error that ended a program, whose exit status is then 1. It displays as Chapel prints it,
/// without a final newline.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Halt {
    /// The file and line. Without them, the message is the whole text.
    pub location: Option<(String, u32)>,
    pub message: String,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some((file, line)) => write!(f, "{file}:{line}: error: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Halt {}

/// A program, ready to run once.
pub struct Vm {}

impl Vm {
    /// Verifies a program and links it with its natives.
    pub fn new(
        _program: impl Into<Arc<Program>>,
        _natives: &Registry,
        _options: Options,
    ) -> Result<Vm, LinkError> {
        Err(LinkError::Invalid("the interpreter is not built".into()))
    }

    /// Supplies what `Context::host_state` gives for this type.
    pub fn set_host_state<T: HostState>(&mut self, _state: T) {}

    /// Runs the program to its end, and gives its exit status.
    pub fn run(self) -> Result<i32, Halt> {
        unimplemented!()
    }
}

/// A linked program and its memory. Its addresses hold for the whole run, so code may embed them.
pub struct Image {}

impl Image {
    pub fn program(&self) -> &Arc<Program> {
        unimplemented!()
    }

    pub fn native(&self, _native: NativeId) -> &'static Native {
        unimplemented!()
    }

    /// The address of the module-level variables.
    pub fn globals(&self) -> *mut u8 {
        unimplemented!()
    }

    /// The address of `Program::data`.
    pub fn data(&self) -> *const u8 {
        unimplemented!()
    }

    /// Whether the byte at this offset lies in a global that has its final value.
    pub fn is_sealed(&self, _offset: u32) -> bool {
        unimplemented!()
    }
}

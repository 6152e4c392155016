//! A linked program and its memory.

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chplvm_bytecode::{LocationId, NativeId, Program, verify};

use crate::interpreter::Code;
use crate::{LinkError, Native, Registry};

/// A linked program and its memory. Its addresses hold for the whole run, so code may embed them.
pub struct Image {
    program: Arc<Program>,
    pub(crate) code: Box<[Code]>,
    pub(crate) natives: Box<[&'static Native]>,
    globals: Box<[UnsafeCell<u128>]>,
    /// A flag for each of `Program::globals`.
    sealed: Box<[AtomicBool]>,
}

// SAFETY: `code` points only into itself and the immutable `program`. Races on globals are the program's own.
unsafe impl Send for Image {}
// SAFETY: as for `Send`.
unsafe impl Sync for Image {}

impl Image {
    pub(crate) fn link(program: Arc<Program>, registry: &Registry) -> Result<Image, LinkError> {
        verify(&program).map_err(|error| LinkError::Invalid(error.to_string()))?;
        let globals = Box::new_zeroed_slice((program.globals_size as usize).div_ceil(size_of::<u128>()));
        Ok(Image {
            natives: program
                .natives
                .iter()
                .map(|import| registry.resolve(import))
                .collect::<Result<_, _>>()?,
            code: program
                .functions
                .iter()
                .enumerate()
                .map(|(id, function)| Code::new(id, function))
                .collect(),
            // SAFETY: zeros are valid integers.
            globals: unsafe { globals.assume_init() },
            sealed: program.globals.iter().map(|_| AtomicBool::new(false)).collect(),
            program,
        })
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn native(&self, native: NativeId) -> &'static Native {
        self.natives[native.index()]
    }

    /// The address of the module-level variables.
    pub fn globals(&self) -> *mut u8 {
        UnsafeCell::raw_get(self.globals.as_ptr()).cast()
    }

    /// The address of `Program::data`.
    pub fn data(&self) -> *const u8 {
        self.program.data.as_ptr()
    }

    /// Whether the byte at this offset lies in a global that has its final value.
    pub fn is_sealed(&self, offset: u32) -> bool {
        self.seal_of(offset).is_some_and(|seal| seal.load(Ordering::Acquire))
    }

    pub(crate) fn seal(&self, offset: u32) {
        if let Some(seal) = self.seal_of(offset) {
            seal.store(true, Ordering::Release);
        }
    }

    fn seal_of(&self, offset: u32) -> Option<&AtomicBool> {
        let globals = &self.program.globals;
        let index = globals.partition_point(|global| global.offset <= offset).checked_sub(1)?;
        (offset - globals[index].offset < globals[index].size).then(|| &self.sealed[index])
    }

    /// The name of a function that has code at this `LocationId`.
    pub(crate) fn routine_at(&self, location: u32) -> Option<&str> {
        let mut functions = self.program.functions.iter();
        Some(&functions.find(|function| function.locations.contains(&LocationId(location)))?.name)
    }

    /// The file and line of a `LocationId`.
    pub(crate) fn location(&self, location: i64) -> Option<(&str, u32)> {
        let location = self.program.locations.get(usize::try_from(location).ok()?)?;
        Some((&self.program.files[location.file as usize], location.line))
    }
}

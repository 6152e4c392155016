//! A linked program and its memory.

use std::cell::UnsafeCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chplvm_bytecode::{LocationId, NativeId, Program, verify_from};

use crate::interpreter::Code;
use crate::jit::Slice;
use crate::locales::Layout;
use crate::mapping::Mapping;
use crate::{LinkError, Native, Registry};

/// The room that an open image has for its variables, and again for its data.
const OPEN_BYTES: usize = 256 << 20;

/// A linked program and its memory. Its addresses hold for the whole run, so code may embed them.
pub struct Image {
    program: Arc<Program>,
    pub(crate) code: Vec<Code>,
    pub(crate) natives: Vec<&'static Native>,
    memory: Memory,
    /// A flag for each of `Program::globals`.
    sealed: Vec<AtomicBool>,
}

enum Memory {
    /// The variables. The data stays in the program.
    Closed(Box<[UnsafeCell<u128>]>),
    Open {
        globals: Mapping,
        data: Mapping,
        data_size: usize,
    },
    /// That of one locale among several.
    InSlice {
        locale: usize,
        layout: Layout,
    },
}

// SAFETY: `code` points only into itself and `program`, which no task changes. Races on globals are the program's own.
unsafe impl Send for Image {}
// SAFETY: as for `Send`.
unsafe impl Sync for Image {}

impl Image {
    fn new(program: Arc<Program>, memory: Memory) -> Image {
        Image { program, code: Vec::new(), natives: Vec::new(), memory, sealed: Vec::new() }
    }

    pub(crate) fn link(program: Arc<Program>, registry: &Registry) -> Result<Image, LinkError> {
        let globals = Box::new_zeroed_slice((program.globals_size as usize).div_ceil(size_of::<u128>()));
        // SAFETY: zeros are valid integers.
        let mut image = Image::new(program, Memory::Closed(unsafe { globals.assume_init() }));
        image.link_the_rest(registry).map(|()| image)
    }

    /// The data follows the globals, so that its addresses too tell their owner.
    ///
    /// # Safety
    /// The locale's part for globals must be fresh pages, which outlast the image.
    pub(crate) unsafe fn link_in_slice(
        program: Arc<Program>,
        registry: &Registry,
        locale: usize,
        layout: Layout,
    ) -> Result<Image, LinkError> {
        let mut image = Image::new(program, Memory::InSlice { locale, layout });
        let data = &image.program.data;
        if image.data().addr() + data.len() > layout.globals(locale).end {
            return Err(LinkError::TooLarge);
        }
        // SAFETY: there is room, which the caller vouches for.
        unsafe { image.data().cast_mut().copy_from_nonoverlapping(data.as_ptr(), data.len()) };
        image.link_the_rest(registry).map(|()| image)
    }

    /// With several locales, the addresses that belong to this one. Any other may be remote.
    pub fn slice(&self) -> Option<Slice> {
        let Memory::InSlice { locale, layout } = self.memory else { return None };
        Some(Slice { shift: layout.shift, number: (layout.slice(locale).start >> layout.shift) as i64 })
    }

    /// An empty image that can be extended.
    pub(crate) fn open() -> Option<Image> {
        let (globals, data) = (Mapping::reserve(OPEN_BYTES)?, Mapping::reserve(OPEN_BYTES)?);
        Some(Image::new(Arc::default(), Memory::Open { globals, data, data_size: 0 }))
    }

    /// Whether functions may be added between calls, and any call may be interrupted. Code that is
    /// not in the program now may have taken the address of any variable.
    pub fn is_open(&self) -> bool {
        matches!(self.memory, Memory::Open { .. })
    }

    pub(crate) fn extend<T>(
        &mut self,
        registry: &Registry,
        add: impl FnOnce(&mut Program) -> T,
    ) -> Result<T, LinkError> {
        let result = add(self.program_mut());
        let Memory::Open { data, data_size, .. } = &mut self.memory else { unreachable!("it is open") };
        if self.program.data.len().max(self.program.globals_size as usize) > OPEN_BYTES {
            return Err(LinkError::TooLarge);
        }
        let new_data = &self.program.data[*data_size..];
        // SAFETY: the mapping has room, and no code has the address of that part yet.
        unsafe { data.start().add(*data_size).copy_from_nonoverlapping(new_data.as_ptr(), new_data.len()) };
        *data_size = self.program.data.len();
        self.code
            .iter_mut()
            .zip(&self.program.functions)
            .for_each(|(code, function)| code.relocate(function));
        self.link_the_rest(registry).map(|()| result)
    }

    pub(crate) fn discard_code(&mut self) {
        self.code.clear();
        self.natives.clear();
        let program = self.program_mut();
        program.functions.clear();
        program.natives.clear();
    }

    fn program_mut(&mut self) -> &mut Program {
        Arc::get_mut(&mut self.program).expect("an open image shares its program with nobody")
    }

    fn link_the_rest(&mut self, registry: &Registry) -> Result<(), LinkError> {
        let (program, linked) = (&*self.program, self.code.len());
        verify_from(program, linked).map_err(|error| LinkError::Invalid(error.to_string()))?;
        for import in &program.natives[self.natives.len()..] {
            self.natives.push(registry.resolve(import)?);
        }
        let functions = program.functions.iter().enumerate().skip(linked);
        let has_locales = self.slice().is_some();
        self.code.extend(functions.map(|(id, function)| Code::new(id, function, has_locales)));
        self.sealed.resize_with(program.globals.len(), AtomicBool::default);
        Ok(())
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn native(&self, native: NativeId) -> &'static Native {
        self.natives[native.index()]
    }

    /// The address of the module-level variables, which are on the first locale.
    pub fn globals(&self) -> *mut u8 {
        match &self.memory {
            Memory::Closed(globals) => UnsafeCell::raw_get(globals.as_ptr()).cast(),
            Memory::Open { globals, .. } => globals.start(),
            Memory::InSlice { layout, .. } => layout.globals(0).start as *mut u8,
        }
    }

    /// Where this locale can read the globals that are sealed, at their usual offsets.
    pub fn constants(&self) -> *mut u8 {
        match self.memory {
            Memory::InSlice { locale, layout } => layout.globals(locale).start as *mut u8,
            _ => self.globals(),
        }
    }

    /// The address of `Program::data`.
    pub fn data(&self) -> *const u8 {
        match &self.memory {
            Memory::Closed(_) => self.program.data.as_ptr(),
            Memory::Open { data, .. } => data.start(),
            Memory::InSlice { .. } => {
                self.constants().wrapping_add((self.program.globals_size as usize).next_multiple_of(16))
            }
        }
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
        self.global_at(offset).map(|(index, _)| &self.sealed[index])
    }

    /// The position and the offsets of the global that holds the byte at this offset.
    pub(crate) fn global_at(&self, offset: u32) -> Option<(usize, Range<u32>)> {
        let globals = &self.program.globals;
        let index = globals.partition_point(|global| global.offset <= offset).checked_sub(1)?;
        let extent = globals[index].offset..globals[index].offset + globals[index].size;
        extent.contains(&offset).then_some((index, extent))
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

//! The layout of an interpreted call: registers, frame memory, a buffer for values that cross to
//! compiled code, and the link through which a callee returns.

use std::mem::MaybeUninit;

use chplvm_bytecode::{CallSite, FuncId, Function, Instr, NativeSite, Reg};

use crate::tiering::Heat;
use crate::{Context, Word};

/// A function, with what the interpreter needs of it close at hand.
pub struct Code {
    pub id: FuncId,
    pub heat: Heat,
    pub(super) start: *const Instr,
    pub(super) calls: *const CallSite,
    pub(super) native_calls: *const NativeSite,
    pub(super) constants: *const u64,
    function: *const Function,
    /// What `start` points into.
    _instructions: Vec<Instr>,
    /// Offsets from the registers, in words.
    memory: usize,
    buffer: usize,
    /// The size of the whole frame.
    pub(super) words: usize,
}

impl Code {
    /// The function must outlive the result.
    pub fn new(id: usize, function: &Function, has_locales: bool) -> Code {
        let lists = function.calls.iter().map(|site| site.args.len().max(site.results.len()));
        let memory = function.registers.len();
        let buffer = memory + function.frame_size as usize / size_of::<u64>();
        let instructions = super::dispatch::choose_handlers(function, has_locales);
        Code {
            id: FuncId(id as u32),
            heat: Heat::default(),
            start: instructions.as_ptr(),
            _instructions: instructions,
            calls: function.calls.as_ptr(),
            native_calls: function.native_calls.as_ptr(),
            constants: function.constants.as_ptr(),
            function,
            memory,
            buffer,
            words: buffer
                + lists.fold(function.results.len(), usize::max)
                + size_of::<Link>() / size_of::<u64>(),
        }
    }

    /// Follows a move of the function, which must not have changed.
    pub fn relocate(&mut self, function: &Function) {
        self.function = function;
    }

    #[inline(always)]
    pub fn function(&self) -> &Function {
        // SAFETY: the image that owns this also keeps the program.
        unsafe { &*self.function }
    }

    /// The `LocationId` of an instruction, or one that does not exist.
    pub(super) fn location(&self, pc: usize) -> u32 {
        self.function().locations.get(pc).map_or(u32::MAX, |location| location.0)
    }
}

/// The last words of a caller's frame, just below its callee's registers.
#[repr(C)]
pub struct Link {
    pub code: *const Code,
    pub frame: Frame,
    pub resume: *const Instr,
    pub results: *const Reg,
}

/// A register's contents, which may be copied before they are written.
pub type Bits = MaybeUninit<u64>;

/// The address of a frame.
///
/// # Safety
/// Its methods need a live frame of a verified function, and that function's `Code` and registers.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Frame(pub *mut u64);

impl Frame {
    /// Sets the reserved registers.
    #[inline(always)]
    pub unsafe fn open(self, cx: &Context, code: &Code) {
        // SAFETY: every function has them.
        unsafe {
            self.set(Reg::FRAME.0, self.0.add(code.memory));
            self.set(Reg::GLOBALS.0, cx.globals);
        }
    }

    #[inline(always)]
    pub unsafe fn get<T: Word>(self, register: u16) -> T {
        // SAFETY: the register is within the frame.
        T::from_bits(unsafe { *self.0.add(register.into()) })
    }

    #[inline(always)]
    pub unsafe fn set<T: Word>(self, register: u16, value: T) {
        // SAFETY: the register is within the frame.
        unsafe { *self.0.add(register.into()) = value.to_bits() }
    }

    #[inline(always)]
    pub unsafe fn bits(self, register: u16) -> *mut Bits {
        // SAFETY: the register is within the frame.
        unsafe { self.0.add(register.into()).cast() }
    }

    #[inline(always)]
    pub unsafe fn buffer(self, code: &Code) -> *mut u64 {
        // SAFETY: the buffer is within the frame.
        unsafe { self.0.add(code.buffer) }
    }

    /// The link of the frame that called this one, which must lie in the same chunk.
    #[inline(always)]
    pub unsafe fn link(self) -> *mut Link {
        // SAFETY: the caller's frame ends here.
        unsafe { self.0.cast::<Link>().sub(1) }
    }

    /// Copies registers to consecutive words.
    #[inline(always)]
    pub unsafe fn gather(self, registers: &[Reg], to: *mut u64) {
        for (index, register) in registers.iter().enumerate() {
            // SAFETY: the caller provides room. Being volatile keeps this short loop from being vectorised.
            unsafe { to.cast::<Bits>().add(index).write_volatile(*self.bits(register.0)) }
        }
    }

    /// Copies consecutive words to registers.
    #[inline(always)]
    pub unsafe fn scatter(self, registers: &[Reg], from: *const u64) {
        for (index, register) in registers.iter().enumerate() {
            // SAFETY: the caller provides the words.
            unsafe { self.bits(register.0).write_volatile(*from.cast::<Bits>().add(index)) }
        }
    }
}

//! The contract between the runtime and a compiler.
//!
//! Values cross it as 64-bit words in memory, with an `f32` in the low half. Every function here
//! uses the platform's C ABI. How compiled functions call each other is the compiler's affair.
//!
//! Compiled code must:
//! - carry the [`Context`] it was entered with, and pass it to natives and helpers. The context
//!   belongs to the stack, so it stays valid when a call returns on another thread;
//! - in each function that calls bytecode functions or has a large frame, compare the stack pointer,
//!   less the frame, with the word at [`STACK_LIMIT_OFFSET`], and call [`stack_overflow`] if it is
//!   lower (unsigned). [`STACK_RESERVE`] bytes below the limit are usable;
//! - call the natives that read atomics, as those also let queued tasks run;
//! - if the image has a [`Slice`], touch memory outside it only through the `_far` functions, and call
//!   through [`call_far`] every native that [`crate::Native::may_reach_locales`].
//!
//! When the program ends, the limit becomes `usize::MAX`, so the same check stops other tasks. Repeat
//! it, with a fresh load, in loops that may never end. `Vm::run` returns without waiting for that.
//! A stopped call of an [open](Image::is_open) image does wait, so there every loop must check.
//! Nothing unwinds through compiled frames: a halt abandons the whole stack.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;

use chplvm_bytecode::{FuncId, LocationId, NativeId};

pub use crate::image::Image;
use crate::{Context, interpreter, tasks};

/// Runs a whole function. It must read all its arguments before it writes a result.
pub type Entry = unsafe extern "C" fn(cx: &Context, args: *const u64, results: *mut u64);

/// Takes over an interpreted call at the head of a loop.
///
/// `registers[i]` holds register `i`, and `frame` is the frame memory, which must be used in place.
/// It either writes the function's results and returns [`FINISHED`], or writes the live registers
/// back and returns the position at which to go on interpreting.
pub type LoopEntry =
    unsafe extern "C" fn(cx: &Context, registers: *mut u64, frame: *mut u8, results: *mut u64) -> u32;

pub const FINISHED: u32 = u32::MAX;

/// Where a [`Context`] holds the lowest permitted stack pointer.
pub const STACK_LIMIT_OFFSET: usize = offset_of!(Context, stack_limit);
/// Where a [`Context`] holds [`Image::globals`].
pub const GLOBALS_OFFSET: usize = offset_of!(Context, globals);
/// Where a [`Context`] holds [`Image::data`].
pub const DATA_OFFSET: usize = offset_of!(Context, data);
/// The room below the stack limit, for natives and leaf functions.
pub const STACK_RESERVE: usize = 128 << 10;

/// The addresses that give `number` when they are shifted right by `shift`.
#[derive(Clone, Copy)]
pub struct Slice {
    pub shift: u32,
    pub number: i64,
}

/// A compiler for one run of one program.
///
/// It is called by one thread at a time, on a large stack, while other tasks keep running. It is
/// asked once for each function or loop; `None` leaves that to the interpreter. It is dropped only
/// when no task can run its code any more.
///
/// # Safety
/// The entries must do what the bytecode does, and keep this module's rules.
pub unsafe trait Compiler: Send {
    fn compile_function(&mut self, image: &Image, function: FuncId) -> Option<Entry>;

    /// `header` is the target of a backward jump.
    fn compile_loop(&mut self, image: &Image, function: FuncId, header: u32) -> Option<LoopEntry>;

    /// Where all the code made so far lies. Only a halt asks, to trace the stack, and it relies on
    /// that code keeping a frame pointer whenever it makes a call.
    fn code_ranges(&self) -> Vec<Range<usize>> {
        Vec::new()
    }

    /// The functions under way at the call that returns to this address, each with the location of
    /// its call. Inlined ones come first, the innermost at the front.
    fn frames_at(&self, _return_address: usize) -> Vec<(FuncId, LocationId)> {
        Vec::new()
    }
}

/// Makes the compiler, when something first needs compiling. `None` means that there is none.
pub type CompilerFactory = Arc<dyn Fn() -> Option<Box<dyn Compiler>> + Send + Sync>;

/// Calls a function that the caller has no compiled code for. This counts towards compiling it,
/// and uses its [`Entry`] once there is one.
///
/// # Safety
/// `args` and `results` must fit the function's signature. They may overlap.
pub unsafe extern "C" fn call_function(cx: &Context, function: u32, args: *const u64, results: *mut u64) {
    // SAFETY: the caller's contract is the same.
    unsafe { interpreter::call(cx, FuncId(function), args, results) }
}

/// `Op::Spawn`. The arguments are copied before it returns.
///
/// # Safety
/// `group` must be null or a task group of the running task, and `args` must fit the function.
#[inline(never)]
pub unsafe extern "C" fn spawn(cx: &Context, group: *mut u8, function: u32, args: *const u64) {
    // SAFETY: the caller's contract is the same.
    unsafe { tasks::spawn(cx, group.cast::<tasks::Group>().as_ref(), FuncId(function), args) }
}

/// Copies memory that may be remote to a local buffer.
///
/// # Safety
/// Both must have `size` bytes.
pub unsafe extern "C" fn read_far(cx: &Context, address: usize, size: usize, buffer: *mut u8) {
    // SAFETY: the caller's contract is the same.
    unsafe { cx.read(address, std::slice::from_raw_parts_mut(buffer, size)) }
}

/// Copies a local buffer to memory that may be remote.
///
/// # Safety
/// Both must have `size` bytes.
pub unsafe extern "C" fn write_far(cx: &Context, address: usize, size: usize, buffer: *const u8) {
    // SAFETY: the caller's contract is the same.
    unsafe { cx.write(address, std::slice::from_raw_parts(buffer, size)) }
}

/// `Op::Copy`, where either end may be remote.
///
/// # Safety
/// Both must have `size` bytes.
pub unsafe extern "C" fn copy_far(cx: &Context, to: usize, size: usize, from: usize) {
    // SAFETY: the caller's contract is the same.
    unsafe { cx.copy(to, from, size) }
}

/// `Op::Zero`, where the memory may be remote.
///
/// # Safety
/// It must have `size` bytes.
pub unsafe extern "C" fn clear_far(cx: &Context, address: usize, size: usize) {
    // SAFETY: the caller's contract is the same.
    unsafe { cx.fill(address, size, 0) }
}

/// Calls a native on the locale where it belongs. The result takes the place of the first argument.
///
/// # Safety
/// `words` must hold the native's arguments, and have room for one word at least.
pub unsafe extern "C" fn call_far(cx: &Context, native: u32, words: *mut u64) {
    let native = cx.run().image.native(NativeId(native));
    // SAFETY: the caller's contract is the same.
    unsafe { *words = cx.call_at_home(native, std::slice::from_raw_parts(words, native.params().len())) }
}

/// `Op::Seal`.
pub extern "C" fn seal(cx: &Context, offset: u32) {
    cx.run().image.seal(offset);
}

/// Follows a failed check of the stack limit. `location` is a `LocationId`.
pub extern "C" fn stack_overflow(cx: &Context, location: u32) -> ! {
    cx.halt_for_overflow(location)
}

/// `Op::Unreachable`. `location` is a `LocationId`.
pub extern "C" fn unreachable(cx: &Context, location: u32) -> ! {
    cx.halt_at(location.into(), "reached code that should be unreachable")
}

//! The interpreter.
//!
//! Calls between interpreted functions do not recurse in Rust: their frames lie one after another in
//! a chunk of the task's stack, and only a call that overflows the chunk starts another.
//!
//! Nothing here checks a register number, a table index or a jump, as the verifier has done so.

mod arithmetic;
mod control;
mod dispatch;
mod element;
mod far;
mod frame;
mod memory;

use std::mem::MaybeUninit;

use chplvm_bytecode::FuncId;
pub use control::Outside;
pub use frame::Code;

use crate::tiering::SAMPLE_PERIOD;
use crate::{Context, jit};

/// The first chunk is small, so that a blocked task dirties few pages.
const SMALLEST_CHUNK_WORDS: usize = 128;
/// Chunks grow to this size, unless one frame needs more.
const USUAL_CHUNK_WORDS: usize = 4096;

/// Calls a function, compiled or not.
///
/// # Safety
/// `args` and `results` must fit the function's signature. They may overlap.
#[inline]
pub unsafe fn call(cx: &Context, function: FuncId, args: *const u64, results: *mut u64) {
    let code = &cx.run().image.code[function.index()];
    if code.heat.is_interpreted() && burn_fuel(cx) {
        sample_call(cx, code);
    }
    // SAFETY: the caller's contract is the same.
    unsafe { enter(cx, code, args, results, SMALLEST_CHUNK_WORDS) }
}

/// Counts a call or a backward jump, and says whether to sample it.
#[inline(always)]
fn burn_fuel(cx: &Context) -> bool {
    let fuel = cx.fuel.get() - 1;
    cx.fuel.set(fuel);
    fuel == 0
}

fn refuel(cx: &Context) {
    cx.stop_if_ended();
    cx.fuel.set(SAMPLE_PERIOD);
}

#[cold]
#[inline(never)]
fn sample_call(cx: &Context, callee: &Code) {
    refuel(cx);
    cx.run().tiering.sample_function(&callee.heat);
}

/// Runs compiled code if there is any, and else interprets in a new chunk of at least this size.
///
/// # Safety
/// As for [`call`].
#[inline]
unsafe fn enter(cx: &Context, code: &Code, args: *const u64, results: *mut u64, chunk_words: usize) {
    let run = cx.run();
    // SAFETY: the caller vouches for the arguments, and each chunk is large enough for the frame.
    unsafe {
        match run.tiering.entry(&run.image, code.id, &code.heat) {
            Some(entry) => entry(cx, args, results),
            None => {
                let (words, interpret) = chunk_for(chunk_words.max(code.words));
                if code.words > words || cx.stack_room() < words * size_of::<u64>() {
                    jit::stack_overflow(cx, code.location(0));
                }
                interpret(cx, code, args, results)
            }
        }
    }
}

type Interpret = unsafe fn(&Context, &Code, *const u64, *mut u64);

/// Rust has no `alloca`, so chunks come in a few fixed sizes.
fn chunk_for(words: usize) -> (usize, Interpret) {
    const fn chunk<const WORDS: usize>() -> (usize, Interpret) {
        (WORDS, interpret_in_chunk::<WORDS>)
    }
    const CHUNKS: [(usize, Interpret); 7] = [
        chunk::<SMALLEST_CHUNK_WORDS>(),
        chunk::<512>(),
        chunk::<USUAL_CHUNK_WORDS>(),
        chunk::<{ 1 << 14 }>(),
        chunk::<{ 1 << 17 }>(),
        chunk::<{ 1 << 20 }>(),
        chunk::<{ 1 << 24 }>(),
    ];
    *CHUNKS.iter().find(|(size, _)| *size >= words).unwrap_or(&CHUNKS[CHUNKS.len() - 1])
}

/// # Safety
/// As for [`call`], and the function's frame must fit in `WORDS`.
#[inline(never)]
unsafe fn interpret_in_chunk<const WORDS: usize>(
    cx: &Context,
    code: &Code,
    args: *const u64,
    results: *mut u64,
) {
    let mut chunk = MaybeUninit::<[u64; WORDS]>::uninit();
    let start = chunk.as_mut_ptr().cast::<u64>();
    // SAFETY: the caller's contract is the same.
    unsafe { dispatch::interpret(cx, code, args, results, start..start.add(WORDS)) }
}

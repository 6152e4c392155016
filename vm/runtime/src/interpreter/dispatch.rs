//! Going from one instruction to the next.
//!
//! In an optimised build each opcode has a handler that ends by jumping to the next one's, with the
//! machine's state in argument registers. Rare work returns to the loop in [`interpret`], which also
//! clears the stack every so often should a handler's call ever not be compiled as a jump.

use std::cell::Cell;
use std::ops::Range;

use chplvm_bytecode::{Instr, Op, Reg};

use super::control::{Machine, Outside, Then};
use super::frame::{Code, Frame};
use crate::Context;

/// Interprets a call, keeping its frame and those of its callees in `chunk`.
///
/// # Safety
/// `args` and `results` must fit the function's signature, and its frame must fit in the chunk.
#[inline(never)]
pub unsafe fn interpret(
    cx: &Context,
    code: &Code,
    args: *const u64,
    results: *mut u64,
    chunk: Range<*mut u64>,
) {
    let frame = Frame(chunk.start);
    let outside = Outside {
        results,
        chunk,
        paused: Cell::new((code, frame, code.start)),
        is_in_compiled_loop: Cell::new(false),
        outer: cx.interpreting.get(),
    };
    cx.interpreting.set(&outside);
    let mut machine = Machine { cx, outside: &outside, code, frame, next: code.start };
    // SAFETY: the frame fits, the code is verified, and each step leaves the machine valid.
    unsafe {
        frame.open(cx, code);
        let params = frame.0.add(Reg::FIRST_PARAM.index());
        params.copy_from_nonoverlapping(args, code.function().param_count.into());
        let mut then = Then::Continue;
        loop {
            then = match then {
                Then::Continue if cfg!(tail_calls) => {
                    let then = dispatch(machine);
                    let (code, frame, next) = outside.paused.get();
                    (machine.code, machine.frame, machine.next) = (&*code, frame, next);
                    then
                }
                Then::Continue => {
                    machine.note_position();
                    machine.step((*machine.next).op)
                }
                Then::SampleLoop => machine.sample_loop(),
                Then::CallOut => machine.call_out(),
                Then::Stop => return cx.interpreting.set(outside.outer),
            }
        }
    }
}

type Handler = unsafe fn(&Context, &Outside, &Code, Frame, *const Instr) -> Then;

/// Executes instructions until one needs the loop.
///
/// # Safety
/// As for [`Machine`].
#[inline(always)]
unsafe fn dispatch(Machine { cx, outside, code, frame, next }: Machine) -> Then {
    // SAFETY: the handler is the one for this instruction.
    unsafe { HANDLERS.as_flattened()[(*next).op as usize](cx, outside, code, frame, next) }
}

/// # Safety
/// As for [`Machine`], and the instruction must have this opcode.
unsafe fn execute<const OPCODE: usize>(
    cx: &Context,
    outside: &Outside,
    code: &Code,
    frame: Frame,
    next: *const Instr,
) -> Then {
    let mut machine = Machine { cx, outside, code, frame, next };
    // SAFETY: each step leaves the machine valid.
    unsafe {
        match machine.step(const { opcode(OPCODE) }) {
            Then::Continue => dispatch(machine),
            then => {
                machine.note_position();
                then
            }
        }
    }
}

const fn opcode(number: usize) -> Op {
    if number < Op::ALL.len() { Op::ALL[number] } else { Op::Unreachable }
}

macro_rules! handlers {
    ($($row:literal)*) => { [$(handlers!($row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($row:literal: $($column:literal)*) => { [$(execute::<{ $row * 16 + $column }>),*] };
}

const HANDLER_ROWS: usize = 9;
const _: () = assert!(Op::ALL.len() <= HANDLER_ROWS * 16, "the table of handlers needs another row");
/// A constant, so that builds which do not use the handlers do not compile them.
const HANDLERS: &[[Handler; 16]; HANDLER_ROWS] = &handlers!(0 1 2 3 4 5 6 7 8);

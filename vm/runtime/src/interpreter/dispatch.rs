//! Going from one instruction to the next.
//!
//! In an optimised build each opcode has a handler that ends by jumping to the next one's, with the
//! machine's state in argument registers. Other builds, where that call would grow the stack, loop.

use std::ops::Range;

use chplvm_bytecode::{Instr, Op, Reg};

use super::control::{Machine, Outside, Then};
use super::frame::{Code, Frame};
use crate::Context;

/// Interprets a call, keeping its frame and those of its callees in `chunk`.
///
/// # Safety
/// `args` and `results` must fit the function's signature, and its frame must fit in the chunk.
#[inline(always)]
pub unsafe fn interpret(
    cx: &Context,
    code: &Code,
    args: *const u64,
    results: *mut u64,
    chunk: Range<*mut u64>,
) {
    let frame = Frame(chunk.start);
    let outside = Outside { results, chunk };
    let mut machine = Machine { cx, outside: &outside, code, frame, next: code.start };
    // SAFETY: the frame fits, and the code is verified.
    unsafe {
        frame.open(cx, code);
        let params = frame.0.add(Reg::FIRST_PARAM.index());
        params.copy_from_nonoverlapping(args, code.function().param_count.into());
        if cfg!(tail_calls) { proceed(machine, Then::Continue) } else { run_loop(&mut machine) }
    }
}

/// # Safety
/// Here and below, as for [`Machine`].
unsafe fn run_loop(machine: &mut Machine) {
    let mut then = Then::Continue;
    loop {
        // SAFETY: each step leaves the machine valid.
        then = unsafe {
            match then {
                Then::Continue => machine.step((*machine.next).op),
                Then::SampleLoop => machine.sample_loop(),
                Then::CallOut => machine.call_out(),
                Then::Stop => return,
            }
        }
    }
}

type Handler = unsafe fn(&Context, &Outside, &Code, Frame, *const Instr);

#[inline(always)]
unsafe fn proceed(machine: Machine, then: Then) {
    let Machine { cx, outside, code, frame, next } = machine;
    // SAFETY: each step leaves the machine valid.
    unsafe {
        match then {
            Then::Continue => HANDLERS.as_flattened()[(*next).op as usize](cx, outside, code, frame, next),
            Then::SampleLoop => sample_loop(cx, outside, code, frame, next),
            Then::CallOut => call_out(cx, outside, code, frame, next),
            Then::Stop => {}
        }
    }
}

macro_rules! handler {
    ($name:ident $(<const $opcode:ident>)? = $method:ident($($argument:expr)?)) => {
        #[inline(never)]
        unsafe fn $name<$(const $opcode: usize)?>(cx: &Context, outside: &Outside, code: &Code, frame: Frame, next: *const Instr) {
            let mut machine = Machine { cx, outside, code, frame, next };
            // SAFETY: the previous step left the machine valid, and asked for this one.
            unsafe {
                let then = machine.$method($($argument)?);
                proceed(machine, then)
            }
        }
    };
}

handler!(execute<const OPCODE> = step(const { opcode(OPCODE) }));
handler!(sample_loop = sample_loop());
handler!(call_out = call_out());

const fn opcode(number: usize) -> Op {
    if number < Op::ALL.len() { Op::ALL[number] } else { Op::Unreachable }
}

macro_rules! handlers {
    ($($row:literal)*) => { [$(handlers!($row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($row:literal: $($column:literal)*) => { [$(execute::<{ $row * 16 + $column }>),*] };
}

const HANDLER_ROWS: usize = 9;
const _: () = assert!(Op::ALL.len() <= HANDLER_ROWS * 16, "the table of handlers needs another row");
static HANDLERS: [[Handler; 16]; HANDLER_ROWS] = handlers!(0 1 2 3 4 5 6 7 8);

//! Going from one instruction to the next.
//!
//! In an optimised build each opcode has a handler that ends by jumping to the next one's, with the
//! machine's state in argument registers. Rare work returns to the loop in [`interpret`], which also
//! clears the stack every so often should a handler's call ever not be compiled as a jump.

use std::cell::Cell;
use std::ops::Range;

use chplvm_bytecode::{Function, Instr, Op, Reg, Regions};

use super::control::{Machine, Outside, Then};
use super::element::{LOCATE, can_locate, load_from, locate};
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
                Then::Continue if usize::from((*machine.next).regions.0) == FAR => Then::ReachFar,
                Then::Continue => {
                    machine.note_position();
                    machine.step((*machine.next).op)
                }
                Then::SampleLoop => machine.sample_loop(),
                Then::ReachFar => machine.reach_far(),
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
    // SAFETY: the instruction holds the number of its handler, which is at most `FAR` and so in the table.
    unsafe {
        HANDLERS.as_flattened().get_unchecked(usize::from((*next).regions.0))(cx, outside, code, frame, next)
    }
}

/// Runs of opcodes that one handler executes, longer ones first. These index arrays.
const RUNS: &[&[Op]] = &[
    &[Op::Load64, Op::Sub, Op::Load64, Op::JumpLeU, Op::Load64, Op::AddScaled8, Op::Load64],
    &[Op::Load64, Op::Sub, Op::Load64, Op::JumpLeU, Op::Load64, Op::AddScaled8, Op::Store64],
    &[Op::Load64, Op::Sub, Op::Load64, Op::JumpLeU, Op::Load64, Op::AddScaled8, Op::LoadF64],
    &LOCATE,
    &[Op::Load64, Op::Sub, Op::Load64, Op::JumpLeU],
    &[Op::Load64, Op::AddScaled8, Op::Load64],
    &[Op::Load64, Op::AddScaled8, Op::Store64],
    &[Op::Load64, Op::AddScaled8],
    &[Op::Load64, Op::Sub],
];

/// Whether a handler's run starts with [`LOCATE`], as all do that are so long.
const fn locates(handler: usize) -> bool {
    opcode(handler, LOCATE.len() - 1).is_some()
}

/// The handler of every instruction that may reach another locale.
const FAR: usize = Op::ALL.len() + RUNS.len();

/// A copy of the code in which each instruction holds its handler's number, in place of the regions that
/// only the compiler reads. A jump may land within a run, so every instruction keeps a handler.
pub fn choose_handlers(function: &Function, has_locales: bool) -> Vec<Instr> {
    let (code, can_locate) = (&function.code, can_locate(function));
    let with_handler = |(position, instr): (usize, &Instr)| {
        let rest = &code[position..];
        let starts = |run: &&[Op]| {
            rest.iter().take(run.len()).map(|instr| &instr.op).eq(*run)
                && (run.len() < LOCATE.len() || can_locate(position))
                && (run.len() <= LOCATE.len() || rest[LOCATE.len()].b == rest[LOCATE.len() - 1].a)
        };
        let handler = match has_locales {
            true if super::far::may_reach_far(instr) => FAR,
            true => instr.op as usize,
            false => RUNS.iter().position(starts).map_or(instr.op as usize, |run| Op::ALL.len() + run),
        };
        instr.touching(Regions(handler as u8))
    };
    code.iter().enumerate().map(with_handler).collect()
}

/// The opcode that a handler executes at this step, if it has so many.
const fn opcode(handler: usize, step: usize) -> Option<Op> {
    match handler.checked_sub(Op::ALL.len()) {
        None if step == 0 => Some(Op::ALL[handler]),
        Some(run) if run < RUNS.len() && step < RUNS[run].len() => Some(RUNS[run][step]),
        _ => None,
    }
}

/// # Safety
/// As for [`Machine`], and the instruction must have this handler.
unsafe fn execute<const HANDLER: usize>(
    cx: &Context,
    outside: &Outside,
    code: &Code,
    frame: Frame,
    next: *const Instr,
) -> Then {
    const { assert!(opcode(HANDLER, 7).is_none(), "a run has more steps than a handler takes") };
    let mut machine = Machine { cx, outside, code, frame, next };
    let mut then = if HANDLER == FAR { Then::ReachFar } else { Then::Continue };
    // SAFETY: a run ends at a step that jumps, only its last step calls, and each leaves the machine valid.
    unsafe {
        'run: {
            macro_rules! steps {
                ($($step:literal)*) => {$(
                    if const { opcode(HANDLER, $step).is_some() } {
                        then = machine.step(const { opcode(HANDLER, $step) }.unwrap_or(Op::Unreachable));
                    }
                    if const { matches!(opcode(HANDLER, $step), Some(Op::JumpLeU)) }
                        && (!matches!(then, Then::Continue) || machine.next != next.add($step + 1))
                    {
                        break 'run;
                    }
                )*};
            }
            if const { !locates(HANDLER) } {
                steps!(0 1 2 3 4);
            } else if let Some(element) = locate(frame, next) {
                machine.next = next.add(LOCATE.len());
                if const { matches!(opcode(HANDLER, 6), Some(Op::Load64 | Op::LoadF64)) } {
                    load_from(element, frame, &*machine.next);
                    machine.advance();
                } else {
                    steps!(6);
                }
            } else {
                // The instructions fail their check one by one.
                steps!(0);
            }
        }
        match then {
            Then::Continue => dispatch(machine),
            then => {
                machine.note_position();
                then
            }
        }
    }
}

macro_rules! handlers {
    ($($row:literal)*) => { [$(handlers!($row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($row:literal: $($column:literal)*) => { [$(execute::<{ $row * 16 + $column }>),*] };
}

const HANDLER_ROWS: usize = 10;
const _: () = assert!(FAR < HANDLER_ROWS * 16, "the table of handlers needs another row");
/// A constant, so that builds which do not use the handlers do not compile them.
const HANDLERS: &[[Handler; 16]; HANDLER_ROWS] = &handlers!(0 1 2 3 4 5 6 7 8 9);

//! The dispatch loop, with the opcodes that jump, call and return.

use std::ops::Range;

use chplvm_bytecode::{CallSite, Instr, Op, Reg};

use super::frame::{Bits, Code, Frame, Link};
use super::{USUAL_CHUNK_WORDS, arithmetic, burn_fuel, enter, refuel, sample_call};
use crate::{Context, jit};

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
    let outside = Outside { results, chunk };
    let mut machine = Machine { cx, outside: &outside, code, frame, next: code.start };
    // SAFETY: the frame fits, and the code is verified.
    unsafe {
        frame.open(cx, code);
        frame
            .0
            .add(Reg::FIRST_PARAM.index())
            .copy_from_nonoverlapping(args, code.function().param_count.into());
        while machine.step() {}
    }
}

struct Outside {
    /// Where the first function in the chunk leaves its results.
    results: *mut u64,
    chunk: Range<*mut u64>,
}

/// The interpreter's state. Every method is inlined, so that it stays in machine registers.
///
/// # Safety
/// `frame` must be a live frame of `code`, which is verified, and `next` an instruction of it.
struct Machine<'a> {
    cx: &'a Context,
    outside: &'a Outside,
    code: &'a Code,
    frame: Frame,
    next: *const Instr,
}

impl<'a> Machine<'a> {
    /// Executes one instruction. Like the methods that it calls, it gives false when the first
    /// function in the chunk has returned.
    #[inline(always)]
    unsafe fn step(&mut self) -> bool {
        let Machine { cx, code, frame, .. } = *self;
        // SAFETY: the verifier has checked every register, index and target.
        unsafe {
            let instr = &*self.next;
            let signed = |register| frame.get::<i64>(register);
            let unsigned = |register| frame.get::<u64>(register);
            let constant = || i64::from(instr.b.cast_signed());
            let near = || instr.c.cast_signed() as isize;
            let far = || instr.wide().cast_signed() as isize;
            let index = || instr.wide() as usize;
            match instr.op {
                Op::Jump => self.jump(far()),
                Op::JumpIf => self.branch(signed(instr.a) != 0, far()),
                Op::JumpUnless => self.branch(signed(instr.a) == 0, far()),
                Op::JumpEq => self.branch(signed(instr.a) == signed(instr.b), near()),
                Op::JumpNe => self.branch(signed(instr.a) != signed(instr.b), near()),
                Op::JumpLt => self.branch(signed(instr.a) < signed(instr.b), near()),
                Op::JumpLe => self.branch(signed(instr.a) <= signed(instr.b), near()),
                Op::JumpLtU => self.branch(unsigned(instr.a) < unsigned(instr.b), near()),
                Op::JumpLeU => self.branch(unsigned(instr.a) <= unsigned(instr.b), near()),
                Op::JumpEqImm => self.branch(signed(instr.a) == constant(), near()),
                Op::JumpNeImm => self.branch(signed(instr.a) != constant(), near()),
                Op::JumpLtImm => self.branch(signed(instr.a) < constant(), near()),
                Op::JumpGeImm => self.branch(signed(instr.a) >= constant(), near()),
                Op::Loop => {
                    let counter = signed(instr.a).wrapping_add(1);
                    frame.set(instr.a, counter);
                    self.branch(counter != signed(instr.b), near())
                }
                Op::Switch => {
                    let table = code.function().switches.get_unchecked(index());
                    let target = table.targets.get(unsigned(instr.a) as usize).unwrap_or(&table.default);
                    self.jump(*target as isize - self.pc() as isize)
                }
                Op::Call => self.call(&*code.calls.add(index())),
                Op::CallNative => {
                    let site = &*code.native_calls.add(index());
                    let native = cx.run().image.natives.get_unchecked(site.native.index());
                    let bits = (native.shim)(cx, frame.0, site.args.as_ptr());
                    if let Some(result) = site.result {
                        frame.set(result.0, bits);
                    }
                    self.advance()
                }
                Op::Spawn => {
                    let site = &*code.calls.add(index());
                    frame.gather(&site.args, frame.buffer(code));
                    jit::spawn(cx, frame.get(instr.a), site.callee.0, frame.buffer(code));
                    self.advance()
                }
                Op::Return => self.leave(0, |_| Bits::uninit()),
                Op::ReturnOne => self.leave(1, |_| *frame.bits(instr.a)),
                Op::ReturnMany => {
                    let registers = code.function().returns.get_unchecked(index());
                    self.leave(registers.len(), |i| *frame.bits(registers.get_unchecked(i).0))
                }
                Op::Unreachable => jit::unreachable(cx, code.location(self.pc())),
                _ => {
                    arithmetic::execute(cx, code, frame, instr);
                    self.advance()
                }
            }
        }
    }

    #[inline(always)]
    fn pc(&self) -> usize {
        (self.next.addr() - self.code.start.addr()) / size_of::<Instr>()
    }

    #[inline(always)]
    fn advance(&mut self) -> bool {
        self.next = self.next.wrapping_add(1);
        true
    }

    #[inline(always)]
    unsafe fn branch(&mut self, taken: bool, distance: isize) -> bool {
        // SAFETY: the target is an instruction.
        if taken { unsafe { self.jump(distance) } } else { self.advance() }
    }

    #[inline(always)]
    unsafe fn jump(&mut self, distance: isize) -> bool {
        self.next = self.next.wrapping_offset(distance);
        if distance > 0 || !burn_fuel(self.cx) {
            return true;
        }
        let Machine { cx, code, frame, .. } = *self;
        // SAFETY: compiled code hands back a position in this function, or leaves its results.
        unsafe {
            match sample_loop(cx, code, frame, self.pc() as u32) {
                jit::FINISHED => {
                    self.leave(code.function().results.len(), |i| *frame.buffer(code).add(i).cast())
                }
                pc => {
                    self.next = code.start.add(pc as usize);
                    true
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn call(&mut self, site: &'a CallSite) -> bool {
        let Machine { cx, code, frame, outside, .. } = *self;
        self.advance();
        // SAFETY: the site matches its callee, whose frame is opened only if it fits in the chunk.
        unsafe {
            let callee = cx.run().image.code.get_unchecked(site.callee.index());
            let inner = Frame(frame.0.add(code.words));
            if !callee.heat.is_interpreted() {
                call_out(cx, code, frame, site, outside);
                return true;
            }
            if burn_fuel(cx) {
                sample_call(cx, callee);
            }
            if inner.0.wrapping_add(callee.words) > outside.chunk.end {
                call_out(cx, code, frame, site, outside);
                return true;
            }
            inner.link().write(Link { code, frame, resume: self.next, results: site.results.as_ptr() });
            inner.open(cx, callee);
            frame.gather(&site.args, inner.0.add(Reg::FIRST_PARAM.index()));
            (self.code, self.frame, self.next) = (callee, inner, callee.start);
        }
        true
    }

    /// Returns `count` values from the running function.
    #[inline(always)]
    unsafe fn leave(&mut self, count: usize, value: impl Fn(usize) -> Bits) -> bool {
        // SAFETY: whoever made the call expects `count` results. Any frame but the first has a link.
        unsafe {
            if self.frame.0 == self.outside.chunk.start {
                (0..count).for_each(|i| self.outside.results.cast::<Bits>().add(i).write_volatile(value(i)));
                return false;
            }
            let Link { code, frame, resume, results } = self.frame.link().read();
            (0..count).for_each(|i| frame.bits((*results.add(i)).0).write_volatile(value(i)));
            (self.code, self.frame, self.next) = (&*code, frame, resume);
        }
        true
    }
}

/// Calls a function that is compiled, or that needs a new chunk.
#[inline(never)]
unsafe fn call_out(cx: &Context, code: &Code, frame: Frame, site: &CallSite, outside: &Outside) {
    // SAFETY: the buffer has room for the arguments and results of every call in the function.
    unsafe {
        let grown = outside.chunk.end.offset_from_unsigned(outside.chunk.start) * 4;
        let buffer = frame.buffer(code);
        frame.gather(&site.args, buffer);
        enter(cx, &cx.run().image.code[site.callee.index()], buffer, buffer, grown.min(USUAL_CHUNK_WORDS));
        frame.scatter(&site.results, buffer);
    }
}

/// Runs the loop as compiled code if it is hot. Gives the position to go on at, or `FINISHED` with
/// the function's results in its buffer.
#[cold]
#[inline(never)]
unsafe fn sample_loop(cx: &Context, code: &Code, frame: Frame, header: u32) -> u32 {
    refuel(cx);
    let run = cx.run();
    let Some(entry) = run.tiering.sample_loop(&run.image, code.id, &code.heat, header) else { return header };
    // SAFETY: the entry was compiled for this function at this position.
    let pc = unsafe { entry(cx, frame.0, frame.get(Reg::FRAME.0), frame.buffer(code)) };
    // The next backward jump probably closes an enclosing loop, which has earned a sample.
    cx.fuel.set(1);
    pc
}

//! The interpreter's state, and the opcodes that jump, call and return.

use std::cell::Cell;
use std::ops::Range;

use chplvm_bytecode::{CallSite, FuncId, Instr, LocationId, Op, Reg};

use super::frame::{Bits, Code, Frame, Link};
use super::{USUAL_CHUNK_WORDS, arithmetic, burn_fuel, enter, refuel, sample_call};
use crate::{Context, jit};

pub struct Outside {
    /// Where the first function in the chunk leaves its results.
    pub results: *mut u64,
    pub chunk: Range<*mut u64>,
    /// The machine's function, frame and instruction when it last left the handlers or called a native.
    pub paused: Cell<(*const Code, Frame, *const Instr)>,
    /// Whether compiled code has taken over the innermost call.
    pub is_in_compiled_loop: Cell<bool>,
    /// The chunk before this one on the same stack, or null.
    pub outer: *const Outside,
}

impl Outside {
    /// The calls in this chunk, innermost first.
    ///
    /// # Safety
    /// The chunk must be live, and its machine must be waiting for a call that it made.
    pub unsafe fn calls(&self) -> impl Iterator<Item = (FuncId, LocationId)> {
        let frames = std::iter::successors(Some(self.paused.get()), |&(_, frame, _)| {
            // SAFETY: every frame but the first has a link.
            let link = (frame.0 != self.chunk.start).then(|| unsafe { frame.link().read() })?;
            Some((link.code, link.frame, link.resume.wrapping_sub(1)))
        });
        frames.map(|(code, _, instr)| {
            // SAFETY: the run keeps its code.
            let code = unsafe { &*code };
            (code.id, LocationId(code.location((instr.addr() - code.start.addr()) / size_of::<Instr>())))
        })
    }
}

/// The interpreter's state. Every method is inlined, so that it stays in machine registers.
///
/// # Safety
/// `frame` must be a live frame of `code`, which is verified, and `next` an instruction of it.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub cx: &'a Context,
    pub outside: &'a Outside,
    pub code: &'a Code,
    pub frame: Frame,
    pub next: *const Instr,
}

/// What follows a step. Rare work is left to a step of its own, so that common ones need no stack.
pub enum Then {
    Continue,
    /// The first function in the chunk has returned.
    Stop,
    SampleLoop,
    CallOut,
    /// The next instruction may reach another locale.
    ReachFar,
}

impl<'a> Machine<'a> {
    /// Executes one instruction. `op` must be its opcode, which is passed so that it can be a constant.
    #[inline(always)]
    pub unsafe fn step(&mut self, op: Op) -> Then {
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
            match op {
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
                Op::Call => self.call(),
                Op::CallNative => {
                    let site = &*code.native_calls.add(index());
                    let native = cx.run().image.natives.get_unchecked(site.native.index());
                    self.note_position();
                    let bits = (native.shim)(cx, frame.0, site.args.as_ptr());
                    if let Some(result) = site.result {
                        frame.set(result.0, bits);
                    }
                    self.advance()
                }
                Op::Spawn => {
                    let site = &*code.calls.add(index());
                    frame.gather(&site.args, frame.buffer(code));
                    self.note_position();
                    jit::spawn(cx, frame.get(instr.a), site.callee.0, frame.buffer(code));
                    self.advance()
                }
                Op::Return => self.leave(0, |_| Bits::uninit()),
                Op::ReturnOne => self.leave(1, |_| *frame.bits(instr.a)),
                Op::ReturnMany => {
                    let registers = code.function().returns.get_unchecked(index());
                    self.leave(registers.len(), |i| *frame.bits(registers.get_unchecked(i).0))
                }
                Op::Unreachable => {
                    self.note_position();
                    jit::unreachable(cx, code.location(self.pc()))
                }
                _ => {
                    arithmetic::execute(op, cx, code, frame, instr);
                    self.advance()
                }
            }
        }
    }

    /// Lets a stack trace, or the loop that the handlers return to, find the machine.
    #[inline(always)]
    pub fn note_position(&self) {
        self.outside.paused.set((self.code, self.frame, self.next));
    }

    #[inline(always)]
    fn pc(&self) -> usize {
        (self.next.addr() - self.code.start.addr()) / size_of::<Instr>()
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Then {
        self.next = self.next.wrapping_add(1);
        Then::Continue
    }

    #[inline(always)]
    fn branch(&mut self, taken: bool, distance: isize) -> Then {
        if taken { self.jump(distance) } else { self.advance() }
    }

    #[inline(always)]
    fn jump(&mut self, distance: isize) -> Then {
        self.next = self.next.wrapping_offset(distance);
        if distance <= 0 && burn_fuel(self.cx) { Then::SampleLoop } else { Then::Continue }
    }

    /// Follows a backward jump that used up the fuel, and runs the loop as compiled code if it is hot.
    #[inline(always)]
    pub unsafe fn sample_loop(&mut self) -> Then {
        let Machine { cx, code, frame, .. } = *self;
        refuel(cx);
        let run = cx.run();
        let Some(entry) = run.tiering.sample_loop(&run.image, code.id, &code.heat, self.pc() as u32) else {
            return Then::Continue;
        };
        // SAFETY: the entry was compiled for this position. It hands back another, or leaves results.
        unsafe {
            let buffer = frame.buffer(code);
            self.outside.is_in_compiled_loop.set(true);
            let pc = entry(cx, frame.0, frame.get(Reg::FRAME.0), buffer);
            self.outside.is_in_compiled_loop.set(false);
            // The next backward jump probably closes an enclosing loop, which has earned a sample.
            cx.fuel.set(1);
            if pc == jit::FINISHED {
                return self.leave(code.function().results.len(), move |i| *buffer.add(i).cast());
            }
            self.next = code.start.add(pc as usize);
        }
        Then::Continue
    }

    /// The site and callee of the `Call` at `next`.
    #[inline(always)]
    unsafe fn call_site(&self) -> (&'a CallSite, &'a Code) {
        // SAFETY: the verifier has checked both indices.
        unsafe {
            let site = &*self.code.calls.add((*self.next).wide() as usize);
            (site, self.cx.run().image.code.get_unchecked(site.callee.index()))
        }
    }

    #[inline(always)]
    unsafe fn call(&mut self) -> Then {
        let Machine { cx, code, frame, outside, next } = *self;
        // SAFETY: the site matches its callee, whose frame is opened only if it fits in the chunk.
        unsafe {
            let (site, callee) = self.call_site();
            let inner = Frame(frame.0.add(code.words));
            let fits = inner.0.wrapping_add(callee.words) <= outside.chunk.end;
            if !callee.heat.is_interpreted() || burn_fuel(cx) || !fits {
                return Then::CallOut;
            }
            inner.link().write(Link { code, frame, resume: next.add(1), results: site.results.as_ptr() });
            inner.open(cx, callee);
            frame.gather(&site.args, inner.0.add(Reg::FIRST_PARAM.index()));
            (self.code, self.frame, self.next) = (callee, inner, callee.start);
        }
        Then::Continue
    }

    /// Finishes a `Call` whose callee is compiled, is due a sample, or needs a new chunk.
    #[inline(always)]
    pub unsafe fn call_out(&mut self) -> Then {
        let Machine { cx, code, frame, outside, .. } = *self;
        // SAFETY: the buffer has room for the arguments and results of every call in the function.
        unsafe {
            let (site, callee) = self.call_site();
            if cx.fuel.get() == 0 {
                sample_call(cx, callee);
                // Try again, paying nothing more for the same call.
                cx.fuel.set(cx.fuel.get() + 1);
                return Then::Continue;
            }
            let grown = outside.chunk.end.offset_from_unsigned(outside.chunk.start) * 4;
            let buffer = frame.buffer(code);
            frame.gather(&site.args, buffer);
            enter(cx, callee, buffer, buffer, grown.min(USUAL_CHUNK_WORDS));
            frame.scatter(&site.results, buffer);
        }
        self.advance()
    }

    /// Returns `count` values from the running function.
    #[inline(always)]
    unsafe fn leave(&mut self, count: usize, value: impl Fn(usize) -> Bits) -> Then {
        // SAFETY: whoever made the call expects `count` results. Any frame but the first has a link.
        unsafe {
            if self.frame.0 == self.outside.chunk.start {
                for i in 0..count {
                    self.outside.results.cast::<Bits>().add(i).write_volatile(value(i));
                }
                return Then::Stop;
            }
            let Link { code, frame, resume, results } = self.frame.link().read();
            for i in 0..count {
                frame.bits((*results.add(i)).0).write_volatile(value(i));
            }
            (self.code, self.frame, self.next) = (&*code, frame, resume);
        }
        Then::Continue
    }
}

//! What running code knows of its task and its program.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::interpreter::Outside;
use crate::locales::Remote;
use crate::tasks::Fiber;
use crate::vm::Run;
use crate::{Halt, HostState, Trace, TracedCall};

/// The running task's view of the VM. A native may take it as its first parameter, and must not keep it.
#[repr(C, align(128))]
pub struct Context {
    pub(crate) stack_limit: AtomicUsize,
    pub(crate) globals: *mut u8,
    pub(crate) data: *const u8,
    /// The calls and backward jumps left until the interpreter takes its next sample.
    pub(crate) fuel: Cell<u32>,
    /// The innermost chunk of interpreted frames, or null.
    pub(crate) interpreting: Cell<*const Outside>,
    run: *const Run,
    pub(crate) fiber: Fiber,
    pub(crate) remote: Remote,
}

impl Context {
    pub(crate) fn new(run: &Run, stack_limit: usize, fiber: Fiber) -> Context {
        Context {
            stack_limit: AtomicUsize::new(stack_limit),
            globals: run.image.globals(),
            data: run.image.data(),
            fuel: Cell::new(crate::tiering::SAMPLE_PERIOD),
            interpreting: Cell::new(std::ptr::null()),
            run,
            fiber,
            remote: Remote::default(),
        }
    }

    /// The state of this type given to `Vm::set_host_state`, or else a default made at first use.
    ///
    /// A task that outlives the exit hooks stops here.
    #[inline]
    pub fn host_state<T: HostState + Default>(&self) -> &T {
        let host = &self.run().host;
        if host.has_exited() {
            self.abandon();
        }
        host.get()
    }

    /// Ends the program with `FILE:LINE: error: MESSAGE`. `location` is a `LocationId`.
    ///
    /// Like [`Context::halt_plain`] and [`Context::exit`], it abandons the stack and runs no
    /// destructors, so release locks first.
    #[cold]
    pub fn halt_at(&self, location: i64, message: impl Into<String>) -> ! {
        self.halt_with(self.run().halt(location, message.into()))
    }

    #[cold]
    pub(crate) fn halt_with(&self, halt: Halt) -> ! {
        self.end(Err(self.traced(halt)))
    }

    pub(crate) fn traced(&self, halt: Halt) -> Halt {
        Halt { trace: Trace::capture(self), ..halt }
    }

    /// The innermost line that a task has reached in the file of `statement`, a `LocationId`; or else that statement.
    pub(crate) fn place_in_program(&self, trace: &Trace, statement: i64) -> Option<(String, u32)> {
        let (file, line) = self.location(statement)?;
        Some((
            file.to_owned(),
            trace.calls.iter().find(|call| call.file == file).map_or(line, |call| call.line),
        ))
    }

    #[cold]
    pub(crate) fn halt_in_program(&self, statement: u32, message: &str) -> ! {
        let halt = self.traced(Halt::plain(message.to_owned()));
        self.end(Err(Halt { location: self.place_in_program(&halt.trace, statement.into()), ..halt }))
    }

    /// Names the routine that fills the stack, which need not be the one that found it full.
    #[cold]
    pub(crate) fn halt_for_overflow(&self, location: u32) -> ! {
        self.stop_if_ended();
        let trace = Trace::capture(self);
        let halt = match trace.most_frequent_call() {
            Some(TracedCall { routine, file, line }) => {
                Halt { location: Some((file.clone(), *line)), ..Halt::plain(overflow_message(Some(routine))) }
            }
            None => self.run().halt(location.into(), overflow_message(self.run().image.routine_at(location))),
        };
        self.end(Err(Halt { trace, ..halt }))
    }

    /// Ends the program with a message that has no location.
    #[cold]
    pub fn halt_plain(&self, message: impl Into<String>) -> ! {
        self.halt_with(Halt::plain(message.into()))
    }

    pub fn exit(&self, status: i32) -> ! {
        self.end(Ok(status))
    }

    /// Runs a system call that may block, on this thread, while another thread runs the queued tasks.
    /// `call` must not use the context.
    pub fn blocking<R>(&self, call: impl FnOnce() -> R) -> R {
        if self.worker().is_some() { self.run().scheduler.while_blocked(call) } else { call() }
    }

    /// The file and line of a `LocationId`.
    pub fn location(&self, location: i64) -> Option<(&str, u32)> {
        self.run().image.location(location)
    }

    fn end(&self, outcome: Result<i32, Halt>) -> ! {
        self.run().scheduler.end(outcome);
        self.abandon()
    }

    #[inline(always)]
    pub(crate) fn run(&self) -> &Run {
        // SAFETY: the run owns its contexts.
        unsafe { &*self.run }
    }

    /// The bytes between the stack pointer and its limit, or 0 once the program has ended.
    #[inline(always)]
    pub(crate) fn stack_room(&self) -> usize {
        let marker = 0u8;
        (&raw const marker as usize).saturating_sub(self.stack_limit.load(Ordering::Relaxed))
    }

    #[inline]
    pub(crate) fn stop_if_ended(&self) {
        if self.stack_limit.load(Ordering::Relaxed) == usize::MAX {
            self.abandon();
        }
    }
}

fn overflow_message(routine: Option<&str>) -> String {
    let culprit = routine.map_or("in this task".to_owned(), |routine| format!("to '{routine}'"));
    format!("stack overflow: the calls {culprit} are nested too deeply")
}

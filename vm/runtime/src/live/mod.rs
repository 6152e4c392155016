//! A program that stays alive between calls, and may grow.
//!
//! No task runs between two calls, so that is when code is added or replaced. A call that ends in any
//! other way than by returning costs the scheduler: its threads are joined and its stacks dropped.

mod watch;

use std::cell::UnsafeCell;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use chplvm_bytecode::{FuncId, Program};

pub use self::watch::Interrupter;
use self::watch::Watch;
use crate::heap::Heap;
use crate::host::HostStates;
use crate::image::Image;
use crate::jit::CompilerFactory;
use crate::tasks::{FiberRef, Scheduler, call_main};
use crate::tiering::Tiering;
use crate::vm::Run;
use crate::{Halt, HostState, JitMode, LinkError, Options, Registry};

/// A part of a run that changes only while no other thread can be looking at it.
pub(crate) struct BetweenCalls<T>(UnsafeCell<T>);

// SAFETY: it is shared as a `&T`, apart from `get_mut`, whose caller has it alone.
unsafe impl<T: Send + Sync> Sync for BetweenCalls<T> {}

impl<T> BetweenCalls<T> {
    pub fn new(value: T) -> BetweenCalls<T> {
        BetweenCalls(UnsafeCell::new(value))
    }

    /// # Safety
    /// No other reference to the value may be in use.
    #[allow(clippy::mut_from_ref)]
    unsafe fn get_mut(&self) -> &mut T {
        // SAFETY: the caller has it alone.
        unsafe { &mut *self.0.get() }
    }
}

impl<T> std::ops::Deref for BetweenCalls<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: `get_mut` is not called while this is in use.
        unsafe { &*self.0.get() }
    }
}

/// How a call ended without returning: with the status that it gave to `exit`, or with a halt.
pub type Stop = Result<i32, Halt>;

pub struct LiveVm {
    run: Arc<Run>,
    watch: Watch,
    /// Runs the main task of every call, until one is stopped.
    main: Option<FiberRef>,
    workers: Option<NonZeroUsize>,
    jit: JitMode,
    compiler: Option<CompilerFactory>,
}

impl LiveVm {
    /// An empty program, whose natives find `states` with `Context::host_state`.
    pub fn new(
        options: Options,
        memory_limit: Option<usize>,
        states: Vec<Box<dyn HostState>>,
    ) -> Result<LiveVm, Halt> {
        let (workers, jit, compiler) = (options.worker_count()?, options.jit, options.compiler.clone());
        let Some((image, heap)) = Image::open().zip(Heap::private(memory_limit)) else {
            return Err(Halt::unlocated("out of memory: there is no room for another VM"));
        };
        let mut host = HostStates::default();
        states.into_iter().for_each(|state| host.set(state));
        let run = Run::new(image, heap, host, None, options)?;
        Ok(LiveVm { watch: Watch::new(&run), run, main: None, workers, jit, compiler })
    }

    pub fn interrupter(&self) -> Interrupter {
        self.watch.interrupter()
    }

    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.watch.time_limit = limit;
    }

    pub fn host_state<T: HostState + Default>(&self) -> &T {
        self.run.host.get()
    }

    /// Lets `add` append to the program's tables, and links what is new. It must leave the rest as it is.
    /// After a missing native it can be called again with more. After any other error, and after one of
    /// `add`'s own, call [`LiveVm::discard_code`].
    pub fn extend<T>(
        &mut self,
        natives: &Registry,
        add: impl FnOnce(&mut Program) -> T,
    ) -> Result<T, LinkError> {
        // SAFETY: no task is running, and idle workers look only at the scheduler.
        let (image, files) = unsafe { (self.run.image.get_mut(), self.run.files.get_mut()) };
        let linked = image.code.len();
        let result = image.extend(natives, add)?;
        files.extend(image.program().files[files.len()..].iter().map(|file| crate::vm::terminated(file)));
        self.run.tiering.adopt(&image.code[linked..]);
        Ok(result)
    }

    /// Forgets the functions, the natives and all compiled code. Variables, data and locations stay.
    pub fn discard_code(&mut self) {
        // SAFETY: no task is running, and idle workers look only at the scheduler.
        let (image, tiering) = unsafe { (self.run.image.get_mut(), self.run.tiering.get_mut()) };
        image.discard_code();
        *tiering = Tiering::new(image, self.jit, self.compiler.clone());
    }

    /// Starts a piece of work, of any number of calls. Until [`LiveVm::end_work`], an interrupt stops the
    /// call under way or else the next one, and the calls share one time limit.
    #[inline]
    pub fn begin_work(&mut self) {
        self.watch.begin();
    }

    #[inline]
    pub fn end_work(&mut self) {
        self.watch.end();
        if self.run.scheduler.has_ended() {
            // An interrupt came too late to stop anything.
            _ = self.restart();
        }
    }

    /// Calls a function that takes nothing and returns one word, and waits for every task. After a stop,
    /// none is running either.
    #[inline]
    pub fn call(&mut self, function: FuncId) -> Result<(), Box<Stop>> {
        let signature = &self.run.image.code[function.index()].function();
        assert!(signature.param_count == 0 && signature.results.len() == 1, "this is no entry");
        self.watch.start_clock();
        if !self.run.scheduler.has_ended() {
            call_main(&self.run, &mut self.main, function);
        }
        if self.run.scheduler.has_ended() { Err(Box::new(self.restart())) } else { Ok(()) }
    }

    /// Gives what ended the scheduler, and puts a new one in its place.
    #[cold]
    fn restart(&mut self) -> Stop {
        let stop = self.run.scheduler.await_end();
        self.run.scheduler.wind_up();
        self.main = None;
        let scheduler = Scheduler::new(Arc::downgrade(&self.run), self.workers, true);
        // SAFETY: its threads have ended, and nothing else looks at it without the watch's lock.
        self.watch.exclusively(|| unsafe { *self.run.scheduler.get_mut() = scheduler });
        stop
    }

    /// Frees the blocks and releases the objects that stopped calls have left behind.
    pub fn sweep(&mut self) {
        let (image, heap) = (&self.run.image, &self.run.heap);
        let globals = image.globals() as usize;
        // SAFETY: no task exists, so the program holds nothing but its variables.
        unsafe { heap.sweep(globals..globals + image.program().globals_size as usize) }
    }

    /// Whether a sweep has found that the variables lead to an abandoned update. No call is safe then.
    #[inline]
    pub fn is_damaged(&self) -> bool {
        self.run.heap.updates.has_damage()
    }
}

impl Drop for LiveVm {
    fn drop(&mut self) {
        self.watch.close();
        self.run.scheduler.end(Ok(0));
        self.run.scheduler.wind_up();
        self.run.host.exit();
    }
}

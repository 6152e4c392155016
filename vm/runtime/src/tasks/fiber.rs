//! Stacks that can be suspended, and resumed on any thread.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use chplvm_bytecode::FuncId;
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::lock::Lock;
use super::stack::{Stacks, TaskStack};
use super::task::{self, Task};
use super::worker::{Backoff, Job, Worker};
use crate::Context;
use crate::jit::STACK_RESERVE;
use crate::vm::Run;

pub const NO_LOCATION: i64 = -1;
/// A task that looks at shared state this often without changing it may be waiting for another.
const POLLS_PER_YIELD: u32 = 2048;
/// Among several locales. A lock counts twice for each use, so two counts in a row yield.
const POLLS_PER_THREAD_YIELD: u32 = 128;

/// The number of the next fiber that this process makes.
static NEXT_NUMBER: AtomicUsize = AtomicUsize::new(1);

thread_local! {
    static CURRENT: Cell<Option<FiberRef>> = const { Cell::new(None) };
}

/// Why a fiber gave up its thread.
#[derive(PartialEq)]
pub enum Pause {
    /// Its task is over, and it can take another.
    Idle,
    /// Whoever it waits for will queue it again.
    Blocked,
    /// It has finished a call of a live program, and waits for the next.
    Returned,
}

/// The scheduler's part of a context.
pub struct Fiber {
    /// Never dropped: a suspended stack may hold compiled frames, which cannot be unwound.
    coroutine: UnsafeCell<ManuallyDrop<Coroutine<FiberRef, Pause, (), TaskStack>>>,
    yielder: Cell<*const Yielder<FiberRef, Pause>>,
    worker: Cell<*const Worker>,
    pub(super) task: Cell<*const Task>,
    /// The next fiber in the queue of the lock that this one waits for.
    pub(super) next_waiter: Cell<Option<FiberRef>>,
    /// What the main fiber of a live program is to call next.
    pub(super) call: Cell<Option<FuncId>>,
    /// In a live program, the locks that it holds or waits for, which may outlast it.
    pub(super) locks: Option<RefCell<Vec<Lock>>>,
    number: usize,
    host_data: OnceCell<Box<dyn Any + Send>>,
    pub(super) stack_size: usize,
    /// A fiber may be queued before it has left its thread; the next thread waits for this to clear.
    running: AtomicBool,
    blocked_at: AtomicI64,
    polls: Cell<u32>,
    idle_yields: Cell<u32>,
}

/// A context that its run keeps alive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct FiberRef(pub NonNull<Context>);

// SAFETY: a fiber's cells are touched only by the thread that runs it, or under the guard of the
// queue that it waits in. `running` orders one thread's turn before the next.
unsafe impl Send for FiberRef {}

impl std::ops::Deref for FiberRef {
    type Target = Context;

    fn deref(&self) -> &Context {
        // SAFETY: contexts are freed only with the run, which every thread that uses them keeps alive.
        unsafe { self.0.as_ref() }
    }
}

impl FiberRef {
    /// Runs the fiber until it pauses. The caller must have taken it from a queue or a pool.
    pub fn resume(self, worker: Option<&Worker>) -> Pause {
        let fiber = &self.fiber;
        let mut backoff = Backoff::default();
        while fiber.running.load(Ordering::Acquire) {
            backoff.wait();
        }
        fiber.running.store(true, Ordering::Relaxed);
        fiber.worker.set(worker.map_or(ptr::null(), ptr::from_ref));
        let outer = CURRENT.replace(Some(self));
        // SAFETY: only the thread that set `running` touches the coroutine.
        let result = unsafe { (*fiber.coroutine.get()).resume(self) };
        CURRENT.set(outer);
        fiber.running.store(false, Ordering::Release);
        match result {
            CoroutineResult::Yield(pause) => pause,
            CoroutineResult::Return(()) => unreachable!("fibers loop for ever"),
        }
    }
}

/// Every fiber of a run.
#[derive(Default)]
pub struct Fibers {
    all: Vec<FiberRef>,
    pub idle: Vec<FiberRef>,
    stacks: Stacks,
    stopped: bool,
}

impl Fibers {
    /// An idle fiber, or nothing if memory has run out or the program has ended.
    pub fn take(&mut self, run: &Run) -> Option<FiberRef> {
        if self.stopped { None } else { self.idle.pop().or_else(|| self.create(run)) }
    }

    fn create(&mut self, run: &Run) -> Option<FiberRef> {
        let stack = self.stacks.allocate(run.heap.slice())?;
        let (limit, stack_size) = (stack.0.start + STACK_RESERVE, stack.0.len());
        let coroutine = Coroutine::with_stack(stack, |yielder, cx: FiberRef| {
            cx.fiber.yielder.set(yielder);
            loop {
                task::run_first(&cx);
                yielder.suspend(Pause::Idle);
            }
        });
        let fiber = Fiber {
            coroutine: UnsafeCell::new(ManuallyDrop::new(coroutine)),
            yielder: Cell::new(ptr::null()),
            worker: Cell::new(ptr::null()),
            task: Cell::new(ptr::null()),
            next_waiter: Cell::new(None),
            call: Cell::new(None),
            host_data: OnceCell::new(),
            locks: run.image.is_open().then(RefCell::default),
            number: NEXT_NUMBER.fetch_add(1, Ordering::Relaxed),
            stack_size,
            running: AtomicBool::new(false),
            blocked_at: AtomicI64::new(NO_LOCATION),
            polls: Cell::new(0),
            idle_yields: Cell::new(0),
        };
        let fiber = FiberRef(Box::leak(Box::new(Context::new(run, limit, fiber))).into());
        self.all.push(fiber);
        Some(fiber)
    }

    /// Makes every stack check fail.
    pub fn stop(&mut self) {
        self.stopped = true;
        self.all.iter().for_each(|cx| cx.stack_limit.store(usize::MAX, Ordering::Relaxed));
    }

    /// Frees the locks that the fibers have a part in. None of them may run again.
    pub fn release_locks(&mut self) {
        for locks in self.all.iter().filter_map(|cx| cx.fiber.locks.as_ref()) {
            // SAFETY: a lock stays where it is while it is in use, and the stacks are still there.
            locks.take().into_iter().for_each(|lock| unsafe { lock.reset() });
        }
    }

    /// Where each task is blocked, if that is known. The main task comes first.
    pub fn blocked_locations(&self) -> Vec<i64> {
        let locations = self.all.iter().map(|cx| cx.fiber.blocked_at.load(Ordering::Relaxed));
        locations.filter(|&location| location != NO_LOCATION).collect()
    }
}

impl Drop for Fibers {
    fn drop(&mut self) {
        for fiber in &self.all {
            // SAFETY: each came from a box, and the run is over.
            drop(unsafe { Box::from_raw(fiber.0.as_ptr()) });
        }
    }
}

/// The fibers that are made from now on have this number or a higher one.
pub(super) fn next_number() -> usize {
    NEXT_NUMBER.load(Ordering::Relaxed)
}

impl Context {
    /// Looks at the context of the task that this thread is running, if there is one.
    #[inline(always)]
    pub fn with_current<T>(look: impl FnOnce(Option<&Context>) -> T) -> T {
        look(CURRENT.get().as_deref())
    }

    /// A number, never 0, that no other stack of this program has had. It can mark a lock's holder.
    /// What runs on another locale while this stack waits for it has the same number.
    pub fn stack_number(&self) -> usize {
        match self.task().sender {
            0 => self.fiber.number | self.here() << 48,
            sender => sender,
        }
    }

    /// Whether this [`Context::stack_number`] belonged to a call that has been stopped.
    pub fn is_abandoned(&self, stack_number: usize) -> bool {
        stack_number < self.run().scheduler.first_fiber
    }

    /// The one value that the host may keep with each stack. It is dropped with the stack, even if that is abandoned.
    #[inline]
    pub fn stack_data<T: Any + Send + Default>(&self) -> &T {
        let data = self.fiber.host_data.get_or_init(|| Box::<T>::default());
        data.downcast_ref().expect("the host keeps one type of value")
    }

    /// Runs code that is not the VM's on the thread's own stack, which has a guard page and is the one
    /// that other runtimes expect. `work` must not use the context.
    pub fn on_thread_stack<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        // SAFETY: this code runs on the fiber, whose yielder lives at the base of its stack.
        unsafe { (*self.fiber.yielder.get()).on_parent_stack(work) }
    }

    /// The worker that runs this fiber, until it next pauses. There is none before the first spawn.
    #[inline(always)]
    pub(crate) fn worker(&self) -> Option<&Worker> {
        // SAFETY: a worker outlives each turn that it gives a fiber.
        unsafe { self.fiber.worker.get().as_ref() }
    }

    /// Like [`Context::worker`], but first moves the main task off the embedder's thread.
    #[inline(always)]
    pub(super) fn demand_worker(&self) -> &Worker {
        loop {
            match self.worker() {
                Some(worker) => return worker,
                None => self.requeue(),
            }
        }
    }

    pub(crate) fn count_running(&self, change: i64) {
        self.demand_worker().count_running(change);
    }

    pub(crate) fn handle(&self) -> FiberRef {
        FiberRef(self.into())
    }

    /// Gives up the thread until another task wakes this one.
    pub(crate) fn block(&self, location: i64) {
        self.fiber.blocked_at.store(location, Ordering::Relaxed);
        self.pause(Pause::Blocked);
        self.fiber.blocked_at.store(NO_LOCATION, Ordering::Relaxed);
    }

    #[inline(always)]
    pub(super) fn pause(&self, why: Pause) {
        // SAFETY: this code runs on the fiber, whose yielder lives at the base of its stack.
        unsafe { (*self.fiber.yielder.get()).suspend(why) };
    }

    pub(super) fn wake(&self, fiber: FiberRef) {
        self.demand_worker().run_next(fiber);
        self.run().scheduler.announce_work();
    }

    /// Leaves the fiber for good.
    #[cold]
    pub(crate) fn abandon(&self) -> ! {
        loop {
            self.block(NO_LOCATION);
        }
    }

    #[inline(never)]
    fn requeue(&self) {
        self.run().scheduler.shared_queue.push(Job::Resume(self.handle()));
        self.block(NO_LOCATION);
    }

    /// Lets the queued tasks run.
    #[inline(never)]
    pub(crate) fn yield_now(&self) {
        self.stop_if_ended();
        if self.worker().is_none() {
            return;
        }
        let scheduler = &self.run().scheduler;
        scheduler.wake_sleepers();
        if scheduler.has_work() {
            return self.requeue();
        }
        // The awaited task may be on a thread that has no processor.
        let count = self.fiber.idle_yields.get().wrapping_add(1);
        self.fiber.idle_yields.set(count);
        if count.is_multiple_of(64) {
            std::thread::yield_now();
        }
    }

    /// Notes a look at shared state, and yields now and then in case it is part of a busy wait.
    #[inline(always)]
    pub(crate) fn note_poll(&self) {
        let polls = self.fiber.polls.get().wrapping_add(1);
        self.fiber.polls.set(polls);
        if polls.is_multiple_of(POLLS_PER_YIELD) {
            self.yield_now();
        }
    }

    /// The task that a busy wait depends on may be another locale's, whose thread waits for this processor.
    pub(crate) fn note_poll_among_locales(&self) {
        self.note_poll();
        if self.fiber.polls.get() % POLLS_PER_THREAD_YIELD < 2 {
            std::thread::yield_now();
        }
    }

    pub(crate) fn sleep(&self, duration: Duration) {
        if self.worker().is_none() {
            self.run().scheduler.sleep_unless_ended(Instant::now() + duration);
            return self.stop_if_ended();
        }
        self.run().scheduler.add_sleeper(Instant::now() + duration, self.handle());
        self.block(NO_LOCATION);
    }
}

//! The life of a task: spawning it, running it, and what it inherits.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::slice;

use chplvm_bytecode::FuncId;

use super::Group;
use super::fiber::{FiberRef, NO_LOCATION, Pause};
use super::worker::Job;
use crate::locales::{Destination, host_visitor};
use crate::vm::Run;
use crate::{Context, Halt, interpreter};

/// A queued task's arguments follow it in memory.
pub struct Task {
    pub function: FuncId,
    kind: Kind,
    /// Who waits for this task and receives its error.
    pub group: *const Group,
    /// The innermost `sync` statement, which waits for any `begin` that this task starts.
    pub scope: Cell<*const Group>,
    /// Zero until it is asked for.
    pub id: Cell<u64>,
    pub locale: Cell<i64>,
    pub serial: Cell<bool>,
    /// The `LocationId` of the `local` statement that it is in.
    pub local_block: Cell<Option<u32>>,
    /// For the body of an `on` statement, the [`Context::stack_number`] of the task that waits for it; else 0.
    pub sender: usize,
    /// Where the next task that this one spawns is to run.
    pub next_destination: Cell<Option<Destination>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Main,
    /// Of a `coforall` or `cobegin`.
    Child,
    Begin,
    /// Sent by another locale.
    Visitor,
}

impl Task {
    fn new(kind: Kind, function: FuncId, group: *const Group, scope: *const Group) -> Task {
        Task {
            function,
            kind,
            group,
            scope: Cell::new(scope),
            id: Cell::new(0),
            locale: Cell::new(0),
            serial: Cell::new(false),
            local_block: Cell::new(None),
            sender: 0,
            next_destination: Cell::new(None),
        }
    }

    pub fn visitor(
        function: FuncId,
        group: *const Group,
        scope: *const Group,
        here: usize,
        sender: usize,
    ) -> Task {
        Task { locale: Cell::new(here as i64), sender, ..Task::new(Kind::Visitor, function, group, scope) }
    }

    pub fn is_main(&self) -> bool {
        self.kind == Kind::Main
    }
}

impl Context {
    #[inline(always)]
    pub(crate) fn task(&self) -> &Task {
        // SAFETY: a fiber runs code only on behalf of a task, which lives until that code returns.
        unsafe { &*self.fiber.task.get() }
    }
}

/// Starts the program on this thread, and waits for its end.
pub fn run_main(run: &Run) -> Result<i32, Halt> {
    let scheduler = &run.scheduler;
    if let Some(cx) = scheduler.take_fiber(run) {
        cx.resume(None);
        scheduler.announce_work();
    }
    scheduler.await_end()
}

/// Starts the program on a worker, which leaves this thread free to serve other locales.
pub fn queue_main(run: &Run) {
    run.scheduler.take_fiber(run).into_iter().for_each(|cx| run.scheduler.resume_from_outside(cx));
}

/// Runs a function as the main task of a live program, and waits until it has returned and every other
/// task has finished, or the program has ended. `main` keeps the fiber for the next call.
#[inline]
pub fn call_main(run: &Run, main: &mut Option<FiberRef>, function: FuncId) {
    let scheduler = &run.scheduler;
    if main.is_none() {
        *main = scheduler.take_fiber(run);
    }
    let Some(cx) = *main else { return };
    cx.fiber.call.set(Some(function));
    if cx.resume(None) != Pause::Returned {
        scheduler.await_call();
    }
}

/// # Safety
/// `args` must fit the function, and `group` must be the running task's and stay until it is joined.
pub unsafe fn spawn(cx: &Context, group: Option<&Group>, function: FuncId, args: *const u64) {
    let parent = cx.task();
    let kind = if group.is_some() { Kind::Child } else { Kind::Begin };
    let mut task = Task {
        locale: parent.locale.clone(),
        serial: parent.serial.clone(),
        local_block: parent.local_block.clone(),
        ..Task::new(kind, function, group.map_or(parent.scope.get(), ptr::from_ref), parent.scope.get())
    };
    let count = usize::from(cx.run().image.code[function.index()].function().param_count);
    let mut runs_at_once = parent.serial.get();
    if let Some(Destination { locale, is_awaited }) = parent.next_destination.take() {
        runs_at_once |= is_awaited;
        task.locale.set(locale.into());
        task.local_block.set(None);
        task.sender = if is_awaited { cx.stack_number() } else { 0 };
        if cx.other_locale(locale.into()).is_some() {
            // SAFETY: the arguments fit. The scope is alive, as below.
            return unsafe { send(cx, group, &task, slice::from_raw_parts(args, count)) };
        }
    }
    if runs_at_once {
        // SAFETY: the arguments fit.
        return unsafe { call_as(cx, &task, args) };
    }
    let worker = cx.demand_worker();
    // SAFETY: the block has room for the task and its arguments. The scope waits for the running
    // task, or is in its frame, so it is alive.
    let task = unsafe {
        let bytes = size_of::<Task>() + count * size_of::<u64>();
        let Some(block) = NonNull::new(cx.heap().allocate(bytes)) else {
            cx.halt_for_memory(bytes, NO_LOCATION)
        };
        count_in(cx, group, &task);
        let block = block.cast::<Task>();
        block.write(task);
        block.add(1).cast::<u64>().as_ptr().copy_from_nonoverlapping(args, count);
        block
    };
    worker.count_running(1);
    worker.queue.push(Job::Start(task));
    cx.run().scheduler.announce_work();
}

/// Adds a new task to its group, or else to its scope.
///
/// # Safety
/// The scope must be alive.
#[inline(always)]
unsafe fn count_in(cx: &Context, group: Option<&Group>, task: &Task) {
    if let Some(group) = group {
        return group.add_child();
    }
    match cx.remote_group(task.group) {
        Some(remote) => cx.add_remote_begin(remote),
        // SAFETY: the caller vouches for the scope, which is on this locale.
        None => unsafe { (*task.group).add_begin() },
    }
}

/// # Safety
/// As for [`count_in`].
#[cold]
unsafe fn send(cx: &Context, group: Option<&Group>, task: &Task, args: &[u64]) {
    // SAFETY: the caller's contract is the same.
    unsafe { count_in(cx, group, task) };
    cx.send_task(task, args);
}

/// Runs a task on top of the current one.
#[inline]
unsafe fn call_as(cx: &Context, task: &Task, args: *const u64) {
    let outer = cx.fiber.task.replace(task);
    // SAFETY: the arguments fit, and a task has no results.
    unsafe { interpreter::call(cx, task.function, args, NonNull::dangling().as_ptr()) };
    cx.fiber.task.set(outer);
}

/// Runs and frees a task that was taken from a queue.
///
/// # Safety
/// The caller must own the task. `by_parent` says that the running task is the one that joins it.
#[inline]
pub(super) unsafe fn run_queued(cx: &Context, task: NonNull<Task>, by_parent: bool) {
    cx.forget_remote_reads();
    // SAFETY: `spawn` laid out the block. The group lives until it has heard of this task's end.
    unsafe {
        call_as(cx, task.as_ref(), task.add(1).cast().as_ptr());
        let &Task { kind, group, .. } = task.as_ref();
        cx.heap().free(task.as_ptr().cast());
        cx.demand_worker().count_running(-1);
        if by_parent && kind == Kind::Child { (*group).remove_child() } else { Group::finish_one(group, cx) }
    }
}

/// Runs the task that an idle fiber has been given. The first fiber has none, and runs the program.
pub(super) fn run_first(cx: &Context) {
    match NonNull::new(cx.fiber.task.get().cast_mut()) {
        // SAFETY: the worker handed over a task from a queue.
        Some(task) => unsafe {
            if task.as_ref().kind == Kind::Visitor {
                host_visitor(cx, task)
            } else {
                run_queued(cx, task, false)
            }
        },
        None => run_program(cx),
    }
}

fn run_program(cx: &Context) -> ! {
    while let Some(function) = cx.fiber.call.take() {
        run_as_main(cx, function);
        cx.pause(Pause::Returned);
    }
    cx.exit(run_as_main(cx, cx.run().image.program().entry))
}

#[inline]
fn run_as_main(cx: &Context, function: FuncId) -> i32 {
    let root = &cx.run().scheduler.root;
    let task = Task::new(Kind::Main, function, root, root);
    cx.fiber.task.set(&task);
    let mut status = 0;
    // SAFETY: the entry takes nothing and returns one word.
    unsafe { interpreter::call(cx, task.function, NonNull::dangling().as_ptr(), &mut status) };
    root.wait(cx);
    status as i32
}

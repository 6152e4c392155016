//! Tasks that cross from one locale to another.

use std::ptr::{self, NonNull};

use chplvm_bytecode::FuncId;

use super::counts::Count;
use super::message::{Message, Request, Visit, Work};
use crate::tasks::{Group, Task};
use crate::vm::Run;
use crate::{Context, interpreter};

#[derive(Clone, Copy)]
pub struct Destination {
    pub locale: u16,
    /// The task is the body of an `on` statement, and is joined at once.
    pub is_awaited: bool,
}

/// A task that another locale has sent. It is queued by the address of `task`.
#[repr(C)]
struct Visitor {
    task: Task,
    visit: Visit,
}

impl Run {
    /// On every locale, the scheduler's own root stands for that of the first, whose address is sent as 0.
    pub(super) fn group_at(&self, address: usize) -> *const Group {
        if address == 0 { &self.scheduler.root } else { address as *const Group }
    }

    pub(super) fn admit(&self, visit: Visit) {
        let (function, group, scope) = match visit.work {
            Work::Body { function, group, scope } => (function, group, scope),
            Work::Native { .. } => (0, 0, 0),
        };
        let (group, scope) = (self.group_at(group), self.group_at(scope));
        let task = Task::visitor(FuncId(function), group, scope, self.locale().id, visit.sender);
        task.serial.set(visit.waiter.is_some());
        let is_brief = matches!(visit.work, Work::Native { .. });
        self.scheduler
            .start_from_outside(NonNull::from(Box::leak(Box::new(Visitor { task, visit }))).cast(), is_brief);
    }
}

/// Runs and frees a task that [`Run::admit`] queued.
///
/// # Safety
/// The caller must own the task, and have made it the running one.
pub unsafe fn host_visitor(cx: &Context, task: NonNull<Task>) {
    // SAFETY: the task heads a boxed visitor.
    let visitor = unsafe { Box::from_raw(task.cast::<Visitor>().as_ptr()) };
    let (Visit { work, args, waiter, .. }, locale) = (&visitor.visit, cx.locale());
    cx.forget_remote_reads();
    let word = match *work {
        Work::Body { function, .. } => {
            cx.count_running(1);
            // SAFETY: the sender runs the same program, and a task has no results.
            unsafe { interpreter::call(cx, FuncId(function), args.as_ptr(), NonNull::dangling().as_ptr()) };
            cx.count_running(-1);
            // SAFETY: the group counts this task.
            unsafe { Group::finish_one(visitor.task.group, cx) };
            0
        }
        Work::Native { ref name } => {
            cx.run().scheduler.note_brief_task_started();
            let Some(native) = locale.natives.find(name) else {
                cx.halt_at(-1, format!("locale {} has no native routine named '{name}'", locale.id))
            };
            // SAFETY: the caller had the same native in mind.
            unsafe { cx.call_here(native, args) }
        }
    };
    if let Some((caller, ticket)) = *waiter {
        locale.wakings.note_sent();
        locale.send(caller, Message::Answer { ticket, word }, &[]);
    }
}

impl Context {
    /// The owner of a group and its address there, if that is another locale.
    #[inline]
    pub(crate) fn remote_group(&self, group: *const Group) -> Option<(usize, usize)> {
        let id = self.run().locale.as_ref()?.id;
        match self.portable(group) {
            0 => (id != 0).then_some((0, 0)),
            address => Some((self.remote_owner(address)?, address)),
        }
    }

    fn portable(&self, group: *const Group) -> usize {
        if ptr::eq(group, &self.run().scheduler.root) { 0 } else { group.addr() }
    }

    /// Starts a task, which its group has counted, on its locale. If it is serial, this waits for its end.
    pub(crate) fn send_task(&self, task: &Task, args: &[u64]) {
        self.refuse_in_local_block();
        let (to, sender, locale) = (task.locale.get() as usize, task.sender, self.locale());
        let count = if sender == 0 { Count::StartedTask } else { Count::AwaitedTask };
        self.note_message(count, to, format_args!("task"));
        let (group, scope) = (self.portable(task.group), self.portable(task.scope.get()));
        let visit = |waiter| {
            let work = Work::Body { function: task.function.0, group, scope };
            Message::Visit(Visit { work, args: args.to_vec(), sender, waiter })
        };
        if task.serial.get() {
            self.await_answer(to, |ticket| visit(Some((locale.id, ticket))));
            self.forget_remote_reads();
        } else {
            locale.wakings.note_sent();
            locale.send(to, visit(None), &[]);
        }
    }

    pub(crate) fn add_remote_begin(&self, (owner, group): (usize, usize)) {
        self.ask(owner, Request::AddBegin { group });
    }

    pub(crate) fn finish_remote_task(&self, (owner, group): (usize, usize)) {
        self.locale().wakings.note_sent();
        self.locale().send(owner, Message::Finished { group }, &[]);
    }

    pub(crate) fn report_remote_error(&self, (owner, group): (usize, usize), error: u64) {
        self.ask(owner, Request::ReportError { group, error });
    }
}

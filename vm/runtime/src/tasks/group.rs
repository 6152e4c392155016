//! Waiting for a set of tasks, and collecting their errors.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicI64, AtomicPtr, Ordering};

use super::fiber::{FiberRef, NO_LOCATION};
use super::task::run_queued;
use super::worker::{Backoff, Job};
use crate::Context;

/// Added to `balance` while the owner is blocked.
const WAITING: i64 = 1 << 62;

/// The tasks of a `coforall`, a `cobegin` or a `sync` statement. Zeros are an empty group.
///
/// `children + balance` tasks are unfinished. A child that its parent runs itself costs no atomic.
#[derive(Default)]
#[repr(C)]
pub struct Group {
    /// Children spawned, less those that the owner ran.
    children: Cell<i64>,
    /// `begin`s spawned, less the tasks that finished in any other way.
    balance: AtomicI64,
    owner: Cell<Option<FiberRef>>,
    /// The `sync` statement around this one.
    outer_scope: Cell<*const Group>,
    newest_errors: AtomicPtr<Error>,
    oldest_errors: Cell<*mut Error>,
}

const _: () = assert!(size_of::<Group>() <= 64);

// SAFETY: only the owning task writes the cells, and `balance` orders the one read by another.
unsafe impl Send for Group {}
// SAFETY: as for `Send`.
unsafe impl Sync for Group {}

struct Error {
    word: u64,
    next: *mut Error,
}

impl Group {
    pub(super) fn add_child(&self) {
        self.children.set(self.children.get() + 1);
    }

    pub(super) fn remove_child(&self) {
        self.children.set(self.children.get() - 1);
    }

    pub(crate) fn add_begin(&self) {
        self.balance.fetch_add(1, Ordering::Relaxed);
    }

    /// # Safety
    /// The group must count the finished task. It may be gone as soon as it no longer does.
    pub(crate) unsafe fn finish_one(group: *const Group, cx: &Context) {
        if let Some(remote) = cx.remote_group(group) {
            return cx.finish_remote_task(remote);
        }
        // SAFETY: the caller's contract is the same.
        if let Some(owner) = unsafe { Group::count_finished(group) } {
            cx.wake(owner);
        }
    }

    /// Gives the owner, if it is now to be woken.
    ///
    /// # Safety
    /// As for [`Group::finish_one`], and the group must be on this locale.
    pub(crate) unsafe fn count_finished(group: *const Group) -> Option<FiberRef> {
        // SAFETY: an owner that is waiting stays so until it is woken.
        unsafe {
            let is_last = (*group).balance.fetch_sub(1, Ordering::AcqRel) == WAITING + 1;
            if is_last { (*group).owner.get() } else { None }
        }
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.children.get() + self.balance.load(Ordering::Acquire) == 0
    }

    /// Returns when all the tasks have finished. Only the owning task may call it.
    pub fn wait(&self, cx: &Context) {
        if self.is_done() {
            return;
        }
        cx.demand_worker().count_running(-1);
        self.run_unstolen(cx);
        if !self.is_done() {
            self.wait_for_others(cx);
        }
        cx.demand_worker().count_running(1);
    }

    /// Runs the group's tasks on this stack. That cannot deadlock: if one blocks, so does its parent,
    /// which had to wait for it anyway, and the rest are still in the queue for other fibers.
    #[inline]
    fn run_unstolen(&self, cx: &Context) {
        if cx.stack_room() < cx.fiber.stack_size / 2 {
            return;
        }
        while !self.is_done() {
            let queue = &cx.demand_worker().queue;
            let Some(job) = queue.pop() else { return };
            // SAFETY: a task that is popped belongs to whoever popped it.
            unsafe {
                match job {
                    Job::Start(task) if ptr::eq(task.as_ref().group, self) => run_queued(cx, task, true),
                    _ => return queue.push(job),
                }
            }
        }
    }

    #[inline(never)]
    fn wait_for_others(&self, cx: &Context) {
        // The tasks of a parallel loop end at about the same time, so a short spin saves a switch.
        let mut backoff = Backoff::default();
        while backoff.is_spinning() && !cx.run().scheduler.has_work() {
            backoff.wait();
            if self.is_done() {
                return;
            }
        }
        self.owner.set(Some(cx.handle()));
        let children = self.children.take();
        if self.balance.fetch_add(children + WAITING, Ordering::AcqRel) + children != 0 {
            cx.block(NO_LOCATION);
        }
        self.balance.store(0, Ordering::Relaxed);
    }

    pub fn enter_scope(&self, cx: &Context) {
        self.outer_scope.set(cx.task().scope.replace(self));
    }

    pub fn leave_scope(&self, cx: &Context) {
        self.wait(cx);
        cx.task().scope.set(self.outer_scope.get());
    }

    /// Gives an error to whoever waits for the running task, if anyone but the program's end does.
    pub fn report_error(cx: &Context, word: u64) -> bool {
        let group = cx.task().group;
        if ptr::eq(group, &cx.run().scheduler.root) {
            return false;
        }
        match cx.remote_group(group) {
            Some(remote) => cx.report_remote_error(remote, word),
            // SAFETY: a group outlives its tasks.
            None => unsafe { (*group).add_error(word) },
        }
        true
    }

    pub(crate) fn add_error(&self, word: u64) {
        let error = Box::into_raw(Box::new(Error { word, next: ptr::null_mut() }));
        self.newest_errors.update(Ordering::Release, Ordering::Relaxed, |next| {
            // SAFETY: no other task sees the node until this update succeeds.
            unsafe { (*error).next = next };
            error
        });
    }

    pub fn take_error(&self) -> Option<u64> {
        // SAFETY: the nodes came from boxes, and belong to the owner once they leave `newest_errors`.
        unsafe {
            if self.oldest_errors.get().is_null() && !self.newest_errors.load(Ordering::Relaxed).is_null() {
                let mut node = self.newest_errors.swap(ptr::null_mut(), Ordering::Acquire);
                while !node.is_null() {
                    node = ptr::replace(&raw mut (*node).next, self.oldest_errors.replace(node));
                }
            }
            let error = Box::from_raw(ptr::NonNull::new(self.oldest_errors.get())?.as_ptr());
            self.oldest_errors.set(error.next);
            Some(error.word)
        }
    }
}

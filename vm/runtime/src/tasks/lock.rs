//! Locks that block a task rather than its thread. Zeros are an unlocked lock, and nothing points at
//! one that has no waiters. Unlocking hands the lock straight to the longest waiter.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use serde::{Deserialize, Serialize};

use super::fiber::{FiberRef, NO_LOCATION};
use super::worker::Backoff;
use crate::Context;

const LOCKED: usize = 1;
/// A thread is changing the queues. Nobody else changes the state meanwhile.
const GUARDED: usize = 2;
const FULL: usize = 4;
const HAS_WAITERS: usize = 8;
/// Flips at each hand-over, so that neither of the two queues that may go next starves the other.
const TURN: usize = 16;

/// A ring of blocked fibers, held by its newest.
#[derive(Default)]
#[repr(transparent)]
struct Waiters(Cell<Option<FiberRef>>);

impl Waiters {
    fn push(&self, cx: FiberRef) {
        let oldest = self.0.replace(Some(cx)).and_then(|newest| newest.fiber.next_waiter.replace(Some(cx)));
        cx.fiber.next_waiter.set(oldest.or(Some(cx)));
    }

    fn pop(&self) -> Option<FiberRef> {
        let newest = self.0.get()?;
        let oldest = newest.fiber.next_waiter.get()?;
        if oldest == newest {
            self.0.set(None);
        } else {
            newest.fiber.next_waiter.set(oldest.fiber.next_waiter.get());
        }
        Some(oldest)
    }
}

/// A lock that must not be left to a fiber which is abandoned.
#[derive(Clone, Copy, PartialEq)]
pub enum Lock {
    Cell(*const SyncCell),
    Mutex(*const TaskMutex),
}

impl Lock {
    #[inline(always)]
    fn note(self, cx: &Context) {
        if let Some(locks) = &cx.fiber.locks {
            locks.borrow_mut().push(self);
        }
    }

    #[inline(always)]
    fn forget(self, cx: &Context) {
        if let Some(locks) = &cx.fiber.locks {
            locks.borrow_mut().retain(|&lock| lock != self);
        }
    }

    /// Leaves the lock with no holder and no waiters.
    ///
    /// # Safety
    /// It must be alive, and no task may be running.
    pub(super) unsafe fn reset(self) {
        // SAFETY: the lock is alive.
        unsafe {
            match self {
                Lock::Cell(cell) => {
                    (*cell).state.fetch_and(FULL, Relaxed);
                    (*cell).waiters.iter().for_each(|queue| queue.0.set(None));
                }
                Lock::Mutex(mutex) => (*mutex).0.store(0, Relaxed),
            }
        }
    }
}

/// Sets `GUARDED`, and gives the state without it.
#[inline]
fn guard(state: &AtomicUsize) -> usize {
    let mut backoff = Backoff::default();
    loop {
        let seen = state.load(Relaxed) & !GUARDED;
        if state.compare_exchange_weak(seen, seen | GUARDED, Acquire, Relaxed).is_ok() {
            return seen;
        }
        backoff.wait();
    }
}

/// Takes the lock if the bits of `mask` equal `wanted`. It spins a little, while that keeps no other
/// task from running.
#[inline]
fn try_lock(cx: &Context, state: &AtomicUsize, mask: usize, wanted: usize) -> bool {
    let mut backoff = Backoff::default();
    loop {
        let seen = state.load(Relaxed);
        if seen & (mask | LOCKED | GUARDED) == wanted {
            if state.compare_exchange(seen, seen | LOCKED, Acquire, Relaxed).is_ok() {
                return true;
            }
        } else if !backoff.is_spinning()
            || seen & LOCKED == 0 && cx.worker().is_none_or(|worker| worker.has_work())
            || !cx.run().scheduler.has_several_awake()
        {
            return false;
        }
        backoff.wait();
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Need {
    Either,
    Empty,
    Full,
}

impl Need {
    /// Which bits of the state matter, and what they must be.
    #[inline]
    fn bits(self) -> (usize, usize) {
        match self {
            Need::Either => (0, 0),
            Need::Empty => (FULL, 0),
            Need::Full => (FULL, FULL),
        }
    }
}

/// What another locale can do to a lock of either kind without a task here, so long as nobody waits.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum LockStep {
    Take(Need),
    Release,
    IsFull,
}

impl LockStep {
    /// `state` is the lock's first word. `None` means that the step needs a task.
    pub(crate) fn attempt(self, state: &AtomicUsize, leaves_full: bool) -> Option<bool> {
        let seen = state.load(Acquire);
        let next = match self {
            LockStep::IsFull => return Some(seen & FULL != 0),
            LockStep::Take(need) => {
                (seen & (need.bits().0 | LOCKED | GUARDED) == need.bits().1).then_some(seen | LOCKED)
            }
            LockStep::Release => (seen & !FULL == LOCKED).then_some(if leaves_full { FULL } else { 0 }),
        };
        state.compare_exchange(seen, next?, AcqRel, Relaxed).ok().map(|_| false)
    }
}

/// The lock and full/empty state of a `sync` variable.
#[repr(C)]
pub struct SyncCell {
    state: AtomicUsize,
    /// One queue for each `Need`.
    waiters: [Waiters; 3],
}

const _: () = assert!(size_of::<SyncCell>() <= 32);

impl SyncCell {
    #[inline]
    pub fn lock(&self, cx: &Context, need: Need, location: i64) {
        let (mask, wanted) = need.bits();
        Lock::Cell(self).note(cx);
        if try_lock(cx, &self.state, mask, wanted) {
            return;
        }
        let state = guard(&self.state);
        if state & (mask | LOCKED) == wanted {
            return self.state.store(state | LOCKED, Release);
        }
        self.waiters[need as usize].push(cx.handle());
        self.state.store(state | HAS_WAITERS, Release);
        cx.block(location);
    }

    /// # Safety
    /// The running task must hold the lock. Its next holder may free the cell at once.
    pub unsafe fn unlock(cell: *const SyncCell, cx: &Context, full: bool) {
        Lock::Cell(cell).forget(cx);
        // SAFETY: the cell is alive until the store that releases it.
        let SyncCell { state, waiters } = unsafe { &*cell };
        let (fullness, met) = if full { (FULL, Need::Full) } else { (0, Need::Empty) };
        let seen = state.load(Relaxed);
        if seen & (GUARDED | HAS_WAITERS) == 0
            && state.compare_exchange(seen, fullness, Release, Relaxed).is_ok()
        {
            return;
        }
        let turn = guard(state) & TURN ^ TURN;
        let order = if turn == 0 { [Need::Either, met] } else { [met, Need::Either] };
        let next = order.into_iter().find_map(|need| waiters[need as usize].pop());
        let waiting =
            if waiters.iter().any(|queue| queue.0.get().is_some()) { HAS_WAITERS | turn } else { 0 };
        state.store(fullness | waiting | if next.is_some() { LOCKED } else { 0 }, Release);
        if let Some(next) = next {
            cx.wake(next);
        }
    }

    pub fn is_full(&self) -> bool {
        self.state.load(Acquire) & FULL != 0
    }
}

/// One word: the newest waiter, with `LOCKED` and `GUARDED` in its low bits.
#[repr(transparent)]
pub struct TaskMutex(AtomicUsize);

impl TaskMutex {
    #[inline]
    pub fn lock(&self, cx: &Context) {
        Lock::Mutex(self).note(cx);
        if try_lock(cx, &self.0, 0, 0) {
            return;
        }
        let state = guard(&self.0);
        if state & LOCKED == 0 {
            return self.0.store(LOCKED, Release);
        }
        Self::waiters(state).push(cx.handle());
        self.0.store(cx.handle().0.as_ptr() as usize | LOCKED, Release);
        cx.block(NO_LOCATION);
    }

    #[inline]
    pub fn unlock(&self, cx: &Context) {
        Lock::Mutex(self).forget(cx);
        if self.0.compare_exchange(LOCKED, 0, Release, Relaxed).is_ok() {
            return;
        }
        let waiters = Self::waiters(guard(&self.0));
        let Some(next) = waiters.pop() else { return self.0.store(0, Release) };
        self.0.store(waiters.0.get().map_or(0, |newest| newest.0.as_ptr() as usize) | LOCKED, Release);
        cx.wake(next);
    }

    fn waiters(state: usize) -> Waiters {
        Waiters(Cell::new(NonNull::new((state & !LOCKED) as *mut Context).map(FiberRef)))
    }
}

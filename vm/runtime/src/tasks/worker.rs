//! One thread's loop: finding jobs and running them.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicI64, AtomicPtr, AtomicU32};
use std::time::{Duration, Instant};

use crossbeam_deque::{Steal, Stealer};

use super::fiber::{FiberRef, Pause};
use super::scheduler::{Padded, Scheduler};
use super::task::Task;
use crate::Context;
use crate::vm::Run;

/// Newest-first order is quickest but can starve, so every so many turns the oldest job goes first.
const TURNS_PER_OLDEST_JOB: u32 = 61;
const TURNS_PER_SHARED_JOB: u32 = 4093;
/// How many times an idle worker looks for a job before it parks.
const SEARCH_ROUNDS: u32 = 192;
/// How long it goes on looking. Waking a parked thread can take longer than a whole parallel loop, and
/// the system may then put it on its waker's core, so a worker stays awake between one loop and the next.
const SEARCH_TIME: Duration = Duration::from_millis(10);
/// How many rounds a woken fiber is left for the worker that woke it.
const GRACE_ROUNDS: u32 = 4;
const POOLED_FIBERS: usize = 16;

#[derive(Clone, Copy)]
pub enum Job {
    Start(NonNull<Task>),
    Resume(FiberRef),
}

// SAFETY: a task belongs to whoever takes its job from a queue.
unsafe impl Send for Job {}

/// Waits in ever longer spins, and after some microseconds by yielding the processor.
#[derive(Default)]
pub struct Backoff(u32);

impl Backoff {
    pub fn is_spinning(&self) -> bool {
        self.0 < 32
    }

    pub fn wait(&mut self) {
        if self.is_spinning() {
            (0..1 << self.0.min(4)).for_each(|_| std::hint::spin_loop());
            self.0 += 1;
        } else {
            std::thread::yield_now();
        }
    }
}

/// What other threads see of a worker.
pub struct Peer {
    stealer: Stealer<Job>,
    /// The fiber woken last. Its waker usually blocks next, so it is best run on the same thread.
    next: AtomicPtr<Context>,
    turns: AtomicU32,
    /// This worker's share of the count of running tasks.
    running: Padded<AtomicI64>,
}

impl Peer {
    pub fn has_work(&self) -> bool {
        !self.next.load(Relaxed).is_null() || !self.stealer.is_empty()
    }

    pub fn running(&self) -> i64 {
        self.running.0.load(Relaxed)
    }

    fn take_next(&self) -> Option<Job> {
        NonNull::new(self.next.load(Relaxed))?;
        NonNull::new(self.next.swap(ptr::null_mut(), Acquire)).map(|cx| Job::Resume(FiberRef(cx)))
    }

    fn steal(&self) -> Option<Job> {
        if self.stealer.is_empty() { None } else { retry(|| self.stealer.steal()) }
    }
}

fn retry(steal: impl Fn() -> Steal<Job>) -> Option<Job> {
    std::iter::repeat_with(steal).find(|attempt| !attempt.is_retry())?.success()
}

pub struct Worker {
    pub(super) queue: crossbeam_deque::Worker<Job>,
    pub(super) peer: Arc<Peer>,
    /// Where the next search of the other workers begins.
    victim: Cell<usize>,
}

impl Worker {
    pub(super) fn new() -> Worker {
        let queue = crossbeam_deque::Worker::new_lifo();
        let peer = Peer {
            stealer: queue.stealer(),
            next: AtomicPtr::default(),
            turns: AtomicU32::new(0),
            running: Padded::default(),
        };
        Worker { queue, peer: Arc::new(peer), victim: Cell::new(0) }
    }

    #[inline]
    pub(super) fn has_work(&self) -> bool {
        !self.peer.next.load(Relaxed).is_null() || !self.queue.is_empty()
    }

    #[inline]
    pub(super) fn count_running(&self, change: i64) {
        self.peer.running.0.store(self.peer.running() + change, Relaxed);
    }

    pub(super) fn run_next(&self, fiber: FiberRef) {
        if let Some(displaced) = NonNull::new(self.peer.next.swap(fiber.0.as_ptr(), AcqRel)) {
            self.queue.push(Job::Resume(FiberRef(displaced)));
        }
    }

    /// The thread's main loop. It starts out counted as awake and searching.
    pub(super) fn work(&self, run: &Run) {
        let scheduler = &run.scheduler;
        let mut pool = Vec::new();
        while let Some(mut job) = self.search(run) {
            loop {
                self.execute(run, job, &mut pool);
                if scheduler.has_ended() {
                    return;
                }
                if scheduler.has_too_many_awake() {
                    // Only an idle worker would take a woken fiber from this one, and there may be none.
                    self.peer.take_next().into_iter().for_each(|woken| self.queue.push(woken));
                    break;
                }
                let Some(next) = self.find(scheduler) else { break };
                job = next;
            }
            scheduler.start_searching();
        }
    }

    fn execute(&self, run: &Run, job: Job, pool: &mut Vec<FiberRef>) {
        self.peer.turns.store(self.peer.turns.load(Relaxed).wrapping_add(1), Relaxed);
        let cx = match job {
            Job::Resume(cx) => cx,
            Job::Start(task) => {
                let Some(cx) = pool.pop().or_else(|| run.scheduler.take_fiber(run)) else { return };
                cx.fiber.task.set(task.as_ptr());
                cx
            }
        };
        match cx.resume(Some(self)) {
            Pause::Idle if pool.len() < POOLED_FIBERS => pool.push(cx),
            Pause::Idle => run.scheduler.return_fiber(cx),
            Pause::Returned => run.scheduler.finish_call(),
            Pause::Blocked => {}
        }
    }

    /// Fibers that yielded wait in the shared queue, so it comes last.
    fn find(&self, scheduler: &Scheduler) -> Option<Job> {
        let shared = || {
            if scheduler.shared_queue.is_empty() { None } else { retry(|| scheduler.shared_queue.steal()) }
        };
        let turns = self.peer.turns.load(Relaxed);
        if turns % TURNS_PER_SHARED_JOB == TURNS_PER_SHARED_JOB - 1
            && let Some(job) = shared()
        {
            return Some(job);
        }
        if turns % TURNS_PER_OLDEST_JOB == TURNS_PER_OLDEST_JOB - 1 {
            scheduler.wake_sleepers();
            if let Some(job) = self.peer.steal().or_else(shared) {
                return Some(job);
            }
        }
        self.peer.take_next().or_else(|| self.queue.pop()).or_else(|| self.steal(scheduler)).or_else(shared)
    }

    fn steal(&self, scheduler: &Scheduler) -> Option<Job> {
        let peers = || scheduler.peers().enumerate();
        let first = self.victim.get();
        let (victim, job) =
            peers().skip(first).chain(peers().take(first)).find_map(|(i, peer)| Some((i, peer.steal()?)))?;
        self.victim.set(victim);
        Some(job)
    }

    /// Spins and then parks, until there is a job or the program has ended.
    fn search(&self, run: &Run) -> Option<Job> {
        let scheduler: &Scheduler = &run.scheduler;
        let mut seen_turns = Vec::new();
        let mut idle_since = None;
        while !scheduler.has_ended() {
            for round in 0..SEARCH_ROUNDS {
                if scheduler.has_too_many_awake() {
                    break;
                }
                if run.locale.as_ref().is_some_and(|locale| locale.poll(run)) {
                    idle_since = None;
                }
                let mut job = self.find(scheduler);
                if job.is_none() && round % GRACE_ROUNDS == 0 {
                    scheduler.wake_sleepers();
                    job = Self::steal_neglected(scheduler, &mut seen_turns);
                }
                if job.is_some() {
                    scheduler.stop_searching();
                    return job;
                }
                (0..16).for_each(|_| std::hint::spin_loop());
                if round % 16 == 15 {
                    std::thread::yield_now();
                }
            }
            if scheduler.has_work() && !scheduler.has_too_many_awake() {
                // Tasks are passing control around on one thread. If this one parked, each pass
                // would wake it again.
                std::thread::sleep(Duration::from_micros(100));
            } else if scheduler.has_too_many_awake()
                || scheduler.is_crowded()
                || idle_since.get_or_insert_with(Instant::now).elapsed() > SEARCH_TIME
            {
                scheduler.park();
                idle_since = None;
            }
        }
        None
    }

    /// Takes a woken fiber from a worker that has stayed with one task since the last look.
    fn steal_neglected(scheduler: &Scheduler, seen_turns: &mut Vec<Option<u32>>) -> Option<Job> {
        scheduler.peers().enumerate().find_map(|(index, peer)| {
            seen_turns.resize(seen_turns.len().max(index + 1), None);
            let turns = (!peer.next.load(Relaxed).is_null()).then(|| peer.turns.load(Relaxed));
            if std::mem::replace(&mut seen_turns[index], turns) == turns { peer.take_next() } else { None }
        })
    }
}

//! What the workers share: who is awake, the timers, and the end of the program.
//!
//! A worker is *awake* unless it is parked or in a blocking system call. Work wakes a thread, or
//! starts one, whenever too few are awake and none of them is already searching.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroUsize;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_deque::Injector;
use parking_lot::{Condvar, Mutex, MutexGuard};

use super::fiber::{FiberRef, Fibers, NO_LOCATION, next_number};
use super::worker::{Job, Peer, Worker};
use super::{Group, Task};
use crate::Halt;
use crate::vm::Run;

const MOST_WORKERS: usize = 4096;
/// How many more threads may stand in for those in blocking system calls.
const SPARE_THREADS: usize = 512;
/// Queueing a job has no memory fence, so it can miss a worker that is just parking. That worker
/// looks once more after this time.
const SECOND_LOOK: Duration = Duration::from_millis(1);

/// Tasks have stacks of their own, so a thread needs little, unless it also runs a host's procedures.
const THREAD_STACK: usize = 512 << 10;
const LIVE_THREAD_STACK: usize = 8 << 20;

/// A value with cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
pub struct Padded<T>(pub T);

#[derive(Default)]
pub struct Scheduler {
    run: Weak<Run>,
    /// The scope of `begin`s outside any `sync` statement.
    pub root: Group,
    pub(super) shared_queue: Injector<Job>,
    status: Padded<Status>,
    searching: Padded<AtomicUsize>,
    threads: Mutex<Threads>,
    unparked: Condvar,
    fibers: Mutex<Fibers>,
    outcome: Mutex<Option<Result<i32, Halt>>>,
    ending: Condvar,
    /// Wakes the embedder's thread, which waits with the lock of `threads`.
    call_over: Condvar,
    last_task_id: AtomicU64,
    is_live: bool,
    /// Lower numbers belong to the fibers of earlier schedulers.
    pub(super) first_fiber: usize,
}

/// Read all the time and written rarely.
#[derive(Default)]
struct Status {
    /// Found only when it is needed, as asking the system takes a while.
    worker_count: OnceLock<usize>,
    peers: OnceLock<Box<[OnceLock<Arc<Peer>>]>>,
    /// This and `has_sleepers` change only under the lock of `threads`.
    awake: AtomicUsize,
    has_sleepers: AtomicBool,
    ended: AtomicBool,
    /// Queued tasks that stand for a remote call of a native. One more worker may wake while there are any.
    brief_tasks: AtomicUsize,
    /// Other locales in this process need the processors too.
    is_crowded: AtomicBool,
}

#[derive(Default)]
struct Threads {
    started: Vec<JoinHandle<()>>,
    parked: usize,
    /// Parked threads that have been counted as awake again, and have yet to notice.
    summoned: usize,
    in_system_calls: usize,
    sleepers: BinaryHeap<Reverse<(Instant, FiberRef)>>,
    /// No call of a live program depends on the workers, so it is no deadlock if they all park.
    is_resting: bool,
    /// A worker has finished a call, and the embedder's thread has yet to notice.
    has_call_returned: bool,
}

impl Scheduler {
    pub fn new(run: Weak<Run>, workers: Option<NonZeroUsize>, is_live: bool) -> Scheduler {
        let worker_count = workers.map_or_else(OnceLock::new, |count| count.get().min(MOST_WORKERS).into());
        Scheduler {
            run,
            status: Padded(Status { worker_count, ..Status::default() }),
            threads: Mutex::new(Threads { is_resting: is_live, ..Threads::default() }),
            is_live,
            first_fiber: next_number(),
            ..Scheduler::default()
        }
    }

    #[inline]
    pub fn worker_count(&self) -> usize {
        *self
            .status
            .0
            .worker_count
            .get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// The tasks that are spawned and unfinished, less those that are waiting for their children.
    pub fn running_count(&self) -> i64 {
        self.peers().map(Peer::running).sum()
    }

    pub fn new_task_id(&self) -> u64 {
        self.last_task_id.fetch_add(1, Relaxed) + 1
    }

    pub(super) fn peers(&self) -> impl Iterator<Item = &Peer> {
        let slots = self.status.0.peers.get().map_or(&[][..], |slots| slots);
        slots.iter().map_while(|slot| slot.get().map(|peer| &**peer))
    }

    pub(super) fn has_work(&self) -> bool {
        !self.shared_queue.is_empty() || self.peers().any(Peer::has_work)
    }

    #[inline]
    fn awake(&self) -> usize {
        self.status.0.awake.load(Relaxed)
    }

    pub(super) fn has_several_awake(&self) -> bool {
        self.awake() > 1
    }

    #[inline]
    fn wanted_awake(&self) -> usize {
        self.worker_count() + self.status.0.brief_tasks.load(Relaxed).min(1)
    }

    pub(super) fn has_too_many_awake(&self) -> bool {
        self.awake() > self.wanted_awake()
    }

    #[inline]
    fn wants_another_worker(&self) -> bool {
        !self.has_ended() && self.awake() < self.wanted_awake() && self.searching.0.load(Relaxed) == 0
    }

    /// Follows the queueing of a job.
    #[inline]
    pub(super) fn announce_work(&self) {
        if self.wants_another_worker() {
            self.add_worker();
        }
    }

    fn announce_any_work(&self) {
        if self.wants_another_worker() && (self.has_work() || self.status.0.has_sleepers.load(Relaxed)) {
            self.add_worker();
        }
    }

    #[inline(never)]
    fn add_worker(&self) {
        let mut threads = self.threads.lock();
        if !self.wants_another_worker() {
            return;
        }
        self.count_as_searching();
        if threads.parked > 0 {
            threads.parked -= 1;
            threads.summoned += 1;
            self.unparked.notify_one();
        } else if let Some(thread) = self.start_thread(threads.started.len()) {
            threads.started.push(thread);
        } else {
            self.count_as_asleep();
            if threads.started.is_empty() {
                drop(threads);
                self.fail(NO_LOCATION, "cannot start a thread to run tasks on");
            }
        }
    }

    fn start_thread(&self, index: usize) -> Option<JoinHandle<()>> {
        let capacity = self.worker_count() + SPARE_THREADS;
        let slot = self.status.0.peers.get_or_init(|| vec![OnceLock::new(); capacity].into()).get(index)?;
        let (run, worker) = (self.run.upgrade()?, Worker::new());
        let peer = Arc::clone(&worker.peer);
        let stack_size = if self.is_live { LIVE_THREAD_STACK } else { THREAD_STACK };
        let thread = std::thread::Builder::new()
            .name(format!("chplvm-{index}"))
            .stack_size(stack_size)
            .spawn(move || {
                // Wait until the worker is among the peers.
                drop(run.scheduler.threads.lock());
                worker.work(&run);
            })
            .ok()?;
        slot.set(peer).ok().map(|()| thread)
    }

    fn count_as_searching(&self) {
        self.status.0.awake.fetch_add(1, SeqCst);
        self.start_searching();
    }

    fn count_as_asleep(&self) {
        self.status.0.awake.fetch_sub(1, SeqCst);
        self.searching.0.fetch_sub(1, SeqCst);
    }

    pub(super) fn start_searching(&self) {
        self.searching.0.fetch_add(1, SeqCst);
    }

    /// Jobs queued during a search woke nobody, so the last searcher passes the search on.
    pub(super) fn stop_searching(&self) {
        self.searching.0.fetch_sub(1, SeqCst);
        self.announce_any_work();
    }

    /// Parks a searching worker until there is reason to search again.
    pub(super) fn park(&self) {
        let mut threads = self.threads.lock();
        self.count_as_asleep();
        threads.parked += 1;
        let mut second_look = Some(Instant::now() + SECOND_LOOK);
        while !self.has_ended() {
            if threads.summoned > 0 {
                threads.summoned -= 1;
                return;
            }
            self.queue_due_sleepers(&mut threads);
            if self.awake() < self.wanted_awake() && self.has_work() {
                threads.parked -= 1;
                return self.count_as_searching();
            }
            let alarm = threads.sleepers.peek().map(|&Reverse((time, _))| time);
            if self.awake() == 0 && threads.in_system_calls == 0 && alarm.is_none() && !threads.is_resting {
                drop(threads);
                let locations = self.fibers.lock().blocked_locations();
                return self.report_deadlock(&locations);
            }
            match alarm.into_iter().chain(second_look).min() {
                Some(deadline) => _ = self.unparked.wait_until(&mut threads, deadline),
                None => self.unparked.wait(&mut threads),
            }
            second_look = second_look.filter(|&time| time > Instant::now());
        }
    }

    /// Runs a blocking call on a worker's thread, with another thread standing in.
    pub fn while_blocked<R>(&self, call: impl FnOnce() -> R) -> R {
        {
            let mut threads = self.threads.lock();
            threads.in_system_calls += 1;
            self.status.0.awake.fetch_sub(1, SeqCst);
        }
        self.announce_any_work();
        let result = call();
        let mut threads = self.threads.lock();
        threads.in_system_calls -= 1;
        self.status.0.awake.fetch_add(1, SeqCst);
        result
    }

    pub(super) fn add_sleeper(&self, until: Instant, fiber: FiberRef) {
        let mut threads = self.threads.lock();
        if threads.sleepers.peek().is_none_or(|&Reverse((earliest, _))| until < earliest) {
            self.unparked.notify_all();
        }
        threads.sleepers.push(Reverse((until, fiber)));
        self.status.0.has_sleepers.store(true, Relaxed);
    }

    #[inline]
    pub(super) fn wake_sleepers(&self) {
        if self.status.0.has_sleepers.load(Relaxed)
            && let Some(mut threads) = self.threads.try_lock()
        {
            self.queue_due_sleepers(&mut threads);
        }
    }

    fn queue_due_sleepers(&self, threads: &mut MutexGuard<Threads>) {
        while let Some(&Reverse((time, fiber))) = threads.sleepers.peek()
            && time <= Instant::now()
        {
            threads.sleepers.pop();
            self.shared_queue.push(Job::Resume(fiber));
            self.status.0.has_sleepers.store(!threads.sleepers.is_empty(), Relaxed);
        }
    }

    /// An idle fiber. Without one, the program has ended.
    pub(super) fn take_fiber(&self, run: &Run) -> Option<FiberRef> {
        let fiber = self.fibers.lock().take(run);
        if fiber.is_none() {
            self.fail(NO_LOCATION, "out of memory: there is no room for another task's stack");
        }
        fiber
    }

    pub(super) fn return_fiber(&self, fiber: FiberRef) {
        self.fibers.lock().idle.push(fiber);
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.status.0.ended.load(Relaxed)
    }

    pub fn report_deadlock(&self, locations: &[i64]) {
        let Some(run) = self.run.upgrade() else { return };
        let mut waiting = std::collections::BTreeMap::new();
        for place in locations.iter().filter_map(|&location| run.image.location(location)) {
            *waiting.entry(place).or_insert(0) += 1;
        }
        let mut message = "deadlock: every task is blocked, so none can wake another".to_owned();
        for ((file, line), count) in waiting {
            let tasks = if count == 1 { "task waits" } else { "tasks wait" };
            message += &format!("\n{file}:{line}: note: {count} {tasks} here");
        }
        self.fail(locations.first().copied().unwrap_or(NO_LOCATION), &message);
    }

    fn fail(&self, location: i64, message: &str) {
        if let Some(run) = self.run.upgrade() {
            self.end(Err(run.halt(location, message.to_owned())));
        }
    }

    /// Ends the program, unless it has ended already.
    pub fn end(&self, outcome: Result<i32, Halt>) {
        if self.status.0.ended.swap(true, SeqCst) {
            return;
        }
        self.fibers.lock().stop();
        if let Some(locale) = self.run.upgrade().as_ref().and_then(|run| run.locale.as_ref()) {
            locale.announce_end(&outcome);
        }
        *self.outcome.lock() = Some(outcome);
        self.ending.notify_all();
        let _threads = self.threads.lock();
        self.unparked.notify_all();
        self.call_over.notify_all();
    }

    /// Follows the return of a live program's call, on a worker.
    pub(super) fn finish_call(&self) {
        let mut threads = self.threads.lock();
        (threads.is_resting, threads.has_call_returned) = (true, true);
        self.call_over.notify_one();
    }

    /// Waits for a call that has left the embedder's thread to return, or for the program to end.
    pub(super) fn await_call(&self) {
        let mut threads = self.threads.lock();
        threads.is_resting = threads.has_call_returned;
        MutexGuard::unlocked(&mut threads, || self.announce_work());
        self.call_over.wait_while(&mut threads, |threads| !threads.has_call_returned && !self.has_ended());
        threads.has_call_returned = false;
    }

    /// Sleeps on the embedder's thread.
    pub fn sleep_unless_ended(&self, until: Instant) {
        self.call_over.wait_while_until(&mut self.threads.lock(), |_| !self.has_ended(), until);
    }

    /// Once the program has ended, waits for the workers, and frees the locks that tasks have left.
    pub fn wind_up(&self) {
        let threads = std::mem::take(&mut self.threads.lock().started);
        threads.into_iter().for_each(|thread| _ = thread.join());
        self.fibers.lock().release_locks();
    }

    pub fn await_end(&self) -> Result<i32, Halt> {
        let mut outcome = self.outcome.lock();
        loop {
            match outcome.take() {
                Some(outcome) => return outcome,
                None => self.ending.wait(&mut outcome),
            }
        }
    }
}

/// For one locale among several.
impl Scheduler {
    /// Work may come from outside, so it is no deadlock if all the workers park.
    pub fn expect_visitors(&self) {
        self.threads.lock().is_resting = true;
    }

    /// Has idle workers park at once.
    pub fn share_processors(&self) {
        self.status.0.is_crowded.store(true, Relaxed);
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.status.0.is_crowded.load(Relaxed)
    }

    /// A brief task must call [`Scheduler::note_brief_task_started`].
    pub fn start_from_outside(&self, task: NonNull<Task>, is_brief: bool) {
        self.status.0.brief_tasks.fetch_add(is_brief.into(), SeqCst);
        self.queue_from_outside(Job::Start(task));
    }

    pub fn note_brief_task_started(&self) {
        self.status.0.brief_tasks.fetch_sub(1, SeqCst);
    }

    pub fn resume_from_outside(&self, fiber: FiberRef) {
        self.queue_from_outside(Job::Resume(fiber));
    }

    fn queue_from_outside(&self, job: Job) {
        self.shared_queue.push(job);
        std::sync::atomic::fence(SeqCst);
        self.announce_work();
    }

    /// Where the tasks are blocked, unless some can go on without help from another locale.
    pub fn locations_if_idle(&self) -> Option<Vec<i64>> {
        let threads = self.threads.lock();
        let is_idle =
            self.awake() + threads.in_system_calls + threads.sleepers.len() == 0 && !self.has_work();
        drop(threads);
        (is_idle && !self.has_ended()).then(|| self.fibers.lock().blocked_locations())
    }
}

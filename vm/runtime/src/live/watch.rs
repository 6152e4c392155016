//! Stopping a call from outside: at another thread's request, or when its time is up.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::vm::Run;
use crate::{Cause, Halt};

/// How long a stop waits for the library to finish an update.
const GRACE: Duration = Duration::from_secs(2);

const IDLE: u8 = 0;
const WORKING: u8 = 1;
/// Another thread has taken the lock to stop the work, which must take it too before it ends.
const INTERRUPTED: u8 = 2;

pub struct Watch {
    shared: Arc<Shared>,
    pub time_limit: Option<Duration>,
    is_clock_running: bool,
}

struct Shared {
    run: Weak<Run>,
    phase: AtomicU8,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    alarm: Option<(Instant, Alarm)>,
    /// Started for the first alarm.
    timer: Option<JoinHandle<()>>,
    /// When the timer will look again without being woken. Most calls end long before that.
    next_look: Option<Instant>,
    is_closed: bool,
}

enum Alarm {
    Limit(Duration),
    /// This stop has waited long enough.
    Overdue(Halt),
}

/// Stops a live program's calls from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Shared>);

impl Interrupter {
    /// Says whether any work was under way.
    pub fn interrupt(&self) -> bool {
        let mut state = self.0.state.lock();
        let is_working = self.0.phase.compare_exchange(WORKING, INTERRUPTED, AcqRel, Acquire) != Err(IDLE);
        if is_working {
            self.0.stop(&mut state, Halt { cause: Cause::Interrupted, ..Halt::unlocated("interrupted") });
        }
        is_working
    }
}

impl Shared {
    /// Stops the run between updates, and has the timer stop it regardless if that takes too long.
    fn stop(self: &Arc<Self>, state: &mut State, halt: Halt) {
        let Some(run) = self.run.upgrade() else { return };
        run.end_between_updates(halt.clone());
        if !run.scheduler.has_ended() && !matches!(state.alarm, Some((_, Alarm::Overdue(_)))) {
            self.set_alarm(state, Instant::now() + GRACE, Alarm::Overdue(halt));
        }
    }

    fn end_now(&self, halt: Halt) {
        self.run.upgrade().into_iter().for_each(|run| run.scheduler.end(Err(halt.clone())));
    }

    fn set_alarm(self: &Arc<Self>, state: &mut State, time: Instant, alarm: Alarm) {
        state.alarm = Some((time, alarm));
        if state.timer.is_none() {
            let (shared, thread) = (self.clone(), std::thread::Builder::new().name("chplvm-timer".into()));
            state.timer = thread.spawn(move || shared.keep_time()).ok();
            if state.timer.is_none() {
                self.end_now(Halt::unlocated("cannot start a thread to keep the time"));
            }
        } else if state.next_look.is_none_or(|look| time < look) {
            self.changed.notify_one();
        }
    }

    fn keep_time(self: Arc<Self>) {
        let mut state = self.state.lock();
        while !state.is_closed {
            match state.alarm.take_if(|(time, _)| *time <= Instant::now()) {
                Some((_, Alarm::Limit(limit))) => {
                    let message = format!("out of time: the limit is {limit:?}");
                    self.stop(&mut state, Halt { cause: Cause::TimeLimit, ..Halt::unlocated(&message) });
                }
                Some((_, Alarm::Overdue(halt))) => self.end_now(halt),
                None => {}
            }
            state.next_look = state.alarm.as_ref().map(|&(time, _)| time);
            match state.next_look {
                Some(time) => _ = self.changed.wait_until(&mut state, time),
                None => self.changed.wait(&mut state),
            }
        }
    }
}

impl Watch {
    pub fn new(run: &Arc<Run>) -> Watch {
        let shared = Shared {
            run: Arc::downgrade(run),
            phase: IDLE.into(),
            state: Mutex::default(),
            changed: Condvar::new(),
        };
        Watch { shared: Arc::new(shared), time_limit: None, is_clock_running: false }
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.shared.clone())
    }

    #[inline]
    pub fn begin(&mut self) {
        self.shared.phase.store(WORKING, Release);
    }

    #[inline]
    pub fn end(&mut self) {
        let was_interrupted = self.shared.phase.swap(IDLE, AcqRel) == INTERRUPTED;
        if std::mem::take(&mut self.is_clock_running) || was_interrupted {
            self.shared.state.lock().alarm = None;
        }
    }

    /// Starts the time limit, unless an earlier call of this work has.
    #[inline]
    pub fn start_clock(&mut self) {
        if let Some(limit) = self.time_limit
            && !std::mem::replace(&mut self.is_clock_running, true)
        {
            self.set_deadline(limit);
        }
    }

    fn set_deadline(&mut self, limit: Duration) {
        if let Some(deadline) = Instant::now().checked_add(limit) {
            self.shared.set_alarm(&mut self.shared.state.lock(), deadline, Alarm::Limit(limit));
        }
    }

    /// Does something while no other thread is stopping the run.
    pub fn exclusively(&self, work: impl FnOnce()) {
        let _state = self.shared.state.lock();
        work();
    }

    pub fn close(&mut self) {
        self.end();
        self.shared.state.lock().is_closed = true;
        self.shared.changed.notify_one();
        let timer = self.shared.state.lock().timer.take();
        if let Some(timer) = timer {
            _ = timer.join();
        }
    }
}

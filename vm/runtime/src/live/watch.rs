//! Stopping a call from outside: at another thread's request, or when its time is up.

use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::vm::Run;
use crate::{Cause, Halt};

pub struct Watch {
    shared: Arc<Shared>,
    pub time_limit: Option<Duration>,
    is_clock_running: bool,
    /// Started by the first call that has a limit.
    timer: Option<JoinHandle<()>>,
}

struct Shared {
    run: Weak<Run>,
    state: Mutex<State>,
    alarm: Condvar,
}

#[derive(Default)]
struct State {
    is_working: bool,
    /// When the work must end, and the limit that says so.
    deadline: Option<(Instant, Duration)>,
    /// When the timer will look again without being woken. Most calls end long before that.
    next_look: Option<Instant>,
    is_closed: bool,
}

/// Stops a live program's calls from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Shared>);

impl Interrupter {
    /// Says whether any work was under way.
    pub fn interrupt(&self) -> bool {
        let state = self.0.state.lock();
        if state.is_working {
            self.0.stop(Cause::Interrupted, "interrupted");
        }
        state.is_working
    }
}

impl Shared {
    /// The caller holds the lock.
    fn stop(&self, cause: Cause, message: &str) {
        if let Some(run) = self.run.upgrade() {
            run.scheduler.end(Err(Halt { cause, ..Halt::unlocated(message) }));
        }
    }

    fn keep_time(&self) {
        let mut state = self.state.lock();
        while !state.is_closed {
            if let Some((_, limit)) = state.deadline.take_if(|&mut (time, _)| time <= Instant::now()) {
                self.stop(Cause::TimeLimit, &format!("out of time: the limit is {limit:?}"));
            }
            state.next_look = state.deadline.map(|(time, _)| time);
            match state.next_look {
                Some(time) => _ = self.alarm.wait_until(&mut state, time),
                None => self.alarm.wait(&mut state),
            }
        }
    }
}

impl Watch {
    pub fn new(run: &Arc<Run>) -> Watch {
        let shared = Shared { run: Arc::downgrade(run), state: Mutex::default(), alarm: Condvar::new() };
        Watch { shared: Arc::new(shared), time_limit: None, is_clock_running: false, timer: None }
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.shared.clone())
    }

    #[inline]
    pub fn begin(&mut self) {
        self.shared.state.lock().is_working = true;
    }

    #[inline]
    pub fn end(&mut self) {
        let mut state = self.shared.state.lock();
        (state.is_working, state.deadline, self.is_clock_running) = (false, None, false);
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
        let Some(deadline) = Instant::now().checked_add(limit) else { return };
        let mut state = self.shared.state.lock();
        state.deadline = Some((deadline, limit));
        if self.timer.is_none() {
            let (shared, thread) =
                (self.shared.clone(), std::thread::Builder::new().name("chplvm-timer".into()));
            self.timer = thread.spawn(move || shared.keep_time()).ok();
            if self.timer.is_none() {
                self.shared.stop(Cause::Error, "cannot start a thread to keep the time limit");
            }
        } else if state.next_look.is_none_or(|time| deadline < time) {
            self.shared.alarm.notify_one();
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
        self.shared.alarm.notify_one();
        if let Some(timer) = self.timer.take() {
            _ = timer.join();
        }
    }
}

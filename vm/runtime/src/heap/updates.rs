//! Changes to the library's data that would leave it unsafe to use if they were abandoned half way.
//!
//! In a live program, a stop from outside waits for them. If one is abandoned all the same, the sweep
//! tells whether later calls could reach what it was changing.

use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::vm::Run;
use crate::{Context, Halt, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Pure, "updates_are_watched" = |cx: &Context| cx.run().image.is_open()),
    native!(Buffers, update_require),
    native!(Any, update_begin),
    native!(Any, update_end),
];

/// What an update may allocate beyond what it has asked for.
const SPARE_BYTES: usize = 64 << 10;

pub struct Updates {
    state: Mutex<State>,
    has_damage: AtomicBool,
}

struct State {
    /// An address within what each is changing.
    open: Vec<usize>,
    waiting: Option<Halt>,
}

impl Updates {
    pub const fn new() -> Updates {
        Updates {
            state: Mutex::new(State { open: Vec::new(), waiting: None }),
            has_damage: AtomicBool::new(false),
        }
    }

    pub fn are_open(&self) -> bool {
        !self.state.lock().open.is_empty()
    }

    /// Forgets the updates of a call that has been stopped.
    pub fn abandon(&self, is_reached: impl FnMut(usize) -> bool) {
        let mut state = self.state.lock();
        state.waiting = None;
        self.has_damage.fetch_or(state.open.drain(..).any(is_reached), Ordering::Relaxed);
    }

    #[inline]
    pub fn has_damage(&self) -> bool {
        self.has_damage.load(Ordering::Relaxed)
    }
}

impl Run {
    /// Ends the program as soon as no update is open.
    pub(crate) fn end_between_updates(&self, halt: Halt) {
        let mut state = self.heap.updates.state.lock();
        if state.open.is_empty() {
            self.scheduler.end(Err(halt))
        } else {
            _ = state.waiting.get_or_insert(halt)
        }
    }
}

/// Halts now if an update would run out of memory.
fn update_require(cx: &Context, bytes: u64, location: i64) {
    let (heap, bytes) = (cx.heap(), (bytes as usize).saturating_add(SPARE_BYTES));
    let trial = (bytes >= super::LARGE).then(|| heap.allocate(bytes));
    if trial.map_or(!heap.has_room_for(bytes), <*mut u8>::is_null) {
        cx.halt_for_memory(bytes, location);
    }
    // SAFETY: it is the block that was just allocated.
    trial.into_iter().for_each(|block| unsafe { heap.free(block) });
}

fn update_begin(cx: &Context, address: u64) {
    let mut state = cx.heap().updates.state.lock();
    if cx.run().scheduler.has_ended() {
        drop(state);
        cx.abandon();
    }
    state.open.push(address as usize);
}

fn update_end(cx: &Context, address: u64) {
    let mut state = cx.heap().updates.state.lock();
    if let Some(position) = state.open.iter().rposition(|&open| open == address as usize) {
        state.open.swap_remove(position);
    }
    if state.open.is_empty()
        && let Some(halt) = state.waiting.take()
    {
        cx.run().scheduler.end(Err(halt));
    }
}

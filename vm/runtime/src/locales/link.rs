//! Carrying messages between locales, and waiting for answers.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;

use super::message::{Message, Request};
use super::{Locale, serve};
use crate::Context;
use crate::tasks::{Backoff, FiberRef};
use crate::vm::Run;

/// Joins processes that each run one locale. Any thread may use it.
pub trait Network: Send + Sync {
    /// This process's locale.
    fn here(&self) -> usize;
    fn count(&self) -> usize;
    /// Does not wait. Messages to one locale arrive in the order in which they were sent.
    fn send(&self, to: usize, message: Vec<u8>);
    /// Does not wait. Gives the sender too.
    fn receive(&self) -> Option<(usize, Vec<u8>)>;
}

pub enum Link {
    /// All the locales are in this process, and a sender handles its own message.
    Process(Arc<OnceLock<Vec<Weak<Run>>>>),
    /// The lock keeps messages in order from their receipt to their handling.
    Network(Arc<dyn Network>, Mutex<()>),
}

/// Lies on the stack of whoever waits for an answer.
pub struct Waiter {
    is_answered: AtomicBool,
    word: AtomicU64,
    /// Where the answer's bytes go.
    buffer: *mut [u8],
    /// The task to wake, unless a thread is watching `is_answered`.
    sleeper: Option<FiberRef>,
}

impl Waiter {
    fn new(buffer: &mut [u8], sleeper: Option<FiberRef>) -> Waiter {
        Waiter { is_answered: false.into(), word: 0.into(), buffer, sleeper }
    }

    /// # Safety
    /// `ticket` must be the address of a waiter of this run that has not been answered.
    pub unsafe fn answer(run: &Run, ticket: usize, word: u64, bytes: &[u8]) {
        // SAFETY: a waiter and its buffer stay until they are answered, even on a stack that is abandoned.
        let sleeper = unsafe {
            let Waiter { is_answered, word: result, buffer, sleeper } = &*(ticket as *const Waiter);
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len().min(buffer.len()));
            let sleeper = *sleeper;
            result.store(word, Ordering::Relaxed);
            is_answered.store(true, Ordering::Release);
            sleeper
        };
        if let Some(sleeper) = sleeper {
            run.scheduler.resume_from_outside(sleeper);
            run.locale().wakings.note_received();
        }
    }
}

impl Locale {
    pub(super) fn send(&self, to: usize, message: Message, bytes: &[u8]) {
        match &self.link {
            Link::Network(network, _) => network.send(to, message.encode(bytes)),
            Link::Process(runs) => {
                if let Some(run) = runs.get().and_then(|runs| runs[to].upgrade()) {
                    serve::handle(&run, self.id, message, bytes);
                }
            }
        }
    }

    /// Handles the messages that have arrived, and says whether there were any.
    pub(crate) fn poll(&self, run: &Run) -> bool {
        let Link::Network(network, turn) = &self.link else { return false };
        let Some(_turn) = turn.try_lock() else { return false };
        let mut has_handled = false;
        while let Some((from, encoded)) = network.receive() {
            match Message::decode(&encoded) {
                Some((message, bytes)) => serve::handle(run, from, message, bytes),
                None => run.scheduler.end(Err(run.halt(-1, format!("locale {from} sent a damaged message")))),
            }
            has_handled = true;
        }
        has_handled
    }

    /// Waits for any other thread that is handling a message.
    pub(super) fn finish_handling(&self) {
        if let Link::Network(_, turn) = &self.link {
            drop(turn.lock());
        }
    }

    /// Holds on to this thread until the answer comes. `on_turn` runs now and then meanwhile.
    pub(super) fn ask(
        &self,
        run: &Run,
        (to, request): (usize, Request),
        (bytes, buffer): (&[u8], &mut [u8]),
        on_turn: impl Fn(),
    ) -> u64 {
        let waiter = Waiter::new(buffer, None);
        self.send(to, Message::Request { ticket: (&raw const waiter).addr(), request }, bytes);
        let mut backoff = Backoff::default();
        while !waiter.is_answered.load(Ordering::Acquire) {
            on_turn();
            if !self.poll(run) {
                backoff.wait();
            }
        }
        waiter.word.load(Ordering::Relaxed)
    }
}

impl Context {
    /// Sends `bytes` with the request, and fills `buffer` from the answer. No other task runs here meanwhile.
    pub(super) fn exchange(&self, to: usize, request: Request, bytes: &[u8], buffer: &mut [u8]) -> u64 {
        self.locale().ask(self.run(), (to, request), (bytes, buffer), || self.stop_if_ended())
    }

    pub(super) fn ask(&self, to: usize, request: Request) -> u64 {
        self.exchange(to, request, &[], &mut [])
    }

    /// Sends the message that `compose` makes for a ticket, and lets other tasks run until the answer comes.
    pub(super) fn await_answer(&self, to: usize, compose: impl FnOnce(usize) -> Message) -> u64 {
        let waiter = Waiter::new(&mut [], Some(self.handle()));
        self.locale().wakings.note_sent();
        self.locale().send(to, compose((&raw const waiter).addr()), &[]);
        self.block(-1);
        waiter.word.load(Ordering::Acquire)
    }
}

//! How much one locale has asked of the others, for `CommDiagnostics`.

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};

use serde::{Deserialize, Serialize};

use crate::{Context, Trace};

/// In the order of Chapel's `count`.
#[derive(Clone, Copy)]
pub enum Count {
    Get,
    Put,
    Atomic,
    AwaitedTask,
    StartedTask,
    Native,
    CacheHit,
    CacheMiss,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Command {
    Start,
    Stop,
    Reset,
    Read(usize),
    /// Describes each message from now on, unless this is negative. It is the `LocationId` of the call that asks.
    Describe(i64),
}

#[derive(Default)]
pub struct Counts {
    is_counting: AtomicBool,
    /// One more than what [`Command::Describe`] gave.
    describing: AtomicI64,
    counts: [AtomicU64; Count::CacheMiss as usize + 1],
}

impl Counts {
    #[inline]
    pub fn note(&self, count: Count) {
        if self.is_counting.load(Relaxed) {
            self.counts[count as usize].fetch_add(1, Relaxed);
        }
    }

    pub fn obey(&self, command: Command) -> u64 {
        match command {
            Command::Start => self.is_counting.store(true, Relaxed),
            Command::Stop => self.is_counting.store(false, Relaxed),
            Command::Reset => self.counts.iter().for_each(|count| count.store(0, Relaxed)),
            Command::Describe(location) => self.describing.store(location + 1, Relaxed),
            Command::Read(which) => return self.counts.get(which).map_or(0, |count| count.load(Relaxed)),
        }
        0
    }
}

impl Context {
    /// Comes before a message that the program causes.
    #[inline]
    pub(super) fn note_message(&self, count: Count, to: usize, what: std::fmt::Arguments) {
        let counts = &self.locale().counts;
        counts.note(count);
        if let statement @ 0.. = counts.describing.load(Relaxed) - 1 {
            let place = self.place_in_program(&Trace::capture(self), statement);
            let place = place.map_or(String::new(), |(file, line)| format!(" {file}:{line}:"));
            let line = format!("{}:{place} remote {what}, locale {to}\n", self.here());
            // If standard error fails, there is nowhere to say so.
            _ = std::io::stderr().write_all(line.as_bytes());
        }
    }
}

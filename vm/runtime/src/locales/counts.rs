//! How much one locale has asked of the others, for `CommDiagnostics`.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use serde::{Deserialize, Serialize};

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
}

#[derive(Default)]
pub struct Counts {
    is_counting: AtomicBool,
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
            Command::Read(which) => return self.counts.get(which).map_or(0, |count| count.load(Relaxed)),
        }
        0
    }
}

//! What locales say to each other. Addresses mean the same on all of them. Bytes travel beside a message.

use serde::{Deserialize, Serialize};

use super::counts::Command;
use crate::Halt;
use crate::tasks::LockStep;

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// `ticket` is the address of whatever waits for the answer.
    Request {
        ticket: usize,
        request: Request,
    },
    Answer {
        ticket: usize,
        word: u64,
    },
    Visit(Visit),
    /// A task of this group has finished.
    Finished {
        group: usize,
    },
    Free {
        block: usize,
    },
    FreeReplicas {
        block: usize,
    },
    /// The sender's part of the program has halted or called `exit`.
    Ended(Result<i32, Halt>),
}

/// Whichever thread receives one of these answers it at once.
#[derive(Serialize, Deserialize)]
pub enum Request {
    Get {
        address: usize,
        size: usize,
    },
    /// Answers 1, with the variable's bytes, if it has its final value.
    Constant {
        global: usize,
    },
    Put {
        address: usize,
    },
    Fill {
        address: usize,
        size: usize,
        byte: u8,
    },
    Atomic {
        address: usize,
        update: Update,
    },
    /// Answers 0 if the step needs a task, and else one more than its result.
    Lock {
        address: usize,
        step: LockStep,
        leaves_full: bool,
    },
    AddBegin {
        group: usize,
    },
    ReportError {
        group: usize,
        error: u64,
    },
    Counts(Command),
    Workers,
    RunningTasks,
    /// Answers with a [`super::deadlock::Report`].
    Probe,
    Stop,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Update {
    Load,
    Swap(u64),
    Replace { expected: u64, desired: u64 },
    Add(u64),
    And(u64),
    Or(u64),
    Xor(u64),
}

/// Work that may block, and so needs a task.
#[derive(Serialize, Deserialize)]
pub struct Visit {
    pub work: Work,
    pub args: Vec<u64>,
    /// The stack number of the task that waits for it alone, or 0.
    pub sender: usize,
    /// The locale and ticket to answer at its end. A body that has them is serial.
    pub waiter: Option<(usize, usize)>,
}

#[derive(Serialize, Deserialize)]
pub enum Work {
    /// The body of an `on` statement.
    Body { function: u32, group: usize, scope: usize },
    /// A native that must run where its object is.
    Native { name: String },
}

impl Message {
    pub fn encode(&self, bytes: &[u8]) -> Vec<u8> {
        let buffer = Vec::with_capacity(32 + bytes.len());
        let mut encoded = postcard::to_extend(self, buffer).expect("a message has no unsized parts");
        encoded.extend_from_slice(bytes);
        encoded
    }

    pub fn decode(encoded: &[u8]) -> Option<(Message, &[u8])> {
        postcard::take_from_bytes(encoded).ok()
    }
}

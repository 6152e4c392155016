//! What a locale does for the others. Nothing here waits, so any thread may do it.

use std::slice::from_raw_parts;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use super::link::Waiter;
use super::message::{Message, Request, Update};
use super::{deadlock, launch};
use crate::tasks::Group;
use crate::vm::Run;

/// The locales run one program and trust each other, so the addresses in a message are as valid as the program's own.
pub fn handle(run: &Run, from: usize, message: Message, bytes: &[u8]) {
    let locale = run.locale();
    match message {
        Message::Request { ticket, request } => {
            let answer = |word, bytes: &[u8]| locale.send(from, Message::Answer { ticket, word }, bytes);
            // SAFETY: see above.
            unsafe { serve(run, request, bytes, answer) }
        }
        // SAFETY: the ticket is one that this locale sent, and each is answered once.
        Message::Answer { ticket, word } => unsafe { Waiter::answer(run, ticket, word, bytes) },
        Message::Visit(visit) => {
            run.admit(visit);
            locale.wakings.note_received();
        }
        Message::Finished { group } => {
            // SAFETY: the group has counted the task.
            if let Some(owner) = unsafe { Group::count_finished(run.group_at(group)) } {
                run.scheduler.resume_from_outside(owner);
            }
            locale.wakings.note_received();
        }
        // SAFETY: the program has given up the block.
        Message::Free { block } => unsafe { run.heap.free(block as *mut u8) },
        Message::FreeReplicas { block } => locale.free_replicas(block),
        Message::Ended(outcome) => run.scheduler.end(outcome),
    }
}

/// # Safety
/// The request's addresses must be valid for what it asks.
unsafe fn serve(run: &Run, request: Request, bytes: &[u8], answer: impl FnOnce(u64, &[u8])) {
    let mut word = 0;
    // SAFETY: the caller vouches for the addresses, and a sealed global no longer changes.
    unsafe {
        match request {
            Request::Get { address, size } => return answer(0, from_raw_parts(address as *const u8, size)),
            Request::Constant { global } => {
                let global = &run.image.program().globals[global];
                if run.image.is_sealed(global.offset) {
                    let start = run.image.globals().add(global.offset as usize);
                    return answer(1, from_raw_parts(start, global.size as usize));
                }
            }
            Request::Put { address } => (address as *mut u8).copy_from(bytes.as_ptr(), bytes.len()),
            Request::Fill { address, size, byte } => (address as *mut u8).write_bytes(byte, size),
            Request::Atomic { address, update } => word = update.apply(&*(address as *const AtomicU64)),
            Request::Lock { address, step, leaves_full } => {
                word = step
                    .attempt(&*(address as *const AtomicUsize), leaves_full)
                    .map_or(0, |it| 1 + u64::from(it));
            }
            Request::AddBegin { group } => (*run.group_at(group)).add_begin(),
            Request::ReportError { group, error } => (*run.group_at(group)).add_error(error),
            Request::Counts(command) => word = run.locale().counts.obey(command),
            Request::Workers => word = run.scheduler.worker_count() as u64,
            Request::RunningTasks => word = run.running_tasks(),
            Request::Probe => return answer(0, &deadlock::Report::of(run).to_bytes()),
            Request::Stop => word = launch::dismiss(run).into(),
        }
    }
    answer(word, &[]);
}

impl Update {
    /// Gives the old value.
    #[inline(always)]
    pub fn apply(self, word: &AtomicU64) -> u64 {
        match self {
            Update::Load => word.load(SeqCst),
            Update::Swap(value) => word.swap(value, SeqCst),
            Update::Replace { expected, desired } => {
                let (Ok(old) | Err(old)) = word.compare_exchange(expected, desired, SeqCst, SeqCst);
                old
            }
            Update::Add(value) => word.fetch_add(value, SeqCst),
            Update::And(value) => word.fetch_and(value, SeqCst),
            Update::Or(value) => word.fetch_or(value, SeqCst),
            Update::Xor(value) => word.fetch_xor(value, SeqCst),
        }
    }
}

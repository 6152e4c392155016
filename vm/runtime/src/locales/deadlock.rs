//! Finding that no task on any locale can go on.
//!
//! The first locale asks all of them twice. If each was idle both times, and had sent and received no more of the
//! messages that wake tasks, and none of those is on its way, then nothing will ever happen again.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use serde::{Deserialize, Serialize};

use super::message::Request;
use crate::vm::Run;

/// A report names the lines of at most this many blocked tasks.
const MOST_LOCATIONS: usize = 1000;

#[derive(Default)]
pub struct Wakings {
    sent: AtomicU64,
    received: AtomicU64,
}

impl Wakings {
    /// Comes before the sending.
    pub fn note_sent(&self) {
        self.sent.fetch_add(1, SeqCst);
    }

    /// Follows the queueing of the task.
    pub fn note_received(&self) {
        self.received.fetch_add(1, SeqCst);
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Report {
    sent: u64,
    received: u64,
    /// Where its tasks wait, unless some have work to do.
    blocked_at: Option<Vec<i64>>,
}

impl Report {
    pub fn of(run: &Run) -> Report {
        let wakings = &run.locale().wakings;
        let received = wakings.received.load(SeqCst);
        let mut blocked_at = run.scheduler.locations_if_idle();
        blocked_at.iter_mut().for_each(|locations| locations.truncate(MOST_LOCATIONS));
        Report { sent: wakings.sent.load(SeqCst), received, blocked_at }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("a report has no unsized parts")
    }
}

/// `None` as soon as a locale turns out to be busy.
fn survey(run: &Run) -> Option<Vec<Report>> {
    let report = |id| {
        let mut bytes = vec![0; 32 + 10 * MOST_LOCATIONS];
        run.locale().ask(run, (id, Request::Probe), (&[], &mut bytes), || ());
        postcard::from_bytes::<Report>(&bytes).ok()
    };
    let reports = std::iter::once(Some(Report::of(run))).chain((1..run.locale().layout.count).map(report));
    reports.map(|report| report.filter(|report| report.blocked_at.is_some())).collect()
}

/// Ends the program if it is deadlocked. This is the first locale.
pub fn check(run: &Run) {
    let Some(reports) = survey(run) else { return };
    let total = |count: fn(&Report) -> u64| reports.iter().map(count).sum::<u64>();
    if total(|it| it.sent) == total(|it| it.received) && survey(run).as_ref() == Some(&reports) {
        let locations: Vec<i64> = reports.into_iter().filter_map(|it| it.blocked_at).flatten().collect();
        run.scheduler.report_deadlock(&locations);
    }
}

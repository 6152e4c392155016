//! The record of what was compiled.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

/// One compilation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    pub name: String,
    /// The line of the loop, if only a running loop was compiled.
    pub loop_line: Option<u32>,
    pub inlined_calls: u32,
    /// Loops whose checks were moved in front of them.
    pub versioned_loops: u32,
    pub vectorised_loops: u32,
    pub code_bytes: usize,
    pub optimisation_time: Duration,
    pub emission_time: Duration,
}

impl Report {
    pub fn time(&self) -> Duration {
        self.optimisation_time + self.emission_time
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{:8.2} ms {:6} bytes  {}", self.time().as_secs_f64() * 1e3, self.code_bytes, self.name)?;
        if let Some(line) = self.loop_line {
            write!(out, ", loop at line {line}")?;
        }
        let counts = [
            (self.inlined_calls, "inlined"),
            (self.versioned_loops, "versioned"),
            (self.vectorised_loops, "vectorised"),
        ];
        counts
            .iter()
            .filter(|count| count.0 > 0)
            .try_for_each(|(count, what)| write!(out, ", {count} {what}"))
    }
}

/// A handle on the reports of one compiler, which its clones share. It displays as a line for each.
#[derive(Clone, Debug, Default)]
pub struct Statistics(Arc<Mutex<Vec<Report>>>);

impl Statistics {
    /// In the order of compilation.
    pub fn reports(&self) -> Vec<Report> {
        self.0.lock().clone()
    }

    /// The time spent compiling.
    pub fn time(&self) -> Duration {
        self.0.lock().iter().map(Report::time).sum()
    }

    /// The totals, in one line.
    pub fn summary(&self) -> String {
        let reports = self.0.lock();
        let loops = reports.iter().filter(|report| report.loop_line.is_some()).count();
        let functions = reports.len() - loops;
        let bytes: usize = reports.iter().map(|report| report.code_bytes).sum();
        let vectorised: u32 = reports.iter().map(|report| report.vectorised_loops).sum();
        format!("{functions} functions, {loops} running loops, {bytes} bytes, {vectorised} loops vectorised")
    }

    pub(crate) fn record(&self, report: Report) {
        self.0.lock().push(report);
    }
}

impl Display for Statistics {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.lock().iter().try_for_each(|report| writeln!(out, "{report}"))
    }
}

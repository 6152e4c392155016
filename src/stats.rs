//! Where the time went.

use std::fmt;
use std::time::{Duration, Instant};

/// Time per phase and what each phase made. The text is for people, and its form may change.
#[derive(Clone, Default, Debug)]
pub struct Stats {
    phases: Vec<Phase>,
}

#[derive(Clone, Debug)]
struct Phase {
    name: &'static str,
    time: Duration,
    outcome: String,
}

impl Stats {
    pub(crate) fn record(&mut self, name: &'static str, time: Duration, outcome: String) {
        self.phases.push(Phase { name, time, outcome });
    }

    pub(crate) fn record_since(&mut self, name: &'static str, start: Instant, outcome: String) {
        self.record(name, start.elapsed(), outcome);
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Phase { name, time, outcome } in &self.phases {
            let row = format!("{name:<8}{:>10.2} ms  {outcome}", time.as_secs_f64() * 1e3);
            writeln!(f, "{}", row.trim_end())?;
        }
        Ok(())
    }
}

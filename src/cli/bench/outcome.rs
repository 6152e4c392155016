//! What became of each benchmark, as a table or as JSON.

use serde::Serialize;
use serde_json::json;

use super::baseline::{Baseline, Samples};
use super::statistics::Summary;
use crate::cli::test::case::Case;

/// Starting a process varies by this much, however steady a few runs look.
const SMALLEST_SLOWDOWN_SECONDS: f64 = 0.005;

#[derive(Serialize)]
pub struct Outcome {
    name: String,
    status: Status,
    output_checked: bool,
    #[serde(flatten)]
    figures: Option<Figures>,
    baseline: Option<Figures>,
    error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    /// The baseline lacks it.
    New,
    Faster,
    Slower,
    Failed,
}

#[derive(Clone, Copy, Serialize)]
struct Figures {
    compile_seconds: Summary,
    run_seconds: Summary,
    peak_bytes: Summary,
}

impl Figures {
    fn of(samples: &Samples) -> Figures {
        Figures {
            compile_seconds: Summary::of(samples.compile_seconds.iter().copied()),
            run_seconds: Summary::of(samples.run_seconds.iter().copied()),
            peak_bytes: Summary::of(samples.peak_bytes.iter().map(|&bytes| bytes as f64)),
        }
    }

    fn is_slower_than(&self, other: &Figures, threshold: f64) -> bool {
        self.compile_seconds.exceeds(&other.compile_seconds, threshold, SMALLEST_SLOWDOWN_SECONDS)
            || self.run_seconds.exceeds(&other.run_seconds, threshold, SMALLEST_SLOWDOWN_SECONDS)
    }

    fn columns(&self) -> [Summary; 3] {
        [self.compile_seconds, self.run_seconds, self.peak_bytes]
    }
}

impl Outcome {
    pub fn new(
        case: &Case,
        result: &Result<Samples, String>,
        earlier: Option<&Baseline>,
        threshold: f64,
    ) -> Outcome {
        let name = case.to_string();
        let figures = result.as_ref().ok().map(Figures::of);
        let baseline = earlier.and_then(|earlier| earlier.benchmarks.get(&name)).map(Figures::of);
        let status = match (&figures, &baseline) {
            (None, _) => Status::Failed,
            (Some(now), Some(then)) if now.is_slower_than(then, threshold) => Status::Slower,
            (Some(now), Some(then)) if then.is_slower_than(now, threshold) => Status::Faster,
            (_, None) if earlier.is_some() => Status::New,
            _ => Status::Ok,
        };
        let error = result.as_ref().err().cloned();
        Outcome { name, status, output_checked: case.expected.is_some(), figures, baseline, error }
    }

    pub fn is_good(&self) -> bool {
        !matches!(self.status, Status::Slower | Status::Failed)
    }

    fn row(&self) -> [String; 5] {
        let cell = |column: usize, show: fn(f64) -> String| {
            let Some(now) = self.figures.map(|figures| figures.columns()[column]) else {
                return "-".to_owned();
            };
            let spread = if now.median > 0.0 { 100.0 * now.spread / now.median } else { 0.0 };
            let then =
                self.baseline.map(|figures| figures.columns()[column].median).filter(|then| *then > 0.0);
            let change = then.map(|then| format!(" {:>5.2}x", now.median / then)).unwrap_or_default();
            format!("{} ±{spread:>2.0}%{change}", show(now.median))
        };
        let time = |seconds: f64| {
            if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.3} s") }
        };
        let size = |bytes: f64| format!("{:.1} MiB", bytes / f64::from(1 << 20));
        let status = match self.status {
            Status::Ok => "ok",
            Status::New => "new",
            Status::Faster => "faster",
            Status::Slower => "SLOWER",
            Status::Failed => "FAILED",
        };
        let remark = if self.output_checked || self.figures.is_none() { "" } else { " (no .good file)" };
        [self.name.clone(), cell(0, time), cell(1, time), cell(2, size), format!("{status}{remark}")]
    }
}

pub fn as_table(outcomes: &[Outcome]) -> String {
    let heading = ["program", "compile", "run", "peak memory", "result"].map(String::from);
    let rows: Vec<_> = std::iter::once(heading).chain(outcomes.iter().map(Outcome::row)).collect();
    let [first, second, third, fourth] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |[name, compile, run, memory, status]: &[String; 5]| {
        format!("{name:<first$}  {compile:>second$}  {run:>third$}  {memory:>fourth$}  {status}\n")
    };
    rows.iter().map(line).collect()
}

pub fn as_json(outcomes: &[Outcome]) -> String {
    format!("{:#}\n", json!({"version": 1, "benchmarks": outcomes}))
}

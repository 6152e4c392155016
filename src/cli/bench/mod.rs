//! `chplvm bench`.

mod baseline;
mod outcome;
mod statistics;

use std::ffi::OsString;
use std::fs;
use std::num::NonZeroU16;
use std::path::PathBuf;

use baseline::{Baseline, Samples};
use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use outcome::Outcome;

use super::progress::Progress;
use super::test::case::{Case, excerpt};
use super::test::{Running, failure_report};
use super::{FAILURE, Result, child, files, print, report};

#[derive(Args)]
pub struct Options {
    /// Programs, or folders in which to measure every program that has a .good file
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How many runs to measure
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroU16,
    /// How many runs to make before those
    #[arg(long, value_name = "N", default_value = "1")]
    warmup: u16,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    /// Keep the measurements under this name, or in this .json file
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    save: Option<String>,
    /// Compare with kept measurements, and fail on a slowdown
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    baseline: Option<String>,
    /// The slowdown to tolerate
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = share)]
    threshold: f64,
    #[command(flatten)]
    running: Running,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    let percent = text
        .trim_end_matches('%')
        .parse::<f64>()
        .ok()
        .filter(|percent| (0.0..f64::INFINITY).contains(percent));
    percent.map(|percent| percent / 100.0).ok_or("it must be a percentage, such as 5")
}

pub fn main(options: &Options) -> Result<i32> {
    let cases = gather(&options.paths)?;
    // A bad baseline should not wait for the measurements to end.
    let earlier = options.baseline.as_deref().map(|name| read_to_compare(name, &cases)).transpose()?;
    let destination = options.save.as_deref().map(baseline::path_of);
    destination.as_deref().map(Baseline::read).transpose()?;

    let results = measure_all(&cases, options)?;
    let outcomes: Vec<_> = (cases.iter().zip(&results))
        .map(|(case, result)| Outcome::new(case, result, earlier.as_ref(), options.threshold))
        .collect();
    print(if options.json { outcome::as_json(&outcomes) } else { outcome::as_table(&outcomes) })?;
    for (case, result) in cases.iter().zip(&results) {
        if let Err(reason) = result {
            report(failure_report(&case.to_string(), reason, false).trim_end());
        }
    }
    if let Some(path) = destination.filter(|_| results.iter().any(|result| result.is_ok())) {
        // What was not measured this time stays.
        let mut kept = Baseline::read(&path)?.unwrap_or_default();
        let measured =
            cases.iter().zip(results).filter_map(|(case, result)| Some((case.to_string(), result.ok()?)));
        kept.benchmarks.extend(measured);
        kept.write(&path)?;
    }
    Ok(if outcomes.iter().all(Outcome::is_good) { 0 } else { FAILURE })
}

fn gather(paths: &[PathBuf]) -> Result<Vec<Case>> {
    let named: Vec<_> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut cases = Vec::new();
    for program in files::find_programs(paths)? {
        let is_named = program.canonicalize().is_ok_and(|path| named.contains(&path));
        cases.extend(Case::all_of(&program)?.into_iter().filter(|case| is_named || case.expected.is_some()));
    }
    if cases.is_empty() {
        return Err("no benchmarks were found: in a folder, a program needs a .good file".to_owned().into());
    }
    Ok(cases)
}

fn read_to_compare(name: &str, cases: &[Case]) -> Result<Baseline> {
    let path = baseline::path_of(name);
    let baseline = Baseline::read(&path)?
        .ok_or_else(|| format!("there is no baseline '{}'; make it with --save {name}", path.display()))?;
    if !cases.iter().any(|case| baseline.benchmarks.contains_key(&case.to_string())) {
        let path = path.display();
        return Err(format!(
            "the baseline '{path}' holds none of these programs; it knows them by their paths"
        )
        .into());
    }
    Ok(baseline)
}

/// Goes round the programs, so that a busy spell on the machine touches few runs of each.
fn measure_all(cases: &[Case], options: &Options) -> Result<Vec<std::result::Result<Samples, String>>> {
    let time_file =
        tempfile::NamedTempFile::new().map_err(|error| format!("cannot make a temporary file: {error}"))?;
    let (warmup, runs) = (usize::from(options.warmup), usize::from(options.runs.get()));
    let progress = Progress::new((warmup + runs) * cases.len());
    let mut results = vec![Ok(Samples::default()); cases.len()];
    for round in 0..warmup + runs {
        for (position, (case, result)) in cases.iter().zip(&mut results).enumerate() {
            progress.show(round * cases.len() + position, &case.to_string());
            let Ok(samples) = result else { continue };
            let samples = if round < warmup { &mut Samples::default() } else { samples };
            if let Err(reason) = measure(case, &options.running, time_file.path().into(), samples) {
                *result = Err(reason);
            }
        }
    }
    Ok(results)
}

fn measure(
    case: &Case,
    running: &Running,
    time_file: OsString,
    samples: &mut Samples,
) -> std::result::Result<(), String> {
    let flags = [&running.flags.0[..], &["--compile-time-file".into(), time_file.clone()]].concat();
    let finished = child::run(case.command(&flags)?, running.timeout)?;
    if !finished.status.success() {
        return Err(format!("{}\n{}", finished.status, excerpt(&String::from_utf8_lossy(&finished.output))));
    }
    case.compare(&finished.output)?;
    let compile_time = fs::read_to_string(time_file).ok().and_then(|text| text.parse::<f64>().ok());
    let compile_time = compile_time.ok_or("it was not compiled")?;
    samples.compile_seconds.push(compile_time);
    samples.run_seconds.push((finished.time.as_secs_f64() - compile_time).max(0.0));
    samples.peak_bytes.push(finished.peak_bytes);
    Ok(())
}

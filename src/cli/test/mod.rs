//! `chplvm test`.

pub mod case;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{env, io, thread};

use case::{Case, excerpt, meaningful_lines};
use clap::Args;

use super::mason::Package;
use super::progress::Progress;
use super::{FAILURE, INTERNAL_ERROR, Result, child, files, messages, print};

#[derive(Args)]
pub struct Options {
    /// Programs, or folders to search [default: the Mason package's tests, or the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How many programs to run at once [default: one per processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    running: Running,
}

/// How `test` and `bench` run each program.
#[derive(Args)]
pub struct Running {
    /// More flags for every program, such as "--fast --jit=off"
    #[arg(long, value_name = "FLAGS", default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = words)]
    pub flags: Words,
    /// Stop a program after this long
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub timeout: Duration,
}

#[derive(Clone)]
pub struct Words(pub Vec<OsString>);

fn words(text: &str) -> std::result::Result<Words, &'static str> {
    Ok(Words(shlex::split(text).ok_or("a quote is left open")?.into_iter().map(OsString::from).collect()))
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("it must be a positive number")
}

enum Verdict {
    Passed,
    Failed(String),
    Skipped(String),
}

/// A program, with the flags of the Mason package whose `test` folder holds it.
struct Test {
    program: PathBuf,
    package_flags: Option<Vec<OsString>>,
    is_named: bool,
}

pub fn main(options: &Options) -> Result<i32> {
    let tests = gather(options)?;
    let progress = Progress::new(tests.len());
    let has_colour = messages::wants_colour(&io::stdout());
    let jobs = options.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let queue = Mutex::new(tests.iter());
    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    thread::scope(|scope| -> Result<()> {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; jobs.min(tests.len())] {
            let next = || queue.lock().ok()?.next();
            scope.spawn(move || {
                while next().is_some_and(|test| sender.send((test, test.run(&options.running))).is_ok()) {}
            });
        }
        progress.show(0, "");
        for (done, (test, verdicts)) in (1..).zip(results) {
            progress.clear();
            for (name, verdict) in verdicts {
                match verdict {
                    Verdict::Passed => passed += 1,
                    Verdict::Failed(reason) => {
                        failed += 1;
                        print(failure_report(&name, &reason, has_colour))?;
                    }
                    Verdict::Skipped(reason) => {
                        skipped += 1;
                        print(format!("SKIP {name}: {reason}\n"))?;
                    }
                }
            }
            progress.show(done, &test.program.to_string_lossy());
        }
        Ok(())
    })?;
    progress.clear();
    if passed + failed + skipped == 0 {
        return Err("no tests were found: a test has a .good file beside it, or uses UnitTest"
            .to_owned()
            .into());
    }
    print(format!("{passed} passed, {failed} failed, {skipped} skipped\n"))?;
    Ok(if failed == 0 { 0 } else { FAILURE })
}

fn gather(options: &Options) -> Result<Vec<Test>> {
    let paths = match options.paths.as_slice() {
        [] => Package::around(Path::new("."))?.map_or_else(|| vec![".".into()], |package| package.tests()),
        paths => paths.to_vec(),
    };
    let named: Vec<_> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut tests = Vec::new();
    for program in files::find_programs(&paths)? {
        let full_path = program.canonicalize().unwrap_or_default();
        let holds_it = |package: &Package| {
            package.test_folder().canonicalize().is_ok_and(|folder| full_path.starts_with(folder))
        };
        let package = Package::around(files::folder_of(&program))?.filter(holds_it);
        let package_flags = package.map(|package| package.flags()).transpose()?;
        if !program.with_extension("notest").exists() {
            tests.push(Test { program, package_flags, is_named: named.contains(&full_path) });
        }
    }
    Ok(tests)
}

impl Test {
    /// A program's cases run one after another, since they may write the same files.
    fn run(&self, running: &Running) -> Vec<(String, Verdict)> {
        let whole = |verdict| vec![(self.program.display().to_string(), verdict)];
        let cases = match Case::all_of(&self.program) {
            Ok(cases) => cases,
            Err(reason) => return whole(Verdict::Failed(reason)),
        };
        let needs_no_good_file = self.is_named || self.package_flags.is_some() || self.uses_unit_test();
        if !needs_no_good_file && cases.iter().all(|case| case.expected.is_none()) {
            return Vec::new();
        }
        if let Some(reason) = self.reason_to_skip() {
            return whole(Verdict::Skipped(reason));
        }
        let judge = |mut case: Case| {
            case.flags.splice(..0, self.package_flags.iter().flatten().cloned());
            let outcome = match case.expected {
                None if !needs_no_good_file => Err("it has no .good file".to_owned()),
                _ => check(&case, running),
            };
            let verdict = match outcome {
                Ok(()) => Verdict::Passed,
                Err(_) if self.program.with_extension("future").exists() => {
                    Verdict::Skipped("it fails, as its .future file foresees".to_owned())
                }
                Err(reason) => Verdict::Failed(reason),
            };
            (case.to_string(), verdict)
        };
        cases.into_iter().map(judge).collect()
    }

    fn uses_unit_test(&self) -> bool {
        let text = files::text_if_present(&self.program).ok().flatten().unwrap_or_default();
        text.contains("UnitTest.main")
    }

    fn reason_to_skip(&self) -> Option<String> {
        let folder = files::folder_of(&self.program);
        for hook in ["prediff", "preexec", "precomp", "catfiles"] {
            if self.program.with_extension(hook).exists() || folder.join(hook.to_uppercase()).exists() {
                return Some(format!(".{hook} files are not supported"));
            }
        }
        match meaningful_lines(&self.program.with_extension("skipif")) {
            Ok(conditions) => conditions.into_iter().find(|condition| holds(condition)),
            Err(reason) => Some(reason),
        }
    }
}

/// Whether a line of a `.skipif` file, such as `CHPL_COMM != none`, is true of the environment.
fn holds(condition: &str) -> bool {
    let compare = |operator, test: fn(&str, &str) -> bool| {
        let (name, wanted) = condition.split_once(operator)?;
        let default = if name.trim() == "CHPL_COMM" { "none" } else { "" };
        Some(test(env::var(name.trim()).as_deref().unwrap_or(default), wanted.trim()))
    };
    compare("==", |value, wanted| value == wanted)
        .or_else(|| compare("!=", |value, wanted| value != wanted))
        .or_else(|| compare("<=", |value, wanted| value.contains(wanted)))
        .or_else(|| compare(">=", |value, wanted| !value.contains(wanted)))
        .unwrap_or(false)
}

fn check(case: &Case, running: &Running) -> std::result::Result<(), String> {
    let finished = child::run(case.command(&running.flags.0)?, running.timeout)?;
    let output = String::from_utf8_lossy(&finished.output);
    let has_failed = match case.expected {
        // A halt or a compile error may be just what is expected.
        Some(_) => finished.status.code().is_none_or(|code| code == INTERNAL_ERROR),
        None => !finished.status.success(),
    };
    if has_failed {
        return Err(format!("{}\n{}", finished.status, excerpt(&output)));
    }
    case.compare(&finished.output)
}

pub fn failure_report(name: &str, reason: &str, has_colour: bool) -> String {
    let paint = |line: &str| match line.as_bytes() {
        [b'-', ..] if has_colour => format!("\x1b[31m{line}\x1b[0m\n"),
        [b'+', ..] if has_colour => format!("\x1b[32m{line}\x1b[0m\n"),
        _ => format!("{line}\n"),
    };
    format!("FAIL {name}: {reason}").lines().map(paint).collect()
}

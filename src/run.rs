//! Running a compiled program.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Instant;

use chplvm_jit::Statistics;
use chplvm_runtime::locales::Network;
use chplvm_runtime::{Halt, LinkError, Registry, Trace, TracedCall, Vm};

use crate::loader::LIBRARY;
use crate::{Optimizations, Program, Stats, arguments, catch_panic, cluster};

/// When bytecode becomes machine code.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
#[non_exhaustive]
pub enum JitMode {
    /// When it turns out to be hot.
    #[default]
    Auto,
    /// At each function's first call.
    Always,
    Off,
}

#[derive(Clone, Default, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The program's command line, such as `--n=10`, without the program's name.
    pub arguments: Vec<String>,
    pub jit: JitMode,
    /// What `main` receives as the program's name. By default it is that of the first source file.
    pub name: Option<String>,
}

/// The calls under way in a task, innermost first.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct StackTrace {
    pub calls: Vec<Call>,
    /// Whether outer calls were left out.
    pub is_cut_short: bool,
}

/// A routine, and the line that it had reached.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Call {
    pub routine: String,
    pub file: String,
    pub line: u32,
}

impl Call {
    /// False for the standard library's routines, and for those that the compiler makes up.
    pub fn is_in_user_code(&self) -> bool {
        !self.file.starts_with(LIBRARY)
            && (!self.routine.starts_with('<') || self.routine.starts_with("<module "))
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum RunError {
    /// The program does not accept its arguments, and did not start.
    Arguments(String),
    /// The program needs a library or a C symbol that is not available, and did not start.
    Link(String),
    /// The program halted, failed a check, or let an error go uncaught.
    #[non_exhaustive]
    Halted {
        /// The file and line. Without them, the message is the whole report.
        location: Option<(String, u32)>,
        message: String,
        trace: StackTrace,
    },
    /// A fault in chplvm itself.
    Internal(String),
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RunError::Halted { location: Some((file, line)), message, .. } => {
                write!(f, "{file}:{line}: error: {message}")
            }
            RunError::Halted { location: None, message, .. } | RunError::Arguments(message) => {
                f.write_str(message)
            }
            RunError::Link(message) => write!(f, "error: {message}"),
            RunError::Internal(message) => write!(f, "internal error: {message}"),
        }
    }
}

impl std::error::Error for RunError {}

pub(crate) fn link_error(error: LinkError) -> RunError {
    match error {
        LinkError::Missing(_) | LinkError::Signature { .. } => RunError::Link(error.to_string()),
        _ => RunError::Internal(error.to_string()),
    }
}

fn halt_error(Halt { location, message, trace, .. }: Halt) -> RunError {
    RunError::Halted { location, message, trace: StackTrace::from_runtime(trace) }
}

impl StackTrace {
    pub(crate) fn from_runtime(trace: Trace) -> StackTrace {
        let calls =
            trace.calls.into_iter().map(|TracedCall { routine, file, line }| Call { routine, file, line });
        StackTrace { calls: calls.collect(), is_cut_short: trace.is_cut_short }
    }
}

impl JitMode {
    pub(crate) fn for_runtime(self) -> chplvm_runtime::JitMode {
        match self {
            JitMode::Auto => chplvm_runtime::JitMode::Auto,
            JitMode::Always => chplvm_runtime::JitMode::Always,
            JitMode::Off => chplvm_runtime::JitMode::Off,
        }
    }
}

pub(crate) fn jit_options(reorders_reals: bool, optimizations: Optimizations) -> chplvm_jit::Options {
    let mut options = chplvm_jit::Options::from_environment();
    options.fast_math = reorders_reals;
    options.skipped = optimizations.skipped_passes();
    options
}

/// Those of the standard modules.
pub(crate) fn natives() -> Registry {
    let mut natives = Registry::new();
    natives.add(chplvm_stdlib::natives());
    #[cfg(feature = "numerics")]
    natives.add(chplvm_numerics::NATIVES);
    natives
}

impl Program {
    /// Runs the program on this process's standard streams, and gives its exit status.
    pub fn run(&self, options: &RunOptions) -> Result<i32, RunError> {
        self.run_measured(options, &mut Stats::default())
    }

    /// Runs the program as [`Program::run`] does, and adds what that took to `stats`.
    pub fn run_measured(&self, options: &RunOptions, stats: &mut Stats) -> Result<i32, RunError> {
        self.run_as_locale(options, None, stats)
    }

    /// `network` is given to a process that the first has enlisted.
    pub(crate) fn run_as_locale(
        &self,
        options: &RunOptions,
        network: Option<Arc<dyn Network>>,
        stats: &mut Stats,
    ) -> Result<i32, RunError> {
        let arguments = arguments::parse(&options.arguments, &self.configs, self.takes_arguments)
            .map_err(RunError::Arguments)?;
        if arguments.wants_help {
            return Ok(i32::from(
                io::stdout().write_all(arguments::usage(&self.configs).as_bytes()).is_err(),
            ));
        }
        if let (true, Some(count @ 2..)) = (self.is_local, arguments.locales) {
            let message =
                format!("error: the program was compiled with --local, so it cannot run on {count} locales");
            return Err(RunError::Arguments(message));
        }
        let network = network
            .map_or_else(|| cluster::enlist(self, options.jit, arguments.locales), |it| Ok(Some(it)))?;
        let options = chplvm_runtime::Options {
            network,
            jit: options.jit.for_runtime(),
            arguments: [options.name.as_ref().unwrap_or(&self.name).clone()]
                .into_iter()
                .chain(arguments.rest)
                .collect(),
            configs: arguments.values,
            locales: arguments.locales.unwrap_or(1),
            usage: arguments::usage(&self.configs),
            ..Default::default()
        };
        catch_panic(|| self.link_and_run(options, stats)).map_err(RunError::Internal)?
    }

    fn link_and_run(&self, mut options: chplvm_runtime::Options, stats: &mut Stats) -> Result<i32, RunError> {
        let start = Instant::now();
        let compiled = Statistics::default();
        if options.jit != chplvm_runtime::JitMode::Off {
            let jit_options = jit_options(self.reorders_reals, self.optimizations);
            options.compiler = Some(chplvm_jit::compiler_factory(jit_options, compiled.clone()));
        }
        let mut natives = natives();
        crate::foreign::load(&self.linkage, &mut natives)?;
        let vm = Vm::new(self.bytecode.clone(), &natives, options).map_err(link_error)?;
        stats.record_since("link", start, format!("{} natives", self.bytecode.natives.len()));

        let start = Instant::now();
        let outcome = vm.run();
        stats.record_since("run", start, String::new());
        stats.record("jit", compiled.time(), format!("during the run: {}\n{compiled}", compiled.summary()));
        outcome.map_err(halt_error)
    }
}

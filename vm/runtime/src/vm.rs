//! Linking and running a program.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use chplvm_bytecode::Program;
use serde::{Deserialize, Serialize};

use crate::heap::Heap;
use crate::host::HostStates;
use crate::image::Image;
use crate::jit::CompilerFactory;
use crate::live::BetweenCalls;
use crate::locales::{self, Locale, Network};
use crate::tasks::{self, Scheduler};
use crate::tiering::Tiering;
use crate::{HostState, LinkError, Registry, Trace};

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum JitMode {
    /// Compile what turns out to be hot.
    #[default]
    Auto,
    /// Compile every function at its first call.
    Always,
    Off,
}

#[derive(Clone, Default)]
pub struct Options {
    /// By default `CHPL_RT_NUM_THREADS_PER_LOCALE`, or else the number of processors.
    pub workers: Option<NonZeroUsize>,
    pub jit: JitMode,
    /// Without one, everything is interpreted.
    pub compiler: Option<CompilerFactory>,
    /// What `main` receives, starting with the program's name.
    pub arguments: Vec<String>,
    /// The text given for each config, by its index.
    pub configs: Vec<Option<String>>,
    /// What `--help` prints, for programs that print it themselves.
    pub usage: String,
    /// How many locales run in this process. Zero counts as one.
    pub locales: usize,
    /// Makes this process one locale among others, whatever `locales` says.
    pub network: Option<Arc<dyn Network>>,
}

/// An error that ended a program, whose exit status is then 1. It displays as Chapel prints it,
/// without a final newline.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Halt {
    /// The file and line. Without them, the message is the whole text.
    pub location: Option<(String, u32)>,
    pub message: String,
    /// The calls under way in the task that halted.
    pub trace: Trace,
    pub cause: Cause,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Cause {
    /// A call of `halt`, a failed check, or anything else not listed here.
    Error,
    Uncaught(Box<Uncaught>),
    MemoryLimit,
    TimeLimit,
    Interrupted,
}

/// An error that the program has thrown.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Uncaught {
    pub class: String,
    pub message: String,
    pub thrown_at: Option<(String, u32)>,
}

impl Halt {
    pub(crate) fn plain(message: String) -> Halt {
        Halt { location: None, message, trace: Trace::default(), cause: Cause::Error }
    }

    pub(crate) fn unlocated(message: &str) -> Halt {
        Halt::plain(format!("error: {message}"))
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some((file, line)) => write!(f, "{file}:{line}: error: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Halt {}

/// A program, ready to run once.
pub struct Vm {
    image: Image,
    natives: Registry,
    options: Options,
    host: HostStates,
}

impl Vm {
    /// Verifies a program and links it with its natives.
    pub fn new(
        program: impl Into<Arc<Program>>,
        natives: &Registry,
        options: Options,
    ) -> Result<Vm, LinkError> {
        let image = Image::link(program.into(), natives)?;
        Ok(Vm { image, natives: natives.clone(), options, host: HostStates::default() })
    }

    /// Supplies what `Context::host_state` gives for this type.
    pub fn set_host_state<T: HostState>(&mut self, state: T) {
        self.host.set(Box::new(state));
    }

    /// Runs the program to its end, and gives its exit status.
    ///
    /// It runs on this thread until it first spawns a task. From then on this thread only waits, so
    /// that no task can keep it from returning.
    pub fn run(self) -> Result<i32, Halt> {
        if self.options.network.as_ref().map_or(self.options.locales, |network| network.count()) > 1 {
            return locales::run(self.image.program().clone(), self.natives, self.host, self.options);
        }
        let run = Run::new(self.image, Heap::shared(), self.host, None, self.options)?;
        let outcome = tasks::run_main(&run);
        let has_failed = run.host.exit();
        outcome.map(|status| if status == 0 && has_failed { 1 } else { status })
    }
}

impl Options {
    pub(crate) fn worker_count(&self) -> Result<Option<NonZeroUsize>, Halt> {
        self.workers.map_or_else(workers_from_environment, |count| Ok(Some(count)))
    }
}

fn workers_from_environment() -> Result<Option<NonZeroUsize>, Halt> {
    const VARIABLE: &str = "CHPL_RT_NUM_THREADS_PER_LOCALE";
    match std::env::var_os(VARIABLE).unwrap_or_default().to_string_lossy().trim() {
        "" | "MAX_LOGICAL" | "MAX_PHYSICAL" => Ok(None),
        text => text
            .parse()
            .map(NonZeroUsize::new)
            .map_err(|_| Halt::plain(format!("error: {VARIABLE} must be a number of threads, not '{text}'"))),
    }
}

pub(crate) fn terminated(text: &str) -> Box<[u8]> {
    [text.as_bytes(), &[0]].concat().into()
}

/// Everything that the tasks of a running program share. The last thread to leave it frees it.
pub(crate) struct Run {
    pub image: BetweenCalls<Image>,
    pub tiering: BetweenCalls<Tiering>,
    pub scheduler: BetweenCalls<Scheduler>,
    pub host: HostStates,
    pub heap: Heap,
    /// These texts end in a zero.
    pub files: BetweenCalls<Vec<Box<[u8]>>>,
    pub arguments: Vec<Box<[u8]>>,
    pub configs: Vec<Option<Box<[u8]>>>,
    pub usage: Box<[u8]>,
    /// Present if there are several. It comes last, as it holds the memory that the rest lies in.
    pub locale: Option<Locale>,
}

impl Run {
    pub fn new(
        image: Image,
        heap: Heap,
        host: HostStates,
        locale: Option<Locale>,
        options: Options,
    ) -> Result<Arc<Run>, Halt> {
        let workers = options.worker_count()?;
        Ok(Arc::new_cyclic(|run| Run {
            tiering: BetweenCalls::new(Tiering::new(&image, options.jit, options.compiler)),
            scheduler: BetweenCalls::new(Scheduler::new(run.clone(), workers, image.is_open())),
            files: BetweenCalls::new(image.program().files.iter().map(|file| terminated(file)).collect()),
            arguments: options.arguments.iter().map(|argument| terminated(argument)).collect(),
            configs: options.configs.iter().map(|text| text.as_deref().map(terminated)).collect(),
            usage: terminated(&options.usage),
            image: BetweenCalls::new(image),
            host,
            heap,
            locale,
        }))
    }

    /// An error at a `LocationId`, or at no line if there is no such location.
    pub fn halt(&self, location: i64, message: String) -> Halt {
        match self.image.location(location) {
            Some((file, line)) => Halt { location: Some((file.to_owned(), line)), ..Halt::plain(message) },
            None => Halt::unlocated(&message),
        }
    }
}

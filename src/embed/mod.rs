//! A live program that a host adds to and calls.
//!
//! `compiler` keeps the frontend between pieces of source. A call goes through `glue`, Chapel code made
//! for its argument types, which takes its values from `exchange`.

mod array;
mod compiler;
mod error;
mod exchange;
mod glue;
mod names;
mod procedure;
mod value;

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

pub use array::{Array, ArrayView, Element, ElementType};
use chplvm_bytecode::FuncId;
use chplvm_runtime::LiveVm;
use chplvm_sema::hir::FnId;
use chplvm_sema::{Piece, Session, Source};
use chplvm_stdlib::Streams;
pub use error::{Error, ErrorKind, HostError};
pub use names::{Name, NameKind};
pub use procedure::HostProcedure;
use rustc_hash::FxHashMap;
pub use value::{Arguments, FromValue, Value};

use self::compiler::Compiler;
use self::exchange::{Host, Procedure};
use self::glue::{Action, Request};
use crate::loader::{folder_of, read_source};
use crate::{CompileError, CompileOptions, Diagnostic, JitMode};

#[derive(Default)]
#[non_exhaustive]
pub struct VmOptions {
    /// The checks, the module path, and `settings` for configs of any kind.
    pub compile: CompileOptions,
    /// By default `CHPL_RT_NUM_THREADS_PER_LOCALE`, or else the number of processors.
    pub threads: Option<NonZeroUsize>,
    pub jit: JitMode,
    /// Each of the three streams is the process's own unless it is given.
    pub input: Option<Box<dyn Read + Send>>,
    /// It is written at the end of each line and of each run, from any thread.
    pub output: Option<Box<dyn Write + Send>>,
    pub error_output: Option<Box<dyn Write + Send>>,
    /// How long each load, evaluation or call may run, once it is compiled.
    pub time_limit: Option<Duration>,
    /// The most bytes that Chapel's arrays, objects and strings may take together.
    pub memory_limit: Option<usize>,
}

/// Stops a VM's run from another thread. It may outlive the VM.
#[derive(Clone)]
pub struct Interrupter(chplvm_runtime::Interrupter);

impl Interrupter {
    /// Makes the load, evaluation or call that is under way fail with [`ErrorKind::Interrupted`], and says
    /// whether there was one. It takes a lock, so a signal handler must not call it.
    pub fn interrupt(&self) -> bool {
        self.0.interrupt()
    }
}

/// A Chapel program that stays alive, and that its host can add to and call.
///
/// Each method returns once every task has ended, and an error leaves the VM usable, with one exception that
/// `docs/embedding.md` describes. Dropping
/// the VM returns its threads, memory, code and files, and runs no Chapel code.
///
/// ```
/// let mut vm = chplvm::Vm::new(chplvm::VmOptions::default())?;
/// vm.load("scale.chpl", "proc scale(ref A: [] real, k: real) { A *= k; }")?;
/// let mut data = vec![1.0, 2.0];
/// vm.call::<()>("scale", (&mut data, 3.0))?;
/// assert_eq!(data, [3.0, 6.0]);
/// # Ok::<(), chplvm::Error>(())
/// ```
pub struct Vm {
    runtime: LiveVm,
    compiler: Compiler,
    /// By key. New declarations may change what any of them means.
    glue: FxHashMap<Box<[u8]>, Glue>,
    key: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Glue {
    entry: FnId,
    /// Its code, which holds for that epoch of the compiler.
    function: FuncId,
    epoch: u64,
}

impl Vm {
    pub fn new(options: VmOptions) -> Result<Vm, Error> {
        let VmOptions { compile, threads, jit, input, output, error_output, time_limit, memory_limit } =
            options;
        let mut options =
            chplvm_runtime::Options { workers: threads, jit: jit.for_runtime(), ..Default::default() };
        let jit_options = crate::run::jit_options(compile.reorders_reals, compile.optimizations);
        // Each compiler has statistics of its own, which go with it.
        options.compiler = Some(std::sync::Arc::new(move || {
            chplvm_jit::compiler_factory(jit_options.clone(), Default::default())()
        }));
        let streams = Streams::redirected(input, output, error_output);
        let mut runtime = LiveVm::new(options, memory_limit, vec![Box::<Host>::default(), Box::new(streams)])
            .map_err(|halt| Error::new(ErrorKind::Input, halt.message.trim_start_matches("error: ")))?;
        runtime.set_time_limit(time_limit);
        Ok(Vm { runtime, compiler: Compiler::new(&compile)?, glue: FxHashMap::default(), key: Vec::new() })
    }

    /// Compiles text as if it were a file called `name`, and runs its top-level statements but not `main`.
    /// Its public names then hide any earlier ones. After an error, none of it is visible.
    pub fn load(&mut self, name: &str, source: &str) -> Result<(), Error> {
        let source = Source { name: name.to_owned(), text: source.to_owned().into() };
        self.add(|session| session.load(source)).map(drop)
    }

    /// Like [`Vm::load`]. The file's folder joins the module path.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let source = read_source(path.as_ref()).map_err(CompileError::Input)?;
        self.compiler.supply(|supplies| supplies.folders.push(folder_of(path.as_ref())));
        self.add(|session| session.load(source)).map(drop)
    }

    /// Runs statements that see all earlier declarations and may hide them. It gives the value of a trailing
    /// expression, which needs no semicolon. After an error, their declarations are dropped.
    pub fn eval<R: FromValue>(&mut self, source: &str) -> Result<R, Error> {
        let source = Source { name: "<eval>".to_owned(), text: source.to_owned().into() };
        R::from_value(self.add(|session| session.evaluate(source, "__hostResult"))?)
    }

    /// Like [`Vm::eval`], for text that a person has typed. It gives what `write` would print for a trailing
    /// expression that has a value. `name` stands for the text in messages.
    pub fn interact(&mut self, name: &str, source: &str) -> Result<Option<String>, Error> {
        let source = Source { name: name.to_owned(), text: source.to_owned().into() };
        let value = self.add(|session| session.evaluate(source, "__hostPrint"))?;
        Ok(if let Value::Printed(text) = value { Some(text) } else { None })
    }

    /// Calls a procedure, whose name may follow its module's. The first call with each list of argument
    /// types compiles what it needs.
    #[inline]
    pub fn call<R: FromValue>(&mut self, name: &str, arguments: impl Arguments) -> Result<R, Error> {
        R::from_value(arguments.with_values(|arguments| self.call_with(name, arguments, &[]))?)
    }

    /// Like [`Vm::call`], for types that are known only at run time. The last `names.len()` arguments are
    /// passed by those names.
    pub fn call_with(
        &mut self,
        name: &str,
        arguments: &mut [Value<'_>],
        names: &[&str],
    ) -> Result<Value<'static>, Error> {
        self.perform(Request { action: Action::Call, name, arguments, names })
    }

    /// A copy of a module-level variable, constant or `param`.
    pub fn get<R: FromValue>(&mut self, name: &str) -> Result<R, Error> {
        R::from_value(self.perform(Request { action: Action::Get, name, arguments: &mut [], names: &[] })?)
    }

    /// Assigns to a module-level variable.
    pub fn set<'a>(&mut self, name: &str, value: impl Into<Value<'a>>) -> Result<(), Error> {
        self.perform(Request { action: Action::Set, name, arguments: &mut [value.into()], names: &[] })
            .map(drop)
    }

    /// Supplies `extern proc name(...)` to code that is compiled from now on, ahead of any C function of that
    /// name. Tasks may call it on several threads at once.
    ///
    /// An `Err` is thrown if the declaration says `throws`. Otherwise it ends the run with
    /// [`ErrorKind::Host`], as a panic always does.
    pub fn register<Signature>(&mut self, name: &str, procedure: impl HostProcedure<Signature>) {
        self.register_with(name, move |arguments| procedure.invoke(arguments));
    }

    /// Like [`Vm::register`], for any signature. Arrays of numbers arrive as views, which are mutable where
    /// the declaration says `ref`. The result is converted to the declared type.
    pub fn register_with(
        &mut self,
        name: &str,
        procedure: impl Fn(&mut [Value<'_>]) -> Result<Value<'static>, HostError> + Send + Sync + 'static,
    ) {
        let number = self.compiler.supply(|supplies| {
            supplies.procedures.iter().position(|known| known == name).unwrap_or_else(|| {
                supplies.procedures.push(name.to_owned());
                supplies.procedures.len() - 1
            })
        });
        // SAFETY: `&mut self` shows that no call is under way.
        unsafe {
            self.host().set_procedure(number, Procedure { name: name.to_owned(), body: Box::new(procedure) })
        }
    }

    /// The compiler's warnings since they were last taken.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.compiler.warnings)
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.runtime.interrupter())
    }

    /// Replaces [`VmOptions::time_limit`].
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.runtime.set_time_limit(limit);
    }

    /// Runs each module's `deinit` and deinitializes its variables, as the end of a program does.
    pub fn close(mut self) -> Result<(), Error> {
        self.add(|session| session.ending()).map(drop)
    }

    #[inline]
    fn host(&self) -> &Host {
        self.runtime.host_state()
    }

    /// Does something that an interrupt or the time limit may stop.
    #[inline]
    fn work(
        &mut self,
        work: impl FnOnce(&mut Vm) -> Result<Value<'static>, Error>,
    ) -> Result<Value<'static>, Error> {
        if self.runtime.is_damaged() {
            let message =
                "the VM cannot go on: a run ended while the library was changing a variable's storage";
            return Err(Error::new(ErrorKind::Halted, message));
        }
        self.runtime.begin_work();
        let outcome = work(self);
        self.runtime.end_work();
        match self.runtime.host_state::<Streams>().flush() {
            Err(message) if outcome.is_ok() => Err(Error::new(ErrorKind::Halted, message)),
            _ => outcome,
        }
    }

    /// Compiles and runs a piece that may declare something.
    fn add(
        &mut self,
        resolve: impl FnOnce(&mut Session<'_>) -> Option<Piece>,
    ) -> Result<Value<'static>, Error> {
        self.work(|vm| {
            let piece = vm.compiler.resolve(&mut vm.runtime, resolve)?;
            if piece.declares_anything() {
                vm.glue.clear();
            }
            let main = piece.main;
            vm.settle(piece, |vm| {
                let main = vm.compiler.link(&mut vm.runtime, main)?;
                vm.run(main, &mut [])
            })
        })
    }

    /// Runs a piece's steps and then `rest`, and accepts the piece if all goes well.
    fn settle<T>(
        &mut self,
        piece: Piece,
        rest: impl FnOnce(&mut Vm) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let steps = piece.steps.iter().try_for_each(|&step| {
            let entry = self.compiler.link(&mut self.runtime, step.entry)?;
            self.run(entry, &mut [])?;
            self.compiler.note(|session| session.finish(step));
            Ok(())
        });
        let outcome = steps.and_then(|()| rest(self));
        self.compiler
            .note(|session| if outcome.is_ok() { session.accept(piece) } else { session.reject(piece) });
        outcome
    }

    #[inline]
    fn run(&mut self, function: FuncId, arguments: &mut [Value<'_>]) -> Result<Value<'static>, Error> {
        // SAFETY: no task runs before `call` or after it, and the arguments stay borrowed in between.
        let (ending, outcome) = unsafe {
            self.host().offer(arguments);
            (self.runtime.call(function), self.host().outcome())
        };
        match ending {
            Ok(()) => outcome,
            Err(stop) => Err(self.recover(*stop)),
        }
    }

    #[cold]
    fn recover(&mut self, stop: chplvm_runtime::Stop) -> Error {
        self.runtime.sweep();
        Error::from_stop(stop, self.host().take_failure())
    }

    fn perform(&mut self, request: Request<'_, '_>) -> Result<Value<'static>, Error> {
        request.write_key(&mut self.key);
        self.work(|vm| {
            let function = match vm.glue.get(&vm.key[..]) {
                Some(glue) if glue.epoch == vm.compiler.epoch => glue.function,
                known => vm.prepare(&request, known.map(|glue| glue.entry))?,
            };
            vm.run(function, request.arguments)
        })
    }

    /// Gives the code for the current key, whose entry may be known already.
    #[cold]
    fn prepare(&mut self, request: &Request<'_, '_>, entry: Option<FnId>) -> Result<FuncId, Error> {
        let entry = entry.map_or_else(|| self.compile_glue(request), Ok)?;
        let function = self.compiler.link(&mut self.runtime, entry)?;
        self.glue.insert(self.key[..].into(), Glue { entry, function, epoch: self.compiler.epoch });
        Ok(function)
    }

    fn compile_glue(&mut self, request: &Request<'_, '_>) -> Result<FnId, Error> {
        request.check_names()?;
        if !self.compiler.ask(|session| session.is_declared(request.name))? {
            return Err(request.undeclared());
        }
        let refusal = match self.compile_variant(request, &[]) {
            Err(error) if error.kind() == ErrorKind::Mismatch && matches!(request.action, Action::Call) => {
                error
            }
            outcome => return outcome,
        };
        // The host's numbers are as flexible as Chapel's literals.
        for formals in self.compiler.ask(|session| session.overloads(request.name))? {
            match request.conversions(&formals).map(|conversions| self.compile_variant(request, &conversions))
            {
                Some(Err(error)) if error.kind() == ErrorKind::Mismatch => {}
                Some(outcome) => return outcome,
                None => {}
            }
        }
        Err(refusal)
    }

    fn compile_variant(
        &mut self,
        request: &Request<'_, '_>,
        conversions: &[Option<String>],
    ) -> Result<FnId, Error> {
        let mut attempt = |lends_all| {
            let source =
                Source { name: glue::FILE.to_owned(), text: request.source(conversions, lends_all)?.into() };
            let piece = self.compiler.resolve(&mut self.runtime, |session| session.routine(source))?;
            let entry = piece.main;
            self.settle(piece, |_| Ok(entry))
        };
        attempt(false).map_err(|error: Error| {
            let is_refusal = matches!(error.kind(), ErrorKind::Compile | ErrorKind::Mismatch);
            if is_refusal && request.has_read_only_array() && attempt(true).is_ok() {
                return Error::mismatch(format!("'{}' may change an array that is read-only", request.name));
            }
            error
        })
    }
}

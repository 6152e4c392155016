//! The frontend of a live program, kept between one piece of source and the next.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use bumpalo::Bump;
use chplvm_bytecode::FuncId;
use chplvm_foreign::LiveLinker;
use chplvm_lower::{Lowered, lower_more};
use chplvm_runtime::{LinkError, LiveVm, Registry};
use chplvm_sema::hir::FnId;
use chplvm_sema::{Piece, Session, Source};
use chplvm_syntax::SourceMap;
use self_cell::{MutBorrow, self_cell};

use super::{Error, ErrorKind, exchange, glue};
use crate::compile::on_frontend_stack;
use crate::foreign::{self, Fault};
use crate::loader::{LIBRARY, Loader};
use crate::{CompileError, CompileOptions, Diagnostic};

const HOST_MODULE: &str = "_Host";

/// What the host can change while the frontend has the loader.
#[derive(Default)]
pub struct Supplies {
    /// The names of the host's procedures, by their number.
    pub procedures: Vec<String>,
    /// The folders of the files that have been loaded, where modules are looked for first.
    pub folders: Vec<std::path::PathBuf>,
}

struct HostLoader {
    files: Loader,
    supplies: Rc<RefCell<Supplies>>,
}

impl chplvm_sema::Loader for HostLoader {
    fn library_module(&mut self, name: &str) -> Option<Source> {
        if name != HOST_MODULE {
            return self.files.library_module(name);
        }
        Some(Source {
            name: format!("{LIBRARY}prelude/{name}.chpl"),
            text: include_str!("_Host.chpl").into(),
        })
    }

    fn prelude_modules_declaring(&mut self, name: &str) -> Vec<String> {
        if name.starts_with("__host") {
            vec![HOST_MODULE.to_owned()]
        } else {
            self.files.prelude_modules_declaring(name)
        }
    }

    fn user_module(&mut self, name: &str) -> Result<Option<Source>, String> {
        self.supplies.borrow_mut().folders.drain(..).for_each(|folder| self.files.prefer_folder(folder));
        self.files.user_module(name)
    }

    fn file_beside(&mut self, beside: &str, path: &str) -> Result<Source, String> {
        self.files.file_beside(beside, path)
    }

    fn prelude_names(&mut self, prefix: &str) -> Vec<String> {
        self.files.prelude_names(prefix)
    }

    fn host_procedure(&mut self, name: &str) -> Option<usize> {
        self.supplies.borrow().procedures.iter().position(|known| known == name)
    }
}

struct Owner {
    arena: Bump,
    options: chplvm_sema::Options,
    loader: MutBorrow<HostLoader>,
}

self_cell! {
    struct Frontend {
        owner: Owner,
        #[not_covariant]
        dependent: Session,
    }
}

pub struct Compiler {
    frontend: Frontend,
    supplies: Rc<RefCell<Supplies>>,
    lowered: Lowered,
    natives: Registry,
    c: LiveLinker,
    /// The source files of the latest piece.
    latest_files: Range<u32>,
    /// The session's generation when the code was last discarded.
    generation: u32,
    /// Changes whenever a function's number may have.
    pub epoch: u64,
    quotes_library: bool,
    /// A panic has left the frontend in no known state.
    is_broken: bool,
    pub warnings: Vec<Diagnostic>,
}

// SAFETY: the counted and borrowed pointers within it lead only to its own parts, which move with it.
unsafe impl Send for Compiler {}

impl Compiler {
    pub fn new(options: &CompileOptions) -> Result<Compiler, Error> {
        let files = Loader::new(options.search_path(&[] as &[&str])).map_err(CompileError::Input)?;
        let supplies = Rc::<RefCell<Supplies>>::default();
        let loader = MutBorrow::new(HostLoader { files, supplies: supplies.clone() });
        let owner = Owner { arena: Bump::new(), options: options.for_frontend(), loader };
        let mut natives = crate::run::natives();
        natives.add(exchange::NATIVES);
        Ok(Compiler {
            frontend: Frontend::new(owner, |owner| {
                Session::new(&owner.arena, &owner.options, owner.loader.borrow_mut())
            }),
            supplies,
            lowered: Lowered::default(),
            natives,
            c: LiveLinker::new(foreign::options(options, Vec::new())),
            latest_files: 0..0,
            generation: 0,
            epoch: 0,
            quotes_library: options.quotes_library,
            is_broken: false,
            warnings: Vec::new(),
        })
    }

    pub fn supply<T>(&mut self, change: impl FnOnce(&mut Supplies) -> T) -> T {
        change(&mut self.supplies.borrow_mut())
    }

    /// For bookkeeping, which needs little stack.
    pub fn note(&mut self, work: impl FnOnce(&mut Session<'_>)) {
        self.frontend.with_dependent_mut(|_, session| work(session));
    }

    pub fn ask<T>(&mut self, work: impl FnOnce(&mut Session<'_>) -> T) -> Result<T, Error> {
        self.guarded(|this| this.frontend.with_dependent_mut(|_, session| work(session)))
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Compiler) -> T) -> Result<T, Error> {
        if std::mem::replace(&mut self.is_broken, true) {
            return Err(Error::new(
                ErrorKind::Internal,
                "an earlier fault has put the compiler out of order",
            ));
        }
        let result = on_frontend_stack(|| work(self))?;
        self.is_broken = false;
        Ok(result)
    }

    /// Resolves a piece, and discards the code that it puts out of date.
    pub fn resolve(
        &mut self,
        runtime: &mut LiveVm,
        work: impl FnOnce(&mut Session<'_>) -> Option<Piece>,
    ) -> Result<Piece, Error> {
        let quotes_library = self.quotes_library;
        let mut files = 0..0;
        let (piece, diagnostics, generation) = self.ask(|session| {
            files.start = session.sources().files().len() as u32;
            let piece = work(session);
            files.end = session.sources().files().len() as u32;
            let diagnostics = session.take_diagnostics().into_iter();
            let diagnostics = diagnostics.map(|raw| render(raw, session.sources(), quotes_library));
            (piece, diagnostics.collect::<Vec<_>>(), session.generation())
        })?;
        if std::mem::replace(&mut self.generation, generation) != generation {
            self.discard_code(runtime);
        }
        let Some(piece) = piece else {
            self.c.reject(files);
            return Err(refusal(diagnostics));
        };
        self.latest_files = files;
        self.warnings.extend(diagnostics.into_iter().filter(|warning| warning.place().file != glue::FILE));
        Ok(piece)
    }

    fn discard_code(&mut self, runtime: &mut LiveVm) {
        runtime.discard_code();
        self.lowered.forget_code();
        self.epoch += 1;
    }

    /// Lowers and links whatever an entry needs that the runtime lacks.
    pub fn link(&mut self, runtime: &mut LiveVm, entry: FnId) -> Result<FuncId, Error> {
        let outcome = self.guarded(|Compiler { frontend, lowered, natives, c, quotes_library, .. }| {
            frontend.with_dependent_mut(|_, session| {
                let (tree, sources) = session.program(entry);
                let refuse = |fault| match fault {
                    Fault::InSource(raw) => refusal(vec![render(*raw, sources, *quotes_library)]),
                    Fault::InInput(message) => CompileError::Input(message).into(),
                };
                c.prepare(&mut tree.c, sources).map_err(|error| refuse(error.into()))?;
                let (mut outcome, mut wanted) = (Ok(FuncId::default()), Vec::new());
                let mut linked = runtime.extend(natives, |program| {
                    let (is_fresh, known) = (program.functions.is_empty(), program.natives.len());
                    let mut lower = |function| {
                        tree.entry = function;
                        lower_more(tree, sources, program, lowered)
                    };
                    outcome =
                        if is_fresh { c.renumber(&mut lower) } else { Ok(()) }.and_then(|()| lower(entry));
                    wanted = program.natives[known..].to_vec();
                });
                let function = outcome.map_err(|raw| {
                    refuse(c.layout_fault(&tree.c, raw.span).map_or(raw.into(), Fault::from))
                })?;
                foreign::extend(c, &tree.c, &wanted, sources, natives).map_err(refuse)?;
                if let Err(LinkError::Missing(_)) = linked {
                    linked = runtime.extend(natives, |_| {});
                }
                linked.map(|()| function).map_err(|error| crate::run::link_error(error).into())
            })
        });
        outcome.flatten().inspect_err(|_| {
            self.c.reject(self.latest_files.clone());
            self.discard_code(runtime)
        })
    }
}

/// The notes leave out the host's own code, which the user has never seen.
fn render(mut raw: chplvm_syntax::Diagnostic, sources: &SourceMap, quotes_library: bool) -> Diagnostic {
    raw.notes.retain(|note| note.span.is_none_or(|span| sources.file(span.file).name != glue::FILE));
    Diagnostic::render(raw, sources, quotes_library)
}

/// An error that lies in the host's own code is about the arguments that it has passed.
fn refusal(diagnostics: Vec<Diagnostic>) -> Error {
    let (own, others): (Vec<_>, Vec<_>) =
        diagnostics.into_iter().partition(|it| it.place().file == glue::FILE);
    let is_error = |diagnostic: &&Diagnostic| diagnostic.severity() == crate::Severity::Error;
    let Some(error) = own.iter().find(is_error).filter(|_| !others.iter().any(|other| is_error(&other)))
    else {
        return CompileError::Refused(others).into();
    };
    let mut message = error.message().to_owned();
    for note in error.notes() {
        match &note.place {
            Some(place) => message += &format!("\n{}:{}: note: {}", place.file, place.line, note.message),
            None => message += &format!("\nnote: {}", note.message),
        }
    }
    Error::mismatch(message.replace(glue::ARGUMENT, "argument "))
}

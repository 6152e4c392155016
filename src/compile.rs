//! From source to bytecode.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use chplvm_foreign::{Linkage, Toolchain};
use chplvm_jit::Pass;
use chplvm_sema::{Analysis, Source, hir};
use chplvm_syntax::SourceMap;

use crate::foreign::{self, Fault};
use crate::loader::{Loader, folder_of, read_source};
use crate::{Diagnostic, Stats, catch_panic};

/// The frontend recurses as deeply as programs nest and call. Only the pages that it touches take memory.
const FRONTEND_STACK: usize = 1 << 30;

/// Which faults a program detects as it runs. All are on by default.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Checks {
    pub bounds: bool,
    pub nil: bool,
    pub casts: bool,
    pub division_by_zero: bool,
    pub formal_domains: bool,
    /// A warning when a `const` record formal changes during its call. It needs [`CompileOptions::warns_unstable`].
    pub const_arguments: bool,
    /// Remote data in a `local` block.
    pub local: bool,
}

impl Checks {
    pub fn all(on: bool) -> Checks {
        Checks {
            bounds: on,
            nil: on,
            casts: on,
            division_by_zero: on,
            formal_domains: on,
            const_arguments: on,
            local: on,
        }
    }
}

impl Default for Checks {
    fn default() -> Checks {
        Checks::all(true)
    }
}

/// Which passes the JIT runs. All are on by default, and none changes what a program does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Optimizations {
    pub inline: bool,
    pub vectorize: bool,
    pub loop_invariant_code_motion: bool,
    pub scalar_replacement: bool,
}

impl Optimizations {
    pub(crate) fn skipped_passes(self) -> Vec<Pass> {
        let passes = [
            (Pass::Inlining, self.inline),
            (Pass::Vectorisation, self.vectorize),
            (Pass::Hoisting, self.loop_invariant_code_motion),
            (Pass::ScalarReplacement, self.scalar_replacement),
        ];
        passes.into_iter().filter_map(|(pass, is_on)| (!is_on).then_some(pass)).collect()
    }
}

impl Default for Optimizations {
    fn default() -> Optimizations {
        Optimizations {
            inline: true,
            vectorize: true,
            loop_invariant_code_motion: true,
            scalar_replacement: true,
        }
    }
}

#[derive(Clone, Default, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    pub checks: Checks,
    /// Where to look for modules, after the input files' folders and before `CHPL_MODULE_PATH`.
    pub module_path: Vec<PathBuf>,
    /// Needed when several modules could be the main one.
    pub main_module: Option<String>,
    /// New initialisers for configs of any kind: a name, perhaps with its module, and a Chapel expression.
    pub settings: Vec<(String, String)>,
    /// Lets code in any module leave an error unhandled. One that occurs then halts the program.
    pub permits_unhandled_errors: bool,
    /// Selects the preview edition of the language in place of edition 2.0.
    pub uses_preview_edition: bool,
    /// Lets compiled loops add and multiply reals in another order, which may change their rounding.
    pub reorders_reals: bool,
    pub optimizations: Optimizations,
    /// Confines the program to one locale.
    pub is_local: bool,
    /// Warns about features that Chapel may yet change, and about uses of anything marked `@unstable`.
    pub warns_unstable: bool,
    /// Tools, beside Chapel's own, whose attributes get no warning.
    pub attribute_tools: Vec<String>,
    pub allows_any_attribute_tool: bool,
    /// Words for the C compiler, such as `-Iinclude`, for a program that uses C code.
    pub c_compiler_flags: Vec<String>,
    /// Words for the linker, such as `-Llib` and `-lz`.
    pub c_linker_flags: Vec<String>,
    /// Lets the notes of a diagnostic quote the standard library's source.
    pub quotes_library: bool,
}

impl CompileOptions {
    /// The folders in which a program of these files looks for its own modules, in order.
    pub fn search_path(&self, files: &[impl AsRef<Path>]) -> Vec<PathBuf> {
        let variable = std::env::var_os("CHPL_MODULE_PATH").unwrap_or_default();
        let from_environment = std::env::split_paths(&variable).filter(|path| !path.as_os_str().is_empty());
        let beside = files.iter().map(|file| folder_of(file.as_ref()));
        let mut folders = Vec::new();
        for folder in beside.chain(self.module_path.iter().cloned()).chain(from_environment) {
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        folders
    }

    pub(crate) fn for_frontend(&self) -> chplvm_sema::Options {
        let Checks { bounds, nil, casts, division_by_zero: division, formal_domains, const_arguments, local } =
            self.checks;
        chplvm_sema::Options {
            checks: chplvm_sema::Checks {
                bounds,
                nil,
                casts,
                division,
                formal_domains,
                const_arguments,
                local,
            },
            main_module: self.main_module.clone(),
            settings: self.settings.clone(),
            permit_unhandled_module_errors: self.permits_unhandled_errors,
            preview_edition: self.uses_preview_edition,
            warn_unstable: self.warns_unstable,
            attribute_tools: (!self.allows_any_attribute_tool).then(|| self.attribute_tools.clone()),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum CompileError {
    /// An input is missing, unreadable or not Chapel.
    Input(String),
    /// The program is wrong. At least one diagnostic is an error, and others may be warnings.
    Refused(Vec<Diagnostic>),
    /// A fault in chplvm itself.
    Internal(String),
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            CompileError::Input(message) => write!(f, "error: {message}"),
            CompileError::Refused(diagnostics) => {
                f.write_str(&diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
            }
            CompileError::Internal(message) => write!(f, "internal error: {message}"),
        }
    }
}

impl std::error::Error for CompileError {}

/// A compiled program, which can be run any number of times.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) name: String,
    pub(crate) bytecode: Arc<chplvm_bytecode::Program>,
    pub(crate) configs: Vec<hir::Config>,
    pub(crate) takes_arguments: bool,
    pub(crate) linkage: Arc<Linkage>,
    pub(crate) stats: Stats,
    pub(crate) reorders_reals: bool,
    pub(crate) optimizations: Optimizations,
    pub(crate) is_local: bool,
    pub(crate) source_files: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Program {
    /// Compiles source files, and the modules that they use. Headers, C files and libraries may be among them.
    pub fn from_files(paths: &[impl AsRef<Path>], options: &CompileOptions) -> Result<Program, CompileError> {
        let (mut inputs, mut c_files) = (Vec::<Source>::new(), Vec::new());
        for path in paths.iter().map(AsRef::as_ref) {
            if path
                .extension()
                .is_some_and(|extension| ["h", "c", "o", "a", "so"].iter().any(|own| extension == *own))
            {
                c_files.push(path.to_owned());
                continue;
            }
            let source = read_source(path).map_err(CompileError::Input)?;
            if inputs.iter().all(|earlier| earlier.name != source.name) {
                inputs.push(source);
            }
        }
        compile(inputs, c_files, options.search_path(paths), options)
    }

    /// Compiles text as if it were a file called `name`.
    pub fn from_source(name: &str, text: &str, options: &CompileOptions) -> Result<Program, CompileError> {
        let source = Source { name: name.to_owned(), text: text.to_owned().into() };
        compile(vec![source], Vec::new(), options.search_path(&[] as &[&Path]), options)
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every file that was read. The names of the standard library's start with `<library>/`.
    pub fn source_files(&self) -> &[String] {
        &self.source_files
    }

    /// Whether `name`, perhaps with its module, is a `config param` or `config type`. Only
    /// [`CompileOptions::settings`] can set those.
    pub fn has_compile_time_config(&self, name: &str) -> bool {
        self.configs.iter().any(|config| config.is_compile_time && crate::arguments::is_named(config, name))
    }

    /// The bytecode as text for people. Its form may change.
    pub fn disassembly(&self) -> String {
        self.bytecode.to_string()
    }

    /// What compiling took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

fn compile(
    inputs: Vec<Source>,
    c_files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    options: &CompileOptions,
) -> Result<Program, CompileError> {
    let Some(first) = inputs.first() else {
        return Err(CompileError::Input("no Chapel source file was given".to_owned()));
    };
    let name = first.name.clone();
    let frontend = || {
        let start = Instant::now();
        let mut loader = Loader::new(folders).map_err(CompileError::Input)?;
        let analysis = chplvm_sema::analyse(inputs, &options.for_frontend(), &mut loader);
        let mut stats = Stats::default();
        let files = analysis.sources.files();
        let kibibytes = files.iter().map(|file| file.text.len()).sum::<usize>().div_ceil(1024);
        stats.record_since("analyse", start, format!("{} files, {kibibytes} KiB", files.len()));
        lower(name, analysis, stats, options, &foreign::options(options, c_files))
    };
    on_frontend_stack(frontend)?
}

pub(crate) fn on_frontend_stack<T>(work: impl FnOnce() -> T) -> Result<T, CompileError> {
    catch_panic(|| stacker::grow(FRONTEND_STACK, work)).map_err(CompileError::Internal)
}

fn lower(
    name: String,
    analysis: Analysis,
    mut stats: Stats,
    options: &CompileOptions,
    c_options: &chplvm_foreign::Options,
) -> Result<Program, CompileError> {
    let Analysis { sources, diagnostics, program } = analysis;
    let render = |raw| Diagnostic::render(raw, &sources, options.quotes_library);
    let mut diagnostics: Vec<_> = diagnostics.into_iter().map(render).collect();
    let Some(mut program) = program else {
        return Err(CompileError::Refused(diagnostics));
    };
    let (bytecode, linkage) = match generate(&mut program, &sources, c_options, &mut stats) {
        Ok(generated) => generated,
        Err(Fault::InInput(message)) => return Err(CompileError::Input(message)),
        Err(Fault::InSource(error)) => {
            diagnostics.push(render(*error));
            return Err(CompileError::Refused(diagnostics));
        }
    };
    Ok(Program {
        name,
        bytecode: Arc::new(bytecode),
        configs: program.configs,
        takes_arguments: program.takes_arguments,
        linkage: Arc::new(linkage),
        stats,
        reorders_reals: options.reorders_reals,
        optimizations: options.optimizations,
        is_local: options.is_local,
        source_files: sources.files().iter().map(|file| file.name.clone()).collect(),
        warnings: diagnostics,
    })
}

fn generate(
    program: &mut hir::Program,
    sources: &SourceMap,
    c_options: &chplvm_foreign::Options,
    stats: &mut Stats,
) -> Result<(chplvm_bytecode::Program, Linkage), Fault> {
    let start = Instant::now();
    let toolchain = Toolchain::new(&program.c, c_options, sources)?;
    toolchain.lay_out(&mut program.c)?;
    let laying_out = start.elapsed();

    let start = Instant::now();
    let bytecode = chplvm_lower::lower(program, sources)?;
    let instructions: usize = bytecode.functions.iter().map(|function| function.code.len()).sum();
    let outcome = format!("{} functions, {instructions} instructions", bytecode.functions.len());
    stats.record_since("lower", start, outcome);

    let start = Instant::now();
    let linkage = toolchain.link(&program.c, &bytecode.natives)?;
    if !linkage.is_empty() || !program.c.records.is_empty() {
        stats.record("c", laying_out + start.elapsed(), String::new());
    }
    Ok((bytecode, linkage))
}

//! What resolution needs from its caller, and what it gives back. The frontend does no IO.

use std::borrow::Cow;

use chplvm_syntax::{Diagnostic, SourceMap};

use crate::hir;

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: Cow<'static, str>,
}

pub trait Loader {
    /// A module of the standard library or of its prelude.
    fn library_module(&mut self, name: &str) -> Option<Source>;
    /// The prelude modules that declare this name at their top level, as a method or otherwise.
    fn prelude_modules_declaring(&mut self, name: &str) -> Vec<String>;
    /// `NAME.chpl` on the user's module path. The error says why an existing file is unreadable.
    fn user_module(&mut self, name: &str) -> Result<Option<Source>, String>;
    /// A file named relative to the folder of the file `beside`.
    fn file_beside(&mut self, beside: &str, path: &str) -> Result<Source, String>;

    /// The names that start with `prefix` and that some prelude module declares. Only completion asks.
    fn prelude_names(&mut self, _prefix: &str) -> Vec<String> {
        Vec::new()
    }

    /// The number of the host's procedure of that name, which an `extern proc` then calls.
    fn host_procedure(&mut self, _name: &str) -> Option<usize> {
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Checks {
    pub bounds: bool,
    pub nil: bool,
    pub casts: bool,
    pub division: bool,
    pub formal_domains: bool,
    /// Only with `warn_unstable`.
    pub const_arguments: bool,
    pub local: bool,
}

impl Checks {
    pub fn all(on: bool) -> Checks {
        Checks {
            bounds: on,
            nil: on,
            casts: on,
            division: on,
            formal_domains: on,
            const_arguments: on,
            local: on,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    pub checks: Checks,
    pub main_module: Option<String>,
    /// `-sNAME=EXPRESSION`: new initialisers for configs. The name may have a module before it.
    pub settings: Vec<(String, String)>,
    /// Treats every module as a prototype, in which an error that nothing handles halts.
    pub permit_unhandled_module_errors: bool,
    /// `--edition=preview`
    pub preview_edition: bool,
    pub warn_unstable: bool,
    /// Tools, beside Chapel's own, whose attributes get no warning. `None` allows every tool.
    pub attribute_tools: Option<Vec<String>>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            checks: Checks::all(true),
            main_module: None,
            settings: Vec::new(),
            permit_unhandled_module_errors: false,
            preview_edition: false,
            warn_unstable: false,
            attribute_tools: Some(Vec::new()),
        }
    }
}

#[derive(Debug)]
pub struct Analysis {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// Absent if any diagnostic is an error.
    pub program: Option<hir::Program>,
}

//! A program's C code, in the terms of this crate's options and errors.

use std::path::PathBuf;

use chplvm_bytecode::NativeImport;
use chplvm_foreign::{Linkage, LiveLinker};
use chplvm_runtime::Registry;
use chplvm_sema::c::Interface;
use chplvm_stdlib::Streams;
use chplvm_syntax::{Diagnostic, SourceMap};

use crate::{CompileOptions, RunError};

pub(crate) fn options(options: &CompileOptions, files: Vec<PathBuf>) -> chplvm_foreign::Options {
    let (compiler_flags, linker_flags) = (options.c_compiler_flags.clone(), options.c_linker_flags.clone());
    chplvm_foreign::Options { files, compiler_flags, linker_flags }
}

/// Why code that has been resolved cannot become bytecode that is ready to link.
pub(crate) enum Fault {
    InSource(Box<Diagnostic>),
    InInput(String),
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault::InSource(diagnostic.into())
    }
}

impl From<chplvm_foreign::Error> for Fault {
    fn from(chplvm_foreign::Error { span, message, details, hint }: chplvm_foreign::Error) -> Fault {
        let Some(span) = span else {
            let lines = [Some(message), details, hint.map(|hint| format!("help: {hint}"))];
            return Fault::InInput(lines.into_iter().flatten().collect::<Vec<_>>().join("\n"));
        };
        let diagnostic = Diagnostic { hint: hint.map(str::to_owned), ..Diagnostic::error(span, message) };
        details.into_iter().fold(diagnostic, |diagnostic, details| diagnostic.with_note(None, details)).into()
    }
}

/// Makes C's functions and variables available as natives.
pub(crate) fn load(linkage: &Linkage, natives: &mut Registry) -> Result<(), RunError> {
    if linkage.may_print() {
        Streams::share_output_with_c();
    }
    natives.add(linkage.load().map_err(RunError::Link)?);
    Ok(())
}

/// Does the same for what a live program has come to want.
pub(crate) fn extend(
    linker: &mut LiveLinker,
    interface: &Interface,
    wanted: &[NativeImport],
    sources: &SourceMap,
    natives: &mut Registry,
) -> Result<(), Fault> {
    let new = linker.link(interface, wanted, sources)?;
    if linker.may_print() {
        Streams::share_output_with_c();
    }
    if !new.is_empty() {
        natives.add(new);
    }
    Ok(())
}

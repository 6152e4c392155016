//! Checks the syntax of Chapel files: `parse [--library] FILE...`

use std::process::ExitCode;

use bumpalo::Bump;
use chplvm_syntax::{Severity, SourceMap, decode_source, parse_file};

fn main() -> ExitCode {
    let (flags, paths): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word == "--library");
    let is_library = !flags.is_empty();
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        let text = match std::fs::read(&path) {
            Ok(bytes) => decode_source(bytes),
            Err(error) => {
                eprintln!("{path}: {error}");
                status = ExitCode::FAILURE;
                continue;
            }
        };
        let mut sources = SourceMap::default();
        let file = sources.add(path.clone(), text.into(), is_library);
        for diagnostic in parse_file(&Bump::new(), file, &sources.file(file).text, is_library).diagnostics {
            let severity = match diagnostic.severity {
                Severity::SyntaxError => "syntax error",
                Severity::Error => "error",
                Severity::Warning => "warning",
            };
            let hint = diagnostic.hint.as_ref().map(|hint| format!(" ({hint})")).unwrap_or_default();
            println!("{path}:{}: {severity}: {}{hint}", sources.line(diagnostic.span), diagnostic.message);
            if diagnostic.is_error() {
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}

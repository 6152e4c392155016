//! Prints errors, warnings and stack traces, for people or for editors.

use std::env;
use std::fmt::Write;
use std::io::{self, IsTerminal};

use chplvm::{CompileError, Diagnostic, Place, RunError, Severity, StackTrace};
use clap::ArgMatches;
use serde_json::{Value, json};

use super::{flags, report};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Format {
    Human,
    Short,
    Json,
}

#[derive(Debug)]
pub struct Messages {
    format: Format,
    /// `None` leaves it to whether standard error is a terminal, which is asked only when there is a message.
    has_colour: Option<bool>,
    shows_trace: Option<bool>,
    shows_warnings: bool,
    shows_library: bool,
}

impl Default for Messages {
    fn default() -> Messages {
        Messages {
            format: Format::Human,
            has_colour: None,
            shows_trace: None,
            shows_warnings: true,
            shows_library: false,
        }
    }
}

/// Whether a stream should get colour when no flag says.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

impl Messages {
    pub fn from_flags(matches: &ArgMatches) -> Messages {
        let word = |name| matches.get_one::<String>(name).map(String::as_str);
        Messages {
            format: match word("message-format") {
                Some("json") => Format::Json,
                Some("short") => Format::Short,
                _ => Format::Human,
            },
            has_colour: word("color").filter(|when| *when != "auto").map(|when| when == "always"),
            shows_trace: flags::STACK_TRACE.value(matches),
            shows_warnings: !flags::WARNINGS.is_off(matches),
            shows_library: flags::DEVEL.is_on(matches),
        }
    }

    /// A remark on the command line.
    pub fn notice(&self, message: &str) {
        match self.format {
            _ if !self.shows_warnings => {}
            Format::Json => report(placeless("warning", message)),
            _ => report(format_args!("warning: {message}")),
        }
    }

    pub fn compile_error(&self, error: &CompileError) {
        match (error, self.format) {
            (CompileError::Refused(diagnostics), _) => self.diagnostics(diagnostics),
            (CompileError::Input(message), Format::Json) => report(placeless("error", message)),
            _ => report(error),
        }
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            match self.format {
                _ if diagnostic.severity() == Severity::Warning && !self.shows_warnings => {}
                Format::Json => report(diagnostic_as_json(diagnostic)),
                Format::Short => report(diagnostic.to_string().lines().next().unwrap_or_default()),
                Format::Human if self.has_colour.unwrap_or_else(|| wants_colour(&io::stderr())) => {
                    report(diagnostic.coloured());
                }
                Format::Human => report(diagnostic),
            }
        }
    }

    pub fn run_error(&self, error: &RunError) {
        report(error);
        if let RunError::Halted { trace, .. } = error {
            self.trace(trace);
        }
    }

    pub fn trace(&self, trace: &StackTrace) {
        let is_asked_for = || match env::var_os("CHPL_RT_UNWIND") {
            Some(value) => !["", "0", "false", "no"].iter().any(|off| value == *off),
            None => io::stderr().is_terminal(),
        };
        if self.shows_trace.unwrap_or_else(is_asked_for)
            && let Some(text) = self.trace_as_text(trace)
        {
            report(text);
        }
    }

    fn trace_as_text(&self, trace: &StackTrace) -> Option<String> {
        let calls: Vec<_> =
            trace.calls.iter().filter(|call| self.shows_library || call.is_in_user_code()).collect();
        let mut text = "Stack trace, innermost call first:".to_owned();
        for run in calls.chunk_by(|one, next| one == next) {
            let _ = write!(text, "\n  {} at {}:{}", run[0].routine, run[0].file, run[0].line);
            if run.len() > 1 {
                let _ = write!(text, " ({} times)", run.len());
            }
        }
        if trace.is_cut_short {
            text += "\n  ...";
        }
        (!calls.is_empty()).then_some(text)
    }
}

fn placeless(severity: &str, message: &str) -> Value {
    let rendered = format!("{severity}: {message}");
    json!({"severity": severity, "message": message, "place": null, "notes": [], "hint": null, "rendered": rendered})
}

fn place_as_json(place: &Place) -> Value {
    json!({
        "file": place.file,
        "line": place.line,
        "column": place.column,
        "end_line": place.end_line,
        "end_column": place.end_column,
    })
}

fn diagnostic_as_json(diagnostic: &Diagnostic) -> Value {
    let notes = diagnostic.notes().iter();
    let notes: Vec<_> = notes
        .map(|note| json!({"message": note.message, "place": note.place.as_ref().map(place_as_json)}))
        .collect();
    json!({
        "severity": if diagnostic.severity() == Severity::Warning { "warning" } else { "error" },
        "message": diagnostic.message(),
        "place": place_as_json(diagnostic.place()),
        "notes": notes,
        "hint": diagnostic.hint(),
        "rendered": diagnostic.to_string(),
    })
}

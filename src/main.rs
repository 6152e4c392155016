//! The `chplvm` command.

mod cli;

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::{env, panic, process};

use chplvm::{CompileError, Diagnostic, Program, RunError, Severity};
use cli::{Action, Invocation};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FAILURE: i32 = 1;
const WRONG_COMMAND_LINE: i32 = 2;
const INTERNAL_ERROR: i32 = 101;

fn main() {
    panic::set_hook(Box::new(report_panic));
    let mut invocation = Invocation::parse(env::args_os()).unwrap_or_else(|error| error.exit());
    let program = compile(&mut invocation).unwrap_or_else(|error| {
        match error {
            CompileError::Refused(diagnostics) => report_all(&diagnostics, &invocation),
            other => report(other),
        }
        process::exit(FAILURE)
    });
    report_all(program.warnings(), &invocation);
    // Exiting here spares the time that freeing the program would take.
    process::exit(act(&program, &invocation))
}

fn compile(invocation: &mut Invocation) -> Result<Program, CompileError> {
    let program = Program::from_files(&invocation.files, &invocation.compile)?;
    // Only now is it known whether a `-s` after the files is for the compiler or for the program.
    if invocation.claim_settings(|name| program.has_compile_time_config(name)) {
        return Program::from_files(&invocation.files, &invocation.compile);
    }
    Ok(program)
}

fn act(program: &Program, invocation: &Invocation) -> i32 {
    let mut stats = program.stats().clone();
    let status = match invocation.action {
        Action::Check => 0,
        Action::Disassemble => match io::stdout().write_all(program.disassembly().as_bytes()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                report(format_args!("error: cannot write the bytecode: {error}"));
                FAILURE
            }
            _ => 0,
        },
        Action::Run => program.run_measured(&invocation.run, &mut stats).unwrap_or_else(|error| {
            report(&error);
            match error {
                RunError::Arguments(_) => WRONG_COMMAND_LINE,
                RunError::Internal(_) => INTERNAL_ERROR,
                _ => FAILURE,
            }
        }),
    };
    if invocation.shows_stats {
        report(stats.to_string().trim_end());
    }
    status
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn report(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

fn report_all(diagnostics: &[Diagnostic], invocation: &Invocation) {
    let is_shown =
        |diagnostic: &&Diagnostic| invocation.shows_warnings || diagnostic.severity() != Severity::Warning;
    diagnostics.iter().filter(is_shown).for_each(report);
}

/// Ends the process, since a panic on one worker would leave the others waiting for it.
fn report_panic(panic: &panic::PanicHookInfo) {
    let place =
        panic.location().map(|place| format!(" [{}:{}]", place.file(), place.line())).unwrap_or_default();
    report(format_args!("internal error: {}{place}", panic.payload_as_str().unwrap_or("unknown cause")));
    report("This is a fault in chplvm. Please report it, with the program that shows it.");
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        report(backtrace);
    }
    process::exit(INTERNAL_ERROR)
}

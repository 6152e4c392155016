//! The `chplvm` command.

mod cli;

use std::backtrace::{Backtrace, BacktraceStatus};
use std::{env, panic, process};

use cli::{INTERNAL_ERROR, report};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    panic::set_hook(Box::new(report_panic));
    let outcome = chplvm::across_processes(|| cli::main(env::args_os().collect()));
    process::exit(outcome.unwrap_or_else(|message| {
        report(format_args!("error: {message}"));
        1
    }))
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

//! Compiles a program, and then runs, builds or prints it.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use chplvm::{CompileError, Program, RunError, RunOptions, Stats};

use super::invocation::{Action, Invocation};
use super::messages::Messages;
use super::{
    FAILURE, INTERNAL_ERROR, Result, WRONG_COMMAND_LINE, code_size, flags, print, report, standalone,
};

pub fn main(mut invocation: Invocation) -> Result<i32> {
    let start = Instant::now();
    announce(&invocation);
    if invocation.action == Action::Repl {
        return super::repl::main(&invocation);
    }
    // The process is about to end, so freeing the program would only take time.
    let program = match compile(&mut invocation) {
        Ok(program) => ManuallyDrop::new(program),
        Err(error) => {
            invocation.messages.compile_error(&error);
            return Ok(if matches!(error, CompileError::Internal(_)) { INTERNAL_ERROR } else { FAILURE });
        }
    };
    let Invocation { action, matches, messages, .. } = &invocation;
    if let Some(path) = matches.get_one::<PathBuf>("compile-time-file") {
        std::fs::write(path, start.elapsed().as_secs_f64().to_string())
            .map_err(|error| format!("cannot write '{}': {error}", path.display()))?;
    }
    messages.diagnostics(program.warnings());
    if matches.get_flag("print-module-files") {
        report("Parsing module files:");
        program.source_files().iter().for_each(|file| report(format_args!("  {file}")));
    }
    if flags::COUNT_TOKENS.is_on(matches) || flags::CODE_SIZE.is_on(matches) {
        print(code_size::report(&invocation.files, flags::CODE_SIZE.is_on(matches))?)?;
    }
    let mut stats = program.stats().clone();
    let status = match action {
        Action::Check | Action::Repl => 0,
        Action::Disassemble => print(program.disassembly()).map(|()| 0)?,
        Action::Build | Action::Chpl => standalone::write(&program, &invocation).map(|()| 0)?,
        Action::Run => run(&program, &invocation.run, messages, &mut stats),
    };
    if matches.get_flag("stats") {
        report(stats.to_string().trim_end());
    }
    Ok(status)
}

/// Says what needs no compiling.
fn announce(Invocation { action, files, compile, matches, messages, .. }: &Invocation) {
    flags::notices(matches).iter().for_each(|notice| messages.notice(notice));
    if *action == Action::Run && matches.contains_id("output") {
        messages.notice("--output has no effect: only 'chplvm build' writes an executable");
    }
    if flags::SEARCH_DIRS.is_on(matches) {
        report("module search dirs:");
        for folder in compile.search_path(files) {
            let folder = if folder.as_os_str().is_empty() { PathBuf::from(".") } else { folder };
            report(format_args!("  {}", folder.display()));
        }
        report("  <library>\nend of module search dirs");
    }
}

fn compile(invocation: &mut Invocation) -> std::result::Result<Program, CompileError> {
    let program = Program::from_files(&invocation.files, &invocation.compile)?;
    // Only now is it known whether a `-s` after the files is for the compiler or for the program.
    if invocation.claim_settings(|name| program.has_compile_time_config(name)) {
        return Program::from_files(&invocation.files, &invocation.compile);
    }
    Ok(program)
}

pub fn run(program: &Program, options: &RunOptions, messages: &Messages, stats: &mut Stats) -> i32 {
    program.run_measured(options, stats).unwrap_or_else(|error| {
        messages.run_error(&error);
        match error {
            RunError::Arguments(_) => WRONG_COMMAND_LINE,
            RunError::Internal(_) => INTERNAL_ERROR,
            _ => FAILURE,
        }
    })
}

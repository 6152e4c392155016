//! The command line. It is a client of the library, and no part of its API.

mod bench;
mod child;
mod code_size;
mod execute;
mod files;
mod flags;
mod invocation;
mod mason;
mod messages;
mod progress;
mod repl;
mod standalone;
mod test;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use clap::{Command, CommandFactory, FromArgMatches, Parser};
use clap_complete::Shell;
use invocation::{Action, Invocation};

const FAILURE: i32 = 1;
const WRONG_COMMAND_LINE: i32 = 2;
pub const INTERNAL_ERROR: i32 = 101;

/// The commands that do not take `chpl`'s flags.
#[derive(Parser)]
#[command(name = "chplvm")]
enum Tool {
    /// Run tests, and compare their output with their .good files
    Test(test::Options),
    /// Measure programs, and compare them with a baseline
    Bench(bench::Options),
    /// Print a completion script for a shell
    Completions { shell: Shell },
    /// Print the manual page, in roff
    Man,
}

/// Does what the words say, and gives the exit status. The first word is this executable's name.
pub fn main(mut words: Vec<OsString>) -> i32 {
    let name = if words.is_empty() { OsString::new() } else { words.remove(0) };
    let first = words.first().and_then(|word| word.to_str()).unwrap_or_default();
    let outcome = if standalone::is_this_executable() {
        standalone::run(name, words)
    } else if Path::new(&name).file_name().is_some_and(|name| name == "chpl") {
        Invocation::parse(Action::Chpl, words).and_then(execute::main)
    } else if let Some(action) = Action::named(first) {
        Invocation::parse(action, words.split_off(1)).and_then(execute::main)
    } else if <Tool as clap::Subcommand>::has_subcommand(first) {
        run_tool(name, words)
    } else if words.is_empty() && io::stdin().is_terminal() && io::stdout().is_terminal() {
        Invocation::parse(Action::Repl, words).and_then(execute::main)
    } else if words.is_empty() || matches!(first, "-h" | "--help" | "help" | "-V" | "--version") {
        let words = std::iter::once(name).chain(words);
        whole_command().try_get_matches_from(words).map(|_| 0).map_err(Error::from)
    } else {
        Invocation::parse(Action::Run, words).and_then(execute::main)
    };
    outcome.unwrap_or_else(|error| match error {
        Error::Usage(error) => {
            let _ = error.print();
            error.exit_code()
        }
        Error::Failed(message) => {
            report(format_args!("error: {message}"));
            FAILURE
        }
    })
}

fn run_tool(name: OsString, words: Vec<OsString>) -> Result<i32> {
    let matches = Tool::command().try_get_matches_from(std::iter::once(name).chain(words))?;
    let mut text = Vec::new();
    match Tool::from_arg_matches(&matches)? {
        Tool::Test(options) => return test::main(&options),
        Tool::Bench(options) => return bench::main(&options),
        Tool::Completions { shell } => {
            clap_complete::generate(shell, &mut whole_command(), "chplvm", &mut text)
        }
        Tool::Man => write_manual(&mut text).map_err(|error| error.to_string())?,
    }
    print(text)?;
    Ok(0)
}

/// Every command in one definition, for help, completions and the manual. Running a program builds only
/// the part that it needs.
fn whole_command() -> Command {
    flags::add_to(Command::new("chplvm"))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Runs Chapel programs")
        .override_usage("chplvm [OPTIONS] <FILE>... [--] [PROGRAM ARGUMENTS]\n       chplvm <COMMAND> ...")
        .after_help("A program lists its own arguments with 'chplvm FILE --help'.")
        .arg_required_else_help(true)
        .args_conflicts_with_subcommands(true)
        .subcommands(Action::COMMANDS.map(Action::command))
        .subcommands(Tool::command().get_subcommands().map(|tool| tool.clone().display_order(usize::MAX)))
}

fn write_manual(text: &mut Vec<u8>) -> io::Result<()> {
    clap_mangen::Man::new(whole_command()).render(text)?;
    for tool in Tool::command().get_subcommands().filter(|tool| tool.get_opts().next().is_some()) {
        let mut section = Vec::new();
        clap_mangen::Man::new(tool.clone()).render_options_section(&mut section)?;
        let heading = format!(".SH \"OPTIONS OF {}\"", tool.get_name().to_uppercase());
        text.extend(String::from_utf8_lossy(&section).replace(".SH OPTIONS", &heading).bytes());
    }
    Ok(())
}

#[derive(Debug)]
enum Error {
    /// A wrong command line, or a request for help.
    Usage(clap::Error),
    Failed(String),
}

type Result<T> = std::result::Result<T, Error>;

impl From<clap::Error> for Error {
    fn from(error: clap::Error) -> Error {
        Error::Usage(error)
    }
}

impl From<String> for Error {
    fn from(message: String) -> Error {
        Error::Failed(message)
    }
}

/// Writes to standard output. A reader that has left is no error.
fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn report(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        super::whole_command().debug_assert();
    }
}

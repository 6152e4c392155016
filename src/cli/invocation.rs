//! The words of a command that compiles, on which chplvm's own flags mix with the program's arguments.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use chplvm::{CompileOptions, JitMode, RunOptions};
use clap::error::ErrorKind;
use clap::{ArgMatches, Command};

use super::mason::Package;
use super::messages::Messages;
use super::{Result, flags};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    Run,
    Check,
    Build,
    Disassemble,
    Repl,
    /// Building, under the name `chpl`.
    Chpl,
}

impl Action {
    pub const COMMANDS: [Action; 5] =
        [Action::Run, Action::Check, Action::Build, Action::Disassemble, Action::Repl];

    pub fn named(word: &str) -> Option<Action> {
        Action::COMMANDS.into_iter().find(|action| action.description().0 == word)
    }

    /// Its name, what it does, and how it is written.
    fn description(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Action::Run => (
                "run",
                "Run a program (the default)",
                "chplvm run [OPTIONS] <FILE>... [--] [PROGRAM ARGUMENTS]",
            ),
            Action::Check => {
                ("check", "Compile a program without running it", "chplvm check [OPTIONS] <FILE>...")
            }
            Action::Build => ("build", "Write a standalone executable", "chplvm build [OPTIONS] <FILE>..."),
            Action::Disassemble => {
                ("disasm", "Print a program's bytecode", "chplvm disasm [OPTIONS] <FILE>...")
            }
            Action::Repl => ("repl", "Start an interactive session", "chplvm repl [OPTIONS] [FILE]..."),
            Action::Chpl => ("chpl", "Compile a Chapel program to an executable", "chpl [OPTIONS] <FILE>..."),
        }
    }

    pub fn command(self) -> Command {
        let (name, about, usage) = self.description();
        let command = flags::add_to(Command::new(name)).about(about).override_usage(usage);
        match self {
            // Makefiles read the language's version from this line.
            Action::Chpl => {
                command.version(concat!("version 2.9.0\n  provided by chplvm ", env!("CARGO_PKG_VERSION")))
            }
            _ => command,
        }
    }
}

#[derive(Debug)]
pub struct Invocation {
    pub action: Action,
    pub files: Vec<PathBuf>,
    pub compile: CompileOptions,
    pub run: RunOptions,
    pub messages: Messages,
    /// For the flags that only one action reads.
    pub matches: ArgMatches,
    /// How many of the program's arguments came before `--`.
    loose_arguments: usize,
}

impl Invocation {
    /// Without files, the program is that of the Mason package around the current folder.
    pub fn parse(action: Action, words: Vec<OsString>) -> Result<Invocation> {
        let invocation = Invocation::parse_exactly(action, words.clone())?;
        if !invocation.files.is_empty() || action == Action::Repl {
            return Ok(invocation);
        }
        let Some(package) = Package::around(Path::new("."))?.filter(|_| action != Action::Chpl) else {
            let message = "no Chapel source file was given";
            return Err(action.command().error(ErrorKind::MissingRequiredArgument, message).into());
        };
        let mut invocation = Invocation::parse_exactly(action, [package.flags()?, words].concat())?;
        invocation.files.push(package.main_file());
        Ok(invocation)
    }

    fn parse_exactly(action: Action, mut words: Vec<OsString>) -> Result<Invocation> {
        let mut command = action.command().no_binary_name(true);
        let mut arguments = Vec::new();
        let mut loose_arguments = 0;
        if action == Action::Run {
            let delimiter = words.iter().position(|word| word == "--").unwrap_or(words.len());
            let delimited = words.split_off(delimiter);
            (words, arguments) = separate(words, &command);
            loose_arguments = arguments.len();
            arguments.extend(delimited.into_iter().skip(1));
        }
        let matches = command.try_get_matches_from_mut(words)?;

        let mut run = RunOptions::default();
        run.jit = jit_mode(&matches);
        run.arguments = texts(arguments).map_err(|message| command.error(ErrorKind::InvalidUtf8, message))?;
        Ok(Invocation {
            action: if flags::CODEGEN.is_off(&matches) && action != Action::Repl {
                Action::Check
            } else {
                action
            },
            files: all(&matches, "files"),
            compile: compile_options(&matches),
            run,
            messages: Messages::from_flags(&matches),
            matches,
            loose_arguments,
        })
    }

    /// Hands the compiler each `-sNAME` before `--` that `is_compile_time`, and says whether there was one.
    pub fn claim_settings(&mut self, is_compile_time: impl Fn(&str) -> bool) -> bool {
        let before = self.loose_arguments;
        for position in (0..before).rev() {
            let text = self.run.arguments[position].strip_prefix("-s");
            let setting = text.and_then(|text| flags::setting(text).ok());
            if let Some(setting) = setting.filter(|(name, _)| is_compile_time(name)) {
                let claimed = before - self.loose_arguments;
                self.compile.settings.insert(self.compile.settings.len() - claimed, setting);
                self.run.arguments.remove(position);
                self.loose_arguments -= 1;
            }
        }
        self.loose_arguments < before
    }
}

pub fn texts(words: Vec<OsString>) -> std::result::Result<Vec<String>, String> {
    let complain = |word: OsString| format!("the argument '{}' is not UTF-8", word.display());
    words.into_iter().map(|word| word.into_string().map_err(complain)).collect()
}

/// Splits the words before `--` into ours and the program's. All are ours up to the first Chapel file; after it, so
/// are most of our flags and further files. A `-s` after the last file is the program's.
fn separate(words: Vec<OsString>, command: &Command) -> (Vec<OsString>, Vec<OsString>) {
    let is_file = |word: &OsString| {
        let path = Path::new(word);
        (path.extension().is_some_and(|extension| extension == "chpl") || flags::c::is_file(path))
            && !word.as_encoded_bytes().starts_with(b"-")
    };
    let last_file = words.iter().rposition(is_file).unwrap_or(0);
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let mut has_file = false;
    let mut words = words.into_iter().enumerate();
    while let Some((position, word)) = words.next() {
        let text = word.to_string_lossy();
        let is_late_setting = has_file && position > last_file && text.starts_with("-s") && text != "-s";
        let flag = needs_operand(&text, command, has_file).filter(|_| !is_late_setting);
        if flag.is_none() && has_file && !(theirs.is_empty() && is_file(&word)) {
            theirs.push(word);
            continue;
        }
        has_file |= !text.starts_with('-') && !flags::c::is_file(Path::new(&word));
        ours.push(word);
        if flag == Some(true) {
            ours.extend(words.next().map(|(_, operand)| operand));
        }
    }
    (ours, theirs)
}

/// If `word` is one of our flags, whether the next word is its value.
fn needs_operand(word: &str, command: &Command, follows_file: bool) -> Option<bool> {
    let mut known = command.get_arguments();
    let (flag, has_value) = match word.strip_prefix("--") {
        Some(long) => {
            let name = long.split('=').next();
            (known.find(|flag| flag.get_long() == name)?, long.contains('='))
        }
        None => {
            let short = word.strip_prefix('-')?.chars().next()?;
            (known.find(|flag| flag.get_short() == Some(short))?, word.len() > 2)
        }
    };
    match (flag.get_action().takes_values(), has_value) {
        _ if follows_file && !flags::may_follow_file(flag, !word.starts_with("--"), has_value) => None,
        // `--stats=true` can only mean a config of the same name.
        (false, true) => None,
        (takes_value, _) => Some(takes_value && !has_value),
    }
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

fn compile_options(matches: &ArgMatches) -> CompileOptions {
    let mut options = CompileOptions::default();
    options.module_path = all(matches, "module-dir");
    options.main_module = matches.get_one("main-module").cloned();
    options.settings = all(matches, "set");
    options.checks = flags::checks(matches);
    options.reorders_reals =
        flags::IEEE_FLOAT.value(matches).map_or(matches.get_flag("fast"), |exact| !exact);
    options.permits_unhandled_errors = flags::UNHANDLED_ERRORS.is_on(matches);
    options.uses_preview_edition = matches.get_one::<String>("edition").is_some_and(|name| name == "preview");
    options.optimizations = flags::optimizations(matches);
    options.is_local = flags::LOCAL.is_on(matches);
    options.warns_unstable = flags::WARN_UNSTABLE.is_on(matches);
    options.attribute_tools = all(matches, "using-attribute-toolname");
    options.allows_any_attribute_tool = flags::WARN_UNKNOWN_TOOL.is_off(matches);
    (options.c_compiler_flags, options.c_linker_flags) =
        (flags::c::for_compiler(matches), flags::c::for_linker(matches));
    options.quotes_library = flags::DEVEL.is_on(matches);
    options
}

fn jit_mode(matches: &ArgMatches) -> JitMode {
    match matches.get_one::<String>("jit").map(String::as_str) {
        Some("always") => JitMode::Always,
        Some("off") => JitMode::Off,
        _ if matches.get_flag("baseline") => JitMode::Off,
        _ => JitMode::Auto,
    }
}

#[cfg(test)]
mod tests {
    use chplvm::Checks;

    use super::flags::setting;
    use super::*;

    fn parse(line: &str) -> Invocation {
        Invocation::parse(Action::Run, line.split(' ').map(OsString::from).collect()).unwrap()
    }

    #[test]
    fn flags_and_files_mix() {
        let found =
            parse("a.chpl -M lib -sx=1 b.chpl --jit off --n=3 c.chpl --stats=true -sy=2 --help -- --fast");
        assert_eq!(found.files, [Path::new("a.chpl"), Path::new("b.chpl")]);
        assert_eq!(found.compile.module_path, [Path::new("lib")]);
        assert_eq!(found.compile.settings, [("x".to_owned(), "1".to_owned())]);
        assert_eq!(found.run.arguments, ["--n=3", "c.chpl", "--stats=true", "-sy=2", "--help", "--fast"]);
        assert_eq!((found.run.jit, found.compile.checks), (JitMode::Off, Checks::all(true)));
    }

    #[test]
    fn after_the_file_a_name_that_a_config_could_have_is_the_programs() {
        let found = parse("--debug --ccflags -O2 a.chpl --debug --output=x -o y -l --color red --no-inline");
        assert_eq!(found.run.arguments, ["--debug", "--output=x", "-o", "y", "-l", "--color", "red"]);
    }

    #[test]
    fn a_later_check_flag_wins() {
        let mut only_nil = Checks::all(false);
        only_nil.nil = true;
        assert_eq!(parse("--fast --nil-checks a.chpl").compile.checks, only_nil);
        assert_eq!(parse("--nil-checks a.chpl --fast").compile.checks, Checks::all(false));
        assert_eq!(parse("--no-checks --checks a.chpl").compile.checks, Checks::all(true));
    }

    #[test]
    fn only_fast_or_its_own_flag_reorders_reals() {
        let lines = ["--no-checks", "--fast", "--ieee-float --fast", "--no-ieee-float"];
        let reorders = lines.map(|flags| parse(&format!("{flags} a.chpl")).compile.reorders_reals);
        assert_eq!(reorders, [false, true, false, true]);
    }

    #[test]
    fn the_compiler_claims_late_settings_of_params() {
        let mut found = parse("a.chpl -sp=1 -sn=2 -sq -- -sp=3");
        assert!(found.claim_settings(|name| name != "n"));
        assert_eq!(found.compile.settings, [setting("p=1").unwrap(), setting("q=true").unwrap()]);
        assert_eq!(found.run.arguments, ["-sn=2", "-sp=3"]);
        assert!(!found.claim_settings(|name| name != "n"));
    }
}

//! The command line, on which chplvm's own flags mix with the program's arguments.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use chplvm::{Checks, CompileOptions, JitMode, RunOptions};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    Run,
    Check,
    Disassemble,
}

const ACTIONS: [(&str, Action, &str); 3] = [
    ("run", Action::Run, "Run a program (the default)"),
    ("check", Action::Check, "Compile a program without running it"),
    ("disasm", Action::Disassemble, "Print a program's bytecode"),
];

/// A pair of flags that turn checks on and off.
struct CheckFlag {
    on: &'static str,
    off: &'static str,
    help: &'static str,
    set: fn(&mut Checks, bool),
}

const CHECK_FLAGS: [CheckFlag; 6] = [
    CheckFlag {
        on: "checks",
        off: "no-checks",
        help: "All of these",
        set: |checks, on| *checks = Checks::all(on),
    },
    CheckFlag {
        on: "bounds-checks",
        off: "no-bounds-checks",
        help: "Indices out of bounds",
        set: |checks, on| checks.bounds = on,
    },
    CheckFlag {
        on: "nil-checks",
        off: "no-nil-checks",
        help: "Uses of nil",
        set: |checks, on| checks.nil = on,
    },
    CheckFlag {
        on: "cast-checks",
        off: "no-cast-checks",
        help: "Safe casts that lose a value",
        set: |checks, on| checks.casts = on,
    },
    CheckFlag {
        on: "div-by-zero-checks",
        off: "no-div-by-zero-checks",
        help: "Integer division by zero",
        set: |checks, on| checks.division_by_zero = on,
    },
    CheckFlag {
        on: "formal-domain-checks",
        off: "no-formal-domain-checks",
        help: "Arrays that do not fit a formal's domain",
        set: |checks, on| checks.formal_domains = on,
    },
];

#[derive(Debug)]
pub struct Invocation {
    pub action: Action,
    pub files: Vec<PathBuf>,
    pub compile: CompileOptions,
    pub run: RunOptions,
    pub shows_warnings: bool,
    pub shows_stats: bool,
    /// How many of the program's arguments came before `--`.
    loose_arguments: usize,
}

impl Invocation {
    /// `words` starts with the name of this executable.
    pub fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Invocation, clap::Error> {
        let mut words: Vec<_> = words.into_iter().skip(1).collect();
        let named = ACTIONS.iter().find(|(name, ..)| words.first().is_some_and(|first| first == name));
        let action = named.map_or(Action::Run, |&(_, action, _)| action);
        let mut command = command(action);
        words.drain(..usize::from(named.is_some()));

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
        run.arguments =
            arguments.into_iter().map(OsString::into_string).collect::<Result<_, _>>().map_err(|word| {
                command
                    .error(ErrorKind::InvalidUtf8, format!("the argument '{}' is not UTF-8", word.display()))
            })?;
        Ok(Invocation {
            action,
            files: all(&matches, "files"),
            compile: compile_options(&matches),
            run,
            shows_warnings: !matches.get_flag("no-warnings"),
            shows_stats: matches.get_flag("stats"),
            loose_arguments,
        })
    }

    /// Hands the compiler each `-sNAME` before `--` that `is_compile_time`, and says whether there was one.
    pub fn claim_settings(&mut self, is_compile_time: impl Fn(&str) -> bool) -> bool {
        let before = self.loose_arguments;
        for position in (0..before).rev() {
            let setting = self.run.arguments[position].strip_prefix("-s").and_then(|text| setting(text).ok());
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

fn command(action: Action) -> Command {
    let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let actions: String = ACTIONS.iter().map(|(name, _, about)| format!("\n  {name:<8}{about}")).collect();
    let mut command = Command::new("chplvm")
        .version(env!("CARGO_PKG_VERSION"))
        .about(format!("Runs Chapel programs\n\nCommands:{actions}"))
        .override_usage(match action {
            Action::Run => "chplvm [COMMAND] [OPTIONS] <FILE>... [--] [PROGRAM ARGUMENTS]",
            Action::Check => "chplvm check [OPTIONS] <FILE>...",
            Action::Disassemble => "chplvm disasm [OPTIONS] <FILE>...",
        })
        .after_help("A program lists its own arguments with 'chplvm FILE --help'.")
        .no_binary_name(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .args([
            Arg::new("files")
                .value_name("FILE")
                .required(true)
                .action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
                .help("Chapel source files"),
            flag("fast").help("Turn off every run-time check"),
            Arg::new("set")
                .short('s')
                .long("set")
                .value_name("NAME[=EXPR]")
                .action(ArgAction::Append)
                .value_parser(setting)
                .help("Set a config, param or type too, when compiling"),
            Arg::new("module-dir")
                .short('M')
                .long("module-dir")
                .value_name("FOLDER")
                .action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
                .help("Look for modules in this folder too"),
            Arg::new("main-module").long("main-module").value_name("MODULE").help("Start from this module"),
            flag("no-warnings").help("Hide warnings"),
            flag("warnings").overrides_with("no-warnings").hide(true),
            Arg::new("jit")
                .long("jit")
                .value_name("WHEN")
                .value_parser(["auto", "always", "off"])
                .help("When to make machine code [default: auto]"),
            flag("baseline").overrides_with("jit").help("The same as --jit=off"),
            flag("stats").help("Report the time per phase and what was compiled"),
        ])
        .next_help_heading("Run-time checks (on by default; drop 'no-' to turn one back on)");
    for check in &CHECK_FLAGS {
        command = command.args([flag(check.off).help(check.help), flag(check.on).hide(true)]);
    }
    command
}

/// Splits the words before `--` into ours and the program's. All are ours up to the first file; after it, so
/// are our flags and further files. A `-s` after the last file is the program's.
fn separate(words: Vec<OsString>, command: &Command) -> (Vec<OsString>, Vec<OsString>) {
    let is_file = |word: &OsString| {
        let extension = Path::new(word).extension().and_then(|extension| extension.to_str());
        matches!(extension, Some("chpl" | "h" | "c" | "o")) && !word.as_encoded_bytes().starts_with(b"-")
    };
    let last_file = words.iter().rposition(is_file).unwrap_or(0);
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let mut has_file = false;
    let mut words = words.into_iter().enumerate();
    while let Some((position, word)) = words.next() {
        let text = word.to_string_lossy();
        let is_late_setting = has_file && position > last_file && text.starts_with("-s") && text != "-s";
        let flag = needs_operand(&text, command).filter(|_| !is_late_setting);
        if flag.is_none() && has_file && !(theirs.is_empty() && is_file(&word)) {
            theirs.push(word);
            continue;
        }
        has_file |= !text.starts_with('-');
        ours.push(word);
        if flag == Some(true) {
            ours.extend(words.next().map(|(_, operand)| operand));
        }
    }
    (ours, theirs)
}

/// If `word` is one of our flags, whether the next word is its value.
fn needs_operand(word: &str, command: &Command) -> Option<bool> {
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
        // `--stats=true` can only mean a config of the same name.
        (false, true) => None,
        (takes_value, _) => Some(takes_value && !has_value),
    }
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').unwrap_or((text, "true")) {
        ("", _) => Err("a config's name must come first"),
        (_, "") => Err("an expression must follow '='"),
        (name, value) => Ok((name.to_owned(), value.to_owned())),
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

    // A later flag overrides an earlier one.
    let pairs =
        CHECK_FLAGS.iter().flat_map(|check| [(check.on, check.set, true), (check.off, check.set, false)]);
    let mut given: Vec<_> = pairs
        .chain([("fast", CHECK_FLAGS[0].set, false)])
        .filter(|(name, ..)| matches.get_flag(name))
        .collect();
    given.sort_by_key(|(name, ..)| matches.index_of(name));
    for (_, set, on) in given {
        set(&mut options.checks, on);
    }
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
    use super::*;

    fn parse(line: &str) -> Invocation {
        Invocation::parse(format!("chplvm {line}").split(' ').map(OsString::from)).unwrap()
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
    fn a_later_check_flag_wins() {
        let mut only_nil = Checks::all(false);
        only_nil.nil = true;
        assert_eq!(parse("--fast --nil-checks a.chpl").compile.checks, only_nil);
        assert_eq!(parse("--nil-checks a.chpl --fast").compile.checks, Checks::all(false));
        assert_eq!(parse("check --no-checks --checks a.chpl").compile.checks, Checks::all(true));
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

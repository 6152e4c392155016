//! The flags of the commands that compile: `chpl`'s and our own.

use std::path::PathBuf;

use chplvm::{Checks, Optimizations};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

pub mod c;

/// The flags `--NAME` and `--no-NAME`.
#[derive(Clone, Copy)]
pub struct Switch {
    on: &'static str,
    off: &'static str,
}

macro_rules! switch {
    ($name:literal) => {
        Switch { on: $name, off: concat!("no-", $name) }
    };
}

macro_rules! switches {
    ($($name:literal)*) => { &[$(switch!($name)),*] };
}

pub const WARNINGS: Switch = switch!("warnings");
pub const CODEGEN: Switch = switch!("codegen");
pub const IEEE_FLOAT: Switch = switch!("ieee-float");
pub const SEARCH_DIRS: Switch = switch!("print-search-dirs");
pub const UNHANDLED_ERRORS: Switch = switch!("permit-unhandled-module-errors");
pub const LOCAL: Switch = switch!("local");
pub const DEVEL: Switch = switch!("devel");
pub const STACK_TRACE: Switch = switch!("stack-trace");
pub const COUNT_TOKENS: Switch = switch!("count-tokens");
pub const CODE_SIZE: Switch = switch!("print-code-size");
pub const WARN_UNSTABLE: Switch = switch!("warn-unstable");
pub const WARN_UNKNOWN_TOOL: Switch = switch!("warn-unknown-attribute-toolname");

type Pass = fn(&mut Optimizations) -> &mut bool;

const PASSES: [(Switch, &str, Pass); 4] = [
    (switch!("inline"), "Compile each call as a call", |passes| &mut passes.inline),
    (switch!("vectorize"), "Use no vector instructions in loops", |passes| &mut passes.vectorize),
    (switch!("loop-invariant-code-motion"), "Move nothing out of loops", |passes| {
        &mut passes.loop_invariant_code_motion
    }),
    (switch!("scalar-replacement"), "Leave large records and tuples in memory", |passes| {
        &mut passes.scalar_replacement
    }),
];

type SetCheck = fn(&mut Checks, bool);

const CHECKS: [(Switch, &str, SetCheck); 8] = [
    (switch!("checks"), "All of these", |checks, on| *checks = Checks::all(on)),
    (switch!("bounds-checks"), "Indices out of bounds", |checks, on| checks.bounds = on),
    (switch!("nil-checks"), "Uses of nil", |checks, on| checks.nil = on),
    (switch!("cast-checks"), "Safe casts that lose a value", |checks, on| checks.casts = on),
    (switch!("div-by-zero-checks"), "Integer division by zero", |checks, on| checks.division_by_zero = on),
    (switch!("formal-domain-checks"), "Arrays that do not fit a formal's domain", |checks, on| {
        checks.formal_domains = on;
    }),
    (
        switch!("const-arg-checks"),
        "With --warn-unstable, const records that change during a call",
        |checks, on| {
            checks.const_arguments = on;
        },
    ),
    (switch!("local-checks"), "Remote data in a 'local' block", |checks, on| checks.local = on),
];

/// Flags of `chpl` that are accepted and change nothing, for one reason.
struct Idle {
    reason: &'static str,
    switches: &'static [Switch],
    plain: &'static [&'static str],
    with_value: &'static [&'static str],
}

const IDLE: [Idle; 4] = [
    Idle {
        reason: "chplvm has no C or LLVM back end",
        switches: switches!("cpp-lines" "munge-user-idents" "debug" "optimize" "specialize" "llvm" "llvm-wide-opt"
            "print-commands"),
        plain: &["dynamic", "static"],
        with_value: &["max-c-ident-len", "savec", "mllvm"],
    },
    Idle {
        reason: "it tunes an optimisation of chpl's",
        switches: switches!("copy-propagation" "dead-code-elimination" "fast-followers" "inline-iterators"
            "live-analysis" "optimize-range-iteration" "optimize-loop-iterators" "remove-copy-calls"
            "tuple-copy-opt"),
        plain: &[],
        with_value: &["inline-iterators-yield-limit", "scalar-replace-limit", "tuple-copy-limit"],
    },
    Idle {
        reason: "it concerns chpl's communication between locales",
        switches: switches!("cache-remote" "optimize-forall-unordered-ops"
            "ignore-local-classes" "optimize-on-clauses" "privatization" "remote-value-forwarding"
            "remote-serialization" "infer-local-fields" "auto-local-access" "dynamic-auto-local-access"
            "auto-aggregation"),
        plain: &[],
        with_value: &["optimize-on-clause-limit"],
    },
    Idle {
        reason: "chplvm always does this",
        switches: switches!("stack-checks" "detailed-errors" "print-callstack-on-error"),
        plain: &[],
        with_value: &[],
    },
];

const SHORT_NAMES: [(&str, char); 2] = [("debug", 'g'), ("optimize", 'O')];

/// After a file, a flag whose name could be a config's belongs to the program, unless it is one of these.
const CLAIMED_NAMES: [&str; 9] =
    ["fast", "set", "checks", "warnings", "jit", "baseline", "stats", "ccflags", "ldflags"];

fn flag(name: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue)
}

fn option(name: &'static str, value: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value)
}

impl Switch {
    /// For a switch that is off by default.
    fn to_enable(self, help: &'static str) -> [Arg; 2] {
        [flag(self.on).help(help), flag(self.off).hide(true)]
    }

    fn to_disable(self, help: &'static str) -> [Arg; 2] {
        [flag(self.off).help(help), flag(self.on).hide(true)]
    }

    /// What the later of the two flags says.
    pub fn value(self, matches: &ArgMatches) -> Option<bool> {
        let (on, off) = (position(matches, self.on), position(matches, self.off));
        on.or(off).map(|_| on > off)
    }

    pub fn is_on(self, matches: &ArgMatches) -> bool {
        self.value(matches) == Some(true)
    }

    pub fn is_off(self, matches: &ArgMatches) -> bool {
        self.value(matches) == Some(false)
    }
}

fn position(matches: &ArgMatches, flag: &str) -> Option<usize> {
    matches.index_of(flag).filter(|_| matches.get_flag(flag))
}

pub fn add_to(command: Command) -> Command {
    let files = Arg::new("files")
        .value_name("FILE")
        .action(ArgAction::Append)
        .help("Chapel source files, and C files to use with them");
    command
        .args_override_self(true)
        .args([
            files.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath),
            option("set", "NAME[=EXPR]")
                .short('s')
                .action(ArgAction::Append)
                .value_parser(setting)
                .help("Set a config, param or type too, when compiling"),
            option("module-dir", "FOLDER")
                .short('M')
                .action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
                .value_hint(ValueHint::DirPath)
                .help("Look for modules in this folder too"),
            option("main-module", "MODULE").help("Start from this module"),
            option("edition", "EDITION").value_parser(["2.0", "preview"]).help("The edition of the language"),
            option("output", "FILE")
                .short('o')
                .value_parser(value_parser!(PathBuf))
                .help("The name of the executable that 'build' writes"),
        ])
        .args(UNHANDLED_ERRORS.to_enable("Let code in any module leave an error unhandled"))
        .args(LOCAL.to_enable("Confine the program to one locale"))
        .args(CODEGEN.to_disable("Only check the program"))
        .next_help_heading("C code")
        .args(c::args())
        .next_help_heading("Speed")
        .args([
            flag("fast").help("The same as --no-checks --no-ieee-float"),
            option("jit", "WHEN")
                .value_parser(["auto", "always", "off"])
                .help("When to make machine code [default: auto]"),
            flag("baseline").overrides_with("jit").help("The same as --jit=off"),
        ])
        .args(IEEE_FLOAT.to_disable("Let loops add and multiply reals in another order"))
        .args(PASSES.iter().flat_map(|&(switch, help, _)| switch.to_disable(help)))
        .next_help_heading("Messages")
        .args(WARNINGS.to_disable("Hide warnings"))
        .args(WARN_UNSTABLE.to_enable("Warn about features that Chapel may yet change"))
        .args(WARN_UNKNOWN_TOOL.to_disable("Allow the attributes of any tool"))
        .args([
            option("using-attribute-toolname", "TOOL")
                .action(ArgAction::Append)
                .help("Allow the attributes of this tool"),
            option("message-format", "FORMAT")
                .value_parser(["human", "short", "json"])
                .help("How to print errors and warnings [default: human]"),
            option("color", "WHEN")
                .value_parser(["auto", "always", "never"])
                .help("When to colour them [default: auto]"),
        ])
        .args(STACK_TRACE.to_enable("Follow a halt with the calls under way, as on a terminal"))
        .args(DEVEL.to_enable("Show the standard library's own lines in errors and stack traces"))
        .args(SEARCH_DIRS.to_enable("List the folders that are searched for modules"))
        .args(COUNT_TOKENS.to_enable("Print the number of tokens in the files named"))
        .args(CODE_SIZE.to_enable("Print those files with the number of tokens on each line"))
        .args([
            flag("print-module-files").help("List the source files that were read"),
            flag("stats").help("Report the time per phase and what was compiled"),
            // How `bench` learns the time that compiling took.
            option("compile-time-file", "FILE").value_parser(value_parser!(PathBuf)).hide(true),
        ])
        .next_help_heading("Run-time checks (on by default; drop 'no-' to turn one back on)")
        .args(CHECKS.iter().flat_map(|&(switch, help, _)| switch.to_disable(help)))
        .next_help_heading(None)
        .args(IDLE.iter().flat_map(Idle::args))
}

impl Idle {
    fn flags(&self) -> impl Iterator<Item = &'static str> {
        self.switches.iter().flat_map(|switch| [switch.on, switch.off]).chain(self.plain.iter().copied())
    }

    fn args(&self) -> impl Iterator<Item = Arg> {
        let options = self.with_value.iter().map(|name| option(name, "VALUE").allow_hyphen_values(true));
        self.flags().map(flag).chain(options).map(|arg| {
            let short = SHORT_NAMES.iter().find(|(name, _)| arg.get_id() == name).map(|&(_, short)| short);
            arg.hide(true).short(short)
        })
    }
}

/// A line for each flag given that changes nothing.
pub fn notices(matches: &ArgMatches) -> Vec<String> {
    let mut notices = Vec::new();
    for idle in &IDLE {
        let options = idle.with_value.iter().copied().filter(|name| matches.contains_id(name));
        let given = idle.flags().filter(|name| matches.get_flag(name)).chain(options);
        notices.extend(given.map(|name| format!("--{name} has no effect: {}", idle.reason)));
    }
    notices
}

/// Whether a flag is ours even after a file, where the program's arguments may stand too.
pub fn may_follow_file(arg: &Arg, is_short: bool, has_value: bool) -> bool {
    let name = arg.get_id().as_str();
    if is_short {
        matches!(name, "set" | "module-dir") || c::may_follow_file(name, has_value)
    } else {
        name.contains('-') || CLAIMED_NAMES.contains(&name)
    }
}

/// A later flag overrides an earlier one.
pub fn checks(matches: &ArgMatches) -> Checks {
    let pairs =
        CHECKS.iter().flat_map(|&(switch, _, set)| [(switch.on, set, true), (switch.off, set, false)]);
    let mut given: Vec<_> =
        pairs.chain([("fast", CHECKS[0].2, false)]).filter(|(name, ..)| matches.get_flag(name)).collect();
    given.sort_by_key(|(name, ..)| matches.index_of(name));
    let mut checks = Checks::default();
    for (_, set, on) in given {
        set(&mut checks, on);
    }
    checks
}

pub fn optimizations(matches: &ArgMatches) -> Optimizations {
    let mut passes = Optimizations::default();
    for (switch, _, pass) in PASSES {
        *pass(&mut passes) = !switch.is_off(matches);
    }
    passes
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').unwrap_or((text, "true")) {
        ("", _) => Err("a config's name must come first"),
        (_, "") => Err("an expression must follow '='"),
        (name, value) => Ok((name.to_owned(), value.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_names_every_flag() {
        let manual = include_str!("../../docs/command-line.md");
        for arg in add_to(Command::new("chplvm")).get_arguments() {
            let name = arg.get_long().unwrap_or_default().trim_start_matches("no-");
            assert!(manual.contains(name) || name == "compile-time-file", "--{name}");
        }
    }
}

//! Chapel's convention for tests: the files beside `NAME.chpl` say how to run it and what it prints.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fmt};

use similar::TextDiff;

use crate::cli::files::{folder_of, read_if_present, text_if_present};

/// One way to compile and run a program.
pub struct Case {
    pub program: PathBuf,
    /// Which lines of the `.compopts` and `.execopts` files, if there is a choice.
    variant: Option<(usize, usize)>,
    pub flags: Vec<OsString>,
    arguments: Vec<String>,
    environment: Vec<(String, String)>,
    pub expected: Option<PathBuf>,
}

/// One line of a `.compopts` or `.execopts` file.
#[derive(Default)]
struct Line {
    words: Vec<String>,
    /// The file of expected output that a comment names.
    expected: Option<String>,
}

impl Case {
    /// Each line of the program's `.compopts` with each line of its `.execopts`.
    pub fn all_of(program: &Path) -> Result<Vec<Case>, String> {
        let folder = folder_of(program);
        let compilations = lines(program, "compopts")?;
        let executions = lines(program, "execopts")?;
        let locales = settings(program, "numlocales")?.pop().filter(|count| count != "0");
        let environment: Vec<_> = settings(program, "execenv")?
            .iter()
            .filter_map(|line| line.split_once('='))
            .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
            .collect();
        let mut cases = Vec::new();
        for (first, compilation) in (1..).zip(&compilations) {
            for (second, execution) in (1..).zip(&executions) {
                // A file that gives no choice counts as line 0.
                let numbers =
                    (first * usize::from(compilations.len() > 1), second * usize::from(executions.len() > 1));
                let named = execution.expected.as_ref().or(compilation.expected.as_ref());
                let usual = [format!("{}-{}.good", numbers.0, numbers.1), "good".to_owned()];
                let usual =
                    usual.iter().map(|ending| program.with_extension(ending)).find(|path| path.exists());
                let locale_count = locales.iter().flat_map(|count| ["-nl".to_owned(), count.clone()]);
                cases.push(Case {
                    program: program.into(),
                    variant: Some(numbers).filter(|&numbers| numbers != (0, 0)),
                    flags: compilation.words.iter().map(OsString::from).collect(),
                    arguments: locale_count.chain(execution.words.iter().cloned()).collect(),
                    environment: environment.clone(),
                    expected: named.map(|name| good_file(folder, name)).or(usual),
                });
            }
        }
        Ok(cases)
    }

    /// Runs in the program's folder, as Chapel's own test system does.
    pub fn command(&self, more_flags: &[OsString]) -> Result<Command, String> {
        let chplvm = env::current_exe().map_err(|error| format!("cannot find chplvm's own file: {error}"))?;
        let input = self.program.with_extension("stdin");
        let input = match File::open(&input) {
            Ok(file) => Stdio::from(file),
            Err(_) if !input.exists() => Stdio::null(),
            Err(error) => return Err(format!("cannot read '{}': {error}", input.display())),
        };
        let mut command = Command::new(chplvm);
        command.args(["run", "--no-warnings", "--message-format=short"]).args(&self.flags).args(more_flags);
        if self.program.with_extension("noexec").exists() {
            command.arg("--no-codegen");
        }
        command.args(self.program.file_name()).arg("--").args(&self.arguments);
        command.current_dir(folder_of(&self.program)).envs(self.environment.iter().cloned()).stdin(input);
        Ok(command)
    }

    /// The error shows how the output differs from the expected file, if there is one.
    pub fn compare(&self, output: &[u8]) -> Result<(), String> {
        let Some(path) = &self.expected else { return Ok(()) };
        let expected = read_if_present(path)?.ok_or_else(|| format!("'{}' is missing", path.display()))?;
        let (expected, output) = (comparable(&expected), comparable(output));
        if expected == output {
            return Ok(());
        }
        let (expected, output) = (String::from_utf8_lossy(&expected), String::from_utf8_lossy(&output));
        let diff =
            TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(&*expected, &*output);
        let diff = diff.unified_diff().header(&path.to_string_lossy(), "output").to_string();
        Err(format!("the output differs\n{}", excerpt(&diff)))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.program.display())?;
        self.variant.map_or(Ok(()), |(compilation, execution)| write!(f, " ({compilation}-{execution})"))
    }
}

fn good_file(folder: &Path, name: &str) -> PathBuf {
    let folder = folder.strip_prefix(".").unwrap_or(folder);
    folder.join(if name.ends_with(".good") { name.to_owned() } else { format!("{name}.good") })
}

/// The lines of a file that are neither blank nor comments.
pub fn meaningful_lines(path: &Path) -> Result<Vec<String>, String> {
    let text = text_if_present(path)?.unwrap_or_default();
    if text.starts_with("#!") {
        return Err(format!("'{}' is a script, and those are not supported", path.display()));
    }
    Ok(text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(String::from)
        .collect())
}

/// The folder's file, which is named in capitals, and then the program's own.
fn settings(program: &Path, extension: &str) -> Result<Vec<String>, String> {
    let shared = meaningful_lines(&folder_of(program).join(extension.to_uppercase()))?;
    Ok([shared, meaningful_lines(&program.with_extension(extension))?].concat())
}

/// There is at least one. Each starts with the words of the folder's file.
fn lines(program: &Path, extension: &str) -> Result<Vec<Line>, String> {
    let parse = |path: PathBuf| -> Result<Vec<Line>, String> {
        let parse_line = |text: &String| {
            let words =
                shlex::split(text).ok_or_else(|| format!("'{}' has an open quote", path.display()))?;
            // A `#` starts the comment only if the words end there.
            let mut marks = text.match_indices('#').map(|(at, _)| at);
            let comment = marks.find(|&at| shlex::split(&text[..at]).as_ref() == Some(&words));
            let expected = comment.and_then(|at| text[at + 1..].split_whitespace().next()).map(String::from);
            Ok(Line { words, expected })
        };
        let mut lines =
            meaningful_lines(&path)?.iter().map(parse_line).collect::<Result<Vec<_>, String>>()?;
        lines.resize_with(lines.len().max(1), Line::default);
        Ok(lines)
    };
    let shared = parse(folder_of(program).join(extension.to_uppercase()))?;
    let own = parse(program.with_extension(extension))?;
    let join = |shared: &Line, own: &Line| Line {
        words: [&shared.words[..], &own.words].concat(),
        expected: own.expected.clone(),
    };
    Ok(shared.iter().flat_map(|shared| own.iter().map(move |own| join(shared, own))).collect())
}

/// Leaves out warnings, whose wording is not `chpl`'s, and the carriage returns that a checkout may add.
fn comparable(text: &[u8]) -> Vec<u8> {
    let is_warning = |line: &[u8]| {
        let line = String::from_utf8_lossy(line);
        let place = line.split_once(": warning: ").and_then(|(place, _)| place.rsplit_once(':'));
        place.is_some_and(|(file, line)| file.ends_with(".chpl") && line.parse::<u32>().is_ok())
    };
    let mut kept = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n').filter(|line| !is_warning(line)) {
        match line.strip_suffix(b"\r\n") {
            Some(start) => kept.extend(start.iter().chain(b"\n")),
            None => kept.extend(line),
        }
    }
    kept
}

/// As much of a text as fits a screen.
pub fn excerpt(text: &str) -> String {
    const LINES: usize = 40;
    const WIDTH: usize = 200;
    let mut lines: Vec<_> =
        text.lines().take(LINES).map(|line| line[..line.floor_char_boundary(WIDTH)].to_owned()).collect();
    if let Some(more @ 1..) = text.lines().count().checked_sub(LINES) {
        lines.push(format!("... and {more} more lines"));
    }
    lines.join("\n")
}

//! Reads lines, from a line editor or a pipe, and gathers them into whole entries.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs};

use chplvm::Vm;
use chplvm_syntax::{Ending, decode_source, ending_of, token_ranges};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};

const PROMPT: &str = "chpl> ";
const CONTINUATION: &str = "  ... ";
const HISTORY_ENTRIES: usize = 1000;

struct Names(Rc<RefCell<Vm>>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        if before.starts_with(":load ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        let start =
            before.trim_end_matches(|last: char| last.is_alphanumeric() || "_$.".contains(last)).len();
        let start = before.rfind("..").map_or(start, |range| start.max(range + 2));
        Ok(match &before[start..] {
            "" => (cursor, vec!["  ".to_owned()]),
            prefix => (start, self.0.borrow_mut().completions(prefix)),
        })
    }
}

impl rustyline::Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

fn history_file() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    fs::create_dir_all(state.join("chplvm")).ok()?;
    Some(state.join("chplvm/history"))
}

enum Lines {
    Typed(Box<Editor<Names, FileHistory>>, Option<PathBuf>),
    /// Unbuffered, so that the program's own reads get the lines that follow.
    Piped(File),
}

pub struct Input {
    lines: Lines,
    /// Read in the hope of an `else`, and the start of the next entry instead.
    held: Option<String>,
    has_ended: bool,
}

impl Input {
    pub fn new(vm: Rc<RefCell<Vm>>) -> Result<Input, String> {
        let lines = if io::stdin().is_terminal() { Lines::typed(vm) } else { Lines::piped() };
        Ok(Input { lines: lines.map_err(unreadable)?, held: None, has_ended: false })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.lines, Lines::Typed(..))
    }

    /// A command or some statements, with their last semicolon. `None` at the end of the input.
    pub fn next_entry(&mut self) -> Result<Option<String>, String> {
        while !self.has_ended {
            let mut entry = match self.gather() {
                Err(ReadlineError::Interrupted) => continue,
                entry => entry.map_err(unreadable)?,
            };
            let Some(last) = token_ranges(&entry).pop() else { continue };
            self.lines.remember(entry.trim_end());
            if ending_of(&entry) == Ending::LacksSemicolon {
                entry.insert(last.end, ';');
            }
            return Ok(Some(entry));
        }
        Ok(None)
    }

    fn gather(&mut self) -> rustyline::Result<String> {
        let mut entry = self.line(PROMPT)?.unwrap_or_default();
        while !entry.trim_start().starts_with(':') {
            let ending = ending_of(&entry);
            let wants_more = match ending {
                // Two empty lines give up on an entry that will not close.
                Ending::Open => !(self.is_terminal() && entry.ends_with("\n\n")),
                Ending::MayGoOn => !self.is_terminal() || entry.contains('\n'),
                Ending::Closed | Ending::LacksSemicolon => false,
            };
            let Some(line) = wants_more.then(|| self.line(CONTINUATION)).transpose()?.flatten() else {
                break;
            };
            let first_word =
                line.trim_start().split(|next: char| !next.is_alphanumeric() && next != '_').next();
            if ending == Ending::MayGoOn && !matches!(first_word, Some("else" | "catch")) {
                self.held = Some(line);
                break;
            }
            entry = entry + "\n" + &line;
        }
        Ok(entry)
    }

    fn line(&mut self, prompt: &str) -> rustyline::Result<Option<String>> {
        match self.held.take().map_or_else(|| self.lines.read(prompt), Ok) {
            Err(ReadlineError::Eof) => {
                self.has_ended = true;
                Ok(None)
            }
            line => line.map(Some),
        }
    }
}

impl Lines {
    fn typed(vm: Rc<RefCell<Vm>>) -> rustyline::Result<Lines> {
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES)?;
        // Else the prompt would overwrite output that has no newline.
        let mut editor = Editor::with_config(config.check_cursor_position(true).build())?;
        editor.set_helper(Some(Names(vm)));
        let file = history_file();
        file.iter().for_each(|file| drop(editor.load_history(file)));
        Ok(Lines::Typed(Box::new(editor), file))
    }

    fn piped() -> rustyline::Result<Lines> {
        Ok(Lines::Piped(io::stdin().as_fd().try_clone_to_owned()?.into()))
    }

    fn read(&mut self, prompt: &str) -> rustyline::Result<String> {
        let pipe = match self {
            Lines::Typed(editor, _) => return editor.readline(prompt),
            Lines::Piped(pipe) => pipe,
        };
        let (mut line, mut byte) = (Vec::new(), [0]);
        while !line.ends_with(b"\n") && pipe.read(&mut byte)? > 0 {
            line.extend(byte);
        }
        if line.is_empty() {
            return Err(ReadlineError::Eof);
        }
        Ok(decode_source(line).trim_end_matches('\n').to_owned())
    }

    /// A history that cannot be saved is no reason to stop.
    fn remember(&mut self, entry: &str) {
        if let Lines::Typed(editor, file) = self {
            let _ = editor.add_history_entry(entry);
            file.iter().for_each(|file| drop(editor.append_history(file)));
        }
    }
}

fn unreadable(error: ReadlineError) -> String {
    format!("cannot read the input: {error}")
}

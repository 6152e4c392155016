//! A folder of files to run chplvm in.

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::null_mut;

use tempfile::TempDir;

pub const CHPLVM: &str = env!("CARGO_BIN_EXE_chplvm");
pub const SQUARE: &str = "config const n = 3;\nwriteln(n * n);\n";

pub struct Project(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// The user's end of a pseudo-terminal, and the program's.
pub fn open_terminal() -> (File, OwnedFd) {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the two results are valid to write, and then are open descriptors that nothing else owns.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()), 0);
        for descriptor in [screen, terminal] {
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
    }
}

impl Project {
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Project {
        Project(TempDir::new().unwrap()).and(name, contents)
    }

    pub fn and(self, name: &str, contents: impl AsRef<[u8]>) -> Project {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// As in a shell, leading `NAME=value` words go into the environment. Then a word that starts with `./`
    /// is run in place of chplvm.
    pub fn command(&self, line: &str) -> Command {
        let mut words = shlex::split(line).unwrap().into_iter().peekable();
        let is_variable = |word: &String| word.starts_with(char::is_uppercase) && word.contains('=');
        let variables: Vec<_> = std::iter::from_fn(|| words.next_if(is_variable)).collect();
        let executable = words.next_if(|word| word.starts_with("./")).map(|name| self.path(&name));
        let mut command = Command::new(executable.as_deref().unwrap_or(Path::new(CHPLVM)));
        command.current_dir(&self.0).args(words).env("TERM", "xterm");
        for name in ["CHPL_MODULE_PATH", "CHPL_RT_UNWIND", "NO_COLOR"] {
            command.env_remove(name);
        }
        command.envs(variables.iter().filter_map(|variable| variable.split_once('=')));
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// What appears on a terminal that takes standard error.
    pub fn on_terminal(&self, line: &str) -> String {
        let (mut screen, terminal) = open_terminal();
        let mut child =
            self.command(line).stdout(tempfile::tempfile().unwrap()).stderr(terminal).spawn().unwrap();
        let mut shown = Vec::new();
        // A terminal that everyone has left reads as an error.
        let _ = screen.read_to_end(&mut shown);
        child.wait().unwrap();
        String::from_utf8(shown).unwrap().replace("\r\n", "\n")
    }

    #[track_caller]
    pub fn prints(&self, line: &str, wanted: &str) {
        let outcome = self.run(line);
        assert_eq!((outcome.status, &*outcome.stdout, &*outcome.stderr), (Some(0), wanted, ""), "{line}");
    }

    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, wanted: &str) {
        let outcome = self.run(line);
        assert!(outcome.status == Some(status) && outcome.stderr.contains(wanted), "{line}: {outcome:?}");
    }
}

//! Runs chplvm on a text.

use std::fs;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(PartialEq, Debug)]
pub struct Outcome {
    /// `None` after a signal or a hang.
    pub status: Option<i32>,
    /// Both streams.
    pub output: String,
}

pub fn chplvm(flags: &[&str], source: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("made.chpl"), source).unwrap();
    let mut file = tempfile::tempfile().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_chplvm"))
        .args(flags)
        .args(["--no-warnings", "made.chpl"])
        .current_dir(&folder)
        .env("CHPLVM_JIT_VERIFY", "1")
        .stdin(Stdio::null())
        .stdout(file.try_clone().unwrap())
        .stderr(file.try_clone().unwrap())
        .spawn()
        .unwrap();
    if child.wait_timeout(PATIENCE).unwrap().is_none() {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap().code();
    let mut output = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut output)).unwrap();
    Outcome { status, output: String::from_utf8_lossy(&output).into_owned() }
}

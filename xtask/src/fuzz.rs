//! Runs a fuzz target, starting from the project's own Chapel programs.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use crate::{in_project, run};

const PACKAGE: &str = "fuzz/.package";

fn copy_programs(folder: &Path, corpus: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            copy_programs(&path, corpus)?;
        } else if let Some(name) =
            path.file_name().filter(|_| path.extension().is_some_and(|it| it == "chpl"))
        {
            fs::copy(&path, corpus.join(name))?;
        }
    }
    Ok(())
}

pub fn fuzz(target: &str, seconds: &str) -> io::Result<()> {
    let corpus = in_project(PACKAGE).join("corpus").join(target);
    fs::create_dir_all(&corpus)?;
    for folder in ["tests", "examples", "frontend/syntax/tests"] {
        copy_programs(&in_project(folder), &corpus)?;
    }
    // The frontend has no unsafe code for a sanitizer to watch, and without one a stable compiler will do.
    run(Command::new("cargo")
        .current_dir(in_project("."))
        .env("RUSTC_BOOTSTRAP", "1")
        .args(["fuzz", "run", "--fuzz-dir", PACKAGE, "--sanitizer=none", target, "--"])
        .args(["-max_len=4096", "-timeout=30", &format!("-max_total_time={seconds}")]))
}

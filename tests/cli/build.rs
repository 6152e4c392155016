//! Standalone executables, and the name `chpl`.

use std::fs;
use std::os::unix::fs::symlink;

use crate::project::{CHPLVM, Project, SQUARE};

#[test]
fn an_executable_needs_no_sources_and_gives_the_program_every_word() {
    let project = Project::with("square.chpl", SQUARE);
    project.prints("build -sn=5 square.chpl", "");
    fs::remove_file(project.path("square.chpl")).unwrap();
    project.prints("PATH= ./square", "25\n");
    project.prints("./square --n=4", "16\n");
    project.fails("./square --fast", 2, "Unexpected flag");
    assert!(project.run("./square --help").stdout.contains(" n: int(64)"));
}

#[test]
fn an_executable_halts_at_its_source_line() {
    let project = Project::with("stop.chpl", "var a: [1..2] int;\nconfig const i = 3;\nwriteln(a[i]);\n");
    project.prints("build stop.chpl -o other", "");
    project.fails("./other", 1, "stop.chpl:3: error: halt reached - array index out of bounds");
}

#[test]
fn a_failed_build_loses_nothing() {
    let project =
        Project::with("square.chpl", SQUARE).and("bad.chpl", "var;").and("old", "kept").and("script", SQUARE);
    project.fails("build bad.chpl -o old", 1, "syntax error");
    project.fails("build square.chpl -o ./square.chpl", 1, "would replace its own input");
    project.fails("build script", 1, "would replace its own input");
    project.fails("build square.chpl -o none/square", 1, "cannot write 'none/square'");
    assert_eq!(["old", "square.chpl", "script"].map(|name| project.read(name)), ["kept", SQUARE, SQUARE]);
}

#[test]
fn a_damaged_executable_says_so() {
    let project = Project::with("square.chpl", SQUARE);
    project.prints("build square.chpl", "");
    // Another process does the writing: a descriptor open here would leak into the children of other tests.
    let shorten = "head -c $(($(wc -c <square) - 1)) square >cut && chmod +x cut";
    assert!(
        std::process::Command::new("sh")
            .args(["-c", shorten])
            .current_dir(project.path(""))
            .status()
            .unwrap()
            .success()
    );
    project.fails("./cut", 1, "stripped or damaged");
}

#[test]
fn under_the_name_chpl_it_builds() {
    let project = Project::with("square.chpl", SQUARE);
    symlink(CHPLVM, project.path("chpl")).unwrap();
    assert!(project.run("./chpl --version").stdout.starts_with("chpl version 2.9.0\n"));
    project.prints("./chpl --no-codegen square.chpl", "");
    assert!(!project.path("square").exists());
    project.prints("./chpl square.chpl --fast -sn=6 -o result", "");
    project.prints("./result", "36\n");
}

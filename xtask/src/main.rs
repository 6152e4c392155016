//! Chores of the project, run as `cargo xtask`.

mod fuzz;
mod installs;
mod outline;
mod reference;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

const USAGE: &str = "\
usage: cargo xtask reference                       write docs/library from the modules' doc comments
       cargo xtask fuzz parser|resolver SECONDS    run a target with cargo-fuzz
       cargo xtask installs [path] [git] [package] install in each way, and run the examples";
const MODULES: &str = "stdlib/modules";
const REFERENCE: &str = "docs/library";

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn run(command: &mut Command) -> io::Result<()> {
    let status = command.status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("{command:?} ended with {status}"))) }
}

fn written_pages() -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(in_project(REFERENCE))?.map(|entry| Ok(entry?.path()));
    let paths: Vec<_> = paths.collect::<io::Result<_>>()?;
    Ok(paths.into_iter().filter(|path| path.extension().is_some_and(|it| it == "md")).collect())
}

fn write_reference() -> io::Result<()> {
    let pages = reference::pages(&in_project(MODULES))?;
    fs::create_dir_all(in_project(REFERENCE))?;
    written_pages()?.iter().try_for_each(fs::remove_file)?;
    pages.iter().try_for_each(|(name, text)| fs::write(in_project(REFERENCE).join(name), text))
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["reference"] => write_reference(),
        ["fuzz", target, seconds] => fuzz::fuzz(target, seconds),
        ["installs", ref ways @ ..] => installs::check(ways),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_is_up_to_date() {
        let pages = reference::pages(&in_project(MODULES)).unwrap();
        let written = |name: &str| fs::read_to_string(in_project(REFERENCE).join(name)).ok();
        let mut stale: Vec<_> =
            pages.keys().filter(|&name| written(name).as_ref() != pages.get(name)).cloned().collect();
        let names = written_pages()
            .unwrap_or_default()
            .into_iter()
            .map(|it| it.file_name().unwrap().display().to_string());
        stale.extend(names.filter(|name| !pages.contains_key(name)));
        assert!(
            stale.is_empty(),
            "run `cargo xtask reference`, since {REFERENCE} is stale: {}",
            stale.join(", ")
        );
    }
}

//! Runs each `NAME.chpl` under `tests/` that has one of these beside it:
//!
//! - `NAME.good`: what it prints on both streams, with warnings off. It runs once interpreted and once
//!   compiled. `NAME.execopts` holds its arguments and `NAME.stdin` its input.
//! - `NAME.reject`: the line of an error that it must get, then one line for each phrase in that error.
//! - `NAME.warns`: the same for a warning.
//!
//! `NAME.compopts` holds flags for chplvm. A file with none of these is a module for the others. Programs in a
//! folder named `numerics` are skipped in a build without that feature. With the feature `mpi`, one that has `-nl N`
//! among its arguments also runs both ways under `mpirun`.

#[path = "support/mpirun.rs"]
mod mpirun;

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::time::Duration;

use libtest_mimic::{Arguments, Failed, Trial};
use mpirun::{Transport, mpirun};
use wait_timeout::ChildExt;

const CHPLVM: &str = env!("CARGO_BIN_EXE_chplvm");
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

type Check = fn(&Path) -> Result<(), Failed>;

const CHECKS: [(&str, &str, Check); 6] = [
    ("good", "interpreted", |program| check_output(program, "--jit=off", None)),
    ("good", "compiled", |program| check_output(program, "--jit=always", None)),
    ("good", "mpi_interpreted", |program| check_output(program, "--jit=off", Some(Transport::SharedMemory))),
    ("good", "mpi_compiled", |program| check_output(program, "--jit=always", Some(Transport::Loopback))),
    ("reject", "refused", |program| check_diagnostic(program, "reject", "error: ", 1)),
    ("warns", "warned", |program| check_diagnostic(program, "warns", "warning: ", 0)),
];

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut programs = Vec::new();
    find_programs(&root.join("tests"), &mut programs);
    find_programs(&root.join("examples"), &mut programs);
    programs.sort();

    let mut trials = Vec::new();
    for program in programs {
        let name = program.strip_prefix(root).unwrap().with_extension("");
        let needs_numerics = name.iter().any(|part| part == "numerics");
        for (extension, mode, check) in CHECKS {
            let can_launch =
                !mode.starts_with("mpi") || cfg!(feature = "mpi") && locale_count(&program).is_some();
            if can_launch && program.with_extension(extension).exists() {
                let program = program.clone();
                let trial = Trial::test(format!("{}::{mode}", name.display()), move || check(&program));
                trials.push(trial.with_ignored_flag(needs_numerics && !cfg!(feature = "numerics")));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn find_programs(folder: &Path, programs: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            find_programs(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "chpl") {
            programs.push(path);
        }
    }
}

fn words_beside(program: &Path, extension: &str) -> Result<Vec<String>, Failed> {
    let text = fs::read_to_string(program.with_extension(extension)).unwrap_or_default();
    shlex::split(&text).ok_or_else(|| format!("the .{extension} file has an open quote").into())
}

fn locale_count(program: &Path) -> Option<usize> {
    words_beside(program, "execopts").ok()?.iter().skip_while(|&word| word != "-nl").nth(1)?.parse().ok()
}

/// A command that starts chplvm, with a process for each of the program's locales if there is a transport.
fn launcher(program: &Path, transport: Option<Transport>, scratch: &Path) -> Command {
    let Some((transport, count)) = transport.zip(locale_count(program)) else { return Command::new(CHPLVM) };
    let mut command = mpirun(count, transport, scratch);
    // mpirun would forward the two streams apart, and lose their order.
    command.args(["sh", "-c", r#"exec "$0" "$@" 2>&1"#, CHPLVM]);
    command
}

/// Runs chplvm in the program's folder, and gives both of its output streams interleaved.
fn chplvm(
    mut launcher: Command,
    program: &Path,
    flags: &[&str],
    arguments: &[String],
) -> Result<(ExitStatus, Vec<u8>), Failed> {
    let mut output = tempfile::tempfile()?;
    let mut child = launcher
        .args(flags)
        .args(words_beside(program, "compopts")?)
        .arg(program.file_name().unwrap())
        .arg("--")
        .args(arguments)
        .current_dir(program.parent().unwrap())
        .env_remove("CHPL_MODULE_PATH")
        .env("CHPLVM_JIT_VERIFY", "1")
        .stdin(File::open(program.with_extension("stdin")).map_or(Stdio::null(), Stdio::from))
        .stdout(output.try_clone()?)
        .stderr(output.try_clone()?)
        .spawn()?;
    let Some(status) = child.wait_timeout(PATIENCE)? else {
        child.kill()?;
        child.wait()?;
        return Err("the program did not end".into());
    };
    let mut printed = Vec::new();
    output.rewind()?;
    output.read_to_end(&mut printed)?;
    Ok((status, printed))
}

fn check_output(program: &Path, jit: &str, transport: Option<Transport>) -> Result<(), Failed> {
    let flags = ["run", "--no-warnings", "--no-stack-trace", jit];
    let scratch = tempfile::tempdir()?;
    let launcher = launcher(program, transport, scratch.path());
    let (status, printed) = chplvm(launcher, program, &flags, &words_beside(program, "execopts")?)?;
    let wanted = fs::read(program.with_extension("good"))?;
    if printed == wanted && status.code().is_some() {
        return Ok(());
    }
    let (printed, wanted) = (String::from_utf8_lossy(&printed), String::from_utf8_lossy(&wanted));
    let same = printed.lines().zip(wanted.lines()).take_while(|(got, wanted)| got == wanted).count();
    let excerpt = |text: &str| text.lines().skip(same).take(12).collect::<Vec<_>>().join("\n");
    let (wanted, printed) = (excerpt(&wanted), excerpt(&printed));
    Err(format!("{status}; from line {}:\n--- expected\n{wanted}\n--- printed\n{printed}", same + 1).into())
}

fn check_diagnostic(program: &Path, extension: &str, label: &str, wanted_status: i32) -> Result<(), Failed> {
    let expectation = fs::read_to_string(program.with_extension(extension))?;
    let mut phrases = expectation.lines();
    let line: u32 = phrases.next().unwrap_or_default().trim().parse()?;
    let (status, printed) = chplvm(Command::new(CHPLVM), program, &["check"], &[])?;
    let printed = String::from_utf8_lossy(&printed);
    let fail = |fault: String| Err(format!("{fault}:\n{printed}").into());
    if status.code() != Some(wanted_status) {
        return fail(status.to_string());
    }

    let file_name = program.file_name().unwrap().to_string_lossy();
    let place = format!("{file_name}:{line}: ");
    let mut headlines = printed.lines().filter_map(|text| text.strip_prefix(&place));
    if !headlines.any(|text| text.trim_start_matches("syntax ").starts_with(label)) {
        return fail(format!("no {label}on line {line}"));
    }
    // Neither the quoted source nor the file's name counts as part of the message.
    let is_quotation = |text: &str| {
        text.trim_start_matches([' ', '.']).trim_start_matches(char::is_numeric).starts_with(" |")
    };
    let message: Vec<_> = printed.lines().filter(|text| !is_quotation(text)).collect();
    let message = message.join("\n").replace(&*file_name, "").to_lowercase();
    match phrases.find(|phrase| !message.contains(&phrase.to_lowercase())) {
        Some(phrase) => fail(format!("the message lacks '{phrase}'")),
        None => Ok(()),
    }
}

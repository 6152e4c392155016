//! Standalone executables: a copy of this one, followed by a compiled program.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::mem::ManuallyDrop;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, io};

use chplvm::{JitMode, Program, RunOptions, Stats};

use super::invocation::{Invocation, texts};
use super::messages::Messages;
use super::{Result, execute, files, flags};

/// Lies in the executable's data, where `write` finds it by its tag and fills in the copy's. So chplvm itself
/// starts without reading its own file, and a program that `strip` has cut off is missed.
#[derive(Clone, Copy)]
#[repr(C)]
struct Label {
    tag: [u8; 32],
    /// Of the program in the file, or 0.
    offset: u64,
    length: u64,
    checksum: u64,
    jit_mode: u64,
}

static LABEL: Label = Label {
    tag: *b"chplvm: the program's label \xc4\x9e\x07\xb1",
    offset: 0,
    length: 0,
    checksum: 0,
    jit_mode: 0,
};

const JIT_MODES: [JitMode; 3] = [JitMode::Auto, JitMode::Always, JitMode::Off];

fn label() -> Label {
    // SAFETY: the static is valid to read. Being volatile keeps the compiler from assuming its value.
    unsafe { (&raw const LABEL).read_volatile() }
}

pub fn is_this_executable() -> bool {
    label().offset != 0
}

fn checksum(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

/// The running executable, even if its file has been replaced since.
fn this_executable() -> io::Result<PathBuf> {
    let link = Path::new("/proc/self/exe");
    if link.exists() { Ok(link.into()) } else { env::current_exe() }
}

pub fn write(program: &Program, invocation: &Invocation) -> Result<()> {
    let output = output_path(invocation);
    let original = this_executable().map_err(|error| format!("cannot find chplvm's own file: {error}"))?;
    let mut inputs = program
        .source_files()
        .iter()
        .map(Path::new)
        .chain(invocation.files.iter().chain([&original]).map(PathBuf::as_path));
    if inputs.any(|input| is_same_file(input, &output)) {
        let message =
            format!("the executable would replace its own input '{}'; name it with -o", output.display());
        return Err(message.into());
    }
    let mut image = fs::read(&original).map_err(|error| format!("cannot read chplvm's own file: {error}"))?;
    let tag = label().tag;
    let start = image.windows(tag.len()).position(|window| window == tag);
    let start = start.ok_or_else(|| "chplvm's own file has been packed or altered".to_owned())? + tag.len();

    let bytes = program.to_bytes();
    let jit_mode = JIT_MODES.iter().position(|mode| *mode == invocation.run.jit).unwrap_or(0);
    let fields =
        [image.len() as u64, bytes.len() as u64, checksum(&bytes), jit_mode as u64].map(u64::to_ne_bytes);
    image[start..][..size_of_val(&fields)].copy_from_slice(fields.as_flattened());
    image.extend(bytes);
    Ok(files::write_atomically(&output, &image, 0o777)?)
}

/// By default the executable lies in the current folder, and is named after the main module or the first file.
fn output_path(invocation: &Invocation) -> PathBuf {
    let main_module = invocation.compile.main_module.as_deref().and_then(|name| name.rsplit('.').next());
    let is_chapel = |file: &&PathBuf| !flags::c::is_file(file);
    let first_file = || invocation.files.iter().find(is_chapel)?.file_stem().map(PathBuf::from);
    let given = invocation.matches.get_one::<PathBuf>("output").cloned();
    given.or(main_module.map(PathBuf::from)).or_else(first_file).unwrap_or_default()
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Runs the program that follows this executable. Every word is the program's.
pub fn run(name: OsString, words: Vec<OsString>) -> Result<i32> {
    let label = label();
    let mut bytes = vec![0; label.length as usize];
    let file = this_executable().and_then(File::open);
    let file = file.map_err(|error| format!("this executable cannot read its own file: {error}"))?;
    let is_whole = file.read_exact_at(&mut bytes, label.offset).is_ok() && checksum(&bytes) == label.checksum;
    let program = is_whole.then(|| Program::from_bytes(&bytes).ok()).flatten().map(ManuallyDrop::new);
    let program =
        program.ok_or_else(|| "this executable has been stripped or damaged; build it again".to_owned())?;

    let mut options = RunOptions::default();
    options.name = Some(name.to_string_lossy().into_owned());
    options.arguments = texts(words)?;
    options.jit = JIT_MODES.get(label.jit_mode as usize).copied().unwrap_or_default();
    Ok(execute::run(&program, &options, &Messages::default(), &mut Stats::default()))
}

//! Runs the system's C compiler, through the cache. No shell is involved.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use super::cache::{Cache, Product, Stamp, cache_folder, digest};

/// The variables by which the environment steers a compiler.
const STEERING: [&str; 5] = ["CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX"];

pub struct Compiler {
    program: PathBuf,
    /// The rest of `CC`.
    flags: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    File(&'a Path),
    Text(&'a str),
}

/// What a tool printed when it failed, or why it could not be run.
pub struct Complaint(pub String);

impl From<io::Error> for Complaint {
    fn from(error: io::Error) -> Complaint {
        Complaint(format!("cannot run the C compiler '{}': {error}", Compiler::name()))
    }
}

impl Compiler {
    fn words() -> Vec<String> {
        let words = env::var("CC").ok().and_then(|command| shlex::split(&command));
        words.filter(|words| !words.is_empty()).unwrap_or_else(|| vec!["cc".to_owned()])
    }

    pub fn name() -> String {
        Compiler::words().remove(0)
    }

    pub fn find() -> Option<Compiler> {
        let mut flags = Compiler::words();
        let name = flags.remove(0);
        let candidates = match name.contains('/') {
            true => vec![name.into()],
            false => env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&name)).collect(),
        };
        let is_program = |path: &PathBuf| {
            path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
        };
        Some(Compiler { program: candidates.into_iter().find(is_program)?, flags })
    }

    /// Gives an object file. A header that appears in one of the `searched` folders may change it.
    pub fn compile(
        &self,
        source: Source,
        flags: &[OsString],
        searched: &[PathBuf],
    ) -> Result<Vec<u8>, Complaint> {
        let outcome = self.cached(format!("object {flags:?} {source:?}"), |scratch| {
            let (object, rule) = (scratch.join("unit.o"), scratch.join("unit.d"));
            let mut command = self.command();
            command
                .args(["-O2", "-fcommon"])
                .args(flags)
                .args(["-fPIC", "-fno-lto", "-c", "-o"])
                .arg(&object);
            command.args(["-MD", "-MT", "unit", "-MF"]).arg(&rule);
            match source {
                Source::File(path) => command.arg(path),
                Source::Text(text) => {
                    fs::write(scratch.join("unit.c"), text)?;
                    command.args(["-x", "c", "-"]).stdin(fs::File::open(scratch.join("unit.c"))?)
                }
            };
            // Errors in the code are kept too, as the glue learns from them.
            let outcome = match run(&mut command) {
                Ok(_) => Ok(fs::read(object)?),
                Err(Complaint(said)) if is_about_the_code(&said) => Err(said),
                Err(complaint) => return Err(complaint),
            };
            let read = fs::read(rule).ok().map(|rule| prerequisites(&rule));
            let depends_on = read.filter(|files| files.iter().all(|file| file.exists())).map(|mut files| {
                let names: Vec<_> =
                    files.iter().filter_map(|file| Some(file.file_name()?.to_owned())).collect();
                files.extend(searched.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))));
                files
            });
            Ok(Product { bytes: postcard::to_allocvec(&outcome).map_err(io::Error::other)?, depends_on })
        })?;
        postcard::from_bytes::<Result<_, String>>(&outcome).map_err(io::Error::other)?.map_err(Complaint)
    }

    /// Gives a shared library, with no symbol left undefined. `watched` files may change it by appearing.
    pub fn link(
        &self,
        objects: &[Vec<u8>],
        flags: &[OsString],
        watched: Vec<PathBuf>,
    ) -> Result<Vec<u8>, Complaint> {
        self.cached(format!("link {:x} {flags:?}", digest(objects)), |scratch| {
            let library = scratch.join("library.so");
            let mut command = self.command();
            // With -Bsymbolic the program's own functions win over namesakes in the C library.
            command.args(["-shared", "-Wl,-Bsymbolic", "-Wl,-z,defs", "-Wl,-t", "-o"]).arg(&library);
            for (position, object) in objects.iter().enumerate() {
                let path = scratch.join(format!("{position}.o"));
                fs::write(&path, object)?;
                command.arg(path);
            }
            let trace = run(command.args(flags))?;
            let read = trace.split(|&byte| byte == b'\n').map(|line| PathBuf::from(OsStr::from_bytes(line)));
            let read = read.filter(|file| file.is_file() && !file.starts_with(scratch));
            Ok(Product { bytes: fs::read(library)?, depends_on: Some(read.chain(watched).collect()) })
        })
    }

    /// `make` receives a folder for its temporary files.
    fn cached(
        &self,
        job: String,
        make: impl FnOnce(&Path) -> Result<Product, Complaint>,
    ) -> Result<Vec<u8>, Complaint> {
        let identity = (env!("CARGO_PKG_VERSION"), &self.program, Stamp::of(&self.program), &self.flags);
        let surroundings = (env::current_dir().ok(), STEERING.map(env::var_os));
        Cache::new(cache_folder())
            .get_or_make(format!("{identity:?} {surroundings:?} {job}"), || make(tempfile::tempdir()?.path()))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        // The messages are searched, so they must not be translated.
        command.args(&self.flags).env("LC_ALL", "C").stdin(Stdio::null());
        command
    }
}

/// As opposed to a missing file, a full disk or a crash.
fn is_about_the_code(said: &str) -> bool {
    said.contains(": error: ") && !said.contains("fatal error") && !said.contains("internal compiler error")
}

/// Gives what it printed on standard output.
fn run(command: &mut Command) -> Result<Vec<u8>, Complaint> {
    let output = command.output()?;
    match String::from_utf8_lossy(&output.stderr).trim() {
        _ if output.status.success() => Ok(output.stdout),
        "" => Err(Complaint(format!("'{}' failed with {}", Compiler::name(), output.status))),
        said => Err(Complaint(said.to_owned())),
    }
}

/// The files after the target in a rule for `make`.
fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    let mut bytes = rule.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let literal = match byte {
            b'\\' if bytes.next_if_eq(&b'\n').is_some() => None,
            b'\\' => bytes.next_if(|next| b" \t#".contains(next)).or(Some(byte)),
            b'$' => bytes.next_if_eq(&b'$').or(Some(byte)),
            b' ' | b'\t' | b'\n' => None,
            _ => Some(byte),
        };
        match (literal, words.last_mut()) {
            (Some(byte), Some(word)) => word.push(byte),
            _ => words.push(Vec::new()),
        }
    }
    let names = words.iter().filter(|word| !word.is_empty() && *word != b"-").skip(1);
    names.map(|name| OsStr::from_bytes(name).into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_escapes_odd_names() {
        let files = prerequisites(b"unit: /a.h \\\n /with\\ space.h /c$$d\\#.h\n");
        assert_eq!(files, ["/a.h", "/with space.h", "/c$d#.h"].map(PathBuf::from));
    }
}

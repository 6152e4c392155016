//! The files and flags of the command line and of `require`, sorted by kind.

use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};

use chplvm_sema::c::Interface;
use chplvm_syntax::{SourceMap, Span};

use super::Options;
use crate::error::{Error, Result};
use crate::load::Libraries;

#[derive(Default)]
pub struct Inputs {
    pub headers: Vec<File>,
    /// Extern blocks, each under a `#line` directive.
    pub blocks: Vec<(String, Span)>,
    /// C sources, objects and libraries that are named by path.
    pub files: Vec<File>,
    pub libraries: Vec<Library>,
    pub library_path: Vec<PathBuf>,
    pub include_path: Vec<PathBuf>,
    /// Without the folders of `include_path`.
    pub compiler_flags: Vec<String>,
    /// In their order, `-l` included, and without the folders of `library_path`.
    pub linker_flags: Vec<String>,
    /// Where an extern block or a header finds the headers that it names in quotes.
    pub source_folders: Vec<PathBuf>,
}

pub struct File {
    /// As it was written.
    pub name: String,
    /// Absolute, so that no tool takes it for a flag. A header that must be searched for has its bare name.
    pub path: PathBuf,
    pub span: Option<Span>,
}

impl File {
    pub fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own == extension)
    }
}

/// What `-l` names, or a shared library that is given by its path.
pub struct Library {
    pub name: String,
    pub path: Option<PathBuf>,
    pub span: Option<Span>,
}

impl Library {
    /// The parts of the C library have files that only a linker can read.
    pub fn is_in_every_process(&self) -> bool {
        self.path.is_none() && ["c", "m", "dl", "rt", "util", "pthread"].contains(&self.name.as_str())
    }

    /// The files that a linker would take for it from these folders, best first.
    pub fn candidates<'a>(&'a self, folders: &'a [PathBuf]) -> impl Iterator<Item = PathBuf> + 'a {
        folders
            .iter()
            .flat_map(|folder| ["so", "a"].map(|kind| folder.join(format!("lib{}.{kind}", self.name))))
    }

    /// The error is for when there is no linker to try next.
    pub fn open(&self, folders: &[PathBuf], libraries: &mut Libraries) -> Result<()> {
        let found = self.path.clone().or_else(|| self.candidates(folders).find(|path| path.exists()));
        if found.as_ref().is_some_and(|path| path.extension().is_some_and(|extension| extension == "a")) {
            return Err(super::no_compiler(self.span, &format!("link the static library '{}'", self.name)));
        }
        let path = found.unwrap_or_else(|| format!("lib{}.so", self.name).into());
        libraries.open(&path).map_err(|reason| self.missing().with_details(&reason))
    }

    pub fn missing(&self) -> Error {
        Error::new(self.span, format!("cannot find the library '{}'", self.name))
            .with_hint("name its folder with -L")
    }
}

fn full_path(path: impl AsRef<Path>) -> PathBuf {
    absolute(&path).unwrap_or_else(|_| path.as_ref().into())
}

impl Inputs {
    pub fn gather(interface: &Interface, options: &Options, sources: &SourceMap) -> Result<Inputs> {
        let mut inputs = Inputs::default();
        for file in &options.files {
            inputs.add_file(file, Path::new(""), None)?;
        }
        for flags in [&options.compiler_flags, &options.linker_flags] {
            let is_for_linker = std::ptr::eq(flags, &options.linker_flags);
            let mut words = flags.iter().cloned();
            while let Some(mut flag) = words.next() {
                if matches!(flag.as_str(), "-I" | "-L" | "-l") {
                    flag += &words.next().unwrap_or_default();
                }
                if !inputs.add_flag(&flag, None) {
                    if is_for_linker { &mut inputs.linker_flags } else { &mut inputs.compiler_flags }
                        .push(flag);
                }
            }
        }
        for requirement in &interface.requirements {
            let (text, span) = (requirement.text.as_str(), requirement.span);
            let file = &sources.file(span.file).name;
            let folder = full_path(Path::new(file).with_file_name("."));
            if requirement.is_code {
                inputs.blocks.push((format!("#line {} {file:?}\n{text}\n", sources.line(span)), span));
            } else if !inputs.add_flag(text, Some(span)) {
                inputs.add_file(Path::new(text), &folder, Some(span))?;
            }
            if !inputs.source_folders.contains(&folder) {
                inputs.source_folders.push(folder);
            }
        }
        Ok(inputs)
    }

    /// Whether it is one of `-I`, `-L` and `-l`.
    fn add_flag(&mut self, flag: &str, span: Option<Span>) -> bool {
        match flag.split_at_checked(2).filter(|(_, value)| !value.is_empty()) {
            Some(("-I", folder)) => self.include_path.push(full_path(folder)),
            Some(("-L", folder)) => self.library_path.push(full_path(folder)),
            Some(("-l", name)) => {
                self.libraries.push(Library { name: name.to_owned(), path: None, span });
                self.linker_flags.push(flag.to_owned());
            }
            _ => return false,
        }
        true
    }

    /// A file is looked for in `folder`, and then in the current one.
    fn add_file(&mut self, written: &Path, folder: &Path, span: Option<Span>) -> Result<()> {
        let name = written.display().to_string();
        let found = [folder.join(written), written.into()].into_iter().find(|path| path.is_file());
        let found = found.map(|path| path.canonicalize().unwrap_or_else(|_| full_path(path)));
        let extension = written.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        if !["h", "c", "o", "a", "so"].contains(&extension) {
            return Err(Error::new(span, format!("cannot tell what kind of file '{name}' is")).with_hint(
                "'require' takes .chpl, .h, .c, .o, .a and .so files, and the flags -l, -L and -I",
            ));
        }
        let path = match found {
            Some(path) => path,
            None if extension == "h" => written.into(),
            None => return Err(Error::new(span, format!("cannot read '{name}': there is no such file"))),
        };
        let files = match extension {
            "h" => &mut self.headers,
            "so" => {
                self.libraries.push(Library { name, path: Some(path), span });
                return Ok(());
            }
            _ => &mut self.files,
        };
        if files.iter().all(|earlier| earlier.path != path) {
            files.push(File { name, path, span });
        }
        Ok(())
    }

    /// Whether C's view of a name may come from the program rather than from the C library's headers.
    pub fn has_declarations(&self) -> bool {
        !self.headers.is_empty() || !self.blocks.is_empty() || !self.compiler_flags.is_empty()
    }

    /// The first input that is of no use without a compiler, and what that would do with it.
    pub fn needs_compiler(&self) -> Option<(Option<Span>, String)> {
        let file = self.files.first().map(|file| (file.span, format!("build '{}'", file.name)));
        let block = || self.blocks.first().map(|block| (Some(block.1), "build this extern block".to_owned()));
        let flag = || self.linker_flags.iter().find(|flag| !flag.starts_with("-l"));
        file.or_else(block).or_else(|| flag().map(|flag| (None, format!("link with '{flag}'"))))
    }

    /// The flags with which any C file of the program is compiled.
    pub fn flags_for_compiler(&self) -> Vec<OsString> {
        let searches = self.include_path.iter().map(|folder| ("-I", folder));
        let searches = searches.chain(self.source_folders.iter().map(|folder| ("-iquote", folder)));
        let searches = searches.flat_map(|(flag, folder)| [flag.into(), folder.into()]);
        self.compiler_flags.iter().map(OsString::from).chain(searches).collect()
    }
}

//! Finds source files for the frontend, which does no IO itself.

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use chplvm_sema::Source;
use chplvm_stdlib::modules::Library;

/// What the names of the standard library's files start with.
pub(crate) const LIBRARY: &str = "<library>/";
const MAX_FILE_BYTES: u64 = 64 << 20;

pub(crate) struct Loader {
    library: Library,
    /// Where to look for the user's modules, in order.
    folders: Vec<PathBuf>,
}

impl Loader {
    pub(crate) fn new(folders: Vec<PathBuf>) -> Result<Loader, String> {
        let library = match env::var_os("CHPLVM_STDLIB").filter(|folder| !folder.is_empty()) {
            Some(folder) => Library::from_folder(Path::new(&folder))
                .map_err(|error| format!("cannot use the library that CHPLVM_STDLIB names: {error}"))?,
            None => Library::embedded(),
        };
        Ok(Loader { library, folders })
    }

    pub(crate) fn prefer_folder(&mut self, folder: PathBuf) {
        self.folders.retain(|other| *other != folder);
        self.folders.insert(0, folder);
    }
}

impl chplvm_sema::Loader for Loader {
    fn library_module(&mut self, name: &str) -> Option<Source> {
        let module = self.library.module(name).filter(|_| !is_left_out(name))?;
        Some(Source { name: format!("{LIBRARY}{}", module.path), text: module.text.clone() })
    }

    fn prelude_modules_declaring(&mut self, name: &str) -> Vec<String> {
        self.library.prelude_modules_declaring(name).map(|module| module.name.to_string()).collect()
    }

    fn prelude_names(&mut self, prefix: &str) -> Vec<String> {
        self.library.prelude_names().filter(|name| name.starts_with(prefix)).map(str::to_owned).collect()
    }

    fn user_module(&mut self, name: &str) -> Result<Option<Source>, String> {
        let mut candidates = self.folders.iter().map(|folder| folder.join(format!("{name}.chpl")));
        match candidates.find(|path| path.exists()) {
            None if is_left_out(name) => Err(format!(
                "the module '{name}' needs a chplvm that was built with the cargo feature 'numerics'"
            )),
            found => found.map(|path| read_source(&path)).transpose(),
        }
    }

    fn file_beside(&mut self, beside: &str, path: &str) -> Result<Source, String> {
        read_source(&folder_of(Path::new(beside)).join(path))
    }
}

/// Whether this is a standard module whose natives this build lacks.
fn is_left_out(module: &str) -> bool {
    !cfg!(feature = "numerics") && matches!(module, "BLAS" | "DistributedFFT" | "FFTW" | "LinearAlgebra")
}

/// Empty for a bare file name, so that names joined to it stay bare.
pub(crate) fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(PathBuf::from).unwrap_or_default()
}

pub(crate) fn read_source(path: &Path) -> Result<Source, String> {
    Ok(Source { name: path.display().to_string(), text: chplvm_syntax::decode_source(read(path)?).into() })
}

/// A file's bytes, or a sentence that says why they cannot be had.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    read_within_limit(path).map_err(|error| {
        let cause = match error.kind() {
            _ if path.is_dir() => "it is a folder, not a file".to_owned(),
            ErrorKind::NotFound => "there is no such file".to_owned(),
            ErrorKind::PermissionDenied => "permission is denied".to_owned(),
            ErrorKind::FileTooLarge => format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20),
            _ => error.to_string(),
        };
        format!("cannot read '{}': {cause}", path.display())
    })
}

fn read_within_limit(path: &Path) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    // A pipe or a device tells no size, and may have no end.
    let size = file.metadata()?.len();
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.reserve(size as usize + 1);
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
        Err(ErrorKind::FileTooLarge.into())
    } else {
        Ok(bytes)
    }
}

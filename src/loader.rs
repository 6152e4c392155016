//! Finds source files for the frontend, which does no IO itself.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use chplvm_sema::Source;
use chplvm_stdlib::modules::Library;

pub(crate) struct Loader {
    library: Library,
    /// Where to look for the user's modules, in order.
    folders: Vec<PathBuf>,
}

impl Loader {
    /// Searches `folders` and then `CHPL_MODULE_PATH`.
    pub(crate) fn new(mut folders: Vec<PathBuf>) -> Result<Loader, String> {
        if let Some(paths) = env::var_os("CHPL_MODULE_PATH") {
            folders.extend(env::split_paths(&paths).filter(|path| !path.as_os_str().is_empty()));
        }
        let library = match env::var_os("CHPLVM_STDLIB").filter(|folder| !folder.is_empty()) {
            Some(folder) => Library::from_folder(Path::new(&folder))
                .map_err(|error| format!("cannot use the library that CHPLVM_STDLIB names: {error}"))?,
            None => Library::embedded(),
        };
        Ok(Loader { library, folders })
    }
}

impl chplvm_sema::Loader for Loader {
    fn library_module(&mut self, name: &str) -> Option<Source> {
        let module = self.library.module(name)?;
        Some(Source { name: format!("<library>/{}", module.path), text: module.text.clone() })
    }

    fn prelude_modules_declaring(&mut self, name: &str) -> Vec<String> {
        self.library.prelude_modules_declaring(name).map(|module| module.name.to_string()).collect()
    }

    fn user_module(&mut self, name: &str) -> Result<Option<Source>, String> {
        let mut candidates = self.folders.iter().map(|folder| folder.join(format!("{name}.chpl")));
        candidates.find(|path| path.exists()).map(|path| read_source(&path)).transpose()
    }

    fn file_beside(&mut self, beside: &str, path: &str) -> Result<Source, String> {
        read_source(&folder_of(Path::new(beside)).join(path))
    }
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
    fs::read(path).map_err(|error| {
        let cause = match error.kind() {
            _ if path.is_dir() => "it is a folder, not a file".to_owned(),
            ErrorKind::NotFound => "there is no such file".to_owned(),
            ErrorKind::PermissionDenied => "permission is denied".to_owned(),
            _ => error.to_string(),
        };
        format!("cannot read '{}': {cause}", path.display())
    })
}

//! Finding programs, reading the files beside them, and writing results.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The files named, and the Chapel files under the folders named, in order. Hidden folders, links to
/// folders, and folders that hold a `NOTEST` file are passed over.
pub fn find_programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let mut programs = Vec::new();
    for path in paths {
        if path.metadata().map_err(|error| unreadable(path, &error))?.is_dir() {
            search(path, &mut programs)?;
        } else {
            programs.push(path.clone());
        }
    }
    let mut seen = std::collections::HashSet::new();
    let tidy = |path: PathBuf| path.strip_prefix(".").unwrap_or(&path).components().collect::<PathBuf>();
    Ok(programs.into_iter().map(tidy).filter(|path| seen.insert(path.clone())).collect())
}

fn search(folder: &Path, programs: &mut Vec<PathBuf>) -> Result<(), String> {
    if folder.join("NOTEST").exists() {
        return Ok(());
    }
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| unreadable(folder, &error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(&path, programs)?;
        } else if path.extension().is_some_and(|extension| extension == "chpl") {
            programs.push(path);
        }
    }
    Ok(())
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("cannot read '{}': there is no such file", path.display()),
        _ => format!("cannot read '{}': {error}", path.display()),
    }
}

pub fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>, String> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(unreadable(path, &error)),
    }
}

/// A file's text without a byte-order mark, and with plain line ends.
pub fn text_if_present(path: &Path) -> Result<Option<String>, String> {
    Ok(read_if_present(path)?
        .map(|bytes| String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').replace("\r\n", "\n")))
}

/// Whether an input is source of our own, and not something for a C compiler or linker.
pub fn is_chapel(path: &Path) -> bool {
    !matches!(path.extension().and_then(|extension| extension.to_str()), Some("h" | "c" | "o" | "a" | "so"))
}

/// `.` for a bare file name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Leaves either the old file or the whole new one. The process's umask applies to `mode`.
pub fn write_atomically(path: &Path, contents: &[u8], mode: u32) -> Result<(), String> {
    let write = || {
        // A link keeps pointing at the result, and a device such as /dev/null stays one.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(target, contents);
        }
        let folder = folder_of(&target);
        folder.metadata()?;
        let mut file =
            tempfile::Builder::new().permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(&target)?;
        Ok(())
    };
    write().map_err(|error| format!("cannot write '{}': {error}", path.display()))
}

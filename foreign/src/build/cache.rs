//! Keeps what the C compiler made, until a file that it read changes.
//!
//! An entry is one file, which holds its whole key and is put in place by renaming. So runs need no lock:
//! two that race both do the work, and neither sees half of the other's.

use std::fs::{self, DirBuilder};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{env, io};

use serde::{Deserialize, Serialize};

const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Made if it is not there. `None` if the user has no such folder.
pub fn cache_folder() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named("XDG_CACHE_HOME").or_else(|| Some(named("HOME")?.join(".cache")))?.join("chplvm/c");
    DirBuilder::new().recursive(true).mode(0o700).create(&folder).is_ok().then_some(folder)
}

pub fn digest(value: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Changes whenever a file is written or replaced, even if its modification time is put back.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Stamp {
    inode: u64,
    size: u64,
    changed: Duration,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.metadata().ok()?;
        let changed = Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32);
        Some(Stamp { inode: metadata.ino(), size: metadata.len(), changed })
    }
}

pub struct Product {
    pub bytes: Vec<u8>,
    /// The files that were read, and those that would have been if they existed. `None`: not known.
    pub depends_on: Option<Vec<PathBuf>>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    key: String,
    stamps: Vec<(PathBuf, Option<Stamp>)>,
    checksum: u64,
    bytes: Vec<u8>,
}

pub struct Cache {
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn new(folder: Option<PathBuf>) -> Cache {
        Cache { folder }
    }

    /// `key` says all that decides the result, apart from the contents of files.
    pub fn get_or_make<E>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<Product, E>,
    ) -> Result<Vec<u8>, E> {
        let Some(folder) = &self.folder else { return Ok(make()?.bytes) };
        let path = folder.join(format!("{:016x}", digest(&key)));
        let known = fs::read(&path).ok().and_then(|bytes| postcard::from_bytes::<Entry>(&bytes).ok());
        if let Some(entry) = known.filter(|entry| entry.key == key && entry.is_current()) {
            return Ok(entry.bytes);
        }
        let start = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let Product { bytes, depends_on } = make()?;
        let Some(files) = depends_on else { return Ok(bytes) };
        let stamps = files.into_iter().map(|file| (file.clone(), Stamp::of(&file))).collect();
        let entry = Entry { key, stamps, checksum: digest(&bytes), bytes };
        // There is no telling which version of a file that changed meanwhile was read.
        if entry.stamps.iter().filter_map(|(_, stamp)| *stamp).all(|stamp| stamp.changed < start) {
            // A cache that cannot be written only costs time.
            _ = entry.store(folder, &path).and_then(|()| remove_old_entries(folder));
        }
        Ok(entry.bytes)
    }
}

impl Entry {
    fn is_current(&self) -> bool {
        self.stamps.iter().all(|(file, stamp)| Stamp::of(file) == *stamp)
            && digest(&self.bytes) == self.checksum
    }

    fn store(&self, folder: &Path, path: &Path) -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&postcard::to_allocvec(self).map_err(io::Error::other)?)?;
        file.persist(path).map(drop).map_err(io::Error::from)
    }
}

fn remove_old_entries(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.metadata()?.modified()?.elapsed().is_ok_and(|age| age > LIFETIME) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the cache gives for `key`, where a new product would be `fresh`.
    fn ask(folder: &Path, key: &str, input: &Path, fresh: &str) -> String {
        let make = || Ok::<_, ()>(Product { bytes: fresh.into(), depends_on: Some(vec![input.into()]) });
        String::from_utf8(Cache::new(Some(folder.into())).get_or_make(key.into(), make).unwrap()).unwrap()
    }

    #[test]
    fn an_entry_lasts_until_its_key_or_a_file_changes() {
        let (folder, sources) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (folder, input) = (folder.path(), &sources.path().join("a.h"));
        assert_eq!(ask(folder, "key", input, "first"), "first");
        assert_eq!(ask(folder, "key", input, "second"), "first");
        assert_eq!(ask(folder, "other key", input, "third"), "third");
        fs::write(input, "appears").unwrap();
        assert_eq!(ask(folder, "key", input, "fourth"), "fourth");
        assert_eq!(ask(folder, "key", input, "fifth"), "fourth");
        fs::write(input, "and changes").unwrap();
        assert_eq!(ask(folder, "key", input, "sixth"), "sixth");
    }

    #[test]
    fn a_damaged_entry_is_made_again() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, input) = (folder.path(), Path::new("/no/such/header.h"));
        ask(folder, "key", input, "first");
        let entry = fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
        let whole = fs::read(&entry).unwrap();
        for length in 0..whole.len() {
            fs::write(&entry, [&whole[..length], &[0xff]].concat()).unwrap();
            assert_eq!(ask(folder, "key", input, "again"), "again");
        }
    }
}

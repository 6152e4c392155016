//! The natives of `FileSystem`, `Path` and `OS.POSIX`. Each that can fail gives 0 or an `errno`.

use std::ffi::{CStr, CString, OsStr};
use std::fs::{self, DirBuilder, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{self as unix, DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::Path;

use chplvm_runtime::{Context, Native, native};

use super::{os_string, status, text_of};
use crate::abi::{Ptr, Text};

type Str = Ptr<Text>;

pub const NATIVES: &[Native] = &[
    native!(Any, path_status),
    native!(Any, path_list),
    native!(Any, path_glob),
    native!(Any, path_copy),
    native!(Any, path_copy_metadata),
    native!(Any, path_make_directory),
    native!(Any, path_remove),
    native!(Any, path_set_mode),
    native!(Any, path_set_owner),
    native!(Any, path_set_mask),
    native!(Any, "path_rename" = |from: Str, to: Str| status(fs::rename(os_string(&from), os_string(&to)))),
    native!(Any, "path_link" = |to: Str, link: Str| status(unix::symlink(os_string(&to), os_string(&link)))),
    native!(Any, "path_read_link" = |link: Str, result: Str| give(fs::read_link(os_string(&link)), result)),
    native!(Any, "path_resolve" = |path: Str, result: Str| give(fs::canonicalize(os_string(&path)), result)),
    native!(Any, "path_current" = |result: Str| give(std::env::current_dir(), result)),
    native!(Any, "path_set_current" = |path: Str| status(std::env::set_current_dir(os_string(&path)))),
    native!(Reads, posix_stat_field),
    native!(Pure, "posix_open_directory" = || i64::from(libc::O_DIRECTORY)),
    native!(Pure, "posix_open_no_follow" = || i64::from(libc::O_NOFOLLOW)),
];

/// A field of `OS.POSIX.struct_stat`, by its position among the record's methods.
fn posix_stat_field(status: Ptr<libc::stat>, field: u64) -> i64 {
    const { assert!(size_of::<libc::stat>() <= 18 * size_of::<u64>(), "the record must have room") };
    macro_rules! fields {
        ($($name:ident)*) => { [$(i128::from(status.$name) as i64),*] };
    }
    fields!(st_dev st_ino st_mode st_nlink st_uid st_gid st_rdev st_size st_blksize st_blocks
        st_atime st_atime_nsec st_mtime st_mtime_nsec st_ctime st_ctime_nsec)[field as usize]
}

/// Chapel's `_pathStatus` record.
#[repr(C)]
pub struct Status {
    device: u64,
    node: u64,
    mode: u64,
    user: u64,
    group: u64,
    size: u64,
}

impl From<Metadata> for Status {
    fn from(it: Metadata) -> Status {
        let (mode, user, group) = (it.mode().into(), it.uid().into(), it.gid().into());
        Status { device: it.dev(), node: it.ino(), mode, user, group, size: it.size() }
    }
}

fn give(found: io::Result<impl AsRef<OsStr>>, result: Str) -> i64 {
    status(found.map(|found| result.set(text_of(found.as_ref().as_bytes()))))
}

fn path_status(path: Str, follow_link: bool, result: Ptr<Status>) -> i64 {
    let path = os_string(&path);
    let metadata = if follow_link { fs::metadata(path) } else { fs::symlink_metadata(path) };
    status(metadata.map(|metadata| result.set(metadata.into())))
}

/// Gives the names in a directory, sorted, with zero bytes between them.
fn path_list(path: Str, result: Str) -> i64 {
    let list = || {
        let entries = fs::read_dir(os_string(&path))?.map(|entry| Ok(entry?.file_name()));
        let mut names = entries.collect::<io::Result<Vec<_>>>()?;
        names.sort_unstable();
        Ok(names.join(OsStr::new("\0")))
    };
    give(list(), result)
}

/// Gives the paths that match a shell pattern, sorted, with zero bytes between them.
fn path_glob(pattern: Str, result: Str) {
    let Ok(pattern) = CString::new(os_string(&pattern).as_bytes()) else { return };
    // SAFETY: `glob` fills the zeroed record with `gl_pathc` C strings, which live until `globfree`.
    unsafe {
        let mut found: libc::glob_t = std::mem::zeroed();
        if libc::glob(pattern.as_ptr(), 0, None, &raw mut found) == 0 {
            let paths = std::slice::from_raw_parts(found.gl_pathv, found.gl_pathc);
            let paths: Vec<_> = paths.iter().map(|&path| CStr::from_ptr(path).to_bytes()).collect();
            result.set(text_of(&paths.join(&0)));
        }
        libc::globfree(&raw mut found);
    }
}

fn path_copy(cx: &Context, source: Str, target: Str) -> i64 {
    let copy = || {
        let mut source = fs::File::open(os_string(&source))?;
        io::copy(&mut source, &mut fs::File::create(os_string(&target))?).map(drop)
    };
    status(cx.blocking(copy))
}

/// Copies the times of last use and change, and the owner if the system allows that.
fn path_copy_metadata(source: Str, target: Str) -> i64 {
    let copy = || {
        let (source, target) = (fs::metadata(os_string(&source))?, fs::File::open(os_string(&target))?);
        target
            .set_times(FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?))?;
        match unix::fchown(&target, Some(source.uid()), Some(source.gid())) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
            outcome => outcome,
        }
    };
    status(copy())
}

fn path_make_directory(path: Str, mode: i64, parents: bool) -> i64 {
    status(DirBuilder::new().mode(mode as u32).recursive(parents).create(os_string(&path)))
}

/// Removes a file, a link or a directory, which must be empty unless `recursive`. Follows no link.
fn path_remove(path: Str, recursive: bool) -> i64 {
    let path = os_string(&path);
    status(Path::new(&path).symlink_metadata().and_then(|metadata| match metadata.is_dir() {
        true if recursive => fs::remove_dir_all(&path),
        true => fs::remove_dir(&path),
        false => fs::remove_file(&path),
    }))
}

fn path_set_mode(path: Str, mode: i64) -> i64 {
    status(fs::set_permissions(os_string(&path), Permissions::from_mode(mode as u32)))
}

/// A negative user or group stays as it is.
fn path_set_owner(path: Str, user: i64, group: i64) -> i64 {
    status(unix::chown(os_string(&path), user.try_into().ok(), group.try_into().ok()))
}

fn path_set_mask(mask: i64) -> i64 {
    // SAFETY: `umask` takes any number, and cannot fail.
    unsafe { libc::umask(mask as libc::mode_t) }.into()
}

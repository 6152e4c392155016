//! Reading what C's pointers point to, and making text for C.

use std::ffi::{CStr, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bumpalo::Bump;

use crate::error::{Failure, invalid};

pub fn null(what: &str) -> Failure {
    invalid(format!("{what} is NULL"))
}

pub unsafe fn c_string<'a>(text: *const c_char, what: &str) -> Result<&'a CStr, Failure> {
    // SAFETY: the caller passes null or a C string.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }).ok_or_else(|| null(what))
}

pub unsafe fn string<'a>(text: *const c_char, what: &str) -> Result<&'a str, Failure> {
    // SAFETY: the caller passes null or a C string.
    unsafe { c_string(text, what) }?.to_str().map_err(|_| invalid(format!("{what} is not UTF-8")))
}

pub unsafe fn path<'a>(text: *const c_char, what: &str) -> Result<&'a Path, Failure> {
    // SAFETY: the caller passes null or a C string.
    Ok(Path::new(OsStr::from_bytes(unsafe { c_string(text, what) }?.to_bytes())))
}

pub unsafe fn slice<'a, T>(first: *const T, count: usize, what: &str) -> Result<&'a [T], Failure> {
    if count == 0 {
        Ok(&[])
    } else if first.is_null() {
        Err(null(what))
    } else if !first.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        Err(invalid(format!("{what} is misaligned or too long")))
    } else {
        // SAFETY: the caller passes `count` items, and the rest is checked above.
        Ok(unsafe { std::slice::from_raw_parts(first, count) })
    }
}

/// The items of a list that ends with null. A null list is empty.
pub unsafe fn until_null(list: *const *const c_char) -> impl Iterator<Item = *const c_char> {
    // SAFETY: the caller passes such a list, and reading stops at its end.
    let items = (0..).map_while(move |index| (!list.is_null()).then(|| unsafe { *list.add(index) }));
    items.take_while(|item| !item.is_null())
}

/// A copy with a zero byte after it.
pub fn terminated(arena: &Bump, text: impl AsRef<[u8]>) -> *const c_char {
    let text = text.as_ref();
    let copy = arena.alloc_slice_fill_copy(text.len() + 1, 0);
    copy[..text.len()].copy_from_slice(text);
    copy.as_ptr().cast()
}

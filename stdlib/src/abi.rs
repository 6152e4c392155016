//! The values that natives exchange with Chapel code.
//!
//! The library's Chapel code is trusted to pass what its `extern` declarations promise. This module
//! turns that promise into types, so that the natives themselves are safe Rust.

use std::ops::{Deref, DerefMut};

use chplvm_bytecode::RegClass;
use chplvm_runtime::locales::{has_other_processes, is_remote, reach};
use chplvm_runtime::{Word, heap};

/// A `ref` argument: the address of a `T` that lives as long as the call, perhaps on another locale.
#[repr(transparent)]
pub struct Ptr<T>(*mut T);

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ptr<T> {}

impl<T> Word for Ptr<T> {
    type Abi = u64;
    const CLASS: RegClass = RegClass::Int;

    fn from_bits(bits: u64) -> Self {
        Ptr(bits as *mut T)
    }

    fn to_bits(self) -> u64 {
        self.0 as u64
    }
}

impl<T> Ptr<T> {
    pub fn new(address: *const T) -> Ptr<T> {
        Ptr(address.cast_mut())
    }

    pub fn address(self) -> *mut T {
        self.0
    }

    pub fn set(mut self, value: T) {
        *self = value;
    }

    /// The `count` values that start here.
    pub fn elements_mut(&mut self, count: i64) -> &mut [T] {
        let Ok(count @ 1..) = usize::try_from(count) else { return &mut [] };
        // SAFETY: the caller passed a buffer that it may change, together with its size.
        unsafe {
            std::slice::from_raw_parts_mut(reach(self.0.cast(), count * size_of::<T>(), true).cast(), count)
        }
    }
}

impl<T> Deref for Ptr<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the caller passed the address of a live `T`.
        unsafe { &*reach(self.0.cast(), size_of::<T>(), false).cast() }
    }
}

impl<T> DerefMut for Ptr<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the caller passed a live `T` that it may change, and no other task uses it.
        unsafe { &mut *reach(self.0.cast(), size_of::<T>(), true).cast() }
    }
}

impl Ptr<u8> {
    /// The `size` bytes here. The address may be null if there are none.
    pub fn bytes(&self, size: i64) -> &[u8] {
        // SAFETY: the caller passed a buffer together with its size.
        unsafe { bytes_at(self.0, size.max(0) as usize) }
    }
}

/// # Safety
/// Unless `size` is 0, so many bytes must lie at `start` and stay as they are while the result is used.
#[inline(always)]
unsafe fn bytes_at<'a>(start: *const u8, size: usize) -> &'a [u8] {
    if size == 0 {
        &[]
    } else {
        // SAFETY: the caller's contract is the same.
        unsafe { std::slice::from_raw_parts(reach(start.cast_mut(), size, false), size) }
    }
}

/// Chapel's `string` record, and its `bytes` too.
#[repr(C)]
pub struct Text {
    /// Null when there are no bytes. Unless it is borrowed, a zero follows the bytes.
    start: *const u8,
    size: usize,
    /// That of a block of the program's heap if positive; 0 for static text; -1 for borrowed text.
    capacity: isize,
    codepoints: usize,
}

/// Every string of one byte, with its terminator, so that indexing and iteration need not allocate.
static SINGLE_BYTES: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte][0] = byte as u8;
        byte += 1;
    }
    table
};

/// The address of the strings of one byte, which lie two bytes apart. It is null where they must not be
/// used, as another process could not follow it.
pub fn single_bytes() -> u64 {
    if has_other_processes() { 0 } else { SINGLE_BYTES.as_ptr() as u64 }
}

impl Text {
    pub const EMPTY: Text = Text { start: std::ptr::null(), size: 0, capacity: 0, codepoints: 0 };

    /// No bytes yet, and room for this many.
    fn with_room(size: usize, may_hold_lock: bool) -> Text {
        let start = heap::allocate_for_native(size + 1, may_hold_lock).as_ptr();
        // SAFETY: the block has at least one byte.
        unsafe { start.write(0) };
        Text { start, size: 0, capacity: size as isize + 1, codepoints: 0 }
    }

    /// Adds bytes, for which there must be room, and which hold this many codepoints.
    #[inline]
    fn push(&mut self, bytes: &[u8], codepoints: usize) {
        assert!(((self.size + bytes.len()) as isize) < self.capacity);
        // SAFETY: the buffer is this text's own, and has room for the bytes and the terminator.
        unsafe {
            let end = self.start.cast_mut().add(self.size);
            end.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            end.add(bytes.len()).write(0);
        }
        self.size += bytes.len();
        self.codepoints += codepoints;
    }

    /// These bytes many times over. It is `None` if the heap has no room.
    pub fn repeated(&self, heap: &heap::Heap, times: usize) -> Option<Text> {
        let size = self.size.checked_mul(times).filter(|&size| size < isize::MAX as usize)?;
        let start = std::ptr::NonNull::new(heap.allocate(size + 1))?.as_ptr();
        let mut done = size.min(self.size);
        // SAFETY: the block has room for `size` bytes and the terminator, and each copy reads those before it.
        unsafe {
            start.copy_from_nonoverlapping(self.bytes().as_ptr(), done);
            while done < size {
                let more = done.min(size - done);
                start.add(done).copy_from_nonoverlapping(start, more);
                done += more;
            }
            start.add(size).write(0);
        }
        Some(Text { start, size, capacity: size as isize + 1, codepoints: self.codepoints * times })
    }

    pub fn copy(bytes: &[u8], codepoints: usize) -> Text {
        match bytes {
            [] => Text::EMPTY,
            &[byte] if !has_other_processes() => {
                Text { start: SINGLE_BYTES[usize::from(byte)].as_ptr(), size: 1, capacity: 0, codepoints }
            }
            _ => {
                let mut text = Text::with_room(bytes.len(), true);
                text.push(bytes, codepoints);
                text
            }
        }
    }

    /// Unlike [`Text::copy`], it must not be called with a lock held.
    pub fn joined(first: &[u8], second: &[u8], codepoints: usize) -> Text {
        let mut text = Text::with_room(first.len() + second.len(), false);
        text.push(first, 0);
        text.push(second, codepoints);
        text
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: `start` points at `size` bytes whenever there are any.
        unsafe { bytes_at(self.start, self.size) }
    }

    pub fn codepoints(&self) -> usize {
        self.codepoints
    }

    /// Whether each byte is a character: true of ASCII text, and of `bytes` seen as a string.
    pub fn is_bytewise(&self) -> bool {
        self.size == self.codepoints
    }

    /// A copy of `part`, which is some of these bytes.
    pub fn part(&self, part: &[u8]) -> Text {
        Text::copy(part, if self.is_bytewise() { part.len() } else { count_codepoints(part) })
    }

    /// Whether `other` is this text, or borrows from it.
    fn overlaps(&self, other: &Text) -> bool {
        (self.start..self.start.wrapping_add(self.size)).contains(&other.start)
    }

    /// Whether it can hold this many bytes in a buffer that this locale can write.
    fn has_room_for(&self, size: usize) -> bool {
        self.capacity > size as isize && !is_remote(self.start)
    }

    /// Replaces the text, keeping its buffer if that is large enough.
    pub fn overwrite(&mut self, bytes: &[u8], codepoints: usize) {
        if self.has_room_for(bytes.len()) {
            (self.size, self.codepoints) = (0, 0);
            self.push(bytes, codepoints);
        } else {
            *self = Text::copy(bytes, codepoints);
        }
    }
}

impl Ptr<Text> {
    pub fn assign(mut self, source: Ptr<Text>) {
        if source.capacity == 0 {
            self.set(Text { ..*source });
        } else if self.overlaps(&source) {
            self.set(Text::copy(source.bytes(), source.codepoints));
        } else if self.0 != source.0 {
            self.overwrite(source.bytes(), source.codepoints);
        }
    }

    pub fn append(mut self, suffix: Ptr<Text>) {
        let codepoints = self.codepoints + suffix.codepoints;
        if self.capacity <= 0 || self.overlaps(&suffix) {
            self.set(Text::joined(self.bytes(), suffix.bytes(), codepoints));
        } else if self.has_room_for(self.size + suffix.size) {
            self.push(suffix.bytes(), suffix.codepoints);
        } else {
            let mut grown = Text::with_room((self.size + suffix.size).max(2 * self.size).max(15), false);
            grown.push(self.bytes(), 0);
            grown.push(suffix.bytes(), codepoints);
            self.set(grown);
        }
    }
}

impl From<Vec<u8>> for Text {
    fn from(bytes: Vec<u8>) -> Text {
        Text::copy(&bytes, count_codepoints(&bytes))
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text::copy(text.as_bytes(), count_codepoints(text.as_bytes()))
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        if self.capacity > 0 {
            free_buffer(Ptr::new(self.start));
        }
    }
}

/// A zero-terminated copy of `size` bytes, whose capacity is `size + 1`.
pub fn duplicate_buffer(start: Ptr<u8>, size: i64) -> Ptr<u8> {
    let copy = std::mem::ManuallyDrop::new(Text::joined(start.bytes(size), &[], 0));
    Ptr::new(copy.start)
}

pub fn free_buffer(start: Ptr<u8>) {
    // SAFETY: an owned text's buffer is a block of the program's heap, and is freed once.
    unsafe { heap::free_for_native(start.0) }
}

pub fn starts_codepoint(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

pub fn count_codepoints(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&&byte| starts_codepoint(byte)).count() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &mut Text) -> Ptr<Text> {
        Ptr(text)
    }

    #[test]
    fn a_text_can_be_appended_and_assigned_to_itself() {
        let mut text = Text::from("né");
        let place = at(&mut text);
        place.append(place);
        place.assign(place);
        assert_eq!((text.bytes(), text.codepoints()), ("néné".as_bytes(), 4));
    }

    #[test]
    fn appending_keeps_the_terminator() {
        let (mut text, mut letter) = (Text::EMPTY, Text::from("x"));
        for size in 1..100 {
            at(&mut text).append(at(&mut letter));
            assert_eq!(Ptr::new(text.start).bytes(size + 1).last(), Some(&0));
        }
        assert_eq!(text.bytes(), [b'x'; 99]);
    }

    #[test]
    fn assignment_shares_static_text_and_copies_owned_text() {
        let (mut target, mut owned, mut shared) =
            (Text::from("previous"), Text::from("own"), Text::from("s"));
        at(&mut target).assign(at(&mut owned));
        assert!(target.bytes() == b"own" && target.start != owned.start);
        at(&mut target).assign(at(&mut shared));
        assert_eq!((target.start, target.capacity), (shared.start, 0));
    }
}

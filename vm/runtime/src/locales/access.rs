//! Reading and writing memory that may be another locale's.

use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::cache::{self, LINE_BYTES};
use super::counts::Count;
use super::message::Request;
use crate::Context;

/// Longer transfers go in pieces, which bounds the memory that messages take.
const MOST_MESSAGE_BYTES: usize = 8 << 20;
const LINES_AHEAD: usize = 32;

impl Context {
    /// The owner of an address, if that is another locale.
    #[inline]
    pub(crate) fn remote_owner(&self, address: usize) -> Option<usize> {
        let locale = self.run().locale.as_ref()?;
        locale.layout.owner(address).filter(|&owner| owner != locale.id)
    }

    /// Follows anything by which this task may have learnt of other tasks' writes.
    #[inline]
    pub(crate) fn forget_remote_reads(&self) {
        self.remote.cache.borrow_mut().forget();
    }

    pub(super) fn refuse_in_local_block(&self) {
        if let Some(statement) = self.task().local_block.get() {
            self.halt_in_program(statement, "cannot access remote data in local block");
        }
    }

    /// # Safety
    /// The program must be entitled to read these bytes.
    pub(crate) unsafe fn read(&self, address: usize, buffer: &mut [u8]) {
        let Some(owner) = self.remote_owner(address) else {
            // SAFETY: the caller vouches for the address, which is this process's.
            return unsafe { buffer.as_mut_ptr().copy_from(address as *const u8, buffer.len()) };
        };
        if let Some(copy) =
            self.literal_copy(owner, address).or_else(|| self.constant_copy(address, buffer.len()))
        {
            // SAFETY: the copy is complete, and never changes again.
            return buffer.copy_from_slice(unsafe { from_raw_parts(copy, buffer.len()) });
        }
        self.refuse_in_local_block();
        if buffer.len() > LINE_BYTES {
            let starts = (address..).step_by(MOST_MESSAGE_BYTES);
            return starts
                .zip(buffer.chunks_mut(MOST_MESSAGE_BYTES))
                .for_each(|(at, it)| self.get(owner, at, it));
        }
        for (start, within, piece) in cache::pieces(address, buffer.len()) {
            let cached = self.remote.cache.borrow_mut().line(start).map(|line| {
                buffer[piece.clone()].copy_from_slice(&line[within..][..piece.len()]);
            });
            self.locale().counts.note(if cached.is_some() { Count::CacheHit } else { Count::CacheMiss });
            if cached.is_none() {
                buffer[piece.clone()]
                    .copy_from_slice(&self.fetch_line(owner, start)[within..][..piece.len()]);
            }
        }
    }

    fn fetch_line(&self, owner: usize, start: usize) -> [u8; LINE_BYTES] {
        let is_walking = self.remote.cache.borrow_mut().is_walking_to(start);
        let mut lines = vec![[0; LINE_BYTES]; if is_walking { LINES_AHEAD } else { 1 }];
        self.get(owner, start, lines.as_flattened_mut());
        self.remote.cache.borrow_mut().insert(start, &lines);
        lines[0]
    }

    fn get(&self, owner: usize, address: usize, buffer: &mut [u8]) {
        self.note_message(Count::Get, owner, format_args!("get of {} bytes", buffer.len()));
        self.exchange(owner, Request::Get { address, size: buffer.len() }, &[], buffer);
    }

    /// Every locale has the program's read-only data, at the same offset.
    fn literal_copy(&self, owner: usize, address: usize) -> Option<*const u8> {
        let (image, locale) = (&self.run().image, self.locale());
        let copy = address - locale.layout.slice(owner).start + locale.layout.slice(locale.id).start;
        (copy.wrapping_sub(image.data().addr()) < image.program().data.len()).then_some(copy as *const u8)
    }

    /// This locale's copy of some bytes of a module-level constant, which is fetched at its first use.
    fn constant_copy(&self, address: usize, size: usize) -> Option<*const u8> {
        let (image, locale) = (&self.run().image, self.locale());
        let offset = u32::try_from(address.checked_sub(image.globals().addr())?).ok()?;
        let (global, extent) = image.global_at(offset)?;
        if offset as usize + size > extent.end as usize || !locale.may_be_sealed(image, global) {
            return None;
        }
        if !image.is_sealed(offset) {
            let mut bytes = vec![0; extent.len()];
            if self.exchange(0, Request::Constant { global }, &[], &mut bytes) == 0 {
                return None;
            }
            let _alone = locale.copying_constant.lock();
            if !image.is_sealed(offset) {
                // SAFETY: nothing reads this copy until it is sealed.
                unsafe {
                    image.constants().add(extent.start as usize).copy_from(bytes.as_ptr(), bytes.len())
                };
                image.seal(offset);
            }
        }
        Some(image.constants().wrapping_add(offset as usize))
    }

    /// # Safety
    /// The program must be entitled to write these bytes.
    pub(crate) unsafe fn write(&self, address: usize, bytes: &[u8]) {
        let Some(owner) = self.remote_owner(address) else {
            // SAFETY: the caller vouches for the address, which is this process's.
            return unsafe { (address as *mut u8).copy_from(bytes.as_ptr(), bytes.len()) };
        };
        self.refuse_in_local_block();
        self.remote.cache.borrow_mut().note_write(address, bytes);
        for (address, piece) in (address..).step_by(MOST_MESSAGE_BYTES).zip(bytes.chunks(MOST_MESSAGE_BYTES))
        {
            self.note_message(Count::Put, owner, format_args!("put of {} bytes", piece.len()));
            self.exchange(owner, Request::Put { address }, piece, &mut []);
        }
    }

    /// The two ranges may overlap.
    ///
    /// # Safety
    /// As for [`Context::read`] and [`Context::write`].
    pub(crate) unsafe fn copy(&self, to: usize, from: usize, size: usize) {
        // SAFETY: the caller vouches for both ranges, and only a local one is made into a slice.
        unsafe {
            match (self.remote_owner(to), self.remote_owner(from)) {
                _ if size == 0 => {}
                (None, None) => (to as *mut u8).copy_from(from as *const u8, size),
                (None, Some(_)) => self.read(from, from_raw_parts_mut(to as *mut u8, size)),
                (Some(_), None) => self.write(to, from_raw_parts(from as *const u8, size)),
                (Some(_), Some(_)) => {
                    let mut buffer = vec![0; size.min(MOST_MESSAGE_BYTES)];
                    let mut starts: Vec<usize> = (0..size).step_by(MOST_MESSAGE_BYTES).collect();
                    if to > from {
                        starts.reverse();
                    }
                    for start in starts {
                        let piece = &mut buffer[..(size - start).min(MOST_MESSAGE_BYTES)];
                        self.read(from + start, piece);
                        self.write(to + start, piece);
                    }
                }
            }
        }
    }

    /// # Safety
    /// As for [`Context::write`].
    pub(crate) unsafe fn fill(&self, address: usize, size: usize, byte: u8) {
        let Some(owner) = self.remote_owner(address) else {
            // SAFETY: the caller vouches for the address, which is this process's.
            return unsafe { (address as *mut u8).write_bytes(byte, size) };
        };
        self.refuse_in_local_block();
        self.forget_remote_reads();
        self.note_message(Count::Put, owner, format_args!("put of {size} bytes"));
        self.ask(owner, Request::Fill { address, size, byte });
    }
}

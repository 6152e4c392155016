//! Memory straight from the system.

use std::ffi::c_int;
use std::ops::Range;

/// Pages that start as zeros, and are returned when this is dropped.
pub struct Mapping(Range<usize>);

impl Mapping {
    /// Address space, of which only the pages that are touched take memory.
    pub fn reserve(size: usize) -> Option<Mapping> {
        let mapping = Mapping::new(size, libc::MAP_NORESERVE)?;
        #[cfg(target_os = "linux")]
        mapping.advise(libc::MADV_NOHUGEPAGE);
        Some(mapping)
    }

    pub fn with_huge_pages(size: usize) -> Option<Mapping> {
        let mapping = Mapping::new(size, 0)?;
        #[cfg(target_os = "linux")]
        mapping.advise(libc::MADV_HUGEPAGE);
        Some(mapping)
    }

    fn new(size: usize, flags: c_int) -> Option<Mapping> {
        let (access, flags) =
            (libc::PROT_READ | libc::PROT_WRITE, flags | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping disturbs nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping(start as usize..start as usize + size))
    }

    #[cfg(target_os = "linux")]
    fn advise(&self, advice: c_int) {
        // SAFETY: the advice concerns only this mapping, and leaves its contents as they are.
        unsafe { libc::madvise(self.start().cast(), self.0.len(), advice) };
    }

    pub fn start(&self) -> *mut u8 {
        self.0.start as *mut u8
    }

    pub fn addresses(&self) -> Range<usize> {
        self.0.clone()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: whoever uses the pages keeps this alive.
        unsafe { libc::munmap(self.start().cast(), self.0.len()) };
    }
}

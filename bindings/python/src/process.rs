//! What a fork changes: the child has none of its parent's other threads, and a new main one.

use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::prelude::*;

static GENERATION: AtomicUsize = AtomicUsize::new(0);
static MAIN_THREAD: AtomicUsize = AtomicUsize::new(0);

/// To be called on import, and in the child of each fork.
#[pyfunction]
pub fn begin_process(main_thread: usize) {
    GENERATION.fetch_add(1, Ordering::Relaxed);
    MAIN_THREAD.store(main_thread, Ordering::Relaxed);
}

/// Differs between a process and the children that it forks.
pub fn generation() -> usize {
    GENERATION.load(Ordering::Relaxed)
}

/// Whether this is the thread on which Python runs its signal handlers.
pub fn is_main_thread() -> bool {
    // SAFETY: the call has no preconditions.
    unsafe { libc::pthread_self() as usize == MAIN_THREAD.load(Ordering::Relaxed) }
}

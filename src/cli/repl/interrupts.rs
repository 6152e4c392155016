//! Ctrl-C while code runs. At the prompt, the line editor reads it as a key.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use chplvm::Interrupter;

use crate::cli::{Result, report};

/// What shells report for a process that SIGINT has ended.
const INTERRUPTED: i32 = 130;

pub struct Interrupts {
    interrupter: Interrupter,
    /// During the current evaluation.
    presses: Arc<AtomicU32>,
}

impl Interrupts {
    pub fn new(interrupter: Interrupter) -> Interrupts {
        Interrupts { interrupter, presses: Arc::default() }
    }

    /// A blocking read or a call to C cannot be stopped, so persistence ends the process.
    pub fn listen(&self) -> Result<()> {
        let (interrupter, presses) = (self.interrupter.clone(), self.presses.clone());
        let on_press = move || {
            if !interrupter.interrupt() {
                return;
            }
            match presses.fetch_add(1, Ordering::Relaxed) {
                0 => {}
                1 => report("\nIt has not stopped yet. Ctrl-C once more ends the session."),
                _ => std::process::exit(INTERRUPTED),
            }
        };
        Ok(ctrlc::set_handler(on_press).map_err(|error| format!("cannot listen for Ctrl-C: {error}"))?)
    }

    pub fn forget(&self) {
        self.presses.store(0, Ordering::Relaxed);
    }
}

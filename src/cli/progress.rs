//! A line on a terminal that says how far a long command has come.

use std::io::{self, IsTerminal, Write};

const BAR_WIDTH: usize = 20;
const LABEL_WIDTH: usize = 44;

pub struct Progress {
    total: usize,
    is_shown: bool,
}

impl Progress {
    pub fn new(total: usize) -> Progress {
        Progress { total, is_shown: io::stderr().is_terminal() }
    }

    pub fn show(&self, done: usize, label: &str) {
        let bar = "=".repeat(done * BAR_WIDTH / self.total.max(1));
        // The end of a path tells the most, and a line that wrapped could not be erased.
        let label: String = label.chars().skip(label.chars().count().saturating_sub(LABEL_WIDTH)).collect();
        self.replace(&format!("[{bar:<BAR_WIDTH$}] {done}/{} {label}", self.total));
    }

    pub fn clear(&self) {
        self.replace("");
    }

    fn replace(&self, line: &str) {
        if self.is_shown {
            let _ = io::stderr().write_all(format!("\r\x1b[K{line}").as_bytes());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

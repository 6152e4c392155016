//! Matching regular expressions against what a stream has yet to read.

use std::collections::VecDeque;

use super::BUFFER_SIZE;
use super::stream::{Fault, Outcome, Stream};
use crate::regex::{Anchor, Options, Regex};

/// What `readf` remembers of its last `%/.../`.
#[derive(Default)]
pub struct Captures {
    compiled: Option<(Vec<u8>, Regex)>,
    /// The text of the groups that have yet to be given to arguments.
    pub waiting: VecDeque<Vec<u8>>,
}

impl Stream {
    /// Finds a match without consuming anything. The spans count from the cursor.
    ///
    /// A match is final once half a buffer follows it; or, from a pipe or a terminal, anything at all.
    pub fn find(&mut self, regex: &Regex, anchor: Anchor, spans: &mut [[i64; 2]]) -> Outcome<bool> {
        let margin = if self.file.has_positions() { BUFFER_SIZE / 2 } else { 1 };
        loop {
            let held = self.ahead().len();
            let matched = regex.find(self.ahead(), 0, anchor, spans);
            let settled = match matched {
                true => held - spans[0][1] as usize >= margin,
                false => anchor == Anchor::Start && held >= BUFFER_SIZE,
            };
            // Doubling keeps the repeated searches linear in all.
            self.has(if settled {
                0
            } else if margin > 1 {
                2 * held + 1
            } else {
                held + 1
            })?;
            if self.ahead().len() == held {
                return if held == 0 && !matched { Err(Fault::End) } else { Ok(matched) };
            }
        }
    }

    /// Consumes a match of `pattern`, and keeps its groups for the next arguments of `readf`.
    pub fn capture(&mut self, pattern: &[u8]) -> Outcome {
        let regex = match self.captures.compiled.take() {
            Some((last, regex)) if last == pattern => regex,
            _ => Regex::new(pattern, Options::default().with_utf8(str::from_utf8(pattern).is_ok()))
                .map_err(|_| Fault::System(libc::EINVAL, "Malformed regular expression in format string"))?,
        };
        let mut spans = vec![[0; 2]; regex.groups() + 1];
        let matched = self.find(&regex, Anchor::Start, &mut spans);
        self.captures.compiled = Some((pattern.to_vec(), regex));
        if !matched? {
            return Err(Fault::Format("no match for the regular expression"));
        }
        let group =
            |&[start, end]: &[i64; 2]| self.ahead()[start.max(0) as usize..end.max(0) as usize].to_vec();
        self.captures.waiting = spans[1..].iter().map(group).collect();
        self.consume(spans[0][1] as usize);
        Ok(())
    }
}

//! Finds where to go on after a syntax error.
//!
//! A wrong guess would report errors that are not there. So parsing resumes only where braces and
//! indentation agree that the faulty statement is over, and otherwise leaves the choice to the block around it.

use super::{Parse, Parser, Stop};
use crate::MOST_ERRORS;
use crate::token::Kind;

impl Parser<'_, '_> {
    /// Parses one statement or member with `item`. After an error in it, moves to the next or to the block's end.
    pub(super) fn recovering(&mut self, item: impl FnOnce(&mut Self) -> Parse<()>) -> Parse<()> {
        let first = self.position;
        if item(self).is_ok() {
            return Ok(());
        }
        self.has_skipped = true;
        self.is_lost |= self.is_library
            || self.diagnostics.iter().filter(|found| found.is_error()).count() >= MOST_ERRORS;
        if self.is_lost {
            return Err(Stop);
        }
        self.position = self.end_of_faulty(first).ok_or(Stop)?;
        Ok(())
    }

    fn end_of_faulty(&mut self, first: usize) -> Option<usize> {
        let own = self.indentation(first)?;
        let mut open = 0u32;
        for position in first.. {
            let kind = self.tokens[position].kind;
            if matches!(kind, Kind::End | Kind::Invalid) {
                self.is_lost = true;
                break;
            }
            match self.indentation(position).filter(|_| position > first && position >= self.position) {
                Some(found) if found < own => {
                    return (open == 0 && kind == Kind::RightBrace).then_some(position);
                }
                Some(found) if found == own && open == 0 && self.starts_anew(first, position) => {
                    return Some(position);
                }
                _ => {}
            }
            match kind {
                Kind::LeftBrace => open += 1,
                Kind::RightBrace => open = open.checked_sub(1)?,
                _ => {}
            }
        }
        None
    }

    /// The width of the space before a token that is the first on its line.
    fn indentation(&self, position: usize) -> Option<usize> {
        let before = &self.text[..self.tokens[position].start as usize];
        let rest = before.trim_end_matches([' ', '\t']);
        (rest.ends_with('\n') || matches!(rest, "" | "\u{feff}")).then_some(before.len() - rest.len())
    }

    fn starts_anew(&self, first: usize, position: usize) -> bool {
        use Kind::*;
        let last = self.tokens[position - 1].kind;
        let follows_end = matches!(last, Semicolon | RightBrace);
        match self.tokens[position].kind {
            Else | Catch | When | Otherwise | LeftBrace | RightBrace | RightParen | RightBracket => false,
            While => follows_end && !self.tokens[first..position].iter().any(|token| token.kind == Do),
            // Here the semicolon is missing.
            Var | Const | Proc | Iter | Record | Class if position == self.position => true,
            _ => follows_end,
        }
    }
}

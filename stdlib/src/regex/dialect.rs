//! Rewrites patterns from RE2's syntax, which Chapel uses, into that of `regex-automata`.

use std::fmt::Write;

/// Unless `utf8`, each byte of the pattern is a character.
pub fn translate(pattern: &[u8], utf8: bool, literal: bool) -> String {
    let text = match utf8 {
        true => String::from_utf8_lossy(pattern).into_owned(),
        false => pattern.iter().copied().map(char::from).collect(),
    };
    let mut rewriter = Rewriter { out: String::new(), utf8 };
    if literal {
        text.chars().for_each(|character| rewriter.literal(character));
    } else {
        rewriter.pattern(&text);
    }
    rewriter.out
}

struct Rewriter {
    out: String,
    utf8: bool,
}

fn take(rest: &mut &str) -> Option<char> {
    let first = rest.chars().next()?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

/// Whether text after a `{` makes it a count of repetitions, rather than itself.
fn is_count(rest: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    rest.split_once('}').is_some_and(|(counts, _)| {
        let (low, high) = counts.split_once(',').unwrap_or((counts, ""));
        !low.is_empty() && is_digits(low) && is_digits(high)
    })
}

impl Rewriter {
    fn literal(&mut self, character: char) {
        if character.is_ascii_alphanumeric() || (self.utf8 && !character.is_ascii()) {
            self.out.push(character);
        } else {
            write!(self.out, "\\x{:02X}", u32::from(character)).expect("a string takes any text");
        }
    }

    fn copy_through(&mut self, rest: &mut &str, end: char) {
        let (copied, after) = rest.split_at(rest.find(end).map_or(rest.len(), |found| found + 1));
        self.out.push_str(copied);
        *rest = after;
    }

    fn pattern(&mut self, mut rest: &str) {
        while let Some(character) = take(&mut rest) {
            match character {
                '\\' => self.escape(&mut rest),
                '[' => self.class(&mut rest),
                '{' if !is_count(rest) => self.literal('{'),
                _ if character.is_ascii() => self.out.push(character),
                _ => self.literal(character),
            }
        }
    }

    /// Classes do not nest, and have no operators.
    fn class(&mut self, rest: &mut &str) {
        self.out.push('[');
        if rest.starts_with('^') {
            self.out.extend(take(rest));
        }
        let start = self.out.len();
        while let Some(character) = take(rest) {
            match character {
                ']' if self.out.len() > start => return self.out.push(']'),
                '\\' => self.escape(rest),
                '[' if rest.starts_with(':') && rest.contains(":]") => {
                    self.out.push('[');
                    self.copy_through(rest, ']');
                }
                '-' if self.out.len() > start && !self.out.ends_with([']', '-']) => self.out.push('-'),
                _ => self.literal(character),
            }
        }
    }

    /// The short classes and word boundaries know only ASCII.
    fn escape(&mut self, rest: &mut &str) {
        let Some(letter) = take(rest) else { return self.out.push('\\') };
        let replacement = match letter {
            'd' => "[0-9]",
            'D' => "[^0-9]",
            'w' => "[0-9A-Za-z_]",
            'W' => "[^0-9A-Za-z_]",
            's' => "[\\t\\n\\f\\r ]",
            'S' => "[^\\t\\n\\f\\r ]",
            'b' => "(?-u:\\b)",
            'B' => "(?-u:\\B)",
            'Q' => {
                let (quoted, after) = rest.split_once("\\E").unwrap_or((rest, ""));
                *rest = after;
                return quoted.chars().for_each(|character| self.literal(character));
            }
            _ if letter.is_ascii_alphanumeric() => {
                self.out.extend(['\\', letter]);
                if "xpP".contains(letter) && rest.starts_with('{') {
                    self.copy_through(rest, '}');
                }
                return;
            }
            _ => return self.literal(letter),
        };
        self.out.push_str(replacement);
    }
}

//! The files that `-f` names: `name=value` pairs with spaces or line ends between them. A value may be
//! quoted, the `=` may be left out, and `#` starts a comment.

pub(crate) struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str) -> Reader<'a> {
        Reader { rest: text }
    }

    /// The next name, and whether `=` follows it.
    pub(crate) fn name(&mut self) -> Option<(&'a str, bool)> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.take_until(|next| next == '\n');
            self.rest = self.rest.trim_start();
        }
        if self.rest.is_empty() {
            return None;
        }
        let name = self.take_until(|next| next == '=' || next.is_whitespace());
        self.skip_spaces();
        let after_equals = self.rest.strip_prefix('=');
        self.rest = after_equals.unwrap_or(self.rest);
        Some((name, after_equals.is_some()))
    }

    /// The value that follows on this line, if there is one.
    pub(crate) fn value(&mut self) -> Result<Option<&'a str>, String> {
        self.skip_spaces();
        let Some(quote) = self.rest.chars().next().filter(|first| matches!(first, '"' | '\'')) else {
            return Ok(Some(self.take_until(char::is_whitespace)).filter(|value| !value.is_empty()));
        };
        self.rest = &self.rest[1..];
        let value = self.take_until(|next| next == quote || next == '\n');
        let ending = if self.rest.is_empty() { "EOF" } else { "newline" };
        let rest = self.rest.strip_prefix(quote);
        self.rest = rest.ok_or_else(|| format!("Found {ending} while reading string: {quote}{value}"))?;
        Ok(Some(value))
    }

    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t']);
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }
}

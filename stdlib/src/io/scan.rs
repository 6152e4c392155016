//! Reading values and text from a stream. A read that fails consumes nothing.
//!
//! Positions here count from the stream's cursor, so they hold while the buffer is refilled.

use std::ops::Range;

use super::stream::{Fault, Outcome, Stream};
use crate::abi::count_codepoints;
use crate::format::conversion::{self, Conversion, Kind, Piece};
use crate::format::render::ESCAPES;
use crate::number::parse;
use crate::text::edit;
use crate::text::unicode::{self, is_space_byte};

/// More bytes than this after a number cannot make it longer.
const LOOKAHEAD: usize = 16;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

const MALFORMED_NUMBER: Fault = Fault::Format("malformed number");
const MISSING_LITERAL: Fault = Fault::Format("missing expected literal");
const MALFORMED_ESCAPE: Fault = Fault::Format("malformed escape");
const TOO_LONG: Fault = Fault::Format("no separator within maxSize");
const MISMATCH: Fault = Fault::System(libc::EINVAL, "Argument type mismatch");

impl Stream {
    /// The position of the first byte at or after `start` that is not `skipped`, or of the end.
    #[inline]
    fn skip(&mut self, mut start: usize, skipped: impl Fn(u8) -> bool) -> Outcome<usize> {
        loop {
            start += self.ahead()[start..].iter().take_while(|&&byte| skipped(byte)).count();
            if start < self.ahead().len() || !self.fill()? {
                return Ok(start);
            }
        }
    }

    /// The position of the next thing after white space, and after a byte-order mark that starts the file.
    #[inline]
    fn next_item(&mut self, start: usize) -> Outcome<usize> {
        let mut start = self.skip(start, is_space_byte)?;
        if start == 0 && self.offset() == 0 && self.ahead().starts_with(BYTE_ORDER_MARK) {
            start = self.skip(BYTE_ORDER_MARK.len(), is_space_byte)?;
        }
        if start < self.ahead().len() { Ok(start) } else { Err(Fault::End) }
    }

    /// Parses the next item, which has no white space inside it, and gives its end too.
    #[inline]
    fn token<T>(
        &mut self,
        start: usize,
        parse: impl Fn(&[u8]) -> Option<(T, usize)>,
    ) -> Outcome<Option<(T, usize)>> {
        let start = self.next_item(start)?;
        loop {
            let text = &self.ahead()[start..];
            let parsed = parse(text);
            let rest = &text[parsed.as_ref().map_or(0, |&(_, size)| size)..];
            // Waiting for more than this would stall a program that reads from a terminal.
            if rest.len() >= LOOKAHEAD || rest.iter().copied().any(is_space_byte) || !self.fill()? {
                return Ok(parsed.map(|(value, size)| (value, start + size)));
            }
        }
    }

    #[inline]
    fn finish<T>(&mut self, (value, end): (T, usize)) -> Outcome<T> {
        self.consume(end);
        Ok(value)
    }

    /// Names the real cause of a failure to read text, where the start of the file shows it.
    pub fn explain(&self, fault: Fault) -> Fault {
        let is_utf16 = self.offset() == 0 && matches!(self.ahead(), [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
        match fault {
            Fault::Format(_) if is_utf16 => Fault::Format("the file is in UTF-16: save it as UTF-8"),
            _ => fault,
        }
    }

    fn kind(&self) -> Kind {
        self.conversion.map_or(Kind::Any, |conversion| conversion.kind)
    }

    #[inline]
    pub fn read_integer(&mut self, signed: bool, bits: i64) -> Outcome<u64> {
        let parsed = match self.conversion {
            None => self.token(0, |text| parse::integer(text, None))?,
            Some(Conversion { kind: Kind::Character, .. }) => {
                let size = self.counted(1)?;
                Some((unicode::codepoint(&self.ahead()[..size]).into(), size))
            }
            Some(it) if it.kind == Kind::Real || (it.precision.is_some() && it.base.is_none()) => {
                self.token(0, parse::real)?.map(|(value, end)| (value as i128, end))
            }
            Some(it) => self.token(0, |text| parse::integer(text, it.base))?,
        };
        let (value, end) = parsed.ok_or(MALFORMED_NUMBER)?;
        if !parse::fits(value, signed, bits) {
            return Err(Fault::System(libc::ERANGE, ""));
        }
        self.finish((value as u64, end))
    }

    pub fn read_real(&mut self, imaginary: bool) -> Outcome<f64> {
        let parsed = self.token(0, |text| {
            if imaginary { parse::imaginary(text).or_else(|| parse::real(text)) } else { parse::real(text) }
        })?;
        self.finish(parsed.ok_or(MALFORMED_NUMBER)?)
    }

    /// `a`, `bi`, `a + bi` or `(a, b)`.
    pub fn read_complex(&mut self) -> Outcome<(f64, f64)> {
        let start = self.next_item(0)?;
        if self.ahead()[start] == b'(' {
            let (re, end) = self.token(start + 1, parse::real)?.ok_or(MALFORMED_NUMBER)?;
            let end = self.literal(end, b",", true)?;
            let (im, end) = self.token(end, parse::real)?.ok_or(MALFORMED_NUMBER)?;
            let end = self.literal(end, b")", true)?;
            return self.finish(((re, im), end));
        }
        if let Some((im, end)) = self.token(start, parse::imaginary)? {
            return self.finish(((0.0, im), end));
        }
        let (re, end) = self.token(start, parse::real)?.ok_or(MALFORMED_NUMBER)?;
        let operator = self.skip(end, is_space_byte)?;
        let sign = match self.ahead().get(operator) {
            Some(b'+') => 1.0,
            Some(b'-') => -1.0,
            _ => return self.finish(((re, 0.0), end)),
        };
        let parsed = self.token(operator + 1, parse::imaginary).map_err(early)?;
        if parsed.is_none() && self.ahead()[end..operator].contains(&b'\n') {
            return self.finish(((re, 0.0), end));
        }
        let (im, end) = parsed.ok_or(Fault::Format("missing i when reading #.# + #.#i complex"))?;
        self.finish(((re, sign * im), end))
    }

    pub fn read_bool(&mut self) -> Outcome<bool> {
        if !matches!(self.kind(), Kind::Any | Kind::Text) {
            return self.read_integer(true, 64).map(|value| value != 0);
        }
        let parsed = self.token(0, parse::boolean)?;
        self.finish(parsed.ok_or(MISSING_LITERAL)?)
    }

    /// Reads one of the space-separated `names`, perhaps after `qualifier`, and gives its index.
    pub fn read_choice(&mut self, qualifier: &[u8], names: &[u8]) -> Outcome<usize> {
        let mut start = self.next_item(0)?;
        start = self.literal(start, qualifier, false).unwrap_or(start);
        let end =
            self.skip(start, |byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte) || byte > 0x7F)?;
        let index = names.split(|&byte| byte == b' ').position(|name| *name == self.ahead()[start..end]);
        self.finish((index.ok_or(MISSING_LITERAL)?, end))
    }

    /// Matches `text` at `start`, and gives its end. Space around it may be ignored.
    fn literal(&mut self, start: usize, text: &[u8], ignore_space: bool) -> Outcome<usize> {
        let core = text.trim_ascii();
        if ignore_space && core.is_empty() {
            return self.skip(start, is_space_byte);
        }
        let (start, wanted) = if ignore_space { (self.next_item(start)?, core) } else { (start, text) };
        for (position, byte) in (start..).zip(wanted) {
            if !self.has(position + 1)? {
                return Err(if position == start { Fault::End } else { Fault::EarlyEnd });
            }
            if self.ahead()[position] != *byte {
                return Err(MISSING_LITERAL);
            }
        }
        let mut end = start + wanted.len();
        let trailing = if ignore_space { &text[text.trim_ascii_end().len()..] } else { &[] };
        for &space in trailing {
            end += usize::from(self.has(end + 1)? && self.ahead()[end] == space);
        }
        Ok(end)
    }

    pub fn read_literal(&mut self, text: &[u8], ignore_space: bool) -> Outcome {
        let end = self.literal(0, text, ignore_space)?;
        self.finish(((), end))
    }

    /// The next byte that is not white space. Nothing is consumed.
    pub fn peek(&mut self) -> Outcome<u8> {
        let position = self.next_item(0)?;
        Ok(self.ahead()[position])
    }

    /// Reads through the next newline. Only white space may come first, unless `skip_anything`.
    pub fn read_newline(&mut self, skip_anything: bool) -> Outcome {
        let end = self.skip(0, |byte| byte != b'\n' && (skip_anything || is_space_byte(byte)))?;
        match self.ahead().get(end) {
            Some(b'\n') => self.finish(((), end + 1)),
            Some(_) => Err(Fault::Format("missing expected newline")),
            None => {
                self.consume(end);
                Err(Fault::End)
            }
        }
    }

    /// Gives `deliver` the bytes at `part` and their size in characters, then consumes up to `end`.
    fn deliver(
        &mut self,
        part: Range<usize>,
        end: usize,
        utf8: bool,
        deliver: impl FnOnce(&[u8], usize),
    ) -> Outcome {
        let bytes = &self.ahead()[part];
        deliver(bytes, characters(bytes, utf8)?);
        self.finish(((), end))
    }

    /// Reads a string as `read` does: a run of anything but white space, unless a conversion says otherwise.
    pub fn read_word(&mut self, utf8: bool, deliver: impl FnOnce(&[u8], usize)) -> Outcome {
        match self.conversion.unwrap_or_default() {
            Conversion { kind: Kind::Character, .. } => self.read_count(1, utf8, deliver),
            Conversion { quote: Some(_), .. } => self.read_quoted(utf8, deliver),
            Conversion { kind: Kind::Text, precision: Some(count), .. } => {
                self.read_count(count, utf8, deliver)
            }
            Conversion { kind: Kind::Any | Kind::Text, width, .. } => {
                let start = self.next_item(0)?;
                let mut end = self.skip(start, |byte| !is_space_byte(byte))?;
                if let Some(width) = width {
                    end = start + unicode::prefix_size(&self.ahead()[start..end], width);
                }
                self.deliver(start..end, end, utf8, deliver)
            }
            _ => Err(MISMATCH),
        }
    }

    fn take_byte(&mut self, position: &mut usize) -> Outcome<u8> {
        *position += 1;
        if self.has(*position)? { Ok(self.ahead()[*position - 1]) } else { Err(Fault::EarlyEnd) }
    }

    fn take_hexadecimal<const DIGITS: usize>(&mut self, position: &mut usize) -> Outcome<u16> {
        (0..DIGITS).try_fold(0, |value, _| {
            let digit = char::from(self.take_byte(position)?).to_digit(16).ok_or(MALFORMED_ESCAPE)?;
            Ok(value << 4 | digit as u16)
        })
    }

    /// What follows `\u`: four digits, or two such escapes that make a surrogate pair.
    fn take_utf16(&mut self, position: &mut usize) -> Outcome<char> {
        let mut units = vec![self.take_hexadecimal::<4>(position)?];
        if (0xD800..0xDC00).contains(&units[0]) {
            *position = self.literal(*position, b"\\u", false).map_err(early)?;
            units.push(self.take_hexadecimal::<4>(position)?);
        }
        char::decode_utf16(units).next().and_then(Result::ok).ok_or(MALFORMED_ESCAPE)
    }

    /// Reads a string in quotes, with the escapes of Chapel and of JSON.
    pub fn read_quoted(&mut self, utf8: bool, deliver: impl FnOnce(&[u8], usize)) -> Outcome {
        let mut position = self.next_item(0)?;
        position += usize::from(!utf8 && self.ahead()[position] == b'b');
        let quote @ (b'"' | b'\'') = self.take_byte(&mut position)? else {
            return Err(Fault::Format("missing opening quote"));
        };
        let mut text = Vec::new();
        loop {
            text.push(match self.take_byte(&mut position)? {
                byte if byte == quote => break,
                b'\\' => match self.take_byte(&mut position)? {
                    b'x' => self.take_hexadecimal::<2>(&mut position)? as u8,
                    b'u' => {
                        unicode::push_char(&mut text, self.take_utf16(&mut position)?);
                        continue;
                    }
                    letter => {
                        ESCAPES.iter().find(|escape| escape.1 == letter).map_or(letter, |escape| escape.0)
                    }
                },
                byte => byte,
            });
        }
        deliver(&text, characters(&text, utf8)?);
        self.finish(((), position))
    }

    /// The size of the next `count` codepoints, or of as many as are left.
    fn counted(&mut self, count: usize) -> Outcome<usize> {
        let (mut size, mut found) = (0, 0);
        while found < count && self.has(size + 1)? {
            let step = self.ahead()[size].leading_ones().clamp(1, 4) as usize;
            self.has(size + step)?;
            (size, found) = ((size + step).min(self.ahead().len()), found + 1);
        }
        if found == 0 && count > 0 {
            Err(Fault::End)
        } else {
            characters(&self.ahead()[..size], true).map(|_| size)
        }
    }

    /// Reads `count` characters, or as many as are left.
    pub fn read_count(&mut self, count: usize, utf8: bool, deliver: impl FnOnce(&[u8], usize)) -> Outcome {
        let size = if utf8 && count < usize::MAX {
            self.counted(count)?
        } else if self.has(count)? || !self.ahead().is_empty() {
            count.min(self.ahead().len())
        } else {
            return Err(Fault::End);
        };
        self.deliver(0..size, size, utf8, deliver)
    }

    /// The position of `separator`. The search gives up once it is past `limit` bytes.
    fn search(&mut self, separator: &[u8], limit: usize) -> Outcome<Option<usize>> {
        if separator.is_empty() {
            return Err(Fault::System(libc::EINVAL, "the separator is empty"));
        }
        let mut start = 0;
        loop {
            if let Some(found) = edit::find(&self.ahead()[start..], separator) {
                return Ok(Some(start + found));
            }
            start = (self.ahead().len() + 1).saturating_sub(separator.len());
            if start > limit || !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// Reads up to `separator` or else the end, delivering at most `limit` characters.
    pub fn read_until(
        &mut self,
        separator: &[u8],
        ending: Ending,
        limit: usize,
        utf8: bool,
        deliver: impl FnOnce(&[u8], usize),
    ) -> Outcome {
        let (size, end) = match (self.search(separator, limit.saturating_mul(4))?, ending) {
            (None, _) if self.ahead().is_empty() => return Err(Fault::End),
            (None, _) => (self.ahead().len(), self.ahead().len()),
            (Some(found), Ending::Left) => (found, found),
            (Some(found), Ending::Stripped) => (found, found + separator.len()),
            (Some(found), Ending::Kept) => (found + separator.len(), found + separator.len()),
        };
        if size > limit && (!utf8 || count_codepoints(&self.ahead()[..size]) > limit) {
            return Err(TOO_LONG);
        }
        self.deliver(0..size, end, utf8, deliver)
    }

    /// Moves to `separator`, or past it if `through`.
    pub fn advance_until(&mut self, separator: &[u8], through: bool) -> Outcome {
        match self.search(separator, usize::MAX)? {
            Some(found) => self.finish(((), found + if through { separator.len() } else { 0 })),
            None if self.ahead().is_empty() => Err(Fault::End),
            None => Err(Fault::EarlyEnd),
        }
    }

    /// Matches `format` up to its next conversion, which then applies to what is read.
    pub fn match_format(&mut self, format: &mut &[u8], has_argument: bool) -> Outcome {
        let invalid = |detail| Fault::System(libc::EINVAL, detail);
        self.conversion = None;
        loop {
            if has_argument && !self.captures.waiting.is_empty() {
                return Ok(());
            }
            match conversion::next_piece(format).map_err(invalid)? {
                Some(Piece::Pattern(pattern)) => self.capture(pattern)?,
                Some(Piece::Literal(text)) => self.match_format_text(text)?,
                Some(_) if !has_argument => return Err(invalid("Not enough arguments for format string")),
                Some(Piece::Conversion(it)) if it.awaits_width || it.awaits_precision => {
                    return Err(invalid("Reading with a * width or precision is not implemented"));
                }
                Some(Piece::Conversion(conversion)) => {
                    self.conversion = Some(conversion);
                    return Ok(());
                }
                None if has_argument => return Err(invalid("Too many arguments for format string")),
                None => return Ok(()),
            }
        }
    }

    /// A newline matches the rest of a blank line or file, and other white space matches any amount.
    fn match_format_text(&mut self, text: &[u8]) -> Outcome {
        for run in text.chunk_by(|&a, &b| is_space_byte(a) == is_space_byte(b)) {
            if !is_space_byte(run[0]) {
                self.read_literal(run, false)?;
                continue;
            }
            for _ in memchr::memchr_iter(b'\n', run) {
                self.read_newline(false)
                    .or_else(|fault| if fault == Fault::End { Ok(()) } else { Err(fault) })?;
            }
            if !run.ends_with(b"\n") {
                self.read_literal(b" ", true)?;
            }
        }
        Ok(())
    }
}

/// What becomes of the separator that ends some text.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Ending {
    Kept,
    Stripped,
    /// It stays in the stream.
    Left,
}

fn early(fault: Fault) -> Fault {
    if fault == Fault::End { Fault::EarlyEnd } else { fault }
}

fn characters(bytes: &[u8], utf8: bool) -> Outcome<usize> {
    if !utf8 || bytes.is_ascii() {
        return Ok(bytes.len());
    }
    str::from_utf8(bytes).map(|text| text.chars().count()).map_err(|_| Fault::NotUtf8)
}

#[cfg(test)]
mod tests;

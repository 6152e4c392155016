//! Splits a file into tokens.

use std::ops::Range;

use logos::{Lexer, Logos};
use rustc_hash::FxHashSet;

use crate::token::{Kind, Token};
use crate::{Diagnostic, FileId, Severity, Span, encoding};

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) enum LexError {
    #[default]
    Character,
    OpenString,
    OpenComment,
    OpenExternBlock,
}

pub(crate) struct Lexed {
    /// The last is `End`.
    pub tokens: Vec<Token>,
    pub warnings: Vec<Diagnostic>,
    /// What is wrong with the `Invalid` token, if there is one.
    pub error: Option<Diagnostic>,
}

/// The bytes of each token, without comments or the end of the file.
pub fn token_ranges(text: &str) -> Vec<Range<usize>> {
    let tokens = lex(FileId(0), text).tokens;
    tokens
        .iter()
        .filter(|token| token.kind != Kind::End)
        .map(|token| token.start as usize..token.end as usize)
        .collect()
}

pub(crate) fn lex(file: FileId, text: &str) -> Lexed {
    let mut lexed = Lexed { tokens: Vec::with_capacity(text.len() / 4), warnings: Vec::new(), error: None };
    let Ok(length) = u32::try_from(text.len()) else {
        lexed.error =
            Some(Diagnostic::error(Span { file, start: 0, end: 0 }, "the file is larger than 4 GiB"));
        lexed.tokens.extend([Kind::Invalid, Kind::End].map(|kind| Token { kind, start: 0, end: 0 }));
        return lexed;
    };
    let mut lexer = Kind::lexer(text);
    if text.starts_with('\u{feff}') {
        lexer.bump('\u{feff}'.len_utf8());
    }
    if lexer.remainder().starts_with("#!") {
        rest_of_line(&mut lexer);
    }
    let mut dollar_names = FxHashSet::default();
    while let Some(result) = lexer.next() {
        let (start, end) = (lexer.span().start as u32, lexer.span().end as u32);
        let kind = match result {
            Ok(Kind::Comment) => continue,
            Ok(Kind::DollarName) => {
                if dollar_names.insert(lexer.slice()) {
                    let message = format!("'$' in a name such as '{}' is deprecated", lexer.slice());
                    let warning = Diagnostic::warning(Span { file, start, end }, message);
                    lexed.warnings.push(warning.with_hint("use only letters, digits and '_'"));
                }
                Kind::Name
            }
            Ok(kind) => kind,
            Err(error) => {
                lexed.error = Some(describe(error, text, Span { file, start, end }));
                lexed.tokens.push(Token { kind: Kind::Invalid, start, end: start });
                break;
            }
        };
        lexed.tokens.push(Token { kind, start, end });
    }
    lexed.tokens.push(Token { kind: Kind::End, start: length, end: length });
    lexed
}

/// What a character that is easily mistaken for another is called, and what to do about it.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{201c}'..='\u{201f}' => ("a curly quote", "write a straight one: \""),
        '\u{2018}'..='\u{201b}' => ("a curly quote", "write a straight one: '"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "write an ordinary space"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "write '-'"),
        '\u{2026}' => ("an ellipsis", "write separate dots"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ("an invisible character", "delete it")
        }
        '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "write its ASCII form"),
        '\0' => {
            ("a zero byte", "the file may be binary, or UTF-16 without a byte-order mark; save it as UTF-8")
        }
        _ if character.is_whitespace() => ("a typographic space", "write an ordinary space"),
        _ => return None,
    })
}

fn describe(error: LexError, text: &str, mut span: Span) -> Diagnostic {
    let message = match error {
        LexError::Character => {
            let character = text[span.start as usize..].chars().next().unwrap_or_default();
            span.end = span.start + character.len_utf8() as u32;
            if let Some((name, hint)) = lookalike(character) {
                let message = format!("{name} (U+{:04X}) cannot be used here", u32::from(character));
                return Diagnostic::new(Severity::SyntaxError, span, message).with_hint(hint);
            }
            match encoding::raw_byte(character) {
                Some(byte) => format!("the byte 0x{byte:02X} is not valid UTF-8"),
                None => format!(
                    "the character {character:?} (U+{:04X}) cannot be used here",
                    u32::from(character)
                ),
            }
        }
        LexError::OpenString => "this string has no closing quote".to_owned(),
        LexError::OpenComment => "this comment has no closing '*/'".to_owned(),
        LexError::OpenExternBlock => "this extern block has no closing '}'".to_owned(),
    };
    Diagnostic::new(Severity::SyntaxError, span, message)
}

pub(crate) fn rest_of_line(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
}

pub(crate) fn rest_of_comment(lexer: &mut Lexer<Kind>) -> Result<(), LexError> {
    let rest = lexer.remainder().as_bytes();
    let (mut at, mut depth) = (0, 1);
    while depth > 0 {
        match rest[at..] {
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [_, ..] => at += 1,
            [] => return Err(LexError::OpenComment),
        }
    }
    lexer.bump(at);
    Ok(())
}

pub(crate) fn rest_of_string(lexer: &mut Lexer<Kind>) -> Result<(), LexError> {
    let (quote, triple) = if lexer.slice().ends_with('"') { (b'"', "\"\"\"") } else { (b'\'', "'''") };
    let rest = lexer.remainder();
    let length = match rest.strip_prefix(&triple[1..]) {
        Some(body) => body.find(triple).map(|end| 2 + end + triple.len()),
        None => quoted_length(rest.as_bytes(), quote),
    };
    lexer.bump(length.ok_or(LexError::OpenString)?);
    Ok(())
}

/// The number of bytes up to and including the closing quote.
fn quoted_length(rest: &[u8], quote: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        match rest[at..] {
            [b'\\', b'\r', b'\n', ..] => at += 3,
            [b'\\', _, ..] => at += 2,
            [] | [b'\n', ..] => return None,
            [byte, ..] if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// Skips C code, in whose strings and comments braces do not count.
pub(crate) fn rest_of_extern_block(lexer: &mut Lexer<Kind>) -> Result<(), LexError> {
    let rest = lexer.remainder();
    let (mut at, mut depth) = (0, 1);
    while depth > 0 {
        let skipped = match &rest.as_bytes()[at..] {
            [] => None,
            [b'/', b'/', ..] => rest[at..].find('\n'),
            [b'/', b'*', ..] => rest[at + 2..].find("*/").map(|end| end + 4),
            [quote @ (b'"' | b'\''), tail @ ..] => Some(1 + quoted_length(tail, *quote).unwrap_or(0)),
            [byte, ..] => {
                depth += i32::from(*byte == b'{') - i32::from(*byte == b'}');
                Some(1)
            }
        };
        at += skipped.ok_or(LexError::OpenExternBlock)?;
    }
    lexer.bump(at);
    Ok(())
}

//! UTF-8, character classes and letter case.
//!
//! A string is UTF-8, except that it may hold the surrogates U+DC80 to U+DCFF, each of which stands
//! for a byte that could not be decoded.

use crate::abi::starts_codepoint;

const ESCAPE_BASE: u32 = 0xDC00;

/// In the order of Chapel's `decodePolicy`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum DecodePolicy {
    Strict,
    Replace,
    Drop,
    Escape,
}

/// Gives nothing if the policy is strict and `bytes` is not UTF-8.
pub fn decode(bytes: &[u8], policy: DecodePolicy) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(bytes.len() + 1);
    for chunk in bytes.utf8_chunks() {
        text.extend_from_slice(chunk.valid().as_bytes());
        match policy {
            _ if chunk.invalid().is_empty() => {}
            DecodePolicy::Strict => return None,
            DecodePolicy::Replace => push_char(&mut text, char::REPLACEMENT_CHARACTER),
            DecodePolicy::Drop => {}
            DecodePolicy::Escape => {
                for &byte in chunk.invalid() {
                    text.extend([0xED, 0xB0 | byte >> 6, 0x80 | byte & 0x3F]);
                }
            }
        }
    }
    Some(text)
}

/// Undoes [`DecodePolicy::Escape`].
pub fn unescape(text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len() + 1);
    for piece in pieces(text, false) {
        match codepoint(piece).checked_sub(ESCAPE_BASE) {
            Some(byte @ 0x80..=0xFF) => bytes.push(byte as u8),
            _ => bytes.extend_from_slice(piece),
        }
    }
    bytes
}

pub fn push_char(text: &mut Vec<u8>, character: char) {
    text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}

/// The bytes of each character.
pub fn pieces(text: &[u8], bytewise: bool) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.chunk_by(move |_, &next| !bytewise && !starts_codepoint(next))
}

/// The size of the first `count` codepoints, or of all if there are fewer.
pub fn prefix_size(text: &[u8], count: usize) -> usize {
    let mut starts = text.iter().enumerate().filter(|&(_, &byte)| starts_codepoint(byte));
    starts.nth(count).map_or(text.len(), |(offset, _)| offset)
}

/// The value of one of the [`pieces`].
pub fn codepoint(piece: &[u8]) -> u32 {
    match piece {
        [] => 0,
        &[byte] => byte.into(),
        [lead, rest @ ..] => {
            let high = u32::from(*lead) & (0x7F >> piece.len().min(7));
            rest.iter().take(3).fold(high, |value, byte| value << 6 | u32::from(byte & 0x3F))
        }
    }
}

/// Raw and escaped bytes belong to no class, like the null character that stands in for them.
fn character(piece: &[u8]) -> char {
    match piece {
        [0x80..=0xFF] => '\0',
        _ => char::from_u32(codepoint(piece)).unwrap_or('\0'),
    }
}

fn characters(text: &[u8], bytewise: bool) -> impl Iterator<Item = char> {
    pieces(text, bytewise).map(character)
}

/// White space as C knows it.
pub fn is_space_byte(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Spaces that forbid a line break do not separate words.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, '\u{85}' | '\u{A0}' | '\u{2007}' | '\u{202F}')
}

/// The size of the longest prefix that is all white space or, unless `space`, has none.
pub fn span(text: &[u8], bytewise: bool, space: bool) -> usize {
    if bytewise {
        return text.iter().take_while(|&&byte| is_space_byte(byte) == space).count();
    }
    pieces(text, false).take_while(|piece| is_space(character(piece)) == space).map(<[u8]>::len).sum()
}

/// Whether there are characters, and all are in the class.
pub fn all(text: &[u8], bytewise: bool, class: impl Fn(char) -> bool) -> bool {
    !text.is_empty() && characters(text, bytewise).all(class)
}

/// Whether there are letters, and all have this case.
pub fn has_only_case(text: &[u8], bytewise: bool, upper: bool) -> bool {
    let mut letters = characters(text, bytewise).filter(|&c| is_cased(c)).peekable();
    letters.peek().is_some() && letters.all(|letter| letter.is_uppercase() == upper)
}

fn is_cased(character: char) -> bool {
    character.is_uppercase() || character.is_lowercase()
}

/// Whether exactly those letters that begin a word are in upper case.
pub fn is_title(text: &[u8], bytewise: bool) -> bool {
    let mut in_word = false;
    all(text, bytewise, |_| true)
        && characters(text, bytewise).all(|character| {
            let fits = !is_cased(character) || character.is_lowercase() == in_word;
            in_word = is_cased(character);
            fits
        })
}

#[derive(Clone, Copy)]
pub enum Case {
    Upper,
    Lower,
    Title,
}

/// Maps one character to one, so that the size in codepoints stays the same.
pub fn change_case(text: &[u8], bytewise: bool, case: Case) -> Vec<u8> {
    fn only(mut mapping: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapping.len() == 1 { mapping.next() } else { None }
    }
    match case {
        Case::Upper if text.is_ascii() => return text.to_ascii_uppercase(),
        Case::Lower if text.is_ascii() => return text.to_ascii_lowercase(),
        _ => {}
    }
    let mut result = Vec::with_capacity(text.len() + 1);
    let mut in_word = false;
    for piece in pieces(text, bytewise) {
        let old = character(piece);
        let new = match (case, in_word) {
            (Case::Upper, _) | (Case::Title, false) => only(old.to_uppercase()),
            (Case::Lower, _) | (Case::Title, true) => only(old.to_lowercase()),
        };
        match new.filter(|&new| new != old) {
            Some(new) => push_char(&mut result, new),
            None => result.extend_from_slice(piece),
        }
        in_word = old.is_alphabetic();
    }
    result
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn each_policy_treats_a_broken_sequence_its_own_way() {
        let broken = b"a\xF0\x90\x8Db";
        assert_eq!(decode(broken, DecodePolicy::Strict), None);
        assert_eq!(decode(broken, DecodePolicy::Drop).unwrap(), b"ab");
        assert_eq!(decode(broken, DecodePolicy::Replace).unwrap(), "a\u{FFFD}b".as_bytes());
        assert_eq!(decode(broken, DecodePolicy::Escape).unwrap().len(), 11);
    }

    #[test]
    fn case_follows_unicode_for_strings_and_ascii_for_bytes() {
        let text = "émile's straße".as_bytes();
        assert_eq!(change_case(text, false, Case::Upper), "ÉMILE'S STRAßE".as_bytes());
        assert_eq!(change_case(text, false, Case::Title), "Émile'S Straße".as_bytes());
        assert_eq!(change_case(text, true, Case::Upper), "éMILE'S STRAßE".as_bytes());
        assert!(is_title("Émile Zola 1".as_bytes(), false) && !is_title(b"McCoy", true));
        assert!(has_only_case(b"A1", true, true) && !has_only_case(b"11", true, true));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn escaping_loses_nothing(bytes: Vec<u8>) {
            prop_assert_eq!(unescape(&decode(&bytes, DecodePolicy::Escape).unwrap()), bytes);
        }

        #[test]
        fn pieces_are_the_characters(text: String, count in 0..40usize) {
            prop_assert!(pieces(text.as_bytes(), false).map(codepoint).eq(text.chars().map(u32::from)));
            let expected: usize = text.chars().take(count).map(char::len_utf8).sum();
            prop_assert_eq!(prefix_size(text.as_bytes(), count), expected);
        }
    }
}

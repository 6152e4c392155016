//! From a file's bytes to text.
//!
//! A byte that is not UTF-8 becomes a private-use character. In a comment it does no harm, and in a
//! literal it turns back into the byte, so nothing is guessed or lost.

use std::borrow::Cow;

const RAW_BYTE_BASE: u32 = 0x10_FE00;
/// How every stand-in for a raw byte starts in UTF-8.
const RAW_BYTE_LEAD: u8 = 0xF4;

/// The text of a source file in UTF-8, or in UTF-16 with a byte-order mark. Lines end in `\n`.
pub fn decode_source(bytes: Vec<u8>) -> String {
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => from_utf8(rest),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| from_utf8(error.as_bytes())),
    };
    match (text.contains('\r'), text.contains('\n')) {
        (true, true) => text.replace("\r\n", "\n"),
        (true, false) => text.replace('\r', "\n"),
        (false, _) => text,
    }
}

fn stand_in(byte: u8) -> char {
    char::from_u32(RAW_BYTE_BASE + u32::from(byte)).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The byte that `character` stands in for, if any.
pub(crate) fn raw_byte(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(RAW_BYTE_BASE)?).ok().filter(|byte| !byte.is_ascii())
}

fn from_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(stand_in));
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    characters.chain(odd.iter().map(|_| None)).map(|found| found.unwrap_or(stand_in(0xFF))).collect()
}

/// The contents of a literal, with its stand-ins turned back into bytes.
pub(crate) fn restore_raw_bytes(literal: &[u8]) -> Cow<'_, [u8]> {
    if !literal.contains(&RAW_BYTE_LEAD) {
        return literal.into();
    }
    let mut bytes = Vec::with_capacity(literal.len());
    for chunk in literal.utf8_chunks() {
        for character in chunk.valid().chars() {
            match raw_byte(character) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        bytes.extend_from_slice(chunk.invalid());
    }
    bytes.into()
}

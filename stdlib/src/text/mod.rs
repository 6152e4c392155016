//! The natives of `string` and `bytes`. A `result` parameter holds an empty string on entry.

pub mod edit;
mod hash;
pub mod unicode;

use std::ffi::CStr;

use chplvm_runtime::locales::Home;
use chplvm_runtime::{Context, Native, native};

use self::unicode::{Case, DecodePolicy};
use crate::abi::{Ptr, Text, duplicate_buffer, free_buffer};

type Str = Ptr<Text>;

pub const NATIVES: &[Native] = &[
    native!(Allocates, "text_duplicate" = duplicate_buffer),
    native!(Buffers, "text_free" = |start: Ptr<u8>, _capacity: i64| free_buffer(start)),
    native!(Any, "text_assign" = Str::assign),
    native!(Any, "text_append" = Str::append),
    native!(Any, text_concatenate),
    native!(Any, text_repeat),
    native!(Any, text_slice),
    native!(Any, text_replace),
    native!(Any, text_strip),
    native!(Any, text_dedent),
    native!(Any, text_decode),
    native!(Any, text_from_codepoint),
    native!(
        Any,
        "text_unescape" = |result: Str, text: Str| result.set(unicode::unescape(text.bytes()).into())
    ),
    native!(Any, "text_to_upper" = |result: Str, text: Str| result.set(in_case(&text, Case::Upper))),
    native!(Any, "text_to_lower" = |result: Str, text: Str| result.set(in_case(&text, Case::Lower))),
    native!(Any, "text_to_title" = |result: Str, text: Str| result.set(in_case(&text, Case::Title))),
    native!(Pure, "text_single_bytes" = crate::abi::single_bytes),
    native!(Reads, "text_equal" = |a: Ptr<u8>, b: Ptr<u8>, size: i64| a.bytes(size) == b.bytes(size)),
    native!(Reads, "text_hash" = |text: Ptr<u8>, size: i64| hash::hash(text.bytes(size))),
    native!(Reads, text_compare),
    native!(Reads, text_find),
    native!(Reads, text_count),
    native!(Reads, text_skip),
    native!(Reads, text_byte_offset),
    native!(Reads, text_codepoint_at),
    native!(Reads, unsafe text_c_length(text)).at(Home::Address),
    native!(
        Reads,
        "text_is_upper" = |text: Str| unicode::has_only_case(text.bytes(), text.is_bytewise(), true)
    ),
    native!(
        Reads,
        "text_is_lower" = |text: Str| unicode::has_only_case(text.bytes(), text.is_bytewise(), false)
    ),
    native!(Reads, "text_is_title" = |text: Str| unicode::is_title(text.bytes(), text.is_bytewise())),
    native!(Reads, "text_is_space" = |text: Str| all(&text, unicode::is_space)),
    native!(Reads, "text_is_alpha" = |text: Str| all(&text, char::is_alphabetic)),
    native!(Reads, "text_is_digit" = |text: Str| all(&text, |c| c.is_ascii_digit())),
    native!(Reads, "text_is_alnum" = |text: Str| all(&text, |c| c.is_alphabetic() || c.is_ascii_digit())),
    native!(Reads, "text_is_printable" = |text: Str| all(&text, |c| !c.is_control())),
];

fn all(text: &Text, class: impl Fn(char) -> bool) -> bool {
    unicode::all(text.bytes(), text.is_bytewise(), class)
}

fn in_case(text: &Text, case: Case) -> Text {
    Text::copy(&unicode::change_case(text.bytes(), text.is_bytewise(), case), text.codepoints())
}

fn text_concatenate(result: Str, a: Str, b: Str) {
    result.set(Text::joined(a.bytes(), b.bytes(), a.codepoints() + b.codepoints()));
}

/// Fails if the result does not fit in the system's memory.
fn text_repeat(cx: &Context, result: Str, text: Str, times: i64) -> bool {
    let times = if text.bytes().is_empty() { 0 } else { times.max(0) as usize };
    let bytes = text.bytes().len().saturating_mul(times).saturating_add(1);
    if !cx.heap().has_room_for(bytes) {
        cx.halt_for_memory(bytes, -1);
    }
    text.repeated(cx.heap(), times).map(|repeated| result.set(repeated)).is_some()
}

/// The bytes `start..end`, or none if they are out of bounds, as they may be when checks are off.
fn between(text: &Text, start: i64, end: i64) -> &[u8] {
    text.bytes().get(start as usize..end as usize).unwrap_or_default()
}

fn after(text: &Text, start: i64) -> &[u8] {
    between(text, start, text.bytes().len() as i64)
}

fn text_slice(result: Str, text: Str, start: i64, end: i64) {
    result.set(text.part(between(&text, start, end)));
}

fn text_replace(result: Str, text: Str, pattern: Str, replacement: Str, limit: i64) {
    let limit = usize::try_from(limit).unwrap_or(usize::MAX);
    result.set(edit::replace(text.bytes(), pattern.bytes(), replacement.bytes(), limit).into());
}

fn text_strip(result: Str, text: Str, unwanted: Str, leading: bool, trailing: bool) {
    result.set(text.part(edit::strip(
        text.bytes(),
        text.is_bytewise(),
        unwanted.bytes(),
        (leading, trailing),
    )));
}

fn text_dedent(result: Str, text: Str, columns: i64, ignore_first: bool) {
    result.set(edit::dedent(text.bytes(), columns.max(0) as usize, ignore_first).into());
}

fn text_decode(result: Str, source: Ptr<u8>, size: i64, policy: i64) -> bool {
    let policy = [DecodePolicy::Strict, DecodePolicy::Replace, DecodePolicy::Drop, DecodePolicy::Escape]
        [policy as usize];
    unicode::decode(source.bytes(size), policy).map(|text| result.set(text.into())).is_some()
}

fn text_from_codepoint(result: Str, codepoint: i64) -> bool {
    let character = u32::try_from(codepoint).ok().and_then(char::from_u32);
    character.map(|character| result.set(Text::from(&*character.encode_utf8(&mut [0; 4])))).is_some()
}

fn text_compare(a: Ptr<u8>, a_size: i64, b: Ptr<u8>, b_size: i64) -> i64 {
    a.bytes(a_size).cmp(b.bytes(b_size)) as i64
}

fn text_find(text: Str, pattern: Str, start: i64, end: i64, from_end: bool) -> i64 {
    let (searched, pattern) = (between(&text, start, end), pattern.bytes());
    let found = match from_end {
        _ if searched.is_empty() => None,
        // Chapel measures this one answer from the start of the searched part.
        true if pattern.is_empty() => return end - start,
        true => memchr::memmem::rfind(searched, pattern),
        false => edit::find(searched, pattern),
    };
    found.map_or(-1, |offset| start + offset as i64)
}

fn text_count(text: Str, pattern: Str) -> i64 {
    match pattern.bytes() {
        [] => text.codepoints() as i64 + 1,
        pattern => edit::count(text.bytes(), pattern) as i64,
    }
}

/// The end of the run of white space (or, unless `space`, of other characters) at `start`.
fn text_skip(text: Str, start: i64, space: bool) -> i64 {
    start + unicode::span(after(&text, start), text.is_bytewise(), space) as i64
}

fn text_byte_offset(text: Str, codepoints: i64) -> i64 {
    unicode::prefix_size(text.bytes(), codepoints as usize) as i64
}

fn text_codepoint_at(text: Str, offset: i64) -> i64 {
    unicode::pieces(after(&text, offset), text.is_bytewise()).next().map_or(0, unicode::codepoint).into()
}

/// # Safety
/// `text` is null or ends in a zero.
unsafe fn text_c_length(text: *const u8) -> i64 {
    // SAFETY: the caller promises the terminator.
    if text.is_null() { 0 } else { unsafe { CStr::from_ptr(text.cast()) }.count_bytes() as i64 }
}

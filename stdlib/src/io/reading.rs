//! The natives of readers. Each gives a status, and changes its result only on success.

use chplvm_runtime::{Context, Native, native};

use super::channel::{Handle, bit_count, run};
use super::scan::Ending;
use crate::abi::{Ptr, Text};
use crate::regex::{self, Anchor};

pub const NATIVES: &[Native] = &[
    native!(Any, read_integer),
    native!(Any, read_real),
    native!(Any, read_complex),
    native!(Any, read_bool),
    native!(Any, read_choice),
    native!(Any, read_word),
    native!(Any, read_count),
    native!(Any, read_until),
    native!(Any, read_literal),
    native!(Any, read_newline),
    native!(Any, read_raw),
    native!(Any, read_bits),
    native!(Any, read_advance_until),
    native!(Any, read_format),
    native!(Any, read_format_end),
    native!(Any, read_capture),
    native!(Any, read_quoted),
    native!(Any, read_peek),
    native!(Any, read_find),
];

/// A negative limit is none.
fn limit(limit: i64) -> usize {
    usize::try_from(limit).unwrap_or(usize::MAX)
}

fn read_integer(cx: &Context, channel: Handle, signed: bool, bits: i64, result: Ptr<u64>) -> i64 {
    run(cx, channel, |stream| stream.read_integer(signed, bits).map(|value| result.set(value)))
}

fn read_real(cx: &Context, channel: Handle, imaginary: bool, result: Ptr<f64>) -> i64 {
    run(cx, channel, |stream| stream.read_real(imaginary).map(|value| result.set(value)))
}

fn read_complex(cx: &Context, channel: Handle, re: Ptr<f64>, im: Ptr<f64>) -> i64 {
    run(cx, channel, |stream| {
        let parts = stream.read_complex()?;
        re.set(parts.0);
        im.set(parts.1);
        Ok(())
    })
}

fn read_bool(cx: &Context, channel: Handle, result: Ptr<bool>) -> i64 {
    run(cx, channel, |stream| stream.read_bool().map(|value| result.set(value)))
}

fn read_choice(
    cx: &Context,
    channel: Handle,
    qualifier: Ptr<Text>,
    names: Ptr<Text>,
    result: Ptr<i64>,
) -> i64 {
    run(cx, channel, |stream| {
        stream.read_choice(qualifier.bytes(), names.bytes()).map(|index| result.set(index as i64))
    })
}

fn read_word(cx: &Context, channel: Handle, utf8: bool, mut result: Ptr<Text>) -> i64 {
    run(cx, channel, |stream| stream.read_word(utf8, |bytes, size| result.overwrite(bytes, size)))
}

fn read_count(cx: &Context, channel: Handle, count: i64, utf8: bool, mut result: Ptr<Text>) -> i64 {
    run(cx, channel, |stream| {
        stream.read_count(limit(count), utf8, |bytes, size| result.overwrite(bytes, size))
    })
}

/// `ending` is 0 to keep the separator, 1 to strip it, and 2 to leave it unread.
fn read_until(
    cx: &Context,
    channel: Handle,
    separator: Ptr<Text>,
    ending: i64,
    max_size: i64,
    utf8: bool,
    mut result: Ptr<Text>,
) -> i64 {
    let ending = [Ending::Kept, Ending::Stripped, Ending::Left][ending as usize];
    let deliver = |bytes: &[u8], size| result.overwrite(bytes, size);
    run(cx, channel, |stream| stream.read_until(separator.bytes(), ending, limit(max_size), utf8, deliver))
}

fn read_literal(cx: &Context, channel: Handle, text: Ptr<u8>, size: i64, ignore_space: bool) -> i64 {
    run(cx, channel, |stream| stream.read_literal(text.bytes(size), ignore_space))
}

fn read_newline(cx: &Context, channel: Handle, skip_anything: bool) -> i64 {
    run(cx, channel, |stream| stream.read_newline(skip_anything))
}

/// Reads `size` bytes, or as many as are left, and says how many in `count`.
fn read_raw(cx: &Context, channel: Handle, mut target: Ptr<u8>, size: i64, count: Ptr<i64>) -> i64 {
    run(cx, channel, |stream| {
        stream.read_count(size.max(0) as usize, false, |bytes, size| {
            target.elements_mut(size as i64).copy_from_slice(bytes);
            count.set(size as i64);
        })
    })
}

fn read_bits(cx: &Context, channel: Handle, count: i64, result: Ptr<u64>) -> i64 {
    run(cx, channel, |stream| stream.read_bits(bit_count(count)?).map(|value| result.set(value)))
}

fn read_advance_until(cx: &Context, channel: Handle, separator: Ptr<u8>, size: i64, through: bool) -> i64 {
    run(cx, channel, |stream| stream.advance_until(separator.bytes(size), through))
}

/// Matches the format from `position` up to its next conversion, or to its end if no argument is left.
/// Says whether the argument is to take a group of a regular expression instead.
fn read_format(
    cx: &Context,
    channel: Handle,
    format: Ptr<Text>,
    position: Ptr<i64>,
    has_argument: bool,
    is_captured: Ptr<bool>,
) -> i64 {
    run(cx, channel, |stream| {
        let mut rest = &format.bytes()[*position as usize..];
        stream.match_format(&mut rest, has_argument)?;
        is_captured.set(!stream.captures.waiting.is_empty());
        position.set((format.bytes().len() - rest.len()) as i64);
        Ok(())
    })
}

/// Ends a `readf`, which began with a mark.
fn read_format_end(cx: &Context, channel: Handle, revert: bool) -> i64 {
    run(cx, channel, |stream| {
        stream.conversion = None;
        stream.captures.waiting.clear();
        stream.unmark(revert)
    })
}

/// Gives the next group of the regular expression that `readf` matched last.
fn read_capture(cx: &Context, channel: Handle, result: Ptr<Text>) -> i64 {
    run(cx, channel, |stream| {
        result.set(stream.captures.waiting.pop_front().unwrap_or_default().into());
        Ok(())
    })
}

fn read_quoted(cx: &Context, channel: Handle, utf8: bool, mut result: Ptr<Text>) -> i64 {
    run(cx, channel, |stream| stream.read_quoted(utf8, |bytes, size| result.overwrite(bytes, size)))
}

fn read_peek(cx: &Context, channel: Handle, result: Ptr<i64>) -> i64 {
    run(cx, channel, |stream| stream.peek().map(|byte| result.set(byte.into())))
}

/// Finds the next match without consuming anything. The first span starts at -1 if there is none.
fn read_find(
    cx: &Context,
    channel: Handle,
    regex: regex::Handle,
    mut spans: Ptr<[i64; 2]>,
    count: i64,
) -> i64 {
    if regex.remote_owner().is_some() {
        cx.halt_at(-1, "a reader can search only for a regular expression that was made on its own locale");
    }
    run(cx, channel, |stream| stream.find(&regex, Anchor::Nowhere, spans.elements_mut(count)).map(drop))
}

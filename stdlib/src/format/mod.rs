//! The natives that turn values into text, for `write` and `writef`.

pub mod conversion;
pub mod render;
mod sink;

use std::cell::Cell;

use chplvm_runtime::locales::call_on;
use chplvm_runtime::{Native, Word, native};

use self::render::{Quoting, Value};
pub use self::sink::Sink;
use crate::abi::{Ptr, Text};
use crate::held::{Held, hold_alone, take_back};
use crate::text::unicode::{self, DecodePolicy};

pub type Handle = Held<Sink>;

pub const NATIVES: &[Native] = &[
    native!(Buffers, sink_open),
    native!(Any, sink_copy),
    native!(Buffers, sink_move),
    native!(Buffers, sink_pointer),
    native!(Buffers, "sink_discard" = |sink: Handle| close(sink, |_| ())),
    native!(
        Buffers,
        "sink_literal" = |mut sink: Handle, at: Ptr<u8>, size: i64| sink.put_literal(at.bytes(size))
    ),
    native!(
        Buffers,
        "sink_text" = |mut sink: Handle, at: Ptr<u8>, size: i64| sink.put(Value::Text(at.bytes(size)))
    ),
    native!(
        Buffers,
        "sink_bytes" = |mut sink: Handle, at: Ptr<u8>, size: i64| sink.put(Value::Bytes(at.bytes(size)))
    ),
    native!(Buffers, "sink_name" = |mut sink: Handle, name: Ptr<Text>| sink.put(Value::Name(name.bytes()))),
    native!(Buffers, "sink_bool" = |mut sink: Handle, x: bool| sink.put(Value::Bool(x))),
    native!(Buffers, "sink_int" = |mut sink: Handle, x: i64, bits: i64| sink.put(Value::Int(x, bits as u32))),
    native!(Buffers, "sink_uint" = |mut sink: Handle, x: u64| sink.put(Value::Uint(x))),
    native!(Buffers, "sink_real" = |mut sink: Handle, x: f64| sink.put(Value::Real(x))),
    native!(Buffers, "sink_imag" = |mut sink: Handle, x: f64| sink.put(Value::Imaginary(x))),
    native!(Buffers, "sink_complex" = |mut sink: Handle, re: f64, im: f64| sink.put(Value::Complex(re, im))),
    native!(
        Buffers,
        "format_argument" = |mut sink: Handle, format: Ptr<Text>| sink.start_argument(format.bytes())
    ),
    native!(Buffers, "format_parts" = |mut sink: Handle, is_array: bool| sink.start_parts(is_array)),
    native!(Reads, "format_is_generic" = |sink: Handle| sink.is_generic()),
    native!(Any, format_finish),
    native!(Any, text_to_json),
];

/// A buffer larger than this is freed rather than kept for the next sink.
const MAX_SPARE_CAPACITY: usize = 1 << 16;

thread_local! {
    static SPARE: Cell<Option<Box<Sink>>> = const { Cell::new(None) };
}

fn sink_open() -> Handle {
    hold_alone(SPARE.take().unwrap_or_default())
}

/// Gives the sink's text to `consume`, and frees the sink.
#[inline]
pub fn close<R>(sink: Handle, consume: impl FnOnce(&mut Vec<u8>) -> R) -> R {
    let mut sink = take_back(sink);
    let result = consume(&mut sink.text);
    keep_as_spare(sink);
    result
}

/// It is not inlined, as a task that has waited for another locale may be on another thread.
#[inline(never)]
fn keep_as_spare(mut sink: Box<Sink>) {
    if sink.text.capacity() <= MAX_SPARE_CAPACITY {
        *sink = Sink::reusing(std::mem::take(&mut sink.text));
        SPARE.set(Some(sink));
    }
}

/// Gives the text so far. Unless `raw`, what is not UTF-8 in it is escaped.
fn sink_copy(sink: Handle, result: Ptr<Text>, raw: bool) {
    result.set(match raw || sink.text.is_ascii() {
        true => Text::copy(&sink.text, sink.text.len()),
        false => unicode::decode(&sink.text, DecodePolicy::Escape).unwrap_or_default().into(),
    });
}

fn sink_move(mut sink: Handle, mut outer: Handle) {
    match outer.remote_owner() {
        Some(owner) => _ = send_bytes(owner, "sink_literal", Some(outer.to_bits()), &sink.text),
        None => outer.put_literal(&sink.text),
    }
    sink.text.clear();
}

/// Has another locale run a native that takes a handle, if there is one, and then the address and number of some bytes.
pub fn send_bytes(locale: usize, native: &str, handle: Option<u64>, bytes: &[u8]) -> u64 {
    let copy = Text::copy(bytes, 0);
    let args: Vec<u64> =
        handle.into_iter().chain([copy.bytes().as_ptr() as u64, bytes.len() as u64]).collect();
    // SAFETY: each caller names such a native. The copy is in the heap, where other locales can read it.
    unsafe { call_on(locale, native, &args) }
}

fn sink_pointer(mut sink: Handle, address: u64) {
    sink.put_literal(format!("{address:#x}").as_bytes());
}

fn format_finish(mut sink: Handle, format: Ptr<Text>, error: Ptr<Text>) -> bool {
    sink.finish_format(format.bytes()).map_err(|message| error.set(message.as_str().into())).is_ok()
}

fn text_to_json(result: Ptr<Text>, text: Ptr<Text>, utf8: bool) {
    let mut quoted = Vec::new();
    render::quoted(&mut quoted, text.bytes(), b'"', if utf8 { Quoting::Json } else { Quoting::Bytes });
    result.set(quoted.into());
}

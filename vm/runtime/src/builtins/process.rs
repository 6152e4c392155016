//! How a program starts and ends: arguments, configs, halts and source locations.

use std::ptr;

use crate::locales::reach;
use crate::{Cause, Context, Halt, Native, Uncaught, native};

pub const NATIVES: &[Native] = &[
    native!(NoReturn, unsafe halt_at(cx, location, text, len)),
    native!(NoReturn, unsafe halt_plain(cx, text, len)),
    native!(NoReturn, unsafe halt_uncaught(cx, class, class_len, text, len, thrown_at, location)),
    native!(NoReturn, exit_program),
    native!(Pure, location_line),
    native!(Pure, location_file),
    native!(Pure, config_text),
    native!(Pure, "argument_count" = |cx: &Context| cx.run().arguments.len() as i64),
    native!(Pure, argument_text),
    native!(Pure, "usage_text" = |cx: &Context| cx.run().usage.as_ptr()),
];

unsafe fn string(text: *const u8, len: i64) -> String {
    if len <= 0 {
        return String::new();
    }
    // SAFETY: the program passes `len` bytes.
    String::from_utf8_lossy(unsafe {
        std::slice::from_raw_parts(reach(text.cast_mut(), len as usize, false), len as usize)
    })
    .into_owned()
}

unsafe fn halt_at(cx: &Context, location: i64, text: *const u8, len: i64) {
    // SAFETY: the program passes `len` bytes.
    cx.halt_at(location, unsafe { string(text, len) })
}

unsafe fn halt_plain(cx: &Context, text: *const u8, len: i64) {
    // SAFETY: the program passes `len` bytes.
    cx.halt_plain(unsafe { string(text, len) })
}

unsafe fn halt_uncaught(
    cx: &Context,
    class: *const u8,
    class_len: i64,
    text: *const u8,
    len: i64,
    thrown_at: i64,
    location: i64,
) {
    // SAFETY: the program passes so many bytes of each.
    let (class, message) = unsafe { (string(class, class_len), string(text, len)) };
    let [thrown, uncaught] = [thrown_at, location].map(|location| {
        let (file, line) = cx.location(location).unwrap_or(("", 0));
        format!("{file}:{line}")
    });
    let report = format!("uncaught {class}: {message}\n  {thrown}: thrown here\n  {uncaught}: uncaught here");
    let thrown_at = cx.location(thrown_at).map(|(file, line)| (file.to_owned(), line));
    cx.halt_with(Halt {
        cause: Cause::Uncaught(Box::new(Uncaught { class, message, thrown_at })),
        ..Halt::plain(report)
    })
}

fn exit_program(cx: &Context, status: i64) {
    cx.exit(status as i32)
}

fn location_line(cx: &Context, location: i64) -> i64 {
    cx.location(location).map_or(0, |(_, line)| line.into())
}

fn location_file(cx: &Context, location: u64) -> *const u8 {
    let run = cx.run();
    let location = run.image.program().locations.get(location as usize);
    location.map_or(c"".as_ptr().cast(), |location| run.files[location.file as usize].as_ptr())
}

fn config_text(cx: &Context, index: u64) -> *const u8 {
    cx.run().configs.get(index as usize).and_then(Option::as_ref).map_or(ptr::null(), |text| text.as_ptr())
}

fn argument_text(cx: &Context, index: u64) -> *const u8 {
    cx.run().arguments.get(index as usize).map_or(ptr::null(), |text| text.as_ptr())
}

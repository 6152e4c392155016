//! Casts between numbers and strings.

pub mod big;
pub mod parse;
pub mod print;

use chplvm_runtime::{Native, native};

use self::print::CAST_PRECISION;
use crate::abi::{Ptr, Text};

pub const NATIVES: &[Native] = &[
    native!(Any, "text_from_int" = text_from_integer::<i64>),
    native!(Any, "text_from_uint" = text_from_integer::<u64>),
    native!(Any, text_from_real),
    native!(Any, text_from_complex),
    native!(Any, text_to_bool),
    native!(Any, text_to_integer),
    native!(Any, text_to_real),
    native!(Any, text_to_complex),
];

fn text_from_integer<T: itoa::Integer>(result: Ptr<Text>, value: T) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value).as_bytes();
    result.set(Text::copy(digits, digits.len()));
}

fn text_from_real(result: Ptr<Text>, value: f64, imaginary: bool) {
    let mut text = Vec::with_capacity(16);
    print::real(&mut text, value, CAST_PRECISION);
    text.extend(imaginary.then_some(b'i'));
    result.set(text.into());
}

fn text_from_complex(result: Ptr<Text>, re: f64, im: f64) {
    let mut text = Vec::new();
    print::complex(&mut text, re, im, |text, part, _| print::real(text, part, CAST_PRECISION));
    result.set(text.into());
}

fn text_to_bool(text: Ptr<Text>, result: Ptr<bool>) -> bool {
    let word = text.bytes().trim_ascii();
    result.set(word == b"true");
    word == b"true" || word == b"false"
}

fn text_to_integer(text: Ptr<Text>, signed: bool, bits: i64, result: Ptr<u64>) -> bool {
    let value = parse::whole(text.bytes(), |text| parse::integer(text, None));
    value.filter(|&value| parse::fits(value, signed, bits)).map(|value| result.set(value as u64)).is_some()
}

fn text_to_real(text: Ptr<Text>, imaginary: bool, result: Ptr<f64>) -> bool {
    let value = parse::whole(text.bytes(), if imaginary { parse::imaginary } else { parse::real });
    value.map(|value| result.set(value)).is_some()
}

fn text_to_complex(text: Ptr<Text>, re: Ptr<f64>, im: Ptr<f64>) -> bool {
    let Some(parts) = parse::whole(text.bytes(), parse::complex) else { return false };
    re.set(parts.0);
    im.set(parts.1);
    true
}

//! Printing one value under a conversion.

use super::conversion::{Alignment, Conversion, Kind};
use crate::abi::count_codepoints;
use crate::number::print::{self, Notation};
use crate::text::unicode;

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Bool(bool),
    /// With its width in bits.
    Int(i64, u32),
    Uint(u64),
    Real(f64),
    Imaginary(f64),
    Complex(f64, f64),
    Text(&'a [u8]),
    Bytes(&'a [u8]),
    /// An enum constant.
    Name(&'a [u8]),
}

impl Value<'_> {
    /// Appends what `write` prints.
    #[inline(always)]
    pub fn print(self, out: &mut Vec<u8>) {
        match self {
            Value::Bool(value) => out.extend_from_slice(if value { b"true" } else { b"false" }),
            Value::Int(value, _) => print::integer(out, value),
            Value::Uint(value) => print::integer(out, value),
            Value::Real(value) => print::real(out, value, None),
            Value::Imaginary(value) => {
                print::real(out, value, None);
                out.push(b'i');
            }
            Value::Complex(re, im) => {
                print::complex(out, re, im, |out, part, _| print::real(out, part, None))
            }
            Value::Text(text) | Value::Bytes(text) | Value::Name(text) => out.extend_from_slice(text),
        }
    }

    pub fn integer(self) -> Option<i128> {
        match self {
            Value::Bool(value) => Some(value.into()),
            Value::Int(value, _) => Some(value.into()),
            Value::Uint(value) => Some(value.into()),
            _ => None,
        }
    }

    fn real(self) -> Option<f64> {
        match self {
            Value::Real(value) | Value::Imaginary(value) => Some(value),
            _ => self.integer().map(|value| value as f64),
        }
    }
}

impl Conversion {
    /// Appends `value`, or gives nothing if this conversion is not for its type.
    pub fn render(&self, out: &mut Vec<u8>, value: Value) -> Option<()> {
        let start = out.len();
        let digits = match (self.kind, value) {
            (Kind::Character, _) => character(out, value).map(|()| None)?,
            (Kind::Text, _)
            | (Kind::Any, Value::Text(_) | Value::Bytes(_) | Value::Name(_) | Value::Bool(_)) => {
                self.text(out, value);
                None
            }
            _ => self.number(out, value)?,
        };
        self.pad(out, start, digits);
        Some(())
    }

    /// Gives the offset of the digits, where zeros may be inserted.
    fn number(&self, out: &mut Vec<u8>, value: Value) -> Option<Option<usize>> {
        let generic = matches!(self.kind, Kind::Any | Kind::Number);
        let exponent = self.notation == Notation::Exponent;
        Some(match (self.kind, value) {
            (Kind::Unsigned, Value::Int(value, bits)) => {
                self.integer(out, i128::from(value) & ((1 << bits) - 1))
            }
            (Kind::Signed | Kind::Unsigned, Value::Real(value)) if value.abs() < u64::MAX as f64 => {
                self.integer(out, value as i128)
            }
            (Kind::Signed | Kind::Unsigned, _) => self.integer(out, value.integer()?),
            (_, Value::Complex(re, im)) if generic || self.kind == Kind::Complex => self.complex(out, re, im),
            (Kind::Complex, Value::Imaginary(im)) => self.complex(out, 0.0, im),
            (Kind::Complex, _) => self.complex(out, value.real()?, 0.0),
            (Kind::Imaginary, _) | (Kind::Any | Kind::Number, Value::Imaginary(_)) => {
                let digits = self.real(out, value.real()?);
                out.push(b'i');
                digits
            }
            _ if generic && !exponent && value.integer().is_some() => self.integer(out, value.integer()?),
            _ => self.real(out, value.real()?),
        })
    }

    fn sign(&self, out: &mut Vec<u8>, negative: bool) {
        out.extend(if negative { Some(b'-') } else { self.positive_sign });
    }

    fn integer(&self, out: &mut Vec<u8>, value: i128) -> Option<usize> {
        self.sign(out, value < 0);
        let (start, base) = (out.len(), self.base.unwrap_or(10));
        match base {
            2 if self.explicit => out.extend_from_slice(b"0b"),
            8 if self.explicit => out.extend_from_slice(b"0o"),
            16 if self.explicit => out.extend_from_slice(b"0x"),
            _ => {}
        }
        let digits = out.len();
        print::in_base(out, value.unsigned_abs() as u64, base);
        if let Some(decimals) = self.precision.filter(|&decimals| decimals > 0 || self.explicit) {
            out.push(b'.');
            out.resize(out.len() + decimals, b'0');
        }
        if self.uppercase {
            out[start..].make_ascii_uppercase();
        }
        Some(digits)
    }

    fn real(&self, out: &mut Vec<u8>, value: f64) -> Option<usize> {
        self.sign(out, print::is_negative(value));
        let start = out.len();
        print::magnitude(out, value, self.notation, self.precision);
        if self.kind == Kind::Any || (self.explicit && self.notation == Notation::General) {
            print::ensure_point(out, start);
        } else if self.explicit && out[start..].iter().all(u8::is_ascii_digit) {
            out.push(b'.');
        }
        if self.uppercase {
            out[start..].make_ascii_uppercase();
        }
        let prefix = if self.notation == Notation::Hexadecimal { 2 } else { 0 };
        value.is_finite().then_some(start + prefix)
    }

    fn complex(&self, out: &mut Vec<u8>, re: f64, im: f64) -> Option<usize> {
        print::complex(out, re, im, |out, part, is_real| {
            Conversion { positive_sign: self.positive_sign.filter(|_| is_real), ..*self }.real(out, part);
        });
        None
    }

    fn text(&self, out: &mut Vec<u8>, value: Value) {
        let start = out.len();
        match (value, self.quote) {
            (Value::Text(text), Some(quote)) => quoted(out, text, quote, Quoting::Text),
            (Value::Bytes(text), Some(quote)) => {
                out.extend((self.kind == Kind::Any).then_some(b'b'));
                quoted(out, text, quote, Quoting::Bytes);
            }
            _ => {
                value.print(out);
                if let Some(limit) = self.precision.filter(|_| self.kind == Kind::Text) {
                    let is_bytes = matches!(value, Value::Bytes(_));
                    out.truncate(
                        start + if is_bytes { limit } else { unicode::prefix_size(&out[start..], limit) },
                    );
                }
            }
        }
    }

    fn pad(&self, out: &mut Vec<u8>, start: usize, digits: Option<usize>) {
        let Some(width) = self.width else { return };
        let missing = width.saturating_sub(count_codepoints(&out[start..]));
        let (at, filler, before) = match (self.alignment, digits) {
            (Alignment::Right, Some(digits)) if self.zero_padded => (digits, b'0', missing),
            (Alignment::Right, _) => (start, b' ', missing),
            (Alignment::Centre, _) => (start, b' ', missing / 2),
            (Alignment::Left, _) => (start, b' ', 0),
        };
        out.splice(at..at, std::iter::repeat_n(filler, before));
        out.resize(out.len() + missing - before, b' ');
    }
}

fn character(out: &mut Vec<u8>, value: Value) -> Option<()> {
    match value {
        Value::Text(text) => out.extend_from_slice(unicode::pieces(text, false).next()?),
        Value::Bytes(text) => out.push(*text.first()?),
        _ => unicode::push_char(out, char::from_u32(value.integer()?.try_into().ok()?)?),
    }
    Some(())
}

/// The control characters that have a letter of their own after a backslash.
pub const ESCAPES: [(u8, u8); 5] = [(0x08, b'b'), (0x0C, b'f'), (b'\n', b'n'), (b'\t', b't'), (b'\r', b'r')];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    Text,
    /// Bytes beyond ASCII are escaped too.
    Bytes,
    /// Control characters are `\u` escapes.
    Json,
}

pub fn quoted(out: &mut Vec<u8>, text: &[u8], quote: u8, quoting: Quoting) {
    out.push(quote);
    for &byte in text {
        if let Some(&(_, letter)) = ESCAPES.iter().find(|(control, _)| *control == byte) {
            out.extend([b'\\', letter]);
        } else if byte == quote || byte == b'\\' {
            out.extend([b'\\', byte]);
        } else if byte.is_ascii_control() && quoting == Quoting::Json {
            out.extend_from_slice(format!("\\u{byte:04x}").as_bytes());
        } else if byte.is_ascii_control() || (quoting == Quoting::Bytes && !byte.is_ascii()) {
            out.extend_from_slice(format!("\\x{byte:02X}").as_bytes());
        } else {
            out.push(byte);
        }
    }
    out.push(quote);
}

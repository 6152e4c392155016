//! Numbers as text, without padding.

use std::io::Write;

/// The digits that a real gets when no precision is asked for.
const DEFAULT_PRECISION: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Notation {
    /// C's `%g`, except that an exponent is also used from 100,000 if there is no precision.
    #[default]
    General,
    Fixed,
    Exponent,
    Hexadecimal,
}

fn append(out: &mut Vec<u8>, text: std::fmt::Arguments) {
    out.write_fmt(text).expect("a vector takes any text");
}

pub fn integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

pub fn in_base(out: &mut Vec<u8>, value: u64, base: u32) {
    match base {
        2 => append(out, format_args!("{value:b}")),
        8 => append(out, format_args!("{value:o}")),
        16 => append(out, format_args!("{value:x}")),
        _ => integer(out, value),
    }
}

/// Whether a real is printed with a minus sign.
pub fn is_negative(value: f64) -> bool {
    value.is_sign_negative() && !value.is_nan()
}

/// The magnitude of a real.
pub fn magnitude(out: &mut Vec<u8>, value: f64, notation: Notation, precision: Option<usize>) {
    let value = value.abs();
    let digits = precision.unwrap_or(DEFAULT_PRECISION);
    match notation {
        _ if value.is_nan() => out.extend_from_slice(b"nan"),
        _ if value.is_infinite() => out.extend_from_slice(b"inf"),
        Notation::Fixed => append(out, format_args!("{value:.digits$}")),
        Notation::Exponent => {
            let exponent = mantissa(out, value, digits);
            exponent_suffix(out, exponent);
        }
        Notation::General => general(out, value, digits.max(1), precision.unwrap_or(DEFAULT_PRECISION - 1)),
        Notation::Hexadecimal => hexadecimal(out, value),
    }
}

/// Appends `d.ddd` with this many decimals, and gives the power of ten.
fn mantissa(out: &mut Vec<u8>, value: f64, decimals: usize) -> i32 {
    append(out, format_args!("{value:.decimals$e}"));
    let marker = memchr::memrchr(b'e', out).expect("the format has an exponent");
    let (exponent, _) = super::parse::integer(&out[marker + 1..], Some(10)).expect("it is a number");
    out.truncate(marker);
    exponent as i32
}

fn exponent_suffix(out: &mut Vec<u8>, exponent: i32) {
    append(out, format_args!("e{exponent:+03}"));
}

/// Significant digits without trailing zeros, in positional form below `10 ** limit`.
fn general(out: &mut Vec<u8>, value: f64, digits: usize, limit: usize) {
    let start = out.len();
    let exponent = mantissa(out, value, digits - 1);
    if digits > 1 {
        out.remove(start + 1);
    }
    while out.len() > start + 1 && out.ends_with(b"0") {
        out.pop();
    }
    let positional = (-4..limit.max(1) as i32).contains(&exponent);
    if positional && exponent < 0 {
        out.splice(start..start, b"0.000"[..(1 - exponent) as usize].iter().copied());
        return;
    }
    let point = start + 1 + if positional { exponent as usize } else { 0 };
    if point < out.len() {
        out.insert(point, b'.');
    } else {
        out.resize(point, b'0');
    }
    if !positional {
        exponent_suffix(out, exponent);
    }
}

fn hexadecimal(out: &mut Vec<u8>, value: f64) {
    let (biased, fraction) = ((value.to_bits() >> 52) as i32, value.to_bits() & ((1 << 52) - 1));
    let exponent = if value == 0.0 { 0 } else { biased.max(1) - 1023 };
    let digits = format!("0x{}.{fraction:013x}", biased.min(1));
    append(out, format_args!("{}p{exponent:+}", digits.trim_end_matches('0').trim_end_matches('.')));
}

/// Adds `.0` to digits that would otherwise read as an integer.
pub fn ensure_point(out: &mut Vec<u8>, start: usize) {
    if out[start..].iter().all(u8::is_ascii_digit) {
        out.extend_from_slice(b".0");
    }
}

/// `write` gives no precision, and a cast to `string` gives [`CAST_PRECISION`].
pub fn real(out: &mut Vec<u8>, value: f64, precision: Option<usize>) {
    if is_negative(value) {
        out.push(b'-');
    }
    let start = out.len();
    magnitude(out, value, Notation::General, precision);
    ensure_point(out, start);
}

pub const CAST_PRECISION: Option<usize> = Some(DEFAULT_PRECISION);

/// `a + bi`, with each part printed by `part`, which is told whether the part is the real one.
pub fn complex(out: &mut Vec<u8>, re: f64, im: f64, part: impl Fn(&mut Vec<u8>, f64, bool)) {
    if re.is_nan() || im.is_nan() {
        return out.extend_from_slice(b"nan");
    }
    part(out, re, true);
    out.extend_from_slice(if is_negative(im) { b" - " } else { b" + " });
    part(out, im.abs(), false);
    out.push(b'i');
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use proptest::prelude::*;

    use super::*;

    fn text(print: impl FnOnce(&mut Vec<u8>)) -> String {
        let mut out = Vec::new();
        print(&mut out);
        String::from_utf8(out).unwrap()
    }

    fn c_text(format: &CStr, precision: usize, value: f64) -> String {
        let mut buffer = [0u8; 400];
        // SAFETY: the formats take a precision and a double, and the size is the buffer's.
        let size = unsafe {
            libc::snprintf(buffer.as_mut_ptr().cast(), 400, format.as_ptr(), precision as i32, value)
        };
        String::from_utf8(buffer[..size as usize].to_vec()).unwrap()
    }

    #[test]
    fn reals_print_as_chapel_writes_them() {
        let cases = [
            (0.0, "0.0"),
            (-0.0, "-0.0"),
            (12.5, "12.5"),
            (99999.0, "99999.0"),
            (100000.0, "1e+05"),
            (123456.7, "1.23457e+05"),
            (0.0001, "0.0001"),
            (0.00001, "1e-05"),
            (2.0 / 3.0, "0.666667"),
            (1e100, "1e+100"),
            (f64::NEG_INFINITY, "-inf"),
            (-f64::NAN, "nan"),
        ];
        for (value, expected) in cases {
            assert_eq!(text(|out| real(out, value, None)), expected);
        }
        assert_eq!(text(|out| real(out, 100000.0, CAST_PRECISION)), "100000.0");
        assert_eq!(text(|out| complex(out, 1.0, -2.5, |out, x, _| real(out, x, None))), "1.0 - 2.5i");
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn notations_agree_with_c(
            value in prop_oneof![0.0..1e7, (0..100_000).prop_map(|n| f64::from(n) / 8.0), any::<f64>()],
            precision in 0..20usize,
        ) {
            for (notation, format) in
                [(Notation::General, c"%.*g"), (Notation::Fixed, c"%.*f"), (Notation::Exponent, c"%.*e")]
            {
                let printed = text(|out| magnitude(out, value, notation, Some(precision)));
                prop_assert_eq!(printed, c_text(format, precision, value.abs()));
            }
        }

        #[test]
        fn hexadecimal_reals_read_back_exactly(value: f64) {
            let printed = text(|out| magnitude(out, value, Notation::Hexadecimal, None));
            prop_assert_eq!(super::super::parse::real(printed.as_bytes()), Some((value.abs(), printed.len())));
        }
    }
}

//! Numbers from text. Each function reads a prefix, and gives its value and size.

use crate::text::unicode::is_space_byte;

fn sign(text: &[u8]) -> (bool, usize) {
    match text.first() {
        Some(b'-') => (true, 1),
        Some(b'+') => (false, 1),
        _ => (false, 0),
    }
}

fn digit(byte: u8, base: u32) -> Option<u32> {
    char::from(byte).to_digit(base)
}

/// The base that `0x`, `0o` or `0b` announces, if one of its digits follows.
fn base_prefix(text: &[u8]) -> Option<u32> {
    let &[b'0', letter, first, ..] = text else { return None };
    let base = match letter.to_ascii_lowercase() {
        b'x' => 16,
        b'o' => 8,
        b'b' => 2,
        _ => return None,
    };
    digit(first, base).map(|_| base)
}

/// Without a base, a prefix chooses one. A value beyond 64 bits comes out as some other such value.
#[inline]
pub fn integer(text: &[u8], base: Option<u32>) -> Option<(i128, usize)> {
    let (negative, mut start) = sign(text);
    let announced =
        base_prefix(&text[start..]).filter(|&announced| base.is_none_or(|base| base == announced));
    if announced.is_some() {
        start += 2;
    }
    let base = announced.or(base).unwrap_or(10);
    let (mut magnitude, mut overflowed, mut end) = (0u64, false, start);
    while let Some(digit) = text.get(end).and_then(|&byte| digit(byte, base)) {
        let (scaled, too_large) = magnitude.overflowing_mul(base.into());
        let (sum, carried) = scaled.overflowing_add(digit.into());
        (magnitude, overflowed, end) = (sum, overflowed | too_large | carried, end + 1);
    }
    let magnitude = if overflowed { 1 << 64 } else { i128::from(magnitude) };
    (end > start).then_some((if negative { -magnitude } else { magnitude }, end))
}

pub fn fits(value: i128, signed: bool, bits: i64) -> bool {
    if signed {
        (-1 << (bits - 1)..1 << (bits - 1)).contains(&value)
    } else {
        (0..1 << bits).contains(&value)
    }
}

fn has_word(text: &[u8], word: &[u8]) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

pub fn real(text: &[u8]) -> Option<(f64, usize)> {
    let (negative, start) = sign(text);
    let rest = &text[start..];
    let (magnitude, size) = match rest {
        _ if has_word(rest, b"infinity") => (f64::INFINITY, 8),
        _ if has_word(rest, b"inf") => (f64::INFINITY, 3),
        _ if has_word(rest, b"nan") => (f64::NAN, 3),
        _ if base_prefix(rest) == Some(16) => {
            hexadecimal(&rest[2..]).map(|(value, size)| (value, size + 2))?
        }
        _ => decimal(rest)?,
    };
    Some((if negative { -magnitude } else { magnitude }, start + size))
}

/// The size of some digits with at most one point among them.
fn mantissa_size(text: &[u8], base: u32) -> usize {
    let digits = |text: &[u8]| text.iter().take_while(|&&byte| digit(byte, base).is_some()).count();
    let whole = digits(text);
    if text.get(whole) == Some(&b'.') { whole + 1 + digits(&text[whole + 1..]) } else { whole }
}

fn exponent(text: &[u8], marker: u8) -> (i128, usize) {
    let digits = text.split_first().filter(|(first, _)| first.eq_ignore_ascii_case(&marker));
    digits.and_then(|(_, digits)| integer(digits, Some(10))).map_or((0, 0), |(value, size)| (value, size + 1))
}

fn decimal(text: &[u8]) -> Option<(f64, usize)> {
    let mantissa = mantissa_size(text, 10);
    let size = mantissa + exponent(&text[mantissa..], b'e').1;
    Some((str::from_utf8(&text[..size]).ok()?.parse().ok()?, size))
}

fn hexadecimal(text: &[u8]) -> Option<(f64, usize)> {
    let mantissa = mantissa_size(text, 16);
    let (mut power, exponent_size) = exponent(&text[mantissa..], b'p');
    let (mut bits, mut in_fraction) = (0u64, false);
    for &byte in &text[..mantissa] {
        let Some(digit) = digit(byte, 16) else {
            in_fraction = true;
            continue;
        };
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            // Digits that do not fit matter only for rounding.
            bits |= u64::from(digit != 0);
            power += 4;
        }
        power -= if in_fraction { 4 } else { 0 };
    }
    Some((libm::scalbn(bits as f64, power.clamp(-5000, 5000) as i32), mantissa + exponent_size))
}

pub fn imaginary(text: &[u8]) -> Option<(f64, usize)> {
    real(text).filter(|&(_, size)| text.get(size) == Some(&b'i')).map(|(value, size)| (value, size + 1))
}

pub fn space_size(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| is_space_byte(byte)).count()
}

/// `a`, `bi` or `a + bi`.
pub fn complex(text: &[u8]) -> Option<((f64, f64), usize)> {
    if let Some((im, size)) = imaginary(text) {
        return Some(((0.0, im), size));
    }
    let (re, size) = real(text)?;
    let operator = size + space_size(&text[size..]);
    let (negative, 1) = sign(&text[operator..]) else { return Some(((re, 0.0), size)) };
    let start = operator + 1 + space_size(&text[operator + 1..]);
    let (im, size) = imaginary(&text[start..])?;
    Some(((re, if negative { -im } else { im }), start + size))
}

pub fn boolean(text: &[u8]) -> Option<(bool, usize)> {
    if text.starts_with(b"true") { Some((true, 4)) } else { text.starts_with(b"false").then_some((false, 5)) }
}

/// Parses all of `text` as a cast does, allowing space around it and underscores after its first digit.
pub fn whole<T>(text: &[u8], parse: impl Fn(&[u8]) -> Option<(T, usize)>) -> Option<T> {
    let complete = |text: &[u8]| parse(text).filter(|&(_, size)| size == text.len()).map(|(value, _)| value);
    let text = text.trim_ascii();
    match memchr::memchr(b'_', text) {
        None => complete(text),
        Some(first) if !text[..first].last().is_some_and(u8::is_ascii_hexdigit) => None,
        Some(_) => complete(&text.iter().copied().filter(|&byte| byte != b'_').collect::<Vec<_>>()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn casts_take_the_whole_text_or_nothing() {
        let int = |text: &str| whole(text.as_bytes(), |text| integer(text, None));
        assert_eq!([" -12 ", "1_000", "0xfF", "0b101", "+7"].map(int), [-12, 1000, 255, 5, 7].map(Some));
        assert_eq!(["", "-", "1e", "_1", "1 _", "1 2", "0x", "1.0"].map(int), [None; 8]);
        let pair = |text: &str| whole(text.as_bytes(), complex);
        assert_eq!(["1.5--2i", "3", "-4i"].map(pair), [(1.5, 2.0), (3.0, 0.0), (0.0, -4.0)].map(Some));
        assert_eq!(["1+", "1+2", "1 2i", "1 + 2 i", "2i + 1"].map(pair), [None; 5]);
    }

    #[test]
    fn a_real_stops_before_an_incomplete_exponent() {
        assert_eq!(real(b"1.5e+x"), Some((1.5, 3)));
        assert_eq!(real(b"-.5E1,"), Some((-5.0, 5)));
        assert_eq!([real(b"."), real(b"e5"), real(b"")], [None; 3]);
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn integers_fit_just_where_rust_says(value in any::<i128>(), shift in 50..127u32) {
            let text = (value >> shift).to_string();
            let (parsed, _) = integer(text.as_bytes(), None).unwrap();
            prop_assert_eq!(fits(parsed, true, 64).then_some(parsed as i64), text.parse().ok());
            prop_assert_eq!(fits(parsed, false, 64).then_some(parsed as u64), text.parse().ok());
            prop_assert_eq!(fits(parsed, true, 8).then_some(parsed as i8), text.parse().ok());
        }

        #[test]
        fn reals_read_back_exactly(value: f64) {
            prop_assert_eq!(whole(format!("{value:e}").as_bytes(), real), Some(value));
        }

        #[test]
        fn any_text_is_parsed_or_refused(text in "[-+0-9a-fxpin. _]{0,12}") {
            prop_assert!(complex(text.as_bytes()).is_none_or(|(_, size)| size <= text.len()));
        }
    }
}

//! The values of literals whose form the lexer has checked.

use std::borrow::Cow;

fn radix_and_digits(text: &str) -> (u32, &str) {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    }
}

fn digit_values(digits: &str, radix: u32) -> impl Iterator<Item = u32> {
    digits.chars().filter_map(move |digit| digit.to_digit(radix))
}

/// `None` if the value needs more than 64 bits.
pub(crate) fn integer(text: &str) -> Option<u64> {
    let (radix, digits) = radix_and_digits(text);
    digit_values(digits, radix)
        .try_fold(0u64, |value, digit| value.checked_mul(radix.into())?.checked_add(digit.into()))
}

/// The nearest `real` to any numeric literal.
pub(crate) fn real(text: &str) -> f64 {
    match radix_and_digits(text) {
        (10, _) if text.contains('_') => real(&text.replace('_', "")),
        (10, _) => text.parse().unwrap_or(f64::NAN),
        (radix, digits) => binary_real(digits, radix),
    }
}

/// Reads digits in a radix that is a power of two, rounding once, to even.
fn binary_real(text: &str, radix: u32) -> f64 {
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digit_bits = radix.ilog2();
    let magnitude = digit_values(power, 10).fold(0, |sum, digit| (sum * 10 + i64::from(digit)).min(1 << 40));
    let mut exponent = if power.starts_with('-') { -magnitude } else { magnitude };
    exponent -= digit_values(fraction, radix).count() as i64 * i64::from(digit_bits);

    let mut mantissa = 0u128;
    for digit in digit_values(whole, radix).chain(digit_values(fraction, radix)) {
        if mantissa >> 100 == 0 {
            mantissa = mantissa << digit_bits | u128::from(digit);
        } else {
            // Digits this far down can only break a tie.
            mantissa |= u128::from(digit != 0);
            exponent += i64::from(digit_bits);
        }
    }
    if mantissa == 0 {
        return 0.0;
    }

    const SMALLEST_UNIT: i64 = -1074;
    const FRACTION_BITS: i64 = 52;
    let unit = (exponent + i64::from(mantissa.ilog2()) - FRACTION_BITS).max(SMALLEST_UNIT);
    let units = match unit - exponent {
        dropped @ ..=0 => mantissa << -dropped,
        dropped @ 1..120 => (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped,
        _ => 0,
    };
    // The leading bit of `units` carries into the exponent field, as the encoding intends.
    let bits = (((unit - SMALLEST_UNIT) as u128) << FRACTION_BITS) + units;
    f64::from_bits(bits.min(f64::INFINITY.to_bits().into()) as u64)
}

/// The bytes that a quoted literal stands for. `text` starts at the opening quote.
pub(crate) fn string(text: &str) -> Result<Cow<'_, [u8]>, String> {
    if text.starts_with("\"\"\"") || text.starts_with("'''") {
        let body = &text[3..text.len() - 3];
        return Ok(if body.contains('\r') {
            body.replace("\r\n", "\n").into_bytes().into()
        } else {
            body.as_bytes().into()
        });
    }
    let mut rest = &text[1..text.len() - 1];
    if !rest.contains('\\') {
        return Ok(rest.as_bytes().into());
    }
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (byte, length) = escape(escaped)?;
        bytes.extend_from_slice(plain.as_bytes());
        bytes.push(byte);
        rest = &escaped[length..];
    }
    bytes.extend_from_slice(rest.as_bytes());
    Ok(bytes.into())
}

/// The value and length of the escape whose backslash comes just before `text`.
fn escape(text: &str) -> Result<(u8, usize), String> {
    let byte = match text.chars().next().unwrap_or_default() {
        same @ ('\'' | '"' | '?' | '\\') => same as u8,
        'a' => 0x07,
        'b' => 0x08,
        'e' => 0x1b,
        'f' => 0x0c,
        'n' | '\n' => b'\n',
        'r' => b'\r',
        't' => b'\t',
        'v' => 0x0b,
        '\r' if text.starts_with("\r\n") => return Ok((b'\n', 2)),
        'x' => {
            let end = 1 + text[1..].bytes().take(2).take_while(u8::is_ascii_hexdigit).count();
            return match u8::from_str_radix(&text[1..end], 16) {
                Ok(byte) => Ok((byte, end)),
                Err(_) => Err("the escape '\\x' needs hexadecimal digits after it".to_owned()),
            };
        }
        '0'..='7' => return Err("Chapel has no octal escapes; write the byte as '\\xHH'".to_owned()),
        'u' | 'U' => return Err("Chapel has no '\\u' escapes; write the character itself".to_owned()),
        other => return Err(format!("unknown escape '\\{other}'; a backslash is written '\\\\'")),
    };
    Ok((byte, 1))
}

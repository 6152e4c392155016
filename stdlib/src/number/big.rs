//! The natives of `BigInteger`. Its Chapel code has checked for zero divisors and negative counts.

use std::ops::Deref;
use std::sync::LazyLock;

use chplvm_runtime::locales::{call_on, keep_for_call};
use chplvm_runtime::{Native, Word, native};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{FromPrimitive, Pow, ToPrimitive};

use crate::abi::{Ptr, Text};
use crate::held::{Held, hold_alone, take_back};

/// Chapel's `bigint` record. All-zero bits are the number zero.
#[repr(transparent)]
struct Slot(Held<BigInt>);

type Big = Ptr<Slot>;

pub const NATIVES: &[Native] = &[
    native!(Any, big_free),
    native!(Any, "big_discard" = discard),
    native!(
        Any,
        "big_export" =
            |x: Held<BigInt>, digits: Ptr<Text>| digits.set(Text::copy(&x.to_signed_bytes_le(), 0))
    ),
    native!(Any, big_assign),
    native!(Any, "big_from_int" = |x: Big, value: i64| store(x, value.into())),
    native!(Any, "big_from_uint" = |x: Big, value: u64| store(x, value.into())),
    native!(
        Any,
        "big_from_real" = |x: Big, value: f64| BigInt::from_f64(value).map(|it| store(x, it)).is_some()
    ),
    native!(
        Any,
        "big_parse" = |x: Big, text: Ptr<Text>, base: i64| {
            parse(text.bytes(), base as u32).map(|value| store(x, value)).is_some()
        }
    ),
    native!(Any, "big_text" = |x: Big, base: i64, text: Ptr<Text>| text.set(digits(&x, base as u32).into())),
    native!(Reads, big_low_bits),
    native!(Reads, big_fraction),
    native!(Reads, "big_compare" = |a: Big, b: Big| BigInt::cmp(&a, &b) as i64),
    native!(Reads, big_compare_int),
    native!(Reads, "big_width" = |x: Big| x.bits()),
    native!(Reads, "big_bit" = |x: Big, position: u64| x.bit(position)),
    native!(Reads, "big_count_ones" = |x: Big| x.magnitude().count_ones()),
    native!(Reads, "big_trailing_zeros" = |x: Big| x.trailing_zeros().unwrap_or(u64::MAX)),
    native!(Any, big_combine),
    native!(Any, big_combine_int),
    native!(Any, "big_power_mod" = |x: Big, a: Big, power: Big, m: Big| store(x, a.modpow(&power, &m))),
    native!(Any, "big_invert" = |x: Big, a: Big, m: Big| a.modinv(&m).map(|it| store(x, it)).is_some()),
];

/// In the order of Chapel's `_bigOperation`. The last three take only an `int` on their right.
#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    Gcd,
    Shift,
    Power,
    Root,
}

const OPERATIONS: [Operation; 12] = {
    use Operation::*;
    [Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, Gcd, Shift, Power, Root]
};

impl Deref for Slot {
    type Target = BigInt;

    fn deref(&self) -> &BigInt {
        static ZERO: LazyLock<BigInt> = LazyLock::new(BigInt::default);
        match self.0.remote_owner() {
            _ if self.0.is_null() => &ZERO,
            None => &self.0,
            // SAFETY: the copy lasts until the running native returns.
            Some(owner) => unsafe { &*keep_for_call(fetch(owner, self.0)) },
        }
    }
}

#[cold]
fn fetch(owner: usize, value: Held<BigInt>) -> BigInt {
    let mut digits = Text::EMPTY;
    // SAFETY: the native takes a handle and an empty text, which lies on this task's stack.
    unsafe { call_on(owner, "big_export", &[value.to_bits(), Ptr::new(&raw mut digits).to_bits()]) };
    BigInt::from_signed_bytes_le(digits.bytes())
}

impl Slot {
    /// A value on another locale moves here.
    fn value_mut(&mut self) -> &mut BigInt {
        if self.0.is_null() || self.0.remote_owner().is_some() {
            let value = hold_alone(Box::new(BigInt::clone(self)));
            discard(std::mem::replace(&mut self.0, value));
        }
        &mut self.0
    }
}

fn discard(value: Held<BigInt>) {
    match value.remote_owner() {
        _ if value.is_null() => {}
        None => drop(take_back(value)),
        // SAFETY: the native takes a handle.
        Some(owner) => _ = unsafe { call_on(owner, "big_discard", &[value.to_bits()]) },
    }
}

fn big_free(mut x: Big) {
    discard(std::mem::replace(&mut x.0, Held::NULL));
}

fn store(mut target: Big, value: BigInt) {
    *target.value_mut() = value;
}

fn big_assign(mut target: Big, source: Big) {
    if target.address() != source.address() {
        target.value_mut().clone_from(&source);
    }
}

const DIGITS: &[u8; 62] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// White space is ignored. Base 0 takes the base from a prefix, as C does. Case matters above base 36.
fn parse(text: &[u8], base: u32) -> Option<BigInt> {
    let text: Vec<_> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let (sign, text) = text.strip_prefix(b"-").map_or((Sign::Plus, &text[..]), |rest| (Sign::Minus, rest));
    let (base, text) = match (base, text) {
        (0, [b'0', b'x' | b'X', rest @ ..]) => (16, rest),
        (0, [b'0', b'b' | b'B', rest @ ..]) => (2, rest),
        (0, [b'0', ..]) => (8, text),
        (0, _) => (10, text),
        (2..=62, _) => (base, text),
        _ => return None,
    };
    let values = text.iter().map(|&byte| {
        let byte = if base <= 36 { byte.to_ascii_uppercase() } else { byte };
        DIGITS.iter().position(|&digit| digit == byte).map(|value| value as u8)
    });
    BigInt::from_radix_be(sign, &values.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?, base)
}

fn digits(value: &BigInt, base: u32) -> Vec<u8> {
    let (sign, values) = value.to_radix_be(base);
    let digits = values.into_iter().map(|value| DIGITS[usize::from(value)]);
    let digits = digits.map(|digit| if base <= 36 { digit.to_ascii_lowercase() } else { digit });
    (sign == Sign::Minus).then_some(b'-').into_iter().chain(digits).collect()
}

/// The last 64 bits, in two's complement.
fn big_low_bits(x: Big) -> u64 {
    let low = x.iter_u64_digits().next().unwrap_or(0);
    if x.sign() == Sign::Minus { low.wrapping_neg() } else { low }
}

/// The number divided by two to the power of its width, rounded towards zero.
fn big_fraction(x: Big) -> f64 {
    let kept = x.bits().min(f64::MANTISSA_DIGITS.into());
    let leading = (x.magnitude() >> (x.bits() - kept)).to_f64().unwrap_or(0.0);
    libm::scalbn(if x.sign() == Sign::Minus { -leading } else { leading }, -(kept as i32))
}

fn big_compare_int(a: Big, b: i64) -> i64 {
    a.to_i64().map_or(if a.sign() == Sign::Minus { -1 } else { 1 }, |a| a.cmp(&b) as i64)
}

/// The result may be either operand.
fn big_combine(operation: i64, mut result: Big, a: Big, b: Big) {
    let in_place = result.address() == a.address() && a.address() != b.address();
    let value = match OPERATIONS[operation as usize] {
        Operation::Add if in_place => return *result.value_mut() += &**b,
        Operation::Subtract if in_place => return *result.value_mut() -= &**b,
        other => combined(other, &a, &b),
    };
    store(result, value);
}

fn combined(operation: Operation, a: &BigInt, b: &BigInt) -> BigInt {
    match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => short_quotient(a, b).unwrap_or_else(|| a / b),
        Operation::Remainder => a % b,
        Operation::And => a & b,
        Operation::Or => a | b,
        Operation::Xor => a ^ b,
        Operation::Gcd => a.gcd(b),
        Operation::Shift | Operation::Power | Operation::Root => unreachable!("these take an int"),
    }
}

/// A quotient that is much shorter than its divisor, which the operands' leading bits nearly always settle.
fn short_quotient(a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let dropped = b.bits().checked_sub(192).filter(|_| a.bits() < b.bits() + 128)?;
    let (top, bottom) = (a.magnitude() >> dropped, b.magnitude() >> dropped);
    let (least, most) = (&top / (&bottom + 1u8), (top + 1u8) / bottom);
    (least == most).then(|| BigInt::from_biguint(a.sign() * b.sign(), least))
}

fn big_combine_int(operation: i64, mut result: Big, a: Big, b: i64) {
    big_assign(result, a);
    let value = result.value_mut();
    match OPERATIONS[operation as usize] {
        Operation::Add => *value += b,
        Operation::Subtract => *value -= b,
        Operation::Multiply => *value *= b,
        Operation::Divide => *value /= b,
        Operation::Remainder => *value %= b,
        Operation::Shift if b < 0 => *value >>= b.unsigned_abs(),
        Operation::Shift => *value <<= b,
        Operation::Power => *value = Pow::pow(&*value, b as u64),
        Operation::Root => *value = value.nth_root(u32::try_from(b).unwrap_or(u32::MAX)),
        other => *value = combined(other, value, &b.into()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn base_zero_follows_the_prefix() {
        let read = |text: &str| parse(text.as_bytes(), 0).and_then(|value| value.to_i64());
        assert_eq!(["0x1F", "-0b11", "017", "1 000", "0"].map(read), [31, -3, 15, 1000, 0].map(Some));
        assert_eq!(["", "-", "0x", "09", "1.5"].map(read), [None; 5]);
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_short_quotient_is_exact(quotient: i64, factor in 1..i64::MAX, excess in -2..=2, shift in 0..400u32) {
            let divisor = (BigInt::from(factor) << 300u32) - factor;
            let dividend = &divisor * quotient + (BigInt::from(excess) << shift);
            prop_assert_eq!(combined(Operation::Divide, &dividend, &divisor), dividend / divisor);
        }

        #[test]
        fn digits_read_back_in_every_base(value: i128, base in 2..=62u32) {
            prop_assert_eq!(parse(&digits(&value.into(), base), base), Some(value.into()));
        }
    }
}

//! Works out, where the operands allow, what an operation gives without running it.

use chplvm_bytecode::{Op, Operand as Field, RegClass};

use crate::ir::{BlockId, Exit, Operand, Test};

pub fn result_class(op: Op) -> RegClass {
    match op.operands().first() {
        Some(Field::Def(Some(class))) => *class,
        _ => RegClass::Int,
    }
}

/// An equivalent operation in which a lone constant comes second, and is added where that is possible.
pub fn normalise(op: Op, [left, right]: [Operand; 2]) -> (Op, [Operand; 2]) {
    use Op::*;
    let power = |bits: u64| Operand::int(u64::from(bits.trailing_zeros()));
    match (op, left.bits(), right.bits()) {
        (Add | Mul | And | Or | Xor | Eq | Ne, Some(_), None) => (op, [right, left]),
        (Sub, _, Some(bits)) => (Add, [left, Operand::int(bits.wrapping_neg())]),
        (AddScaled4, _, Some(bits)) => (Add, [left, Operand::int(bits.wrapping_mul(4))]),
        (AddScaled8, _, Some(bits)) => (Add, [left, Operand::int(bits.wrapping_mul(8))]),
        (DivU, _, Some(bits)) if bits.is_power_of_two() => (ShrU, [left, power(bits)]),
        (RemU, _, Some(bits)) if bits.is_power_of_two() => (And, [left, Operand::int(bits - 1)]),
        _ => (op, [left, right]),
    }
}

/// The result of a [`normalise`]d operation, if it is known.
pub fn operation(op: Op, [left, right]: [Operand; 2]) -> Option<Operand> {
    use Op::*;
    let right = right.bits()?;
    if let Some(left) = left.bits() {
        let bits = integer(op, left, right).or_else(|| float(op, left, right))?;
        return Some(Operand::Const(bits, result_class(op)));
    }
    match (op, right) {
        (Add | Or | Xor | Shl | Shr | ShrU, 0) | (Mul | Div, 1) | (And, u64::MAX) => Some(left),
        (Mul | And, 0) | (Rem, 1) => Some(Operand::ZERO),
        _ => None,
    }
}

fn integer(op: Op, left: u64, right: u64) -> Option<u64> {
    let (signed_left, signed_right) = (left as i64, right as i64);
    Some(match op {
        Op::Add => left.wrapping_add(right),
        Op::Mul => left.wrapping_mul(right),
        Op::MulHighU => ((u128::from(left) * u128::from(right)) >> 64) as u64,
        Op::Div => signed_left.checked_div(signed_right)? as u64,
        Op::DivU => left.checked_div(right)?,
        Op::Rem => signed_left.checked_rem(signed_right)? as u64,
        Op::RemU => left.checked_rem(right)?,
        Op::And => left & right,
        Op::Or => left | right,
        Op::Xor => left ^ right,
        Op::Shl => left << (right & 63),
        Op::Shr => (signed_left >> (right & 63)) as u64,
        Op::ShrU => left >> (right & 63),
        Op::Min => signed_left.min(signed_right) as u64,
        Op::Max => signed_left.max(signed_right) as u64,
        Op::Neg => left.wrapping_neg(),
        Op::PopCount => left.count_ones().into(),
        Op::LeadingZeros => left.leading_zeros().into(),
        Op::TrailingZeros => left.trailing_zeros().into(),
        Op::Extend8 => left as i8 as u64,
        Op::Extend16 => left as i16 as u64,
        Op::Extend32 => left as i32 as u64,
        Op::ExtendU8 => (left as u8).into(),
        Op::ExtendU16 => (left as u16).into(),
        Op::ExtendU32 => (left as u32).into(),
        Op::Eq => (left == right).into(),
        Op::Ne => (left != right).into(),
        Op::Lt => (signed_left < signed_right).into(),
        Op::Le => (signed_left <= signed_right).into(),
        Op::LtU => (left < right).into(),
        Op::LeU => (left <= right).into(),
        _ => return None,
    })
}

fn float(op: Op, left_bits: u64, right_bits: u64) -> Option<u64> {
    let (left, right) = (f64::from_bits(left_bits), f64::from_bits(right_bits));
    // Which NaN an operation gives is the machine's choice.
    let number = |value: f64| (!value.is_nan()).then(|| value.to_bits());
    match op {
        Op::AddF64 => number(left + right),
        Op::SubF64 => number(left - right),
        Op::MulF64 => number(left * right),
        Op::DivF64 => number(left / right),
        Op::NegF64 => number(-left),
        Op::AbsF64 => number(left.abs()),
        Op::SqrtF64 => number(left.sqrt()),
        Op::EqF64 => Some((left == right).into()),
        Op::NeF64 => Some((left != right).into()),
        Op::LtF64 => Some((left < right).into()),
        Op::LeF64 => Some((left <= right).into()),
        Op::IntToF64 => number(left_bits as i64 as f64),
        Op::UintToF64 => number(left_bits as f64),
        Op::IntToF32 => Some((left_bits as i64 as f32).to_bits().into()),
        Op::F64ToInt => Some(left as i64 as u64),
        Op::F32ToF64 => number(f32::from_bits(left_bits as u32).into()),
        Op::F64ToF32 if !left.is_nan() => Some((left as f32).to_bits().into()),
        Op::F64ToBits | Op::BitsToF64 => Some(left_bits),
        _ => None,
    }
}

/// Where a conditional exit always goes, if that is known.
pub fn destination(exit: &Exit) -> Option<BlockId> {
    match exit {
        Exit::Branch { targets: [yes, no], .. } if yes == no => Some(*yes),
        Exit::Branch { test, args: [left, right], targets: [yes, no] } => {
            let holds = match (test, left.bits(), right.bits()) {
                _ if left == right => *test == Test::Equal,
                (Test::Equal, Some(left), Some(right)) => left == right,
                (Test::Less, Some(left), Some(right)) => (left as i64) < right as i64,
                (Test::LessUnsigned, Some(left), Some(right)) => left < right,
                (Test::LessUnsigned, _, Some(0)) => false,
                _ => return None,
            };
            Some(if holds { *yes } else { *no })
        }
        Exit::Switch { value, targets } => {
            targets.get(usize::try_from(value.bits()?).unwrap_or(usize::MAX)).or(targets.last()).copied()
        }
        _ => None,
    }
}

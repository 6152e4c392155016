//! Constant folding.

use super::{Op, Ty};

/// The bits of `op` applied to constants. `from` is the type of the first argument.
pub fn evaluate(op: Op, ty: Ty, from: Ty, args: &[u64]) -> Option<u64> {
    if ty.is_vector() || from.is_vector() {
        return None;
    }
    match (op, from, args) {
        (Op::Select, _, &[condition, then, otherwise]) => Some(if condition != 0 { then } else { otherwise }),
        (Op::Bitcast, _, &[bits]) => Some(if ty == Ty::F32 { bits & 0xffff_ffff } else { bits }),
        (_, Ty::Int, &[a]) => integer_unary(op, ty, a),
        (_, Ty::Int, &[a, b]) => integer_binary(op, a, b),
        (_, Ty::F64, &[a]) => float64(op, f64::from_bits(a), 0.0),
        (_, Ty::F64, &[a, b]) => float64(op, f64::from_bits(a), f64::from_bits(b)),
        (_, Ty::F32, &[a]) => float32(op, f32::from_bits(a as u32), 0.0),
        (_, Ty::F32, &[a, b]) => float32(op, f32::from_bits(a as u32), f32::from_bits(b as u32)),
        _ => None,
    }
}

fn integer_unary(op: Op, ty: Ty, a: u64) -> Option<u64> {
    Some(match (op, ty) {
        (Op::PopCount, _) => a.count_ones().into(),
        (Op::LeadingZeros, _) => a.leading_zeros().into(),
        (Op::TrailingZeros, _) => a.trailing_zeros().into(),
        (Op::SignExtend(cell), _) => ((a as i64) << (64 - cell.bits()) >> (64 - cell.bits())) as u64,
        (Op::IntToFloat, Ty::F64) => (a as i64 as f64).to_bits(),
        (Op::UintToFloat, Ty::F64) => (a as f64).to_bits(),
        (Op::IntToFloat, Ty::F32) => (a as i64 as f32).to_bits().into(),
        (Op::UintToFloat, Ty::F32) => (a as f32).to_bits().into(),
        _ => return None,
    })
}

fn integer_binary(op: Op, a: u64, b: u64) -> Option<u64> {
    let (x, y) = (a as i64, b as i64);
    Some(match op {
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::MulHigh => ((i128::from(x) * i128::from(y)) >> 64) as u64,
        Op::MulHighU => ((u128::from(a) * u128::from(b)) >> 64) as u64,
        Op::Div | Op::DivU | Op::Rem | Op::RemU if b == 0 => 0,
        Op::Div => x.wrapping_div(y) as u64,
        Op::Rem => x.wrapping_rem(y) as u64,
        Op::DivU => a / b,
        Op::RemU => a % b,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << (b & 63),
        Op::Shr => (x >> (b & 63)) as u64,
        Op::ShrU => a >> (b & 63),
        Op::RotateLeft => a.rotate_left(b as u32 & 63),
        Op::Min => x.min(y) as u64,
        Op::Max => x.max(y) as u64,
        Op::Eq => (a == b).into(),
        Op::Ne => (a != b).into(),
        Op::Lt => (x < y).into(),
        Op::Le => (x <= y).into(),
        Op::LtU => (a < b).into(),
        Op::LeU => (a <= b).into(),
        _ => return None,
    })
}

macro_rules! float_folder {
    ($name:ident, $float:ty, $other:ty) => {
        fn $name(op: Op, a: $float, b: $float) -> Option<u64> {
            let result = match op {
                Op::FAdd => a + b,
                Op::FSub => a - b,
                Op::FMul => a * b,
                Op::FDiv => a / b,
                Op::FNeg => -a,
                Op::FAbs => a.abs(),
                Op::Sqrt => a.sqrt(),
                Op::Floor => a.floor(),
                Op::Ceil => a.ceil(),
                Op::Trunc => a.trunc(),
                Op::FEq => return Some((a == b).into()),
                Op::FNe => return Some((a != b).into()),
                Op::FLt => return Some((a < b).into()),
                Op::FLe => return Some((a <= b).into()),
                Op::FloatToInt => return Some(a as i64 as u64),
                Op::FloatToUint => return Some(a as u64),
                Op::FloatToFloat => return Some((a as $other).to_bits().into()),
                _ => return None,
            };
            Some(result.to_bits().into())
        }
    };
}

float_folder!(float64, f64, f32);
float_folder!(float32, f32, f64);

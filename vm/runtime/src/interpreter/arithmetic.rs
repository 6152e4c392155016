//! Opcodes that compute one register from others.

use chplvm_bytecode::{Instr, Op};

use super::frame::{Code, Frame};
use super::memory;
use crate::Context;

/// Expands rows of `Opcode(operands) => value` to a `match`. An operand is the register in field `b`
/// or `c` at a type, or the constant in `c`.
macro_rules! compute {
    ($opcode:ident, $frame:ident, $instr:ident, $others:expr; $(
        $op:ident($b:ident: $B:ty $(, $c:ident: $C:ty)? $(; $constant:ident)?) => $value:expr,
    )*) => {
        match $opcode {
            $(Op::$op => {
                let $b: $B = $frame.get($instr.b);
                $(let $c: $C = $frame.get($instr.c);)?
                $(let $constant = i64::from($instr.c.cast_signed());)?
                $frame.set($instr.a, $value)
            })*
            _ => $others,
        }
    };
}

/// Executes an instruction that neither jumps nor calls.
///
/// # Safety
/// The instruction must have this opcode and belong to `code`, and `frame` to a call of it.
#[inline(always)]
pub unsafe fn execute(op: Op, cx: &Context, code: &Code, frame: Frame, instr: &Instr) {
    // SAFETY: the verifier has checked the registers.
    unsafe {
        compute! { op, frame, instr, execute_float(op, cx, code, frame, instr);
            Add(b: i64, c: i64) => b.wrapping_add(c),
            Sub(b: i64, c: i64) => b.wrapping_sub(c),
            Mul(b: i64, c: i64) => b.wrapping_mul(c),
            MulHighU(b: u64, c: u64) => ((u128::from(b) * u128::from(c)) >> 64) as u64,
            Div(b: i64, c: i64) => if c == 0 { 0 } else { b.wrapping_div(c) },
            DivU(b: u64, c: u64) => b.checked_div(c).unwrap_or(0),
            Rem(b: i64, c: i64) => b.checked_rem(c).unwrap_or(0),
            RemU(b: u64, c: u64) => b.checked_rem(c).unwrap_or(0),
            And(b: i64, c: i64) => b & c,
            Or(b: i64, c: i64) => b | c,
            Xor(b: i64, c: i64) => b ^ c,
            Shl(b: i64, c: i64) => b << (c & 63),
            Shr(b: i64, c: i64) => b >> (c & 63),
            ShrU(b: u64, c: i64) => b >> (c & 63),
            Min(b: i64, c: i64) => b.min(c),
            Max(b: i64, c: i64) => b.max(c),
            AddImm(b: i64; c) => b.wrapping_add(c),
            MulImm(b: i64; c) => b.wrapping_mul(c),
            DivImm(b: i64; c) => if c > 0 { b / c } else { 0 },
            RemImm(b: i64; c) => if c > 0 { b % c } else { 0 },
            AndImm(b: i64; c) => b & c,
            XorImm(b: i64; c) => b ^ c,
            ShlImm(b: i64; c) => b << (c & 63),
            ShrImm(b: i64; c) => b >> (c & 63),
            ShrUImm(b: u64; c) => b >> (c & 63),
            AddScaled4(b: i64, c: i64) => b.wrapping_add(c << 2),
            AddScaled8(b: i64, c: i64) => b.wrapping_add(c << 3),
            Neg(b: i64) => b.wrapping_neg(),
            PopCount(b: u64) => u64::from(b.count_ones()),
            LeadingZeros(b: u64) => u64::from(b.leading_zeros()),
            TrailingZeros(b: u64) => u64::from(b.trailing_zeros()),
            Extend8(b: i64) => i64::from(b as i8),
            Extend16(b: i64) => i64::from(b as i16),
            Extend32(b: i64) => i64::from(b as i32),
            ExtendU8(b: u64) => u64::from(b as u8),
            ExtendU16(b: u64) => u64::from(b as u16),
            ExtendU32(b: u64) => u64::from(b as u32),
            Eq(b: i64, c: i64) => b == c,
            Ne(b: i64, c: i64) => b != c,
            Lt(b: i64, c: i64) => b < c,
            Le(b: i64, c: i64) => b <= c,
            LtU(b: u64, c: u64) => b < c,
            LeU(b: u64, c: u64) => b <= c,
        }
    }
}

/// # Safety
/// As for [`execute`].
#[inline(always)]
unsafe fn execute_float(op: Op, cx: &Context, code: &Code, frame: Frame, instr: &Instr) {
    // SAFETY: the verifier has checked the registers.
    unsafe {
        compute! { op, frame, instr, memory::execute(op, cx, code, frame, instr);
            AddF64(b: f64, c: f64) => b + c,
            SubF64(b: f64, c: f64) => b - c,
            MulF64(b: f64, c: f64) => b * c,
            DivF64(b: f64, c: f64) => b / c,
            NegF64(b: f64) => -b,
            AbsF64(b: f64) => b.abs(),
            SqrtF64(b: f64) => b.sqrt(),
            FloorF64(b: f64) => b.floor(),
            CeilF64(b: f64) => b.ceil(),
            TruncF64(b: f64) => b.trunc(),
            EqF64(b: f64, c: f64) => b == c,
            NeF64(b: f64, c: f64) => b != c,
            LtF64(b: f64, c: f64) => b < c,
            LeF64(b: f64, c: f64) => b <= c,
            AddF32(b: f32, c: f32) => b + c,
            SubF32(b: f32, c: f32) => b - c,
            MulF32(b: f32, c: f32) => b * c,
            DivF32(b: f32, c: f32) => b / c,
            NegF32(b: f32) => -b,
            AbsF32(b: f32) => b.abs(),
            SqrtF32(b: f32) => b.sqrt(),
            EqF32(b: f32, c: f32) => b == c,
            NeF32(b: f32, c: f32) => b != c,
            LtF32(b: f32, c: f32) => b < c,
            LeF32(b: f32, c: f32) => b <= c,
            IntToF64(b: i64) => b as f64,
            UintToF64(b: u64) => b as f64,
            IntToF32(b: i64) => b as f32,
            UintToF32(b: u64) => b as f32,
            F64ToInt(b: f64) => b as i64,
            F64ToUint(b: f64) => b as u64,
            F32ToF64(b: f32) => f64::from(b),
            F64ToF32(b: f64) => b as f32,
            F64ToBits(b: f64) => b.to_bits(),
            BitsToF64(b: u64) => f64::from_bits(b),
            F32ToBits(b: f32) => u64::from(b.to_bits()),
            BitsToF32(b: u64) => f32::from_bits(b as u32),
        }
    }
}

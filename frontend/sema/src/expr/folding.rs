//! Operators on `param`s.

use std::cmp::Ordering;

use super::operators::comparison;
use crate::common::*;
use crate::hir::BinaryOp;

fn holds(op: BinaryOp, order: Option<Ordering>) -> bool {
    match op {
        BinaryOp::Eq => order.is_some_and(Ordering::is_eq),
        BinaryOp::Lt => order.is_some_and(Ordering::is_lt),
        BinaryOp::Le => order.is_some_and(Ordering::is_le),
        BinaryOp::Gt => order.is_some_and(Ordering::is_gt),
        BinaryOp::Ge => order.is_some_and(Ordering::is_ge),
        _ => !order.is_some_and(Ordering::is_eq),
    }
}

fn integer_power(base: i128, exponent: i128) -> Option<i128> {
    match (base, exponent) {
        (0, ..0) => None,
        (1 | -1, _) => Some(if exponent % 2 == 0 { 1 } else { base }),
        (_, ..0) => Some(0),
        // Only the low 64 bits are kept, and an even base has none left long before this.
        _ => Some((0..128).rev().fold(1i128, |power, bit| {
            let square = power.wrapping_mul(power);
            if exponent >> bit & 1 == 1 { square.wrapping_mul(base) } else { square }
        })),
    }
}

fn fold_integers(op: &str, a: i128, b: i128) -> Option<i128> {
    match op {
        "+" => Some(a + b),
        "-" => Some(a - b),
        "*" => Some(a.wrapping_mul(b)),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        "**" => integer_power(a, b),
        "&" => Some(a & b),
        "|" => Some(a | b),
        "^" => Some(a ^ b),
        "<<" => Some(if (0..64).contains(&b) { a.wrapping_shl(b as u32) } else { 0 }),
        _ => Some(a >> b.clamp(0, 127)),
    }
}

/// Arithmetic on pairs of real and imaginary parts, of which `is_real` says that only the first count.
fn fold_floats(op: &str, (a, b): (f64, f64), (c, d): (f64, f64), is_real: bool) -> Option<(f64, f64)> {
    Some(match op {
        "+" => (a + c, b + d),
        "-" => (a - c, b - d),
        "*" if is_real => (a * c, 0.0),
        "/" if is_real => (a / c, 0.0),
        "%" if is_real => (a % c, 0.0),
        "**" if is_real => (a.powf(c), 0.0),
        "*" => (a * c - b * d, a * d + b * c),
        "/" if d == 0.0 => (a / c, b / c),
        "/" => ((a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)),
        _ => return None,
    })
}

impl<'a> Sema<'a> {
    pub fn fold_unary(&mut self, op: &str, operand: &Operand<'a>) -> Option<Operand<'a>> {
        let (ty, kind) = (operand.ty, self.ty(operand.ty));
        let negated = |bits: u64| (-f64::from_bits(bits)).to_bits();
        Some(match (op, operand.constant()?) {
            ("!", Const::Bool(value)) => Operand::bool(!value),
            ("!", Const::Int(value)) => Operand::bool(value == 0),
            ("+", value) if kind.is_numeric() => Operand::param(ty, value),
            ("-", Const::Int(value)) if matches!(kind, Type::Int(_)) => {
                Operand::param(ty, Const::Int(Const::wrap(-value, kind)))
            }
            // The least `int` can only be written as the negation of a `uint` literal.
            ("-", Const::Int(value)) if value == 1 << 63 => Operand::int(-value),
            ("-", Const::Real(bits)) => Operand::param(ty, Const::Real(negated(bits))),
            ("-", Const::Complex(re, im)) => Operand::param(ty, Const::Complex(negated(re), negated(im))),
            ("~", Const::Int(value)) => Operand::param(ty, Const::Int(Const::wrap(!value, kind))),
            _ => return None,
        })
    }

    pub(super) fn join_texts(&self, ty: Ty, parts: &[&[u8]]) -> Result<Operand<'a>> {
        const LONGEST: usize = 64 << 20;
        if parts.iter().map(|part| part.len()).sum::<usize>() > LONGEST {
            return self.fail(format!("a param string cannot be longer than {} MiB", LONGEST >> 20));
        }
        Ok(Operand::param(ty, Const::Text(self.arena.alloc_slice_copy(&parts.concat()))))
    }

    pub fn fold_binary(
        &mut self,
        op: &str,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Result<Option<Operand<'a>>> {
        if (left.ty, right.ty) == (Ty::NOTHING, Ty::NOTHING) {
            return Ok(comparison(op).map(|compare| Operand::bool(holds(compare, Some(Ordering::Equal)))));
        }
        let (Some(a), Some(b)) = (left.constant(), right.constant()) else { return Ok(None) };
        let compare = comparison(op);
        let compared = |order| compare.map(|compare| Operand::bool(holds(compare, Some(order))));
        match (a, b) {
            (Const::Text(a), Const::Text(b)) if left.ty == right.ty && op == "+" => {
                return self.join_texts(left.ty, &[a, b]).map(Some);
            }
            (Const::Text(a), Const::Text(b)) if left.ty == right.ty => return Ok(compared(a.cmp(b))),
            (Const::Enum(a), Const::Enum(b)) if left.ty == right.ty => return Ok(compared(a.cmp(&b))),

            (Const::Int(a), Const::Int(b)) if compare.is_some() => return Ok(compared(a.cmp(&b))),
            _ if self.ty(left.ty).is_numeric_or_bool() && self.ty(right.ty).is_numeric_or_bool() => {}
            _ => return Ok(None),
        }
        let Some(types) = self.operand_types(op, left, right)? else { return Ok(None) };
        let [left_kind, right_kind, kind] = types.map(|ty| self.ty(ty));
        let (a, b) = (a.cast(self.ty(left.ty), left_kind), b.cast(self.ty(right.ty), right_kind));
        let (mut x, y) = (a.parts(left_kind), b.parts(right_kind));
        if matches!((self.ty(left.ty), self.ty(right.ty), op), (Type::Real(_), Type::Imag(_), "+" | "-")) {
            // Negative zero leaves the sign of whatever is added to it.
            x.1 = -0.0;
        }
        let value = match (a, b, compare) {
            (Const::Int(a), Const::Int(b), Some(compare)) => Const::Bool(holds(compare, Some(a.cmp(&b)))),
            (_, _, Some(compare)) => Const::Bool(holds(compare, x.partial_cmp(&y))),
            (Const::Bool(a), Const::Bool(b), None) => {
                Const::Bool(fold_integers(op, a.into(), b.into()) == Some(1))
            }
            (Const::Int(a), Const::Int(b), None) => match fold_integers(op, a, b) {
                Some(value) => Const::Int(Const::wrap(value, kind)),
                None if op == "**" => return self.fail("0 cannot be raised to a negative power"),
                None => return self.fail("Attempt to divide by zero"),
            },
            _ => match (
                fold_floats(op, x, y, matches!((left_kind, right_kind), (Type::Real(_), Type::Real(_)))),
                kind,
            ) {
                (None, _) => return Ok(None),
                (Some((re, im)), Type::Complex(_)) => Const::complex(re, im, kind),
                (Some((_, im)), Type::Imag(_)) => Const::real(im, kind),
                (Some((re, _)), _) => Const::real(re, kind),
            },
        };
        Ok(Some(Operand::param(types[2], value)))
    }

    /// `"text"[i]` with a `param` index that is in range.
    pub fn fold_text_index(
        &mut self,
        text: &Operand<'a>,
        actuals: &[Actual<'a>],
    ) -> Result<Option<Operand<'a>>> {
        let (Some(bytes), [index]) = (text.as_text(), actuals) else { return Ok(None) };
        let Some(index) = index.operand.as_int().and_then(|index| usize::try_from(index).ok()) else {
            return Ok(None);
        };
        if !self.is_string(text.ty) {
            return Ok(bytes.get(index).map(|&byte| Operand::param(Ty::BYTE, Const::Int(byte.into()))));
        }
        String::from_utf8_lossy(bytes)
            .chars()
            .nth(index)
            .map(|found| self.string_param(&found.to_string()))
            .transpose()
    }

    /// A cast of a `param` to or from text or an enum.
    pub fn fold_cast(&mut self, operand: &Operand<'a>, to: Ty) -> Result<Option<Operand<'a>>> {
        let Some(value) = operand.constant() else { return Ok(None) };
        let target = self.ty(to);
        let folded = match (value, self.ty(operand.ty), target) {
            (Const::None, ..) => None,
            (Const::Text(_), ..)
                if self.is_string(to) && !self.is_string(operand.ty) && operand.ty != Ty::C_STRING =>
            {
                None
            }
            (Const::Text(_), ..) if self.is_text(to) || to == Ty::C_STRING => Some(value),
            _ if self.is_text(to) => {
                Some(Const::Text(self.arena.alloc_slice_copy(self.const_text(operand.ty, value).as_bytes())))
            }
            (Const::Text(text), _, Type::Enum(id)) => self
                .enum_constant(id, Symbol::intern(&String::from_utf8_lossy(text)))
                .and_then(|constant| constant.constant()),
            (Const::Text(text), _, Type::Int(_) | Type::Uint(_)) => String::from_utf8_lossy(text)
                .parse()
                .ok()
                .filter(|&number| Const::wrap(number, target) == number)
                .map(Const::Int),
            (Const::Text(b"true"), _, Type::Bool) => Some(Const::Bool(true)),
            (Const::Text(b"false"), _, Type::Bool) => Some(Const::Bool(false)),
            (Const::Enum(order), Type::Enum(id), _) if target.is_numeric_or_bool() => {
                match self.enum_value(id, order as usize)? {
                    Some(number) => Some(Const::Int(number).cast(Type::Int(64), target)),
                    None => {
                        return self.fail(format!(
                            "the enum constant '{}' has no integer value",
                            self.const_text(operand.ty, value)
                        ));
                    }
                }
            }
            (Const::Int(number), _, Type::Enum(id)) => {
                let mut orders = 0..self.enum_info(id).ast.constants.len();
                orders
                    .find(|&order| matches!(self.enum_value(id, order), Ok(Some(found)) if found == number))
                    .map(|order| Some(Const::Enum(order as u32)))
                    .ok_or_else(|| {
                        self.error(format!("enum cast out of bounds: no constant has the value {number}"))
                    })?
            }
            _ => None,
        };
        Ok(folded.map(|value| Operand::param(to, value)))
    }
}

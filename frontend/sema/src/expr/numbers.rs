//! The built-in operators on numbers and booleans.

use super::operators::comparison;
use crate::common::*;
use crate::hir::{BinaryOp, UnaryOp};
use crate::types::Conversion;

impl<'a> Sema<'a> {
    /// The type that two integers or reals are both converted to.
    pub fn common_number(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Result<Option<Ty>> {
        use Type::{Bool, Int, Real, Uint};
        if left.ty == right.ty {
            return Ok(Some(if left.ty == Ty::BOOL { Ty::INT } else { left.ty }));
        }
        // A `param` takes the other operand's type if its value fits there.
        for (adapting, other) in [(left, right), (right, left)] {
            if let (Some(value), None) = (adapting.constant(), other.constant())
                && other.ty != Ty::BOOL
                && !matches!((value, self.ty(other.ty)), (Const::Int(..0), Uint(..64)))
                && self.conversion(adapting.ty, Some(value), other.ty)?.is_some_and(|how| {
                    how == Conversion::Implicit || [Ty::INT, Ty::REAL].contains(&adapting.ty)
                })
            {
                return Ok(Some(other.ty));
            }
        }
        let common = match (self.ty(left.ty), self.ty(right.ty)) {
            (Bool, other) | (other, Bool) => other,
            (Int(a), Int(b)) => Int(a.max(b)),
            (Uint(a), Uint(b)) => Uint(a.max(b)),
            (Int(signed), Uint(unsigned)) | (Uint(unsigned), Int(signed)) => {
                if unsigned < signed {
                    Int(signed)
                } else {
                    Uint(unsigned)
                }
            }
            (Real(a), Real(b)) => Real(a.max(b)),
            (Real(bits), Int(_) | Uint(_)) | (Int(_) | Uint(_), Real(bits)) => Real(bits),
            _ => return Ok(None),
        };
        Ok(Some(self.intern(common)))
    }

    /// An imaginary or complex operand, as the real that has its parts' width.
    fn as_real_operand(&mut self, operand: &Operand<'a>) -> Operand<'a> {
        match (self.ty(operand.ty), operand.constant()) {
            (kind @ (Type::Imag(_) | Type::Complex(_)), value) => {
                let ty = self.intern(Type::Real(kind.part_width()));
                value.map_or(self.dummy(ty), |_| Operand::param(ty, Const::Real(0)))
            }
            (_, Some(value)) => Operand::param(operand.ty, value),
            _ => self.dummy(operand.ty),
        }
    }

    /// The types that a built-in operator converts its operands to, and that of its result.
    pub fn operand_types(
        &mut self,
        op: &str,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Result<Option<[Ty; 3]>> {
        let (a, b) = (self.ty(left.ty), self.ty(right.ty));
        let is_integer = |ty: Type<'_>| ty.is_integral() || ty == Type::Bool;
        if matches!(op, "<<" | ">>") {
            let ty = if a == Type::Bool { Ty::INT } else { left.ty };
            return Ok((is_integer(a) && is_integer(b)).then_some([ty, Ty::INT, ty]));
        }
        if (a, b) == (Type::Bool, Type::Bool) && matches!(op, "&" | "|" | "^" | "==" | "!=") {
            return Ok(Some([Ty::BOOL; 3]));
        }
        let (real_left, real_right) = (self.as_real_operand(left), self.as_real_operand(right));
        let Some(common) = self.common_number(&real_left, &real_right)? else { return Ok(None) };
        let bits = self.ty(common).part_width();
        let kinds = [a, b].map(|ty| (matches!(ty, Type::Imag(_)), matches!(ty, Type::Complex(_))));
        let [imag, complex] = [Type::Imag(bits), Type::Complex(bits.saturating_mul(2))];
        let types = match (op, kinds) {
            ("+" | "-" | "*" | "/" | "%" | "**", [(false, false), (false, false)]) => {
                return Ok(Some([common; 3]));
            }
            ("&" | "|" | "^", _) => return Ok((is_integer(a) && is_integer(b)).then_some([common; 3])),
            (_, [(false, false), (false, false)]) => {
                return Ok(comparison(op).map(|_| [common, common, Ty::BOOL]));
            }
            ("+" | "-", [(true, _), (true, _)]) => [imag, imag, imag],
            ("*" | "/", [(true, _), (true, _)]) => [imag, imag, Type::Real(bits)],
            (_, [(true, _), (true, _)]) if comparison(op).is_some() => [imag, imag, Type::Bool],
            ("*" | "/", [(true, _), (false, false)]) => [imag, Type::Real(bits), imag],
            ("*" | "/", [(false, false), (true, _)]) => [Type::Real(bits), imag, imag],
            ("+" | "-" | "*" | "/" | "**", _) => [complex; 3],
            ("==" | "!=", _) => [complex, complex, Type::Bool],
            _ => return Ok(None),
        };
        Ok(Some(types.map(|ty| self.intern(ty))))
    }

    pub fn binary_numbers(&mut self, op: &str, left: Operand<'a>, right: Operand<'a>) -> Result<Operand<'a>> {
        let Some([left_ty, right_ty, result]) = self.operand_types(op, &left, &right)? else {
            return self.unsupported("this operator");
        };
        if let Some(compare) = comparison(op).filter(|_| matches!(self.ty(left_ty), Type::Uint(_)))
            && let Some(signed) = [&left, &right].iter().position(|operand| self.may_be_negative(operand))
        {
            return self.sequenced(|this| this.compare_mixed_signs(compare, [left, right], signed, left_ty));
        }
        if self.may_change(&left, &right) {
            return self.sequenced(|this| {
                this.snapshot(right).and_then(|right| this.binary_numbers(op, left, right))
            });
        }
        let is_square = right.as_int() == Some(2);
        let (left, right) = (self.cast_number(left, left_ty)?, self.cast_number(right, right_ty)?);
        let kind = self.ty(left_ty);
        let node = match op {
            "**" if is_square && !matches!(kind, Type::Complex(_)) => {
                return self.sequenced(|this| {
                    let base = this.snapshot(left)?;
                    this.binary_numbers("*", base.clone(), base)
                });
            }
            "**" => return self.call_prelude(sym!("__power"), vec![left, right]),
            _ if matches!(kind, Type::Complex(_)) => return self.binary(Symbol::intern(op), left, right),
            "%" if !kind.is_integral() => {
                let name = if kind.part_width() == 32 { sym!("math_fmodf") } else { sym!("math_fmod") };
                let args = vec![self.expr_of(left)?, self.expr_of(right)?];
                return Ok(Operand::temporary(self.node(ExprKind::Native(name, args), result)));
            }
            "+" => BinaryOp::Add,
            "-" => BinaryOp::Sub,
            "*" => BinaryOp::Mul,
            "/" => BinaryOp::Div,
            "%" => BinaryOp::Rem,
            "&" => BinaryOp::And,
            "|" => BinaryOp::Or,
            "^" => BinaryOp::Xor,
            "<<" => BinaryOp::Shl,
            ">>" => BinaryOp::Shr,
            _ => comparison(op).unwrap_or(BinaryOp::Eq),
        };
        // i * i is -1, and 1 / i is -i.
        let is_negated = matches!(self.ty(right_ty), Type::Imag(_))
            && matches!((node, kind), (BinaryOp::Mul, Type::Imag(_)) | (BinaryOp::Div, Type::Real(_)));
        self.sequenced(|this| {
            let (left, right) =
                if kind.is_integral() { this.check_right_operand(node, left, right)? } else { (left, right) };
            let (left, right) = (this.expr_of(left)?, this.expr_of(right)?);
            let value = Expr { ty: result, ..this.binary_node(node, left, right) };
            Ok(Operand::temporary(if is_negated {
                value.wrap(result, |value| ExprKind::Unary(UnaryOp::Neg, value))
            } else {
                value
            }))
        })
    }

    fn may_be_negative(&self, operand: &Operand<'a>) -> bool {
        matches!(self.ty(operand.ty), Type::Int(_)) && operand.as_int().is_none_or(|value| value < 0)
    }

    /// A negative integer is below every unsigned one.
    fn compare_mixed_signs(
        &mut self,
        op: BinaryOp,
        operands: [Operand<'a>; 2],
        signed: usize,
        ty: Ty,
    ) -> Result<Operand<'a>> {
        let [left, right] = operands;
        let operands = [self.snapshot(left)?, self.snapshot(right)?];
        let value = self.expr_of(operands[signed].clone())?;
        let zero = self.node(ExprKind::Int(0), value.ty);
        let is_negative = self.binary_node(BinaryOp::Lt, value, zero);
        let below = if signed == 0 { [BinaryOp::Lt, BinaryOp::Le] } else { [BinaryOp::Gt, BinaryOp::Ge] };
        let [left, right] =
            operands.map(|operand| self.cast_number(operand, ty).and_then(|operand| self.expr_of(operand)));
        let unsigned = Operand::temporary(self.binary_node(op, left?, right?));
        self.conditional_value(
            is_negative,
            Operand::bool(op == BinaryOp::Ne || below.contains(&op)),
            unsigned,
        )
    }

    /// Guards an integer division against zero, and a shift against a count outside the type.
    fn check_right_operand(
        &mut self,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
    ) -> Result<(Operand<'a>, Operand<'a>)> {
        let width = self.ty(left.ty).part_width();
        let checks = self.options.checks;
        let report = match (op, right.as_int()) {
            (BinaryOp::Div | BinaryOp::Rem, Some(0)) => return self.fail("Attempt to divide by zero"),
            (BinaryOp::Div, None) if checks.division => sym!("__haltDivision"),
            (BinaryOp::Rem, None) if checks.division => sym!("__haltModulus"),
            (BinaryOp::Shl | BinaryOp::Shr, count)
                if checks.bounds
                    && !self.in_library()
                    && count.is_none_or(|count| !(0..width.into()).contains(&count)) =>
            {
                sym!("__haltShift")
            }
            _ => return Ok((left, right)),
        };
        let (left, right) = (self.snapshot(left)?, self.snapshot(right)?);
        let value = self.expr_of(right.clone())?;
        if report == "__haltShift" {
            let limit = self.node(ExprKind::Int(width.into()), Ty::UINT);
            let is_outside = self.binary_node(BinaryOp::Ge, value.wrap(Ty::UINT, ExprKind::Convert), limit);
            self.halt_if(is_outside, report, vec![right.clone(), Operand::int(width)])?;
        } else {
            let is_zero = self.binary_node(BinaryOp::Eq, value, self.node(ExprKind::Int(0), right.ty));
            self.halt_if(is_zero, report, Vec::new())?;
        }
        Ok((left, right))
    }

    pub fn unary_number(&mut self, op: &str, operand: Operand<'a>) -> Result<Option<Operand<'a>>> {
        let kind = self.ty(operand.ty);
        let (node, operand) = match (op, kind) {
            _ if operand.is_type() => return Ok(None),
            (
                "!",
                Type::Bool
                | Type::Int(_)
                | Type::Uint(_)
                | Type::Class(_)
                | Type::Pointer(_)
                | Type::CPointer(..)
                | Type::Nil,
            ) => (UnaryOp::Not, self.truth(operand)?),
            ("+" | "-", Type::Bool) => {
                let number = self.cast_number(operand, Ty::INT)?;
                return self.unary_number(op, number);
            }
            ("+", _) if kind.is_numeric() => {
                return Ok(Some(Operand::temporary(Self::read(self.expr_of(operand)?))));
            }
            ("-", Type::Uint(_)) => {
                return Err(self
                    .error("illegal use of '-' on an unsigned integer")
                    .hint("cast it to a signed type first"));
            }
            ("-", Type::Int(_) | Type::Real(_) | Type::Imag(_)) => (UnaryOp::Neg, operand),
            ("~", Type::Int(_) | Type::Uint(_)) => (UnaryOp::Not, operand),
            _ => return Ok(None),
        };
        let ty = operand.ty;
        Ok(Some(Operand::temporary(self.expr_of(operand)?.wrap(ty, |value| ExprKind::Unary(node, value)))))
    }

    /// Converts between any two of `bool` and the number types.
    pub fn cast_number(&mut self, operand: Operand<'a>, to: Ty) -> Result<Operand<'a>> {
        let (source, target) = (self.ty(operand.ty), self.ty(to));
        if operand.ty == to {
            return Ok(operand);
        }
        if let Some(value) = operand.constant() {
            return Ok(Operand::param(to, value.cast(source, target)));
        }
        let converted = |value: Expr, ty: Ty| value.wrap(ty, ExprKind::Convert);
        let part = if matches!(source, Type::Complex(_)) {
            self.intern(Type::Real(source.part_width()))
        } else {
            operand.ty
        };
        let value = match (source, target) {
            (Type::Complex(_), Type::Complex(bits)) => {
                let half = self.intern(Type::Real(bits / 2));
                return self.sequenced(|this| {
                    let whole = this.snapshot(operand)?;
                    let whole = this.expr_of(whole)?;
                    let parts =
                        (0..2).map(|index| converted(whole.clone().field(index, part), half)).collect();
                    Ok(Operand::temporary(this.node(ExprKind::Struct(parts), to)))
                });
            }
            (Type::Complex(_), _) => converted(
                self.expr_of(operand)?.field(usize::from(matches!(target, Type::Imag(_))), part),
                to,
            ),
            (_, Type::Complex(bits)) => {
                let half = self.intern(Type::Real(bits / 2));
                let mut parts =
                    vec![converted(self.expr_of(operand)?, half), self.node(ExprKind::Float(0.0), half)];
                if matches!(source, Type::Imag(_)) {
                    parts.reverse();
                }
                self.node(ExprKind::Struct(parts), to)
            }
            _ => converted(self.expr_of(operand)?, to),
        };
        Ok(Operand::temporary(value))
    }
}

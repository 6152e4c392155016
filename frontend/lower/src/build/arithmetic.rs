//! Chooses the operations for scalars. A narrow integer is kept extended to the whole register.

use chplvm_bytecode::{Op, RegClass};
use chplvm_sema::hir::{BinaryOp, Expr, Ty, UnaryOp};

use super::Builder;
use super::place::Scalars;
use crate::ir::Operand;
use crate::layout::Scalar;

/// The only scalar for which the signed operations will not do.
const UINT64: Scalar = Scalar::POINTER;

pub fn is_comparison(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge)
}

/// Picks from the forms of an operation for signed and unsigned words, `F32` and `F64`.
fn form_for(scalar: Scalar, [signed, unsigned, single, double]: [Op; 4]) -> Op {
    match scalar {
        UINT64 => unsigned,
        Scalar::Bool | Scalar::Int { .. } => signed,
        Scalar::F32 => single,
        Scalar::F64 => double,
    }
}

pub fn less(scalar: Scalar, or_equal: bool) -> Op {
    if or_equal {
        form_for(scalar, [Op::Le, Op::LeU, Op::LeF32, Op::LeF64])
    } else {
        form_for(scalar, [Op::Lt, Op::LtU, Op::LtF32, Op::LtF64])
    }
}

impl<'p> Builder<'_, 'p> {
    /// The representation of a type that has a single leaf.
    pub fn scalar_type(&mut self, ty: Ty) -> Scalar {
        self.layout(ty).leaves.first().map_or(UINT64, |leaf| leaf.scalar)
    }

    pub fn wrap(&mut self, value: Operand, scalar: Scalar) -> Operand {
        scalar.extension().map_or(value, |op| self.compute_unary(op, value))
    }

    pub fn unary(&mut self, op: UnaryOp, operand: &'p Expr) -> Operand {
        let (value, scalar) = (self.scalar(operand), self.scalar_type(operand.ty));
        let in_double = match op {
            UnaryOp::Neg => {
                let negated =
                    self.compute_unary(form_for(scalar, [Op::Neg, Op::Neg, Op::NegF32, Op::NegF64]), value);
                return self.wrap(negated, scalar);
            }
            UnaryOp::Not => {
                let mask = match scalar {
                    Scalar::Bool => 1,
                    Scalar::Int { bits, signed: false } => u64::MAX >> (64 - bits),
                    _ => u64::MAX,
                };
                return self.compute(Op::Xor, value, Operand::int(mask));
            }
            UnaryOp::PopCount => return self.compute_unary(Op::PopCount, value),
            UnaryOp::LeadingZeros => return self.compute_unary(Op::LeadingZeros, value),
            UnaryOp::TrailingZeros => return self.compute_unary(Op::TrailingZeros, value),
            UnaryOp::Abs if scalar == Scalar::F32 => return self.compute_unary(Op::AbsF32, value),
            UnaryOp::Sqrt if scalar == Scalar::F32 => return self.compute_unary(Op::SqrtF32, value),
            UnaryOp::Abs => Op::AbsF64,
            UnaryOp::Sqrt => Op::SqrtF64,
            UnaryOp::Floor => Op::FloorF64,
            UnaryOp::Ceil => Op::CeilF64,
            UnaryOp::Trunc => Op::TruncF64,
        };
        let wide = self.convert_scalar(value, scalar, Scalar::F64);
        let result = self.compute_unary(in_double, wide);
        self.convert_scalar(result, Scalar::F64, scalar)
    }

    fn operand_pair(&mut self, left: &'p Expr, right: &'p Expr) -> ([Operand; 2], Scalar) {
        let (args, scalar) = ([self.scalar(left), self.scalar(right)], self.scalar_type(left.ty));
        if self.body.function.class_of(args[1]) != scalar.class() {
            self.malformed("two operands differ in representation");
        }
        (args, scalar)
    }

    pub fn comparison(&mut self, op: BinaryOp, left: &'p Expr, right: &'p Expr) -> (Op, [Operand; 2]) {
        let ([left, right], scalar) = self.operand_pair(left, right);
        match op {
            BinaryOp::Eq => (form_for(scalar, [Op::Eq, Op::Eq, Op::EqF32, Op::EqF64]), [left, right]),
            BinaryOp::Ne => (form_for(scalar, [Op::Ne, Op::Ne, Op::NeF32, Op::NeF64]), [left, right]),
            BinaryOp::Lt | BinaryOp::Le => (less(scalar, op == BinaryOp::Le), [left, right]),
            _ => (less(scalar, op == BinaryOp::Ge), [right, left]),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: &'p Expr, right: &'p Expr) -> Operand {
        if is_comparison(op) {
            let (op, [left, right]) = self.comparison(op, left, right);
            return self.compute(op, left, right);
        }
        let ([left, right], scalar) = self.operand_pair(left, right);
        let (op, may_overflow) = match op {
            BinaryOp::Add => (form_for(scalar, [Op::Add, Op::Add, Op::AddF32, Op::AddF64]), true),
            BinaryOp::Sub => (form_for(scalar, [Op::Sub, Op::Sub, Op::SubF32, Op::SubF64]), true),
            BinaryOp::Mul => (form_for(scalar, [Op::Mul, Op::Mul, Op::MulF32, Op::MulF64]), true),
            BinaryOp::Div => {
                let may_negate = scalar.is_signed() && right.bits().is_none_or(|bits| bits == u64::MAX);
                (form_for(scalar, [Op::Div, Op::DivU, Op::DivF32, Op::DivF64]), may_negate)
            }
            BinaryOp::Rem => (if scalar == UINT64 { Op::RemU } else { Op::Rem }, false),
            BinaryOp::And => (Op::And, false),
            BinaryOp::Or => (Op::Or, false),
            BinaryOp::Xor => (Op::Xor, false),
            BinaryOp::Shl => (Op::Shl, true),
            BinaryOp::Shr => (if scalar.is_signed() { Op::Shr } else { Op::ShrU }, false),
            BinaryOp::Min => (Op::Min, false),
            BinaryOp::Max => (Op::Max, false),
            _ => (Op::MulHighU, false),
        };
        if scalar == UINT64 && matches!(op, Op::Min | Op::Max) {
            // Flipping the top bit turns the unsigned order into the signed one.
            let top = Operand::int(1 << 63);
            let (left, right) = (self.compute(Op::Xor, left, top), self.compute(Op::Xor, right, top));
            let chosen = self.compute(op, left, right);
            return self.compute(Op::Xor, chosen, top);
        }
        let result = self.compute(op, left, right);
        if may_overflow { self.wrap(result, scalar) } else { result }
    }

    pub fn convert(&mut self, operand: &'p Expr, ty: Ty) -> Operand {
        let (value, from, to) = (self.scalar(operand), self.scalar_type(operand.ty), self.scalar_type(ty));
        self.convert_scalar(value, from, to)
    }

    fn convert_scalar(&mut self, value: Operand, from: Scalar, to: Scalar) -> Operand {
        let op = match (from, to) {
            _ if from == to => return value,
            (_, Scalar::Bool) => {
                let differs = form_for(from, [Op::Ne, Op::Ne, Op::NeF32, Op::NeF64]);
                return self.compute(differs, value, Operand::Const(0, from.class()));
            }
            (Scalar::F32, _) => {
                let wide = self.compute_unary(Op::F32ToF64, value);
                return self.convert_scalar(wide, Scalar::F64, to);
            }
            (Scalar::F64, Scalar::F32) => Op::F64ToF32,
            (Scalar::F64, UINT64) => Op::F64ToUint,
            (Scalar::F64, _) => Op::F64ToInt,
            (UINT64, Scalar::F32) => Op::UintToF32,
            (UINT64, Scalar::F64) => Op::UintToF64,
            (_, Scalar::F32) => Op::IntToF32,
            (_, Scalar::F64) => Op::IntToF64,
            (Scalar::Bool, _) => return value,
            _ if from.size() < to.size() && (to.is_signed() || !from.is_signed()) => return value,
            _ => return self.wrap(value, to),
        };
        let converted = self.compute_unary(op, value);
        self.wrap(converted, to)
    }

    /// The bits of an expression as a small value of another type.
    pub fn reinterpret(&mut self, inner: &'p Expr, ty: Ty) -> Scalars {
        let (from, to) = (self.layout(inner.ty), self.layout(ty));
        let pairs = || from.leaves.iter().zip(&to.leaves);
        if from.is_small
            && from.leaves.len() == to.leaves.len()
            && pairs().all(|(from, to)| from.offset == to.offset && from.scalar.size() == to.scalar.size())
        {
            let values = self.scalars(inner).into_iter().zip(pairs());
            return values
                .map(|(value, (from, to))| self.reinterpret_scalar(value, from.scalar, to.scalar))
                .collect();
        }
        // Only a `Copy` may carry bits from one type of access to another.
        let (source, copy) = (self.in_memory(inner), self.new_slot(to.size));
        self.copy_bytes(copy, source, &to);
        self.load(copy, &to)
    }

    fn reinterpret_scalar(&mut self, value: Operand, from: Scalar, to: Scalar) -> Operand {
        let bits = match (from.class(), to.class()) {
            _ if from == to => return value,
            (RegClass::F64, _) => self.compute_unary(Op::F64ToBits, value),
            (RegClass::F32, _) => self.compute_unary(Op::F32ToBits, value),
            (_, RegClass::F64) => self.compute_unary(Op::BitsToF64, value),
            (_, RegClass::F32) => self.compute_unary(Op::BitsToF32, value),
            _ => value,
        };
        self.wrap(bits, to)
    }
}

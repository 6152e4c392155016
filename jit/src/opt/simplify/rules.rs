//! Algebraic identities. A constant operand of a commutative operation is always on the right.

use super::Simplifier;
use crate::analysis::Range;
use crate::ir::{Access, Op, Ty, Value, evaluate};

impl Simplifier<'_> {
    /// A simpler value that equals `op(args)`.
    pub(super) fn rewrite(&mut self, op: Op, ty: Ty, args: &[Value]) -> Option<Value> {
        match *args {
            _ if ty.is_vector() || matches!(op, Op::Apply(_)) => None,
            [a] => self.unary(op, ty, a),
            [a, b] if self.graph[a].ty != Ty::Int => self.float_binary(op, ty, a, b),
            [a, b] if op.is_integer_comparison() => self.comparison(op, a, b),
            [a, b] => match self.graph.as_int(b) {
                Some(constant) => self.constant_operand(op, a, constant),
                None => None,
            }
            .or_else(|| self.integer_binary(op, a, b)),
            [condition, then, otherwise] if op == Op::Select => self.select(ty, condition, then, otherwise),
            _ => None,
        }
    }

    fn is_boolean(&self, value: Value) -> bool {
        self.range(value).is_within(Range::BOOLEAN)
    }

    fn unary(&mut self, op: Op, ty: Ty, a: Value) -> Option<Value> {
        let inner = self.graph[a].args.first().copied();
        match (op, self.graph[a].op) {
            (Op::SignExtend(cell), _) if self.range(a).is_within(Range::of_cell(cell, true)) => Some(a),
            (Op::UintToFloat, _) if self.range(a).is_non_negative() => {
                Some(self.emit(Op::IntToFloat, ty, &[a]))
            }
            (Op::FNeg, Op::FNeg) => inner,
            (Op::Bitcast, Op::Bitcast) => {
                inner.filter(|&x| self.graph[x].ty == ty && self.graph[a].ty != Ty::F32)
            }
            // Reading the other type from memory beats moving it between register files.
            (Op::Bitcast, Op::Load(access))
                if access.untyped
                    && access.cell.bytes() == ty.cell().bytes()
                    && self.graph[self.block].insts.last() == Some(&a) =>
            {
                let access = Access { cell: ty.cell(), ..access };
                Some(self.graph.at(self.block).load(access, inner?))
            }
            _ => None,
        }
    }

    fn float_binary(&mut self, op: Op, ty: Ty, a: Value, b: Value) -> Option<Value> {
        let bits = self.graph.as_bits(b).filter(|_| ty == Ty::F64)?;
        let constant = f64::from_bits(bits);
        let is_power_of_two = bits << 12 == 0 && constant.is_normal() && constant.recip().is_normal();
        match op {
            Op::FMul | Op::FDiv if constant == 1.0 => Some(a),
            Op::FDiv if is_power_of_two => {
                let reciprocal = self.graph.constant(ty, constant.recip().to_bits());
                Some(self.emit(Op::FMul, ty, &[a, reciprocal]))
            }
            _ => None,
        }
    }

    fn constant_operand(&mut self, op: Op, a: Value, c: i64) -> Option<Value> {
        let range = self.range(a);
        let log = (c.count_ones() == 1).then(|| i64::from(c.trailing_zeros()));
        if matches!(op, Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Min | Op::Max)
            && let Some((x, first)) = self.graph.as_with_constant(a, op)
        {
            let both = evaluate(op, Ty::Int, Ty::Int, &[first as u64, c as u64])?;
            return Some(self.with_constant(op, x, both as i64));
        }
        Some(match (op, c) {
            (Op::Add | Op::Or | Op::Xor | Op::Shl | Op::Shr | Op::ShrU, 0) => a,
            (Op::Mul | Op::Div | Op::DivU, 1) | (Op::And, -1) => a,
            (Op::Mul | Op::And | Op::Div | Op::DivU | Op::Rem | Op::RemU, 0) => self.graph.int(0),
            (Op::Rem, 1 | -1) => self.graph.int(0),
            (Op::Mul | Op::Div, -1) => {
                let zero = self.graph.int(0);
                self.binary(Op::Sub, zero, a)
            }
            (Op::Sub, _) => self.with_constant(Op::Add, a, c.wrapping_neg()),
            (Op::Mul, _) => self.with_constant(Op::Shl, a, log?),
            (Op::DivU, _) => self.with_constant(Op::ShrU, a, log?),
            (Op::Rem | Op::RemU, 1..) if range.is_within(Range::new(0, c - 1)) => a,
            (Op::RemU, _) if log.is_some() => self.with_constant(Op::And, a, c.wrapping_sub(1)),
            (Op::Div, 2..) if log.is_some() && !range.is_non_negative() && self.has_clear_bits(a, c - 1) => {
                self.with_constant(Op::Shr, a, log?)
            }
            (Op::And, 1..) if c & c.wrapping_add(1) == 0 && range.is_within(Range::new(0, c)) => a,
            (Op::And, 1..) => match self.graph[a].op {
                Op::SignExtend(cell) if c >> cell.bits() == 0 => {
                    self.with_constant(op, self.graph[a].args[0], c)
                }
                _ => return None,
            },
            (Op::Xor, 1) if self.is_boolean(a) => self.with_constant(Op::Eq, a, 0),
            (Op::Shl | Op::Shr | Op::ShrU, _) if c & 63 != c => self.with_constant(op, a, c & 63),
            (Op::Shl | Op::Shr | Op::ShrU, _) => {
                let (x, first) = self.graph.as_with_constant(a, op).filter(|&(_, first)| first + c < 64)?;
                self.with_constant(op, x, first + c)
            }
            _ => return None,
        })
    }

    /// Whether a test on the way here has shown that `value & mask` is zero.
    fn has_clear_bits(&mut self, value: Value, mask: i64) -> bool {
        let key = (Op::And, Ty::Int, [value, self.graph.int(mask)][..].into());
        self.numbered.get(&key).is_some_and(|&masked| {
            self.cfg.dominates(self.graph[masked].block, self.block) && self.range(masked).single() == Some(0)
        })
    }

    fn integer_binary(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let both_non_negative = self.range(a).is_non_negative() && self.range(b).is_non_negative();
        match op {
            Op::Sub | Op::Xor if a == b => Some(self.graph.int(0)),
            Op::And | Op::Or if a == b => Some(a),
            Op::And if self.is_boolean(a) && self.graph.as_int(b) == Some(1) => Some(a),
            Op::Add => self.sum(a, b).or_else(|| self.sum(b, a)),
            Op::Sub => self.difference(a, b),
            Op::Or => self.rotation(a, b).or_else(|| self.rotation(b, a)),
            Op::Div if both_non_negative => Some(self.binary(Op::DivU, a, b)),
            Op::Rem if both_non_negative => Some(self.binary(Op::RemU, a, b)),
            Op::Min | Op::Max => {
                let orders = self.orders(a, b);
                let a_is_least = orders.decide(Op::Le).or(orders.decide(Op::Lt))?;
                Some(if a_is_least == (op == Op::Min) { a } else { b })
            }
            Op::Shl | Op::Shr | Op::ShrU => match self.graph.as_with_constant(b, Op::And)? {
                (count, 63) => Some(self.binary(op, a, count)),
                _ => None,
            },
            _ => None,
        }
    }

    fn sum(&mut self, a: Value, b: Value) -> Option<Value> {
        let (core, constant) = self.graph.split_constant(b);
        let (x, y) = self.graph.as_binary(core, Op::Sub)?;
        match (self.graph.as_int(x), self.graph.as_int(a)) {
            _ if y == a => Some(self.with_constant(Op::Add, x, constant)),
            (Some(first), Some(second)) if constant == 0 => {
                let total = self.graph.int(first.wrapping_add(second));
                Some(self.binary(Op::Sub, total, y))
            }
            (Some(0), _) if constant == 0 => Some(self.binary(Op::Sub, a, y)),
            _ => None,
        }
    }

    fn difference(&mut self, a: Value, b: Value) -> Option<Value> {
        let ((a_core, a_constant), (b_core, b_constant)) =
            (self.graph.split_constant(a), self.graph.split_constant(b));
        let remainder = match self.graph.as_binary(a_core, Op::Add) {
            _ if a_core == b_core => self.graph.int(0),
            Some((x, y)) if x == b_core => y,
            Some((x, y)) if y == b_core => x,
            _ => return None,
        };
        Some(self.with_constant(Op::Add, remainder, a_constant.wrapping_sub(b_constant)))
    }

    fn rotation(&mut self, up: Value, down: Value) -> Option<Value> {
        let (x, left) = self.graph.as_with_constant(up, Op::Shl)?;
        let (y, right) = self.graph.as_with_constant(down, Op::ShrU)?;
        (x == y && left + right == 64).then(|| self.with_constant(Op::RotateLeft, x, left))
    }

    fn comparison(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        if let Some(holds) = self.orders(a, b).decide(op) {
            return Some(self.graph.int(holds.into()));
        }
        let c = self.graph.as_int(b).filter(|_| matches!(op, Op::Eq | Op::Ne))?;
        let inner = self.graph[a].op;
        if self.is_boolean(a) && (c == 1) == (op == Op::Eq) {
            return Some(a);
        }
        if c == 1 && self.is_boolean(a) {
            return Some(self.with_constant(Op::Eq, a, 0));
        }
        if let [condition, then, otherwise] = *self.graph[a].args
            && inner == Op::Select
            && self.graph.as_int(then).and(self.graph.as_int(otherwise)).is_some()
        {
            let args = [condition, self.binary(op, then, b), self.binary(op, otherwise, b)];
            return Some(self.emit(Op::Select, Ty::Int, &args));
        }
        let [x, y] = *self.graph[a].args else { return None };
        match (inner, self.graph.as_int(y)) {
            (Op::Rem, Some(divisor @ 2..)) if c == 0 && divisor.count_ones() == 1 => {
                let low_bits = self.with_constant(Op::And, x, divisor - 1);
                Some(self.binary(op, low_bits, b))
            }
            (Op::Sub | Op::Xor, _) if c == 0 => Some(self.binary(op, x, y)),
            _ if c == 0 => Some(self.emit(inner.negated_and_swapped()?, Ty::Int, &[y, x])),
            _ => None,
        }
    }

    fn select(&mut self, ty: Ty, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
        if let Some(holds) = self.truth(condition).or((then == otherwise).then_some(true)) {
            return Some(if holds { then } else { otherwise });
        }
        match self.plain_condition(condition) {
            (plain, true) => return Some(self.emit(Op::Select, ty, &[plain, otherwise, then])),
            (plain, false) if plain != condition => {
                return Some(self.emit(Op::Select, ty, &[plain, then, otherwise]));
            }
            _ if ty != Ty::Int => return None,
            _ => {}
        }
        let test = self.graph[condition].op;
        if let [a, b] = *self.graph[condition].args
            && matches!(test, Op::Lt | Op::Le)
            && ([a, b] == [then, otherwise] || [b, a] == [then, otherwise])
        {
            return Some(self.binary(if a == then { Op::Min } else { Op::Max }, a, b));
        }
        let ((then_core, then_constant), (core, constant)) =
            (self.graph.split_constant(then), self.graph.split_constant(otherwise));
        let gap = match (self.graph.as_int(then), self.graph.as_int(otherwise)) {
            (Some(a), Some(b)) => a.wrapping_sub(b),
            _ if then_core == core => then_constant.wrapping_sub(constant),
            _ => 0,
        };
        let (test, base) = match gap {
            1 => (Op::Ne, otherwise),
            -1 => (Op::Eq, then),
            _ => return self.conditional_sum(condition, [then, otherwise]),
        };
        let increment = self.with_constant(test, condition, 0);
        Some(self.binary(Op::Add, base, increment))
    }

    /// Chooses the addend instead of the sum, which leaves a plain running total.
    fn conditional_sum(&mut self, condition: Value, arms: [Value; 2]) -> Option<Value> {
        let (side, total, addend) = [0, 1].into_iter().find_map(|side| {
            let (total, (a, b)) = (arms[1 - side], self.graph.as_binary(arms[side], Op::Add)?);
            (self.graph[total].op == Op::Param && (a == total || b == total)).then_some((
                side,
                total,
                if a == total { b } else { a },
            ))
        })?;
        let mut args = [condition, self.graph.int(0), self.graph.int(0)];
        args[1 + side] = addend;
        let chosen = self.emit(Op::Select, Ty::Int, &args);
        Some(self.binary(Op::Add, total, chosen))
    }
}

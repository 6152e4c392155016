//! Chooses the width of a lane.
//!
//! A narrow lane holds the low bits of a 64-bit integer. That is enough for sums and products, but
//! an operation that looks at the high bits needs operands whose range fits the lane.

use super::{Plan, Recurrence};
use crate::analysis::Range;
use crate::ir::{Cell, Graph, Op, Ty, Value};

/// The narrowest lane, in bytes, in which the loop computes the right results.
pub fn choose_width(graph: &Graph, plan: &Plan, ranges: &[Range]) -> Option<u32> {
    let widest_cell = plan.streams.iter().filter(|s| s.step != 0).map(|s| s.access.cell.bytes()).max();
    let sums_words = plan.recurrences.iter().any(|recurrence| match recurrence {
        Recurrence::Reduction(op) => !matches!(op, Op::FAdd | Op::FMul),
        Recurrence::Counter { .. } | Recurrence::Extreme(_) => false,
    });
    let least = if sums_words { 8 } else { widest_cell.unwrap_or(4) };
    let width = [1, 2, 4, 8].into_iter().filter(|&bytes| bytes >= least).find(|&bytes| {
        let lanes = Lanes { graph, ranges, cell: Cell::integer(bytes) };
        plan.widened.iter().all(|&value| lanes.can_compute(value))
    })?;
    // Two lanes do not repay the operations that must be pieced together for them.
    let is_slow = |&&value: &&Value| match graph[value].op {
        Op::Load(access) | Op::Store(access) => access.cell.bytes() < 4,
        op => matches!(op, Op::Mul | Op::IntToFloat),
    };
    (width < 8 || plan.widened.iter().filter(is_slow).count() * 3 <= plan.widened.len()).then_some(width)
}

#[derive(Clone, Copy)]
pub struct Lanes<'a> {
    pub graph: &'a Graph,
    pub ranges: &'a [Range],
    /// The integer lane.
    pub cell: Cell,
}

impl Lanes<'_> {
    fn range(&self, value: Value) -> Range {
        let known = self.graph.as_int(value).map(Range::exactly);
        known.or(self.ranges.get(value.index()).copied()).unwrap_or(Range::FULL)
    }

    /// Whether extending the lanes in this way gives back the values.
    pub fn fit(&self, values: &[Value], signed: bool) -> bool {
        values.iter().all(|&value| self.range(value).is_within(Range::of_cell(self.cell, signed)))
    }

    /// The constant in a right shift that a table can stand for, as in a rule of a cellular automaton.
    pub fn shifted_byte(&self, shift: Value) -> Option<u8> {
        let byte = self.graph.as_int(self.graph[shift].args[0]).filter(|_| self.cell == Cell::I8)?;
        byte.try_into().ok()
    }

    fn can_compute(&self, value: Value) -> bool {
        use Op::*;
        let inst = &self.graph[value];
        let args = &inst.args[..];
        let mut types = args.iter().map(|&arg| self.graph[arg].ty).chain([inst.ty]);
        if types.any(|ty| matches!(ty, Ty::F32 | Ty::F64) && ty.cell().bytes() != self.cell.bytes()) {
            return false;
        }
        let fit_somehow = |values: &[Value]| self.fit(values, true) || self.fit(values, false);
        let has_small_count =
            || self.graph.as_bits(args[1]).is_some_and(|count| count < self.cell.bits().into());
        match inst.op {
            Param | Load(_) | Store(_) | Add | Sub | And | Or | Xor | SignExtend(_) => true,
            FAdd | FSub | FMul | FDiv | FNeg | FAbs | Sqrt | FEq | FNe | FLt | FLe => true,
            Mul => self.cell != Cell::I8,
            Shr | ShrU if self.shifted_byte(value).is_some() => true,
            Shl => has_small_count(),
            Shr => has_small_count() && self.fit(&args[..1], true),
            ShrU => has_small_count() && self.fit(&args[..1], false),
            Eq | Ne | Lt | Le | LtU | LeU => fit_somehow(args),
            Min | Max | IntToFloat => self.fit(args, true),
            Select => fit_somehow(&args[..1]),
            _ => false,
        }
    }
}

//! Signed intervals, and what comparisons say about two integers.

use crate::ir::{Cell, Op};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const FULL: Range = Range::new(i64::MIN, i64::MAX);
    pub const BOOLEAN: Range = Range::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub fn exactly(number: i64) -> Range {
        Range::new(number, number)
    }

    pub fn of_cell(cell: Cell, signed: bool) -> Range {
        match (cell.is_narrow_integer(), signed) {
            (false, _) => Range::FULL,
            (true, true) => Range::new(-1 << (cell.bits() - 1), (1 << (cell.bits() - 1)) - 1),
            (true, false) => Range::new(0, (1 << cell.bits()) - 1),
        }
    }

    /// The hull of exact results, or everything if one of them wraps.
    fn hull<const N: usize>(results: [Option<i64>; N]) -> Range {
        let ranges = results.map(|result| result.map_or(Range::FULL, Range::exactly));
        ranges.into_iter().reduce(Range::union).unwrap_or(Range::FULL)
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_non_negative(self) -> bool {
        self.low >= 0
    }

    pub fn is_within(self, outer: Range) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// Disjoint ranges meet only in dead code, where either will do.
    pub fn intersect(self, other: Range) -> Range {
        let both = Range::new(self.low.max(other.low), self.high.min(other.high));
        if both.low <= both.high { both } else { self }
    }

    /// The range of an integer operation, given the range of its argument at each position.
    pub fn of(op: Op, arg: impl Fn(usize) -> Range) -> Range {
        use Op::*;
        match op {
            Const(bits) => Range::exactly(bits as i64),
            Load(access) => Range::of_cell(access.cell, access.signed),
            SignExtend(cell) => Range::of_cell(cell, true),
            PopCount | LeadingZeros | TrailingZeros => Range::new(0, 64),
            Select => arg(1).union(arg(2)),
            Add | Sub | Mul | Div | DivU | Rem | RemU | And | Or | Xor | Shl | Shr | ShrU | Min | Max => {
                Range::of_binary(op, arg(0), arg(1)).unwrap_or(Range::FULL)
            }
            _ if op.is_comparison() => Range::BOOLEAN,
            _ => Range::FULL,
        }
    }

    fn of_binary(op: Op, a: Range, b: Range) -> Option<Range> {
        let corners = |apply: fn(i64, i64) -> Option<i64>, b: Range| {
            Range::hull([
                apply(a.low, b.low),
                apply(a.low, b.high),
                apply(a.high, b.low),
                apply(a.high, b.high),
            ])
        };
        let shift = b.single().map(|count| count & 63);
        Some(match op {
            Op::Add => corners(i64::checked_add, b),
            Op::Sub => corners(i64::checked_sub, b),
            Op::Mul => corners(i64::checked_mul, b),
            Op::Min => Range::new(a.low.min(b.low), a.high.min(b.high)),
            Op::Max => Range::new(a.low.max(b.low), a.high.max(b.high)),
            Op::Div if b.low > 0 => corners(i64::checked_div, b),
            Op::DivU if b.low > 0 && a.low >= 0 => corners(i64::checked_div, b),
            Op::DivU if b.low > 1 => Range::new(0, (u64::MAX / b.low as u64) as i64),
            Op::DivU | Op::RemU | Op::Rem if a.low >= 0 && b.low <= 0 => Range::new(0, a.high),
            Op::Rem if b.low > 0 => Range::new(a.low.clamp(1 - b.high, 0), a.high.clamp(0, b.high - 1)),
            Op::RemU if b.low >= 0 => Range::new(0, (b.high - 1).max(0)),
            Op::And => Range::new(0, [a, b].iter().filter(|side| side.low >= 0).map(|side| side.high).min()?),
            Op::Or | Op::Xor if a.low >= 0 && b.low >= 0 => {
                Range::new(0, i64::MAX >> ((a.high | b.high).leading_zeros() - 1))
            }
            Op::Shl if shift? < 63 => corners(i64::checked_mul, Range::exactly(1 << shift?)),
            Op::Shr | Op::ShrU if op == Op::Shr || a.low >= 0 => match shift {
                Some(count) => Range::new(a.low >> count, a.high >> count),
                None => Range::new(a.low.min(0), a.high.max(0)),
            },
            Op::ShrU if shift? > 0 => Range::new(0, (u64::MAX >> shift?) as i64),
            _ => return None,
        })
    }

    /// Narrows this range, knowing how its value compares with a value in `other`.
    pub fn given(self, orders: Orders, other: Range) -> Range {
        let mut range = self;
        let strict = i64::from(!orders.meets(Orders::EQUAL));
        let at_most = other.high.saturating_sub(strict);
        if orders.implies(Orders::of(Op::Le)) {
            range = range.intersect(Range::new(i64::MIN, at_most));
        }
        if orders.swapped().implies(Orders::of(Op::Le)) {
            range = range.intersect(Range::new(other.low.saturating_add(strict), i64::MAX));
        }
        if orders.implies(Orders::of(Op::LeU)) && other.low >= 0 {
            range = range.intersect(Range::new(0, at_most));
        }
        if strict == 1 && range.low < range.high {
            range.low += i64::from(other.single() == Some(range.low));
            range.high -= i64::from(other.single() == Some(range.high));
        }
        range
    }
}

/// The set of ways in which one integer may stand to another, both as signed and as unsigned.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Orders(u8);

impl Orders {
    pub const ANY: Orders = Orders(0b11111);
    pub const EQUAL: Orders = Orders(0b00100);
    // From the lowest bit: less and below, less and above, equal, greater and below, greater and above.
    const LESS: u8 = 0b00011;
    const GREATER: u8 = 0b11000;
    const BELOW: u8 = 0b01001;
    const SAME_SIGN: u8 = 0b10101;

    /// The orders in which an integer comparison holds.
    pub fn of(comparison: Op) -> Orders {
        Orders(match comparison {
            Op::Eq => Self::EQUAL.0,
            Op::Ne => Self::LESS | Self::GREATER,
            Op::Lt => Self::LESS,
            Op::Le => Self::LESS | Self::EQUAL.0,
            Op::LtU => Self::BELOW,
            Op::LeU => Self::BELOW | Self::EQUAL.0,
            _ => Self::ANY.0,
        })
    }

    pub fn between(a: Range, b: Range) -> Orders {
        let when = |holds: bool, bits: u8| if holds { bits } else { 0 };
        let signed = when(a.low < b.high, Self::LESS)
            | when(a.high > b.low, Self::GREATER)
            | when(a.low <= b.high && b.low <= a.high, Self::EQUAL.0);
        let signs = when(a.high >= 0 && b.high >= 0 || a.low < 0 && b.low < 0, Self::SAME_SIGN)
            | when(a.low < 0 && b.high >= 0, Self::LESS & !Self::BELOW)
            | when(a.high >= 0 && b.low < 0, Self::GREATER & Self::BELOW);
        Orders(signed & signs)
    }

    pub fn swapped(self) -> Orders {
        Orders(self.0.reverse_bits() >> 3)
    }

    pub fn negated(self) -> Orders {
        Orders(self.0 ^ Self::ANY.0)
    }

    pub fn and(self, other: Orders) -> Orders {
        Orders(self.0 & other.0)
    }

    pub fn meets(self, other: Orders) -> bool {
        self.0 & other.0 != 0
    }

    pub fn implies(self, other: Orders) -> bool {
        !self.meets(other.negated())
    }

    /// The outcome of a comparison, if these orders settle it.
    pub fn decide(self, comparison: Op) -> Option<bool> {
        let wanted = Orders::of(comparison);
        if self.implies(wanted) { Some(true) } else { (!self.meets(wanted)).then_some(false) }
    }
}

//! What the branches on the way to a block say about its integers.

use rustc_hash::FxHashMap;

use super::Simplifier;
use crate::analysis::{Cfg, Orders, Range};
use crate::ir::{Block, EdgeId, ExitKind, Op, Ty, Value};

enum Undo {
    Range(Value, Range),
    Orders((Value, Value), Orders),
}

#[derive(Default)]
pub struct Facts {
    ranges: Vec<Range>,
    /// Keyed by the lower value first.
    orders: FxHashMap<(Value, Value), Orders>,
    /// The hull of the arguments that each parameter has been passed so far.
    received: FxHashMap<Value, Range>,
    /// What to restore on leaving the part of the dominator tree below each block.
    log: Vec<(Block, Undo)>,
}

impl Facts {
    pub fn enter(&mut self, cfg: &Cfg, block: Block) {
        self.forget_while(|scope| !cfg.dominates(scope, block));
    }

    fn forget_while(&mut self, is_over: impl Fn(Block) -> bool) {
        while let Some((_, undo)) = self.log.pop_if(|entry| is_over(entry.0)) {
            match undo {
                Undo::Range(value, range) => self.ranges[value.index()] = range,
                Undo::Orders(pair, orders) => drop(self.orders.insert(pair, orders)),
            }
        }
    }

    pub fn into_ranges(mut self) -> Vec<Range> {
        self.forget_while(|_| true);
        self.ranges
    }

    pub fn define(&mut self, value: Value, range: Range) {
        if self.ranges.len() <= value.index() {
            self.ranges.resize(value.index() + 1, Range::FULL);
        }
        self.ranges[value.index()] = range;
    }

    pub fn receive(&mut self, param: Value, range: Range) {
        self.received.entry(param).and_modify(|hull| *hull = hull.union(range)).or_insert(range);
    }

    pub fn received(&self, param: Value) -> Range {
        self.received.get(&param).copied().unwrap_or(Range::FULL)
    }
}

/// No loop lives to make this many iterations, so a counter with small steps stays near its start.
const MAX_ITERATIONS: i64 = 1 << 56;

impl Simplifier<'_> {
    pub(super) fn range(&self, value: Value) -> Range {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Const(bits), Ty::Int) => Range::exactly(bits as i64),
            (Op::Slot(_) | Op::Global(_), _) => Range::new(1, i64::MAX),
            _ => self.facts.ranges.get(value.index()).copied().unwrap_or(Range::FULL),
        }
    }

    pub(super) fn orders(&self, a: Value, b: Value) -> Orders {
        if a == b {
            return Orders::EQUAL;
        }
        let told = self.facts.orders.get(&(a.min(b), a.max(b))).copied().unwrap_or(Orders::ANY);
        Orders::between(self.range(a), self.range(b)).and(if a < b { told } else { told.swapped() })
    }

    pub(super) fn truth(&mut self, condition: Value) -> Option<bool> {
        let inst = &self.graph[condition];
        if inst.op.is_integer_comparison()
            && let Some(holds) = self.orders(inst.args[0], inst.args[1]).decide(inst.op)
        {
            return Some(holds);
        }
        let zero = self.graph.int(0);
        self.orders(condition, zero).decide(Op::Ne)
    }

    pub(super) fn assume_taken(&mut self, edge: EdgeId) {
        let exit = &self.graph[edge.from].exit;
        match exit.kind {
            ExitKind::Branch => self.assume(exit.args[0], edge.index == 0, 4),
            ExitKind::Switch if edge.index as usize != exit.edges.len() - 1 => {
                self.narrow(exit.args[0], Range::exactly(edge.index.into()));
            }
            _ => {}
        }
    }

    fn assume(&mut self, condition: Value, holds: bool, depth: u32) {
        let zero = self.graph.int(0);
        self.relate(condition, zero, Orders::of(if holds { Op::Ne } else { Op::Eq }));
        let op = self.graph[condition].op;
        let [a, b] = *self.graph[condition].args else { return };
        if op.is_integer_comparison() {
            self.relate(a, b, if holds { Orders::of(op) } else { Orders::of(op).negated() });
        } else if depth > 0 && op == if holds { Op::And } else { Op::Or } {
            self.assume(a, holds, depth - 1);
            self.assume(b, holds, depth - 1);
        }
    }

    fn relate(&mut self, a: Value, b: Value, orders: Orders) {
        let (pair, told) = if a < b { ((a, b), orders) } else { ((b, a), orders.swapped()) };
        let entry = self.facts.orders.entry(pair).or_insert(Orders::ANY);
        self.facts.log.push((self.block, Undo::Orders(pair, *entry)));
        *entry = entry.and(told);
        self.narrow(a, self.range(a).given(orders, self.range(b)));
        self.narrow(b, self.range(b).given(orders.swapped(), self.range(a)));
    }

    fn narrow(&mut self, value: Value, range: Range) {
        let before = self.range(value);
        if range == before || self.graph[value].op.is_floating() {
            return;
        }
        self.facts.log.push((self.block, Undo::Range(value, before)));
        self.facts.define(value, range);
        if let Some((inner, constant)) = self.graph.as_with_constant(value, Op::Add)
            && let (Some(low), Some(high)) =
                (range.low.checked_sub(constant), range.high.checked_sub(constant))
        {
            self.narrow(inner, self.range(inner).intersect(Range::new(low, high)));
        }
    }

    /// Bounds the counters of a loop by where they start and by the test that repeats it.
    pub(super) fn bound_counters(&mut self, entry: EdgeId, back: EdgeId) {
        for position in 0..self.graph[self.block].params.len() {
            let counter = self.graph[self.block].params[position];
            let (start, next) =
                (self.graph[entry].args[position], self.graph.resolve(self.graph[back].args[position]));
            let Some((base, step @ -8..=8)) = self.graph.as_with_constant(next, Op::Add) else { continue };
            if base != counter {
                continue;
            }
            let (first, travel) = (self.range(start), step * MAX_ITERATIONS);
            if let (Some(low), Some(high)) = (first.low.checked_add(travel), first.high.checked_add(travel)) {
                self.facts.define(counter, first.union(Range::new(low, high)));
            }
            if step == 1
                && let Some((comparison, limit)) = self.counter_limit(back, start, next)
            {
                self.relate(start, counter, Orders::of(Op::Le));
                self.relate(counter, limit, Orders::of(comparison));
            }
        }
    }

    /// A comparison with a limit that holds of a rising counter throughout its loop.
    fn counter_limit(&self, back: EdgeId, start: Value, next: Value) -> Option<(Op, Value)> {
        let condition = self.graph.resolve(self.graph[back.from].exit.condition()?);
        let mut op = Some(self.graph[condition].op).filter(|op| op.is_integer_comparison())?;
        let (mut left, mut right) = self.graph.as_binary(condition, op)?;
        if back.index == 1 {
            (op, left, right) = (op.negated_and_swapped()?, right, left);
        }
        if op == Op::Ne && right == next {
            (left, right) = (right, left);
        }
        let home = self.graph[right].block;
        if left != next
            || !matches!(op, Op::Ne | Op::Lt)
            || home == self.block
            || !self.cfg.dominates(home, self.block)
        {
            return None;
        }
        if self.orders(start, right).implies(Orders::of(Op::Lt)) {
            return Some((Op::Lt, right));
        }
        let (last, 1) = self.graph.as_with_constant(right, Op::Add)? else { return None };
        self.orders(start, last).implies(Orders::of(Op::Le)).then_some((Op::Le, last))
    }
}

//! Values that move by a fixed step in each iteration, and how many iterations a loop makes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Loop, Loops};
use crate::ir::{Builder, Graph, Op, Ty, Value};

/// A wrapping sum of multiples of values, and a constant.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Linear {
    /// Sorted by value, with no zero factor.
    pub terms: SmallVec<[(Value, i64); 3]>,
    pub constant: i64,
}

impl Linear {
    pub fn constant(constant: i64) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }

    pub fn of(graph: &Graph, value: Value) -> Linear {
        let (value, constant) = graph.split_constant(value);
        match graph.as_int(value) {
            Some(number) => Linear::constant(number.wrapping_add(constant)),
            None => Linear { terms: [(value, 1)][..].into(), constant },
        }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant() == Some(0)
    }

    pub fn without_constant(&self) -> Linear {
        Linear { terms: self.terms.clone(), constant: 0 }
    }

    /// This plus `factor` times `other`.
    pub fn plus(&self, other: &Linear, factor: i64) -> Linear {
        let mut sum = self.clone();
        sum.constant = sum.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for &(value, multiple) in &other.terms {
            let multiple = multiple.wrapping_mul(factor);
            match sum.terms.binary_search_by_key(&value, |term| term.0) {
                Ok(found) => sum.terms[found].1 = sum.terms[found].1.wrapping_add(multiple),
                Err(gap) => sum.terms.insert(gap, (value, multiple)),
            }
        }
        sum.terms.retain(|term| term.1 != 0);
        sum
    }

    pub fn emit(&self, builder: &mut Builder) -> Value {
        let mut sum = builder.graph.int(0);
        for (op, negative) in [(Op::Add, false), (Op::Sub, true)] {
            for &(value, factor) in self.terms.iter().filter(|term| (term.1 < 0) == negative) {
                let term = builder.with_constant(Op::Mul, value, factor.wrapping_abs());
                sum = builder.binary(op, sum, term);
            }
        }
        builder.with_constant(Op::Add, sum, self.constant)
    }
}

/// In iteration `t`, the value is `start + t * step + rest`. Only `rest` holds values of the loop.
#[derive(Clone, Default, Debug)]
pub struct Affine {
    pub start: Linear,
    pub step: Linear,
    pub rest: Linear,
}

impl Affine {
    fn plus(&self, other: &Affine, factor: i64) -> Affine {
        Affine {
            start: self.start.plus(&other.start, factor),
            step: self.step.plus(&other.step, factor),
            rest: self.rest.plus(&other.rest, factor),
        }
    }

    /// Whether the iteration number alone gives the value.
    pub fn is_regular(&self) -> bool {
        self.rest.is_zero()
    }
}

/// The analysis of one canonical loop. It may leave unused instructions in the preheader.
pub struct Induction<'a> {
    loops: &'a Loops,
    pub subject: &'a Loop,
    known: FxHashMap<Value, Affine>,
}

const MAX_DEPTH: u32 = 16;

impl<'a> Induction<'a> {
    pub fn new(graph: &Graph, loops: &'a Loops, subject: &'a Loop) -> Induction<'a> {
        let mut known = FxHashMap::default();
        for (position, &param) in graph[subject.header].params.iter().enumerate() {
            let next = graph[subject.back].args[position];
            let step = match (graph.as_binary(next, Op::Add), graph.as_binary(next, Op::Sub)) {
                (Some((a, b)), _) if a == param => Some((b, 1)),
                (Some((a, b)), _) if b == param => Some((a, 1)),
                (_, Some((a, b))) if a == param => Some((b, -1)),
                _ => None,
            };
            if let Some((step, sign)) = step
                && graph[param].ty == Ty::Int
                && loops.is_invariant(graph, subject, step)
            {
                let start = Linear::of(graph, graph[subject.entry].args[position]);
                let step = Linear::default().plus(&Linear::of(graph, step), sign);
                known.insert(param, Affine { start, step, rest: Linear::default() });
            }
        }
        Induction { loops, subject, known }
    }

    pub fn is_invariant(&self, graph: &Graph, value: Value) -> bool {
        self.loops.is_invariant(graph, self.subject, value)
    }

    /// The form of a parameter of the header, if it is an induction variable.
    pub fn variable(&self, param: Value) -> Option<&Affine> {
        self.known.get(&param).filter(|affine| affine.is_regular())
    }

    pub fn affine(&mut self, graph: &mut Graph, value: Value) -> Affine {
        self.affine_within(graph, value, MAX_DEPTH)
    }

    fn affine_within(&mut self, graph: &mut Graph, value: Value, depth: u32) -> Affine {
        if self.is_invariant(graph, value) {
            return Affine { start: Linear::of(graph, value), ..Affine::default() };
        }
        if let Some(known) = self.known.get(&value) {
            return known.clone();
        }
        // Taking apart a sum with nothing regular in it would only compute it a second time.
        let is_useful =
            |form: &Affine| form.rest.terms.len() < 2 || !form.start.is_zero() || !form.step.is_zero();
        let affine = self.decompose(graph, value, depth).filter(is_useful).unwrap_or_else(|| Affine {
            rest: Linear { terms: [(value, 1)][..].into(), constant: 0 },
            ..Affine::default()
        });
        self.known.insert(value, affine.clone());
        affine
    }

    fn decompose(&mut self, graph: &mut Graph, value: Value, depth: u32) -> Option<Affine> {
        let op = graph[value].op;
        if depth == 0 || !matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Shl) {
            return None;
        }
        let (mut left, mut right) = graph.as_binary(value, op)?;
        if op == Op::Mul && self.is_invariant(graph, left) {
            std::mem::swap(&mut left, &mut right);
        }
        let affine = self.affine_within(graph, left, depth - 1);
        match (op, graph.as_int(right)) {
            (Op::Add, _) => Some(affine.plus(&self.affine_within(graph, right, depth - 1), 1)),
            (Op::Sub, _) => Some(affine.plus(&self.affine_within(graph, right, depth - 1), -1)),
            (Op::Mul, Some(factor)) => Some(Affine::default().plus(&affine, factor)),
            (Op::Shl, Some(count)) => Some(Affine::default().plus(&affine, 1 << (count & 63))),
            (Op::Mul, None) if affine.is_regular() && self.is_invariant(graph, right) => {
                let [start, step] = [&affine.start, &affine.step].map(|part| self.times(graph, part, right));
                Some(Affine { start, step, rest: Linear::default() })
            }
            _ => None,
        }
    }

    fn times(&self, graph: &mut Graph, linear: &Linear, factor: Value) -> Linear {
        let variable = self.emit(graph, &linear.without_constant());
        let product = graph.at(self.subject.preheader()).binary(Op::Mul, variable, factor);
        Linear::of(graph, product).plus(&Linear::of(graph, factor), linear.constant)
    }

    /// Computes an invariant sum in the preheader.
    pub fn emit(&self, graph: &mut Graph, linear: &Linear) -> Value {
        linear.emit(&mut graph.at(self.subject.preheader()))
    }

    /// The number of iterations if no other exit than the latch is taken, computed in the preheader.
    /// It is meaningful only if it is between one and `i64::MAX`, and the second value is not zero.
    pub fn trip_count(&mut self, graph: &mut Graph) -> Option<(Value, Value)> {
        let condition = graph[self.subject.latch()].exit.condition()?;
        let (mut op, mut left, mut right) = match *graph[condition].args {
            [left, right] if graph[condition].op.is_integer_comparison() => {
                (graph[condition].op, left, right)
            }
            _ => (Op::Ne, condition, graph.int(0)),
        };
        if self.subject.back.index == 1 {
            (op, left, right) = (op.negated_and_swapped()?, right, left);
        }
        let (left, right) = (self.affine(graph, left), self.affine(graph, right));
        if !left.is_regular() || !right.is_regular() || !(left.step.is_zero() || right.step.is_zero()) {
            return None;
        }
        // The loop goes on while `left op right`, and the gap between them closes by `pace`.
        let gap = right.start.plus(&left.start, -1);
        let pace = left.step.plus(&right.step, -1).as_constant()?;
        let yes = graph.int(1);
        match op {
            Op::Ne if pace == 1 || pace == -1 => {
                Some((self.emit(graph, &Linear::constant(1).plus(&gap, pace)), yes))
            }
            Op::Lt | Op::Le | Op::LtU | Op::LeU if (1..=1 << 16).contains(&pace) => {
                let [from, to, gap] = [&left.start, &right.start, &gap].map(|part| self.emit(graph, part));
                let mut builder = graph.at(self.subject.preheader());
                let signed = matches!(op, Op::Lt | Op::Le);
                let mut valid = builder.binary(if signed { Op::Le } else { Op::LeU }, from, to);
                let rounding = if matches!(op, Op::Lt | Op::LtU) { pace - 1 } else { pace };
                if rounding > 0 {
                    // The counter overshoots the bound, and must not wrap there.
                    let (before, after) = match right.step.is_zero() {
                        true => (to, builder.with_constant(Op::Add, to, rounding)),
                        false => (builder.with_constant(Op::Add, from, -rounding), from),
                    };
                    let no_wrap = builder.binary(if signed { Op::Lt } else { Op::LtU }, before, after);
                    let fits = builder.with_constant(Op::LtU, gap, 1 << 62);
                    let safe = builder.binary(Op::And, no_wrap, fits);
                    valid = builder.binary(Op::And, valid, safe);
                }
                let padded = builder.with_constant(Op::Add, gap, rounding);
                let repeats = builder.with_constant(Op::DivU, padded, pace);
                Some((builder.with_constant(Op::Add, repeats, 1), valid))
            }
            _ => None,
        }
    }
}

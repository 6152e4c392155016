//! Recognises a running maximum or minimum of floating-point numbers, however it is written.
//!
//! Such a recurrence only compares the old value with one other, and selects between them. So what it
//! does follows from trying it on a greater number, a smaller one, and NaNs.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Builder, Graph, Op, Ty, Value};

const MOST_STEPS: u32 = 64;

#[derive(Clone, Copy)]
pub struct Extreme {
    is_greatest: bool,
    /// Otherwise a NaN is passed over, unless the running value starts as one.
    takes_nan: bool,
}

impl Extreme {
    /// `users` are those within the loop, and `passed_on` counts a value among the next iteration's arguments.
    pub fn recognise(
        graph: &Graph,
        users: &FxHashMap<Value, Vec<Value>>,
        passed_on: impl Fn(Value) -> usize,
        param: Value,
        next: Value,
    ) -> Option<Extreme> {
        if !matches!(graph[param].ty, Ty::F32 | Ty::F64) {
            return None;
        }
        let mut trial = Trial { graph, param, other: None, parts: FxHashSet::default(), steps: 0 };
        let mut outcome = |old: f64, new: f64| {
            trial.steps = 0;
            trial.evaluate(next, old, new)
        };
        let (rising, falling) = (outcome(1.0, 2.0)?, outcome(2.0, 1.0)?);
        let (meeting_nan, after_nan) = (outcome(1.0, f64::NAN)?, outcome(f64::NAN, 1.0)?);

        let mut pending = vec![param];
        while let Some(value) = pending.pop() {
            if passed_on(value) != usize::from(value == next) {
                return None;
            }
            for &user in users.get(&value).into_iter().flatten() {
                trial.parts.contains(&user).then(|| pending.push(user))?;
            }
        }
        let is_apart = trial.other.is_some() && users.contains_key(&param) && !users.contains_key(&next);
        (is_apart && rising == falling && after_nan.is_nan())
            .then_some(Extreme { is_greatest: rising == 2.0, takes_nan: meeting_nan.is_nan() })
    }

    /// Takes scalars.
    pub fn combine(self, builder: &mut Builder, old: Value, new: Value) -> Value {
        let order = if self.is_greatest { [old, new] } else { [new, old] };
        let mut wins = builder.pure(Op::FLt, Ty::Int, &order);
        if self.takes_nan {
            let is_nan = builder.pure(Op::FNe, Ty::Int, &[new, new]);
            wins = builder.binary(Op::Or, wins, is_nan);
        }
        builder.pure(Op::Select, builder.graph[old].ty, &[wins, new, old])
    }
}

struct Trial<'a> {
    graph: &'a Graph,
    param: Value,
    /// The one value that is compared with the running one.
    other: Option<Value>,
    /// The comparisons and selections that were met.
    parts: FxHashSet<Value>,
    steps: u32,
}

impl Trial<'_> {
    /// Conditions come out as 0 or 1.
    fn evaluate(&mut self, value: Value, old: f64, new: f64) -> Option<f64> {
        let inst = &self.graph[value];
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return None;
        } else if value == self.param {
            return Some(old);
        } else if let Some(number @ (0 | 1)) = self.graph.as_int(value).filter(|_| inst.ty == Ty::Int) {
            return Some(number as f64);
        } else if inst.ty != Ty::Int && inst.op != Op::Select {
            return (*self.other.get_or_insert(value) == value).then_some(new);
        }
        self.parts.insert(value);
        let args: Vec<f64> =
            inst.args.iter().map(|&arg| self.evaluate(arg, old, new)).collect::<Option<_>>()?;
        let holds = match (inst.op, &args[..]) {
            (Op::Select, &[condition, then, otherwise]) => {
                return Some(if condition != 0.0 { then } else { otherwise });
            }
            (Op::FEq | Op::Eq, [a, b]) => a == b,
            (Op::FNe | Op::Ne | Op::Xor, [a, b]) => a != b,
            (Op::FLt, [a, b]) => a < b,
            (Op::FLe, [a, b]) => a <= b,
            (Op::And, [a, b]) => a * b != 0.0,
            (Op::Or, [a, b]) => a + b != 0.0,
            _ => return None,
        };
        Some(u8::from(holds).into())
    }
}

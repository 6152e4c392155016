//! The loop vectoriser.
//!
//! It takes counted loops of one block, whose accesses are consecutive and whose only recurrences are
//! counters and reductions. A vector loop is put in front, guarded by tests that no iteration depends
//! on a near one. The original loop runs what is left, at least one iteration, and so still produces
//! every value that later code uses.

mod dependence;
mod emit;
mod extreme;
mod lanes;

use rustc_hash::{FxHashMap, FxHashSet};

use self::extreme::Extreme;
use crate::analysis::{Aliases, Induction, Linear, Loops, Range};
use crate::ir::{Access, Block, Graph, Op, Ty, VECTOR_BYTES, Value};
use crate::world::World;

const MAX_BODY_INSTS: usize = 160;

/// A load or store whose address moves by one element in each iteration, or not at all.
struct Stream {
    inst: Value,
    access: Access,
    /// The address in the first iteration.
    start: Linear,
    /// In bytes.
    step: i64,
    is_store: bool,
}

enum Recurrence {
    Counter { step: Linear },
    Reduction(Op),
    Extreme(Extreme),
}

struct Plan {
    trips: Value,
    /// One for each parameter of the header.
    recurrences: Vec<Recurrence>,
    streams: Vec<Stream>,
    /// Strides that are only known when the loop runs, and what they must be.
    assumed_steps: Vec<(Linear, i64)>,
    /// The loop walks down through memory, so the highest lane holds the earliest iteration.
    descends: bool,
    /// The instructions and parameters that are needed as vectors.
    widened: FxHashSet<Value>,
    lane_bytes: u32,
}

impl Plan {
    fn lanes(&self) -> i64 {
        (VECTOR_BYTES / self.lane_bytes).into()
    }
}

/// Gives the number of loops vectorised.
pub fn vectorise_loops(world: World, graph: &mut Graph, ranges: &[Range]) -> u32 {
    let (cfg, loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    let mut count = 0;
    for subject in &loops.all {
        let body = &graph[subject.header];
        if subject.blocks.len() != 1 || body.cold || body.insts.len() > MAX_BODY_INSTS {
            continue;
        }
        let may_be_remote = |&value: &Value| {
            matches!(graph[value].op, Op::Load(access) | Op::Store(access) if !access.local)
                && !aliases.is_local(graph, graph[value].args[0])
        };
        if body.insts.iter().any(may_be_remote) {
            continue;
        }
        let mut induction = Induction::new(graph, &loops, subject);
        if let Some((plan, valid)) = plan(world, graph, &mut induction, ranges)
            && let Some(mut requirements) = dependence::requirements(graph, &aliases, &induction, &plan)
        {
            requirements.push((Op::Ne, valid, graph.int(0)));
            emit::emit_vector_loop(graph, &induction, &plan, ranges, requirements);
            count += 1;
        }
    }
    count
}

fn plan(
    world: World,
    graph: &mut Graph,
    induction: &mut Induction,
    ranges: &[Range],
) -> Option<(Plan, Value)> {
    let (body, back) = (induction.subject.header, induction.subject.back);
    let (trips, valid) = induction.trip_count(graph)?;
    let mut plan = Plan {
        trips,
        recurrences: Vec::new(),
        streams: Vec::new(),
        assumed_steps: Vec::new(),
        descends: false,
        widened: FxHashSet::default(),
        lane_bytes: 0,
    };
    let users = users_in(graph, body);
    for (&param, &next) in graph[body].params.iter().zip(&graph[back].args) {
        plan.recurrences.push(match induction.variable(param) {
            Some(affine) => Recurrence::Counter { step: affine.step.clone() },
            None => {
                plan.widened.insert(next);
                let passed_on = |link| graph[back].args.iter().filter(|&&arg| arg == link).count();
                match reduction(world, graph, &users, passed_on, param, next) {
                    Some(op) => Recurrence::Reduction(op),
                    // The order decides between zeros of different signs.
                    None if !world.options.fast_math => return None,
                    None => Recurrence::Extreme(Extreme::recognise(graph, &users, passed_on, param, next)?),
                }
            }
        });
    }
    find_streams(graph, induction, &mut plan)?;
    for &value in graph[body].insts.iter().rev() {
        match graph[value].op {
            Op::Store(_) => plan.widened.extend([value, graph[value].args[1]]),
            Op::Load(_) => {}
            _ if plan.widened.contains(&value) => plan.widened.extend(&graph[value].args),
            _ => {}
        }
    }
    plan.widened.retain(|&value| graph[value].block == body);
    plan.lane_bytes = lanes::choose_width(graph, &plan, ranges)?;
    (!plan.widened.is_empty()).then_some((plan, valid))
}

fn users_in(graph: &Graph, body: Block) -> FxHashMap<Value, Vec<Value>> {
    let mut users: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    for &value in &graph[body].insts {
        graph[value].args.iter().for_each(|&arg| users.entry(arg).or_default().push(value));
    }
    users
}

/// The associative operation by which `param` becomes `next`, if nothing else sees the running result.
fn reduction(
    world: World,
    graph: &Graph,
    users: &FxHashMap<Value, Vec<Value>>,
    passed_on: impl Fn(Value) -> usize,
    param: Value,
    next: Value,
) -> Option<Op> {
    let (mut link, mut found) = (param, None);
    while link != next {
        let [user] = **users.get(&link).filter(|_| passed_on(link) == 0)? else { return None };
        let op = match graph[user].op {
            Op::Sub if graph[user].args[0] == link => Op::Add,
            op @ (Op::Add | Op::And | Op::Or | Op::Xor | Op::Min | Op::Max) => op,
            op @ (Op::FAdd | Op::FMul) if world.options.fast_math => op,
            _ => return None,
        };
        (*found.get_or_insert(op) == op).then(|| link = user)?;
    }
    found.filter(|_| !users.contains_key(&next) && passed_on(next) == 1)
}

fn find_streams(graph: &mut Graph, induction: &mut Induction, plan: &mut Plan) -> Option<()> {
    for inst in graph[induction.subject.header].insts.clone() {
        let (Op::Load(access) | Op::Store(access)) = graph[inst].op else {
            graph[inst].op.is_pure().then_some(())?;
            continue;
        };
        let (is_store, size) = (graph[inst].ty == Ty::Void, i64::from(access.cell.bytes()));
        let address = induction.affine(graph, graph[inst].args[0]);
        let step = match address.step.as_constant() {
            Some(step) => step,
            // A stride counted in elements is often one. One counted in rows never is.
            None if address.step.constant == 0
                && matches!(*address.step.terms, [(_, f)] if f == size || f == 1) =>
            {
                plan.assumed_steps.push((address.step.clone(), size));
                size
            }
            None => return None,
        };
        if !address.is_regular()
            || access.speculative
            || step.unsigned_abs() != size as u64 && (is_store || step != 0)
        {
            return None;
        }
        let start = address.start.plus(&Linear::constant(access.offset.into()), 1);
        plan.streams.push(Stream { inst, access, start, step, is_store });
    }
    plan.descends = plan.streams.iter().any(|stream| stream.step < 0);
    (!plan.descends || plan.streams.iter().all(|stream| stream.step <= 0)).then_some(())
}

//! Loop versioning: a check that can be settled for all iterations at once moves in front of its loop.
//! If it fails there, a cold copy of the loop runs, which fails in the right iteration, if at all.
//! A test for a *detour*, which is a cold path that comes back, counts as a check.
//!
//! The same goes for the `w[i]` of `A[j - w[i]]`, which moves out behind a test that no store reaches it.

use rustc_hash::FxHashSet;

use super::guard::{Requirement, require};
use super::hoist::Site;
use super::ssa::Cloner;
use crate::analysis::{Affine, Aliases, Footprint, Induction, Linear, Loops};
use crate::ir::{Block, Edge, EdgeId, Exit, Graph, Op, Value};
use crate::world::World;

const MAX_LOOP_SIZE: usize = 600;
/// Removing checks frees loads to move, which may make further checks invariant. Each detour adds a round.
const ROUNDS: usize = 5;
/// With both of these limits, the distance that a value travels cannot overflow.
const MAX_TRIPS: i64 = 1 << 32;
const MAX_STEP: i64 = 1 << 30;

/// Gives the number of loops that lost checks.
pub fn version_loops(world: World, graph: &mut Graph) -> u32 {
    let (cfg, mut loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    let mut cloner = Cloner::default();
    let mut count = 0;
    for index in 0..loops.all.len() {
        let subject = &loops.all[index];
        if !subject.is_innermost || graph[subject.header].cold {
            continue;
        }
        let (detours, warm): (Vec<Block>, Vec<Block>) =
            subject.blocks.iter().partition(|&&block| graph[block].cold);
        if graph.size_of(&warm) > MAX_LOOP_SIZE {
            continue;
        }
        let mut fallback = None;
        for _ in 0..ROUNDS + detours.len() {
            let subject = &loops.all[index];
            let site = Site { cfg: &cfg, loops: &loops, subject };
            let mut prover = Prover::new(graph, site);
            let kept_edges = prover.settle_checks(graph, site);
            let separate = match kept_edges[..] {
                [] => prover.separate_indices(world, graph, &aliases, site),
                _ => Vec::new(),
            };
            if kept_edges.is_empty() && separate.is_empty() {
                break;
            }
            let requirements = prover.requirements;
            let fallback = *fallback.get_or_insert_with(|| {
                let copies = cloner.copy(graph, &subject.blocks);
                copies.values().for_each(|&copy| graph[copy].cold = true);
                let (block, args) = (graph.new_block(true), graph[subject.entry].args.clone());
                graph[block].exit = Exit::jump(Edge { to: copies[&subject.header], args });
                block
            });
            kept_edges.iter().for_each(|edge| graph[edge.from].exit.keep_only(edge.index as usize));
            if kept_edges.contains(&subject.back) {
                loops.all[index].back.index = 0;
            }
            loops.all[index].entry = require(graph, loops.all[index].preheader(), &requirements, fallback);
            let site = Site { cfg: &cfg, loops: &loops, subject: &loops.all[index] };
            hoist_freed_loads(graph, &aliases, site, &separate);
        }
        count += u32::from(fallback.is_some());
    }
    cloner.finish(graph);
    count
}

fn hoist_freed_loads(graph: &mut Graph, aliases: &Aliases, site: Site, separate: &[Value]) {
    let (certain, writes) = (site.certain_blocks(graph), aliases.writes_in(graph, &site.subject.blocks));
    site.hoist(graph, |graph, value, after_call| {
        let Op::Load(access) = graph[value].op else { return None };
        let location = aliases.accessed(graph, graph[value].args[0], access);
        let is_certain = !after_call && certain.contains(&graph[value].block);
        let is_steady = separate.contains(&value) || !aliases.is_clobbered(graph, &location, &writes);
        (is_certain && is_steady).then_some(access)
    });
}

/// The loads at invariant addresses from which the loop computes other addresses.
fn index_loads(graph: &Graph, site: Site, insts: &[Value]) -> Vec<Value> {
    let accesses = insts.iter().filter(|&&value| matches!(graph[value].op, Op::Load(_) | Op::Store(_)));
    let mut waiting: Vec<Value> = accesses.map(|&value| graph[value].args[0]).collect();
    let (certain, mut seen, mut loads) = (site.certain_blocks(graph), FxHashSet::default(), Vec::new());
    while let Some(value) = waiting.pop() {
        let inst = &graph[value];
        match inst.op {
            _ if site.is_invariant(graph, value) || !seen.insert(value) => {}
            Op::Load(_) if site.is_invariant(graph, inst.args[0]) && certain.contains(&inst.block) => {
                loads.push(value)
            }
            op if op.is_pure() => waiting.extend(&inst.args),
            _ => {}
        }
    }
    loads
}

/// Whether the loop's counters may decide that `block` is skipped. Such a test is often there just
/// because a check would fail in the first or last iterations.
fn is_behind_index_test(graph: &Graph, site: Site, mut block: Block) -> bool {
    while !site.cfg.dominates(block, site.subject.latch()) {
        block = site.cfg.idom(block);
        let exit = &graph[block].exit;
        let goes_on = |&to: &Block| site.loops.contains(site.subject, to) && !graph[to].cold;
        let is_choice = exit.successors().filter(goes_on).count() > 1;
        if is_choice && depends_on_counter(graph, site, exit.args[0], 6) {
            return true;
        }
    }
    false
}

/// Whether a value follows from a parameter of the loop other than by way of memory.
fn depends_on_counter(graph: &Graph, site: Site, value: Value, depth: u32) -> bool {
    let inst = &graph[value];
    let follows = |&arg: &Value| depends_on_counter(graph, site, arg, depth - 1);
    !site.is_invariant(graph, value)
        && (inst.op == Op::Param || inst.op.is_pure() && (depth == 0 || inst.args.iter().any(follows)))
}

struct Prover<'a> {
    induction: Induction<'a>,
    trips: Option<(Value, Value)>,
    requirements: Vec<Requirement>,
}

impl<'a> Prover<'a> {
    fn new(graph: &mut Graph, site: Site<'a>) -> Prover<'a> {
        let mut induction = Induction::new(graph, site.loops, site.subject);
        Prover { trips: induction.trip_count(graph), induction, requirements: Vec::new() }
    }

    /// Keeps the requirements that `prove` adds only if it succeeds.
    fn attempt(&mut self, prove: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let before = self.requirements.len();
        let is_proved = prove(self).is_some();
        if !is_proved {
            self.requirements.truncate(before);
        }
        is_proved
    }

    /// Finds the passing edges of the checks that are sure to pass if the requirements hold.
    fn settle_checks(&mut self, graph: &mut Graph, site: Site) -> Vec<EdgeId> {
        let mut kept_edges = Vec::new();
        let warm = site.subject.blocks.iter().filter(|&&block| !graph[block].cold);
        for failing in warm.flat_map(|&block| graph.edges(block)).collect::<Vec<_>>() {
            let Some(condition) =
                graph[failing.from].exit.condition().filter(|_| graph[graph[failing].to].cold)
            else {
                continue;
            };
            let is_regular =
                failing.from != site.subject.latch() && !is_behind_index_test(graph, site, failing.from);
            if (is_regular || self.induction.is_invariant(graph, condition))
                && self.attempt(|this| this.demand(graph, condition, failing.index == 1, 3))
            {
                kept_edges.push(EdgeId { from: failing.from, index: 1 - failing.index });
            }
        }
        kept_edges
    }

    /// Finds the loads of indices that nothing in the loop disturbs if the requirements hold.
    fn separate_indices(
        &mut self,
        world: World,
        graph: &mut Graph,
        aliases: &Aliases,
        site: Site,
    ) -> Vec<Value> {
        let insts: Vec<Value> =
            site.subject.blocks.iter().flat_map(|&block| graph[block].insts.clone()).collect();
        let writes_by_call = |&value: &Value| matches!(graph[value].op, Op::Call(callee) if world.summary(callee).writes != Footprint::NOTHING);
        let mut loads =
            if insts.iter().any(writes_by_call) { Vec::new() } else { index_loads(graph, site, &insts) };
        loads.retain(|&load| {
            let Some(read) = aliases.read_by(graph, load) else { return false };
            let may_disturb = |&value: &Value| {
                aliases
                    .written_by(graph, value)
                    .is_some_and(|written| aliases.may_overlap(graph, &read, &written))
            };
            let stores: Vec<Value> = insts.iter().copied().filter(may_disturb).collect();
            !stores.is_empty()
                && self.attempt(|this| {
                    stores.into_iter().try_for_each(|store| this.keep_apart(graph, load, store))
                })
        });
        loads
    }

    fn keep_apart(&mut self, graph: &mut Graph, load: Value, store: Value) -> Option<()> {
        let (Op::Load(read), Op::Store(written)) = (graph[load].op, graph[store].op) else { return None };
        let stream = self.induction.affine(graph, graph[store].args[0]);
        let (least, greatest) = self.span(graph, &stream, Op::LeU)?;
        let [address, least, greatest] =
            [graph[load].args[0], least, greatest].map(|it| Linear::of(graph, it));
        // Two ranges overlap just when the last byte of one is less than their joint length past the other.
        let tail = i64::from(read.cell.bytes()) - 1;
        let distance = address
            .plus(&least, -1)
            .plus(&Linear::constant(i64::from(read.offset - written.offset) + tail), 1);
        let limit =
            greatest.plus(&least, -1).plus(&Linear::constant(i64::from(written.cell.bytes()) + tail), 1);
        let [limit, distance] = [limit, distance].map(|part| self.induction.emit(graph, &part));
        self.add((Op::LeU, limit, distance));
        Some(())
    }

    fn add(&mut self, requirement: Requirement) {
        if !self.requirements.contains(&requirement) {
            self.requirements.push(requirement);
        }
    }

    /// Adds requirements under which the condition has the wanted truth in every iteration.
    fn demand(&mut self, graph: &mut Graph, condition: Value, wanted: bool, depth: u32) -> Option<()> {
        if self.induction.is_invariant(graph, condition) {
            self.add((if wanted { Op::Ne } else { Op::Eq }, condition, graph.int(0)));
            return Some(());
        }
        let (mut op, [mut left, mut right]) = (graph[condition].op, *graph[condition].args.first_chunk()?);
        let joins_tests = [left, right].iter().all(|&side| is_test(graph, side, depth));
        if depth > 0 && joins_tests && op == if wanted { Op::And } else { Op::Or } {
            self.demand(graph, left, wanted, depth - 1)?;
            return self.demand(graph, right, wanted, depth - 1);
        }
        if !wanted {
            (op, left, right) = (op.negated_and_swapped()?, right, left);
        }
        let in_order = match op {
            Op::Lt | Op::Le => Op::Le,
            Op::LtU | Op::LeU => Op::LeU,
            _ => return None,
        };
        let (left, right) = (self.induction.affine(graph, left), self.induction.affine(graph, right));
        let (left, right) = (self.span(graph, &left, in_order)?, self.span(graph, &right, in_order)?);
        self.add((op, left.1, right.0));
        Some(())
    }

    /// The least and the greatest that a value becomes, given requirements that keep it from wrapping.
    fn span(&mut self, graph: &mut Graph, affine: &Affine, in_order: Op) -> Option<(Value, Value)> {
        let first = affine.is_regular().then(|| self.induction.emit(graph, &affine.start))?;
        if affine.step.is_zero() {
            return Some((first, first));
        }
        let (trips, valid) = self.trips?;
        let repeats = Linear::of(graph, trips).plus(&Linear::constant(1), -1);
        let repeats_value = self.induction.emit(graph, &repeats);
        self.add((Op::Ne, valid, graph.int(0)));
        self.add((Op::LtU, repeats_value, graph.int(MAX_TRIPS)));
        let last = match affine.step.as_constant() {
            Some(step) => {
                (step.unsigned_abs() < MAX_STEP as u64).then(|| affine.start.plus(&repeats, step))?
            }
            None => {
                let step = self.induction.emit(graph, &affine.step);
                self.add((Op::LtU, step, graph.int(MAX_STEP)));
                let travel =
                    graph.at(self.induction.subject.preheader()).binary(Op::Mul, repeats_value, step);
                affine.start.plus(&Linear::of(graph, travel), 1)
            }
        };
        let last = self.induction.emit(graph, &last);
        let falls = affine.step.as_constant().is_some_and(|step| step < 0);
        let (least, greatest) = if falls { (last, first) } else { (first, last) };
        self.add((in_order, least, greatest));
        Some((least, greatest))
    }
}

/// Whether a value is made of comparisons, and so is zero or one.
fn is_test(graph: &Graph, value: Value, depth: u32) -> bool {
    let inst = &graph[value];
    inst.op.is_comparison()
        || depth > 0
            && matches!(inst.op, Op::And | Op::Or)
            && inst.args.iter().all(|&arg| is_test(graph, arg, depth - 1))
}

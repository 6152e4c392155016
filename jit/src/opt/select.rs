//! If-conversion: runs both arms of a small conditional, and selects the result.

use crate::analysis::{Cfg, Loops};
use crate::ir::{Block, Edge, EdgeId, Exit, ExitKind, Graph, Op, Value};

/// The most work that is worth doing in vain to save a branch that may be mispredicted.
const MAX_COST: u32 = 9;
/// Less than half a page, so that no unmapped one can lie between two neighbours.
const MAX_NEIGHBOUR_DISTANCE: u32 = 1024;
const MAX_JOINED_TEST_COST: u32 = 2;

pub fn convert_branches(graph: &mut Graph) -> bool {
    let cfg = Cfg::new(graph);
    let loops = Loops::new(&cfg, graph);
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let exit = &graph[block].exit;
        if exit.kind == ExitKind::Branch && exit.successors().chain([block]).all(|near| !graph[near].cold) {
            changed |= join_tests(graph, &cfg, &loops, block).is_some();
            changed |= convert(graph, &cfg, block).is_some();
        }
    }
    changed
}

/// One way out of a branch: the block that belongs to it, if any, and the edge that ends it.
struct Arm {
    block: Option<Block>,
    onward: Edge,
    /// The arm's last instruction, if that is a store.
    store: Option<Value>,
    cost: u32,
}

fn is_private(graph: &Graph, cfg: &Cfg, block: Block) -> bool {
    cfg.incoming(block).len() == 1 && graph[block].params.is_empty()
}

fn pure_cost(graph: &Graph, insts: &[Value]) -> Option<u32> {
    insts.iter().map(|&value| graph[value].op.is_pure().then(|| graph[value].op.cost())).sum()
}

/// Whether the load lies between addresses that were read or written on the way to `block`.
fn is_harmless_load(graph: &Graph, cfg: &Cfg, block: Block, load: Value) -> bool {
    let Op::Load(access) = graph[load].op else { return false };
    let only_source = |&below: &Block| (cfg.incoming(below).len() == 1).then(|| cfg.idom(below));
    let lineage = std::iter::successors(Some(block), only_source);
    let earlier = lineage.take(4).flat_map(|above| graph[above].insts.iter().rev()).take(200);
    let (mut below, mut above) = (false, false);
    for &value in earlier.take_while(|&&value| !matches!(graph[value].op, Op::Call(_))) {
        if let Op::Load(other) | Op::Store(other) = graph[value].op
            && graph[value].args[0] == graph[load].args[0]
            && other.cell == access.cell
            && !other.speculative
            && other.offset.abs_diff(access.offset) <= MAX_NEIGHBOUR_DISTANCE
        {
            below |= other.offset <= access.offset;
            above |= other.offset >= access.offset;
        }
    }
    below && above
}

fn arm(graph: &Graph, cfg: &Cfg, edge: EdgeId) -> Arm {
    let block = graph[edge].to;
    let data = &graph[block];
    let store = data.insts.last().copied().filter(|&last| matches!(graph[last].op, Op::Store(_)));
    let cost = |&value: &Value| {
        let op = graph[value].op;
        (op.is_pure() || is_harmless_load(graph, cfg, edge.from, value)).then(|| op.cost())
    };
    let rest = &data.insts[..data.insts.len() - usize::from(store.is_some())];
    match (rest.len() <= MAX_COST as usize).then(|| rest.iter().map(cost).sum()).flatten() {
        Some(cost) if is_private(graph, cfg, block) && data.exit.kind == ExitKind::Jump => {
            Arm { block: Some(block), onward: data.exit.edges[0].clone(), store, cost }
        }
        _ => Arm { block: None, onward: graph[edge].clone(), store: None, cost: 0 },
    }
}

fn convert(graph: &mut Graph, cfg: &Cfg, block: Block) -> Option<()> {
    let [then, otherwise] = [0, 1].map(|index| arm(graph, cfg, EdgeId { from: block, index }));
    let target = |store: Value| (graph[store].op, graph[store].args[0]);
    let choices = then.onward.args.iter().zip(&otherwise.onward.args).filter(|(a, b)| a != b).count() as u32;
    if then.onward.to != otherwise.onward.to
        || then.store.map(target) != otherwise.store.map(target)
        || then.cost + otherwise.cost + choices > MAX_COST
    {
        return None;
    }
    for arm in [&then, &otherwise] {
        let insts = arm.block.map(|own| graph.take_insts(own)).unwrap_or_default();
        insts
            .into_iter()
            .filter(|&value| Some(value) != arm.store)
            .for_each(|value| graph.place(block, value));
    }
    let condition = graph[block].exit.args[0];
    let choose = |graph: &mut Graph, a: Value, b: Value| match a == b {
        true => a,
        false => graph.append(block, Op::Select, graph[a].ty, &[condition, a, b]),
    };
    if let Some((store, other)) = then.store.zip(otherwise.store) {
        graph[store].args[1] = choose(graph, graph[store].args[1], graph[other].args[1]);
        graph.place(block, store);
    }
    let args =
        then.onward.args.iter().zip(&otherwise.onward.args).map(|(&a, &b)| choose(graph, a, b)).collect();
    graph[block].exit = Exit::jump(Edge { to: then.onward.to, args });
    Some(())
}

/// Turns `a && b` or `a || b` into one test, if what depends on it could then be selected.
fn join_tests(graph: &mut Graph, cfg: &Cfg, loops: &Loops, block: Block) -> Option<()> {
    let (side, shared_side) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(side, shared_side)| {
        let edges = &graph[block].exit.edges;
        let second = &graph[edges[side].to];
        second.exit.kind == ExitKind::Branch
            && is_private(graph, cfg, edges[side].to)
            && second.exit.edges[shared_side] == edges[1 - side]
            && pure_cost(graph, &second.insts).is_some_and(|cost| cost <= MAX_JOINED_TEST_COST)
    })?;
    let second = graph[block].exit.edges[side].to;
    let is_slight =
        |to: Block| graph[to].exit.kind == ExitKind::Jump && graph[to].insts.len() <= 4 && !graph[to].cold;
    let stays = |to: Block| loops.depth(to) == loops.depth(block) && loops.headed_by(to).is_none();
    let targets = || graph[second].exit.successors();
    let passes_values = targets().all(|to| to == graph[second].exit.edges[0].to);
    if loops.depth(block) == 0 || !targets().all(stays) || !(passes_values || targets().any(is_slight)) {
        return None;
    }
    graph.take_insts(second).into_iter().for_each(|value| graph.place(block, value));
    let (first_test, exit) = (graph[block].exit.args[0], std::mem::take(&mut graph[second].exit));
    let mut builder = graph.at(block);
    let goes_on = builder.with_constant(if side == 0 { Op::Ne } else { Op::Eq }, first_test, 0);
    let goes_further = builder.with_constant(if shared_side == 1 { Op::Ne } else { Op::Eq }, exit.args[0], 0);
    let both = builder.binary(Op::And, goes_on, goes_further);
    graph[block].exit =
        Exit::branch(both, exit.edges[1 - shared_side].clone(), exit.edges[shared_side].clone());
    Some(())
}

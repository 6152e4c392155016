//! Jump threading: an edge that settles the branch of the block it enters skips that branch.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ssa::Cloner;
use crate::analysis::Cfg;
use crate::ir::{Block, EdgeId, ExitKind, Graph, Op, Ty, Value, evaluate};

const MAX_COPIED_INSTS: usize = 10;
const MAX_BLOCKS_LOOKED_BACK: usize = 6;

#[derive(Clone, Copy)]
enum Known {
    Bits(u64),
    NotZero,
}

pub fn thread_jumps(graph: &mut Graph) -> bool {
    let cfg = Cfg::new(graph);
    let mut plans = Vec::new();
    for &block in &cfg.order {
        let (data, incoming) = (&graph[block], cfg.incoming(block));
        // Copying the head of a cycle would give it a second entry.
        if data.exit.edges.len() > 1
            && incoming.len() > 1
            && data.insts.len() <= MAX_COPIED_INSTS
            && incoming.iter().all(|edge| cfg.rank(edge.from) < cfg.rank(block))
        {
            // Nor may a loop get a second way round, which would hide how it counts.
            let goes_forward = |&index: &usize| cfg.rank(data.exit.edges[index].to) > cfg.rank(block);
            let settled = |&edge: &EdgeId| Some((edge, outcome(graph, &cfg, edge).filter(goes_forward)?));
            plans.extend(incoming.iter().filter_map(settled));
        }
    }
    // Later blocks go first, so that the copies of earlier ones inherit their new edges.
    let mut cloner = Cloner::default();
    let mut copies = FxHashMap::default();
    for (edge, outcome) in plans.into_iter().rev() {
        let block = graph[edge].to;
        let copy = *copies.entry((block, outcome)).or_insert_with(|| {
            let copy = cloner.copy(graph, &[block])[&block];
            graph[copy].exit.keep_only(outcome);
            graph[copy].cold = true;
            copy
        });
        graph[copy].cold &= graph[edge.from].cold || graph[block].cold;
        graph[edge].to = copy;
    }
    cloner.finish(graph)
}

/// The edge by which control will leave the block that it enters by `entry`.
fn outcome(graph: &Graph, cfg: &Cfg, entry: EdgeId) -> Option<usize> {
    let block = graph[entry].to;
    let exit = &graph[block].exit;
    match (exit.kind, known_in(graph, cfg, entry, exit.args[0], 4)?) {
        (ExitKind::Branch, Known::Bits(0)) => Some(1),
        (ExitKind::Branch, _) => Some(0),
        (_, Known::Bits(index)) => Some(index.min(exit.edges.len() as u64 - 1) as usize),
        _ => None,
    }
}

fn known_in(graph: &Graph, cfg: &Cfg, entry: EdgeId, value: Value, depth: u32) -> Option<Known> {
    let (block, inst) = (graph[entry].to, &graph[value]);
    if inst.block != block {
        return known_before(graph, cfg, entry, value);
    }
    if let Some(position) = graph[block].params.iter().position(|&param| param == value) {
        return known_before(graph, cfg, entry, graph[entry].args[position]);
    }
    if depth == 0 || !inst.op.is_pure() {
        return None;
    }
    let bits = |&arg: &Value| match known_in(graph, cfg, entry, arg, depth - 1)? {
        Known::Bits(bits) => Some(bits),
        Known::NotZero => None,
    };
    let args: SmallVec<[u64; 3]> = inst.args.iter().map(bits).collect::<Option<_>>()?;
    evaluate(inst.op, inst.ty, graph[*inst.args.first()?].ty, &args).map(Known::Bits)
}

/// What the value's definition, or the branches that lead to an edge, say about it.
fn known_before(graph: &Graph, cfg: &Cfg, mut edge: EdgeId, value: Value) -> Option<Known> {
    match graph[value].op {
        Op::Const(bits) => return Some(Known::Bits(bits)),
        Op::Slot(_) | Op::Global(_) => return Some(Known::NotZero),
        _ if graph[value].ty != Ty::Int => return None,
        _ => {}
    }
    for _ in 0..MAX_BLOCKS_LOOKED_BACK {
        if graph[edge.from].exit.condition() == Some(value) {
            return Some(if edge.index == 0 { Known::NotZero } else { Known::Bits(0) });
        }
        edge = only_entry(cfg, edge.from)?;
    }
    None
}

fn only_entry(cfg: &Cfg, block: Block) -> Option<EdgeId> {
    match *cfg.incoming(block) {
        [only] => Some(only),
        _ => None,
    }
}

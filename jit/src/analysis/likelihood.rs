//! A guess at how likely each block is to run.

use super::{Cfg, Loops};
use crate::ir::{Block, ExitKind, Graph};

/// The chance that one call of the function, with one trip round each loop, reaches each block.
pub fn likelihoods(graph: &Graph, cfg: &Cfg, loops: &Loops) -> Vec<f32> {
    let mut chance = vec![0.0f32; graph.block_count()];
    chance[Block::ENTRY.index()] = 1.0;
    for &block in &cfg.order {
        let heads_loop = |to: Block| loops.headed_by(to).is_some();
        let leaves_loop = |to: Block| loops.around(block).filter(|subject| !loops.contains(subject, to));
        let weight = |to: Block| match graph[to].exit.kind {
            _ if graph[to].cold || leaves_loop(to).is_some() => 0.0,
            ExitKind::Jump if heads_loop(graph[to].exit.edges[0].to) => 8.0,
            _ if heads_loop(to) && cfg.rank(to) > cfg.rank(block) => 8.0,
            ExitKind::Return => 0.4,
            _ => 1.0,
        };
        let total: f32 = graph[block].exit.successors().map(weight).sum();
        for to in graph[block].exit.successors().filter(|&to| cfg.rank(to) > cfg.rank(block)) {
            chance[to.index()] = match leaves_loop(to) {
                Some(subject) => chance[to.index()].max(chance[subject.header.index()]),
                None => (chance[to.index()] + chance[block.index()] * weight(to) / total.max(0.1)).min(1.0),
            };
        }
    }
    chance
}

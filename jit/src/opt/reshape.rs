//! Changes the shape of loops by copying their blocks.

use super::ssa::Cloner;
use crate::analysis::{Induction, Loops};
use crate::ir::{Block, Edge, Exit, ExitKind, Graph, Op};

const MAX_ROTATED_INSTS: usize = 32;
const MAX_UNSWITCHED_SIZE: usize = 160;
const MAX_UNROLLED_TRIPS: i64 = 16;
const MAX_UNROLLED_SIZE: usize = 320;

/// Moves the test of a loop from its top to its bottom, leaving a copy of it in front.
pub fn rotate_loops(graph: &mut Graph) -> bool {
    let (_, loops) = Loops::canonical(graph);
    let mut cloner = Cloner::default();
    for subject in &loops.all {
        let leaves = |block: Block| {
            graph[block].exit.successors().any(|to| !loops.contains(subject, to) && !graph[to].cold)
        };
        let header = &graph[subject.header];
        if !header.cold
            && header.exit.kind == ExitKind::Branch
            && header.insts.len() <= MAX_ROTATED_INSTS
            && subject.latch() != subject.header
            && graph[subject.latch()].exit.kind == ExitKind::Jump
            && (leaves(subject.header)
                || loops.exits(graph, subject).iter().all(|exit| exit.from == subject.header))
            && header.exit.successors().any(|to| !loops.contains(subject, to))
        {
            graph[subject.entry].to = cloner.copy(graph, &[subject.header])[&subject.header];
        }
    }
    cloner.finish(graph)
}

/// Makes a copy of an inner loop for each outcome of an invariant test in it.
pub fn unswitch_loops(graph: &mut Graph) -> bool {
    let (_, loops) = Loops::canonical(graph);
    let mut cloner = Cloner::default();
    for subject in loops.all.iter().filter(|subject| subject.is_innermost) {
        let is_steady_choice = |&block: &Block| {
            let exit = &graph[block].exit;
            exit.condition().is_some_and(|condition| loops.is_invariant(graph, subject, condition))
                && exit.successors().all(|to| !graph[to].cold && loops.contains(subject, to))
        };
        let mut insts = subject.blocks.iter().flat_map(|&block| &graph[block].insts);
        if graph.size_of(&subject.blocks) <= MAX_UNSWITCHED_SIZE
            && !insts.any(|&value| matches!(graph[value].op, Op::Call(_)))
            && let Some(chooser) = subject.blocks.iter().copied().find(is_steady_choice)
        {
            let (condition, entry) = (graph[chooser].exit.args[0], graph[subject.entry].clone());
            let copies = cloner.copy(graph, &subject.blocks);
            graph[chooser].exit.keep_only(0);
            graph[copies[&chooser]].exit.keep_only(1);
            let other = Edge { to: copies[&subject.header], args: entry.args.clone() };
            graph[subject.preheader()].exit = Exit::branch(condition, entry, other);
        }
    }
    cloner.finish(graph)
}

/// Writes out every iteration of the small loops that make a few, known in advance.
pub fn unroll_short_loops(graph: &mut Graph) -> bool {
    let (_, loops) = Loops::canonical(graph);
    let mut cloner = Cloner::default();
    let mut changed = false;
    for subject in loops.all.iter().filter(|subject| subject.is_innermost) {
        let size = graph.size_of(&subject.blocks);
        if graph[subject.header].cold || size > MAX_UNROLLED_SIZE {
            continue;
        }
        let Some((trips, valid)) = Induction::new(graph, &loops, subject).trip_count(graph) else { continue };
        let (Some(trips @ 1..=MAX_UNROLLED_TRIPS), Some(1)) = (graph.as_int(trips), graph.as_int(valid))
        else {
            continue;
        };
        if size * trips as usize > MAX_UNROLLED_SIZE {
            continue;
        }
        let mut way_in = subject.entry;
        for _ in 1..trips {
            let copies = cloner.copy(graph, &subject.blocks);
            graph[way_in].to = copies[&subject.header];
            way_in.from = copies[&subject.latch()];
            graph[way_in.from].exit.keep_only(subject.back.index as usize);
            graph[way_in].to = subject.header;
        }
        graph[subject.latch()].exit.keep_only(1 - subject.back.index as usize);
        changed = true;
    }
    cloner.finish(graph) || changed
}

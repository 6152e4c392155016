//! With several locales, an access tests whether its address is remote. This pass makes an inner loop's tests
//! once, in front of it. If one fails, a cold copy of the loop runs with the tests in place.

use super::guard::{Requirement, require};
use super::ssa::Cloner;
use crate::analysis::{Aliases, Induction, Linear, Loop, Loops};
use crate::ir::{Edge, Exit, Graph, Op, Value};
use crate::world::World;

const MAX_LOOP_SIZE: usize = 1_000;

pub fn localise_loops(world: World, graph: &mut Graph) -> bool {
    let Some(slice) = world.image.slice() else { return false };
    let (cfg, loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    let mut cloner = Cloner::default();
    let mut has_changed = false;
    for subject in &loops.all {
        if !subject.is_innermost
            || graph[subject.header].cold
            || graph.size_of(&subject.blocks) > MAX_LOOP_SIZE
        {
            continue;
        }
        let mut induction = Induction::new(graph, &loops, subject);
        let (mut accesses, mut requirements) = (Vec::new(), Vec::<Requirement>::new());
        for access in warm_accesses(graph, subject) {
            let address = graph[access].args[0];
            let affine = induction.affine(graph, address);
            if aliases.is_local(graph, address) || affine.start.is_zero() {
                continue;
            }
            // A block lies far from its slice's ends, so an index cannot carry the invariant part of an
            // address into another slice. Where that part is no address at all, it fails the test.
            if affine.is_regular() || is_index(&affine.rest) {
                let (first, shift) = (induction.emit(graph, &affine.start), graph.int(slice.shift.into()));
                let number = graph.at(subject.preheader()).binary(Op::ShrU, first, shift);
                requirements.push((Op::Eq, number, graph.int(slice.number)));
                accesses.push(access);
            }
        }
        if accesses.is_empty() {
            continue;
        }
        let copies = cloner.copy(graph, &subject.blocks);
        copies.values().for_each(|&copy| graph[copy].cold = true);
        let (fallback, args) = (graph.new_block(true), graph[subject.entry].args.clone());
        graph[fallback].exit = Exit::jump(Edge { to: copies[&subject.header], args });
        require(graph, subject.preheader(), &requirements, fallback);
        for value in accesses {
            if let Op::Load(access) | Op::Store(access) = &mut graph[value].op {
                access.local = true;
            }
        }
        has_changed = true;
    }
    cloner.finish(graph);
    has_changed
}

fn warm_accesses(graph: &Graph, subject: &Loop) -> Vec<Value> {
    let blocks = subject.blocks.iter().filter(|&&block| !graph[block].cold);
    let insts = blocks.flat_map(|&block| graph[block].insts.iter().copied());
    insts
        .filter(|&value| matches!(graph[value].op, Op::Load(it) | Op::Store(it) if !it.speculative))
        .collect()
}

/// Whether the terms are all scaled, as no pointer is.
fn is_index(rest: &Linear) -> bool {
    rest.terms.iter().all(|&(_, factor)| factor.unsigned_abs() > 1)
}

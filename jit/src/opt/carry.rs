//! Passes an element from the iteration that stores it to the next one, which loads it, in a register.

use super::hoist::Site;
use crate::analysis::{Aliases, Footprint, Induction, Linear, Loops};
use crate::ir::{Graph, Op, Value};
use crate::world::World;

const MAX_LOOP_SIZE: usize = 200;

pub fn carry_elements(world: World, graph: &mut Graph) {
    let (cfg, loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    for subject in loops.all.iter().filter(|subject| subject.is_innermost) {
        if graph[subject.header].cold || graph.size_of(&subject.blocks) > MAX_LOOP_SIZE {
            continue;
        }
        let insts: Vec<Value> = subject.blocks.iter().flat_map(|&block| graph[block].insts.clone()).collect();
        let certain = Site { cfg: &cfg, loops: &loops, subject }.certain_blocks(graph);
        let mut induction = Induction::new(graph, &loops, subject);
        for &load in &insts {
            if matches!(graph[load].op, Op::Load(_))
                && certain.contains(&graph[load].block)
                && let Some(store) = only_writer(world, graph, &aliases, &insts, load)
                && cfg.dominates(graph[store].block, subject.latch())
            {
                carry(graph, &mut induction, load, store);
            }
        }
    }
    graph.apply_replacements();
}

fn only_writer(
    world: World,
    graph: &Graph,
    aliases: &Aliases,
    insts: &[Value],
    load: Value,
) -> Option<Value> {
    let read = aliases.read_by(graph, load)?.in_another_iteration();
    let mut writers = insts.iter().copied().filter(|&value| match graph[value].op {
        // The first load moves in front of the loop, so no call may come before it or disturb it.
        Op::Call(callee) => {
            graph[value].block == graph[load].block || world.summary(callee).writes != Footprint::NOTHING
        }
        _ => aliases
            .written_by(graph, value)
            .is_some_and(|written| aliases.may_overlap(graph, &read, &written)),
    });
    writers.next().filter(|_| writers.next().is_none())
}

fn carry(graph: &mut Graph, induction: &mut Induction, load: Value, store: Value) -> Option<()> {
    let (Op::Load(read), Op::Store(written)) = (graph[load].op, graph[store].op) else { return None };
    let [from, to] = [load, store].map(|access| induction.affine(graph, graph[access].args[0]));
    let step = from.step.as_constant().filter(|step| step.unsigned_abs() >= read.cell.bytes().into())?;
    let lead = to
        .start
        .plus(&from.start, -1)
        .plus(&Linear::constant(i64::from(written.offset) - i64::from(read.offset)), 1);
    let is_next =
        from.is_regular() && to.is_regular() && from.step == to.step && lead.as_constant() == Some(step);
    if !is_next || read.cell != written.cell || graph[load].ty.is_vector() {
        return None;
    }
    let subject = induction.subject;
    let base = induction.emit(graph, &from.start);
    let first = graph.at(subject.preheader()).load(read, base);
    let stored = graph[store].args[1];
    let next = graph.at(subject.latch()).reloaded(stored, read.cell, read.signed);
    let element = graph.add_param(subject.header, graph[load].ty);
    graph[subject.entry].args.push(first);
    graph[subject.back].args.push(next);
    graph.replace(load, element);
    Some(())
}

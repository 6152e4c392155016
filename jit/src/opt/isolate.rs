//! Parts what an inner loop carries round from the same values before and after it.
//!
//! Cranelift's register allocator treats a parameter and all its arguments as one. If that has to
//! leave its register anywhere, say for a call after the loop, it also passes through memory in
//! every iteration. A copy that the allocator cannot see through keeps the two apart.

use rustc_hash::FxHashMap;

use super::{clean, construct_ssa};
use crate::analysis::{Cfg, Loop, Loops};
use crate::ir::{Block, Graph, Op, Value, Var};

const MAX_LOOP_SIZE: usize = 400;

pub fn isolate_loops(graph: &mut Graph) {
    let (cfg, loops) = Loops::canonical(graph);
    let is_tight = |subject: &&Loop| {
        let hot = subject.blocks.iter().filter(|&&block| !graph[block].cold);
        let mut insts = hot.flat_map(|&block| &graph[block].insts);
        subject.is_innermost
            && !graph[subject.header].cold
            && graph.size_of(&subject.blocks) <= MAX_LOOP_SIZE
            && !insts.any(|&value| matches!(graph[value].op, Op::Call(_) | Op::Apply(_)))
    };
    let tight: Vec<&Loop> = loops.all.iter().filter(is_tight).collect();
    let mut carried = FxHashMap::default();
    for subject in &tight {
        copy_on_entry(graph, subject);
        for value in carried_values(graph, &loops, subject) {
            carried.insert(value, (graph.new_var(graph[value].ty), *subject));
        }
    }
    let mut exit_copies = Vec::new();
    for subject in &tight {
        exit_copies.extend(copy_on_exit(graph, &cfg, &loops, subject, &carried));
    }
    for block in graph.blocks() {
        let redirect = |graph: &mut Graph, arg: Value| match carried.get(&arg) {
            Some(&(var, subject)) if !loops.contains(subject, block) => graph.at(block).get(var),
            _ => arg,
        };
        for value in graph.take_insts(block) {
            if exit_copies.binary_search(&value).is_err() {
                for index in 0..graph[value].args.len() {
                    graph[value].args[index] = redirect(graph, graph[value].args[index]);
                }
            }
            graph[block].insts.push(value);
        }
        let mut exit = std::mem::take(&mut graph[block].exit);
        exit.uses_mut().for_each(|arg| *arg = redirect(graph, *arg));
        graph[block].exit = exit;
    }
    construct_ssa(graph);
    clean(graph);
}

fn opaque_copy(graph: &mut Graph, block: Block, value: Value) -> Value {
    graph.append(block, Op::Opaque, graph[value].ty, &[value])
}

fn copy_on_entry(graph: &mut Graph, subject: &Loop) {
    for index in 0..graph[subject.entry].args.len() {
        let first = graph[subject.entry].args[index];
        if !graph[first].op.is_floating() && !graph[first].ty.is_vector() {
            graph[subject.entry].args[index] = opaque_copy(graph, subject.preheader(), first);
        }
    }
}

/// The scalars that the loop passes to its header, and the header's own.
fn carried_values(graph: &Graph, loops: &Loops, subject: &Loop) -> Vec<Value> {
    let all = graph[subject.header].params.iter().chain(&graph[subject.back].args).copied();
    let mut values: Vec<Value> = all
        .filter(|&value| !graph[value].ty.is_vector() && !loops.is_invariant(graph, subject, value))
        .collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// Sets the variable of each carried value on every way out, and gives the copies in rising order.
fn copy_on_exit(
    graph: &mut Graph,
    cfg: &Cfg,
    loops: &Loops,
    subject: &Loop,
    carried: &FxHashMap<Value, (Var, &Loop)>,
) -> Vec<Value> {
    let values = carried_values(graph, loops, subject);
    let mut copies = Vec::new();
    for exit in loops.exits(graph, subject) {
        let block = graph.split_edge(exit);
        for &value in &values {
            if cfg.dominates(graph[value].block, exit.from) {
                let copy = opaque_copy(graph, block, value);
                graph.at(block).set(carried[&value].0, copy);
                copies.push(copy);
            }
        }
    }
    copies
}

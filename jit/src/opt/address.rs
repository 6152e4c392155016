//! Strength reduction: rewrites each address in a loop as an invariant plus a scaled counter, or as
//! a pointer that the loop advances.

use rustc_hash::FxHashMap;

use crate::analysis::{Affine, Induction, Linear, Loops};
use crate::ir::{Block, Graph, Op, Ty, Value};

/// Each pointer takes a register, and an addition in every iteration.
const MAX_POINTERS: usize = 6;

pub fn reduce_addresses(graph: &mut Graph) {
    let (_, loops) = Loops::canonical(graph);
    for subject in &loops.all {
        if graph[subject.header].cold {
            continue;
        }
        let induction = Induction::new(graph, &loops, subject);
        let params = graph[subject.header].params.iter();
        let counters =
            params.filter_map(|&param| Some((param, induction.variable(param)?.clone()))).collect();
        let mut reducer =
            Reducer { induction, counters, pointers: FxHashMap::default(), advances: Vec::new() };
        for &block in &subject.blocks {
            if loops.depth(block) == subject.depth && !graph[block].cold {
                for value in graph.take_insts(block) {
                    reducer.rewrite(graph, block, value);
                    graph[block].insts.push(value);
                }
            }
        }
        graph[subject.latch()].insts.extend(reducer.advances);
    }
}

struct Reducer<'a> {
    induction: Induction<'a>,
    counters: Vec<(Value, Affine)>,
    /// By start and step.
    pointers: FxHashMap<(Linear, Linear), Value>,
    advances: Vec<Value>,
}

impl Reducer<'_> {
    fn rewrite(&mut self, graph: &mut Graph, block: Block, value: Value) -> Option<()> {
        let (Op::Load(mut access) | Op::Store(mut access)) = graph[value].op else { return None };
        let base = graph[value].args[0];
        if access.speculative || graph[base].op != Op::Add || self.induction.is_invariant(graph, base) {
            return None;
        }
        let Affine { mut start, step, mut rest } = self.induction.affine(graph, base);
        let as_multiple = |(counter, form): &(Value, Affine)| {
            let mut scales = [1, 2, 4, 8].into_iter();
            Some((
                *counter,
                form.start.clone(),
                scales.find(|&scale| step.plus(&form.step, -scale).is_zero())?,
            ))
        };
        let mut needs_pointer = !step.is_zero();
        if let Some((counter, first, scale)) =
            self.counters.iter().find_map(as_multiple).filter(|_| needs_pointer)
        {
            (start, rest) = (start.plus(&first, -scale), rest.plus(&Linear::of(graph, counter), scale));
            needs_pointer = false;
        }
        if rest.terms.len() > 2 {
            return None;
        }
        if let Ok(offset) = i32::try_from(start.constant.wrapping_add(access.offset.into()))
            && offset.unsigned_abs() < 1 << 30
        {
            (access.offset, start.constant) = (offset, 0);
        }
        let origin = if needs_pointer {
            self.pointer(graph, start, step)?
        } else {
            self.induction.emit(graph, &start)
        };
        let mut builder = graph.at(block);
        let distance = rest.emit(&mut builder);
        graph[value].args[0] = builder.binary(Op::Add, origin, distance);
        if let Op::Load(old) | Op::Store(old) = &mut graph[value].op {
            *old = access;
        }
        Some(())
    }

    fn pointer(&mut self, graph: &mut Graph, start: Linear, step: Linear) -> Option<Value> {
        let key = (start, step);
        if let Some(&pointer) = self.pointers.get(&key) {
            return Some(pointer);
        }
        let subject = self.induction.subject;
        if self.pointers.len() == MAX_POINTERS || !subject.is_innermost {
            return None;
        }
        let (start, step) = (self.induction.emit(graph, &key.0), self.induction.emit(graph, &key.1));
        let pointer = graph.add_param(subject.header, Ty::Int);
        let next = graph.create(subject.latch(), Op::Add, Ty::Int, &[pointer, step]);
        graph[subject.entry].args.push(start);
        graph[subject.back].args.push(next);
        self.advances.push(next);
        self.pointers.insert(key, pointer);
        Some(pointer)
    }
}

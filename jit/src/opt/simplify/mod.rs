//! One walk down the dominator tree that folds constants and branches, applies algebra, numbers
//! values and forwards memory, each step feeding the others.

mod facts;
mod memory;
mod rules;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clean;
use crate::analysis::{Aliases, Cfg, Loops, Range};
use crate::ir::{Block, Edge, EdgeId, Exit, ExitKind, Graph, Op, Ty, Value, Values};
use crate::world::World;
use facts::Facts;
use memory::Memory;

/// Gives the range of each integer, which holds until code is moved.
pub fn simplify(world: World, graph: &mut Graph) -> Vec<Range> {
    let cfg = Cfg::new(graph);
    let mut pass = Simplifier {
        world,
        loops: Loops::new(&cfg, graph),
        aliases: Aliases::new(world, graph, &cfg),
        facts: Facts::default(),
        numbered: FxHashMap::default(),
        memory: Memory::default(),
        memory_after: vec![Memory::default(); graph.block_count()],
        arrivals: vec![SmallVec::new(); graph.block_count()],
        block: Block::ENTRY,
        cfg: &cfg,
        graph,
    };
    for block in cfg.dominator_preorder() {
        pass.visit(block);
    }
    let ranges = pass.facts.into_ranges();
    clean(graph);
    ranges
}

struct Simplifier<'a> {
    world: World<'a>,
    graph: &'a mut Graph,
    cfg: &'a Cfg,
    loops: Loops,
    aliases: Aliases<'a>,
    block: Block,
    facts: Facts,
    numbered: FxHashMap<(Op, Ty, Values), Value>,
    memory: Memory,
    memory_after: Vec<Memory>,
    /// The forward edges into each block that have survived.
    arrivals: Vec<SmallVec<[EdgeId; 2]>>,
}

impl Simplifier<'_> {
    fn visit(&mut self, block: Block) {
        let cfg = self.cfg;
        let arrivals = std::mem::take(&mut self.arrivals[block.index()]);
        let later = || cfg.incoming(block).iter().filter(|edge| cfg.rank(edge.from) >= cfg.rank(block));
        let has_side_entry = later().any(|edge| !cfg.dominates(block, edge.from));
        if arrivals.is_empty() && !has_side_entry && block != Block::ENTRY {
            // The block is dead, though a side entry of a cycle may still seem to be reached from it.
            self.graph[block].exit = Exit::default();
            return;
        }
        self.block = block;
        self.facts.enter(cfg, block);
        if has_side_entry {
            self.memory = Memory::default();
        } else {
            if let [only] = *arrivals {
                self.assume_taken(only);
            }
            match later().count() {
                0 => self.join_params(&arrivals),
                1 if arrivals.len() == 1 => {
                    self.bound_counters(arrivals[0], *later().next().unwrap_or(&arrivals[0]))
                }
                _ => {}
            }
            self.join_memory(&arrivals);
        }
        for value in self.graph.take_insts(block) {
            self.instruction(value);
        }
        self.exit();
        self.memory_after[block.index()] = std::mem::take(&mut self.memory);
    }

    fn join_params(&mut self, arrivals: &[EdgeId]) {
        let Some((&first, rest)) = arrivals.split_first() else { return };
        for position in 0..self.graph[self.block].params.len() {
            let (param, arg) = (self.graph[self.block].params[position], self.graph[first].args[position]);
            if rest.iter().all(|&edge| self.graph[edge].args[position] == arg) {
                self.graph.replace(param, arg);
            } else {
                let received = self.facts.received(param);
                self.facts.define(param, received);
            }
        }
    }

    fn instruction(&mut self, value: Value) {
        for position in 0..self.graph[value].args.len() {
            self.graph[value].args[position] = self.sharpen(self.graph[value].args[position]);
        }
        let known = if self.graph[value].op.is_pure() { self.pure(value) } else { self.access(value) };
        if let Some(known) = known {
            self.graph.replace(value, known);
        }
    }

    /// The value's replacement, or the constant that it must be here.
    fn sharpen(&mut self, value: Value) -> Value {
        let value = self.graph.resolve(value);
        match self.range(value).single() {
            Some(number) if !self.graph[value].op.is_floating() => self.graph.int(number),
            _ => value,
        }
    }

    /// Finds an equal value, or else keeps the instruction.
    fn pure(&mut self, value: Value) -> Option<Value> {
        let (op, ty) = (self.graph[value].op, self.graph[value].ty);
        if op.is_commutative() {
            let order = |arg: Value| (self.graph.as_bits(arg).is_some(), arg);
            if order(self.graph[value].args[0]) > order(self.graph[value].args[1]) {
                self.graph[value].args.swap(0, 1);
            }
        }
        let args = self.graph[value].args.clone();
        if let Some(simpler) = self.graph.fold(op, ty, &args).or_else(|| self.rewrite(op, ty, &args)) {
            return Some(simpler);
        }
        let range =
            if ty == Ty::Int { Range::of(op, |position| self.range(args[position])) } else { Range::FULL };
        if let Some(number) = range.single() {
            return Some(self.graph.int(number));
        }
        self.number(value, range)
    }

    /// Finds an identical instruction that has already run, or else keeps this one.
    fn number(&mut self, value: Value, range: Range) -> Option<Value> {
        let inst = &self.graph[value];
        let first = self.numbered.entry((inst.op, inst.ty, inst.args.clone())).or_insert(value);
        if *first != value && self.cfg.dominates(self.graph[*first].block, self.block) {
            return Some(*first);
        }
        *first = value;
        self.keep(value, range);
        None
    }

    fn keep(&mut self, value: Value, range: Range) {
        self.facts.define(value, range);
        self.graph[self.block].insts.push(value);
    }

    /// Makes a pure instruction, in its simplest form.
    fn emit(&mut self, op: Op, ty: Ty, args: &[Value]) -> Value {
        let value = self.graph.create(self.block, op, ty, args);
        self.pure(value).unwrap_or(value)
    }

    fn binary(&mut self, op: Op, left: Value, right: Value) -> Value {
        self.emit(op, Ty::Int, &[left, right])
    }

    fn with_constant(&mut self, op: Op, left: Value, right: i64) -> Value {
        let right = self.graph.int(right);
        self.binary(op, left, right)
    }

    fn exit(&mut self) {
        let block = self.block;
        self.graph.resolve_exit(block);
        if self.graph[block].exit.kind == ExitKind::Switch {
            self.switch();
        }
        if let Some(condition) = self.graph[block].exit.condition() {
            let (condition, negated) = self.plain_condition(condition);
            let known = self.truth(condition);
            let exit = &mut self.graph[block].exit;
            exit.args[0] = condition;
            if negated {
                exit.edges.swap(0, 1);
            }
            if let Some(holds) = known {
                exit.keep_only(usize::from(!holds));
            }
        }
        for edge in self.graph.edges(block) {
            let to = self.graph[edge].to;
            if self.cfg.rank(to) > self.cfg.rank(block) {
                self.arrivals[to.index()].push(edge);
                for position in 0..self.graph[edge].args.len() {
                    let range = self.range(self.graph[edge].args[position]);
                    self.facts.receive(self.graph[to].params[position], range);
                }
            }
        }
    }

    /// Strips tests against zero from a condition, and says whether that negated it.
    fn plain_condition(&mut self, mut condition: Value) -> (Value, bool) {
        let mut negated = false;
        loop {
            if let Some((inner, 0)) = self.graph.as_with_constant(condition, Op::Ne) {
                condition = inner;
            } else if let Some((inner, 0)) = self.graph.as_with_constant(condition, Op::Eq) {
                (condition, negated) = (inner, !negated);
            } else if let Some((dividend, divisor @ 2..)) = self.graph.as_with_constant(condition, Op::Rem)
                && divisor.count_ones() == 1
            {
                condition = self.with_constant(Op::And, dividend, divisor - 1);
            } else {
                return (condition, negated);
            }
        }
    }

    /// Folds a switch, or turns it into a branch if one run of cases is all that it tells apart.
    fn switch(&mut self) {
        let exit = &self.graph[self.block].exit;
        let (index, default) = (exit.args[0], exit.edges.len() - 1);
        if let Some(number) = self.range(index).single() {
            return self.graph[self.block].exit.keep_only((number as u64).min(default as u64) as usize);
        }
        let is_special = |edge: &Edge| *edge != exit.edges[default];
        let (Some(first), Some(last)) =
            (exit.edges.iter().position(is_special), exit.edges.iter().rposition(is_special))
        else {
            return self.graph[self.block].exit.keep_only(default);
        };
        if exit.edges[first..=last].iter().all(|edge| *edge == exit.edges[first]) {
            let (special, otherwise) = (exit.edges[first].clone(), exit.edges[default].clone());
            let condition = if first == last {
                self.with_constant(Op::Eq, index, first as i64)
            } else {
                let distance = self.with_constant(Op::Add, index, -(first as i64));
                self.with_constant(Op::LeU, distance, (last - first) as i64)
            };
            self.graph[self.block].exit = Exit::branch(condition, special, otherwise);
        }
    }
}

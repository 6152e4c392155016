//! Moves invariant computations and loads out of loops.
//!
//! A load moves if nothing in the loop writes its memory, and it cannot fault. It cannot if the first
//! iteration would have reached it anyway, or if it reads a variable. Fields of descriptors and
//! objects also run ahead of checks, as speculative loads: their base is either valid or null, unless
//! a test that comes out alike in every iteration protects it.

use chplvm_bytecode::Regions;

use crate::analysis::{Aliases, Cfg, Loop, Loops};
use crate::ir::{Access, Block, EdgeId, Graph, MAX_SPECULATIVE_OFFSET, Op, Value};
use crate::world::World;

pub fn hoist_invariants(world: World, graph: &mut Graph) -> bool {
    let (cfg, loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    let mut changed = false;
    for subject in &loops.all {
        let writes = aliases.writes_in(graph, &subject.blocks);
        let site = Site { cfg: &cfg, loops: &loops, subject };
        let certain = site.certain_blocks(graph);
        changed |= site.hoist(graph, |graph, value, after_call| {
            let Op::Load(access) = graph[value].op else { return None };
            let (base, block) = (graph[value].args[0], graph[value].block);
            let access = match !after_call && certain.contains(&block) {
                true => access,
                false => site.safe_form(graph, block, base, access)?,
            };
            (!aliases.is_clobbered(graph, &aliases.accessed(graph, base, access), &writes)).then_some(access)
        });
    }
    changed
}

pub fn hoist_arithmetic(graph: &mut Graph) {
    let (cfg, loops) = Loops::canonical(graph);
    for subject in &loops.all {
        Site { cfg: &cfg, loops: &loops, subject }.hoist(graph, |_, _, _| None);
    }
}

/// A loop in its surroundings.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub cfg: &'a Cfg,
    pub loops: &'a Loops,
    pub subject: &'a Loop,
}

impl Site<'_> {
    pub fn is_invariant(&self, graph: &Graph, value: Value) -> bool {
        self.loops.is_invariant(graph, self.subject, value)
    }

    /// Moves pure instructions, and the loads for which `movable` gives a form. That is told whether
    /// the load follows a call in its block.
    pub fn hoist(&self, graph: &mut Graph, movable: impl Fn(&Graph, Value, bool) -> Option<Access>) -> bool {
        let mut changed = false;
        for &block in &self.subject.blocks {
            if self.loops.depth(block) != self.subject.depth
                || graph[block].cold && !graph[self.subject.header].cold
            {
                continue;
            }
            let always_runs = self.cfg.dominates(block, self.subject.latch());
            let mut after_call = false;
            for value in graph.take_insts(block) {
                let op = graph[value].op;
                after_call |= matches!(op, Op::Call(_));
                let mut moves = graph[value].args.iter().all(|&arg| self.is_invariant(graph, arg));
                if moves && let Some(access) = movable(graph, value, after_call) {
                    graph[value].op = Op::Load(access);
                } else {
                    moves &= op.is_pure() && (always_runs || !matches!(op, Op::Apply(_)));
                }
                graph.place(if moves { self.subject.preheader() } else { block }, value);
                changed |= moves;
            }
        }
        changed
    }

    /// The blocks that the first iteration is sure to start: those before any exit or call.
    pub fn certain_blocks(&self, graph: &Graph) -> Vec<Block> {
        let mut certain = Vec::new();
        for &block in &self.subject.blocks {
            if self.loops.depth(block) != self.subject.depth {
                break;
            }
            // Versioning cuts off detours without bringing the analyses up to date.
            let is_entered = |edge: &EdgeId| graph[edge.from].exit.successors().any(|to| to == block);
            if graph[block].cold && !self.cfg.incoming(block).iter().any(is_entered) {
                continue;
            }
            if self.cfg.dominates(block, self.subject.latch()) {
                certain.push(block);
            }
            let calls = graph[block].insts.iter().any(|&value| matches!(graph[value].op, Op::Call(_)));
            if calls || graph[block].exit.successors().any(|to| !self.loops.contains(self.subject, to)) {
                break;
            }
        }
        certain
    }

    /// A form of the load in `block` that is harmless before the loop, whether or not it would run.
    pub fn safe_form(&self, graph: &Graph, block: Block, base: Value, access: Access) -> Option<Access> {
        if !(0..MAX_SPECULATIVE_OFFSET).contains(&access.offset) {
            return None;
        }
        let is_descriptor = access.regions == Regions::DESCRIPTOR;
        let is_field = is_descriptor || access.regions.intersects(Regions::OBJECT);
        let holder = || graph[graph[base].args[0]].op;
        let trusted = match graph[base].op {
            Op::Slot(slot) => {
                return ((access.offset as u32) < graph.slots[slot.index()].size).then_some(access);
            }
            Op::Global(_) => return Some(access),
            Op::Const(address) if is_field && address >= MAX_SPECULATIVE_OFFSET as u64 => {
                return Some(access);
            }
            Op::Param if graph[base].block == Block::ENTRY => is_field,
            Op::Param | Op::Result(_) => is_descriptor,
            Op::Load(first) if first.speculative => is_descriptor && !matches!(holder(), Op::Load(_)),
            Op::Load(first) if first.regions == Regions::NONE => is_field,
            Op::Load(_) => is_descriptor || is_field && matches!(holder(), Op::Global(_)),
            _ => false,
        };
        (trusted && !self.is_behind_steady_test(graph, block))
            .then_some(Access { speculative: true, ..access })
    }

    fn is_behind_steady_test(&self, graph: &Graph, mut block: Block) -> bool {
        while block != self.subject.header {
            if let [entry] = *self.cfg.incoming(block) {
                let exit = &graph[entry.from].exit;
                let ways_on =
                    exit.successors().filter(|&to| !graph[to].cold || self.loops.contains(self.subject, to));
                if ways_on.count() > 1 && self.is_steady(graph, exit.args[0], 4) {
                    return true;
                }
            } else if !self.cfg.dominates(block, self.subject.latch())
                && self.loops.headed_by(block).is_none()
            {
                let above = &graph[self.cfg.idom(block)].exit;
                if above.args.first().is_some_and(|&test| self.is_steady(graph, test, 4)) {
                    return true;
                }
            }
            block = self.cfg.idom(block);
        }
        false
    }

    /// Whether a value depends only on invariants and on memory at invariant addresses.
    fn is_steady(&self, graph: &Graph, value: Value, depth: u32) -> bool {
        let inst = &graph[value];
        self.is_invariant(graph, value)
            || inst.op != Op::Param
                && (depth == 0 || inst.args.iter().all(|&arg| self.is_steady(graph, arg, depth - 1)))
    }
}

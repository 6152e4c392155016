//! Keeps a location that a loop changes, or that only its cold paths disturb, in a register.

use super::construct_ssa;
use super::hoist::Site;
use crate::analysis::{Aliases, Location, Loops};
use crate::ir::{Access, Block, Edge, EdgeId, Exit, Graph, Op, Ty, Value, Var};
use crate::world::World;

/// More would only crowd the registers.
const MAX_PROMOTED: usize = 10;
const MAX_CANDIDATES: usize = 48;

/// A location with an invariant address, which the hot part of a loop loads.
struct Candidate {
    base: Value,
    /// How to load it before the loop.
    load: Access,
    location: Location,
}

struct Plan {
    /// The loads and stores of just this location.
    own: Vec<Value>,
    /// The cold instructions that may write it.
    disturbers: Vec<Value>,
    /// How to store it, if the stores can wait until the loop ends.
    deferred_store: Option<Access>,
}

pub fn promote_memory(world: World, graph: &mut Graph) -> bool {
    let (cfg, loops) = Loops::canonical(graph);
    let aliases = Aliases::new(world, graph, &cfg);
    let doomed = cfg.doomed_blocks(graph);
    for subject in loops.all.iter().rev() {
        if graph[subject.header].cold {
            continue;
        }
        let site = Site { cfg: &cfg, loops: &loops, subject };
        let promoter = Promoter { world, aliases: &aliases, site, doomed: &doomed };
        let mut promoted = 0;
        for candidate in promoter.candidates(graph) {
            if let Some(plan) = promoter.plan(graph, &candidate).filter(|_| promoted < MAX_PROMOTED) {
                promoter.carry_out(graph, &candidate, &plan);
                promoted += 1;
            }
        }
    }
    let changed = !graph.vars.is_empty();
    construct_ssa(graph);
    changed
}

struct Promoter<'a> {
    world: World<'a>,
    aliases: &'a Aliases<'a>,
    site: Site<'a>,
    doomed: &'a [bool],
}

impl Promoter<'_> {
    fn candidates(&self, graph: &Graph) -> Vec<Candidate> {
        let certain = self.site.certain_blocks(graph);
        let mut found: Vec<Candidate> = Vec::new();
        for &block in self.site.subject.blocks.iter().filter(|&&block| !graph[block].cold) {
            let mut is_certain = certain.contains(&block);
            for &value in &graph[block].insts {
                is_certain &= !matches!(graph[value].op, Op::Call(_));
                let Op::Load(access) = graph[value].op else { continue };
                let base = graph[value].args[0];
                if !self.site.is_invariant(graph, base) || found.len() == MAX_CANDIDATES {
                    continue;
                }
                let location = self.aliases.accessed(graph, base, access);
                let load =
                    if is_certain { Some(access) } else { self.site.safe_form(graph, block, base, access) };
                if let Some(load) =
                    load.filter(|_| !found.iter().any(|other| other.location.is_same(&location)))
                {
                    found.push(Candidate { base, load, location });
                }
            }
        }
        found
    }

    fn plan(&self, graph: &Graph, candidate: &Candidate) -> Option<Plan> {
        let insts = || self.site.subject.blocks.iter().flat_map(|&block| graph[block].insts.iter().copied());
        let (mut own, mut others) = (Vec::new(), Vec::new());
        let (mut as_read, mut as_written) = (candidate.location, candidate.location);
        let mut store: Option<Access> = None;
        for value in insts().filter(|&value| !graph[value].op.is_pure()) {
            match graph[value].op {
                op @ (Op::Load(access) | Op::Store(access))
                    if graph[value].args[0] == candidate.base
                        && (access.offset, access.cell) == (candidate.load.offset, candidate.load.cell) =>
                {
                    let location = self.aliases.accessed(graph, candidate.base, access);
                    as_written = as_written.widened(&location);
                    if let Op::Load(_) = op {
                        as_read = as_read.widened(&location);
                    } else {
                        let first = store.get_or_insert(access);
                        first.regions = first.regions.union(access.regions);
                        first.untyped |= access.untyped;
                    }
                    own.push(value);
                }
                _ => others.push(value),
            }
        }
        let mut disturbers = Vec::new();
        for &value in others.iter().filter(|&&value| self.may_write(graph, value, &as_read)) {
            // After a call, only memory that outlives the loop is sure to be there.
            let is_lasting = graph[candidate.base].block == Block::ENTRY;
            (graph[graph[value].block].cold && is_lasting).then(|| disturbers.push(value))?;
        }
        let is_alone = !others.iter().any(|&value| {
            self.may_write(graph, value, &as_written) || self.may_read(graph, value, &as_written)
        });
        let is_worthwhile = store.is_some() || !disturbers.is_empty();
        is_worthwhile.then_some(Plan { own, disturbers, deferred_store: store.filter(|_| is_alone) })
    }

    fn may_write(&self, graph: &Graph, value: Value, location: &Location) -> bool {
        match graph[value].op {
            Op::Call(callee) => self.aliases.is_within(location, self.world.summary(callee).writes),
            _ => self
                .aliases
                .written_by(graph, value)
                .is_some_and(|w| self.aliases.may_overlap(graph, &w, location)),
        }
    }

    fn may_read(&self, graph: &Graph, value: Value, location: &Location) -> bool {
        match graph[value].op {
            Op::Call(callee) => self.aliases.is_within(location, self.world.summary(callee).reads),
            _ => self
                .aliases
                .read_by(graph, value)
                .is_some_and(|r| self.aliases.may_overlap(graph, &r, location)),
        }
    }

    fn carry_out(&self, graph: &mut Graph, candidate: &Candidate, plan: &Plan) {
        let var = graph.new_var(candidate.load.cell.ty());
        let reload = |graph: &mut Graph, block: Block| {
            let mut builder = graph.at(block);
            let contents = builder.load(candidate.load, candidate.base);
            builder.set(var, contents);
            contents
        };
        let initial = reload(graph, self.site.subject.preheader());
        let mut storing_blocks = Vec::new();
        for &block in &self.site.subject.blocks {
            for value in graph.take_insts(block) {
                match graph[value].op {
                    Op::Load(access) if plan.own.contains(&value) => {
                        let mut builder = graph.at(block);
                        let contents = builder.get(var);
                        let loaded = builder.reloaded(contents, access.cell, access.signed);
                        graph.replace(value, loaded);
                    }
                    Op::Store(_) if plan.own.contains(&value) => {
                        let stored = graph[value].args[1];
                        graph.at(block).set(var, stored);
                        graph[block].insts.extend(plan.deferred_store.is_none().then_some(value));
                        storing_blocks.push(block);
                    }
                    op => {
                        graph[block].insts.push(value);
                        if op.has_effect() && plan.disturbers.contains(&value) {
                            reload(graph, block);
                        }
                    }
                }
            }
        }
        let Some(store) = plan.deferred_store else { return };
        for exit in self.site.loops.exits(graph, self.site.subject) {
            // Writing back what the loop never stored could undo another task's store.
            let has_stored = storing_blocks.iter().any(|&block| self.site.cfg.dominates(block, exit.from));
            let is_last_act =
                self.doomed.get(graph[exit].to.index()) == Some(&true) && !candidate.load.speculative;
            let unless_equal = (!has_stored && !is_last_act).then_some(initial);
            write_back(graph, exit, var, (store, candidate.base), unless_equal);
        }
    }
}

fn write_back(
    graph: &mut Graph,
    exit: EdgeId,
    var: Var,
    (access, base): (Access, Value),
    unless_equal: Option<Value>,
) {
    let block = graph.split_edge(exit);
    let contents = graph.at(block).get(var);
    let Some(initial) = unless_equal else { return graph.at(block).store(access, base, contents) };
    let onward = graph.split_edge(EdgeId { from: block, index: 0 });
    let storing = graph.split_edge(EdgeId { from: block, index: 0 });
    graph.at(storing).store(access, base, contents);
    let mut builder = graph.at(block);
    let [now, before] = [contents, initial].map(|value| builder.bitcast(value, Ty::Int));
    let differs = builder.binary(Op::Ne, now, before);
    graph[block].exit = Exit::branch(differs, Edge::new(storing, &[]), Edge::new(onward, &[]));
}

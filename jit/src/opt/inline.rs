//! Replaces calls with the bodies of their callees, by size and by loop depth.

use std::sync::Arc;

use chplvm_bytecode::{FuncId, Regions};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pipeline;
use crate::analysis::{Cfg, Loops, likelihoods, reverse_postorder};
use crate::ir::{Block, Callee, Edge, Exit, ExitKind, Graph, Op, Origin, OriginId, SlotId, Value};
use crate::translate::translate_function;
use crate::world::World;

/// A body of this weight costs about as much as the call to it.
const TRIVIAL_WEIGHT: usize = 14;
/// The heaviest body to inline at each loop depth.
const WEIGHT_AT_DEPTH: [usize; 3] = [70, 220, 320];
const RECURSIVE_WEIGHT: usize = 50;
const RECURSIVE_ROUNDS: u32 = 2;
/// The number of instructions that inlining may add to one graph.
const GROWTH: usize = 1600;
/// The part of that which may go to bodies outside loops, other than trivial ones.
const GROWTH_OUTSIDE_LOOPS: usize = 500;
/// A body that calls on gains less from inlining, and invites more of it.
const WEIGHT_OF_CALL: usize = 4;
const ROUNDS: u32 = 8;
const MAX_FRAME_BYTES: u32 = 4096;
/// Bytecode this many times longer than the weight allowed is not worth a look.
const BYTECODE_SLACK: usize = 5;
const MAX_PREPARATION_DEPTH: u32 = 32;

/// A simplified function, with its trivial callees inlined.
struct Body {
    graph: Graph,
    order: Vec<Block>,
    size: usize,
    /// The size, with cold code discounted.
    weight: usize,
    frame_bytes: u32,
    has_loops: bool,
    is_recursive: bool,
}

/// The bodies that have been prepared for inlining. `None` marks one that is being prepared.
#[derive(Default)]
pub struct Library {
    bodies: FxHashMap<FuncId, Option<Arc<Body>>>,
    depth: u32,
    /// The functions that the runtime has found to be busy.
    pub hot: FxHashSet<FuncId>,
}

impl Library {
    fn body(&mut self, world: World, function: FuncId, max_weight: usize) -> Option<Arc<Body>> {
        if let Some(known) = self.bodies.get(&function) {
            return known.clone();
        }
        let length = world.program.functions[function.index()].code.len();
        if length > max_weight * BYTECODE_SLACK || self.depth == MAX_PREPARATION_DEPTH {
            return None;
        }
        self.bodies.insert(function, None);
        self.depth += 1;
        let body = Arc::new(self.prepare(world, function));
        self.depth -= 1;
        self.bodies.insert(function, Some(body.clone()));
        Some(body)
    }

    fn prepare(&mut self, world: World, function: FuncId) -> Body {
        let mut graph = translate_function(world, function);
        let mut pipeline = Pipeline::new(world, &mut graph);
        let mut inliner = Inliner { trivial_only: true, ..Inliner::new(function, pipeline.graph) };
        pipeline.run("inlining", |world, graph| inliner.round(world, self, graph));
        pipeline.flatten();
        let has_loops = pipeline.has_loops();

        let order = reverse_postorder(&graph);
        let hot: Vec<Block> = order.iter().copied().filter(|&block| !graph[block].cold).collect();
        let (size, hot_size) = (graph.size_of(&order), graph.size_of(&hot));
        let mut insts = order.iter().flat_map(|&block| &graph[block].insts);
        let is_recursive = insts.any(|&value| graph[value].op == Op::Call(Callee::Function(function)));
        let hot_insts = hot.iter().flat_map(|&block| &graph[block].insts);
        let calls = hot_insts.filter(|&&value| matches!(graph[value].op, Op::Call(_))).count();
        let weight = hot_size + (size - hot_size) / 4 + WEIGHT_OF_CALL * calls.saturating_sub(2);
        let frame_bytes = frame_bytes(&graph);
        Body { graph, order, size, weight, frame_bytes, has_loops, is_recursive }
    }
}

fn frame_bytes(graph: &Graph) -> u32 {
    graph.used_stack_slots().map(|slot| graph.slots[slot.index()].size).fold(0, u32::saturating_add)
}

pub struct Inliner {
    root: FuncId,
    trivial_only: bool,
    budget: usize,
    budget_outside_loops: usize,
    rounds: u32,
    recursive_rounds: u32,
    pub inlined: u32,
}

impl Inliner {
    pub fn new(root: FuncId, graph: &Graph) -> Inliner {
        let budget = GROWTH + graph.size_of(&reverse_postorder(graph)) / 2;
        Inliner {
            root,
            trivial_only: false,
            budget,
            budget_outside_loops: GROWTH_OUTSIDE_LOOPS,
            rounds: 0,
            recursive_rounds: 0,
            inlined: 0,
        }
    }

    /// Inlines one level of calls, and says whether there were any.
    pub fn round(&mut self, world: World, library: &mut Library, graph: &mut Graph) -> bool {
        self.rounds += 1;
        if self.rounds > ROUNDS {
            return false;
        }
        let cfg = Cfg::new(graph);
        let chosen = self.choose(world, library, graph, &cfg);
        for &block in &cfg.order {
            if graph[block].insts.iter().any(|value| chosen.contains_key(value)) {
                expand_calls(graph, block, &chosen);
            }
        }
        self.inlined += chosen.len() as u32;
        !chosen.is_empty()
    }

    /// The calls on hot paths, the most deserving first.
    fn sites(&self, library: &Library, graph: &Graph, cfg: &Cfg) -> Vec<CallSite> {
        let loops = Loops::new(cfg, graph);
        let likelihoods = likelihoods(graph, cfg, &loops);
        let mut sites = Vec::new();
        for &block in cfg.order.iter().filter(|&&block| !graph[block].cold) {
            for &call in &graph[block].insts {
                let Op::Call(Callee::Function(callee)) = graph[call].op else { continue };
                let is_hot = library.hot.contains(&callee);
                let limit = match loops.depth(block) as usize {
                    _ if self.trivial_only => 0,
                    // What runs once beside a loop is hardly worth the time to compile it.
                    0 if !loops.all.is_empty() && !is_hot && !takes_slot(graph, call) => {
                        WEIGHT_AT_DEPTH[0] / 2
                    }
                    depth => WEIGHT_AT_DEPTH[depth.min(WEIGHT_AT_DEPTH.len() - 1)],
                };
                let share = if is_hot { 1.0 } else { likelihoods[block.index()] };
                let limit = TRIVIAL_WEIGHT.max((limit as f32 * share) as usize);
                sites.push(CallSite { call, callee, limit, is_in_loop: loops.depth(block) > 0 });
            }
        }
        sites.sort_by_key(|site| std::cmp::Reverse(site.limit));
        sites
    }

    fn choose(&mut self, world: World, library: &mut Library, graph: &Graph, cfg: &Cfg) -> Choice {
        let mut frame_room = MAX_FRAME_BYTES.saturating_sub(frame_bytes(graph));
        let mut chosen = Choice::default();
        let mut recursed = false;
        for CallSite { call, callee, limit, is_in_loop } in self.sites(library, graph, cfg) {
            let Some(body) = library.body(world, callee, limit) else { continue };
            let is_recursive = body.is_recursive || callee == self.root;
            let limit = match (is_recursive, body.has_loops) {
                (true, _) if self.recursive_rounds == RECURSIVE_ROUNDS || self.trivial_only => 0,
                (true, _) => RECURSIVE_WEIGHT,
                (false, true) => limit / 2,
                (false, false) => limit,
            };
            let outside_loops = if is_in_loop || body.weight <= TRIVIAL_WEIGHT { 0 } else { body.size };
            let fits = body.size <= self.budget && outside_loops <= self.budget_outside_loops;
            if body.weight <= limit && fits && body.frame_bytes <= frame_room {
                self.budget_outside_loops -= outside_loops;
                self.budget -= body.size;
                frame_room -= body.frame_bytes;
                recursed |= is_recursive;
                chosen.insert(call, body);
            }
        }
        self.recursive_rounds += u32::from(recursed);
        chosen
    }
}

struct CallSite {
    call: Value,
    callee: FuncId,
    /// The heaviest body that is worth inlining here.
    limit: usize,
    is_in_loop: bool,
}

type Choice = FxHashMap<Value, Arc<Body>>;

/// Whether the call stands in the way of keeping a record in registers.
fn takes_slot(graph: &Graph, call: Value) -> bool {
    graph[call].args.iter().any(|&arg| matches!(graph[graph.split_constant(arg).0].op, Op::Slot(_)))
}

fn expand_calls(graph: &mut Graph, mut block: Block, chosen: &Choice) {
    let exit = std::mem::take(&mut graph[block].exit);
    let mut continuations = FxHashMap::default();
    for value in graph.take_insts(block) {
        if let Some(body) = chosen.get(&value) {
            let after = graph.new_block(false);
            let entry = copy_body(graph, body, graph[value].origin, after);
            graph[block].exit = Exit::jump(Edge { to: entry, args: graph[value].args.clone() });
            continuations.insert(value, after);
            block = after;
        } else if let Op::Result(position) = graph[value].op
            && let Some(&after) = continuations.get(&graph[value].args[0])
        {
            // A body that never returns gives its continuation no parameters.
            let result = graph[after].params.get(usize::from(position)).copied();
            let result = result.unwrap_or_else(|| graph.constant(graph[value].ty, 0));
            graph.replace(value, result);
        } else {
            graph.place(block, value);
        }
    }
    graph[block].exit = exit;
}

/// Copies a body so that it returns to `after`, and gives its first block.
fn copy_body(graph: &mut Graph, body: &Body, call: Option<OriginId>, after: Block) -> Block {
    let source = &body.graph;
    let first_slot = graph.slots.len() as u32;
    graph.slots.extend(&source.slots);
    let first_origin = graph.origins.len() as u32;
    let moved = |origin: Option<OriginId>| origin.map(|id| OriginId(first_origin + id.0));
    graph.origins.extend(
        source.origins.iter().map(|&own| Origin { inlined_at: moved(own.inlined_at).or(call), ..own }),
    );
    let mut blocks = vec![Block::ENTRY; source.block_count()];
    body.order.iter().for_each(|&block| blocks[block.index()] = graph.new_block(source[block].cold));
    let mut values = vec![Value(0); source.value_count()];
    let import = |graph: &mut Graph, values: &[Value], value: &mut Value| {
        *value = match source[*value].op {
            Op::Slot(slot) => graph.floating(Op::Slot(SlotId(first_slot + slot.0)), source[*value].ty),
            op if op.is_floating() => graph.floating(op, source[*value].ty),
            _ => values[value.index()],
        }
    };
    for &block in &body.order {
        let copy = blocks[block.index()];
        for &param in &source[block].params {
            values[param.index()] = graph.add_param(copy, source[param].ty);
        }
        for &value in &source[block].insts {
            let mut inst = source[value].clone();
            inst.args.iter_mut().for_each(|arg| import(graph, &values, arg));
            // Memory that cannot change during the callee can during the caller.
            if let Op::Load(access) = &mut inst.op
                && access.regions == Regions::NONE
            {
                access.regions = Regions::ALL;
            }
            values[value.index()] = graph.append(copy, inst.op, inst.ty, &inst.args);
            graph[values[value.index()]].origin = moved(inst.origin);
        }
        let mut exit = source[block].exit.clone();
        exit.uses_mut().for_each(|arg| import(graph, &values, arg));
        exit.edges.iter_mut().for_each(|edge| edge.to = blocks[edge.to.index()]);
        if exit.kind == ExitKind::Return {
            for &result in &exit.args[graph[after].params.len()..] {
                graph.add_param(after, graph[result].ty);
            }
            exit = Exit::jump(Edge { to: after, args: exit.args });
        }
        graph[copy].exit = exit;
    }
    blocks[Block::ENTRY.index()]
}

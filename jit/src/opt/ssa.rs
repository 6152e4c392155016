//! Replaces variables with values and block parameters, and mends graphs whose blocks were copied.

use rustc_hash::FxHashMap;

use crate::analysis::Cfg;
use crate::ir::{Block, Graph, Op, Ty, Value, Var};

/// Removes every `Get` and `Set`. A variable that is read before it is set is zero.
pub fn construct_ssa(graph: &mut Graph) {
    if graph.vars.is_empty() {
        return;
    }
    let cfg = Cfg::new(graph);
    let merges = place_parameters(graph, &cfg);
    rename(graph, &cfg, &merges);
    graph.vars.clear();
    graph.apply_replacements();
}

/// For each variable, the blocks that set it, and those that read it before they do.
fn setters_and_readers(graph: &Graph, cfg: &Cfg) -> impl Iterator<Item = (Vec<Block>, Vec<Block>)> + use<> {
    let mut setters = vec![Vec::new(); graph.vars.len()];
    let mut readers = vec![Vec::new(); graph.vars.len()];
    for &block in &cfg.order {
        for &value in &graph[block].insts {
            match graph[value].op {
                Op::Set(var) if setters[var.index()].last() != Some(&block) => {
                    setters[var.index()].push(block)
                }
                Op::Get(var) if setters[var.index()].last() != Some(&block) => {
                    readers[var.index()].push(block)
                }
                _ => {}
            }
        }
    }
    setters.into_iter().zip(readers)
}

/// Where one variable after another is live. Each table holds the last variable that marked a block.
struct Liveness {
    sets: Vec<Option<Var>>,
    live: Vec<Option<Var>>,
}

impl Liveness {
    fn new(graph: &Graph) -> Liveness {
        Liveness { sets: vec![None; graph.block_count()], live: vec![None; graph.block_count()] }
    }

    /// Gives a test of whether the variable is live at the top of a block.
    fn of(
        &mut self,
        cfg: &Cfg,
        var: Var,
        setters: &[Block],
        mut pending: Vec<Block>,
    ) -> impl Fn(Block) -> bool + use<'_> {
        setters.iter().for_each(|block| self.sets[block.index()] = Some(var));
        while let Some(block) = pending.pop() {
            if self.live[block.index()].replace(var) != Some(var) {
                let sources = cfg.incoming(block).iter().map(|edge| edge.from);
                pending.extend(sources.filter(|from| self.sets[from.index()] != Some(var)));
            }
        }
        let live = &self.live;
        move |block| live[block.index()] == Some(var)
    }
}

/// Which variables may be read before they are set.
pub fn variables_live_at_entry(graph: &Graph) -> Vec<bool> {
    let (cfg, mut liveness) = (Cfg::new(graph), Liveness::new(graph));
    let vars = (0..).map(Var).zip(setters_and_readers(graph, &cfg));
    vars.map(|(var, (setters, readers))| liveness.of(&cfg, var, &setters, readers)(Block::ENTRY)).collect()
}

/// Finds, for each block, the variables that are live there with differing values.
fn place_parameters(graph: &mut Graph, cfg: &Cfg) -> Vec<Vec<(Var, Value)>> {
    let frontiers = dominance_frontiers(graph, cfg);
    let mut merges = vec![Vec::<(Var, Value)>::new(); graph.block_count()];
    let mut liveness = Liveness::new(graph);
    for (var, (setters, readers)) in (0..).map(Var).zip(setters_and_readers(graph, cfg)) {
        if let [only] = *setters
            && readers.iter().all(|&reader| reader != only && cfg.dominates(only, reader))
        {
            continue;
        }
        let is_live = liveness.of(cfg, var, &setters, readers);
        let mut definers = setters;
        while let Some(block) = definers.pop() {
            for &join in &frontiers[block.index()] {
                if is_live(join) && merges[join.index()].last().is_none_or(|last| last.0 != var) {
                    merges[join.index()].push((var, graph.add_param(join, graph.vars[var.index()])));
                    definers.push(join);
                }
            }
        }
    }
    merges
}

fn dominance_frontiers(graph: &Graph, cfg: &Cfg) -> Vec<Vec<Block>> {
    let mut frontiers = vec![Vec::new(); graph.block_count()];
    for &join in &cfg.order {
        for edge in cfg.incoming(join) {
            let mut runner = edge.from;
            while runner != cfg.idom(join) && frontiers[runner.index()].last() != Some(&join) {
                frontiers[runner.index()].push(join);
                runner = cfg.idom(runner);
            }
        }
    }
    frontiers
}

fn rename(graph: &mut Graph, cfg: &Cfg, merges: &[Vec<(Var, Value)>]) {
    let mut definitions: Vec<Vec<(Block, Value)>> = vec![Vec::new(); graph.vars.len()];
    let reaching = |graph: &mut Graph, stack: &mut Vec<(Block, Value)>, block: Block, var: Var| {
        while stack.pop_if(|top| !cfg.dominates(top.0, block)).is_some() {}
        stack.last().map_or_else(|| graph.constant(graph.vars[var.index()], 0), |top| top.1)
    };
    for block in cfg.dominator_preorder() {
        for &(var, param) in &merges[block.index()] {
            definitions[var.index()].push((block, param));
        }
        for value in graph.take_insts(block) {
            match graph[value].op {
                Op::Set(var) => definitions[var.index()].push((block, graph[value].args[0])),
                Op::Get(var) => {
                    let current = reaching(graph, &mut definitions[var.index()], block, var);
                    graph.replace(value, current);
                }
                _ => graph[block].insts.push(value),
            }
        }
        for edge in graph.edges(block) {
            for &(var, _) in &merges[graph[edge].to.index()] {
                let current = reaching(graph, &mut definitions[var.index()], block, var);
                graph[edge].args.push(current);
            }
        }
    }
}

/// Copies blocks. The caller redirects edges to the copies, then calls [`Cloner::finish`], which
/// makes each use see whichever definition, original or copy, ran last.
#[derive(Default)]
pub struct Cloner {
    /// The original of each copied value, and of each original itself.
    family: FxHashMap<Value, Value>,
    has_copied: bool,
}

impl Cloner {
    /// Gives the copy of each block. Edges among the blocks lead to copies, others where they did.
    pub fn copy(&mut self, graph: &mut Graph, blocks: &[Block]) -> FxHashMap<Block, Block> {
        let copies: FxHashMap<_, _> = blocks.iter().map(|&b| (b, graph.new_block(graph[b].cold))).collect();
        self.has_copied = true;
        let mut local = FxHashMap::default();
        for &block in blocks {
            let (copy, data) = (copies[&block], graph[block].clone());
            local.clear();
            for &value in data.params.iter().chain(&data.insts) {
                let mut inst = graph[value].clone();
                inst.args.iter_mut().for_each(|arg| *arg = *local.get(arg).unwrap_or(arg));
                let twin = match inst.op {
                    Op::Param => graph.add_param(copy, inst.ty),
                    op => graph.append(copy, op, inst.ty, &inst.args),
                };
                graph[twin].origin = inst.origin;
                local.insert(value, twin);
                if inst.ty != Ty::Void {
                    let original = *self.family.entry(value).or_insert(value);
                    self.family.insert(twin, original);
                }
            }
            let mut exit = data.exit;
            exit.uses_mut().for_each(|arg| *arg = *local.get(arg).unwrap_or(arg));
            exit.edges.iter_mut().for_each(|edge| edge.to = *copies.get(&edge.to).unwrap_or(&edge.to));
            graph[copy].exit = exit;
        }
        copies
    }

    /// Says whether anything was copied.
    pub fn finish(self, graph: &mut Graph) -> bool {
        if self.family.is_empty() {
            return self.has_copied;
        }
        let mut original = vec![None; graph.value_count()];
        self.family.iter().for_each(|(member, &first)| original[member.index()] = Some(first));
        let mut vars: FxHashMap<Value, Var> = FxHashMap::default();
        for block in graph.blocks() {
            // Reading at the top of the block sees what ran before it, as the original use did.
            let mut reads = Vec::new();
            let mut redirect = |graph: &mut Graph, arg: Value| match original[arg.index()] {
                Some(first) if graph[arg].block != block => {
                    let ty = graph[arg].ty;
                    let var = *vars.entry(first).or_insert_with(|| graph.new_var(ty));
                    reads.push(graph.create(block, Op::Get(var), ty, &[]));
                    reads[reads.len() - 1]
                }
                _ => arg,
            };
            for position in 0..graph[block].insts.len() {
                let value = graph[block].insts[position];
                for index in 0..graph[value].args.len() {
                    graph[value].args[index] = redirect(graph, graph[value].args[index]);
                }
            }
            let mut exit = std::mem::take(&mut graph[block].exit);
            exit.uses_mut().for_each(|arg| *arg = redirect(graph, *arg));
            graph[block].exit = exit;
            graph[block].insts.splice(0..0, reads);
        }
        for (index, first) in original.into_iter().enumerate() {
            if let Some(&var) = first.and_then(|first| vars.get(&first)) {
                let member = Value(index as u32);
                graph.at(graph[member].block).set(var, member);
            }
        }
        construct_ssa(graph);
        true
    }
}

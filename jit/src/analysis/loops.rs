//! Natural loops. A cycle with several entries is not a loop here, and is left as it is.

use super::Cfg;
use crate::ir::{Block, EdgeId, ExitKind, Graph, Value};

pub struct Loop {
    id: usize,
    pub header: Block,
    pub parent: Option<usize>,
    /// One for an outermost loop.
    pub depth: u32,
    /// In reverse postorder, with those of inner loops.
    pub blocks: Vec<Block>,
    pub is_innermost: bool,
    /// After [`Loops::canonical`], the only edge into the loop, which is a jump.
    pub entry: EdgeId,
    /// After [`Loops::canonical`], the only edge back to the header.
    pub back: EdgeId,
}

impl Loop {
    pub fn preheader(&self) -> Block {
        self.entry.from
    }

    pub fn latch(&self) -> Block {
        self.back.from
    }
}

pub struct Loops {
    /// Inner loops come before those that hold them.
    pub all: Vec<Loop>,
    innermost: Vec<Option<u32>>,
}

impl Loops {
    pub fn new(cfg: &Cfg, graph: &Graph) -> Loops {
        let mut loops = Loops { all: Vec::new(), innermost: vec![None; graph.block_count()] };
        for &header in cfg.order.iter().rev() {
            let is_back = |edge: &&EdgeId| cfg.dominates(header, edge.from);
            if let Some(&back) = cfg.incoming(header).iter().find(is_back) {
                let latches = cfg.incoming(header).iter().filter(is_back).map(|edge| edge.from).collect();
                loops.discover(cfg, header, back, latches);
            }
        }
        for id in (0..loops.all.len()).rev() {
            loops.all[id].depth = loops.all[id].parent.map_or(1, |parent| loops.all[parent].depth + 1);
        }
        for &block in &cfg.order {
            let mut around = loops.innermost[block.index()].map(|id| id as usize);
            while let Some(id) = around {
                loops.all[id].blocks.push(block);
                around = loops.all[id].parent;
            }
        }
        loops
    }

    fn discover(&mut self, cfg: &Cfg, header: Block, back: EdgeId, mut pending: Vec<Block>) {
        let id = self.all.len();
        let entry = cfg.incoming(header)[0];
        self.all.push(Loop {
            id,
            header,
            parent: None,
            depth: 0,
            blocks: vec![],
            is_innermost: true,
            entry,
            back,
        });
        self.innermost[header.index()] = Some(id as u32);
        while let Some(mut block) = pending.pop() {
            if let Some(inner) = self.innermost[block.index()] {
                let mut inner = inner as usize;
                while let Some(parent) = self.all[inner].parent {
                    inner = parent;
                }
                if inner == id {
                    continue;
                }
                self.all[inner].parent = Some(id);
                self.all[id].is_innermost = false;
                block = self.all[inner].header;
            } else {
                self.innermost[block.index()] = Some(id as u32);
            }
            pending.extend(cfg.incoming(block).iter().map(|edge| edge.from));
        }
    }

    /// Gives every loop a preheader and a single back edge, then analyses the result.
    pub fn canonical(graph: &mut Graph) -> (Cfg, Loops) {
        let mut cfg = Cfg::new(graph);
        let block_count = graph.block_count();
        for &header in &cfg.order {
            if !cfg.incoming(header).iter().any(|edge| cfg.dominates(header, edge.from)) {
                continue;
            }
            let (backs, entries): (Vec<EdgeId>, Vec<EdgeId>) =
                cfg.incoming(header).iter().partition(|edge| cfg.dominates(header, edge.from));
            match *entries {
                [entry] if graph[entry.from].exit.kind == ExitKind::Jump => {}
                [entry] => drop(graph.split_edge(entry)),
                _ => funnel(graph, &entries, header),
            }
            if backs.len() > 1 {
                funnel(graph, &backs, header);
            }
        }
        if graph.block_count() != block_count {
            cfg = Cfg::new(graph);
        }
        let loops = Loops::new(&cfg, graph);
        (cfg, loops)
    }

    /// The innermost loop around a block.
    pub fn around(&self, block: Block) -> Option<&Loop> {
        Some(&self.all[(*self.innermost.get(block.index())?)? as usize])
    }

    pub fn headed_by(&self, block: Block) -> Option<&Loop> {
        self.around(block).filter(|found| found.header == block)
    }

    pub fn depth(&self, block: Block) -> u32 {
        self.around(block).map_or(0, |found| found.depth)
    }

    pub fn contains(&self, outer: &Loop, block: Block) -> bool {
        let mut around = self.around(block);
        while let Some(found) = around.filter(|found| found.id < outer.id) {
            around = found.parent.map(|parent| &self.all[parent]);
        }
        around.is_some_and(|found| found.id == outer.id)
    }

    pub fn is_invariant(&self, graph: &Graph, within: &Loop, value: Value) -> bool {
        !self.contains(within, graph[value].block)
    }

    pub fn exits(&self, graph: &Graph, of: &Loop) -> Vec<EdgeId> {
        let edges = of.blocks.iter().flat_map(|&block| graph.edges(block));
        edges.filter(|&edge| !self.contains(of, graph[edge].to)).collect()
    }
}

fn funnel(graph: &mut Graph, edges: &[EdgeId], header: Block) {
    let forwarder = graph.new_forwarder(header);
    for &edge in edges {
        graph[edge].to = forwarder;
    }
}

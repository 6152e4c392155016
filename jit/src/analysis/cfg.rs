//! Block order, predecessors and dominators.

use crate::ir::{Block, EdgeId, ExitKind, Graph};

const UNREACHED: u32 = u32::MAX;

/// A snapshot of the reachable control flow. It knows nothing of blocks that are made later.
pub struct Cfg {
    /// Reverse postorder.
    pub order: Vec<Block>,
    rank: Vec<u32>,
    incoming: Vec<EdgeId>,
    incoming_start: Vec<u32>,
    idom: Vec<Block>,
    /// Each block's position in a preorder of the dominator tree, and the size of its subtree.
    subtree: Vec<(u32, u32)>,
}

impl Cfg {
    pub fn new(graph: &Graph) -> Cfg {
        let count = graph.block_count();
        let order = reverse_postorder(graph);
        let mut rank = vec![UNREACHED; count];
        let mut incoming_start = vec![0; count + 2];
        for (position, &block) in order.iter().enumerate() {
            rank[block.index()] = position as u32;
            for to in graph[block].exit.successors() {
                incoming_start[to.index() + 2] += 1;
            }
        }
        for index in 2..count + 2 {
            incoming_start[index] += incoming_start[index - 1];
        }
        let mut incoming = vec![EdgeId { from: Block::ENTRY, index: 0 }; incoming_start[count + 1] as usize];
        for edge in order.iter().flat_map(|&block| graph.edges(block)) {
            let next = &mut incoming_start[graph[edge].to.index() + 1];
            incoming[*next as usize] = edge;
            *next += 1;
        }
        let (idom, subtree) = (vec![Block::ENTRY; count], vec![(UNREACHED, 0); count]);
        let mut cfg = Cfg { order, rank, incoming, incoming_start, idom, subtree };
        cfg.find_dominators();
        cfg.number_dominator_tree();
        cfg
    }

    /// The iteration of Cooper, Harvey and Kennedy.
    fn find_dominators(&mut self) {
        let mut first_round = true;
        loop {
            let mut changed = false;
            for position in 1..self.order.len() {
                let block = self.order[position];
                // Taking the latest predecessor first keeps a join of many checks linear.
                let sources = self.incoming(block).iter().rev().map(|edge| edge.from);
                let known = sources.filter(|&from| !first_round || self.rank(from) < position as u32);
                let idom = known.reduce(|a, b| self.common_dominator(a, b)).unwrap_or(Block::ENTRY);
                changed |= std::mem::replace(&mut self.idom[block.index()], idom) != idom;
            }
            if !std::mem::take(&mut first_round) && !changed {
                return;
            }
        }
    }

    fn number_dominator_tree(&mut self) {
        for &block in self.order.iter().rev() {
            self.subtree[block.index()].1 += 1;
            if block != Block::ENTRY {
                self.subtree[self.idom[block.index()].index()].1 += self.subtree[block.index()].1;
            }
        }
        let mut next_child = vec![1; self.rank.len()];
        self.subtree[0].0 = 0;
        for &block in &self.order[1..] {
            let parent = self.idom[block.index()].index();
            let start = next_child[parent];
            self.subtree[block.index()].0 = start;
            next_child[parent] += self.subtree[block.index()].1;
            next_child[block.index()] = start + 1;
        }
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            if self.rank(a) > self.rank(b) {
                a = self.idom(a);
            } else {
                b = self.idom(b);
            }
        }
        a
    }

    /// The block's position in [`Cfg::order`].
    pub fn rank(&self, block: Block) -> u32 {
        self.rank[block.index()]
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank.get(block.index()).is_some_and(|&rank| rank != UNREACHED)
    }

    /// The edges into a block, by the rank of their sources.
    pub fn incoming(&self, block: Block) -> &[EdgeId] {
        let (start, end) = (self.incoming_start[block.index()], self.incoming_start[block.index() + 1]);
        &self.incoming[start as usize..end as usize]
    }

    pub fn idom(&self, block: Block) -> Block {
        self.idom[block.index()]
    }

    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (start, size) = self.subtree[above.index()];
        self.subtree[below.index()].0.wrapping_sub(start) < size
    }

    /// A preorder of the dominator tree in which the sources of forward edges precede their targets.
    pub fn dominator_preorder(&self) -> Vec<Block> {
        let mut preorder = self.order.clone();
        for &block in &self.order {
            preorder[self.subtree[block.index()].0 as usize] = block;
        }
        preorder
    }

    /// Which blocks lead only to calls that never return.
    pub fn doomed_blocks(&self, graph: &Graph) -> Vec<bool> {
        let mut doomed = vec![false; graph.block_count()];
        for &block in self.order.iter().rev() {
            let exit = &graph[block].exit;
            doomed[block.index()] =
                exit.kind != ExitKind::Return && exit.successors().all(|to| doomed[to.index()]);
        }
        doomed
    }
}

pub fn reverse_postorder(graph: &Graph) -> Vec<Block> {
    let mut seen = vec![false; graph.block_count()];
    let mut order = Vec::new();
    let mut stack = vec![(Block::ENTRY, graph[Block::ENTRY].exit.edges.len())];
    while let Some((block, remaining)) = stack.last_mut() {
        if *remaining == 0 {
            order.push(*block);
            stack.pop();
            continue;
        }
        *remaining -= 1;
        let next = graph[*block].exit.edges[*remaining].to;
        if !std::mem::replace(&mut seen[next.index()], true) {
            stack.push((next, graph[next].exit.edges.len()));
        }
    }
    order.reverse();
    order
}

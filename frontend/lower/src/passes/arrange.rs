//! Tidies jumps and orders blocks.

use crate::fold;
use crate::ir::{BlockId, Exit, Function};

pub fn drop_unreachable(function: &mut Function) {
    let mut is_reached = vec![false; function.blocks.len()];
    let mut pending = vec![BlockId::ENTRY];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_reached[block.index()], true) {
            pending.extend(function.blocks[block.index()].exit.targets());
        }
    }
    function.order.retain(|block| is_reached[block.index()]);
}

/// Makes jumps skip empty blocks. Returns whether that left some branch with nothing to choose.
pub fn thread_jumps(function: &mut Function) -> bool {
    let mut forward: Vec<BlockId> = (0..function.blocks.len() as u32).map(BlockId).collect();
    let mut has_settled_branch = false;
    // Going backwards, each forward target is already resolved. A backward one waits for the second sweep.
    for _ in 0..2 {
        for &id in function.order.iter().rev() {
            let block = &mut function.blocks[id.index()];
            for target in block.exit.targets_mut() {
                *target = resolve(&forward, *target);
            }
            if let Some(target) = fold::destination(&block.exit) {
                block.exit = Exit::Jump(target);
                has_settled_branch = true;
            }
            if let Exit::Jump(target) = block.exit
                && block.instrs.is_empty()
                && !block.is_preheader
            {
                forward[id.index()] = target;
            }
        }
    }
    has_settled_branch
}

/// A block forwards only to one that did not forward at the time, so there are no cycles.
fn resolve(forward: &[BlockId], mut block: BlockId) -> BlockId {
    while forward[block.index()] != block {
        block = forward[block.index()];
    }
    block
}

/// Marks the blocks from which every path halts or raises an error.
pub fn mark_cold(function: &mut Function) {
    for &id in function.order[1..].iter().rev() {
        let is_cold = match &function.blocks[id.index()].exit {
            Exit::Return(_) => false,
            exit => exit.targets().iter().all(|target| function.blocks[target.index()].is_cold),
        };
        function.blocks[id.index()].is_cold |= is_cold;
    }
}

/// Settles the order of the code, once registers are allocated and no more instructions will go.
pub fn finish(function: &mut Function) {
    function.blocks.iter_mut().for_each(|block| block.is_preheader = false);
    thread_jumps(function);
    for &id in &function.order {
        if let Exit::Jump(target) = function.blocks[id.index()].exit {
            let target = &function.blocks[target.index()];
            if target.instrs.is_empty() && target.exit.targets().is_empty() {
                function.blocks[id.index()].exit = target.exit.clone();
            }
        }
    }
    drop_unreachable(function);
    // What only cold blocks lead to is cold as well, and would otherwise be jumped over.
    let mut is_hot = vec![false; function.blocks.len()];
    let mut pending = vec![BlockId::ENTRY];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_hot[id.index()], true) {
            let targets = function.blocks[id.index()].exit.targets();
            pending.extend(targets.iter().filter(|target| !function.blocks[target.index()].is_cold));
        }
    }
    function.order.sort_by_key(|block| !is_hot[block.index()]);
}

//! Finds the registers whose values matter after each block, in time proportional to the answer.

use smallvec::SmallVec;

use crate::ir::{BlockId, Function, Reg};

/// For each block, the registers that some path from its end reads before writing.
pub fn live_out(function: &mut Function) -> Vec<Vec<Reg>> {
    let (mut reads, mut writes) = summarise(function);
    reads.sort_unstable_by_key(|&(reg, _)| reg);
    writes.sort_unstable_by_key(|&(reg, _)| reg);
    let mut predecessors = vec![SmallVec::<[BlockId; 2]>::new(); function.blocks.len()];
    for &id in &function.order {
        function.blocks[id.index()]
            .exit
            .targets()
            .iter()
            .for_each(|target| predecessors[target.index()].push(id));
    }
    let mut live_out = vec![Vec::new(); function.blocks.len()];
    // For each block, the latest register whose search must not go on through it.
    let mut stops = vec![None; function.blocks.len()];
    let mut pending = Vec::new();
    for group in reads.chunk_by(|first, second| first.0 == second.0) {
        let reg = group[0].0;
        let own_writes = &writes[writes.partition_point(|write| write.0 < reg)..];
        for (_, block) in own_writes.iter().take_while(|write| write.0 == reg).chain(group) {
            stops[block.index()] = Some(reg);
        }
        pending.extend(group.iter().map(|&(_, block)| block));
        while let Some(block) = pending.pop() {
            for &before in &predecessors[block.index()] {
                let live = &mut live_out[before.index()];
                if live.last() != Some(&reg) {
                    live.push(reg);
                }
                if stops[before.index()].replace(reg) != Some(reg) {
                    pending.push(before);
                }
            }
        }
    }
    live_out
}

type Accesses = Vec<(Reg, BlockId)>;

/// The blocks that read each register before writing it, and those that write it first.
fn summarise(function: &mut Function) -> (Accesses, Accesses) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut last_seen = vec![None; function.classes.len()];
    for &id in &function.order {
        let mut note = |reg: Reg, accesses: &mut Accesses| {
            if last_seen[reg.index()].replace(id) != Some(id) {
                accesses.push((reg, id));
            }
        };
        let block = &mut function.blocks[id.index()];
        for instr in &mut block.instrs {
            instr
                .kind
                .for_each_operand(|operand| operand.reg().into_iter().for_each(|reg| note(reg, &mut reads)));
            instr.kind.results().iter().for_each(|&reg| note(reg, &mut writes));
        }
        let counter = block.exit.counter();
        let exit_reads = block.exit.operands().iter().filter_map(|operand| operand.reg());
        exit_reads.chain(counter).for_each(|reg| note(reg, &mut reads));
    }
    (reads, writes)
}

//! Finds the registers whose values matter after each block.

use smallvec::SmallVec;

use crate::ir::{BlockId, Function, Reg};

pub struct Liveness {
    /// For each block, the registers that some path from its end reads before writing.
    pub live_out: Vec<Vec<Reg>>,
    /// The registers that must be taken as live everywhere, whatever `live_out` says.
    pub permanent: Vec<Reg>,
}

/// The exact answer, in time proportional to its size, which can be quadratic.
pub fn live_out(function: &mut Function) -> Vec<Vec<Reg>> {
    analyse(function, usize::MAX).live_out
}

/// Once the search has visited each block `patience` times on average, it gives up on any register that
/// is live in more blocks than that.
pub fn analyse(function: &mut Function, patience: usize) -> Liveness {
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
    let (mut pending, mut permanent, mut visits) = (Vec::new(), Vec::new(), 0);
    for group in reads.chunk_by(|first, second| first.0 == second.0) {
        let reg = group[0].0;
        let own_writes = &writes[writes.partition_point(|write| write.0 < reg)..];
        for (_, block) in own_writes.iter().take_while(|write| write.0 == reg).chain(group) {
            stops[block.index()] = Some(reg);
        }
        pending.extend(group.iter().map(|&(_, block)| block));
        let most_visits = patience.saturating_add(visits).max(patience.saturating_mul(function.order.len()));
        while let Some(block) = pending.pop() {
            visits += 1;
            if visits > most_visits {
                permanent.push(reg);
                pending.clear();
                break;
            }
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
    Liveness { live_out, permanent }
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

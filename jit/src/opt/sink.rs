//! Moves pure instructions down to the branch that needs them, and out of hot code into cold.

use crate::analysis::{Cfg, Loops};
use crate::ir::{Block, Graph, Value};

/// The search for a common dominator gives up after this many steps, to stay linear.
const MAX_CLIMB: u32 = 64;

pub fn sink_values(graph: &mut Graph) {
    let cfg = Cfg::new(graph);
    let loops = Loops::new(&cfg, graph);
    // The block that dominates the uses of each value seen so far.
    let mut needed_in: Vec<Option<Block>> = vec![None; graph.value_count()];
    let note_use = |graph: &Graph, needed_in: &mut [Option<Block>], value: Value, user: Block| {
        let mut above = needed_in[value.index()].unwrap_or(user);
        let mut climbed = 0;
        while !cfg.dominates(above, user) {
            climbed += 1;
            above = if climbed < MAX_CLIMB { cfg.idom(above) } else { graph[value].block };
        }
        needed_in[value.index()] = Some(above);
    };
    let mut arrivals: Vec<Vec<Value>> = vec![Vec::new(); graph.block_count()];
    for &block in cfg.order.iter().rev() {
        graph[block].exit.uses().for_each(|value| note_use(graph, &mut needed_in, value, block));
        for value in graph.take_insts(block).into_iter().rev() {
            let mut home = block;
            if graph[value].op.is_pure() {
                let Some(needed) = needed_in[value.index()] else { continue };
                let is_same_loop =
                    loops.around(needed).map(|l| l.header) == loops.around(block).map(|l| l.header);
                if is_same_loop || graph[needed].cold && !graph[block].cold {
                    home = needed;
                }
            }
            graph[value].block = home;
            arrivals[home.index()].push(value);
            graph[value].args.iter().for_each(|&arg| note_use(graph, &mut needed_in, arg, home));
        }
    }
    for &block in &cfg.order {
        graph[block].insts.extend(arrivals[block.index()].iter().rev());
    }
}

//! Removes dead code, needless block parameters and needless blocks, and marks cold blocks.

use crate::analysis::{Cfg, reverse_postorder};
use crate::ir::{Block, BlockData, Edge, ExitKind, Graph, Op, Value};

pub fn clean(graph: &mut Graph) {
    graph.apply_replacements();
    let cfg = Cfg::new(graph);
    for block in graph.blocks().filter(|&block| !cfg.is_reachable(block)) {
        graph[block] = BlockData::default();
    }
    replace_uniform_params(graph, &cfg);
    remove_dead_values(graph, &cfg);
    mark_cold(graph, &cfg);
    bypass_empty_blocks(graph, &cfg);
    merge_chains(graph);
}

/// Replaces the parameters that only ever receive one value, also by way of each other.
fn replace_uniform_params(graph: &mut Graph, cfg: &Cfg) {
    let params: Vec<Value> = cfg.order[1..].iter().flat_map(|&block| graph[block].params.clone()).collect();
    // A parameter is at first `None`, then the one value that it receives, and at worst itself.
    let mut source: Vec<Option<Value>> = (0..graph.value_count() as u32).map(|v| Some(Value(v))).collect();
    params.iter().for_each(|param| source[param.index()] = None);
    let mut changed = !params.is_empty();
    while std::mem::take(&mut changed) {
        for &block in &cfg.order[1..] {
            for (position, &param) in graph[block].params.iter().enumerate() {
                if source[param.index()] == Some(param) && cfg.incoming(block).len() > 1 {
                    continue;
                }
                let args = cfg.incoming(block).iter().map(|&edge| graph[edge].args[position]);
                let mut received = args.filter(|&arg| arg != param).filter_map(|arg| source[arg.index()]);
                let only =
                    received.next().map(|first| if received.all(|v| v == first) { first } else { param });
                changed |= std::mem::replace(&mut source[param.index()], only) != only;
            }
        }
    }
    for param in params {
        if let Some(only) = source[param.index()].filter(|&only| only != param) {
            graph.replace(param, only);
        }
    }
    graph.apply_replacements();
}

fn remove_dead_values(graph: &mut Graph, cfg: &Cfg) {
    let mut live = vec![false; graph.value_count()];
    let mut param_position = vec![0; graph.value_count()];
    let mut pending = graph[Block::ENTRY].params.clone();
    for &block in &cfg.order {
        let data = &graph[block];
        data.params.iter().enumerate().for_each(|(position, param)| param_position[param.index()] = position);
        pending.extend(data.insts.iter().filter(|&&value| graph[value].op.has_effect()));
        pending.extend(&data.exit.args);
    }
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut live[value.index()], true) {
            continue;
        }
        pending.extend(&graph[value].args);
        if graph[value].op == Op::Param {
            let edges = cfg.incoming(graph[value].block).iter();
            pending.extend(edges.map(|&edge| graph[edge].args[param_position[value.index()]]));
        }
    }
    for &block in &cfg.order {
        graph[block].insts.retain(|value| live[value.index()]);
        if graph[block].params.iter().all(|param| live[param.index()]) {
            continue;
        }
        let params = graph[block].params.clone();
        for &edge in cfg.incoming(block) {
            let mut params = params.iter();
            graph[edge].args.retain(|_| params.next().is_some_and(|param| live[param.index()]));
        }
        graph[block].params.retain(|param| live[param.index()]);
    }
}

fn mark_cold(graph: &mut Graph, cfg: &Cfg) {
    let doomed = cfg.doomed_blocks(graph);
    for &block in &cfg.order {
        let onward = &graph[block].exit;
        let enters_cold =
            graph[block].insts.is_empty() && onward.kind == ExitKind::Jump && graph[onward.edges[0].to].cold;
        graph[block].cold |= doomed[block.index()] || enters_cold;
    }
    graph[Block::ENTRY].cold = false;
}

/// Sends edges straight to where an empty block would pass them on.
fn bypass_empty_blocks(graph: &mut Graph, cfg: &Cfg) {
    // A parameter that is used elsewhere needs its block to stay.
    let mut pinned = vec![false; graph.block_count()];
    for &block in &cfg.order {
        let args = graph[block].insts.iter().flat_map(|&value| graph[value].args.iter().copied());
        for arg in args.chain(graph[block].exit.uses()) {
            pinned[graph[arg].block.index()] |= graph[arg].block != block;
        }
    }
    for &block in cfg.order.iter().rev() {
        for edge in graph.edges(block) {
            let via = graph[edge].to;
            let data = &graph[via];
            if data.insts.is_empty()
                && data.exit.kind == ExitKind::Jump
                && !pinned[via.index()]
                && cfg.rank(via) > cfg.rank(block)
                // Keeping the blocks before and at the end of loops spares making them again.
                && (cfg.incoming(via).len() == 1 || cfg.rank(data.exit.edges[0].to) > cfg.rank(via))
            {
                let onward = &data.exit.edges[0];
                let pass_on = |arg: &Value| match data.params.iter().position(|param| param == arg) {
                    Some(position) => graph[edge].args[position],
                    None => *arg,
                };
                graph[edge] = Edge { to: onward.to, args: onward.args.iter().map(pass_on).collect() };
            }
        }
        let exit = &mut graph[block].exit;
        if exit.edges.len() > 1 && exit.edges.iter().all(|edge| *edge == exit.edges[0]) {
            exit.keep_only(0);
        }
    }
}

/// Joins each block to a successor that nothing else enters.
fn merge_chains(graph: &mut Graph) {
    let order = reverse_postorder(graph);
    let mut entries = vec![0u32; graph.block_count()];
    order.iter().flat_map(|&block| graph[block].exit.successors()).for_each(|to| entries[to.index()] += 1);
    for block in order {
        while graph[block].exit.kind == ExitKind::Jump && entries[graph[block].exit.edges[0].to.index()] == 1
        {
            let edge = graph[block].exit.edges.swap_remove(0);
            let next = std::mem::take(&mut graph[edge.to]);
            next.params.iter().zip(edge.args).for_each(|(&param, arg)| graph.replace(param, arg));
            next.insts.iter().for_each(|&value| graph.place(block, value));
            graph[block].exit = next.exit;
        }
    }
    graph.apply_replacements();
}

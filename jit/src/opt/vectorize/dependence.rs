//! The tests under which neighbouring iterations may run side by side.

use super::{Plan, Stream};
use crate::analysis::{Aliases, Induction, Linear};
use crate::ir::{Graph, Op};
use crate::opt::guard::Requirement;

const MAX_OVERLAP_TESTS: usize = 16;

/// Gives `None` if the iterations are sure to depend on each other, or need too many tests.
pub fn requirements(
    graph: &mut Graph,
    aliases: &Aliases,
    induction: &Induction,
    plan: &Plan,
) -> Option<Vec<Requirement>> {
    // Each is a difference of addresses that must be at least a limit, as unsigned numbers.
    let mut tests: Vec<(Linear, Linear)> = Vec::new();
    for (position, later) in plan.streams.iter().enumerate() {
        for earlier in plan.streams[..position].iter().filter(|earlier| earlier.is_store || later.is_store) {
            let [a, b] = [earlier, later].map(|s| aliases.accessed(graph, graph[s.inst].args[0], s.access));
            if !aliases.may_overlap(graph, &a.in_another_iteration(), &b) {
                continue;
            }
            let test = separation(graph, plan, earlier, later);
            match (test.0.as_constant(), test.1.as_constant()) {
                (Some(distance), Some(limit)) if (distance as u64) < limit as u64 => return None,
                (Some(_), Some(_)) => {}
                _ if tests.contains(&test) => {}
                _ => tests.push(test),
            }
        }
    }
    if tests.len() > MAX_OVERLAP_TESTS {
        graph[induction.subject.latch()].exit.independent.then(|| tests.clear())?;
    }
    let mut requirements = Vec::new();
    for (step, wanted) in &plan.assumed_steps {
        requirements.push((Op::Eq, induction.emit(graph, step), graph.int(*wanted)));
    }
    for (distance, limit) in &tests {
        requirements.push((Op::LeU, induction.emit(graph, limit), induction.emit(graph, distance)));
    }
    Some(requirements)
}

fn separation(graph: &Graph, plan: &Plan, earlier: &Stream, later: &Stream) -> (Linear, Linear) {
    let one = Linear::constant(1);
    if earlier.step == later.step {
        // The later access must not touch what the earlier one will in the next few iterations.
        let lead = Linear::default().plus(&later.start.plus(&earlier.start, -1), later.step.signum());
        return (lead.plus(&one, -1), Linear::constant(plan.lanes() * later.step.abs() - 1));
    }
    let repeats = Linear::of(graph, plan.trips).plus(&one, -1);
    let [(a, a_bytes), (b, b_bytes)] = [earlier, later].map(|stream| {
        let lowest = stream.start.plus(&repeats, stream.step.min(0));
        (lowest, Linear::constant(stream.access.cell.bytes().into()).plus(&repeats, stream.step.abs()))
    });
    // Two ranges overlap just when the last byte of one is less than their joint length past the other.
    (a.plus(&a_bytes, 1).plus(&one, -1).plus(&b, -1), a_bytes.plus(&b_bytes, 1).plus(&one, -1))
}

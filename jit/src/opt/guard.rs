//! Tests in front of a loop that choose between two forms of it.

use crate::ir::{Block, Edge, EdgeId, Exit, Graph, Op, Value};

/// A comparison that must hold.
pub type Requirement = (Op, Value, Value);

/// Makes the jump that ends `block` depend on the requirements, and go to `fallback` if one fails.
/// Gives the edge that it has become.
pub fn require(graph: &mut Graph, mut block: Block, requirements: &[Requirement], fallback: Block) -> EdgeId {
    for &(comparison, left, right) in requirements {
        let holds = graph.at(block).binary(comparison, left, right);
        if graph.as_int(holds) != Some(1) {
            let next = graph.split_edge(EdgeId { from: block, index: 0 });
            graph[block].exit = Exit::branch(holds, Edge::new(next, &[]), Edge::new(fallback, &[]));
            block = next;
        }
    }
    EdgeId { from: block, index: 0 }
}

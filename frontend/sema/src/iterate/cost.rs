//! Tells which promotions cost so little per element that a short one is not worth tasks.

use super::IteratorKind;
use super::streams::{Leaf, Stream};
use crate::call::State;
use crate::common::*;
use crate::walk::Node;

/// The most nodes that an element may take, with those of the routines that it calls.
const CHEAP_NODES: usize = 2000;

impl<'a> Sema<'a> {
    /// Keeps the loop that follows in the current task, if it is a cheap promotion that turns out to be short.
    /// Only the library's own loops may ask, as the cost of the loop's body is not counted.
    pub(super) fn serialise_if_slight(&mut self, streams: &[Stream<'a>], leaves: &[Leaf<'a>]) -> Result<()> {
        let mut budget = CHEAP_NODES;
        if streams.iter().all(|stream| matches!(stream, Stream::Leaf(_)))
            || !streams.iter().all(|stream| self.is_cheap_stream(stream, &mut budget))
        {
            return Ok(());
        }
        for leaf in leaves {
            if !self.is_cheap_leaf(leaf)? {
                return Ok(());
            }
        }
        let Leaf::Object(leader) = &leaves[0] else { return Ok(()) };
        let extents = self.call_method(leader.clone(), sym!("__extents"), Vec::new())?;
        let is_short = self.call_prelude(sym!("__isShortGrid"), vec![extents])?;
        self.enter_task_state(sym!("__enterSerial"), sym!("__leaveSerial"), is_short)
    }

    /// Whether the values of this type are cheap promotions or loop expressions.
    pub fn is_cheap_iterator(&mut self, ty: Ty) -> Result<bool> {
        let (mut pending, mut budget) = (vec![ty], CHEAP_NODES);
        while let Some(source) = pending.pop() {
            let is_cheap =
                match self.iterator_info(source).map(|info| (info.kind.clone(), info.fields.clone())) {
                    Some((IteratorKind::Mapped { sources, element, filter, .. }, fields)) => {
                        pending.extend(fields[..sources].iter().map(|&field| self.without_ref(field)));
                        self.is_cheap_step(element, filter, &mut budget)
                    }
                    Some(_) => false,
                    None => source != ty && self.is_cheap_leaf(&Leaf::Object(self.dummy(source)))?,
                };
            if !is_cheap {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_cheap_leaf(&mut self, leaf: &Leaf<'a>) -> Result<bool> {
        Ok(self.dense_rank(leaf)?.is_some() && !self.leaf_claims(leaf, sym!("__runsOnLocales"))?)
    }

    fn is_cheap_stream(&mut self, stream: &Stream<'a>, budget: &mut usize) -> bool {
        let Stream::Mapped { sources, element, filter, .. } = stream else { return true };
        self.is_cheap_step(*element, *filter, budget)
            && sources.iter().all(|source| self.is_cheap_stream(source, budget))
    }

    fn is_cheap_step(&mut self, element: FnId, filter: Option<FnId>, budget: &mut usize) -> bool {
        // An element that is itself a promotion has a loop still to run.
        !self.is_iterator(self.instances[element.index()].function.result)
            && [element].into_iter().chain(filter).all(|function| self.is_cheap_call(function, budget))
    }

    fn is_cheap_call(&mut self, callee: FnId, budget: &mut usize) -> bool {
        // Nothing overrides the library's inline methods.
        let is_final = |base: &FnId| {
            let base = &self.instances[base.index()].function;
            base.is_library && base.is_inline
        };
        let callee = self.instances[callee.index()].dispatches.filter(is_final).unwrap_or(callee);
        let function = &self.instances[callee.index()].function;
        if function.never_returns {
            return true;
        }
        // A routine of the program's may need variables whose types are not known yet.
        if function.is_library && self.require_resolved(callee).is_err() {
            return false;
        }
        let (instance, mut callees) = (&self.instances[callee.index()], Vec::new());
        matches!(instance.state, State::Resolved)
            && instance.dispatches.is_none()
            && instance.function.body.iter().all(|stmt| self.is_cheap(Node::Stmt(stmt), budget, &mut callees))
            && callees.into_iter().all(|callee| self.is_cheap_call(callee, budget))
    }

    /// Leaves the routines that it calls to be judged too.
    fn is_cheap(&self, node: Node<'_>, budget: &mut usize, callees: &mut Vec<FnId>) -> bool {
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        let mut is_cheap = match node {
            Node::Stmt(stmt) => !matches!(
                stmt.kind,
                StmtKind::While(..) | StmtKind::Count(_) | StmtKind::For(_) | StmtKind::Spawn { .. }
            ),
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Call { call, .. } => {
                    callees.push(call.callee);
                    true
                }
                // Any other native may take long, or wait.
                ExprKind::Native(name, _) => name.as_str().starts_with("math_"),
                ExprKind::Copy(_) => self.passes_by_value(expr.ty),
                _ => true,
            },
        };
        node.for_each_child(&mut |child| is_cheap = is_cheap && self.is_cheap(child, budget, callees));
        is_cheap
    }
}

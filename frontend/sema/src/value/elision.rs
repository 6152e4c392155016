//! Turns a copy from a local variable that is never mentioned again into a move.

use crate::common::*;
use crate::walk::{Node, NodeMut};

/// What holds for the code that follows a point, found by walking backwards.
#[derive(Clone, Default)]
struct Future {
    mentioned: FxHashSet<VarId>,
    /// Copies that are elided if every other path to the variable's end elides one too.
    tentative: Vec<(VarId, *const Expr)>,
    leaves_routine: bool,
}

struct Elider<'v> {
    candidates: &'v FxHashSet<VarId>,
    elided: FxHashSet<*const Expr>,
    /// Mentioned by enclosing handlers, so alive wherever an error may be raised.
    pinned: Vec<VarId>,
}

fn copied_variable(expr: &Expr) -> Option<VarId> {
    match &expr.kind {
        ExprKind::Copy(source) => {
            if let ExprKind::Var(var) = source.kind {
                Some(var)
            } else {
                None
            }
        }
        _ => None,
    }
}

fn for_each_mention(node: Node<'_>, visit: &mut dyn FnMut(VarId)) {
    node.for_each_descendant(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Var(var) | ExprKind::Move(var), .. }) = node {
            visit(*var);
        }
    });
}

impl Elider<'_> {
    fn block(&mut self, block: &[Stmt], future: &mut Future) {
        block.iter().rev().for_each(|stmt| self.stmt(stmt, future));
    }

    fn mention_all(&self, node: Node<'_>, future: &mut Future) {
        for_each_mention(node, &mut |var| {
            if self.candidates.contains(&var) {
                future.mentioned.insert(var);
            }
        });
    }

    fn settle(&mut self, future: &mut Future, only: Option<VarId>) {
        let settled = future.tentative.extract_if(.., |(var, _)| only.is_none_or(|only| only == *var));
        self.elided.extend(settled.map(|(_, copy)| copy));
    }

    fn stmt(&mut self, stmt: &Stmt, future: &mut Future) {
        match &stmt.kind {
            StmtKind::Return(_) | StmtKind::Throw(..) => {
                self.settle(future, None);
                *future = Future { leaves_routine: true, ..Future::default() };
                future.mentioned.extend(&self.pinned);
                self.operands(Node::Stmt(stmt), future);
                self.settle(future, None);
            }
            StmtKind::Exit(_) => future.mentioned.extend(self.candidates),
            StmtKind::Block(block) | StmtKind::Sequence(block) | StmtKind::Labelled(_, block) => {
                self.block(block, future)
            }
            StmtKind::If(condition, then, otherwise) => {
                self.conditional(then, otherwise, future);
                self.expr(condition, future);
            }
            StmtKind::Try { body, handler, .. } => {
                let mut caught = Future { mentioned: future.mentioned.clone(), ..Future::default() };
                self.block(handler, &mut caught);
                let outer = self.pinned.len();
                self.pinned.extend(&caught.mentioned);
                future.mentioned.extend(caught.mentioned);
                self.block(body, future);
                self.pinned.truncate(outer);
            }
            StmtKind::While(_, body) | StmtKind::Defer(body) | StmtKind::Spawn { body, .. } => {
                self.repeated(stmt, body, future)
            }
            StmtKind::Count(count) => self.repeated(stmt, &count.body, future),
            StmtKind::For(each) => {
                let mut outside = future.clone();
                self.repeated(stmt, &each.body, future);
                // An argument that the loop does not mention otherwise may be moved into the iterator.
                each.body
                    .iter()
                    .chain(&each.per_task)
                    .for_each(|stmt| self.mention_all(Node::Stmt(stmt), &mut outside));
                let known = outside.tentative.len();
                each.sources
                    .iter()
                    .flat_map(|source| &source.call.args)
                    .rev()
                    .for_each(|arg| self.expr(arg, &mut outside));
                future.tentative.extend(outside.tentative.drain(known..));
            }
            StmtKind::Switch { .. } => self.mention_all(Node::Stmt(stmt), future),
            StmtKind::Declare(var) | StmtKind::Init(var, _) => {
                self.settle(future, Some(*var));
                self.operands(Node::Stmt(stmt), future);
            }
            _ => self.operands(Node::Stmt(stmt), future),
        }
    }

    fn conditional(&mut self, then: &[Stmt], otherwise: &[Stmt], future: &mut Future) {
        let [mut first, mut second] = [then, otherwise].map(|block| {
            let mut branch = Future { mentioned: future.mentioned.clone(), ..Future::default() };
            self.block(block, &mut branch);
            branch
        });
        for branch in [&mut first, &mut second].into_iter().filter(|branch| branch.leaves_routine) {
            self.settle(branch, None);
        }
        for (branch, other) in [(&first, &second), (&second, &first)] {
            let agreed =
                |var: VarId| other.leaves_routine || other.tentative.iter().any(|copy| copy.0 == var);
            let kept: Vec<_> = branch.tentative.iter().filter(|copy| agreed(copy.0)).copied().collect();
            future.tentative.extend(kept);
        }
        future.leaves_routine |= first.leaves_routine && second.leaves_routine;
        future.mentioned.extend(first.mentioned.into_iter().chain(second.mentioned));
    }

    /// A body that may run again, or later: only its own variables can be moved, unless it returns.
    fn repeated(&mut self, stmt: &Stmt, body: &[Stmt], future: &mut Future) {
        let mut inside = Future::default();
        self.block(body, &mut inside);
        if let StmtKind::For(each) = &stmt.kind {
            each.sources.iter().for_each(|source| self.settle(&mut inside, Some(source.var)));
        }
        self.mention_all(Node::Stmt(stmt), future);
    }

    fn operands(&mut self, node: Node<'_>, future: &mut Future) {
        let mut children = Vec::new();
        node.for_each_child(&mut |child| children.push(child));
        for child in children.into_iter().rev() {
            match child {
                Node::Stmt(stmt) => self.stmt(stmt, future),
                Node::Expr(expr) => self.expr(expr, future),
            }
        }
    }

    fn expr(&mut self, expr: &Expr, future: &mut Future) {
        if let Some(var) = copied_variable(expr).filter(|var| self.candidates.contains(var)) {
            if future.mentioned.insert(var) {
                future.tentative.push((var, expr));
            }
            return;
        }
        match &expr.kind {
            ExprKind::Var(_) | ExprKind::Move(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                self.mention_all(Node::Expr(expr), future)
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                let mut other = Future { mentioned: future.mentioned.clone(), ..Future::default() };
                self.expr(otherwise, &mut other);
                self.expr(then, future);
                future.mentioned.extend(other.mentioned);
                future.tentative.extend(other.tentative);
                self.expr(condition, future);
            }
            _ => self.operands(Node::Expr(expr), future),
        }
    }
}

fn apply(node: NodeMut<'_>, elided: &FxHashSet<*const Expr>) {
    if let NodeMut::Expr(expr) = node {
        match copied_variable(expr) {
            Some(var) if elided.contains(&std::ptr::from_ref(expr)) => expr.kind = ExprKind::Move(var),
            _ => NodeMut::Expr(expr).for_each_child(&mut |child| apply(child, elided)),
        }
    } else {
        node.for_each_child(&mut |child| apply(child, elided));
    }
}

impl Sema<'_> {
    /// Elides what copies it can in a finished body, and makes sure that the rest can be made.
    pub fn settle_copies(&mut self, body: &mut Block) -> Result<()> {
        let mut candidates = FxHashSet::default();
        let mut deferred = Vec::new();
        let mut has_copies = false;
        for stmt in body.iter() {
            Node::Stmt(stmt).for_each_descendant(&mut |node| match node {
                Node::Expr(expr) if self.may_need_copy_hook(expr) => {
                    has_copies = true;
                    candidates.extend(copied_variable(expr).filter(|&var| self.can_move_from(var)));
                }
                Node::Stmt(stmt @ Stmt { kind: StmtKind::Defer(_), .. }) => {
                    for_each_mention(Node::Stmt(stmt), &mut |var| deferred.push(var))
                }
                _ => {}
            });
        }
        if !has_copies {
            return Ok(());
        }
        candidates.retain(|var| !deferred.contains(var));
        if !candidates.is_empty() {
            let mut elider =
                Elider { candidates: &candidates, elided: FxHashSet::default(), pinned: Vec::new() };
            let mut future = Future::default();
            elider.block(body, &mut future);
            elider.settle(&mut future, None);
            body.iter_mut().for_each(|stmt| apply(NodeMut::Stmt(stmt), &elider.elided));
        }
        let mut result = Ok(());
        for stmt in body.iter() {
            Node::Stmt(stmt).for_each_descendant(&mut |node| {
                if let (Node::Expr(Expr { kind: ExprKind::Copy(source), span, .. }), Ok(())) = (node, &result)
                {
                    result = self.at(*span, |this| this.require_copy(source));
                }
            });
        }
        result
    }

    fn may_need_copy_hook(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Copy(_))
            && matches!(self.ty(expr.ty), Type::Record(_) | Type::Tuple(_) | Type::Class(_))
    }

    fn can_move_from(&self, var: VarId) -> bool {
        let info = &self.vars[var.index()];
        info.var.owner == Some(self.frame.function) && info.holds_own_value && !info.is_aliased
    }
}

//! Goes on after an error to find others, and leaves out those that only follow from it.
//!
//! Later errors travel with the first, so whatever discards a failure discards them too.

use chplvm_syntax::MOST_ERRORS;

use crate::ast_walk::{Syntax, for_each_name};
use crate::common::*;
use crate::failure::Weight;
use ast::{ExprKind as E, StmtKind as S};

impl Failure {
    fn allows_more(&self) -> bool {
        self.awaits.is_none()
            && self.climb == 0
            && !matches!(self.weight, Weight::Final | Weight::Runaway)
            && self.further.len() < MOST_ERRORS
    }

    fn add(&mut self, mut later: Failure) {
        if later.awaits.is_some() || later.climb > 0 {
            return;
        }
        if !later.allows_more() {
            self.weight = Weight::Final;
        }
        let own = (later.weight != Weight::FollowOn).then_some(later.diagnostic);
        for diagnostic in own.into_iter().chain(later.further.drain(..)) {
            if diagnostic != self.diagnostic && !self.further.contains(&diagnostic) {
                self.further.push(diagnostic);
            }
        }
    }
}

/// Whether a statement may end its block, so that what follows might not be meant to compile.
fn may_leave(node: Syntax<'_>) -> bool {
    match node {
        Syntax::Stmt(stmt) => matches!(stmt.kind, S::Return(_) | S::Throw(_) | S::Break(_) | S::Continue(_)),
        Syntax::Expr(expr) => matches!(expr.kind, E::Name(name) if name == "halt" || name == "exit"),
    }
}

impl<'a> Sema<'a> {
    /// Does `next` even if `first` has failed.
    pub fn and_also<T>(&mut self, first: Result<()>, next: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let Err(mut failure) = first else { return next(self) };
        if failure.allows_more()
            && let Err(later) = next(self)
        {
            failure.add(*later);
        }
        Err(failure)
    }

    /// In a generic routine, one wrong argument would fail every statement. In an initializer, each
    /// statement depends on the fields that the last has set.
    pub(super) fn can_recover(&self) -> bool {
        !self.in_library()
            && self.frame.discarding == 0
            && self.frame.construction.is_none()
            && !self.frame.returns.is_probing
            && !self.instances[self.frame.function.index()].is_generic
    }

    /// Looks for more errors in what follows a statement that has failed. `spoilt_uses` is the count from before it.
    pub(super) fn recover(
        &mut self,
        mut failure: Box<Failure>,
        spoilt_uses: u32,
        block: ast::Block<'a>,
    ) -> Box<Failure> {
        if !self.can_recover() || !failure.allows_more() {
            return failure;
        }
        self.weigh(&mut failure, spoilt_uses);
        self.spoil(&block[0]);
        let mut has_failed = true;
        for (position, stmt) in block.iter().enumerate().skip(1) {
            let last = Syntax::Stmt(&block[position - 1]);
            let has_left = if has_failed { last.any(&mut may_leave) } else { self.frame.diverged };
            if has_left || !failure.allows_more() {
                block[position..].iter().for_each(|skipped| self.spoil(skipped));
                break;
            }
            self.frame.diverged = false;
            let spoilt_uses = self.checked.spoilt_uses;
            let outcome = self.resolve_in_block(stmt, &block[position + 1..]);
            has_failed = outcome.is_err();
            if let Err(mut later) = outcome {
                self.weigh(&mut later, spoilt_uses);
                self.spoil(stmt);
                failure.add(*later);
            }
        }
        failure
    }

    /// Settles, at the innermost statement, whether a failure follows from an earlier one. The scope
    /// pass reports a wrong name only where it first meets it.
    fn weigh(&self, failure: &mut Failure, spoilt_uses: u32) {
        if failure.weight == Weight::Unknown {
            let is_known = self.diagnostics.iter().any(|old| old.message == failure.diagnostic.message);
            let follows = is_known || self.checked.spoilt_uses > spoilt_uses;
            failure.weight = if follows { Weight::FollowOn } else { Weight::Independent };
        }
    }

    /// Marks the names to which a statement was to give a meaning or a type.
    fn spoil(&mut self, stmt: &'a ast::Stmt<'a>) {
        let mut names = Vec::new();
        match stmt.kind {
            S::Var(decl) => decl.items.iter().for_each(|item| {
                for_each_name(item.pattern, &mut |name, _| names.push((name, true)));
            }),
            S::Try { body: [only], is_block: false, .. } => return self.spoil(only),
            S::Proc(_) | S::Aggregate(_) | S::Module(_) => return,
            _ => {}
        }
        Syntax::Stmt(stmt).any(&mut |node| {
            if let Syntax::Expr(ast::Expr { kind: E::Name(name), .. }) = node {
                names.push((*name, false));
            }
            false
        });
        for (name, is_declared) in names {
            let entry = self.scopes[self.scope.index()].names.get(&name).map(|binding| &binding.entry);
            let scope = match entry {
                Some(Entry::Decl(..)) if is_declared => Some(self.scope),
                _ => self.scope_of_untyped(name),
            };
            scope.into_iter().for_each(|scope| self.in_scope(scope, |this| this.bind(name, Entry::Spoilt)));
        }
    }

    /// Where a variable is declared, if it still waits for the assignment that gives it its type.
    fn scope_of_untyped(&self, name: Symbol) -> Option<ScopeId> {
        let declared = |scope: ScopeId| Some((scope, self.scopes[scope.index()].names.get(&name)?));
        let (scope, binding) = self.enclosing_scopes(self.scope).find_map(declared)?;
        matches!(binding.entry, Entry::Var(var) if self.vars[var.index()].var.ty == Ty::UNKNOWN)
            .then_some(scope)
    }

    pub fn use_of_spoilt(&mut self, name: Symbol) -> Box<Failure> {
        self.checked.spoilt_uses += 1;
        self.error(format!("the declaration of '{name}' has an error")).weighing(Weight::FollowOn)
    }
}

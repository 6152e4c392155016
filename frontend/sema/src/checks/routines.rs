//! Rules on the syntax of a routine that hold only once the program uses it.

use super::signatures::any_own;
use crate::ast_walk::Syntax;
use crate::common::*;
use ast::{LoopKind, StmtKind as S};

/// Visits the statements that no `param` condition can take out of a block.
fn for_each_certain<'a>(block: ast::Block<'a>, visit: &mut dyn FnMut(&'a ast::Stmt<'a>)) {
    for stmt in block {
        visit(stmt);
        if let S::Block(body) | S::On(_, body) | S::Loop { body, .. } | S::While { body, .. } = stmt.kind {
            for_each_certain(body, visit);
        }
    }
}

fn yields(block: ast::Block<'_>) -> bool {
    any_own(block, &mut |node| matches!(node, Syntax::Stmt(ast::Stmt { kind: S::Yield(_), .. })))
}

impl Sema<'_> {
    /// Before Chapel 1.32, an array formal or a record's `this` became `ref` if the routine changed it.
    pub(super) fn check_ref_intents(&mut self, function: FnId) {
        let Some(routine) = self.proc_of(function).map(|proc| self.proc(proc).ast) else { return };
        if matches!(routine.name.as_str(), "init" | "init=" | "postinit" | "deinit") {
            return;
        }
        for var in self.instances[function.index()].function.formals.clone() {
            let info = &self.vars[var.index()];
            let (name, ty) = (info.var.name, info.var.ty);
            if !info.infers_intent || !info.is_modified {
                continue;
            }
            let is_named = |formal: &&ast::Formal<'_>| matches!(formal.pattern, ast::Pattern::Name(own, _) if own == name);
            let (span, hint) = match routine.formals.unwrap_or_default().iter().find(is_named) {
                Some(formal) if self.is_array(ty) => (formal.span, format!("write 'ref {name}'")),
                None if name == "this" && matches!(self.ty(ty), Type::Record(_)) => {
                    let keyword = if routine.kind == ast::ProcKind::Iter { "iter" } else { "proc" };
                    (routine.span, format!("write '{keyword} ref'"))
                }
                _ => continue,
            };
            let message =
                format!("'{}' changes '{name}' without a 'ref' intent, which is deprecated", routine.name);
            self.report(*Failure::new(Diagnostic::warning(span, message).with_hint(hint)));
        }
    }

    pub(super) fn check_routine(&mut self, function: FnId) {
        let Some(routine) = self.proc_of(function).map(|proc| self.proc(proc).ast) else { return };
        let is_tag =
            |formal: &ast::Formal<'_>| matches!(formal.pattern, ast::Pattern::Name(name, _) if name == "tag");
        if routine.kind != ast::ProcKind::Iter || routine.formals.unwrap_or_default().iter().any(is_tag) {
            return;
        }
        for_each_certain(routine.body.unwrap_or_default(), &mut |stmt| {
            if let S::Loop { header, body, .. } = stmt.kind
                && header.kind == LoopKind::Forall
                && yields(body)
            {
                let hint = "use 'foreach', or add a parallel overload with a 'param tag: iterKind' formal";
                self.refuse_with_hint(
                    stmt.span,
                    "a serial iterator cannot yield from within a 'forall'",
                    hint,
                );
            }
        });
    }
}

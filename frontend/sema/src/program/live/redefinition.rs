//! A routine in a later piece replaces an earlier one with the same signature, and overloads the rest.

use crate::common::*;

/// A method, and the scope whose list it was taken from.
pub type HiddenMethod = (ScopeId, ProcId);

impl Sema<'_> {
    /// Whether no call could tell the two apart, going by how they are written.
    fn has_same_signature(&self, a: ProcId, b: ProcId) -> bool {
        let text = |expr: Option<ast::Expr<'_>>| {
            expr.map(|expr| self.sources.text(expr.span).split_whitespace().collect::<String>())
        };
        let signature = |proc| {
            let routine = self.proc(proc).ast;
            let formal = |formal: &ast::Formal<'_>| {
                let is_static = matches!(formal.intent, ast::Intent::Param | ast::Intent::Type);
                (is_static.then_some(formal.intent), text(formal.ty), formal.varargs.is_some())
            };
            let formals: Vec<_> = routine.formals.unwrap_or_default().iter().map(formal).collect();
            (formals, text(routine.where_clause), routine.return_intent == ast::Intent::Ref)
        };
        signature(a) == signature(b)
    }

    /// Lets the routines of a new link compete with the earlier ones of their name.
    pub(super) fn carry_overloads(&mut self, scope: ScopeId) {
        let names: Vec<Symbol> = self.scopes[scope.index()].names.keys().copied().collect();
        for name in names {
            let entry_in =
                |scope: ScopeId| self.scopes[scope.index()].names.get(&name).map(|binding| &binding.entry);
            let earlier = self.enclosing_scopes(scope).skip(1).find_map(entry_in);
            let (Some(Entry::Procs(own)), Some(Entry::Procs(earlier))) = (entry_in(scope), earlier) else {
                continue;
            };
            let is_kept = |&&old: &&ProcId| own.iter().all(|&new| !self.has_same_signature(old, new));
            let overloads = own.iter().chain(earlier.iter().filter(is_kept)).copied().collect();
            self.in_scope(scope, |this| this.bind(name, Entry::Procs(overloads)));
        }
    }

    /// Methods are gathered from every scope in sight, so a replaced one has to leave its own.
    pub(super) fn hide_redefined_methods(&mut self, scope: ScopeId, hidden: &mut Vec<HiddenMethod>) {
        let methods: Vec<ProcId> = self.scopes[scope.index()].methods.values().flatten().copied().collect();
        for new in methods {
            let name = self.proc(new).ast.name;
            let Ok(receiver) = self.receiver_pattern(new) else { continue };
            let mut scopes: Vec<ScopeId> = self.enclosing_scopes(scope).skip(1).collect();
            let primary = self.agg_of(receiver).map(|agg| self.decl_of(agg).scope);
            scopes.extend(primary.filter(|own| !self.scopes[own.index()].is_library && *own < scope));
            for earlier in scopes {
                for old in self.scopes[earlier.index()].methods.get(&name).cloned().unwrap_or_default() {
                    if self.has_same_signature(old, new)
                        && self.receiver_pattern(old).is_ok_and(|ty| ty == receiver)
                    {
                        self.scopes[earlier.index()]
                            .methods
                            .entry(name)
                            .or_default()
                            .retain(|&proc| proc != old);
                        hidden.push((earlier, old));
                    }
                }
            }
        }
    }

    pub(super) fn restore_methods(&mut self, hidden: Vec<HiddenMethod>) {
        for (scope, proc) in hidden {
            let name = self.proc(proc).ast.name;
            self.scopes[scope.index()].methods.entry(name).or_default().push(proc);
        }
    }
}

//! What a class inherits, as far as its syntax shows: fields that repeat, and `override`.

use crate::aggregate::AggDeclId;
use crate::common::*;
use ast::{ExprKind as E, Intent};

/// From the best match to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Same,
    /// It takes resolution to tell.
    Unclear,
    Different,
}

/// Every class has these, whether or not an ancestor declares them.
const IMPLICIT_METHODS: [&str; 5] = ["serialize", "deserialize", "writeThis", "readThis", "hash"];

impl<'a> Sema<'a> {
    /// The class or record that a type expression names.
    pub(super) fn named_aggregate(&mut self, ty: &ast::Expr<'a>, scope: ScopeId) -> Option<AggDeclId> {
        match self.named_entry(ty, scope)? {
            Entry::Aggregate(id) => Some(id),
            _ => None,
        }
    }

    fn named_entry(&mut self, ty: &ast::Expr<'a>, scope: ScopeId) -> Option<Entry<'a>> {
        match ty.kind {
            E::Name(name) => match self.lexical_entry(name, scope).ok()? {
                None => self.prelude_bindings(name).ok()?.pop().map(|binding| binding.entry),
                entry => entry,
            },
            E::Dot(base, name) => match self.named_entry(base, scope)? {
                Entry::Module(module) => Some(self.module_member(module, name).ok()?.entry),
                _ => None,
            },
            E::Call { callee: inner, .. } | E::Decorated(_, inner) | E::Nilable(inner) => {
                self.named_entry(inner, scope)
            }
            _ => None,
        }
    }

    /// The ancestors, nearest first, and whether those are sure to be all of them.
    fn written_ancestors(&mut self, mut id: AggDeclId) -> (Vec<AggDeclId>, bool) {
        let (first, mut ancestors) = (id, Vec::new());
        while self.agg_decl(id).ast.kind == ast::AggregateKind::Class {
            let (parents, scope) = (self.agg_decl(id).ast.parents, self.agg_decl(id).outer);
            let mut entries = parents.iter().map(|parent| self.named_entry(parent, scope));
            match entries.find(|entry| !matches!(entry, Some(Entry::Interface(_)))) {
                None => break,
                Some(Some(Entry::Aggregate(parent))) if parent != first && !ancestors.contains(&parent) => {
                    ancestors.push(parent);
                    id = parent;
                }
                Some(_) => return (ancestors, false),
            }
        }
        (ancestors, true)
    }

    fn is_library_aggregate(&self, id: AggDeclId) -> bool {
        self.scopes[self.agg_decl(id).scope.index()].is_library
    }

    /// The type, or the ancestor of it, that declares a field.
    pub(super) fn field_owner(&mut self, id: AggDeclId, name: Symbol) -> Option<AggDeclId> {
        let mut lineage = [id].into_iter().chain(self.written_ancestors(id).0);
        lineage.find(|&owner| self.agg_decl(owner).fields.iter().any(|field| field.name == name))
    }

    /// False only if a method of this type surely cannot reach anything by that name through `this`.
    pub(super) fn may_have_member(&mut self, id: AggDeclId, name: Symbol) -> bool {
        let may_declare = |this: &Self, owner: AggDeclId| {
            let decl = this.agg_decl(owner);
            let scope = &this.scopes[decl.scope.index()];
            scope.is_library
                || !decl.forwardings.is_empty()
                || decl.fields.iter().any(|field| field.name == name)
                || scope.names.contains_key(&name)
                || scope.methods.contains_key(&name)
        };
        if may_declare(self, id) {
            return true;
        }
        let (ancestors, is_complete) = self.written_ancestors(id);
        let mut homes =
            ancestors.iter().chain([&id]).map(|&owner| self.agg_decl(owner).outer).collect::<Vec<_>>();
        homes.push(self.scope);
        !is_complete
            || ancestors.iter().any(|&owner| may_declare(self, owner))
            || homes
                .into_iter()
                .any(|home| !self.visible_methods(home, name).is_ok_and(|found| found.is_empty()))
    }

    pub(super) fn check_fields(&mut self, id: AggDeclId) {
        let Some(&parent) = self.written_ancestors(id).0.first() else { return };
        for field in self.agg_decl(id).fields {
            // The library's classes have fields that are no part of their interface.
            if let Some(owner) =
                self.field_owner(parent, field.name).filter(|&owner| !self.is_library_aggregate(owner))
            {
                let (name, owner) = (field.name, self.agg_decl(owner).ast.name);
                let message = format!("the field '{name}' repeats a field that is inherited from '{owner}'");
                self.warn_of_old_form(field.span, message, "rename one of the two");
            }
        }
    }

    pub(super) fn check_override(&mut self, routine: &'a ast::Proc<'a>, receiver: AggDeclId) {
        let (name, decl) = (routine.name, self.agg_decl(receiver).ast);
        if decl.kind != ast::AggregateKind::Class {
            if routine.is_override {
                self.refuse(
                    routine.span,
                    format!("'{name}' cannot be marked 'override': only classes inherit"),
                );
            }
            return;
        }
        if IMPLICIT_METHODS.contains(&name.as_str())
            || matches!(name.as_str(), "init" | "deinit" | "postinit")
        {
            return;
        }
        let (ancestors, is_complete) = self.written_ancestors(receiver);
        let in_sight = self.visible_methods(self.scope, name).unwrap_or_default();
        let mut best = (if is_complete { Likeness::Different } else { Likeness::Unclear }, None);
        for ancestor in ancestors {
            if self.is_library_aggregate(ancestor) {
                best.0 = best.0.min(Likeness::Unclear);
                continue;
            }
            let mut methods = self.own_methods(ancestor, name).to_vec();
            let owner = Some(self.agg_decl(ancestor).ast.name);
            methods.extend(in_sight.iter().filter(|&&proc| self.receiver_name(proc) == owner));
            for inherited in methods.into_iter().map(|proc| self.proc(proc).ast) {
                let likeness = self.method_likeness(routine, inherited);
                if likeness < best.0 || best.1.is_none() {
                    best = (likeness.min(best.0), Some(inherited.span));
                }
            }
        }
        let fault = match (best.0, routine.is_override) {
            (Likeness::Same, false) => "overrides an inherited method, but is not marked 'override'",
            (Likeness::Different, true) => "is marked 'override', but no inherited method has its signature",
            _ => return,
        };
        let message = format!("'{}.{name}' {fault}", decl.name);
        if !routine.is_override && routine.formals.is_none() {
            return self.warn_of_old_form(
                routine.span,
                message,
                "until it is marked, it only hides that method",
            );
        }
        let mut failure = self.error_at(routine.span, message);
        if best.1.is_some() {
            failure = failure.note(best.1, "the inherited method is here");
        }
        if routine.is_override {
            self.report(*failure);
        } else {
            self.checked.if_reached.insert(routine.span, *failure);
        }
    }

    /// Chapel 1.28 made these errors. They are safe, so older programs still run.
    fn warn_of_old_form(&mut self, span: Span, message: String, hint: &str) {
        let warning = Diagnostic::warning(span, message + "; Chapel no longer allows this");
        self.diagnostics.push(warning.with_hint(hint));
    }

    fn method_likeness(&self, own: &ast::Proc<'a>, inherited: &ast::Proc<'a>) -> Likeness {
        let is_on_type = |routine: &ast::Proc<'_>| routine.this_intent == Intent::Type;
        if own.formals.map(<[_]>::len) != inherited.formals.map(<[_]>::len)
            || is_on_type(own) != is_on_type(inherited)
        {
            return Likeness::Different;
        }
        let is_plain =
            |routine: &ast::Proc<'_>| routine.where_clause.is_none() && !routine.receiver_is_expression;
        let is_alike = own.kind == inherited.kind && own.return_intent == inherited.return_intent;
        let whole =
            if is_plain(own) && is_plain(inherited) && is_alike { Likeness::Same } else { Likeness::Unclear };
        let pairs = own.formals.unwrap_or_default().iter().zip(inherited.formals.unwrap_or_default());
        pairs.map(|(own, inherited)| self.formal_likeness(own, inherited)).fold(whole, Likeness::max)
    }

    fn formal_likeness(&self, own: &ast::Formal<'a>, inherited: &ast::Formal<'a>) -> Likeness {
        let names = match (own.pattern, inherited.pattern) {
            (ast::Pattern::Name(a, _), ast::Pattern::Name(b, _)) if a == b => Likeness::Same,
            (ast::Pattern::Name(..), ast::Pattern::Name(..)) => Likeness::Different,
            _ => Likeness::Unclear,
        };
        let [own_type, inherited_type] =
            [own, inherited].map(|formal| formal.ty.map(|ty| self.sources.text(ty.span)));
        let is_scalar =
            |ty: Option<&str>| matches!(ty, Some("bool" | "int" | "uint" | "real" | "imag" | "complex"));
        let is_builtin = |ty: Option<&str>| is_scalar(ty) || matches!(ty, Some("string" | "bytes"));
        let types = match own_type == inherited_type {
            true if own_type.is_some() || (own.default.is_none() && inherited.default.is_none()) => {
                Likeness::Same
            }
            false if is_builtin(own_type) && is_builtin(inherited_type) => Likeness::Different,
            _ => Likeness::Unclear,
        };
        let is_abstract = |intent| matches!(intent, Intent::Default | Intent::Const);
        let concrete =
            |intent| if is_abstract(intent) && is_scalar(own_type) { Intent::ConstIn } else { intent };
        let intents = match (concrete(own.intent), concrete(inherited.intent)) {
            (a, b) if a == b && own.varargs.is_some() == inherited.varargs.is_some() => Likeness::Same,
            (a, b) if a == b || is_abstract(a) || is_abstract(b) => Likeness::Unclear,
            (Intent::In | Intent::ConstIn, Intent::In | Intent::ConstIn) => Likeness::Unclear,
            _ => Likeness::Different,
        };
        names.max(types).max(intents)
    }
}

//! A record's `=`, `init=` and casts must come together, so that they cannot disagree.

use crate::call::{CallSite, Form};
use crate::common::*;
use crate::walk::Node;

impl Sema<'_> {
    /// For a user's `=` or `init=`, its name and the types that it converts to and from.
    fn converted_types(&self, function: FnId) -> Option<(Symbol, Ty, Ty)> {
        let matched = self.instances[function.index()].matched.as_ref()?;
        let name = self.proc(matched.proc).ast.name;
        let [to, from] = matched.slots[..] else { return None };
        ((name == "=" || name == "init=") && !self.is_library_proc(matched.proc))
            .then_some((name, to.ty, from.ty))
    }

    fn user_record(&self, ty: Ty) -> Option<AggId> {
        let Type::Record(agg) = self.ty(ty) else { return None };
        (!self.scopes[self.decl_of(agg).scope.index()].is_library).then_some(agg)
    }

    pub(super) fn check_conversions(&mut self, functions: &[FnId]) {
        let mut mixed = Vec::new();
        for &function in functions {
            let Some((name, to, from)) = self.converted_types(function) else { continue };
            let span = self.instances[function.index()].function.span;
            match self.user_record(to) {
                Some(agg)
                    if self.agg_of(from).is_some_and(|other| self.agg(other).decl == self.agg(agg).decl) =>
                {
                    self.check_copy_pair(name, agg, functions)
                }
                Some(_) => mixed.push(function),
                None if self.as_class(to).is_some() => {
                    self.refuse(span, "assignment to a class cannot be overloaded")
                }
                None if self.as_tuple(to).is_some() || self.is_array(to) => {
                    self.refuse(span, "assignment to a tuple or an array cannot be overloaded")
                }
                None => {}
            }
        }
        if !mixed.is_empty() {
            functions.iter().for_each(|&caller| self.check_mixed_calls(caller, &mixed));
        }
    }

    /// `name` is the half of the pair that the user wrote.
    fn check_copy_pair(&mut self, name: Symbol, agg: AggId, functions: &[FnId]) {
        if name == "=" && self.declares_method(agg, sym!("init=")) {
            return;
        }
        let uses_default = |expr: &Expr| match &expr.kind {
            ExprKind::Copy(_) => name == "=" && self.agg_of(expr.ty) == Some(agg),
            ExprKind::Call { call, .. } if name == "init=" => {
                self.is_library_call(call, "__assignRecord") && self.agg_of(call.args[0].ty) == Some(agg)
            }
            _ => false,
        };
        let mut is_mixed = false;
        let functions = functions.iter().map(|function| &self.instances[function.index()].function);
        for stmt in functions.filter(|function| !function.is_library).flat_map(|function| &function.body) {
            Node::Stmt(stmt).for_each_descendant(&mut |node| {
                is_mixed |= matches!(node, Node::Expr(expr) if uses_default(expr))
            });
        }
        if !is_mixed {
            return;
        }
        let missing = if name == "=" { "init=" } else { "=" };
        let decl = self.decl_of(agg).ast;
        let message = format!("'{}' has its own '{name}', so it needs its own '{missing}' too", decl.name);
        self.refuse(decl.span, message);
    }

    fn check_mixed_calls(&mut self, caller: FnId, mixed: &[FnId]) {
        let caller = &self.instances[caller.index()].function;
        let mut calls = Vec::new();
        for stmt in caller.body.iter().filter(|_| !caller.is_library) {
            Node::Stmt(stmt).for_each_descendant(&mut |node| {
                if let Node::Expr(Expr { kind: ExprKind::Call { call, .. }, span, .. }) = node
                    && mixed.contains(&call.callee)
                {
                    calls.extend(self.converted_types(call.callee).map(|types| (types, *span)));
                }
            });
        }
        for ((name, to, from), span) in calls {
            let Some(agg) = self.agg_of(to) else { continue };
            let copy = CallSite::method(
                sym!("init="),
                Operand::of_type(to),
                vec![self.dummy(from).into()],
                Form::Initializer,
            );
            let initializers = self.own_methods(self.agg(agg).decl, sym!("init="));
            let missing = match name.as_str() {
                "=" if matches!(self.choose_among(&copy, initializers), Ok(None)) => "an 'init='",
                _ if !self.calls.user_operators.contains(&sym!(":")) => "a cast",
                _ => continue,
            };
            let (to, from) = (self.type_name(to), self.type_name(from));
            self.refuse(
                span,
                format!("'{to}' has '{name}' from '{from}', so it needs {missing} from that type too"),
            );
        }
    }
}

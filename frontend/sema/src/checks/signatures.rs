//! Rules on the form of a declaration.

use crate::aggregate::AggDeclId;
use crate::ast_walk::{Syntax, is_name};
use crate::common::*;
use ast::{ExprKind as E, Intent, ProcKind, StmtKind as S};

/// Whether the test holds for part of a routine's own code, leaving out what it declares.
pub(super) fn any_own<'a>(block: ast::Block<'a>, test: &mut dyn FnMut(Syntax<'a>) -> bool) -> bool {
    fn visit<'a>(node: Syntax<'a>, test: &mut dyn FnMut(Syntax<'a>) -> bool) -> bool {
        if let Syntax::Stmt(ast::Stmt { kind: S::Proc(_) | S::Aggregate(_), .. })
        | Syntax::Expr(ast::Expr { kind: E::Proc(_), .. }) = node
        {
            return false;
        }
        let mut found = test(node);
        node.for_each_child(&mut |child| found = found || visit(child, test));
        found
    }
    block.iter().any(|stmt| visit(Syntax::Stmt(stmt), test))
}

fn returns_value(routine: &ast::Proc<'_>) -> bool {
    any_own(routine.body.unwrap_or_default(), &mut |node| {
        matches!(node, Syntax::Stmt(ast::Stmt { kind: S::Return(Some(_)), .. }))
    })
}

fn may_never_return(routine: &ast::Proc<'_>) -> bool {
    any_own(routine.body.unwrap_or_default(), &mut |node| match node {
        Syntax::Stmt(stmt) => matches!(stmt.kind, S::Throw(_)),
        Syntax::Expr(expr) => is_name(expr, sym!("halt")) || is_name(expr, sym!("compilerError")),
    })
}

fn declares_result(routine: &ast::Proc<'_>) -> bool {
    routine.return_type.as_ref().is_some_and(|ty| !is_name(ty, sym!("void")))
}

fn result_fault(routine: &ast::Proc<'_>) -> Option<String> {
    let (name, intent) = (routine.name, routine.return_intent);
    let is_static = matches!(intent, Intent::Param | Intent::Type);
    let writes_back = |formal: &ast::Formal<'_>| matches!(formal.intent, Intent::Out | Intent::InOut);
    Some(match routine.kind {
        ProcKind::Iter if is_static => "an iterator cannot yield params or types".into(),
        ProcKind::Iter if routine.return_type.is_some() && !declares_result(routine) => {
            "an iterator cannot yield 'void'; declare the type of what it yields".into()
        }
        ProcKind::Iter => return None,
        _ if is_static && routine.formals.unwrap_or_default().iter().any(writes_back) => {
            format!("'{name}' is evaluated at compile time, so it cannot have 'out' or 'inout' formals")
        }
        _ if matches!(intent, Intent::Ref | Intent::ConstRef)
            && routine.body.is_some()
            && routine.return_type.is_none()
            && !returns_value(routine)
            && !may_never_return(routine) =>
        {
            format!("'{name}' is declared to return a reference, but returns nothing")
        }
        _ => return None,
    })
}

fn operator_fault(routine: &ast::Proc<'_>) -> Option<&'static str> {
    match (routine.name.as_str(), routine.formals?) {
        (":", [_, target]) if target.intent == Intent::Type => None,
        (":", _) => Some("a cast takes two formals: a value, and the 'type' to cast it to"),
        ("=", _) if declares_result(routine) || returns_value(routine) => {
            Some("an assignment operator cannot return a value")
        }
        _ => None,
    }
}

/// Whether no use of the operator could give it as many arguments as it needs.
fn has_impossible_arity(routine: &ast::Proc<'_>) -> bool {
    let formals = routine.formals.unwrap_or_default();
    let needed = formals.iter().filter(|formal| formal.default.is_none()).count();
    let (fewest, most) = match routine.name.as_str() {
        "!" | "~" => (1, 1),
        "+" | "-" => (1, 2),
        _ => (2, 2),
    };
    formals.iter().all(|formal| formal.varargs.is_none()) && (needed > most || formals.len() < fewest)
}

fn special_method_fault(routine: &ast::Proc<'_>, kind: Option<ast::AggregateKind>) -> Option<String> {
    let name = routine.name;
    let is_on_builtin = matches!(routine.receiver, Some(ast::Expr { kind: E::Name(ty), .. })
        if matches!(ty.as_str(), "bool" | "int" | "uint" | "real" | "imag" | "complex"));
    let fault = match (name.as_str(), routine.formals?) {
        ("init" | "init=" | "deinit", _) if is_on_builtin => {
            "can be defined only on a class, record or union"
        }
        ("init" | "init=" | "deinit", _) if declares_result(routine) => "cannot declare a return type",
        ("deinit", _) if routine.return_type.is_some() => "cannot declare a return type",
        ("init=", _) if kind == Some(ast::AggregateKind::Class) => "cannot be defined on a class",
        ("init=", [] | [_, _, ..]) => "must take exactly one argument",
        ("postinit", [_, ..]) => "cannot take arguments",
        _ => return None,
    };
    Some(format!("'{name}' {fault}"))
}

impl<'a> Sema<'a> {
    /// `owner` is the type in whose body the routine stands, and `receiver` the one that it is a method of.
    pub(super) fn check_signature(
        &mut self,
        routine: &'a ast::Proc<'a>,
        owner: Option<AggDeclId>,
        receiver: Option<AggDeclId>,
    ) {
        let receiver = receiver.map(|id| self.agg_decl(id).ast);
        let fault = match routine.kind {
            ProcKind::Operator => operator_fault(routine).map(str::to_owned),
            _ if owner.is_some() && routine.receiver.is_some() => {
                Some("a method in the body of a type cannot name a receiver".into())
            }
            _ if owner.is_some() || routine.receiver.is_some() => {
                special_method_fault(routine, receiver.map(|decl| decl.kind))
            }
            _ => None,
        };
        if let Some(message) = fault.or_else(|| result_fault(routine)) {
            self.refuse(routine.span, message);
        } else if routine.kind == ProcKind::Operator && has_impossible_arity(routine) {
            let message =
                format!("'{}' never has this many operands, so this overload is unusable", routine.name);
            self.diagnostics.push(Diagnostic::warning(routine.span, message));
        }
        if receiver.is_some_and(|decl| decl.name == routine.name) {
            let message = format!("'{}' defines a constructor, which Chapel no longer has", routine.name);
            self.refuse_with_hint(routine.span, message, "write an initializer: 'proc init(...)'");
        }
        if routine.modifiers.linkage == ast::Linkage::Export {
            self.check_export(routine);
        }
        self.check_formals(routine.formals.unwrap_or_default());
    }

    fn check_export(&mut self, routine: &ast::Proc<'a>) {
        let is_generic = |formal: &ast::Formal<'_>| {
            matches!(formal.intent, Intent::Param | Intent::Type)
                || (formal.ty.is_none() && formal.default.is_none())
        };
        if routine.where_clause.is_some() {
            self.refuse(routine.span, "an exported procedure cannot have a 'where' clause");
        } else if routine.formals.unwrap_or_default().iter().any(is_generic) {
            self.refuse(routine.span, "an exported procedure cannot be generic");
        }
    }

    fn check_formals(&mut self, formals: &'a [ast::Formal<'a>]) {
        let mut queries = Vec::new();
        for (position, formal) in formals.iter().enumerate() {
            if let Some(ty) = &formal.ty {
                self.check_formal_type(ty, &mut queries);
            }
            let (Intent::Out, ast::Pattern::Name(name, _)) = (formal.intent, formal.pattern) else {
                continue;
            };
            let mut later =
                formals[position + 1..].iter().flat_map(|later| later.ty.iter().chain(&later.default));
            if let Some(user) = later.find(|expr| Syntax::Expr(expr).mentions(name)) {
                self.refuse(
                    user.span,
                    format!("the 'out' formal '{name}' has no value for a later formal to use"),
                );
            }
        }
    }

    fn check_formal_type(&mut self, ty: &'a ast::Expr<'a>, queries: &mut Vec<(Symbol, Span)>) {
        if is_name(ty, sym!("void")) {
            self.refuse_with_hint(ty.span, "a formal cannot have the type 'void'", "use 'nothing'");
        }
        Syntax::Expr(ty).any(&mut |node| {
            let Syntax::Expr(expr) = node else { return false };
            let is_query = |expr: &ast::Expr<'_>| matches!(expr.kind, E::Query(_));
            let is_bare_query =
                |arg: &&ast::Arg<'_>| arg.name.is_none() && matches!(arg.value.kind, E::Query(None));
            match expr.kind {
                E::Query(Some(name)) => match queries.iter().find(|earlier| earlier.0 == name) {
                    Some(&(_, first)) => {
                        let failure = self.error_at(first, format!("'{name}' has multiple definitions"));
                        self.report(*failure.note(Some(expr.span), "redefined here"));
                    }
                    None => queries.push((name, expr.span)),
                },
                E::Bracket { domain: parts @ [_, _, ..], .. } if parts.iter().any(is_query) => {
                    self.refuse(expr.span, "a query can name a whole domain, but not one of its dimensions");
                }
                E::Call { args, .. } if args.iter().filter(is_bare_query).count() > 1 => {
                    self.refuse(
                        expr.span,
                        "one '?' stands for all the remaining fields, so there cannot be two",
                    );
                }
                _ => {}
            }
            false
        });
    }

    pub(super) fn check_variable_forms(&mut self, decl: &ast::VarDecl<'a>) {
        for item in decl.items {
            if decl.kind == ast::VarKind::Const
                && item.init.is_some_and(|init| is_name(&init, sym!("noinit")))
            {
                self.refuse(item.span, "a 'const' cannot be 'noinit', as it could never be given a value");
            }
        }
    }

    pub(super) fn check_interface_forms(&mut self, decl: &ast::Interface<'a>) {
        for member in decl.members {
            if let S::Proc(routine) = member.kind
                && routine.return_type.is_none()
                && returns_value(routine)
            {
                let message =
                    format!("'{}' is part of an interface, so it must declare its return type", routine.name);
                self.refuse(routine.span, message);
            }
        }
    }

    /// `main` and a module's `deinit`.
    pub(super) fn check_module_routines(&mut self, module: ModuleId) {
        let mut has_deinit = false;
        for stmt in self.module(module).body {
            let S::Proc(routine @ ast::Proc { receiver: None, .. }) = stmt.kind else { continue };
            if routine.name == "main" && matches!(routine.return_intent, Intent::Param | Intent::Type) {
                self.refuse(routine.span, "'main' cannot return a param or a type");
            }
            if routine.name == "deinit" && std::mem::replace(&mut has_deinit, true) {
                self.refuse(routine.span, "a module can have only one 'deinit'");
            }
        }
    }
}

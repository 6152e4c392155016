//! Resolves the body of an instantiation.

use std::rc::Rc;

use super::{Match, Returned, State};
use crate::ast_walk::{Syntax, is_name};
use crate::common::*;
use crate::stmt::{Initializer, Retry};

impl<'a> Sema<'a> {
    /// A body is resolved again when its first return turns out not to give the result's type.
    pub(super) fn resolve_body(&mut self, function: FnId) {
        let Some(matched) = self.instances[function.index()].matched.clone() else { return };
        let info = self.proc(matched.proc);
        let (span, outer, is_inferred) = (info.ast.span, info.scope, info.ast.return_type.is_none());
        let instance = &mut self.instances[function.index()];
        let promised = instance.postponed.take().and(instance.returned.take()).filter(|_| is_inferred);
        let mut retry = promised.map_or(Retry::First, |returned| Retry::WithResult(returned.ty()));
        for _ in 0..4 {
            let scope = self.new_scope(outer);
            self.scopes[scope.index()].is_routine = true;
            let mut next = None;
            self.in_scope(scope, |this| {
                this.at(span, |this| {
                    this.define_function(function, |this| {
                        let outcome = this.build_body(&matched, retry);
                        next = this.next_attempt(retry, &outcome)?;
                        outcome
                    })
                })
            });
            let Some(next) = next else { return };
            retry = next;
            let failed = std::mem::replace(&mut self.instances[function.index()].state, State::Declared);
            self.reset_instance(function);
            self.instances[function.index()].state = failed;
        }
    }

    fn build_body(&mut self, matched: &Rc<Match<'a>>, retry: Retry) -> Result<()> {
        let routine = self.proc(matched.proc).ast;
        let body = routine.body.unwrap_or_default();
        let mut operands = self.formal_operands(matched)?.into_iter().zip(&matched.slots).peekable();
        let mut construction = None;
        if let Some((receiver, slot)) = operands.next_if(|(_, slot)| slot.formal.is_none()) {
            if let Some(written) = &routine.receiver {
                self.bind_queries(written, receiver.clone())?;
            }
            construction = self
                .agg_of(slot.ty)
                .filter(|_| self.is_initializer(matched.proc))
                .map(|agg| self.begin_construction(agg));
            self.bind_receiver(construction.map_or(Entry::Operand(receiver), Entry::Constructing));
            if let Some(id) = construction.filter(|_| self.is_default_initializer(matched.proc)) {
                self.initialise_from_formals(
                    id,
                    operands.filter_map(|(operand, slot)| Some((slot.formal?, operand))).collect(),
                )?;
                return self.return_constructed(id);
            }
        }
        for (index, formal) in routine.formals.unwrap_or_default().iter().enumerate() {
            let mut own = Vec::new();
            while let Some((operand, slot)) = operands.next_if(|(_, slot)| slot.formal == Some(index)) {
                own.push(if slot.pass == Pass::Out {
                    self.at(formal.span, |this| this.out_variable(formal, operand, body))?
                } else {
                    operand
                });
            }
            self.at(formal.span, |this| this.apply_formal_domain(formal, &mut own[0]))?;
            self.at(formal.span, |this| this.watch_const_formal(formal, &own))?;
            self.at(formal.span, |this| this.bind_formal(formal, own))?;
        }
        self.bring_in_witnesses(matched)?;
        self.begin_returns(routine, retry)?;
        if routine.body.is_none() {
            return self.call_native(routine);
        }
        if let Some(id) = construction {
            self.initialise_parent_unless_written(id, body)?;
        }
        self.call_parent_postinit(routine, body)?;
        self.in_new_scope(|this| {
            this.resolve_statements(body)?;
            this.end_returns(routine)
        })
    }

    /// Each slot as the body sees it.
    pub fn formal_operands(&mut self, matched: &Match<'a>) -> Result<Vec<Operand<'a>>> {
        let mut vars = self.instances[self.frame.function.index()].function.formals.clone().into_iter();
        let mut operands = Vec::new();
        for slot in &matched.slots {
            let takes_value = !matches!(slot.pass, Pass::Param(_) | Pass::Type(None));
            let value = if takes_value { vars.next().map(|var| self.var_operand(var)) } else { None };
            operands.push(match (slot.pass, value) {
                (Pass::Param(value), _) => Operand::param(slot.ty, value),
                (Pass::Type(_), Some(shape)) => self.with_shape(slot.ty, shape)?,
                (_, Some(value)) => value,
                (_, None) => Operand::of_type(slot.ty),
            });
        }
        Ok(operands)
    }

    /// Whether an `out` formal of generic type gets its type from the routine's body.
    pub(super) fn infers_out_type(&mut self, proc: ProcId, index: usize) -> bool {
        let routine = self.proc(proc).ast;
        let formal = &routine.formals.unwrap_or_default()[index];
        let ast::Pattern::Name(name, _) = formal.pattern else { return false };
        formal.varargs.is_none() && self.split_points(name, routine.body.unwrap_or_default(), true).is_some()
    }

    /// An `out` formal is a local variable, which is moved to the caller's storage on return.
    fn out_variable(
        &mut self,
        formal: &'a ast::Formal<'a>,
        storage: Operand<'a>,
        body: ast::Block<'a>,
    ) -> Result<Operand<'a>> {
        let Kind::Value(Expr { kind: ExprKind::Var(slot), .. }, _) = storage.kind else { return Ok(storage) };
        let name = self.vars[slot.index()].var.name;
        let written = formal.ty.as_ref().filter(|written| !Syntax::Expr(written).has_query());
        let mut declared = written.map(|written| self.resolve_expr(written)).transpose()?;
        if storage.ty != Ty::UNKNOWN && declared.as_ref().is_none_or(|declared| self.is_generic(declared.ty))
        {
            declared = Some(Operand::of_type(storage.ty));
        }
        let var = self.new_var(name, Ty::UNKNOWN, Access::Mutable);
        self.vars[var.index()].is_aliased = true;
        match self.split_points(name, body, true).filter(|_| formal.varargs.is_none()) {
            Some(points) => self.defer_initialization(var, declared, points)?,
            None => {
                let value = formal
                    .default
                    .as_ref()
                    .map_or(Ok(Initializer::Default), |default| self.resolve_initializer(default))?;
                let value = self.first_value(name, declared, value)?;
                self.initialise_variable(var, value)?;
            }
        }
        self.frame.returns.outs.push((slot, var));
        Ok(self.var_operand(var))
    }

    /// An array formal whose type names a domain is checked against it, or if it is a copy, declared over it.
    fn apply_formal_domain(&mut self, formal: &'a ast::Formal<'a>, array: &mut Operand<'a>) -> Result<()> {
        let Some(ast::Expr { kind: ast::ExprKind::Bracket { domain: written @ [first, ..], .. }, .. }) =
            &formal.ty
        else {
            return Ok(());
        };
        if let (ast::Intent::In, Some(ty), ast::ExprKind::Name(_)) = (formal.intent, &formal.ty, first.kind)
            && !Syntax::Expr(ty).has_query()
            && !self.copy_changes_source(array.ty)?
        {
            let declared = self.resolve_expr(ty)?;
            if !self.is_generic(declared.ty) {
                let copy = self.typed_initial_value(declared, array.clone())?;
                *array = self.stabilise(Operand::value(copy, Access::Mutable))?;
                return Ok(());
            }
        }
        let is_checked = self.options.checks.formal_domains
            && !self.in_library()
            && !matches!(first.kind, ast::ExprKind::Query(_));
        if !is_checked || !matches!(array.kind, Kind::Value(..)) || formal.intent == ast::Intent::Out {
            return Ok(());
        }
        let mut indices = self.resolve_indices(written)?;
        if !self.is_prelude_record(indices.ty, "domain") {
            indices = self.call_prelude(sym!("__domainLiteral"), vec![indices])?;
        }
        self.emit_prelude_call(sym!("__checkFormalDomain"), vec![array.clone(), indices])
    }

    /// A class's `postinit` starts with its parent's, unless it makes that call itself.
    fn call_parent_postinit(&mut self, routine: &'a ast::Proc<'a>, body: ast::Block<'a>) -> Result<()> {
        let mut is_call = |node| matches!(node, Syntax::Expr(ast::Expr { kind: ast::ExprKind::Dot(base, name), .. }) if *name == "postinit" && is_name(base, sym!("super")));
        if routine.name != "postinit" || body.iter().any(|stmt| Syntax::Stmt(stmt).any(&mut is_call)) {
            return Ok(());
        }
        self.call_super_postinit()
    }

    pub fn call_super_postinit(&mut self) -> Result<()> {
        let this = self.resolve_name(sym!("this"))?;
        let Some(parent) = self.agg_of(this.ty).map(|agg| self.parent_of(agg)).transpose()?.flatten() else {
            return Ok(());
        };
        let object = self.expr_of(this)?;
        self.call_postinit(object, parent)
    }

    /// The body of an `extern proc`.
    fn call_native(&mut self, routine: &'a ast::Proc<'a>) -> Result<()> {
        if routine.modifiers.linkage != ast::Linkage::Extern {
            return self.fail(format!("'{}' has no body", routine.name));
        }
        if !self.in_library() && self.call_host(routine)? {
            return Ok(());
        }
        if !self.in_library() || routine.modifiers.attribute("c").is_some() {
            return self.call_c(routine);
        }
        let name = match routine
            .modifiers
            .linkage_name
            .map(|name| self.resolve_expr(name))
            .transpose()?
            .and_then(|name| name.as_text())
        {
            Some(text) => Symbol::intern(&String::from_utf8_lossy(text)),
            None => routine.name,
        };
        let instance = &mut self.instances[self.frame.function.index()];
        let result = instance.returned.get_or_insert(Returned::Value(Ty::VOID)).ty();
        (instance.function.is_inline, instance.function.result) = (true, result);
        let argument = |&var: &VarId| match self.vars[var.index()].var.is_ref {
            true => self.var_expr(var).wrap(Ty::ADDRESS, ExprKind::AddressOf),
            false => self.var_expr(var),
        };
        let args =
            self.instances[self.frame.function.index()].function.formals.iter().map(argument).collect();
        let call = self.node(ExprKind::Native(name, args), result);
        self.emit(if result == Ty::VOID { StmtKind::Expr(call) } else { StmtKind::Return(Some(call)) });
        Ok(())
    }
}

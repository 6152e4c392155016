//! Procedures as values. A value is a number, and calling it is a switch over the procedures of
//! its type that the program captures.

use super::{ArgKey, CallSite, Form, Returned, State};
use crate::common::*;
use crate::types::Signature;
use crate::walk::Node;

#[derive(Default)]
pub struct ProcValues {
    /// A value is its procedure's position here, plus one.
    pub captured: Vec<(FnId, Ty)>,
    /// For each type, the declaration that checks a call's arguments, and the function that it calls.
    pub callers: Vec<(Ty, ProcId, FnId)>,
}

impl<'a> Sema<'a> {
    pub fn capture_proc(&mut self, name: Symbol, procs: &[ProcId]) -> Result<Operand<'a>> {
        let &[proc] = procs else {
            return self.fail(format!("'{name}' is overloaded, so it cannot be used as a value"));
        };
        let routine = self.proc(proc).ast;
        if routine.kind == ast::ProcKind::Iter
            || matches!(routine.return_intent, ast::Intent::Param | ast::Intent::Type)
        {
            return self.fail(format!(
                "'{name}' cannot be used as a value: only procedures that run at run time can"
            ));
        }
        let scope = self.proc(proc).scope;
        let formals =
            self.descend(proc, |this| this.in_scope(scope, |this| this.concrete_formals(routine)))??;
        let args: Vec<ArgKey<'a>> =
            formals.iter().map(|&(_, _, ty)| ArgKey { name: None, ty, kind: Pass::Value }).collect();
        let Ok(matched) = self.match_arguments(proc, &args)? else {
            return self.fail(format!("'{name}' cannot be used as a value"));
        };
        let function = self.instance_for(&matched)?;
        let result = self.returned_by(function)?.ty();
        if self.refers_to_outer_locals(function) {
            return self.fail(format!("'{name}' refers to outer variables, so it cannot be used as a value"));
        }
        let ty = self.intern(Type::Proc(Signature {
            formals,
            result,
            return_intent: routine.return_intent,
            throws: routine.throws,
        }));
        let captured = &mut self.calls.proc_values.captured;
        let position = captured.iter().position(|known| known.0 == function).unwrap_or_else(|| {
            captured.push((function, ty));
            captured.len() - 1
        });
        Ok(Operand::temporary(self.node(ExprKind::Int(position as u64 + 1), ty)))
    }

    fn refers_to_outer_locals(&self, function: FnId) -> bool {
        let mut found = false;
        for stmt in &self.instances[function.index()].function.body {
            Node::Stmt(stmt).for_each_descendant(&mut |node| {
                if let Node::Expr(Expr { kind: ExprKind::Var(var), .. }) = node {
                    found |= self.vars[var.index()].var.owner.is_some_and(|owner| owner != function);
                }
            });
        }
        found
    }

    fn concrete_formals(&mut self, routine: &'a ast::Proc<'a>) -> Result<&'a [(Symbol, ast::Intent, Ty)]> {
        let mut formals = Vec::new();
        for formal in routine.formals.unwrap_or_default() {
            let name = if let ast::Pattern::Name(name, _) = formal.pattern { name } else { sym!("_") };
            let ty = formal
                .ty
                .as_ref()
                .or(formal.default.as_ref())
                .map(|written| self.statically(|this| this.resolve_expr(written)));
            let is_static =
                matches!(formal.intent, ast::Intent::Param | ast::Intent::Type) || formal.varargs.is_some();
            match ty.transpose()?.map(|ty| ty.ty).filter(|&ty| !is_static && !self.is_generic(ty)) {
                Some(ty) => formals.push((name, formal.intent, ty)),
                None => return self.fail("a generic procedure cannot be used as a value"),
            }
        }
        Ok(self.arena.alloc_slice_copy(&formals))
    }

    /// An anonymous procedure, or a procedure type.
    pub fn resolve_proc_expr(&mut self, routine: &'a ast::Proc<'a>) -> Result<Operand<'a>> {
        if routine.body.is_some() {
            let proc = self.new_proc(routine, self.scope, None);
            return self.capture_proc(sym!("this procedure"), &[proc]);
        }
        let formals = self.concrete_formals(routine)?;
        let result =
            routine.return_type.as_ref().map_or(Ok(Ty::VOID), |written| self.resolve_pattern(written))?;
        let signature =
            Signature { formals, result, return_intent: routine.return_intent, throws: routine.throws };
        Ok(Operand::of_type(self.intern(Type::Proc(signature))))
    }

    /// `func(int, real)`: the older way to write `proc(_: int): real`.
    pub fn func_type(&mut self, types: &[Ty]) -> Operand<'a> {
        let (result, formals) =
            types.split_last().map_or((Ty::VOID, types), |(&result, formals)| (result, formals));
        let formals =
            self.arena.alloc_slice_fill_iter(formals.iter().map(|&ty| (sym!("_"), ast::Intent::Default, ty)));
        Operand::of_type(self.intern(Type::Proc(Signature {
            formals,
            result,
            return_intent: ast::Intent::Default,
            throws: false,
        })))
    }

    pub fn call_proc_value(
        &mut self,
        value: Operand<'a>,
        signature: Signature<'a>,
        mut actuals: Vec<Actual<'a>>,
    ) -> Result<Operand<'a>> {
        let known =
            self.calls.proc_values.callers.iter().find(|caller| caller.0 == value.ty).map(|caller| caller.1);
        let proc = known.map_or_else(|| self.declare_caller(value.ty, signature), Ok)?;
        actuals.insert(0, value.into());
        self.call_among(CallSite::function(sym!("this"), actuals, Form::Call), &[proc])
    }

    /// Declares `proc(value, formals...)`, whose body is supplied once all captures are known.
    fn declare_caller(&mut self, ty: Ty, signature: Signature<'a>) -> Result<ProcId> {
        let (span, scope) = (self.span, self.new_scope(ScopeId::ROOT));
        let all: Vec<_> = std::iter::once((sym!("_value"), ast::Intent::Default, ty))
            .chain(signature.formals.iter().copied())
            .collect();
        let formals = self.arena.alloc_slice_fill_iter(all.iter().enumerate().map(
            |(position, &(name, intent, ty))| {
                let type_name = Symbol::intern(&format!("_type{position}"));
                self.in_scope(scope, |this| this.bind_operand(type_name, Operand::of_type(ty)));
                let ty = Some(ast::Expr { kind: ast::ExprKind::Name(type_name), span });
                ast::Formal {
                    intent,
                    pattern: ast::Pattern::Name(name, span),
                    ty,
                    default: None,
                    varargs: None,
                    span,
                }
            },
        ));
        let routine = ast::Proc { throws: signature.throws, ..bodiless_proc(sym!("<call>"), formals, span) };
        let proc = self.new_proc(self.arena.alloc(routine), scope, None);
        let args: Vec<ArgKey<'a>> =
            all.iter().map(|&(_, _, ty)| ArgKey { name: None, ty, kind: Pass::Value }).collect();
        let Ok(matched) = self.match_arguments(proc, &args)? else {
            return self.fail("this procedure value cannot be called");
        };
        let function = self.instance_for(&matched)?;
        let instance = &mut self.instances[function.index()];
        instance.returned = Some(match signature.return_intent {
            ast::Intent::Ref => Returned::Ref(signature.result, Access::Mutable),
            ast::Intent::ConstRef => Returned::Ref(signature.result, Access::Const),
            _ => Returned::Value(signature.result),
        });
        instance.function.returns_ref = matches!(instance.returned, Some(Returned::Ref(..)));
        (instance.function.result, instance.state) = (signature.result, State::Resolved);
        self.calls.proc_values.callers.push((ty, proc, function));
        Ok(proc)
    }

    /// Gives a caller its body, from the procedures that are captured so far.
    pub fn define_caller(&mut self, ty: Ty, function: FnId) -> Result<()> {
        let formals = self.instances[function.index()].function.formals.clone();
        formals.iter().for_each(|formal| self.vars[formal.index()].var.owns = false);
        let args: Vec<Expr> = formals.iter().map(|&formal| self.var_expr(formal)).collect();
        self.define_function(function, |this| {
            let mut cases = Vec::new();
            for (position, (target, own)) in this.calls.proc_values.captured.clone().into_iter().enumerate() {
                if this.conversion(own, None, ty)?.is_some() {
                    cases.push((
                        vec![position as u32 + 1],
                        this.block(|this| this.forward_call(target, args[1..].to_vec()))?,
                    ));
                }
            }
            let default = this.block(|this| this.emit_prelude_call(sym!("__haltNil"), Vec::new()))?;
            this.emit(StmtKind::Switch { value: args[0].clone(), cases, default });
            Ok(())
        });
        self.check_defined(function)
    }

    /// What printing a procedure value shows.
    pub fn proc_value_name(&mut self, value: Operand<'a>) -> Result<Operand<'a>> {
        let value = self.stabilise(value)?;
        let mut name = self.string_param("nil")?;
        for (position, (function, ty)) in self.calls.proc_values.captured.clone().into_iter().enumerate() {
            let number = self.expr_of(value.clone())?;
            let is_this = self.binary_node(
                hir::BinaryOp::Eq,
                number,
                self.node(ExprKind::Int(position as u64 + 1), ty),
            );
            let text = match self.instances[function.index()].function.name.as_str() {
                "" => self.type_name(ty),
                own => format!("{own}()"),
            };
            let text = self.string_param(&text)?;
            name = self.conditional_value(is_this, text, name)?;
        }
        Ok(name)
    }

    /// A tuple of `(name, procedure)` for the program's throwing procedures whose one formal has this type.
    pub fn procedures_taking(&mut self, ty: Ty) -> Result<Operand<'a>> {
        let mut pairs = Vec::new();
        for proc in (0..self.calls.procs.len() as u32).map(ProcId) {
            let (routine, scope) = (self.proc(proc).ast, self.proc(proc).scope);
            let is_plain = routine.kind == ast::ProcKind::Proc && routine.throws && !self.is_method(proc);
            if !is_plain || self.is_library_proc(proc) || !self.is_module_scope(scope) {
                continue;
            }
            let formals =
                self.in_scope(scope, |this| this.speculate(|this| this.concrete_formals(routine)))?;
            if matches!(formals, Some([(_, _, only)]) if *only == ty) {
                let pair = vec![
                    self.string_param(routine.name.as_str())?,
                    self.capture_proc(routine.name, &[proc])?,
                ];
                pairs.push(self.tuple_value(pair)?);
            }
        }
        if pairs.is_empty() { Ok(Operand::param(Ty::NOTHING, Const::None)) } else { self.tuple_value(pairs) }
    }
}

pub fn bodiless_proc<'a>(name: Symbol, formals: &'a [ast::Formal<'a>], span: Span) -> ast::Proc<'a> {
    ast::Proc {
        modifiers: ast::Modifiers::default(),
        kind: ast::ProcKind::Proc,
        name,
        is_inline: false,
        is_override: false,
        receiver: None,
        receiver_is_expression: false,
        this_intent: ast::Intent::Default,
        formals: Some(formals),
        return_intent: ast::Intent::Default,
        return_type: None,
        throws: false,
        where_clause: None,
        lifetimes: &[],
        body: None,
        span,
    }
}

//! `return` and `yield`, and the result type that they give a routine.

use crate::ast_walk::Syntax;
use crate::call::Returned;
use crate::common::*;
use ast::Intent;

/// How to approach a routine's body this time.
#[derive(Clone, Copy, PartialEq)]
pub enum Retry {
    First,
    /// Pass over what fails, to find a result that does not need the recursion.
    Probe,
    WithResult(Ty),
    /// Probing found none, so let the failure show.
    Last,
}

#[derive(Default)]
pub struct Returns<'a> {
    routine: Option<&'a ast::Proc<'a>>,
    scope: Option<ScopeId>,
    /// The result type if it is concrete, or else the types that it may be.
    declared: Option<Ty>,
    seen: Vec<(Ty, Option<Const<'a>>)>,
    /// The caller's storage for each `out` formal, and the local that stands for it.
    pub outs: Vec<(VarId, VarId)>,
    pub is_probing: bool,
}

/// Whether a body gives a value, not counting the routines that are nested in it.
fn gives_value(node: Syntax<'_>) -> bool {
    let Syntax::Stmt(stmt) = node else { return false };
    let mut found = matches!(stmt.kind, ast::StmtKind::Return(Some(_)) | ast::StmtKind::Yield(_));
    if !matches!(stmt.kind, ast::StmtKind::Proc(_) | ast::StmtKind::Aggregate(_)) {
        node.for_each_child(&mut |child| found = found || gives_value(child));
    }
    found
}

impl<'a> Sema<'a> {
    fn returned(&self) -> Option<Returned<'a>> {
        self.instances[self.frame.function.index()].returned
    }

    pub fn set_returned(&mut self, returned: Returned<'a>) {
        let instance = &mut self.instances[self.frame.function.index()];
        instance.returned = Some(returned);
        instance.function.returns_ref = matches!(returned, Returned::Ref(..));
        instance.function.result = match returned {
            Returned::Value(ty) | Returned::Ref(ty, _) | Returned::Type(_, Some(ty)) => ty,
            Returned::Param(..) | Returned::Type(_, None) => Ty::VOID,
        };
    }

    pub fn begin_returns(&mut self, routine: &'a ast::Proc<'a>, retry: Retry) -> Result<()> {
        let mut declared = routine
            .return_type
            .as_ref()
            .map(|written| {
                self.statically(|this| this.resolve_expr(written).and_then(|ty| this.expect_type(&ty)))
            })
            .transpose()?;
        if let (Some(ty), Intent::Ref | Intent::ConstRef) = (declared, routine.return_intent)
            && self.is_array(ty)
        {
            declared = Some(self.intern(Type::Generic(Generic::Array { element: Ty::ANY, rank: None })));
        }
        if let Retry::WithResult(ty) = retry {
            declared = Some(ty);
        }
        let returns = &mut self.frame.returns;
        (returns.routine, returns.scope, returns.declared, returns.is_probing) =
            (Some(routine), Some(self.scope), declared, retry == Retry::Probe);
        let has_value = routine.body.unwrap_or_default().iter().any(|stmt| gives_value(Syntax::Stmt(stmt)));
        match (declared.filter(|&ty| !self.is_generic(ty)), routine.return_intent) {
            _ if self.frame.construction.is_some() => {}
            (Some(_), Intent::Param | Intent::Type) => {}
            (Some(ty), Intent::Ref) if ty != Ty::VOID => {
                self.set_returned(Returned::Ref(ty, Access::Mutable))
            }
            (Some(ty), Intent::ConstRef) if ty != Ty::VOID => {
                self.set_returned(Returned::Ref(ty, Access::Const))
            }
            (Some(ty), _) => self.set_returned(Returned::Value(ty)),
            (None, _) if !has_value && routine.kind != ast::ProcKind::Iter => {
                self.set_returned(Returned::Value(Ty::VOID))
            }
            (None, _) => {}
        }
        Ok(())
    }

    pub fn end_returns(&mut self, routine: &'a ast::Proc<'a>) -> Result<()> {
        let is_iterator = routine.kind == ast::ProcKind::Iter;
        if self.returned().is_none() && !self.frame.returns.is_probing && self.frame.construction.is_none() {
            self.set_returned(Returned::Value(if is_iterator { Ty::NOTHING } else { Ty::VOID }));
        }
        if self.frame.diverged || is_iterator {
            return Ok(());
        }
        match self.returned() {
            None | Some(Returned::Value(Ty::VOID)) => self.resolve_return(None),
            Some(_) if self.in_library() || self.frame.returns.is_probing => Ok(()),
            Some(_) => {
                self.fail(format!("control reaches the end of '{}', which returns a value", routine.name))
            }
        }
    }

    /// Whether the body has to be resolved once more, and how.
    pub fn next_attempt(&mut self, retry: Retry, outcome: &Result<()>) -> Result<Option<Retry>> {
        let seen = std::mem::take(&mut self.frame.returns.seen);
        match (retry, outcome) {
            (Retry::First, Err(failure))
                if failure.awaits.is_some()
                    && self.returned().is_none()
                    && self.frame.construction.is_none() =>
            {
                return Ok(Some(Retry::Probe));
            }
            (Retry::Last, Err(failure)) if failure.awaits == Some(self.frame.function) => {
                return Err(Box::new(Failure { awaits: None, ..(**failure).clone() }));
            }
            (Retry::Probe, _) if seen.is_empty() => return Ok(Some(Retry::Last)),
            (Retry::Probe, _) => {}
            (_, Ok(())) if seen.iter().any(|other| other.0 != seen[0].0) => {}
            _ => return Ok(None),
        }
        let mut common = self.common_type(&seen)?;
        if common.is_none() && self.options.preview_edition {
            common = self.common_ancestor(&seen)?;
        }
        match common {
            Some(ty) => Ok(Some(Retry::WithResult(ty))),
            None => {
                let names: Vec<String> =
                    seen.iter().map(|&(ty, _)| format!("'{}'", self.type_name(ty))).collect();
                Err(self
                    .error("unable to resolve the return type of this routine")
                    .note(None, format!("it gives {}", names.join(", "))))
            }
        }
    }

    pub fn resolve_return(&mut self, value: Option<&'a ast::Expr<'a>>) -> Result<()> {
        let Some(routine) = self.frame.returns.routine else {
            return self.fail("'return' can be used only in a routine");
        };
        let value = value.map(|value| self.resolve_expr(value)).transpose()?;
        self.frame.diverged = true;
        let result = match (value, self.frame.construction) {
            (Some(value), _) if value.ty == Ty::VOID && !value.is_type() => {
                self.emit_discarded(value)?;
                self.note_void_return(routine)?
            }
            (Some(_), Some(_)) => return self.fail("an initializer cannot return a value"),
            (Some(value), None) if matches!(routine.return_intent, Intent::Param | Intent::Type) => {
                self.static_result(routine, value)?
            }
            (Some(value), None) => Some(self.result_value(routine, value)?),
            (None, Some(_)) => None,
            (None, None) => self.note_void_return(routine)?,
        };
        let result = self.pass_out_formals(result)?;
        match self.frame.construction {
            Some(id) => self.return_constructed(id)?,
            None => self.emit(StmtKind::Return(result)),
        }
        Ok(())
    }

    fn note_void_return(&mut self, routine: &ast::Proc<'a>) -> Result<Option<Expr>> {
        match self.returned() {
            _ if routine.kind == ast::ProcKind::Iter || self.frame.construction.is_some() => {}
            None => self.set_returned(Returned::Value(Ty::VOID)),
            Some(Returned::Value(Ty::VOID)) => {}
            Some(_) => {
                return self.fail(format!("'{}' returns a value, so this return needs one", routine.name));
            }
        }
        Ok(None)
    }

    fn pass_out_formals(&mut self, result: Option<Expr>) -> Result<Option<Expr>> {
        if self.frame.returns.outs.is_empty() {
            return Ok(result);
        }
        let is_ref = matches!(self.returned(), Some(Returned::Ref(..)));
        let result = result.map(|result| {
            let var = if is_ref {
                self.new_ref_var(sym!("_result"), result.ty, Access::Mutable)
            } else {
                self.new_var(sym!("_result"), result.ty, Access::Mutable)
            };
            self.emit(StmtKind::Init(var, result));
            self.var_expr(var)
        });
        for (storage, local) in self.frame.returns.outs.clone() {
            self.vars[storage.index()].var.ty = self.vars[local.index()].var.ty;
            self.emit(StmtKind::Store(self.var_expr(storage), self.moved(local)));
        }
        Ok(result)
    }

    fn static_result(&mut self, routine: &'a ast::Proc<'a>, mut value: Operand<'a>) -> Result<Option<Expr>> {
        let (returned, shape) = if routine.return_intent == Intent::Type {
            if !value.is_type() {
                return self.fail(format!(
                    "'{}' has the 'type' return intent, so it must return a type",
                    routine.name
                ));
            }
            let ty = value.ty;
            let shape = self.shape_of(value)?.map(|shape| self.own(shape)).transpose()?;
            (Returned::Type(ty, shape.as_ref().map(|shape| shape.ty)), shape)
        } else {
            if let Some(declared) = self.frame.returns.declared.filter(|_| !value.is_type()) {
                let ty = self
                    .instantiate(declared, value.ty)?
                    .ok_or_else(|| self.cannot_convert(value.ty, declared))?;
                value = self.convert(value, ty)?;
            }
            let Some(constant) = value.constant() else {
                return Err(self.error_at(
                    routine.span,
                    format!("'{}' has the 'param' return intent, but does not return a param", routine.name),
                ));
            };
            (Returned::Param(value.ty, constant), None)
        };
        if self.returned().is_some_and(|earlier| earlier != returned) {
            return Err(self.error_at(
                routine.span,
                format!("what '{}' returns depends on a condition that is not a param", routine.name),
            ));
        }
        self.set_returned(returned);
        Ok(shape)
    }

    pub fn resolve_yield(&mut self, value: &'a ast::Expr<'a>) -> Result<()> {
        let Some(routine) = self.frame.returns.routine else {
            return self.fail("'yield' can be used only in an iterator");
        };
        if matches!(routine.return_intent, Intent::Param | Intent::Type) {
            return self.fail("an iterator cannot yield params or types");
        }
        let value = self.resolve_expr(value)?;
        let value = self.result_value(routine, value)?;
        self.emit(StmtKind::Yield(value));
        Ok(())
    }

    fn result_value(&mut self, routine: &'a ast::Proc<'a>, value: Operand<'a>) -> Result<Expr> {
        if value.is_type() {
            return Err(self
                .error("a type cannot be returned as a value")
                .hint("give the routine the 'type' return intent"));
        }
        if self.returned() == Some(Returned::Value(Ty::VOID)) {
            return self.fail(format!("'{}' returns no value, so this return cannot have one", routine.name));
        }
        let by_ref = matches!(routine.return_intent, Intent::Ref | Intent::ConstRef);
        let is_view = !value.is_place() && (self.needs_materialising(value.ty)? || self.holds_refs(value.ty));
        if by_ref && !is_view {
            return self.result_place(routine, value);
        }
        let stays_view = by_ref
            || self.instances[self.frame.function.index()].is_aliasing
            || (routine.name == "these" && routine.kind != ast::ProcKind::Iter);
        let constant = value.constant();
        let value = match self.frame.returns.declared {
            Some(ty) if !by_ref => {
                let written =
                    routine.return_type.as_ref().filter(|_| self.has_shape(ty)).zip(self.frame.returns.scope);
                let declared = written
                    .map(|(written, scope)| self.in_scope(scope, |this| this.resolve_expr(written)))
                    .transpose()?;
                self.typed_initial_value(declared.unwrap_or(Operand::of_type(ty)), value)?
            }
            _ if stays_view && is_view => self.expr_of(value)?,
            _ if value.is_place() && !self.in_library() && !self.is_own_local(&value) => {
                self.read_sync(value).and_then(|value| self.initial_value(value))?
            }
            _ => self.initial_value(value)?,
        };
        self.instances[self.frame.function.index()].is_aliasing |= by_ref;
        if self.frame.returns.declared.is_none_or(|ty| self.is_generic(ty)) {
            self.frame.returns.seen.push((value.ty, constant));
        }
        if self.returned().is_none() {
            self.set_returned(Returned::Value(value.ty));
        }
        Ok(value)
    }

    fn result_place(&mut self, routine: &'a ast::Proc<'a>, mut value: Operand<'a>) -> Result<Expr> {
        let mut access = if routine.return_intent == Intent::Ref { Access::Mutable } else { Access::Const };
        let function = self.frame.function;
        if access == Access::Const {
            self.prefer_const_ref(&mut value)?;
        }
        // An iterator that is declared to yield by `ref` may still hand on what it cannot change.
        if routine.kind == ast::ProcKind::Iter
            && value.access() == Access::Const
            && !self.instances[function.index()].is_aliasing
            && self.returned().is_none()
        {
            access = Access::Const;
        }
        // A tuple's own constness passes to its results through `is_aliasing`, but not that of what it refers to.
        if let Kind::Value(Expr { kind: ExprKind::Deref(address, _), .. }, _) = &value.kind
            && matches!(self.ty(address.ty), Type::Ref(_, Access::Const))
            && self.instances[function.index()].is_aliasing
        {
            access = Access::Const;
        }
        let known = self.returned().map(Returned::ty).filter(|&ty| ty != value.ty);
        if let Some(ty) = known {
            let is_subtype = access == Access::Const && self.is_subtype(value.ty, ty)?;
            if !is_subtype {
                let (first, second) = (self.type_name(ty), self.type_name(value.ty));
                return self.fail(format!("a routine that returns by reference must return one exact type, not '{first}' and '{second}'"));
            }
            value = Operand::value(self.expr_of(value)?.reinterpret(ty), Access::Const);
        }
        if access == Access::Mutable
            && value.access() == Access::Const
            && !self.instances[function.index()].is_aliasing
            && value.is_place()
        {
            return self.mutable_place(value, "return by ref");
        }
        let mut place = self.expr_of(value)?;
        if access == Access::Mutable {
            self.prefer_ref(&mut place, false)?;
        }
        let root = self.ultimate_variable(&place);
        let is_local = root.is_some_and(|var| self.ends_with_routine(var)) && !self.in_library();
        let is_iterator = routine.kind == ast::ProcKind::Iter;
        if !is_iterator && (!place.is_place() || is_local) || (access == Access::Mutable && !place.is_place())
        {
            return self.fail("illegal expression to return by ref: it does not outlive the routine");
        }
        if access == Access::Mutable {
            self.note_referent(root);
            let instance = &mut self.instances[function.index()];
            instance.is_aliasing |= instance.refers_into.contains(&0);
        }
        if self.returned().is_none() {
            self.frame.returns.seen.push((place.ty, None));
            self.set_returned(Returned::Ref(place.ty, access));
        }
        self.place(Operand::value(place, access))
    }

    /// Notes that a change to the current routine's result changes `root`, if that is a formal without an intent.
    pub fn note_referent(&mut self, root: Option<VarId>) {
        let root = root.filter(|var| self.vars[var.index()].infers_intent);
        let instance = &mut self.instances[self.frame.function.index()];
        instance
            .refers_into
            .extend(instance.function.formals.iter().position(|&formal| Some(formal) == root));
    }

    /// Whether a variable's storage is the current routine's, so that no reference to it can be returned.
    pub fn ends_with_routine(&self, var: VarId) -> bool {
        let var = &self.vars[var.index()].var;
        var.owner == Some(self.frame.function) && !var.is_ref
    }

    fn is_own_local(&self, value: &Operand<'a>) -> bool {
        matches!(value.kind, Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) if self.vars[var.index()].holds_own_value && self.vars[var.index()].var.owner.is_some())
    }
}

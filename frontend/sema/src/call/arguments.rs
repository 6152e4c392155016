//! Builds the call to a chosen routine: defaults, conversions, intents and the result.

use super::{CallSite, Choice, Match, Returned, Slot};
use crate::ast_walk::Syntax;
use crate::common::*;

fn is_literal(expr: &ast::Expr<'_>) -> bool {
    !Syntax::Expr(expr)
        .any(&mut |node| matches!(node, Syntax::Expr(ast::Expr { kind: ast::ExprKind::Name(_), .. })))
}

/// An `out` or `inout` argument, and the variable that stands in for it during the call.
struct WriteBack<'a> {
    target: Option<Operand<'a>>,
    var: VarId,
    is_out: bool,
}

impl<'a> Sema<'a> {
    /// `object` is the memory that a class's initializer fills.
    pub fn emit_call_with(
        &mut self,
        site: CallSite<'a>,
        choice: &Choice<'a>,
        function: FnId,
        object: Option<Expr>,
    ) -> Result<Operand<'a>> {
        let routine = self.proc(choice.chosen.proc).ast;
        self.check_deprecation(routine.name, Some(&routine.modifiers));
        if let Some(fact) =
            routine.modifiers.attribute("callSite").filter(|_| self.is_library_proc(choice.chosen.proc))
        {
            return self.call_site_fact(fact);
        }
        if routine.modifiers.attribute("callback").is_some() && self.is_library_proc(choice.chosen.proc) {
            let pointer = self.returned_by(function)?.ty();
            return self.c_function_pointer(site.actuals[0].operand.clone(), pointer);
        }
        if routine.kind == ast::ProcKind::Iter {
            return self.sequenced(|this| this.iterator_call(site, choice, function));
        }
        let returned = if self.is_initializer(choice.chosen.proc) {
            Returned::Value(self.instances[function.index()].function.result)
        } else {
            self.returned_by(function)?
        };
        match returned {
            Returned::Param(ty, value) => return Ok(Operand::param(ty, value)),
            Returned::Type(ty, None) => return Ok(Operand::of_type(ty)),
            _ => {}
        }
        self.sequenced(|this| {
            let is_virtual = !site.is_direct && this.is_virtual(choice.chosen.proc, function);
            let mut operands = this.prepare_arguments(site.actuals, &choice.chosen, is_virtual)?;
            let write_backs = this.stand_in_for_outputs(&choice.chosen, function, &mut operands)?;
            let first_access = match operands.first() {
                Some(first) if this.is_lent_read_only(first) => Access::Const,
                first => first.map_or(Access::Mutable, Operand::access),
            };
            let is_const = |&position: &usize| position > 0 && operands[position].access() == Access::Const;
            let refers_to_const = this.instances[function.index()].refers_into.iter().any(is_const);
            let mut args = this.pass_arguments(function, operands)?;
            args.extend(object);
            let mut call = this.call_expr(function, args)?;
            if let (true, ExprKind::Call { call, .. }) = (is_virtual, &mut call.kind) {
                call.callee = this.dispatcher_for(function);
            }
            let access = this.result_access(&call, returned, first_access, choice);
            let access = if refers_to_const { Access::Const } else { access };
            let result = this.write_back(Operand::value(call, access), write_backs)?;
            match returned {
                Returned::Type(ty, _) => this.with_shape(ty, result),
                _ => Ok(result),
            }
        })
    }

    fn result_access(
        &mut self,
        call: &Expr,
        returned: Returned<'a>,
        first: Access,
        choice: &Choice<'a>,
    ) -> Access {
        let ExprKind::Call { call, .. } = &call.kind else { return Access::Temporary };
        let follows_first = if first == Access::Const { Access::Const } else { Access::Mutable };
        if let Some(overload) = &choice.const_ref_overload {
            self.calls.ref_overloads.insert((call.callee, Access::Const), overload.clone());
        }
        if let Some(overload) = &choice.ref_overload {
            self.calls.ref_overloads.insert((call.callee, Access::Mutable), overload.clone());
            let needs_receiver = overload
                .slots
                .first()
                .is_some_and(|slot| slot.formal.is_none() && matches!(slot.pass, Pass::Ref | Pass::MaybeRef));
            return if needs_receiver { follows_first } else { Access::Mutable };
        }
        match returned {
            Returned::Ref(_, Access::Const) => Access::Const,
            _ if self.instances[call.callee.index()].is_aliasing => follows_first,
            Returned::Ref(_, access) => access,
            _ => Access::Temporary,
        }
    }

    pub fn switch_to_ref_overload(&mut self, call: &mut hir::Call, access: Access) -> Result<bool> {
        let Some(overload) = self.calls.ref_overloads.get(&(call.callee, access)).cloned() else {
            return Ok(false);
        };
        let function = self.instance_for(&overload)?;
        self.returned_by(function)?;
        call.on_error = self.error_route_for(function)?;
        for (position, arg) in call.args.iter_mut().enumerate() {
            let formal = &self.vars[self.instances[function.index()].function.formals[position].index()];
            if formal.var.is_ref && formal.access == Access::Mutable && !formal.infers_intent {
                self.prefer_ref(arg, true)?;
            }
        }
        let is_virtual = self.instances[call.callee.index()].dispatches.is_some();
        call.callee = if is_virtual { self.dispatcher_for(function) } else { function };
        Ok(true)
    }

    /// A call whose arguments are ready.
    pub fn call_expr(&mut self, function: FnId, args: Vec<Expr>) -> Result<Expr> {
        let on_error = self.error_route_for(function)?;
        let info = &self.instances[function.index()].function;
        let call = hir::Call { callee: function, args, on_error };
        Ok(self.node(ExprKind::Call { call, is_place: info.returns_ref }, info.result))
    }

    /// The operand for each run-time formal, converted to its type unless the formal owns it.
    pub fn prepare_arguments(
        &mut self,
        actuals: Vec<Actual<'a>>,
        matched: &Match<'a>,
        is_virtual: bool,
    ) -> Result<Vec<Operand<'a>>> {
        let formals = self.proc(matched.proc).ast.formals.unwrap_or_default();
        let is_passed = |slot: &Slot<'_>| !matches!(slot.pass, Pass::Param(_) | Pass::Type(None));
        let has_defaults = matched.slots.iter().any(|slot| slot.actual.is_none());
        let overrides = if is_virtual && has_defaults {
            self.overrides_with_other_defaults(matched)?
        } else {
            Vec::new()
        };
        let needs_scope = !overrides.is_empty()
            || matched.slots.iter().filter(|slot| is_passed(slot) && slot.actual.is_none()).any(|slot| {
                let formal = slot.formal.map(|index| &formals[index]);
                formal.is_some_and(|formal| {
                    formal.default.iter().any(|default| !is_literal(default)) || self.has_shape(slot.ty)
                })
            });
        let is_reordered =
            !matched.slots.iter().filter(|slot| is_passed(slot)).filter_map(|slot| slot.actual).is_sorted();
        let reads_late = actuals.iter().enumerate().any(|(at, earlier)| {
            earlier.operand.access() == Access::Mutable
                && self.passes_by_value(earlier.operand.ty)
                && actuals[at + 1..].iter().any(|later| self.may_change(&earlier.operand, &later.operand))
        });
        let mut actuals: Vec<Option<Operand<'a>>> =
            actuals.into_iter().map(|actual| Some(actual.operand)).collect();
        if needs_scope || is_reordered || reads_late {
            self.evaluate_in_order(matched, &mut actuals)?;
        }
        let scope = if needs_scope { self.new_scope(matched.scope) } else { matched.scope };
        let mut operands = Vec::new();
        for slot in &matched.slots {
            let formal = slot.formal.map(|index| &formals[index]);
            let mut operand = match (slot.actual.and_then(|actual| actuals[actual].take()), formal) {
                _ if !is_passed(slot) => continue,
                (Some(operand), _) => operand,
                (None, Some(formal)) => {
                    let mut value =
                        self.descend(matched.proc, |this| this.default_argument(formal, slot, scope))??;
                    for &(class, proc) in overrides
                        .iter()
                        .filter(|_| slot.pass != Pass::Out && !matches!(slot.pass, Pass::Type(_)))
                    {
                        value = self.overriding_default(class, proc, slot, &operands, value)?;
                    }
                    value
                }
                (None, None) => continue,
            };
            if slot.pass == Pass::ConstRef {
                self.prefer_const_ref(&mut operand)?;
            }
            if !matches!(slot.pass, Pass::In | Pass::InOut | Pass::Out | Pass::Type(_)) {
                if self.is_iterator(operand.ty) && operand.ty != slot.ty {
                    operand = self.materialise(operand)?;
                }
                operand = self.convert(operand, slot.ty)?;
            }
            if needs_scope && slot.pass != Pass::Out && formal.is_none_or(|formal| formal.varargs.is_none()) {
                operand = self.stabilise(operand)?;
                self.in_scope(scope, |this| this.rebind_formal(formal, slot, operand.clone()))?;
            }
            operands.push(match slot.pass {
                Pass::Type(_) => self.shape_of(operand)?.unwrap_or(Operand::void()),
                _ => operand,
            });
        }
        Ok(operands)
    }

    fn evaluate_in_order(&mut self, matched: &Match<'a>, actuals: &mut [Option<Operand<'a>>]) -> Result<()> {
        for (position, actual) in actuals.iter_mut().enumerate() {
            let pass = matched.slots.iter().find(|slot| slot.actual == Some(position)).map(|slot| slot.pass);
            let Some(mut operand) = actual.take() else { continue };
            if let (Some(Pass::Ref | Pass::Out | Pass::InOut), Kind::Value(expr, Access::Mutable)) =
                (pass, &mut operand.kind)
            {
                self.prefer_ref(expr, false)?;
            }
            *actual = Some(match pass {
                Some(Pass::Param(_) | Pass::Type(None)) => operand,
                _ => self.stabilise(operand)?,
            });
        }
        Ok(())
    }

    /// Lets later defaults see an argument under its formal's name.
    fn rebind_formal(
        &mut self,
        formal: Option<&'a ast::Formal<'a>>,
        slot: &Slot<'a>,
        operand: Operand<'a>,
    ) -> Result<()> {
        let operand = match operand.constant() {
            _ if operand.is_type() => operand,
            _ if self.conversion(operand.ty, operand.constant(), slot.ty)?.is_none() => operand,
            Some(_) => {
                let converted = self.convert(operand, slot.ty)?;
                Operand::value(self.expr_of(converted)?, Access::Const)
            }
            None => self.convert(operand, slot.ty)?,
        };
        match formal {
            Some(formal) => self.bind_formal(formal, vec![operand]).map(drop),
            None => {
                self.bind_receiver(Entry::Operand(operand));
                Ok(())
            }
        }
    }

    pub(super) fn default_argument(
        &mut self,
        formal: &'a ast::Formal<'a>,
        slot: &Slot<'a>,
        scope: ScopeId,
    ) -> Result<Operand<'a>> {
        let Some(default) = formal.default.as_ref().filter(|_| slot.pass != Pass::Out) else {
            return Ok(Operand::void());
        };
        let call = self.span;
        let stays_at_call = self.is_library_span(default.span);
        let resolve = |this: &mut Self| {
            let value = this.resolve_expr(default)?;
            let written = formal.ty.as_ref().filter(|written| !Syntax::Expr(written).has_query());
            match written.filter(|_| this.has_shape(slot.ty) && !value.is_type()) {
                Some(written) => {
                    let declared = this.resolve_expr(written)?;
                    this.typed_initial_value(declared, value).map(Operand::temporary)
                }
                None => Ok(value),
            }
        };
        let mut operand = self.in_scope(scope, resolve).map_err(|mut failure| {
            failure.diagnostic.span = if stays_at_call { call } else { failure.diagnostic.span };
            failure
        })?;
        if matches!(slot.pass, Pass::Ref | Pass::InOut) && !operand.is_place() {
            let value = self.own_as(operand, slot.ty)?;
            operand = self.stabilise(Operand::value(value, Access::Mutable))?;
        }
        Ok(operand)
    }

    fn stand_in_for_outputs(
        &mut self,
        matched: &Match<'a>,
        function: FnId,
        operands: &mut [Operand<'a>],
    ) -> Result<Vec<WriteBack<'a>>> {
        let mut write_backs = Vec::new();
        if !matched.slots.iter().any(|slot| matches!(slot.pass, Pass::Out | Pass::InOut)) {
            return Ok(write_backs);
        }
        let passed =
            matched.slots.iter().filter(|slot| !matches!(slot.pass, Pass::Param(_) | Pass::Type(None)));
        for (position, (slot, operand)) in passed.zip(operands).enumerate() {
            let mut target = std::mem::replace(operand, Operand::void());
            if !matches!(slot.pass, Pass::Out | Pass::InOut) {
                *operand = self.stabilise(target)?;
                continue;
            }
            if slot.actual.is_some() && !self.is_split_target(&target) {
                let place = self.mutable_place(target, "pass to an 'out' or 'inout' formal")?;
                target = self.stabilise(Operand::value(place, Access::Mutable))?;
            }
            let formal = self.instances[function.index()].function.formals[position];
            let var = self.new_owning_var(sym!("_out"), self.vars[formal.index()].var.ty, Access::Mutable)?;
            self.vars[var.index()].var.is_fixed = false;
            let is_out = slot.pass == Pass::Out;
            let start = if is_out {
                StmtKind::Declare(var)
            } else {
                StmtKind::Init(var, self.own_argument(target.clone(), slot.ty)?)
            };
            self.emit(start);
            *operand = self.var_operand(var);
            write_backs.push(WriteBack { target: slot.actual.map(|_| target), var, is_out });
        }
        Ok(write_backs)
    }

    fn write_back(&mut self, call: Operand<'a>, write_backs: Vec<WriteBack<'a>>) -> Result<Operand<'a>> {
        if write_backs.is_empty() {
            return Ok(call);
        }
        let (is_place, access) = (call.is_place(), call.access());
        let result = self.stabilise(call)?;
        for write_back in write_backs.iter().filter(|write_back| write_back.is_out) {
            let ty = self.vars[write_back.var.index()].var.ty;
            self.emit(StmtKind::Init(write_back.var, self.node(ExprKind::Uninit, ty)));
        }
        for WriteBack { target, var, .. } in write_backs {
            let (Some(target), value) = (target, Operand::temporary(self.moved(var))) else { continue };
            if !self.try_split_initialization_of(&target, &value)? {
                let assignment = self.assign(target, value)?;
                self.emit_discarded(assignment)?;
            }
        }
        match result.kind {
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) if !is_place => {
                Ok(Operand::value(self.moved(var), access))
            }
            _ => Ok(result),
        }
    }

    fn own_argument(&mut self, operand: Operand<'a>, ty: Ty) -> Result<Expr> {
        let operand = if operand.ty == ty && self.needs_materialising(ty)? {
            operand
        } else {
            self.materialise(operand)?
        };
        self.own_as(operand, ty)
    }

    /// Hands prepared operands to a resolved function, as each formal's intent asks.
    pub fn pass_arguments(&mut self, function: FnId, operands: Vec<Operand<'a>>) -> Result<Vec<Expr>> {
        let mut args = Vec::with_capacity(operands.len());
        for (position, operand) in operands.into_iter().enumerate() {
            let formal = &self.vars[self.instances[function.index()].function.formals[position].index()];
            let (name, ty) = (formal.var.name, formal.var.ty);
            let is_changed = formal.var.is_ref
                && formal.access == Access::Mutable
                && (formal.is_modified || !formal.infers_intent);
            let takes_temporaries = formal.infers_intent || name == "this" || self.is_array(ty);
            args.push(if formal.holds_own_value {
                self.own_argument(operand, ty)?
            } else if !is_changed {
                self.borrow(operand)?
            } else {
                let is_temporary = operand.access() == Access::Temporary && takes_temporaries;
                let operand = if is_temporary { operand.with_access(Access::Mutable) } else { operand };
                let callee = &self.instances[function.index()].function.name;
                let action = match name.as_str() {
                    _ if callee.ends_with('=') && position == 0 => "assign to".to_owned(),
                    "this" => format!("call '{callee}', which changes its receiver, on"),
                    _ => format!("use as the ref formal '{name}' of '{callee}'"),
                };
                self.mutable_place(operand, &action)?
            });
        }
        Ok(args)
    }
}

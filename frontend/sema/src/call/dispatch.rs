//! Dynamic dispatch. Once the program's classes are known, each overridden method gets a function
//! that switches on the receiver's class number.

use std::rc::Rc;

use super::{ArgKey, Match, Returned, Slot, State};
use crate::aggregate::AggDeclId;
use crate::common::*;

fn formal_names<'a>(routine: &ast::Proc<'a>) -> impl Iterator<Item = Option<Symbol>> + 'a {
    routine
        .formals
        .unwrap_or_default()
        .iter()
        .map(|formal| if let ast::Pattern::Name(name, _) = formal.pattern { Some(name) } else { None })
}

impl<'a> Sema<'a> {
    pub fn is_virtual(&self, proc: ProcId, function: FnId) -> bool {
        let routine = self.proc(proc).ast;
        let receiver = self.instances[function.index()]
            .matched
            .as_ref()
            .and_then(|matched| matched.slots.first().copied());
        let is_on_object = receiver.is_some_and(|slot| {
            slot.formal.is_none()
                && slot.pass == Pass::Value
                && self.as_class(slot.ty).is_some_and(|class| !class.is_nilable())
        });
        is_on_object && !matches!(routine.return_intent, ast::Intent::Param | ast::Intent::Type)
    }

    pub fn dispatcher_for(&mut self, base: FnId) -> FnId {
        if let Some(&known) = self.calls.dispatchers.get(&base) {
            return known;
        }
        let dispatcher = self.new_function(String::new());
        let original = &self.instances[base.index()];
        let function = hir::Function {
            name: format!("<dispatch {}>", original.function.name),
            formals: Vec::new(),
            is_inline: false,
            never_returns: false,
            body: Vec::new(),
            span: original.function.span,
            // It hands on its caller's line, in case the method that it picks is the library's.
            is_library: true,
            ..original.function
        };
        let returned = original.returned;
        let instance = &mut self.instances[dispatcher.index()];
        (instance.function, instance.returned, instance.dispatches) = (function, returned, Some(base));
        instance.called_from = Some((self.scope, self.frame.function));
        self.calls.dispatchers.insert(base, dispatcher);
        dispatcher
    }

    /// What a dispatcher calls for an object of this class, unless that is the base method.
    pub fn override_for(&mut self, dispatcher: FnId, class: AggId) -> Result<Option<FnId>> {
        let instance = &self.instances[dispatcher.index()];
        let (Some(base), Some((scope, caller))) = (instance.dispatches, instance.called_from) else {
            return Ok(None);
        };
        let Some(matched) = self.instances[base.index()].matched.clone() else { return Ok(None) };
        let Some(base_class) = self.agg_of(matched.slots[0].ty) else { return Ok(None) };
        let lineage = self.lineage(class)?;
        let Some(depth) = lineage.iter().position(|&ancestor| ancestor == base_class) else {
            return Ok(None);
        };
        let routine = self.proc(matched.proc).ast;
        let is_per_class = self.proc_has_attribute(matched.proc, "perClass");
        let key = |slot: &Slot<'a>| {
            let kind =
                if matches!(slot.pass, Pass::Param(_) | Pass::Type(_)) { slot.pass } else { Pass::Value };
            ArgKey { name: None, ty: slot.ty, kind }
        };
        let mut args: Vec<ArgKey<'a>> = matched.slots.iter().map(key).collect();
        for &owner in &lineage[..depth] {
            args[0].ty = self.agg_type(owner, Manager::Borrowed);
            let procs = if is_per_class {
                vec![matched.proc]
            } else {
                self.declared_for(owner, routine.name, scope)?
            };
            let mut overrides = Vec::new();
            for proc in procs {
                let other = self.proc(proc).ast;
                let returns_alike =
                    (other.return_intent == ast::Intent::Ref) == (routine.return_intent == ast::Intent::Ref);
                if other.formals.is_some() != routine.formals.is_some()
                    || !returns_alike
                    || (other.formals.is_none() && !other.is_override && !is_per_class)
                {
                    continue;
                }
                if !other.is_override && !formal_names(other).eq(formal_names(routine)) {
                    continue;
                }
                let Ok(found) = self.match_arguments(proc, &args)? else { continue };
                let is_alike = |(a, b): (&Slot<'a>, &Slot<'a>)| (a.ty, a.pass) == (b.ty, b.pass);
                if found.slots.len() == matched.slots.len()
                    && found.slots.iter().zip(&matched.slots).skip(1).all(is_alike)
                {
                    overrides.push(found);
                }
            }
            overrides.sort_by_key(|found| {
                let other = self.proc(found.proc).ast;
                (
                    !other.is_override,
                    other.return_intent != routine.return_intent,
                    found.slots[0].genericity,
                    other.where_clause.is_none(),
                )
            });
            let Some(found) = overrides.first() else { continue };
            let span =
                if is_per_class { self.decl_of(owner).ast.span } else { self.proc(found.proc).ast.span };
            let resolved = self.in_frame(caller, |this| {
                this.in_scope(scope, |this| this.at(span, |this| this.resolve_override(base, found)))
            });
            return match resolved.0 {
                // The library's own classes need not support everything that is asked of any object.
                Err(_) if is_per_class && self.is_library_span(span) => Ok(None),
                resolved => resolved.map(Some),
            };
        }
        Ok(None)
    }

    fn resolve_override(&mut self, base: FnId, found: &Rc<Match<'a>>) -> Result<FnId> {
        let function = self.instance_for(found)?;
        let (ours, theirs) = (self.returned_by(function)?, self.returned_by(base)?);
        let name = self.describe_instance(function);
        let (own, inherited) =
            (&self.instances[function.index()].function, &self.instances[base.index()].function);
        if own.throws && !inherited.throws {
            return self.fail(format!("{name} throws, but the method that it overrides does not"));
        }
        let fits = match (ours, theirs) {
            (Returned::Value(own), Returned::Value(inherited)) => self.is_subtype(own, inherited)?,
            (Returned::Ref(own, _), Returned::Ref(inherited, _)) => own == inherited,
            _ => false,
        };
        if !fits {
            let (own, inherited) = (self.type_name(ours.ty()), self.type_name(theirs.ty()));
            let failure = self.error_at(
                self.instances[base.index()].function.span,
                format!("conflicting return type: this method gives '{inherited}'"),
            );
            return Err(failure.note(Some(self.span), format!("but its override {name} gives '{own}'")));
        }
        Ok(function)
    }

    /// Gives a dispatcher its body, from the class numbers that lead to each override.
    pub fn define_dispatcher(
        &mut self,
        dispatcher: FnId,
        base: FnId,
        overrides: Vec<(FnId, Vec<u32>)>,
    ) -> Result<()> {
        let formals = self.instances[base.index()].function.formals.clone();
        let (body, _) = self.in_frame(dispatcher, |this| {
            let formals = this.copy_formals(&formals);
            let value = this.header_word(formals[0].clone(), 0);
            let mut forward = |target: FnId| {
                let mut args = formals.clone();
                let receiver = this.instances[target.index()].function.formals[0];
                args[0] = args[0].clone().reinterpret(this.vars[receiver.index()].var.ty);
                this.block(|this| this.forward_call(target, args))
            };
            let default = forward(base)?;
            let cases = overrides
                .into_iter()
                .map(|(target, numbers)| Ok((numbers, forward(target)?)))
                .collect::<Result<_>>()?;
            Ok(vec![Stmt { kind: StmtKind::Switch { value, cases, default }, span: this.span }])
        });
        let instance = &mut self.instances[dispatcher.index()];
        (instance.function.body, instance.state) = ((body as Result<Block>)?, State::Resolved);
        Ok(())
    }

    /// Gives the current function formals like these, which only pass their arguments on.
    pub(super) fn copy_formals(&mut self, formals: &[VarId]) -> Vec<Expr> {
        let copy = |&formal: &VarId| {
            let original = self.vars[formal.index()].var.clone();
            let var = self.new_var(original.name, original.ty, Access::Mutable);
            self.vars[var.index()].var.is_ref = original.is_ref;
            self.add_formal(var);
            self.var_expr(var)
        };
        formals.iter().map(copy).collect()
    }

    /// Emits a call whose result, or whose every yield, is the current function's own.
    pub(super) fn forward_call(&mut self, target: FnId, args: Vec<Expr>) -> Result<()> {
        let result = self.instances[self.frame.function.index()].function.result;
        let callee = &self.instances[target.index()].function;
        let (ty, is_place, is_iterator) = (callee.result, callee.returns_ref, callee.is_iterator);
        let call = hir::Call { callee: target, args, on_error: hir::OnError::Propagate };
        if is_iterator {
            let var = self.new_var(sym!("_item"), ty, Access::Mutable);
            self.vars[var.index()].var.is_ref = is_place;
            let body =
                vec![Stmt { kind: StmtKind::Yield(self.var_expr(var).reinterpret(result)), span: self.span }];
            let sources = vec![hir::Source { var, call, is_unbounded: false }];
            let each = hir::For {
                sources,
                body,
                on_mismatch: Vec::new(),
                per_task: Vec::new(),
                is_independent: false,
            };
            self.emit(StmtKind::For(Box::new(each)));
            return Ok(());
        }
        let call = self.node(ExprKind::Call { call, is_place }, ty);
        if ty == Ty::VOID {
            self.emit(StmtKind::Expr(call));
            self.emit(StmtKind::Return(None));
        } else {
            self.emit(StmtKind::Return(Some(call.reinterpret(result))));
        }
        Ok(())
    }

    /// A class's own methods of that name, and those that the scope of a call adds to it.
    fn declared_for(&mut self, class: AggId, name: Symbol, scope: ScopeId) -> Result<Vec<ProcId>> {
        let mut procs = self.own_methods(self.agg(class).decl, name).to_vec();
        for proc in self.visible_methods(scope, name)? {
            let receiver = self.receiver_pattern(proc).ok().and_then(|ty| self.agg_of(ty));
            if receiver.is_some_and(|agg| self.agg(agg).decl == self.agg(class).decl)
                && !procs.contains(&proc)
            {
                procs.push(proc);
            }
        }
        Ok(procs)
    }

    /// The overrides of a method that write its defaults otherwise, ancestors first.
    pub(super) fn overrides_with_other_defaults(
        &mut self,
        matched: &Match<'a>,
    ) -> Result<Vec<(AggId, ProcId)>> {
        let routine = self.proc(matched.proc).ast;
        let Some(base) = self.agg_of(matched.slots[0].ty).map(|agg| self.agg(agg).decl) else {
            return Ok(Vec::new());
        };
        let defaults = |this: &Self, routine: &ast::Proc<'a>| -> Vec<_> {
            routine
                .formals
                .unwrap_or_default()
                .iter()
                .map(|formal| formal.default.map(|default| this.sources.text(default.span).to_owned()))
                .collect()
        };
        let mut found = Vec::new();
        for decl in (0..self.aggregates.decls.len() as u32).map(AggDeclId).filter(|&decl| decl != base) {
            if self.agg_decl(decl).ast.parents.is_empty() {
                continue;
            }
            for &proc in self.own_methods(decl, routine.name) {
                let other = self.proc(proc).ast;
                if !other.is_override || !formal_names(other).eq(formal_names(routine)) {
                    continue;
                }
                let class = self.unbound_agg(decl)?;
                let lineage = self.lineage(class)?;
                if lineage.iter().any(|&ancestor| self.agg(ancestor).decl == base) {
                    found.push((lineage.len(), class, proc));
                }
            }
        }
        if found.iter().all(|&(_, _, proc)| defaults(self, self.proc(proc).ast) == defaults(self, routine)) {
            found.clear();
        }
        found.sort();
        Ok(found.into_iter().map(|(_, class, proc)| (class, proc)).collect())
    }

    /// An override's default where the receiver is of its class, and `otherwise` where it is not.
    pub(super) fn overriding_default(
        &mut self,
        class: AggId,
        proc: ProcId,
        slot: &Slot<'a>,
        earlier: &[Operand<'a>],
        otherwise: Operand<'a>,
    ) -> Result<Operand<'a>> {
        let formals = self.proc(proc).ast.formals.unwrap_or_default();
        let Some(formal) = slot.formal.map(|index| &formals[index]).filter(|formal| formal.default.is_some())
        else {
            return Ok(otherwise);
        };
        let object = self.expr_of(earlier[0].clone())?;
        let ty = if self.agg(class).is_generic { object.ty } else { self.agg_type(class, Manager::Borrowed) };
        let receiver = Operand::value(object.clone().reinterpret(ty), Access::Const);
        let scope = self.new_receiver_scope(self.proc(proc).scope, Entry::Operand(receiver));
        let passed =
            formals.iter().filter(|formal| !matches!(formal.intent, ast::Intent::Param | ast::Intent::Type));
        for (formal, operand) in passed.zip(&earlier[1..]) {
            self.in_scope(scope, |this| this.bind_pattern(formal.pattern, operand.clone()))?;
        }
        let own = self.default_argument(formal, slot, scope)?;
        let (own, otherwise) = (self.convert(own, slot.ty)?, self.convert(otherwise, slot.ty)?);
        let is_instance = self.instance_test(object, class)?;
        self.conditional_value(is_instance, own, otherwise)
    }
}

//! `=`, the compound assignments and `<=>`.

use crate::ast_walk::is_name;
use crate::common::*;

/// One part of the left side of `(a, (b, _)) = ...`.
enum Target<'a> {
    Ignored,
    Place(Operand<'a>),
    Tuple(Vec<Target<'a>>),
}

impl<'a> Sema<'a> {
    pub fn resolve_assignment(
        &mut self,
        op: Symbol,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
    ) -> Result<()> {
        if op == "reduce=" {
            return self.resolve_reduce_assignment(target, value);
        }
        if op == "="
            && (self.try_field_initialization(target, value)?
                || self.try_split_initialization(target, value)?)
        {
            return Ok(());
        }
        let assignment = self.sequenced(|this| match (op.as_str(), target.kind) {
            ("=", ast::ExprKind::Tuple(targets)) => {
                let targets = this.resolve_targets(targets)?;
                let value = this.resolve_expr(value)?;
                // Every value is read before any target is written, so `(a, b) = (b, a)` swaps.
                let values = if value.is_place() && !this.holds_refs(value.ty) {
                    value
                } else {
                    Operand::temporary(this.initial_value(value)?)
                };
                let values = this.stabilise(values)?;
                this.assign_each(targets, values).map(|()| Operand::void())
            }
            ("=", _) => {
                let (target, value) = (this.resolve_target(target)?, this.resolve_expr(value)?);
                this.assign(target, value)
            }
            ("<=>", _) => {
                let (left, right) = (this.resolve_swapped(target)?, this.resolve_swapped(value)?);
                this.swap(left, right)
            }
            _ => {
                let (target, value) = (this.resolve_swapped(target)?, this.resolve_expr(value)?);
                this.compound_assign(op, target, value)
            }
        })?;
        self.emit_discarded(assignment)
    }

    fn resolve_target(&mut self, target: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let outer = self.aggregates.assigned.replace(target.span);
        let target = self.resolve_expr(target);
        self.aggregates.assigned = outer;
        target
    }

    /// An operand that is both read and written. A tuple expression there refers to its elements.
    fn resolve_swapped(&mut self, target: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let ast::ExprKind::Tuple(items) = target.kind else { return self.resolve_expr(target) };
        let items = items.iter().map(|item| self.resolve_swapped(item)).collect::<Result<_>>()?;
        let tuple = self.tuple_with_refs(items, |_, _| true)?;
        self.stabilise(tuple.with_access(Access::Mutable))
    }

    fn resolve_targets(&mut self, targets: &'a [ast::Expr<'a>]) -> Result<Vec<Target<'a>>> {
        let resolve = |target: &'a ast::Expr<'a>| match target.kind {
            _ if is_name(target, sym!("_")) => Ok(Target::Ignored),
            ast::ExprKind::Tuple(inner) => self.resolve_targets(inner).map(Target::Tuple),
            _ => {
                let target = self.resolve_target(target)?;
                self.stable_target(target).map(Target::Place)
            }
        };
        targets.iter().map(resolve).collect()
    }

    fn assign_each(&mut self, targets: Vec<Target<'a>>, values: Operand<'a>) -> Result<()> {
        for (value, target) in self.destructure(values, targets.len())?.into_iter().zip(targets) {
            match target {
                Target::Ignored => {}
                Target::Tuple(inner) => self.assign_each(inner, value)?,
                Target::Place(target) => {
                    let assignment = self.assign(target, value)?;
                    self.emit_discarded(assignment)?;
                }
            }
        }
        Ok(())
    }

    /// Whether assignment to this type only writes bits, whatever the program overloads.
    fn is_plain_data(&self, ty: Ty) -> bool {
        match self.ty(ty) {
            Type::Class(class) => !class.is_managed(),
            Type::Tuple(elements) => elements.iter().all(|&element| self.is_plain_data(element)),
            Type::Record(_) | Type::Ref(..) | Type::Iterator(_) => false,
            _ => true,
        }
    }

    fn store(&mut self, target: Operand<'a>, value: Operand<'a>) -> Result<Operand<'a>> {
        let ty = target.ty;
        let place = self.mutable_place(target, "assign to")?;
        let value = self.convert(value, ty)?;
        let value = self.borrow(value)?;
        Ok(Operand::void().after(vec![Stmt { kind: StmtKind::Store(place, value), span: self.span }]))
    }

    pub fn assign(&mut self, target: Operand<'a>, value: Operand<'a>) -> Result<Operand<'a>> {
        let ty = target.ty;
        if !matches!(target.kind, Kind::Value(..)) {
            return self.mutable_place(target, "assign to").map(Operand::temporary);
        }
        let converts = !value.is_type() && self.conversion(value.ty, value.constant(), ty)?.is_some();
        if converts
            && self.is_plain_data(ty)
            && (value.ty == ty || !self.calls.user_operators.contains(&sym!("=")) || self.in_library())
        {
            return self.store(target, value);
        }
        let mut overloads = self.overloads(sym!("="), vec![target, value])?;
        if let Some(choice) = overloads.take_direct() {
            return self.emit_choice(overloads.site, &choice);
        }
        if !converts && self.promotion_element(ty)?.is_some() && (self.is_iterator(ty) || self.is_array(ty)) {
            return self.promote_overloads(overloads, true, Self::assign);
        }
        let (target, value) = (overloads.operand(0).clone(), overloads.operand(1).clone());
        match self.ty(ty) {
            Type::Class(class) if class.is_managed() => {
                let value = Operand::temporary(self.typed_initial_value(Operand::of_type(ty), value)?);
                let target = Operand::value(self.mutable_place(target, "assign to")?, Access::Mutable);
                self.call_prelude(sym!("__assignManaged"), vec![target, value])
            }
            // The fields that only C knows go with the rest.
            Type::Record(agg) if converts && self.is_extern_record(agg) => self.store(target, value),
            Type::Record(agg) if converts => {
                self.check_default_assignment(agg, &overloads.procs)?;
                let target = Operand::value(self.mutable_place(target, "assign to")?, Access::Mutable);
                let value = self.convert(value, ty)?;
                if self.is_union(agg) {
                    return self.sequenced(|this| this.replace_value(target, value));
                }
                self.call_prelude(sym!("__assignRecord"), vec![target, value])
            }
            Type::Record(_) | Type::Tuple(_) if !converts => {
                let (from, to) = (self.type_name(value.ty), self.type_name(ty));
                let mut failure = self.unresolved(&overloads.site, &overloads.procs);
                failure.diagnostic.message = format!("cannot assign to {to} from {from}");
                Err(failure)
            }
            _ => self.store(target, value),
        }
    }

    /// Ends a place's value and gives it a copy of another.
    fn replace_value(&mut self, target: Operand<'a>, value: Operand<'a>) -> Result<Operand<'a>> {
        let target = self.stabilise(target)?;
        let var = self.new_var(sym!("_new"), target.ty, Access::Const);
        let (place, value) = (self.expr_of(target)?, self.own(value)?);
        self.emit(StmtKind::Init(var, value));
        self.emit(StmtKind::Deinit(place.clone()));
        self.emit(StmtKind::Store(place, self.moved(var)));
        Ok(Operand::void())
    }

    fn stable_target(&mut self, target: Operand<'a>) -> Result<Operand<'a>> {
        let place = self.mutable_place(target, "assign to")?;
        self.stabilise(Operand::value(place, Access::Mutable))
    }

    pub fn compound_assign(
        &mut self,
        op: Symbol,
        target: Operand<'a>,
        value: Operand<'a>,
    ) -> Result<Operand<'a>> {
        let mut overloads = self.overloads(op, vec![target, value])?;
        if let Some(choice) = overloads.take_direct() {
            return self.emit_choice(overloads.site, &choice);
        }
        let ty = overloads.operand(0).ty;
        if self.is_array(ty)
            || self.is_iterator(ty)
            || overloads.choice.is_some()
            || (self.is_plain_data(ty) && self.promotion_element(overloads.operand(1).ty)?.is_some())
        {
            return self.promote_overloads(overloads, true, |this, target, value| {
                this.compound_assign(op, target, value)
            });
        }
        let (target, value) = overloads.into_pair();
        let plain = Symbol::intern(op.as_str().trim_end_matches('='));
        self.sequenced(|this| {
            let target = this.stable_target(target)?;
            let result = match plain.as_str() {
                "&&" | "||" => this.logical(plain == "&&", target.clone(), value)?,
                _ => {
                    // The value may change the target, which is read last.
                    let value = if this.ty(value.ty).is_numeric() { this.snapshot(value)? } else { value };
                    this.binary(plain, target.clone(), value)?
                }
            };
            this.assign(target, result)
        })
    }

    pub fn swap(&mut self, left: Operand<'a>, right: Operand<'a>) -> Result<Operand<'a>> {
        let mut overloads = self.overloads(sym!("<=>"), vec![left, right])?;
        if let Some(choice) = overloads.take_direct() {
            return self.emit_choice(overloads.site, &choice);
        }
        let (left, right) = overloads.into_pair();
        if [&left, &right].iter().all(|side| self.is_array(side.ty) || self.is_iterator(side.ty)) {
            return self.promote_pair(left, right, true, Self::swap);
        }
        self.sequenced(|this| {
            let (left, right) = (this.stable_target(left)?, this.stable_target(right)?);
            if this.holds_refs(left.ty) || this.holds_refs(right.ty) {
                let lefts = this.tuple_elements(left)?;
                for (right, left) in this.destructure(right, lefts.len())?.into_iter().zip(lefts) {
                    let swap = this.swap(left, right)?;
                    this.emit_discarded(swap)?;
                }
                return Ok(Operand::void());
            }
            if left.ty != right.ty || !this.swaps_by_moving(left.ty)? {
                let saved = Operand::temporary(this.initial_value(left.clone())?);
                let saved = this.stabilise(saved)?;
                let first = this.assign(left, right.clone())?;
                this.emit_discarded(first)?;
                return this.assign(right, saved);
            }
            let saved = this.new_var(sym!("_saved"), left.ty, Access::Temporary);
            let (left, right) = (this.expr_of(left)?, this.expr_of(right)?);
            this.emit(StmtKind::Init(saved, left.clone()));
            this.emit(StmtKind::Store(left, right.clone()));
            this.emit(StmtKind::Store(right, this.moved(saved)));
            Ok(Operand::void())
        })
    }

    /// Arrays and domains have an identity that others hold on to, so they swap by assignment.
    fn swaps_by_moving(&mut self, ty: Ty) -> Result<bool> {
        if self.record_has_attribute(ty, "handle") || self.record_has_attribute(ty, "byRef") {
            return Ok(false);
        }
        self.all_parts(ty, Self::swaps_by_moving)
    }

    /// A record has no default `=` if it has constant fields, or if the program switches its own off.
    fn check_default_assignment(&mut self, agg: AggId, overloads: &[ProcId]) -> Result<()> {
        let decl = self.decl_of(agg);
        let name = decl.ast.name;
        if self.is_library_span(decl.ast.span) {
            return Ok(());
        }
        if !self.in_library()
            && let Some(field) = decl.fields.iter().find(|field| field.kind == ast::VarKind::Const)
        {
            return self.fail(format!(
                "cannot assign to a '{name}' with the default operator, as its field '{}' is const",
                field.name
            ));
        }
        let is_own = |routine: &ast::Proc<'_>| {
            routine
                .formals
                .unwrap_or_default()
                .iter()
                .all(|formal| formal.ty.as_ref().is_some_and(|ty| is_name(ty, name)))
        };
        if overloads
            .iter()
            .any(|&proc| is_own(self.proc(proc).ast) && self.proc(proc).ast.where_clause.is_some())
        {
            return self.fail(format!("cannot assign to a '{name}': the where clause of its '=' is false"));
        }
        Ok(())
    }
}

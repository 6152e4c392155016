//! `value: type`, and `value!`.

use crate::common::*;

impl<'a> Sema<'a> {
    pub fn cast(&mut self, value: Operand<'a>, target: Operand<'a>) -> Result<Operand<'a>> {
        let to = self.expect_type(&target)?;
        if value.is_type() {
            return self.cast_type(value.ty, to);
        }
        let (source, kind) = (self.ty(value.ty), self.ty(to));
        if source.is_numeric_or_bool() && kind.is_numeric_or_bool() {
            return Ok(self.cast_number(value, to)?.with_access(Access::Temporary));
        }
        let is_overloadable = self.calls.user_operators.contains(&sym!(":"))
            && (matches!(source, Type::Enum(_)) || matches!(kind, Type::Enum(_)));
        if !is_overloadable && let Some(folded) = self.fold_cast(&value, to)? {
            return Ok(folded);
        }
        if value.ty == to && value.constant().is_some() {
            return Ok(value);
        }
        let is_promoted = self.promotion_element(value.ty)?.is_some();
        let mut overloads = self.overloads(sym!(":"), vec![value, target.clone()])?;
        let is_users =
            overloads.choice.as_ref().is_some_and(|choice| !self.is_library_proc(choice.chosen.proc));
        let value = overloads.operand(0).clone();
        if !is_users && let Some(result) = self.builtin_cast(value.clone(), target.clone())? {
            return Ok(result);
        }
        // An array is cast element by element, even to a type that any value can be cast to.
        let is_catch_all = overloads
            .choice
            .as_ref()
            .is_some_and(|choice| self.proc_has_attribute(choice.chosen.proc, "lastResort"));
        if !(is_promoted && is_catch_all && !self.is_prelude_record(value.ty, "range"))
            && let Some(choice) = overloads.take_direct()
        {
            return self.emit_choice(overloads.site, &choice);
        }
        if is_promoted {
            return self.promote(vec![value.into()], &[true], &[], |this, mut actuals| {
                this.cast(actuals.remove(0).operand, Operand::of_type(to))
            });
        }
        if self.has_hook(value.ty, sym!("__read")) {
            let value = self.read_sync(value)?;
            return self.cast(value, target);
        }
        match self.instantiate(to, value.ty)? {
            Some(ty) if self.conversion(value.ty, value.constant(), ty)?.is_some() => {
                self.own_as(value, ty).map(Operand::temporary)
            }
            _ => {
                let (from, to) = (self.type_name(value.ty), self.type_name(to));
                let mut failure = self.unresolved(&overloads.site, &overloads.procs);
                failure.diagnostic.message = format!("illegal cast from {from} to {to}");
                Err(failure)
            }
        }
    }

    fn builtin_cast(&mut self, value: Operand<'a>, target: Operand<'a>) -> Result<Option<Operand<'a>>> {
        let to = target.ty;
        if let Some(folded) = self.fold_cast(&value, to)? {
            return Ok(Some(folded));
        }
        if [value.ty, to].iter().any(|&ty| matches!(self.ty(ty), Type::CPointer(..))) {
            return self.cast_c_pointer(value, to);
        }
        Ok(Some(match (self.ty(value.ty), self.ty(to)) {
            (Type::Class(from), Type::Class(to)) => self.cast_class(value, from, to)?,
            (Type::Nil, Type::Class(_) | Type::Pointer(_)) => {
                let ty = self.instantiate(to, Ty::NIL)?.unwrap_or(to);
                self.convert(value, ty)?
            }
            (Type::Pointer(_), Type::Pointer(_)) => {
                Operand::temporary(Self::read(self.expr_of(value)?.reinterpret(to)))
            }
            (Type::Proc(_), _) if self.is_string(to) => self.sequenced(|this| this.proc_value_name(value))?,
            (Type::Tuple(from), Type::Tuple(to)) if from.len() == to.len() => self.sequenced(|this| {
                let (values, types) = (this.tuple_elements(value)?, this.tuple_elements(target)?);
                let parts = values
                    .into_iter()
                    .zip(types)
                    .map(|(value, ty)| this.cast(value, ty).and_then(|part| this.initial_value(part)));
                let parts = parts.collect::<Result<_>>()?;
                Ok(Operand::temporary(this.struct_tuple(parts)))
            })?,
            (Type::Tuple([_, _]), Type::Complex(bits)) => self.sequenced(|this| {
                let half = this.intern(Type::Real(bits / 2));
                let parts = this
                    .tuple_elements(value)?
                    .into_iter()
                    .map(|part| this.cast(part, Operand::of_type(half)).and_then(|part| this.expr_of(part)));
                let parts = parts.collect::<Result<_>>()?;
                Ok(Operand::temporary(this.node(ExprKind::Struct(parts), to)))
            })?,
            _ if value.ty == to && !self.has_shape(to) => Operand::temporary(self.own(value)?),
            _ => return Ok(None),
        }))
    }

    /// A type cast to `string` is its name. A class type cast to another changes its manager or nilability.
    fn cast_type(&mut self, ty: Ty, to: Ty) -> Result<Operand<'a>> {
        match (self.ty(ty), self.ty(to)) {
            _ if self.is_text(to) || to == Ty::C_STRING => {
                let name = self.type_name(ty);
                Ok(Operand { ty: to, ..self.string_param(&name)? })
            }
            (Type::Class(from), Type::Class(to)) => {
                let class = self.cast_target(from, to)?;
                Ok(Operand::of_type(self.class_type(class)))
            }
            _ if self.is_instance(ty, to)? => Ok(Operand::of_type(ty)),
            _ => {
                let (from, to) = (self.type_name(ty), self.type_name(to));
                self.fail(format!("illegal cast from the type {from} to {to}"))
            }
        }
    }

    /// What a cast leaves open, the source decides.
    fn cast_target(&mut self, from: Class, to: Class) -> Result<Class> {
        let mut agg = to.agg.or(from.agg);
        if let (Some(wanted), Some(own)) = (to.agg.filter(|&agg| self.agg(agg).is_generic), from.agg) {
            agg = self
                .lineage(own)?
                .into_iter()
                .find(|&ancestor| self.agg(ancestor).decl == self.agg(wanted).decl)
                .or(agg);
        }
        let manager = if to.manager == Manager::Any { from.manager } else { to.manager };
        Ok(Class {
            agg,
            manager,
            nilability: if to.nilability == Nilability::Any { from.nilability } else { to.nilability },
        })
    }

    fn cast_class(&mut self, value: Operand<'a>, from: Class, written: Class) -> Result<Operand<'a>> {
        let mut to = self.cast_target(from, written)?;
        let (Some(source), Some(target)) = (from.agg, to.agg) else { return self.unsupported("this cast") };
        let is_downcast = !self.is_subclass(source, target)?;
        // A downcast that names no manager only looks at the object.
        if is_downcast && written.manager == Manager::Any && from.is_managed() && value.is_place() {
            to.manager = Manager::Borrowed;
        }
        let ty = self.class_type(to);
        if from.manager == Manager::Owned && to.manager == Manager::Shared {
            let shared = self.share_owned(value)?;
            return self.cast(shared, Operand::of_type(ty));
        }
        let is_related = !is_downcast || self.agg(target).is_generic || self.is_subclass(target, source)?;
        if (to.is_managed() && to.manager != from.manager) || !is_related || self.is_generic(ty) {
            let (from, to) = (self.type_name(value.ty), self.type_name(ty));
            return self.fail(format!("illegal cast from {from} to {to}"));
        }
        let result = |this: &mut Self, value: Operand<'a>| {
            let object = if to.is_managed() { this.own_for_cast(value)? } else { this.borrow(value)? };
            Ok(Operand::temporary(Self::read(object.reinterpret(ty))))
        };
        let checks_nil = from.is_nilable() && !to.is_nilable();
        if !is_downcast && !checks_nil {
            return result(self, value);
        }
        self.sequenced(|this| {
            let value = this.stabilise(value)?;
            let object = this.expr_of(value.clone())?;
            let is_object = this.is_not_nil(object.clone());
            if checks_nil {
                this.throw_if(this.not(is_object.clone()), sym!("__throwNilCast"), Vec::new())?;
            }
            if !is_downcast {
                return result(this, value);
            }
            let is_instance = this.instance_test(object, target)?;
            if to.is_nilable() {
                let fits = this.node(ExprKind::And(Box::new(is_object), Box::new(is_instance)), Ty::BOOL);
                let (found, nil) =
                    (result(this, value)?, Operand::temporary(this.node(ExprKind::Int(0), ty)));
                return this.conditional_value(fits, found, nil);
            }
            let borrowed = this.class_type(Class::borrowed(source));
            let name = this.type_name(ty);
            let args = vec![
                Operand::temporary(Self::read(this.expr_of(value.clone())?.reinterpret(borrowed))),
                this.string_param(&name)?,
            ];
            this.throw_if(this.not(is_instance), sym!("__throwBadCast"), args)?;
            result(this, value)
        })
    }

    /// A cast may take the object out of a non-nilable `owned`, as it has nowhere else to go.
    fn own_for_cast(&mut self, value: Operand<'a>) -> Result<Expr> {
        let Some(class) =
            self.as_class(value.ty).filter(|_| value.is_place() && value.access() != Access::Const)
        else {
            return self.own(value);
        };
        let nilable = self.class_type(Class { nilability: Nilability::Nilable, ..class });
        let place = self.expr_of(value)?.reinterpret(nilable);
        self.own(Operand::value(place, Access::Mutable))
    }

    fn throw_if(&mut self, condition: Expr, hook: Symbol, args: Vec<Operand<'a>>) -> Result<()> {
        let (throw, _) =
            self.branch(|this| this.with_implicit_try(|this| this.emit_prelude_call(hook, args)))?;
        self.emit(StmtKind::If(condition, throw, Vec::new()));
        Ok(())
    }

    /// `value!`
    pub fn unwrap(&mut self, value: Operand<'a>) -> Result<Operand<'a>> {
        let Some(class) = self.as_class(value.ty) else {
            if self.promotion_element(value.ty)?.is_some() && !value.is_type() {
                return self.promote(vec![value.into()], &[true], &[], |this, mut actuals| {
                    this.unwrap(actuals.remove(0).operand)
                });
            }
            if self.has_hook(value.ty, sym!("__read")) {
                let value = self.read_sync(value)?;
                return self.unwrap(value);
            }
            let name = self.type_name(value.ty);
            return self.fail(format!("postfix '!' applies only to classes, not to '{name}'"));
        };
        if value.is_type() {
            return Err(self
                .error("postfix '!' cannot be applied to a type")
                .hint("cast the type to 'class' instead"));
        }
        let manager = if class.is_managed() { Manager::Borrowed } else { class.manager };
        let ty = self.class_type(Class { manager, nilability: Nilability::NonNil, ..class });
        let object = Operand::temporary(Self::read(self.borrow(value)?.reinterpret(ty)));
        if !class.is_nilable() || !self.options.checks.nil {
            return Ok(object);
        }
        self.sequenced(|this| {
            let object = this.snapshot(object)?;
            let pointer = this.expr_of(object.clone())?;
            this.halt_if(this.not(this.is_not_nil(pointer)), sym!("__haltNil"), Vec::new())?;
            Ok(object)
        })
    }
}

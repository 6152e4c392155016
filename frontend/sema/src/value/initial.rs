//! The first value of a variable, field or `in` formal: by default, or from an expression.

use crate::common::*;

impl<'a> Sema<'a> {
    /// The value of `var x = operand`, where iterators and array views become arrays.
    pub fn initial_value(&mut self, operand: Operand<'a>) -> Result<Expr> {
        let operand = self.materialise(operand)?;
        self.own(operand)
    }

    pub fn materialise(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        let Kind::Value(expr, _) = &operand.kind else { return Ok(operand) };
        if self.is_iterator(operand.ty) {
            return self.call_prelude(sym!("__collect"), vec![operand]);
        }
        if self.is_library_construction(expr) || !self.needs_materialising(operand.ty)? {
            return Ok(operand);
        }
        if self.as_tuple(operand.ty).is_none() {
            return self.call_method(operand, sym!("__materialize"), Vec::new());
        }
        self.sequenced(|this| {
            let elements = this.tuple_elements(operand)?;
            let values =
                elements.into_iter().map(|element| this.initial_value(element)).collect::<Result<_>>()?;
            Ok(Operand::temporary(this.struct_tuple(values)))
        })
    }

    fn is_library_construction(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::After(_, inner) => self.is_library_construction(inner),
            ExprKind::Call { call, .. } => self.instances[call.callee.index()].is_initializer(),
            ExprKind::Move(_) => true,
            _ => false,
        }
    }

    pub fn needs_materialising(&mut self, ty: Ty) -> Result<bool> {
        match self.ty(ty) {
            Type::Iterator(_) => Ok(true),
            Type::Tuple(elements) => {
                for &element in elements {
                    if self.needs_materialising(self.without_ref(element))? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ if self.has_hook(ty, sym!("__isView")) => {
                Ok(self.static_property(ty, sym!("__isView"))?.as_bool() == Some(true))
            }
            _ => Ok(false),
        }
    }

    /// The type of `var x = value`.
    pub fn initial_type(&mut self, ty: Ty) -> Result<Ty> {
        if !self.needs_materialising(ty)? {
            return Ok(self.value_type(ty));
        }
        self.without_effects(|this| Ok(this.materialise(this.dummy(ty))?.ty))
    }

    /// The value of `var x: declared = operand`, where the type may be generic.
    pub fn typed_initial_value(&mut self, declared: Operand<'a>, operand: Operand<'a>) -> Result<Expr> {
        if !matches!(operand.kind, Kind::Value(..) | Kind::Param(_)) {
            return self.expr_of(operand);
        }
        let ty = declared.ty;
        if self.is_generic(ty) {
            return self.generic_initial_value(ty, operand);
        }
        let is_shaped = !matches!(declared.kind, Kind::Type(Shape::None));
        if self.value_type(operand.ty) == ty && !is_shaped {
            return self.own(operand);
        }
        match (self.ty(ty), self.ty(operand.ty)) {
            (Type::Tuple(targets), Type::Tuple(sources)) if targets.len() == sources.len() => {
                let (stmts, items) = self.capture(|this| {
                    let types = this.tuple_elements(declared)?;
                    let values = this.tuple_elements(operand)?;
                    types
                        .into_iter()
                        .zip(values)
                        .map(|(ty, value)| this.typed_initial_value(ty, value))
                        .collect()
                })?;
                Ok(self.node(ExprKind::Struct(items), ty).after(stmts))
            }
            (Type::Record(_), _) => self.initialise_record(declared, operand),
            (Type::Class(target), Type::Class(source))
                if target.manager == Manager::Shared && source.manager == Manager::Owned =>
            {
                let shared = self.share_owned(operand)?;
                self.own_as(shared, ty)
            }
            _ => self.own_as(operand, ty),
        }
    }

    fn generic_initial_value(&mut self, pattern: Ty, operand: Operand<'a>) -> Result<Expr> {
        let operand = self.materialise(operand)?;
        let found = self.value_type(operand.ty);
        match self.instantiate(pattern, found)? {
            Some(ty) if !self.is_generic(ty) => self.typed_initial_value(Operand::of_type(ty), operand),
            _ if matches!(self.ty(pattern), Type::Record(_)) => self.copy_initialise(pattern, operand),
            _ => Err(self.cannot_convert(found, pattern)),
        }
    }

    pub fn initialise_record(&mut self, declared: Operand<'a>, operand: Operand<'a>) -> Result<Expr> {
        let ty = declared.ty;
        if self.has_hook(ty, sym!("__from")) {
            let value = self.call_method(declared, sym!("__from"), vec![operand])?;
            return self.own_as(value, ty);
        }
        if operand.ty == ty {
            return self.own(operand);
        }
        let operand = if self.has_hook(ty, sym!("__read")) { operand } else { self.read_sync(operand)? };
        if operand.ty == ty { self.own(operand) } else { self.copy_initialise(ty, operand) }
    }

    /// The value of `var x: declared;`.
    pub fn default_value(&mut self, declared: Operand<'a>) -> Result<Expr> {
        let ty = declared.ty;
        if self.is_generic(ty) {
            return Err(self.generic_type_error(ty, "cannot default-initialize a variable of generic type"));
        }
        if self.is_zero_default(ty)? {
            return Ok(self.node(ExprKind::Zeroed, ty));
        }
        match self.ty(ty) {
            Type::Tuple(_) => {
                let (stmts, items) = self.capture(|this| {
                    this.tuple_elements(declared)?
                        .into_iter()
                        .map(|element| this.default_value(element))
                        .collect()
                })?;
                Ok(self.node(ExprKind::Struct(items), ty).after(stmts))
            }
            Type::Record(_) if self.has_hook(ty, sym!("__default")) => {
                let value = self.call_method(declared, sym!("__default"), Vec::new())?;
                self.own_as(value, ty)
            }
            Type::Record(_) => self.default_record(declared),
            Type::Class(_) => {
                let name = self.type_name(ty);
                Err(self
                    .error(format!(
                        "cannot default-initialize a value of the non-nilable class type '{name}'"
                    ))
                    .hint(format!("give it an initial value, or use the nilable type '{name}?'")))
            }
            _ => {
                let name = self.type_name(ty);
                self.fail(format!("the type '{name}' has no default value"))
            }
        }
    }

    /// Whether the type's default value is all zero bits, with no code to run.
    pub fn is_zero_default(&mut self, ty: Ty) -> Result<bool> {
        Ok(match self.ty(ty) {
            Type::Class(class) => class.is_nilable(),
            Type::Unknown | Type::Void | Type::Generic(_) | Type::Iterator(_) | Type::Ref(..) => false,
            Type::Tuple(_) => self.all_parts(ty, Self::is_zero_default)?,
            Type::Record(_) if self.is_text(ty) => true,
            Type::Record(agg) if self.is_union(agg) => !self.declares_method(agg, sym!("init")),
            Type::Record(agg) => {
                !self.declares_method(agg, sym!("init"))
                    && !self.declares_method(agg, sym!("postinit"))
                    && !self.has_hook(ty, sym!("__default"))
                    && self.decl_of(agg).fields.iter().all(|field| !field.is_stored() || field.init.is_none())
                    && self.all_parts(ty, Self::is_zero_default)?
            }
            _ => true,
        })
    }
}

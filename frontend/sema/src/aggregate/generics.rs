//! Which fields make a type generic, and the type constructor that binds them.

use super::{AggDeclId, FieldDecl, GenericField, Lazy};
use crate::ast_walk::Syntax;
use crate::common::*;
use crate::scope::Found;
use ast::{ExprKind as E, VarKind};

impl<'a> Sema<'a> {
    pub fn generic_fields(&mut self, id: AggDeclId) -> Result<&'a [GenericField]> {
        let is_reentered = match self.agg_decl(id).generic_fields {
            Lazy::Known(fields) => return Ok(fields),
            Lazy::Resolving => true,
            Lazy::Unknown => false,
        };
        self.aggregates.decls[id.index()].generic_fields = Lazy::Resolving;
        let fields =
            self.find_generic_fields(id, is_reentered).map(|fields| &*self.arena.alloc_slice_copy(&fields));
        if !is_reentered {
            self.aggregates.decls[id.index()].generic_fields =
                fields.as_ref().map_or(Lazy::Unknown, |&fields| Lazy::Known(fields));
        }
        fields
    }

    /// For a type that is reached again through its own fields, only what is plain to see counts.
    fn find_generic_fields(&mut self, id: AggDeclId, is_reentered: bool) -> Result<Vec<GenericField>> {
        let mut generic = Vec::new();
        if let Some(parent) = self.declared_parent(id)? {
            let inherited = self.generic_fields(self.agg(parent).decl)?;
            generic.extend(
                inherited
                    .iter()
                    .zip(self.agg(parent).args)
                    .filter(|(_, arg)| arg.is_none())
                    .map(|(field, _)| field),
            );
        }
        let (fields, scope) = (self.agg_decl(id).fields, self.agg_decl(id).scope);
        for (index, field) in fields.iter().enumerate() {
            let is_generic = match field.ty {
                _ if !field.is_stored() => true,
                None => field.init.is_none(),
                Some(ty) if is_reentered => Syntax::Expr(ty).has_query(),
                Some(ty) => self
                    .in_scope(scope, |this| this.at(field.span, |this| this.looks_generic(id, ty, false)))?,
            };
            if is_generic {
                generic.push(GenericField { name: field.name, owner: id, index });
            }
        }
        Ok(generic)
    }

    /// Whether a field's type is generic, judged before the other fields have types.
    fn looks_generic(&mut self, id: AggDeclId, ty: &'a ast::Expr<'a>, is_managed: bool) -> Result<bool> {
        match ty.kind {
            E::Query(_) | E::Bracket { domain: [], .. } | E::Bracket { element: None, .. } => Ok(true),
            E::Nilable(inner) => self.looks_generic(id, inner, is_managed),
            E::Decorated(_, inner) => self.looks_generic(id, inner, true),
            E::Tuple(items) => {
                items.iter().try_fold(false, |any, item| Ok(any || self.looks_generic(id, item, false)?))
            }
            E::Name(_) | E::Dot(..) => self.head_is_generic(id, ty, None, is_managed),
            E::Call { args, .. } if args.iter().any(|arg| matches!(arg.value.kind, E::Query(_))) => Ok(true),
            E::Call { callee, args, .. } => self.head_is_generic(id, callee, Some(args), is_managed),
            _ => Ok(false),
        }
    }

    fn head_is_generic(
        &mut self,
        id: AggDeclId,
        head: &'a ast::Expr<'a>,
        args: Option<&'a [ast::Arg<'a>]>,
        is_managed: bool,
    ) -> Result<bool> {
        let mut root = head;
        while let E::Dot(base, _) = root.kind {
            root = base;
        }
        let E::Name(name) = root.kind else { return Ok(false) };
        if self.decl_has_field(id, name)?
            || (args.is_some() && matches!(name.as_str(), "domain" | "subdomain" | "index" | "__ptr"))
        {
            return Ok(false);
        }
        if let Some(Found::Declared(binding)) = self.lookup(name)? {
            let is_alias = matches!(binding.entry, Entry::Decl(decl, _) if self.decls[decl.index()].decl.kind == VarKind::Type);
            if matches!(binding.entry, Entry::Procs(_) | Entry::Var(_) | Entry::Decl(..)) && !is_alias {
                return Ok(false);
            }
        }
        let Some(named) = self.speculate(|this| this.resolve_type_head(head))? else { return Ok(false) };
        let Some(agg) = self.agg_of(named.ty) else { return Ok(args.is_none() && self.is_generic(named.ty)) };
        if !is_managed && self.as_class(named.ty).is_some_and(|class| class.manager == Manager::Any) {
            return Ok(true);
        }
        let args = args.unwrap_or_default();
        let mut positional = args.iter().filter(|arg| arg.name.is_none()).count();
        for (field, bound) in self.generic_fields(self.agg(agg).decl)?.iter().zip(self.agg(agg).args) {
            if bound.is_some() || args.iter().any(|arg| arg.name == Some(field.name)) {
                continue;
            }
            match positional.checked_sub(1) {
                Some(left) => positional = left,
                None if self.generic_field_decl(*field).init.is_none() => return Ok(true),
                None => {}
            }
        }
        Ok(false)
    }

    fn decl_has_field(&mut self, id: AggDeclId, name: Symbol) -> Result<bool> {
        if self.agg_decl(id).fields.iter().any(|field| field.name == name) {
            return Ok(true);
        }
        self.declared_parent(id)?.map_or(Ok(false), |parent| self.decl_has_field(self.agg(parent).decl, name))
    }

    pub fn generic_field_decl(&self, field: GenericField) -> &'a FieldDecl<'a> {
        &self.agg_decl(field.owner).fields[field.index]
    }

    /// Where one of the aggregate's own fields stands among its generic ones.
    pub fn generic_position(&mut self, agg: AggId, index: usize) -> Result<Option<usize>> {
        let owner = self.agg(agg).decl;
        Ok(self.generic_fields(owner)?.iter().position(|field| (field.owner, field.index) == (owner, index)))
    }

    /// `R` alone means `R()` when every generic field has a default.
    pub fn with_defaults(&mut self, ty: Ty) -> Result<Ty> {
        let Some(agg) = self.agg_of(ty).filter(|&agg| self.agg(agg).is_generic) else { return Ok(ty) };
        let fields = self.generic_fields(self.agg(agg).decl)?;
        let mut unbound = fields.iter().zip(self.agg(agg).args).filter(|(_, arg)| arg.is_none());
        if unbound.any(|(&field, _)| self.generic_field_decl(field).init.is_none()) {
            return Ok(ty);
        }
        let agg = self.bind_generic_fields(agg, &[], true)?;
        Ok(self.with_agg(ty, agg))
    }

    /// `R(int, n=3)`. An argument of type `?` leaves its field, and all that are omitted, unbound.
    pub fn construct_type(&mut self, ty: Ty, agg: AggId, actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        let fields = self.generic_fields(self.agg(agg).decl)?;
        let mut supplied: Vec<Option<Operand<'a>>> = vec![None; fields.len()];
        let is_query = |operand: &Operand<'_>| operand.is_type() && operand.ty == Ty::ANY;
        let stays_generic = actuals.iter().any(|actual| is_query(&actual.operand));
        let (named, positional): (Vec<_>, Vec<_>) =
            actuals.into_iter().partition(|actual| actual.name.is_some());
        for actual in named.into_iter().chain(positional) {
            let actual = self.modernise_named_actual(agg, actual)?;
            let is_open =
                |at: usize| supplied[at].is_none() && self.agg(agg).args.get(at).is_some_and(Option::is_none);
            let position = (0..fields.len())
                .find(|&at| is_open(at) && actual.name.is_none_or(|name| fields[at].name == name));
            match (position, actual.name) {
                (Some(position), _) => supplied[position] = Some(actual.operand),
                (None, None) if is_query(&actual.operand) => {}
                (None, name) => {
                    let reason = match name {
                        Some(name) => format!("it has no unbound generic field '{name}'"),
                        None if fields.is_empty() => "it is not generic".into(),
                        None => "there are more arguments than unbound generic fields".into(),
                    };
                    let name = self.aggregate_name(agg);
                    return self.fail(format!("invalid type specifier for '{name}': {reason}"));
                }
            }
        }
        supplied.iter_mut().for_each(|operand| drop(operand.take_if(|operand| is_query(operand))));
        let bound = self.bind_generic_fields(agg, &supplied, !stays_generic)?;
        let ty = self.with_agg(ty, bound);
        let is_shaped =
            |operand: &Operand<'_>| matches!(operand.kind, Kind::Type(Shape::Is(_) | Shape::Of(_)));
        if self.in_library() || !supplied.iter().flatten().any(is_shaped) {
            return Ok(Operand::of_type(ty));
        }
        let parts = supplied.into_iter().map(|operand| operand.unwrap_or(Operand::void())).collect();
        let shape = self.shapes_as_tuple(parts)?;
        self.with_shape(ty, shape)
    }

    /// `range(stridable=true)` is now `range(strides=strideKind.any)`, and likewise for domains.
    fn modernise_named_actual(&mut self, agg: AggId, actual: Actual<'a>) -> Result<Actual<'a>> {
        let ty = self.agg_type(agg, Manager::Any);
        if !self.is_prelude_record(ty, "range") && !self.is_prelude_record(ty, "domain") {
            return Ok(actual);
        }
        self.modernise_stridable(actual)
    }

    pub fn modernise_stridable(&mut self, actual: Actual<'a>) -> Result<Actual<'a>> {
        let name = match actual.name.map(Symbol::as_str) {
            Some("stridable") => Some(sym!("strides")),
            Some("boundedType") => Some(sym!("bounds")),
            _ => actual.name,
        };
        let stridable = actual.operand.as_bool().filter(|_| name.is_none_or(|name| name == "strides"));
        let Some(stridable) = stridable else { return Ok(Actual { name, ..actual }) };
        self.warn("'stridable' is deprecated; use 'strides' with a 'strideKind'");
        let kinds = self.prelude_type(sym!("strideKind"))?;
        let operand =
            self.member(Operand::of_type(kinds), if stridable { sym!("any") } else { sym!("one") })?;
        Ok(Actual { name, operand })
    }

    pub fn bind_generic_fields(
        &mut self,
        mut agg: AggId,
        supplied: &[Option<Operand<'a>>],
        use_defaults: bool,
    ) -> Result<AggId> {
        let decl = self.agg(agg).decl;
        let mut args = self.agg(agg).args.to_vec();
        for (position, &generic) in self.generic_fields(decl)?.iter().enumerate() {
            let field = self.generic_field_decl(generic);
            let has_gap = args[..position].iter().any(Option::is_none);
            let operand = match (supplied.get(position).cloned().flatten(), field.init) {
                (Some(operand), _) => operand,
                (None, Some(default)) if use_defaults && args[position].is_none() => {
                    match self.resolve_in_aggregate(agg, generic.owner, default) {
                        Ok(value) if field.is_stored() => Operand::of_type(self.initial_type(value.ty)?),
                        Ok(value) => value,
                        // The default needs a field that is still unbound.
                        Err(_) if has_gap => continue,
                        Err(failure) => return Err(failure),
                    }
                }
                (None, _) => continue,
            };
            let constraint = match field.ty.map(|ty| self.resolve_in_aggregate(agg, generic.owner, ty)) {
                Some(Err(_)) if has_gap => None,
                constraint => constraint.transpose()?.map(|constraint| constraint.ty),
            };
            args[position] = Some(self.generic_argument(field, constraint, operand)?);
            agg = self.intern_agg(decl, &args);
        }
        Ok(agg)
    }

    pub fn generic_argument(
        &mut self,
        field: &FieldDecl<'a>,
        constraint: Option<Ty>,
        operand: Operand<'a>,
    ) -> Result<GenericArg<'a>> {
        let name = field.name;
        let is_param = field.kind == VarKind::Param;
        if is_param && operand.constant().is_none() {
            return self.fail(format!("the field '{name}' needs a param value"));
        }
        if !is_param && !operand.is_type() {
            return self.fail(format!("the field '{name}' needs a type here, not a value"));
        }
        let ty = match constraint {
            None => operand.ty,
            Some(constraint) => match self.instantiate(constraint, operand.ty)? {
                Some(ty) if is_param || field.is_stored() || self.is_subtype(operand.ty, ty)? => ty,
                _ => return Err(self.cannot_convert(operand.ty, constraint)),
            },
        };
        if !is_param {
            return Ok(GenericArg::Type(ty));
        }
        match self.convert(operand, ty)?.kind {
            Kind::Param(value) => Ok(GenericArg::Param(ty, value)),
            _ => self.fail(format!("the field '{name}' needs a param value")),
        }
    }

    /// An error about a generic type, with the reasons why it is generic.
    pub fn generic_type_error(&mut self, ty: Ty, message: &str) -> Box<Failure> {
        let name = self.type_name(ty);
        let mut failure = self.error(format!("{message} '{name}'"));
        if self.as_class(ty).is_some_and(|class| class.manager == Manager::Any) {
            failure = failure.note(None, format!("'{name}' has generic memory management"));
            failure = failure.hint("write 'owned', 'shared', 'borrowed' or 'unmanaged' before the class");
        }
        let Some(agg) = self.agg_of(ty) else { return failure };
        let fields = self.generic_fields(self.agg(agg).decl).unwrap_or_default();
        for (&generic, arg) in fields.iter().zip(self.agg(agg).args) {
            let field = self.generic_field_decl(generic);
            let reason = match (*arg, field.kind, field.ty) {
                (Some(GenericArg::Type(bound)), ..) if self.is_generic(bound) => {
                    format!("is bound to the generic type '{}'", self.type_name(bound))
                }
                (Some(_), ..) => continue,
                (None, VarKind::Type, _) => "is a type that is not given".into(),
                (None, VarKind::Param, _) => "is a param that is not given".into(),
                (None, _, Some(written)) => {
                    format!("has the generic type '{}'", self.sources.text(written.span))
                }
                (None, _, None) => "has neither a type nor an initial value".into(),
            };
            failure = failure
                .note(Some(field.span), format!("it is generic because its field '{}' {reason}", field.name));
        }
        failure
    }
}

//! The intrinsics that answer questions about types at compile time.

use crate::ast_walk::Syntax;
use crate::call::{CallSite, Form, positional};
use crate::common::*;

fn symbol_of(text: &[u8]) -> Symbol {
    Symbol::intern(&String::from_utf8_lossy(text))
}

impl<'a> Sema<'a> {
    /// `name` comes without its leading underscores.
    pub fn reflect(&mut self, name: &str, operands: &[Operand<'a>]) -> Result<Option<Operand<'a>>> {
        match (name, operands) {
            ("resolvesCall", [routine, args @ ..]) => {
                let routine = symbol_of(routine.as_text().unwrap_or_default());
                self.resolves_from_caller(|this| this.call_any(routine, args.to_vec())).map(Some)
            }
            ("resolvesMethod", [receiver, method, args @ ..]) => {
                let method = symbol_of(method.as_text().unwrap_or_default());
                let call =
                    |this: &mut Self| this.call_member(receiver.clone(), method, positional(args.to_vec()));
                let property = |this: &mut Self| this.member(receiver.clone(), method);
                let is_property = args.is_empty() && self.is_property(receiver.ty, method)?;
                self.resolves_from_caller(|this| if is_property { property(this) } else { call(this) })
                    .map(Some)
            }
            ("hasMethod", [receiver, method, args @ ..]) => {
                let site = CallSite::method(
                    symbol_of(method.as_text().unwrap_or_default()),
                    receiver.clone(),
                    positional(args.to_vec()),
                    Form::Call,
                );
                Ok(Some(Operand::bool(
                    self.choose_method(&site, &mut Vec::new())?.is_some_and(|choice| !choice.is_promoted()),
                )))
            }
            ("proceduresTaking", [formal]) => self.procedures_taking(formal.ty).map(Some),
            (_, [only]) => self.reflect_on_one(name, only),
            (_, [first, second]) => self.reflect_on_two(name, first, second),
            ("paramSlice", [text, from, to]) => {
                let bounds = [from, to].map(|bound| {
                    bound.as_int().and_then(|bound| usize::try_from(bound).ok()).unwrap_or(usize::MAX)
                });
                match text.as_text().and_then(|bytes| bytes.get(bounds[0]..bounds[1])) {
                    Some(slice) => Ok(Some(Operand::param(text.ty, Const::Text(slice)))),
                    None => self.fail("this slice of a param is out of bounds"),
                }
            }
            _ => Ok(None),
        }
    }

    /// Whether something resolves in the user's scope that led here, which makes the answer particular to it.
    fn resolves_from_caller(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let (mut scope, mut function) = (self.scope, self.frame.function);
        while self.scopes[scope.index()].is_library
            && let Some(caller) = self.instances[function.index()].called_from
        {
            (scope, function) = caller;
        }
        let asker = &mut self.instances[self.frame.function.index()];
        asker.depends_on_caller |= asker.function.name.starts_with("canResolve");
        let works = self.in_frame(function, |this| this.in_scope(scope, |this| this.speculate(attempt))).0?;
        Ok(Operand::bool(works.is_some()))
    }

    /// Calls a routine or an operator by name.
    fn call_any(&mut self, name: Symbol, mut args: Vec<Operand<'a>>) -> Result<Operand<'a>> {
        if name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name != "by"
            && name != "align"
        {
            return self.call_named(CallSite::function(name, positional(args), Form::Call));
        }
        match (args.pop(), args.pop(), name.as_str()) {
            (Some(only), None, _) => self.unary(name, only),
            (Some(right), Some(left), "=") => self.assign(left.with_access(Access::Mutable), right),
            (Some(right), Some(left), ":") => self.cast(left, right),
            (Some(right), Some(left), "<=>") => {
                self.swap(left.with_access(Access::Mutable), right.with_access(Access::Mutable))
            }
            (Some(right), Some(left), op)
                if op.ends_with('=') && super::operators::comparison(op).is_none() =>
            {
                self.compound_assign(name, left.with_access(Access::Mutable), right)
            }
            (Some(right), Some(left), _) => self.binary(name, left, right),
            _ => self.fail("an operator needs operands"),
        }
    }

    fn kind_name(&self, ty: Ty) -> &'static str {
        match self.ty(ty) {
            Type::Void => "void",
            Type::Nothing => "nothing",
            Type::Nil => "nil",
            Type::Bool => "bool",
            Type::Int(_) => "int",
            Type::Uint(_) => "uint",
            Type::Real(_) => "real",
            Type::Imag(_) => "imag",
            Type::Complex(_) => "complex",
            Type::Enum(_) => "enum",
            Type::Tuple(_) => "tuple",
            Type::Record(agg) if self.is_union(agg) => "union",
            Type::Record(_) => "record",
            Type::Class(_) => "class",
            Type::Pointer(_) | Type::CPointer(..) => "pointer",
            Type::Iterator(_) => "iterator",
            Type::Proc(_) => "proc",
            Type::Unknown | Type::Ref(..) | Type::Object(_) | Type::Generic(_) => "generic",
        }
    }

    fn reflect_on_one(&mut self, name: &str, operand: &Operand<'a>) -> Result<Option<Operand<'a>>> {
        let ty = if matches!(name, "yieldType" | "hasSource" | "isCheap") {
            operand.ty
        } else {
            self.value_type(operand.ty)
        };
        let (class, agg) = (self.as_class(ty), self.agg_of(ty));
        let answer = match (name, self.ty(ty)) {
            ("check", _) => self.is_checked(operand.as_text().unwrap_or_default()),
            ("isGeneric", _) => self.is_generic(ty),
            ("isNilable", _) => class.is_some_and(Class::is_nilable),
            ("hasOwnEquality", _) => self.has_own_operator(sym!("=="), ty)?,
            ("isPOD", _) => self.is_trivial(ty)? && !self.has_own_operator(sym!("="), ty)?,
            ("isZeroDefault", _) => self.is_zero_default(ty)?,
            ("needsDeinit", _) => self.needs_deinit(ty)?,
            ("isDefaultInitializable", _) => {
                self.speculate(|this| this.default_value(Operand::of_type(ty)))?.is_some()
            }
            ("isCopyable", _) => self.is_copyable(ty)?,
            ("isConstCopyable", _) => self.is_copyable(ty)? && !self.copy_changes_source(ty)?,
            ("isAssignable" | "isConstAssignable", _) => {
                let source = self.dummy(ty).with_access(if name == "isAssignable" {
                    Access::Mutable
                } else {
                    Access::Const
                });
                !self.holds_non_nilable_owned(ty)?
                    && self.speculate(|this| this.assign(this.dummy(ty), source))?.is_some()
            }
            ("hasShape", _) => self.without_effects(|this| this.shape_of(operand.clone()))?.is_some(),
            ("hasSource", _) => self.without_effects(|this| this.iterator_source(this.dummy(ty)))?.is_some(),
            ("isCheap", _) => self.is_cheap_iterator(ty)?,
            ("typeKind", _) => return self.string_param(self.kind_name(ty)).map(Some),
            ("classManager", _) => {
                return self.string_param(class.map_or("", |class| class.manager.keyword())).map(Some);
            }
            ("bitWidth", kind) => {
                return Ok(Some(Operand::int(
                    u32::from(kind.part_width()) << u32::from(matches!(kind, Type::Complex(_))),
                )));
            }
            ("numFields", _) => {
                return Ok(Some(Operand::int(agg.map_or(0, |agg| self.decl_of(agg).fields.len()))));
            }
            ("parentClass", _) => {
                let parent = agg.map(|agg| self.parent_of(agg)).transpose()?.flatten();
                return Ok(Some(Operand::of_type(
                    parent.map_or(Ty::NOTHING, |parent| self.agg_type(parent, Manager::Borrowed)),
                )));
            }
            ("yieldType", _) => {
                let yielded = self.without_effects(|this| this.yielded_by(operand))?.ty;
                return self.initial_type(yielded).map(|ty| Some(Operand::of_type(ty)));
            }
            ("enumSize", Type::Enum(id)) => {
                return Ok(Some(Operand::int(self.enum_info(id).ast.constants.len())));
            }
            ("enumName" | "enumHasValue" | "enumValue", Type::Enum(id)) => {
                let Some(constant @ Const::Enum(order)) = operand.constant() else {
                    return self.fail("this needs a param");
                };
                return Ok(Some(match name {
                    "enumName" => self.string_param(&self.const_text(ty, constant))?,
                    "enumHasValue" => Operand::bool(self.enum_value(id, order as usize)?.is_some()),
                    _ => {
                        let value = self.enum_value(id, order as usize)?.unwrap_or_default();
                        Operand::param(
                            if value > i64::MAX.into() { Ty::UINT } else { Ty::INT },
                            Const::Int(value),
                        )
                    }
                }));
            }
            _ => return Ok(None),
        };
        Ok(Some(Operand::bool(answer)))
    }

    /// Whether the modules read so far run anything on other locales. Only speed may depend on this.
    fn leaves_its_locale(&self) -> bool {
        let mut is_on = |node| matches!(node, Syntax::Stmt(ast::Stmt { kind: ast::StmtKind::On(..), .. }));
        self.modules.list.iter().any(|module| match self.is_library_span(module.span) {
            true => module.name == "_Distributions",
            false => module.body.iter().any(|stmt| Syntax::Stmt(stmt).any(&mut is_on)),
        })
    }

    fn is_checked(&self, check: &[u8]) -> bool {
        let checks = self.options.checks;
        match check {
            b"bounds" => checks.bounds,
            b"nil" => checks.nil,
            b"casts" => checks.casts,
            b"local" => checks.local,
            b"remoteData" => self.leaves_its_locale(),
            b"division" => checks.division,
            b"previewEdition" => self.options.preview_edition,
            _ => checks.formal_domains,
        }
    }

    fn is_copyable(&mut self, ty: Ty) -> Result<bool> {
        Ok(self.is_trivial(ty)?
            || (!self.holds_non_nilable_owned(ty)?
                && self.speculate(|this| this.copy_function(ty))?.is_some()))
    }

    fn holds_non_nilable_owned(&mut self, ty: Ty) -> Result<bool> {
        match self.as_class(ty) {
            Some(class) => Ok(class.manager == Manager::Owned && !class.is_nilable()),
            None if self.own_copy_initializer(ty)?.is_some() => Ok(false),
            None => Ok(!self.all_parts(ty, |this, part| Ok(!this.holds_non_nilable_owned(part)?))?),
        }
    }

    fn reflect_on_two(
        &mut self,
        name: &str,
        first: &Operand<'a>,
        second: &Operand<'a>,
    ) -> Result<Option<Operand<'a>>> {
        let position = second.as_int().and_then(|position| usize::try_from(position).ok());
        Ok(Some(match name {
            "isSubtype" => Operand::bool(self.is_subtype(first.ty, second.ty)?),
            "isCoercible" => match self.instantiate(second.ty, first.ty)? {
                Some(to) => Operand::bool(self.conversion(first.ty, None, to)?.is_some()),
                None => Operand::bool(false),
            },
            "paramByte" => {
                match first.as_text().zip(position).and_then(|(text, position)| text.get(position)) {
                    Some(&byte) => Operand::param(Ty::BYTE, Const::Int(byte.into())),
                    None => return self.fail("this index into a param is out of bounds"),
                }
            }
            "field" | "fieldName" | "fieldKind" | "fieldIsBound" => {
                let agg = self.agg_of(first.ty);
                let Some((agg, index)) =
                    agg.zip(position).filter(|&(agg, index)| index < self.decl_of(agg).fields.len())
                else {
                    return self.fail("there is no field with that number");
                };
                self.reflect_on_field(name, first, agg, index)?
            }
            _ => return Ok(None),
        }))
    }

    fn reflect_on_field(
        &mut self,
        name: &str,
        receiver: &Operand<'a>,
        agg: AggId,
        index: usize,
    ) -> Result<Operand<'a>> {
        let field = &self.decl_of(agg).fields[index];
        match name {
            "fieldName" => self.string_param(field.name.as_str()),
            "fieldKind" => self.string_param(match field.kind {
                ast::VarKind::Type => "type",
                ast::VarKind::Param => "param",
                ast::VarKind::Const => "const",
                _ => "var",
            }),
            "fieldIsBound" => Ok(Operand::bool(
                self.generic_position(agg, index)?
                    .is_none_or(|position| self.agg(agg).args[position].is_some()),
            )),
            _ if !field.is_stored() || receiver.is_type() => self.field(receiver.clone(), agg, index),
            _ => {
                let access = if self.is_class(agg) { Access::Mutable } else { receiver.access() };
                Ok(Operand::value(self.field_place(receiver.clone(), agg, index)?, access))
            }
        }
    }

    /// What a routine marked `@callSite("...")` gives: a fact about the place that calls it.
    pub fn call_site_fact(&mut self, attribute: &ast::Attribute<'a>) -> Result<Operand<'a>> {
        let text = match attribute.args.first().map(|arg| arg.value.kind) {
            Some(ast::ExprKind::String(b"line")) => return Ok(Operand::int(self.sources.line(self.span))),
            Some(ast::ExprKind::String(b"file")) => self.sources.file(self.span.file).name.clone(),
            Some(ast::ExprKind::String(b"routine"))
                if let Some(matched) = &self.instances[self.frame.function.index()].matched =>
            {
                self.proc(matched.proc).ast.name.to_string()
            }
            Some(ast::ExprKind::String(b"routine")) => format!("chpl__init_{}", self.current_module_name()),
            _ => self.current_module_name().to_owned(),
        };
        self.string_param(&text)
    }

    pub fn current_module_name(&self) -> &'static str {
        self.scopes[self.scope.index()].module.map_or("", |module| self.module(module).name.as_str())
    }

    /// Whether the program overloads an operator for two values of a record.
    fn has_own_operator(&mut self, op: Symbol, ty: Ty) -> Result<bool> {
        if !matches!(self.ty(ty), Type::Record(_)) || !self.calls.user_operators.contains(&op) {
            return Ok(false);
        }
        let choice = self.overloads(op, vec![self.dummy(ty), self.dummy(ty)])?.take_direct();
        Ok(choice.is_some_and(|choice| !self.is_library_proc(choice.chosen.proc)))
    }
}

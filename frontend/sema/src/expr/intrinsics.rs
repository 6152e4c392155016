//! The operations that the library is built on; `docs/prelude.md` lists them.

use crate::common::*;
use crate::failure::Weight;
use crate::hir::{BinaryOp, Memory, UnaryOp};

impl<'a> Sema<'a> {
    /// Resolves a call to something that is built in, if the name is one.
    pub fn try_intrinsic(&mut self, name: Symbol, args: &'a [ast::Arg<'a>]) -> Result<Option<Operand<'a>>> {
        let hook = |this: &mut Self, hook| {
            let actuals = this.resolve_actuals(args)?;
            this.call_prelude_with(hook, actuals).map(Some)
        };
        match name.as_str() {
            "domain" => return self.resolve_domain_type(args).map(Some),
            "subdomain" => return hook(self, sym!("__subdomainType")),
            "index" => return hook(self, sym!("__indexType")),
            "compilerError" | "compilerWarning" => {
                return self.resolve_compiler_message(name == "compilerError", args).map(Some);
            }
            "func" if self.lookup(name)?.is_none() => {
                self.warn("'func' is no longer part of Chapel; write a 'proc' type");
                let types: Vec<Ty> =
                    self.resolve_actuals(args)?.iter().map(|actual| actual.operand.ty).collect();
                return Ok(Some(self.func_type(&types)));
            }
            "__primitive" => return self.unsupported("'__primitive'"),
            "__resolves" if self.in_library() => {
                let works = self.speculate(|this| this.resolve_list(args.iter().map(|arg| &arg.value)))?;
                return Ok(Some(Operand::bool(works.is_some())));
            }
            text if !text.starts_with("__")
                || !self.in_library()
                || matches!(text, "__ptr" | "__cPtr" | "__cPtrConst")
                || self.lookup_callee(name)?.is_some() =>
            {
                return Ok(None);
            }
            _ => {}
        }
        let operands = self.resolve_list(args.iter().map(|arg| &arg.value))?;
        let name = &name.as_str()[2..];
        if let Some(result) = self.reflect(name, &operands)? {
            return Ok(Some(result));
        }
        let mut operands = operands.into_iter();
        match (operands.next(), operands.next()) {
            (None, _) if name == "location" => {
                Ok(Some(Operand::temporary(self.node(ExprKind::Location, Ty::INT))))
            }
            (Some(only), None) => self.unary_intrinsic(name, only).map(Some),
            (Some(first), Some(second)) => self.binary_intrinsic(name, first, second).map(Some),
            _ => self.no_such_intrinsic(name),
        }
    }

    fn no_such_intrinsic<T>(&self, name: &str) -> Result<T> {
        self.fail(format!("there is no intrinsic '__{name}' for these arguments"))
    }

    fn unary_intrinsic(&mut self, name: &str, operand: Operand<'a>) -> Result<Operand<'a>> {
        let ty = operand.ty;
        let op = match (name, self.ty(ty)) {
            ("addressOf", _) => {
                let (pointer, is_mutable) =
                    (self.intern(Type::Pointer(ty)), operand.access() == Access::Mutable);
                let mut place = self.place(operand)?;
                self.prefer_ref(&mut place, false)
                    .or_else(|failure| if is_mutable { Err(failure) } else { Ok(()) })?;
                return Ok(Operand::temporary(place.wrap(pointer, ExprKind::AddressOf)));
            }
            ("deref", Type::Pointer(target)) => {
                return Ok(Operand::value(
                    self.expr_of(operand)?.wrap(target, |pointer| ExprKind::Deref(pointer, Memory::Any)),
                    Access::Mutable,
                ));
            }
            ("sizeOf", _) => return Ok(Operand::temporary(self.node(ExprKind::SizeOf(ty), Ty::INT))),
            ("zeroed", _) => return Ok(Operand::temporary(self.node(ExprKind::Zeroed, ty))),
            ("mutable", _) => {
                let place = self.place(operand)?;
                // Through its address, so that changing it does not count as changing its variable.
                let pointer = self.intern(Type::Pointer(ty));
                return Ok(Operand::value(
                    place
                        .wrap(pointer, ExprKind::AddressOf)
                        .wrap(ty, |pointer| ExprKind::Deref(pointer, Memory::Any)),
                    Access::Mutable,
                ));
            }
            ("take", _) => {
                let place = self.expr_of(operand)?;
                return Ok(Operand::temporary(self.take_bits(place)));
            }
            ("deinit", _) => {
                let place = self.place(operand)?;
                self.emit(StmtKind::Deinit(place));
                return Ok(Operand::void());
            }
            ("forget", _) => {
                let value = self.own(operand)?;
                self.emit(StmtKind::Expr(value));
                return Ok(Operand::void());
            }
            ("deinitObject", Type::Class(Class { agg: Some(agg), .. })) => {
                let object = self.snapshot(operand)?;
                return self.deinit_aggregate(object, agg).map(|()| Operand::void());
            }
            ("strongCount", Type::Class(_)) => {
                let object = self.borrow(operand)?;
                return Ok(Operand::value(self.header_word(object, 1), Access::Mutable));
            }
            ("activeField", Type::Record(_)) => {
                let tag = self.union_tag(operand)?;
                return Ok(Operand::temporary(self.binary_node(BinaryOp::Sub, tag, self.int_expr(1))));
            }
            ("enumOrder", Type::Enum(_)) => {
                return Ok(match operand.constant() {
                    Some(Const::Enum(order)) => Operand::int(order),
                    _ => Operand::temporary(self.expr_of(operand)?.wrap(Ty::INT, ExprKind::Convert)),
                });
            }
            ("shapeOf", _) => {
                return self.shape_of(operand)?.ok_or_else(|| self.error("this type carries no shape"));
            }
            ("source", _) => {
                return self
                    .iterator_source(operand)?
                    .ok_or_else(|| self.error("this iterator has no source"));
            }
            ("sqrt", _) => UnaryOp::Sqrt,
            ("abs", _) => UnaryOp::Abs,
            ("floor", _) => UnaryOp::Floor,
            ("ceil", _) => UnaryOp::Ceil,
            ("trunc", _) => UnaryOp::Trunc,
            ("popCount", _) => UnaryOp::PopCount,
            ("leadingZeros", _) => UnaryOp::LeadingZeros,
            ("trailingZeros", _) => UnaryOp::TrailingZeros,
            _ => return self.no_such_intrinsic(name),
        };
        Ok(Operand::temporary(self.expr_of(operand)?.wrap(ty, |value| ExprKind::Unary(op, value))))
    }

    fn binary_intrinsic(
        &mut self,
        name: &str,
        first: Operand<'a>,
        second: Operand<'a>,
    ) -> Result<Operand<'a>> {
        let op = match (name, self.ty(first.ty)) {
            ("offset", Type::Pointer(element)) => {
                return self.offset_pointer(first, element, second).map(Operand::temporary);
            }
            ("withShape", _) => return self.with_shape(first.ty, second),
            ("reinterpret", _) => {
                let value = self.borrow(first)?;
                let bits = if value.is_place() { self.take_bits(value) } else { value };
                return Ok(Operand::temporary(bits.reinterpret(second.ty)));
            }
            ("moveInit", _) => {
                let value = match second.ty == first.ty {
                    true => self.own(second)?,
                    false => self.typed_initial_value(Operand::of_type(first.ty), second)?,
                };
                let mut place = self.place(first)?;
                self.prefer_ref(&mut place, true)?;
                self.emit(StmtKind::Store(place, value));
                return Ok(Operand::void());
            }
            ("enumFromOrder", Type::Enum(id)) => {
                let count = self.enum_info(id).ast.constants.len() as i128;
                return Ok(match second.as_int().filter(|order| (0..count).contains(order)) {
                    Some(order) => Operand::param(first.ty, Const::Enum(order as u32)),
                    None => Operand::temporary(self.index_expr(second)?.wrap(first.ty, ExprKind::Convert)),
                });
            }
            ("min", _) => BinaryOp::Min,
            ("max", _) => BinaryOp::Max,
            ("div", _) => BinaryOp::Div,
            ("rem", _) => BinaryOp::Rem,
            ("mulHigh", _) => BinaryOp::MulHigh,
            _ => return self.no_such_intrinsic(name),
        };
        let Some(ty) = self.common_number(&first, &second)? else { return self.no_such_intrinsic(name) };
        let (first, second) = (self.cast_number(first, ty)?, self.cast_number(second, ty)?);
        let (first, second) = (self.expr_of(first)?, self.expr_of(second)?);
        Ok(Operand::temporary(self.binary_node(op, first, second)))
    }

    /// `compilerError` and `compilerWarning`, which are reported at the call of the routine that holds them.
    fn resolve_compiler_message(&mut self, is_error: bool, args: &'a [ast::Arg<'a>]) -> Result<Operand<'a>> {
        let mut parts = self.resolve_list(args.iter().map(|arg| &arg.value))?;
        let depth = parts.last().and_then(Operand::as_int).filter(|_| parts.len() > 1);
        parts.truncate(parts.len() - usize::from(depth.is_some()));
        let mut message = String::new();
        for part in &parts {
            match part.constant() {
                Some(value) if self.in_library() || part.as_text().is_some() => {
                    message += &self.const_text(part.ty, value)
                }
                None if part.is_type() && self.in_library() => message += &self.type_name(part.ty),
                _ => return self.fail("the arguments of a compiler message must be param strings"),
            }
        }
        // An empty span marks the program's own words, which are shown with nothing added.
        let span = Span { end: self.span.start, ..self.span };
        let diagnostic =
            if is_error { Diagnostic::error(span, message) } else { Diagnostic::warning(span, message) };
        let in_routine = self.enclosing_scopes(self.scope).any(|scope| self.scopes[scope.index()].is_routine);
        let failure = Failure {
            climb: if in_routine { depth.unwrap_or(1).clamp(0, 100) as u32 } else { 0 },
            weight: if self.in_library() { Weight::Unknown } else { Weight::Final },
            ..*Failure::new(diagnostic)
        };
        if is_error {
            return Err(Box::new(failure));
        }
        self.frame.warnings.push(failure);
        Ok(Operand::void())
    }
}

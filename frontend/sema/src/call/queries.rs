//! Formal types as patterns, and the names that their queries bind.

use crate::ast_walk::Syntax;
use crate::common::*;
use ast::ExprKind as E;

impl<'a> Sema<'a> {
    /// A formal's type. An array type there accepts any array of that rank and element type.
    pub fn resolve_pattern(&mut self, written: &'a ast::Expr<'a>) -> Result<Ty> {
        match written.kind {
            E::Bracket { domain, element } => {
                let element = element.map_or(Ok(Ty::ANY), |element| self.resolve_pattern(element))?;
                let rank = match domain {
                    [] | [ast::Expr { kind: E::Query(_), .. }] => None,
                    [only] => self.rank_of_indices(only)?,
                    ranges if let Some(part) = ranges.iter().find(|part| Syntax::Expr(part).has_query()) => {
                        return Err(self.error_at(part.span, "cannot query part of a domain"));
                    }
                    ranges => Some(ranges.len() as u32),
                };
                Ok(self.intern(Type::Generic(Generic::Array { element, rank })))
            }
            E::Tuple(items) if items.iter().any(|item| matches!(item.kind, E::Bracket { .. })) => {
                let elements =
                    items.iter().map(|item| self.resolve_pattern(item)).collect::<Result<Vec<_>>>()?;
                Ok(self.tuple_type(&elements))
            }
            _ => {
                let ty = self.resolve_expr(written)?;
                self.at(written.span, |this| this.expect_type(&ty))
            }
        }
    }

    fn rank_of_indices(&mut self, indices: &'a ast::Expr<'a>) -> Result<Option<u32>> {
        if matches!(indices.kind, E::Range { .. }) {
            return Ok(Some(1));
        }
        let ty = self.statically(|this| this.resolve_expr(indices))?.ty;
        if !self.is_prelude_record(ty, "domain") {
            return Ok(Some(1));
        }
        Ok(self.static_property(ty, sym!("rank"))?.as_int().map(|rank| rank as u32))
    }

    /// Binds a formal's name, and its queries, in the current scope. False if the number of
    /// arguments is not the one that it asks for.
    pub fn bind_formal(&mut self, formal: &'a ast::Formal<'a>, operands: Vec<Operand<'a>>) -> Result<bool> {
        if let Some(written) = &formal.ty {
            self.bind_queries(written, operands[0].clone())?;
        }
        match &formal.varargs {
            Some(Some(ast::Expr { kind: E::Query(name), .. })) => {
                name.iter().for_each(|&name| self.bind_operand(name, Operand::int(operands.len())))
            }
            Some(Some(count)) => match self.statically(|this| this.resolve_expr(count))?.as_int() {
                Some(count) if count == operands.len() as i128 => {}
                Some(_) => return Ok(false),
                None => return self.fail("the number of arguments must be an integer param"),
            },
            Some(None) | None => {}
        }
        match (formal.pattern, formal.varargs) {
            (ast::Pattern::Name(name, _), Some(_)) => self.bind(name, Entry::Pack(operands.into())),
            (pattern, Some(_)) => {
                let tuple = self.pack_tuple(&operands)?;
                self.bind_pattern(pattern, tuple)?;
            }
            (pattern, None) => {
                operands.into_iter().try_for_each(|operand| self.bind_pattern(pattern, operand))?
            }
        }
        Ok(true)
    }

    /// Binds the queries in a formal's type to the parts of `actual`, which is a value or a type.
    pub fn bind_queries(&mut self, written: &'a ast::Expr<'a>, actual: Operand<'a>) -> Result<()> {
        if !Syntax::Expr(written).has_query() || actual.ty == Ty::UNKNOWN {
            return Ok(());
        }
        match (written.kind, self.ty(actual.ty)) {
            (E::Query(Some(name)), _) => {
                let ty = if actual.is_type() { actual } else { self.type_of(actual)? };
                self.bind_operand(name, ty);
            }
            (E::Bracket { domain, element }, _) => self.bind_array_queries(domain, element, actual)?,
            (E::Tuple(items), Type::Tuple(_)) => {
                for (item, element) in items.iter().zip(self.tuple_elements(actual)?) {
                    self.bind_queries(item, element)?;
                }
            }
            (E::Binary(_, count, element), Type::Tuple(elements)) => {
                self.bind_generic_query(count, Operand::int(elements.len()))?;
                let first = self.tuple_element(actual, 0)?;
                self.bind_queries(element, first)?;
            }
            (E::Decorated(_, inner), Type::Record(agg)) => {
                if let Some(Some(arg)) = self.agg(agg).args.first() {
                    self.bind_generic_query(inner, Operand::of_generic_arg(*arg))?;
                }
            }
            (E::Decorated(_, inner) | E::Nilable(inner), _) => self.bind_queries(inner, actual)?,
            (E::Call { args: [arg], .. }, Type::Pointer(element) | Type::CPointer(element, _)) => {
                self.bind_queries(&arg.value, Operand::of_type(element))?
            }
            (
                E::Call { args: [arg], .. },
                Type::Int(bits)
                | Type::Uint(bits)
                | Type::Real(bits)
                | Type::Imag(bits)
                | Type::Complex(bits),
            ) => self.bind_generic_query(&arg.value, Operand::int(bits))?,
            (E::Call { callee, args, .. }, _) => self.bind_field_queries(callee, args, actual.ty)?,
            _ => {}
        }
        Ok(())
    }

    fn bind_generic_query(&mut self, written: &'a ast::Expr<'a>, arg: Operand<'a>) -> Result<()> {
        match written.kind {
            E::Query(Some(name)) => self.bind_operand(name, arg),
            _ if arg.is_type() => self.bind_queries(written, arg)?,
            _ => {}
        }
        Ok(())
    }

    fn bind_array_queries(
        &mut self,
        domain: &'a [ast::Expr<'a>],
        element: Option<&'a ast::Expr<'a>>,
        array: Operand<'a>,
    ) -> Result<()> {
        let array = match array.kind {
            Kind::Type(Shape::Of(value)) => Operand::value(*value, Access::Const),
            Kind::Type(_) if self.frame.discarding > 0 => self.dummy(array.ty),
            _ => array,
        };
        if let [ast::Expr { kind: E::Query(Some(name)), .. }] = domain {
            let indices = self.member(array.clone(), sym!("domain"))?;
            let indices = if indices.is_place() && self.frame.discarding > 0 {
                indices
            } else {
                self.stabilise(indices)?
            };
            self.bind_operand(*name, indices.with_access(Access::Const));
        }
        if let Some(element) = element.filter(|element| Syntax::Expr(element).has_query()) {
            let ty = self.member(array, sym!("eltType"))?;
            self.bind_queries(element, ty)?;
        }
        Ok(())
    }

    fn bind_field_queries(
        &mut self,
        callee: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
        actual: Ty,
    ) -> Result<()> {
        let head = self.resolve_type_head(callee)?.ty;
        let (Some(pattern), Some(found)) = (self.agg_of(head), self.agg_of(actual)) else { return Ok(()) };
        let decl = self.agg(pattern).decl;
        let Some(found) = self.lineage(found)?.into_iter().find(|&agg| self.agg(agg).decl == decl) else {
            return Ok(());
        };
        let fields = self.generic_fields(decl)?;
        let is_named = |at: usize| args.iter().any(|arg| arg.name == Some(fields[at].name));
        let bound = self.agg(pattern).args;
        let mut open = (0..fields.len()).filter(|&at| bound[at].is_none() && !is_named(at));
        for arg in args {
            let position = match arg.name {
                Some(name) => fields.iter().position(|field| field.name == name),
                None => open.next(),
            };
            if let Some(value) = position.and_then(|position| self.agg(found).args[position]) {
                self.bind_generic_query(&arg.value, Operand::of_generic_arg(value))?;
            }
        }
        Ok(())
    }
}

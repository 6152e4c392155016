//! Range, domain and array literals, and reductions, which the prelude builds.

use crate::common::*;

/// A longer table of numbers is passed as one tuple, not as an argument for each.
const MOST_SEPARATE_ELEMENTS: usize = 64;

impl<'a> Sema<'a> {
    pub fn resolve_range(
        &mut self,
        low: Option<&'a ast::Expr<'a>>,
        high: Option<&'a ast::Expr<'a>>,
        open: bool,
    ) -> Result<Operand<'a>> {
        let builder = match (low.is_some(), high.is_some(), open) {
            (true, true, false) => sym!("__range"),
            (true, true, true) => sym!("__rangeOpen"),
            (true, false, _) => sym!("__rangeFrom"),
            (false, true, false) => sym!("__rangeTo"),
            (false, true, true) => sym!("__rangeBefore"),
            (false, false, _) => sym!("__rangeAll"),
        };
        let mut bounds = Vec::new();
        for bound in low.into_iter().chain(high) {
            let bound = self.resolve_expr(bound)?;
            bounds.push(self.read_sync(bound)?);
        }
        if let Some(ty) = self.common_index_type(&bounds)? {
            bounds = bounds.into_iter().map(|bound| self.convert(bound, ty)).collect::<Result<_>>()?;
        }
        self.call_prelude(builder, bounds)
    }

    /// The integer type that two bounds share.
    pub fn common_index_type(&mut self, bounds: &[Operand<'a>]) -> Result<Option<Ty>> {
        let [low, high] = bounds else { return Ok(None) };
        let is_integer = |bound: &Operand<'_>| {
            !bound.is_type() && (self.ty(bound.ty).is_integral() || bound.ty == Ty::BOOL)
        };
        if !is_integer(low) || !is_integer(high) || (low.ty, high.ty) == (Ty::BOOL, Ty::BOOL) {
            return Ok(None);
        }
        // Of two params, a plain literal takes the other's type if it fits.
        for (literal, other) in [(low, high), (high, low)] {
            if literal.ty == Ty::INT
                && other.as_int().is_some()
                && literal.as_int().is_some_and(|value| Const::wrap(value, self.ty(other.ty)) == value)
            {
                return Ok(Some(other.ty));
            }
        }
        self.common_number(low, high)
    }

    pub fn resolve_domain_literal(&mut self, items: &'a [ast::Expr<'a>]) -> Result<Operand<'a>> {
        let mut indices = self.resolve_list(items)?;
        if !indices.iter().any(|index| self.is_prelude_record(index.ty, "range")) {
            indices = self.unify_items(indices, "indices")?;
        }
        self.call_prelude(sym!("__domainLiteral"), indices)
    }

    /// What stands between the brackets of an array type: a domain, or ranges that make one.
    pub fn resolve_indices(&mut self, items: &'a [ast::Expr<'a>]) -> Result<Operand<'a>> {
        match items {
            [only] if !matches!(only.kind, ast::ExprKind::Expand(_)) => self.resolve_expr(only),
            _ => self.sequenced(|this| this.resolve_domain_literal(items)),
        }
    }

    pub fn resolve_array_literal(
        &mut self,
        items: &'a [ast::Expr<'a>],
        shape: &[usize],
    ) -> Result<Operand<'a>> {
        let elements = self.resolve_list(items)?;
        let mut elements = self.unify_items(elements, "elements")?;
        let element = elements[0].ty;
        if shape.is_empty()
            && elements.len() > MOST_SEPARATE_ELEMENTS
            && self.ty(element).is_numeric_or_bool()
        {
            let indices =
                self.call_prelude(sym!("__rangeOpen"), vec![Operand::int(0), Operand::int(elements.len())])?;
            let (ty, table) = (
                self.call_prelude(sym!("__arrayType"), vec![indices, Operand::of_type(element)])?,
                self.tuple_value(elements)?,
            );
            return self.typed_initial_value(ty, table).map(Operand::temporary);
        }
        if shape.is_empty() {
            return self.call_prelude(sym!("__arrayLiteral"), elements);
        }
        elements.insert(0, self.tuple_value(shape.iter().map(|&size| Operand::int(size)).collect())?);
        self.call_prelude(sym!("__shapedLiteral"), elements)
    }

    pub fn resolve_associative_literal(
        &mut self,
        pairs: &'a [(ast::Expr<'a>, ast::Expr<'a>)],
    ) -> Result<Operand<'a>> {
        self.sequenced(|this| {
            let keys = this.resolve_list(pairs.iter().map(|pair| &pair.0))?;
            let values = this.resolve_list(pairs.iter().map(|pair| &pair.1))?;
            let (keys, values) = (this.unify_items(keys, "keys")?, this.unify_items(values, "values")?);
            this.call_prelude(
                sym!("__associativeLiteral"),
                keys.into_iter().zip(values).flat_map(<[_; 2]>::from).collect(),
            )
        })
    }

    /// New values of the type that all of a literal's items convert to.
    fn unify_items(&mut self, items: Vec<Operand<'a>>, what: &str) -> Result<Vec<Operand<'a>>> {
        let items = items.into_iter().map(|item| self.materialise(item)).collect::<Result<Vec<_>>>()?;
        let types: Vec<_> = items.iter().map(|item| (self.value_type(item.ty), item.constant())).collect();
        let Some(ty) = self.common_type(&types)? else {
            let other = types.iter().find(|other| other.0 != types[0].0).map_or(Ty::UNKNOWN, |other| other.0);
            let (first, other) = (self.type_name(types[0].0), self.type_name(other));
            return self.fail(format!(
                "the {what} of this literal have no common type: '{first}' and '{other}' are mixed"
            ));
        };
        items.into_iter().map(|item| self.own_as(item, ty).map(Operand::temporary)).collect()
    }

    pub fn resolve_reduction(
        &mut self,
        routine: Symbol,
        op: &'a ast::Expr<'a>,
        data: &'a ast::Expr<'a>,
    ) -> Result<Operand<'a>> {
        let (op, data) = (self.resolve_reduce_operator(op)?, self.resolve_expr(data)?);
        self.call_prelude(routine, vec![op, data])
    }

    pub fn resolve_reduce_operator(&mut self, op: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let ast::ExprKind::Name(name) = op.kind else { return self.resolve_path(op) };
        let class = match name.as_str() {
            "+" => "SumReduceScanOp",
            "*" => "ProductReduceScanOp",
            "&&" => "LogicalAndReduceScanOp",
            "||" => "LogicalOrReduceScanOp",
            "&" => "BitwiseAndReduceScanOp",
            "|" => "BitwiseOrReduceScanOp",
            "^" => "BitwiseXorReduceScanOp",
            "min" => "MinReduceScanOp",
            "max" => "MaxReduceScanOp",
            _ => return self.resolve_path(op),
        };
        self.prelude_type(Symbol::intern(class)).map(Operand::of_type)
    }
}

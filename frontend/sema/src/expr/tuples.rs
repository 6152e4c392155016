//! Tuples: building them, taking them apart, and indexing them.
//!
//! A tuple expression refers to the records and arrays in it instead of copying them. Such a tuple
//! becomes a tuple of values when something takes ownership of it.

use crate::common::*;
use crate::hir::{BinaryOp, Memory};
use crate::scope::Found;

impl<'a> Sema<'a> {
    /// `(a, b)`, which is a type if its elements are.
    pub fn tuple_literal(&mut self, items: Vec<Operand<'a>>) -> Result<Operand<'a>> {
        if !items.iter().any(Operand::is_type) {
            return self.tuple_value(items);
        }
        let types = items.iter().map(|item| self.expect_type(item)).collect::<Result<Vec<Ty>>>()?;
        let ty = self.tuple_type(&types);
        if items.iter().all(|item| matches!(item.kind, Kind::Type(Shape::None))) {
            return Ok(Operand::of_type(ty));
        }
        let shape = self.shapes_as_tuple(items)?;
        self.with_shape(ty, shape)
    }

    pub fn tuple_value(&mut self, items: Vec<Operand<'a>>) -> Result<Operand<'a>> {
        self.tuple_with_refs(items, |this, item| !this.passes_by_value(item.ty))
    }

    /// A variable number of arguments as one tuple, through which they can be changed.
    pub fn pack_tuple(&mut self, pack: &[Operand<'a>]) -> Result<Operand<'a>> {
        if pack.iter().all(Operand::is_type) {
            return self.tuple_literal(pack.to_vec());
        }
        self.tuple_with_refs(pack.to_vec(), |this, item| {
            item.access() == Access::Mutable || !this.passes_by_value(item.ty)
        })
    }

    pub fn tuple_with_refs(
        &mut self,
        items: Vec<Operand<'a>>,
        refers: impl Fn(&Self, &Operand<'a>) -> bool,
    ) -> Result<Operand<'a>> {
        let mut parts = Vec::new();
        for item in items {
            parts.push(if item.is_place() && refers(self, &item) {
                self.reference_to(item)?
            } else {
                self.own_keeping_refs(item)?
            });
        }
        let tuple = self.struct_tuple(parts);
        if self.types.is_too_large(tuple.ty) {
            return Err(self
                .error("this tuple has millions of parts")
                .hint("is a recursive routine instantiated with ever larger types?"));
        }
        Ok(Operand::temporary(tuple))
    }

    fn own_keeping_refs(&mut self, item: Operand<'a>) -> Result<Expr> {
        if self.holds_refs(item.ty) && !self.needs_deinit(item.ty)? {
            self.expr_of(item)
        } else {
            self.own(item)
        }
    }

    /// A place's address, as an element of a tuple or of an iterator value.
    pub fn reference_to(&mut self, operand: Operand<'a>) -> Result<Expr> {
        let ty = self.intern(Type::Ref(operand.ty, operand.access()));
        Ok(self.place(operand)?.wrap(ty, ExprKind::AddressOf))
    }

    pub fn struct_tuple(&mut self, parts: Vec<Expr>) -> Expr {
        let types: Vec<Ty> = parts.iter().map(|part| part.ty).collect();
        let ty = self.tuple_type(&types);
        self.node(ExprKind::Struct(parts), ty)
    }

    /// A stored element as an operand, which for a reference is what it refers to.
    pub fn unpack_part(&self, part: Expr, access: Access) -> Operand<'a> {
        match (self.ty(part.ty), part.kind) {
            (Type::Ref(_, access), ExprKind::AddressOf(place)) => Operand::value(*place, access),
            (Type::Ref(target, access), kind) => Operand::value(
                Expr { kind, ..part }.wrap(target, |address| ExprKind::Deref(address, Memory::Any)),
                access,
            ),
            (_, kind) => Operand::value(Expr { kind, ..part }, access),
        }
    }

    /// Every element of a tuple value or type. The elements of a new tuple are new values too.
    pub fn tuple_elements(&mut self, tuple: Operand<'a>) -> Result<Vec<Operand<'a>>> {
        let Some(types) = self.as_tuple(tuple.ty) else {
            let name = self.type_name(tuple.ty);
            return self.fail(format!("a tuple is needed here, not '{name}'"));
        };
        let tuple = match tuple.kind {
            Kind::Value(Expr { kind: ExprKind::Struct(parts), .. }, _) => {
                return Ok(parts.into_iter().map(|part| self.unpack_part(part, Access::Temporary)).collect());
            }
            Kind::Value(Expr { kind: ExprKind::After(stmts, value), .. }, access)
                if matches!(value.kind, ExprKind::Struct(_)) =>
            {
                self.frame.out.extend(stmts);
                return self.tuple_elements(Operand::value(*value, access));
            }
            Kind::Value(expr, _) if !expr.is_place() => {
                let var = self.new_var(sym!("_tuple"), tuple.ty, Access::Temporary);
                self.emit(StmtKind::Init(var, expr));
                return types.iter().enumerate().map(|(index, &ty)| self.take_part(var, index, ty)).collect();
            }
            kind => self.stabilise(Operand { ty: tuple.ty, kind })?,
        };
        (0..types.len()).map(|index| self.tuple_element(tuple.clone(), index)).collect()
    }

    /// Gives one element of a tuple that nobody owns to a variable of its own, from which it can be moved.
    fn take_part(&mut self, tuple: VarId, index: usize, ty: Ty) -> Result<Operand<'a>> {
        let part = self.var_expr(tuple).field(index, ty);
        if self.is_trivial(ty)? {
            return Ok(self.unpack_part(part, Access::Temporary));
        }
        let var = self.new_owning_var(sym!("_element"), ty, Access::Temporary)?;
        self.emit(StmtKind::Init(var, part));
        Ok(self.var_operand(var))
    }

    pub fn tuple_element(&mut self, tuple: Operand<'a>, index: usize) -> Result<Operand<'a>> {
        let ty = self.as_tuple(tuple.ty).unwrap_or_default()[index];
        match tuple.kind {
            Kind::Type(Shape::None) => Ok(Operand::of_type(self.without_ref(ty))),
            Kind::Type(Shape::Is(shapes)) => {
                let shape = self.tuple_element(Operand::value(*shapes, Access::Const), index)?;
                self.with_shape(ty, shape)
            }
            Kind::Type(Shape::Of(value)) => {
                let element = self.tuple_element(Operand::value(*value, Access::Const), index)?;
                self.type_of(element)
            }
            _ => {
                let access = tuple.access();
                let part = self.place(tuple)?.field(index, ty);
                Ok(self.unpack_part(part, access))
            }
        }
    }

    pub fn resolve_expansion(&mut self, tuple: &'a ast::Expr<'a>) -> Result<Vec<Operand<'a>>> {
        const LONGEST: usize = 10_000;
        let elements = match self.named_pack(tuple)? {
            Some(pack) => pack,
            None => self.resolve_expr(tuple).and_then(|tuple| self.tuple_elements(tuple))?,
        };
        if elements.len() > LONGEST {
            return self.fail(format!("a tuple of more than {LONGEST} elements cannot be expanded"));
        }
        Ok(elements)
    }

    /// The arguments that a name stands for, if it is a formal with a variable number of them.
    pub fn named_pack(&mut self, expr: &'a ast::Expr<'a>) -> Result<Option<Vec<Operand<'a>>>> {
        let ast::ExprKind::Name(name) = expr.kind else { return Ok(None) };
        let Some(Found::Declared(binding)) = self.lookup(name)? else { return Ok(None) };
        let Entry::Pack(pack) = binding.entry else { return Ok(None) };
        pack.iter().map(|operand| self.use_operand(operand.clone())).collect::<Result<_>>().map(Some)
    }

    fn constant_index(&mut self, index: &Operand<'a>, size: usize) -> Result<Option<usize>> {
        let index = match index.constant() {
            Some(Const::Int(index)) => index,
            Some(Const::Bool(index)) => index.into(),
            _ => return Ok(None),
        };
        match usize::try_from(index).ok().filter(|&index| index < size) {
            Some(index) => Ok(Some(index)),
            None => Err(self
                .error(format!("tuple index {index} is out of bounds"))
                .note(None, format!("the legal indices are 0..{}", size - 1))),
        }
    }

    pub fn index_pack(&mut self, pack: &[Operand<'a>], actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        if let [index] = &actuals[..]
            && let Some(index) = self.constant_index(&index.operand, pack.len())?
        {
            return self.use_operand(pack[index].clone());
        }
        let tuple = self.entry_operand(sym!("_"), Entry::Pack(pack.into()))?;
        self.index_tuple(tuple, actuals)
    }

    pub fn index_tuple(
        &mut self,
        mut tuple: Operand<'a>,
        mut actuals: Vec<Actual<'a>>,
    ) -> Result<Operand<'a>> {
        let types = self.as_tuple(tuple.ty).unwrap_or_default();
        let (Some(Actual { operand: index, .. }), true) = (actuals.pop(), actuals.is_empty()) else {
            return self.fail("a tuple takes exactly one index");
        };
        if let Some(index) = self.constant_index(&index, types.len())? {
            return self.tuple_element(tuple, index);
        }
        if self.promotion_element(index.ty)?.is_some() {
            return self.promote(
                vec![tuple.into(), index.into()],
                &[false, true],
                &[true],
                |this, mut actuals| {
                    let tuple = actuals.remove(0).operand;
                    this.index_tuple(tuple, actuals)
                },
            );
        }
        let values = self.value_type(tuple.ty);
        let value_types = self.as_tuple(values).unwrap_or_default();
        if value_types.iter().any(|&ty| ty != value_types[0]) {
            return self.fail("a tuple whose elements differ in type needs a param index");
        }
        if tuple.is_type() {
            return Ok(Operand::of_type(value_types[0]));
        }
        let mut ty = types[0];
        if types.iter().any(|&other| other != ty) {
            (tuple, ty) = (self.convert(tuple, values)?, value_types[0]);
        }
        let access = tuple.access();
        let (base, index) = (self.place(tuple)?, self.checked_index(index, types.len())?);
        Ok(self.unpack_part(self.node(ExprKind::Element(Box::new(base), Box::new(index)), ty), access))
    }

    fn checked_index(&mut self, index: Operand<'a>, size: usize) -> Result<Expr> {
        let index = self.read_sync(index)?;
        let index = self.index_expr(index)?;
        if !self.options.checks.bounds {
            return Ok(index);
        }
        let checked = self.sequenced(|this| {
            let index = this.snapshot(Operand::temporary(index))?;
            let unsigned = this.expr_of(index.clone())?.wrap(Ty::UINT, ExprKind::Convert);
            let is_outside =
                this.binary_node(BinaryOp::Ge, unsigned, this.node(ExprKind::Int(size as u64), Ty::UINT));
            this.halt_if(is_outside, sym!("__haltTupleIndex"), vec![index.clone(), Operand::int(size)])?;
            Ok(index)
        })?;
        self.expr_of(checked)
    }

    /// Emits a call to one of the prelude's routines that report a failed check.
    pub fn halt_if(&mut self, condition: Expr, report: Symbol, args: Vec<Operand<'a>>) -> Result<()> {
        if self.frame.discarding == 0 {
            let (halt, _) = self.branch(|this| this.emit_prelude_call(report, args))?;
            self.emit(StmtKind::If(condition, halt, Vec::new()));
        }
        Ok(())
    }

    /// Gives the names in a pattern the parts of an operand that stays where it is.
    pub fn bind_pattern(&mut self, pattern: ast::Pattern<'a>, operand: Operand<'a>) -> Result<()> {
        match pattern {
            ast::Pattern::Name(name, _) if name == "_" => {}
            ast::Pattern::Name(name, _) => {
                let operand = if self.frame.discarding > 0 { operand } else { self.name_value(operand)? };
                // Messages should call a loop's element what the program does.
                if let Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) = operand.kind
                    && self.vars[var.index()].var.name == "_item"
                {
                    self.vars[var.index()].var.name = name;
                }
                self.bind_operand(name, operand);
            }
            ast::Pattern::Tuple(parts, span) => {
                for (&part, element) in
                    parts.iter().zip(self.at(span, |this| this.destructure(operand, parts.len()))?)
                {
                    self.bind_pattern(part, element)?;
                }
            }
        }
        Ok(())
    }

    /// A variable for a value, so that naming it twice does not evaluate it twice.
    fn name_value(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        match &operand.kind {
            Kind::Value(Expr { kind: ExprKind::Var(_), .. }, Access::Mutable | Access::Const)
            | Kind::Type(_) => Ok(operand),
            Kind::Value(_, Access::Mutable) => self.stabilise(operand),
            _ => Ok(self.snapshot(operand.with_access(Access::Const))?.with_access(Access::Const)),
        }
    }

    pub fn destructure(&mut self, tuple: Operand<'a>, count: usize) -> Result<Vec<Operand<'a>>> {
        let elements = self.tuple_elements(tuple)?;
        if elements.len() != count {
            return self.fail(format!(
                "tuple size must match the number of grouped variables: {} against {count}",
                elements.len()
            ));
        }
        Ok(elements)
    }
}

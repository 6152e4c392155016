//! Borrowing a value, taking ownership of one, and implicit conversion.

use crate::common::*;
use crate::types::Conversion;

impl<'a> Sema<'a> {
    /// The operand's expression, just as it is.
    pub fn expr_of(&mut self, operand: Operand<'a>) -> Result<Expr> {
        match operand.kind {
            _ if operand.ty == Ty::VOID && !operand.is_type() => {
                self.fail("illegal use of a routine that does not return a value")
            }
            Kind::Value(expr, _) => Ok(expr),
            Kind::Param(value) => Ok(self.const_expr(operand.ty, value)),
            Kind::Type(_) => {
                let name = self.type_name(operand.ty);
                self.fail(format!("the type '{name}' is used where a value is expected"))
            }
            Kind::Module(module) => self
                .fail(format!("the module '{}' is used where a value is expected", self.module(module).name)),
        }
    }

    /// The value for someone who only looks at it. A new value is kept in a temporary.
    pub fn borrow(&mut self, operand: Operand<'a>) -> Result<Expr> {
        let is_param = operand.constant().is_some();
        let expr = self.expr_of(operand)?;
        if is_param || expr.is_place() || !self.needs_deinit(expr.ty)? {
            return Ok(expr);
        }
        let ty = expr.ty;
        Ok(expr.wrap(ty, ExprKind::Temp))
    }

    /// Like [`Self::borrow`], but always a place.
    pub fn place(&mut self, operand: Operand<'a>) -> Result<Expr> {
        let expr = self.borrow(operand)?;
        let ty = expr.ty;
        Ok(if expr.is_place() { expr } else { expr.wrap(ty, ExprKind::Temp) })
    }

    /// A value for a new owner, of the same type apart from a tuple's references.
    pub fn own(&mut self, operand: Operand<'a>) -> Result<Expr> {
        if self.holds_refs(operand.ty) && !operand.is_type() {
            let ty = self.value_type(operand.ty);
            let (stmts, items) = self.capture(|this| {
                this.tuple_elements(operand)?.into_iter().map(|element| this.own(element)).collect()
            })?;
            return Ok(self.node(ExprKind::Struct(items), ty).after(stmts));
        }
        let access = operand.access();
        let mut expr = self.expr_of(operand)?;
        let ty = expr.ty;
        if !expr.is_place() {
            return Ok(expr);
        }
        if self.is_trivial(ty)? {
            return Ok(Self::read(expr));
        }
        if self.copy_changes_source(ty)? && !matches!(expr.kind, ExprKind::Var(_)) {
            if access == Access::Const {
                let name = self.type_name(ty);
                return self.fail(format!("cannot transfer ownership from a const value of type '{name}'"));
            }
            self.prefer_ref(&mut expr, true)?;
        }
        Ok(expr.wrap(ty, ExprKind::Copy))
    }

    /// The bits of a place, as an expression that is not a place.
    pub fn read(expr: Expr) -> Expr {
        let ty = expr.ty;
        if !expr.is_place() {
            return expr;
        }
        // A copy of plain data is a read, and a copy hook is looked up only for types that have one.
        expr.wrap(ty, ExprKind::Copy)
    }

    /// The bits of a place whose type may have a copy initializer, which does not run.
    pub fn take_bits(&mut self, place: Expr) -> Expr {
        let var = self.new_var(sym!("_bits"), place.ty, Access::Temporary);
        self.moved(var).after(vec![Stmt { kind: StmtKind::Init(var, place), span: self.span }])
    }

    /// Bits that something else owns, as a place.
    pub fn alias_bits(&mut self, bits: Expr, access: Access) -> Operand<'a> {
        let var = self.new_var(sym!("_alias"), bits.ty, access);
        self.var_operand(var).after(vec![Stmt { kind: StmtKind::Init(var, bits), span: self.span }])
    }

    /// Converts implicitly, or fails. `to` is concrete.
    pub fn convert(&mut self, operand: Operand<'a>, to: Ty) -> Result<Operand<'a>> {
        let from = operand.ty;
        if from == to && !operand.is_type() {
            return Ok(operand);
        }
        if !matches!(operand.kind, Kind::Value(..) | Kind::Param(_)) || from == Ty::VOID {
            return self.expr_of(operand).map(Operand::temporary);
        }
        let Some(conversion) = self.conversion(from, operand.constant(), to)? else {
            return Err(self.cannot_convert(from, to));
        };
        let access = operand.access();
        match (self.ty(from), self.ty(to)) {
            (source, target) if source.is_numeric_or_bool() && target.is_numeric() => {
                self.cast_number(operand, to)
            }
            (Type::Nil, _) => Ok(Operand::temporary(self.node(ExprKind::Int(0), to))),
            (Type::Class(source), Type::Class(target)) if source.is_managed() && !target.is_managed() => {
                Ok(Operand::temporary(Self::read(self.borrow(operand)?.reinterpret(to))))
            }
            (Type::Class(_) | Type::Proc(_), Type::Class(_) | Type::Proc(_)) => {
                Ok(Operand::value(self.expr_of(operand)?.reinterpret(to), access))
            }
            (Type::Tuple(_), Type::Tuple(targets)) => {
                self.sequenced(|this| this.convert_tuple(operand, to, targets, conversion))
            }
            _ if to == Ty::C_STRING && operand.constant().is_some() => Ok(Operand { ty: to, ..operand }),
            (_, Type::CPointer(..)) if self.c_pointee(from)?.is_some() => self.as_c_pointer(operand, to),
            _ if self.has_hook(from, sym!("__read")) => {
                let value = self.read_sync(operand)?;
                self.convert(value, to)
            }
            _ => self.initialise_record(Operand::of_type(to), operand).map(Operand::temporary),
        }
    }

    /// Replaces a `sync` variable by its value.
    pub fn read_sync(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        if !matches!(operand.kind, Kind::Value(..)) || !self.has_hook(operand.ty, sym!("__read")) {
            return Ok(operand);
        }
        self.warn("implicitly reading from a sync variable is deprecated; apply a '.read??()' method");
        self.call_method(operand.with_access(Access::Mutable), sym!("__read"), Vec::new())
    }

    fn convert_tuple(
        &mut self,
        tuple: Operand<'a>,
        to: Ty,
        targets: &[Ty],
        how: Conversion,
    ) -> Result<Operand<'a>> {
        let mut items = Vec::new();
        for (element, &target) in self.tuple_elements(tuple)?.into_iter().zip(targets) {
            let element = self.convert(element, self.without_ref(target))?;
            items.push(match self.ty(target) {
                Type::Ref(..) => self.place(element)?.wrap(target, ExprKind::AddressOf),
                _ if how == Conversion::Same => self.borrow(element)?,
                _ => self.own(element)?,
            });
        }
        let tuple = self.node(ExprKind::Struct(items), to);
        Ok(if how == Conversion::Same {
            self.alias_bits(tuple, Access::Temporary)
        } else {
            Operand::temporary(tuple)
        })
    }

    /// Converts for a new owner. Unlike conversion and then [`Self::own`], this lets a copy be elided.
    pub fn own_as(&mut self, operand: Operand<'a>, to: Ty) -> Result<Expr> {
        let from = operand.ty;
        let is_value = matches!(operand.kind, Kind::Value(..));
        if is_value && self.value_type(from) == to {
            return self.own(operand);
        }
        if is_value && self.as_class(to).is_some_and(Class::is_managed) && self.as_class(from).is_some() {
            if self.conversion(from, None, to)?.is_none() {
                return Err(self.cannot_convert(from, to));
            }
            return Ok(self.own(operand)?.reinterpret(to));
        }
        let converted = self.convert(operand, to)?;
        self.own(converted)
    }

    pub fn cannot_convert(&mut self, from: Ty, to: Ty) -> Box<Failure> {
        let (source, target) = (self.type_name(from), self.type_name(to));
        let failure = self.error(format!("cannot convert a value of type '{source}' to '{target}'"));
        match (self.ty(from), self.ty(to)) {
            (Type::Nil, Type::Class(_)) => self
                .error(format!("cannot store nil in the non-nilable class type '{target}'"))
                .hint(format!("write '{target}?' for a type that can hold nil")),
            (Type::Class(from), Type::Class(to)) if from.is_nilable() && !to.is_nilable() => {
                failure.hint("the value is nilable; apply '!' or a cast to make it non-nilable")
            }
            (from, to) if from.is_numeric() && to.is_numeric() => {
                failure.hint(format!("cast it with ': {target}'"))
            }
            _ => failure,
        }
    }
}

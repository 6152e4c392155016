//! Expressions that build types.

use crate::call::{CallSite, Form};
use crate::common::*;
use ast::Decorator;

impl<'a> Sema<'a> {
    pub fn decorate(&mut self, decorator: Decorator, operand: Operand<'a>) -> Result<Operand<'a>> {
        let ty = self.expect_type(&operand)?;
        let wrap = |this: &mut Self, name| {
            let wrapper = this.prelude_type(name)?;
            this.apply_type(Operand::of_type(wrapper), vec![Operand::of_type(ty).into()])
        };
        let manager = match decorator {
            Decorator::Atomic => return wrap(self, sym!("_atomic")),
            Decorator::Sync => return wrap(self, sym!("_sync")),
            Decorator::Single => return wrap(self, sym!("_single")),
            Decorator::Owned => Manager::Owned,
            Decorator::Shared => Manager::Shared,
            Decorator::Borrowed => Manager::Borrowed,
            Decorator::Unmanaged => Manager::Unmanaged,
        };
        let class = match self.ty(ty) {
            Type::Class(class) => class,
            Type::Generic(Generic::Any) => Class { agg: None, manager, nilability: Nilability::Any },
            _ => {
                let name = self.type_name(ty);
                return self
                    .fail(format!("'{}' applies only to classes, not to '{name}'", manager.keyword()));
            }
        };
        Ok(Operand { ty: self.class_type(Class { manager, ..class }), ..operand })
    }

    pub fn nilable(&mut self, ty: Ty) -> Result<Ty> {
        match self.ty(ty) {
            Type::Class(class) => Ok(self.class_type(Class { nilability: Nilability::Nilable, ..class })),
            Type::Generic(Generic::Any) => Ok(self.class_type(Class {
                agg: None,
                manager: Manager::Any,
                nilability: Nilability::Nilable,
            })),
            _ => {
                let name = self.type_name(ty);
                self.fail(format!("'?' applies only to classes, not to '{name}'"))
            }
        }
    }

    /// `T(args)`
    pub fn apply_type(&mut self, callee: Operand<'a>, actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        let ty = callee.ty;
        match (self.ty(ty), self.agg_of(ty), &actuals[..]) {
            (_, Some(agg), _) if self.agg(agg).is_generic || !self.declares_method(agg, sym!("this")) => {
                self.construct_type(ty, agg, actuals)
            }
            (Type::Generic(Generic::Pointer), _, [element]) => {
                let element = self.expect_type(&element.operand)?;
                Ok(Operand::of_type(self.intern(Type::Pointer(element))))
            }
            (Type::CPointer(Ty::ANY, access), _, [element]) => {
                let element = self.expect_type(&element.operand)?;
                Ok(Operand::of_type(self.intern(Type::CPointer(element, access))))
            }
            (Type::Class(Class { agg: None, manager, .. }), _, [inner]) if manager != Manager::Any => {
                self.cast(inner.operand.clone(), callee)
            }
            (kind, _, [width]) if kind.is_numeric_or_bool() => {
                self.sized_type(kind, &width.operand).map(Operand::of_type)
            }
            _ => self.call_site_as_method(CallSite::method(sym!("this"), callee, actuals, Form::Call)),
        }
    }

    fn sized_type(&mut self, kind: Type<'a>, width: &Operand<'a>) -> Result<Ty> {
        let (make, generic, widths): (fn(u8) -> Type<'a>, _, &[u8]) = match kind {
            Type::Int(_) => (Type::Int, Generic::Int, &[8, 16, 32, 64]),
            Type::Uint(_) => (Type::Uint, Generic::Uint, &[8, 16, 32, 64]),
            Type::Real(_) => (Type::Real, Generic::Real, &[32, 64]),
            Type::Imag(_) => (Type::Imag, Generic::Imag, &[32, 64]),
            Type::Complex(_) => (Type::Complex, Generic::Complex, &[64, 128]),
            _ => return Err(self.error("'bool' no longer takes a width").hint("write 'bool' alone")),
        };
        if width.is_type() && width.ty == Ty::ANY {
            return Ok(self.intern(Type::Generic(generic)));
        }
        let Some(bits) = width.as_int() else {
            return self.fail("the width of a number type must be an integer param");
        };
        match widths.iter().find(|&&legal| i128::from(legal) == bits) {
            Some(&bits) => Ok(self.intern(make(bits))),
            None => self.fail(format!("illegal size {bits} for a number type: it can be one of {widths:?}")),
        }
    }

    /// `count * element`
    pub fn homogeneous_tuple(&mut self, count: Operand<'a>, element: Operand<'a>) -> Result<Operand<'a>> {
        const LONGEST: i128 = 1 << 20;
        if count.is_type() && count.ty == Ty::ANY {
            return Ok(Operand::of_type(self.intern(Type::Generic(Generic::Homogeneous(element.ty)))));
        }
        match count.as_int() {
            Some(count @ 1..=LONGEST) => self.sequenced(|this| {
                let element = this.stabilise(element)?;
                this.tuple_literal(vec![element; count as usize])
            }),
            Some(count) => self.fail(format!("a tuple cannot have {count} elements")),
            None => self.fail("the size of a tuple type must be an integer param"),
        }
    }

    /// `[D] t` is an array type, and `[D] value` a loop.
    pub fn resolve_bracket(
        &mut self,
        whole: &'a ast::Expr<'a>,
        domain: &'a [ast::Expr<'a>],
        element: Option<&'a ast::Expr<'a>>,
    ) -> Result<Operand<'a>> {
        let is_generic = matches!(domain, [] | [ast::Expr { kind: ast::ExprKind::Query(_), .. }]);
        let Some(written) = element.filter(|_| !is_generic) else {
            return self.resolve_pattern(whole).map(Operand::of_type);
        };
        let element = self.resolve_expr(written)?;
        if !element.is_type() {
            let iterand = match domain {
                [only] => *only,
                ranges => ast::Expr { kind: ast::ExprKind::Domain(ranges), span: whole.span },
            };
            let header = ast::LoopHeader { kind: ast::LoopKind::Bracket, index: None, iterand, intents: &[] };
            let each = self.arena.alloc(ast::LoopExpr { header, filter: None, body: *written });
            return self.sequenced(|this| this.resolve_loop_expr(each));
        }
        if self.is_generic(element.ty) {
            return self.resolve_pattern(whole).map(Operand::of_type);
        }
        let indices = self.resolve_indices(domain)?;
        self.call_prelude(sym!("__arrayType"), vec![indices, element])
    }

    /// `domain(...)`, which with a query is a pattern over the record itself.
    pub fn resolve_domain_type(&mut self, args: &'a [ast::Arg<'a>]) -> Result<Operand<'a>> {
        let actuals = self.resolve_actuals(args)?;
        if actuals.iter().any(|actual| actual.operand.is_type() && actual.operand.ty == Ty::ANY) {
            let record = self.prelude_type(sym!("domain"))?;
            return self.apply_type(Operand::of_type(record), actuals);
        }
        let is_associative =
            actuals.iter().any(|actual| actual.name.is_none()) && actuals[0].operand.is_type();
        let modernise = |actual| if is_associative { Ok(actual) } else { self.modernise_stridable(actual) };
        let actuals = actuals.into_iter().map(modernise).collect::<Result<_>>()?;
        self.call_prelude_with(sym!("__domainType"), actuals)
    }

    /// `owned t` needs a `t` with no manager of its own, or only the borrowing that any class has.
    pub fn check_undecorated(&mut self, decorator: Decorator, ty: Ty) -> Result<()> {
        let is_manager = !matches!(decorator, Decorator::Atomic | Decorator::Sync | Decorator::Single);
        if is_manager
            && !self.in_library()
            && self
                .as_class(ty)
                .is_some_and(|class| !matches!(class.manager, Manager::Any | Manager::Borrowed))
        {
            let name = self.type_name(ty);
            return Err(self
                .error(format!("duplicate decorators: '{name}' has a manager already"))
                .hint("cast the type to change its manager"));
        }
        Ok(())
    }
}

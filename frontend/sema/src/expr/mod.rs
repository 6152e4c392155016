//! Expressions.

mod assignment;
mod casts;
mod folding;
mod intrinsics;
mod literals;
mod members;
mod names;
mod numbers;
mod operators;
mod reflection;
mod sums;
mod tuples;
mod type_forms;

use crate::call::{CallSite, Form};
use crate::common::*;
use crate::hir::{BinaryOp, UnaryOp};
use crate::scope::{Found, Search};
use ast::ExprKind as E;

impl<'a> Sema<'a> {
    pub fn resolve_expr(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let operand = self.at(expr.span, |this| this.within_stack(|this| this.resolve_kind(expr)))?;
        Ok(if self.is_lent_read_only(&operand) { operand.with_access(Access::Const) } else { operand })
    }

    fn resolve_kind(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        match expr.kind {
            E::Bool(value) => Ok(Operand::bool(value)),
            E::Int(value) => Ok(Operand::param(
                if i64::try_from(value).is_ok() { Ty::INT } else { Ty::UINT },
                Const::Int(value.into()),
            )),
            E::Real(value) => Ok(Operand::param(Ty::REAL, Const::Real(value.to_bits()))),
            E::Imag(value) => Ok(Operand::param(Ty::IMAG, Const::Real(value.to_bits()))),
            E::String(text) => Ok(Operand::param(self.prelude_type(sym!("string"))?, Const::Text(text))),
            E::Bytes(text) => Ok(Operand::param(self.prelude_type(sym!("bytes"))?, Const::Text(text))),
            E::CString(text) => Ok(Operand::param(Ty::C_STRING, Const::Text(text))),
            E::Name(_) | E::Dot(..) => {
                let mut operand = self.resolve_path(expr)?;
                if self.names_declaration(expr, &operand) {
                    operand.ty = self.with_defaults(operand.ty)?;
                }
                Ok(operand)
            }
            E::Query(_) => Ok(Operand::of_type(Ty::ANY)),
            E::Call { callee, args, .. } => self.resolve_call(callee, args),
            E::Unary(op, operand) => {
                let operand = self.resolve_expr(operand)?;
                self.unary(op, operand)
            }
            E::Binary(op, ..) if op == "+" => self.resolve_sum(expr),
            E::Binary(op, left, right) => self.resolve_binary(op, left, right),
            E::And(left, right) => self.resolve_logical(true, left, right),
            E::Or(left, right) => self.resolve_logical(false, left, right),
            E::Cast(value, ty) => {
                let (value, ty) = (self.resolve_expr(value)?, self.resolve_expr(ty)?);
                self.cast(value, ty)
            }
            E::Unwrap(value) => {
                let value = self.resolve_expr(value)?;
                self.unwrap(value)
            }
            E::Nilable(ty) => {
                let ty = self.resolve_expr(ty)?;
                let ty = self.expect_type(&ty)?;
                self.nilable(ty).map(Operand::of_type)
            }
            E::Decorated(decorator, ty) => {
                let ty = self.resolve_expr(ty)?;
                self.check_undecorated(decorator, ty.ty)?;
                self.decorate(decorator, ty)
            }
            E::New { manager, ty, args, nilable } => self.resolve_new(manager, ty, args, nilable),
            E::Range { low, high, open } => self.resolve_range(low, high, open),
            E::Tuple(items) => self.sequenced(|this| {
                let items = this.resolve_list(items)?;
                this.tuple_literal(items)
            }),
            E::Expand(_) => self.fail("a tuple can be expanded only among arguments or in another tuple"),
            E::Array { items, shape } => self.sequenced(|this| this.resolve_array_literal(items, shape)),
            E::AssociativeArray(pairs) => self.resolve_associative_literal(pairs),
            E::Domain(items) => self.sequenced(|this| this.resolve_domain_literal(items)),
            E::SparseSubdomain(parent) => {
                let parent = self.resolve_expr(parent)?;
                self.call_prelude(sym!("__sparseDomainType"), vec![parent])
            }
            E::Bracket { domain, element } => self.resolve_bracket(expr, domain, element),
            E::Loop(each) => self.sequenced(|this| this.resolve_loop_expr(each)),
            E::Zip(items) => self.sequenced(|this| this.resolve_zip_value(items)),
            E::If { condition, then, otherwise } => self.resolve_if_expr(condition, then, otherwise),
            E::Reduce(op, data) => self.resolve_reduction(sym!("__reduce"), op, data),
            E::Scan(op, data) => self.resolve_reduction(sym!("__scan"), op, data),
            E::Let(decl, body) => self.resolve_let(decl, body),
            E::Try { expr, halts } => self.with_try(halts, |this| this.resolve_expr(expr)),
            E::Proc(routine) => self.resolve_proc_expr(routine),
            E::Implements { interface, args } => {
                let interface = self.resolve_interface(interface)?;
                let types = args
                    .iter()
                    .map(|arg| Ok(self.resolve_expr(&arg.value)?.ty))
                    .collect::<Result<Vec<Ty>>>()?;
                self.implements(interface, &types).map(Operand::bool)
            }
        }
    }

    /// Whether the expression is a generic type's own name, which its defaults then complete.
    fn names_declaration(&self, expr: &ast::Expr<'a>, operand: &Operand<'a>) -> bool {
        let (E::Name(name) | E::Dot(_, name)) = expr.kind else { return false };
        operand.is_type()
            && name != "this"
            && name != "type"
            && self.agg_of(operand.ty).is_some_and(|agg| self.agg(agg).args.iter().all(Option::is_none))
    }

    /// A type, with no default applied to its generic fields.
    pub fn resolve_type_head(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        self.at(expr.span, |this| {
            let operand = match expr.kind {
                E::Name(_) | E::Dot(..) => this.resolve_path(expr)?,
                E::Decorated(decorator, inner) => {
                    let inner = this.resolve_type_head(inner)?;
                    this.decorate(decorator, inner)?
                }
                _ => this.resolve_kind(expr)?,
            };
            this.expect_type(&operand)?;
            Ok(operand)
        })
    }

    /// An expression that is about to be called or to have a member taken.
    pub fn resolve_path(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        self.at(expr.span, |this| match expr.kind {
            E::Name(name) => this.resolve_name(name),
            E::Dot(base, name) => this.resolve_dot(base, name),
            _ => this.resolve_kind(expr),
        })
    }

    pub fn expect_type(&mut self, operand: &Operand<'a>) -> Result<Ty> {
        match operand.kind {
            Kind::Type(_) => Ok(operand.ty),
            Kind::Module(_) => self.fail("a module is used where a type is expected"),
            _ => {
                let name = self.type_name(operand.ty);
                self.fail(format!("a value of type '{name}' is used where a type is expected"))
            }
        }
    }

    /// Resolves expressions in order, with tuples expanded. It may emit statements, so the caller
    /// must be inside [`Self::sequenced`] or at the start of a statement.
    pub fn resolve_list(
        &mut self,
        items: impl IntoIterator<Item = &'a ast::Expr<'a>>,
    ) -> Result<Vec<Operand<'a>>> {
        let mut operands = Vec::new();
        for item in items {
            match item.kind {
                E::Expand(tuple) => {
                    operands.extend(self.at(item.span, |this| this.resolve_expansion(tuple))?)
                }
                _ => operands.push(self.resolve_expr(item)?),
            }
        }
        Ok(operands)
    }

    pub fn resolve_actuals(&mut self, args: &'a [ast::Arg<'a>]) -> Result<Vec<Actual<'a>>> {
        let mut actuals = Vec::with_capacity(args.len());
        for arg in args {
            let operands = self.resolve_list([&arg.value])?;
            actuals.extend(operands.into_iter().map(|operand| Actual { name: arg.name, operand }));
        }
        Ok(actuals)
    }

    fn resolve_call(&mut self, callee: &'a ast::Expr<'a>, args: &'a [ast::Arg<'a>]) -> Result<Operand<'a>> {
        self.sequenced(|this| {
            if this.try_construction_call(callee, args)? {
                return Ok(Operand::void());
            }
            match callee.kind {
                E::Name(name) => this.resolve_named_call(name, callee, args),
                E::Dot(base, name) => this.resolve_member_call(base, name, args),
                _ => {
                    let callee = this.resolve_path(callee)?;
                    let actuals = this.resolve_actuals(args)?;
                    this.apply(callee, actuals)
                }
            }
        })
    }

    fn resolve_named_call(
        &mut self,
        name: Symbol,
        callee: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
    ) -> Result<Operand<'a>> {
        if let Some(result) = self.try_intrinsic(name, args)? {
            return Ok(result);
        }
        let mut search = Search::new(name, self.scope);
        search.is_call = true;
        let callee = loop {
            break match self.search_next(&mut search)? {
                Some(Found::Declared(binding)) => match binding.entry {
                    // A file is often named after the routine or the type that it tries out.
                    Entry::Module(_) => continue,
                    Entry::Procs(procs)
                        if procs.iter().any(|&proc| self.proc(proc).ast.formals.is_some()) =>
                    {
                        None
                    }
                    Entry::Pack(pack) => {
                        let actuals = self.resolve_actuals(args)?;
                        return self.index_pack(&pack, actuals);
                    }
                    entry => {
                        self.check_deprecation(name, binding.modifiers);
                        Some(self.at(callee.span, |this| this.entry_operand(name, entry))?)
                    }
                },
                Some(Found::Member(receiver)) => {
                    let ty = self.receiver_type(&receiver);
                    if self.is_property(ty, name)? {
                        Some(self.receiver_member(receiver, name)?)
                    } else {
                        None
                    }
                }
                None => self.builtin_name(name)?,
            };
        };
        if let Some(callee) = callee {
            let actuals = self.resolve_actuals(args)?;
            return self.apply(callee, actuals);
        }
        let actuals = self.resolve_actuals(args)?;
        self.call_named(CallSite::function(name, actuals, Form::Call))
    }

    /// `callee(actuals)`, where the callee is a type or a value.
    pub fn apply(&mut self, callee: Operand<'a>, actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        match self.ty(callee.ty) {
            _ if matches!(callee.kind, Kind::Module(_)) => self.fail("a module cannot be called"),
            Type::Tuple(_) => self.index_tuple(callee, actuals),
            _ if callee.is_type() => self.apply_type(callee, actuals),
            Type::Proc(signature) => self.call_proc_value(callee, signature, actuals),
            Type::Pointer(element) if actuals.len() == 1 => self.index_pointer(callee, element, actuals),
            Type::CPointer(element, access) if actuals.len() == 1 => {
                self.index_c_pointer(callee, (element, access), actuals[0].operand.clone())
            }
            _ => match self.fold_text_index(&callee, &actuals)? {
                Some(folded) => Ok(folded),
                None => self.call_site_as_method(CallSite::method(sym!("this"), callee, actuals, Form::Call)),
            },
        }
    }

    fn index_pointer(
        &mut self,
        pointer: Operand<'a>,
        element: Ty,
        mut actuals: Vec<Actual<'a>>,
    ) -> Result<Operand<'a>> {
        let address = self.offset_pointer(pointer, element, actuals.remove(0).operand)?;
        Ok(Operand::value(
            address.wrap(element, |address| ExprKind::Deref(address, hir::Memory::Element)),
            Access::Mutable,
        ))
    }

    pub fn offset_pointer(&mut self, pointer: Operand<'a>, element: Ty, index: Operand<'a>) -> Result<Expr> {
        let (ty, pointer, index) = (pointer.ty, self.expr_of(pointer)?, self.index_expr(index)?);
        Ok(self.node(ExprKind::Offset(Box::new(pointer), Box::new(index), element), ty))
    }

    /// Any integer or boolean, as an `int`.
    pub fn index_expr(&mut self, index: Operand<'a>) -> Result<Expr> {
        if !self.ty(index.ty).is_integral() && index.ty != Ty::BOOL {
            return Err(self.cannot_convert(index.ty, Ty::INT));
        }
        let index = self.cast_number(index, Ty::INT)?;
        self.expr_of(index)
    }

    /// A value as the `bool` that a condition takes it for.
    pub fn truth(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        let operand = self.read_sync(operand)?;
        match self.ty(operand.ty) {
            _ if operand.is_type() => self.fail("a type cannot be used as a condition"),
            Type::Bool => Ok(operand),
            Type::Int(_) | Type::Uint(_) => self.cast_number(operand, Ty::BOOL),
            Type::Nil => Ok(Operand::bool(false)),
            Type::Class(_) | Type::Pointer(_) | Type::CPointer(..) | Type::Proc(_) => {
                let value = self.borrow(operand)?;
                Ok(Operand::temporary(self.is_not_nil(value)))
            }
            _ if self.has_hook(operand.ty, sym!("__test")) => {
                self.call_method(operand, sym!("__test"), Vec::new())
            }
            _ => {
                self.expr_of(operand.clone())?;
                let name = self.type_name(operand.ty);
                self.fail(format!("a value of type '{name}' cannot be used as a condition"))
            }
        }
    }

    pub fn resolve_condition(&mut self, condition: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let value = self.resolve_expr(condition)?;
        self.at(condition.span, |this| this.truth(value))
    }

    pub fn is_not_nil(&self, value: Expr) -> Expr {
        let nil = self.node(ExprKind::Int(0), value.ty);
        self.binary_node(BinaryOp::Ne, value, nil)
    }

    pub fn not(&self, condition: Expr) -> Expr {
        condition.wrap(Ty::BOOL, |condition| ExprKind::Unary(UnaryOp::Not, condition))
    }

    pub fn binary_node(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        let ty = if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) { Ty::BOOL } else { left.ty };
        self.node(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty)
    }

    fn resolve_logical(
        &mut self,
        is_and: bool,
        left: &'a ast::Expr<'a>,
        right: &'a ast::Expr<'a>,
    ) -> Result<Operand<'a>> {
        let left = self.resolve_expr(left)?;
        if self.promotion_element(left.ty)?.is_some() {
            let right = self.resolve_expr(right)?;
            return self.logical(is_and, left, right);
        }
        let left = self.truth(left)?;
        if left.as_bool() == Some(!is_and) {
            return Ok(left);
        }
        let right = self.resolve_expr(right)?;
        self.logical(is_and, left, right)
    }

    pub fn logical(&mut self, is_and: bool, left: Operand<'a>, right: Operand<'a>) -> Result<Operand<'a>> {
        if self.promotion_element(left.ty)?.is_some() || self.promotion_element(right.ty)?.is_some() {
            return self
                .promote_pair(left, right, false, |this, left, right| this.logical(is_and, left, right));
        }
        let (left, right) = (self.truth(left)?, self.truth(right)?);
        match left.as_bool() {
            Some(value) if value == is_and => Ok(right.with_access(Access::Const)),
            Some(_) => Ok(left),
            None => {
                let (left, right) = (Box::new(self.expr_of(left)?), Box::new(self.expr_of(right)?));
                Ok(Operand::temporary(self.node(
                    if is_and { ExprKind::And(left, right) } else { ExprKind::Or(left, right) },
                    Ty::BOOL,
                )))
            }
        }
    }

    fn resolve_if_expr(
        &mut self,
        condition: &'a ast::Expr<'a>,
        then: &'a ast::Expr<'a>,
        otherwise: &'a ast::Expr<'a>,
    ) -> Result<Operand<'a>> {
        let condition = self.resolve_condition(condition)?;
        if let Some(known) = condition.as_bool() {
            return self.resolve_expr(if known { then } else { otherwise });
        }
        let condition = self.expr_of(condition)?;
        let (then, otherwise) = (self.resolve_expr(then)?, self.resolve_expr(otherwise)?);
        self.conditional_value(condition, then, otherwise)
    }

    pub fn conditional_value(
        &mut self,
        condition: Expr,
        then: Operand<'a>,
        otherwise: Operand<'a>,
    ) -> Result<Operand<'a>> {
        if then.is_type() && otherwise.is_type() && then.ty == otherwise.ty {
            return Ok(Operand::of_type(then.ty));
        }
        if then.is_type() || otherwise.is_type() {
            return self.fail("a conditional that chooses between types needs a param condition");
        }
        let is_place = then.is_place() && otherwise.is_place() && then.ty == otherwise.ty;
        let access = match (then.access(), otherwise.access()) {
            _ if !is_place => Access::Temporary,
            (Access::Mutable, Access::Mutable) => Access::Mutable,
            _ => Access::Const,
        };
        let [then, otherwise] = if is_place || (then.ty, otherwise.ty) == (Ty::VOID, Ty::VOID) {
            [then, otherwise].map(|branch| match branch.kind {
                Kind::Value(expr, _) => expr,
                _ => self.node(ExprKind::Zeroed, Ty::VOID),
            })
        } else {
            self.unified_branches(then, otherwise)?
        };
        let ty = then.ty;
        let kind = ExprKind::If {
            condition: Box::new(condition),
            then: Box::new(then),
            otherwise: Box::new(otherwise),
            is_place,
        };
        Ok(Operand::value(self.node(kind, ty), access))
    }

    fn unified_branches(&mut self, then: Operand<'a>, otherwise: Operand<'a>) -> Result<[Expr; 2]> {
        let (then, otherwise) = (self.materialise(then)?, self.materialise(otherwise)?);
        let types = [
            (self.value_type(then.ty), then.constant()),
            (self.value_type(otherwise.ty), otherwise.constant()),
        ];
        let Some(ty) = self.common_type(&types)? else {
            let (first, second) = (self.type_name(types[0].0), self.type_name(types[1].0));
            return self.fail(format!(
                "the branches of this conditional have the mixed types '{first}' and '{second}'"
            ));
        };
        Ok([self.own_as(then, ty)?, self.own_as(otherwise, ty)?])
    }

    fn resolve_let(&mut self, decl: &'a ast::VarDecl<'a>, body: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let stmt = self.arena.alloc(ast::Stmt { kind: ast::StmtKind::Var(decl), span: self.span });
        self.in_new_scope(|this| {
            this.sequenced(|this| {
                this.resolve_statements(std::slice::from_ref(stmt))?;
                this.resolve_expr(body)
            })
        })
    }
}

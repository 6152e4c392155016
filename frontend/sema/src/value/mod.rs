//! What an expression resolves to, and the variables that hold values.

mod constant;
mod convert;
mod elision;
mod initial;
mod lifecycle;
mod mutation;

pub use constant::Const;
pub use lifecycle::Lifecycles;

use crate::call::{CallSite, Form};
use crate::common::*;

#[derive(Clone, Debug)]
pub struct Operand<'a> {
    /// The type of the value, or the type itself.
    pub ty: Ty,
    pub kind: Kind<'a>,
}

#[derive(Clone, Debug)]
pub enum Kind<'a> {
    /// If the expression is not a place, whoever uses it must take ownership or make a temporary.
    Value(Expr, Access),
    Param(Const<'a>),
    Type(Shape),
    Module(ModuleId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Access {
    Mutable,
    Const,
    /// The result of a call, or part of one: methods may change it, but it is no lvalue.
    Temporary,
}

/// The run-time part of a type, such as an array type's domain.
#[derive(Clone, Debug)]
pub enum Shape {
    None,
    /// That of this value, if its type has one.
    Of(Box<Expr>),
    /// This place holds it.
    Is(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    pub var: hir::Var,
    pub access: Access,
    /// A formal that is `ref` if its routine changes it, and otherwise `const ref`.
    pub infers_intent: bool,
    pub is_modified: bool,
    /// Its value is its own, even if that needs no deinitialization.
    pub holds_own_value: bool,
    /// Something else may reach it, so its last mention need not be its last use.
    pub is_aliased: bool,
    /// The variable that this `ref` leads into.
    pub alias_of: Option<VarId>,
    /// For a module-level variable that a routine may reach too early, the flag that says it has its value.
    pub ready_flag: Option<VarId>,
}

impl Expr {
    pub(crate) fn after(self, mut stmts: Vec<Stmt>) -> Expr {
        if stmts.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty, self.span);
        let value = match self.kind {
            ExprKind::After(mut later, value) => {
                stmts.append(&mut later);
                value
            }
            _ => Box::new(self),
        };
        Expr { kind: ExprKind::After(stmts, value), ty, span }
    }

    /// A node of another type around this one.
    pub(crate) fn wrap(self, ty: Ty, make: impl FnOnce(Box<Expr>) -> ExprKind) -> Expr {
        Expr { span: self.span, ty, kind: make(Box::new(self)) }
    }

    pub(crate) fn reinterpret(self, ty: Ty) -> Expr {
        if self.ty == ty { self } else { self.wrap(ty, ExprKind::Reinterpret) }
    }

    pub(crate) fn field(self, index: usize, ty: Ty) -> Expr {
        self.wrap(ty, |base| ExprKind::Field(base, index as u32))
    }
}

impl<'a> Operand<'a> {
    pub fn value(expr: Expr, access: Access) -> Self {
        Operand { ty: expr.ty, kind: Kind::Value(expr, access) }
    }

    pub fn temporary(expr: Expr) -> Self {
        Operand::value(expr, Access::Temporary)
    }

    pub fn param(ty: Ty, value: Const<'a>) -> Self {
        Operand { ty, kind: Kind::Param(value) }
    }

    pub fn bool(value: bool) -> Self {
        Operand::param(Ty::BOOL, Const::Bool(value))
    }

    pub fn int(value: impl TryInto<i128>) -> Self {
        Operand::param(Ty::INT, Const::Int(value.try_into().unwrap_or_default()))
    }

    pub fn of_type(ty: Ty) -> Self {
        Operand { ty, kind: Kind::Type(Shape::None) }
    }

    pub fn of_generic_arg(arg: GenericArg<'a>) -> Self {
        match arg {
            GenericArg::Type(ty) => Operand::of_type(ty),
            GenericArg::Param(ty, value) => Operand::param(ty, value),
        }
    }

    /// The result of something that needs no code.
    pub fn void() -> Self {
        Operand::param(Ty::VOID, Const::None)
    }

    pub fn is_type(&self) -> bool {
        matches!(self.kind, Kind::Type(_))
    }

    pub fn is_place(&self) -> bool {
        matches!(&self.kind, Kind::Value(expr, _) if expr.is_place())
    }

    pub fn access(&self) -> Access {
        if let Kind::Value(_, access) = self.kind { access } else { Access::Const }
    }

    pub fn with_access(mut self, new: Access) -> Self {
        if let Kind::Value(_, access) = &mut self.kind {
            *access = new;
        }
        self
    }

    pub fn constant(&self) -> Option<Const<'a>> {
        if let Kind::Param(value) = self.kind { Some(value) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Kind::Param(Const::Bool(value)) = self.kind { Some(value) } else { None }
    }

    pub fn as_int(&self) -> Option<i128> {
        if let Kind::Param(Const::Int(value)) = self.kind { Some(value) } else { None }
    }

    pub fn as_text(&self) -> Option<&'a [u8]> {
        if let Kind::Param(Const::Text(text)) = self.kind { Some(text) } else { None }
    }

    /// This operand, evaluated after some statements. A `param` or a plain type needs none of them.
    pub fn after(self, stmts: Vec<Stmt>) -> Self {
        let kind = match self.kind {
            Kind::Value(expr, access) => Kind::Value(expr.after(stmts), access),
            Kind::Type(Shape::Of(expr)) => Kind::Type(Shape::Of(Box::new(expr.after(stmts)))),
            Kind::Type(Shape::Is(expr)) => Kind::Type(Shape::Is(Box::new(expr.after(stmts)))),
            Kind::Param(_) if self.ty == Ty::VOID && !stmts.is_empty() => {
                let nothing = Expr { kind: ExprKind::Zeroed, ty: Ty::VOID, span: stmts[0].span };
                Kind::Value(nothing.after(stmts), Access::Temporary)
            }
            kind => kind,
        };
        Operand { ty: self.ty, kind }
    }
}

impl<'a> Sema<'a> {
    /// A local that holds its bits and owns nothing. Callers adjust it from there.
    pub fn new_var(&mut self, name: Symbol, ty: Ty, access: Access) -> VarId {
        let owner = Some(self.frame.function);
        let var = hir::Var { name, ty, owner, is_ref: false, is_fixed: access == Access::Const, owns: false };
        let info = VarInfo {
            var,
            access,
            infers_intent: false,
            is_modified: false,
            holds_own_value: false,
            is_aliased: false,
            alias_of: None,
            ready_flag: None,
        };
        self.vars.push(info);
        VarId(self.vars.len() as u32 - 1)
    }

    pub fn new_owning_var(&mut self, name: Symbol, ty: Ty, access: Access) -> Result<VarId> {
        let var = self.new_var(name, ty, access);
        self.set_owned_type(var, ty)?;
        Ok(var)
    }

    pub fn set_owned_type(&mut self, var: VarId, ty: Ty) -> Result<()> {
        let needs_deinit = self.needs_deinit(ty)?;
        let is_record = matches!(self.ty(ty), Type::Record(_) | Type::Tuple(_));
        // Methods may change even a `const` record: its atomic fields, say.
        let is_const = self.vars[var.index()].access == Access::Const;
        let is_fixed = self.record_has_attribute(ty, "handle")
            || (is_const && (!is_record || self.passes_by_value(ty)))
            // A fixed variable of a module is one that other locales may copy.
            || (is_const
                && self.vars[var.index()].var.owner.is_none()
                && !self.in_library()
                && (self.is_text(ty) || self.is_trivial(ty)?));
        self.vars[var.index()].holds_own_value = true;
        let info = &mut self.vars[var.index()].var;
        info.ty = ty;
        info.owns = needs_deinit && info.owner.is_some();
        info.is_fixed = is_fixed && (is_record || !needs_deinit);
        Ok(())
    }

    pub fn new_ref_var(&mut self, name: Symbol, ty: Ty, access: Access) -> VarId {
        let var = self.new_var(name, ty, access);
        let info = &mut self.vars[var.index()].var;
        (info.is_ref, info.is_fixed) = (true, false);
        var
    }

    pub fn var_expr(&self, var: VarId) -> Expr {
        self.node(ExprKind::Var(var), self.vars[var.index()].var.ty)
    }

    pub fn var_operand(&self, var: VarId) -> Operand<'a> {
        Operand::value(self.var_expr(var), self.vars[var.index()].access)
    }

    pub fn moved(&self, var: VarId) -> Expr {
        self.node(ExprKind::Move(var), self.vars[var.index()].var.ty)
    }

    /// Stands for a variable of this type where only types matter.
    pub fn dummy(&self, ty: Ty) -> Operand<'a> {
        let null = self.node(ExprKind::Int(0), Ty::ADDRESS);
        Operand::value(null.wrap(ty, |null| ExprKind::Deref(null, hir::Memory::Any)), Access::Mutable)
    }

    /// Evaluates an operand now, and gives one that can be used any number of times.
    pub fn stabilise(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        let ty = operand.ty;
        match operand.kind {
            Kind::Value(Expr { kind: ExprKind::Var(_), .. }, _) => Ok(operand),
            Kind::Value(expr, access) => {
                let var = if expr.is_place() {
                    let var = self.new_ref_var(sym!("_ref"), ty, access);
                    self.vars[var.index()].alias_of = self.root_variable(&expr);
                    var
                } else {
                    self.new_owning_var(sym!("_temp"), ty, access)?
                };
                self.emit(StmtKind::Init(var, expr));
                Ok(self.var_operand(var))
            }
            Kind::Type(Shape::Of(value)) if matches!(value.kind, ExprKind::Var(_)) => {
                Ok(Operand { ty, kind: Kind::Type(Shape::Of(value)) })
            }
            Kind::Type(_) => match self.shape_of(operand)? {
                Some(shape) => {
                    let shape = self.stabilise(shape)?;
                    self.with_shape(ty, shape)
                }
                None => Ok(Operand::of_type(ty)),
            },
            Kind::Param(_) | Kind::Module(_) => Ok(operand),
        }
    }

    /// Like [`Self::stabilise`], but a small value is read now, so later changes to its source do not show.
    pub fn snapshot(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        match operand.kind {
            Kind::Value(expr, _) if self.passes_by_value(operand.ty) && !self.needs_deinit(operand.ty)? => {
                let var = self.new_var(sym!("_value"), operand.ty, Access::Const);
                self.emit(StmtKind::Init(var, expr));
                Ok(self.var_operand(var))
            }
            kind => self.stabilise(Operand { ty: operand.ty, kind }),
        }
    }

    /// The run-time part of a type operand, if it carries one.
    pub fn shape_of(&mut self, operand: Operand<'a>) -> Result<Option<Operand<'a>>> {
        match operand.kind {
            Kind::Type(Shape::Is(shape)) => Ok(Some(Operand::value(*shape, Access::Const))),
            Kind::Type(Shape::Of(value)) if self.has_shape(operand.ty) => {
                let value = Operand::value(*value, Access::Const);
                if self.as_tuple(operand.ty).is_some() {
                    return self.sequenced(|this| this.shape_of_tuple(value)).map(Some);
                }
                self.call_method(value, sym!("__shape"), Vec::new()).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn shape_of_tuple(&mut self, tuple: Operand<'a>) -> Result<Operand<'a>> {
        let elements = self.tuple_elements(tuple)?;
        let types = elements.into_iter().map(|element| self.type_of(element)).collect::<Result<Vec<_>>>()?;
        self.shapes_as_tuple(types)
    }

    /// A tuple's shape has an entry for each element, which is `none` where that has no shape.
    pub fn shapes_as_tuple(&mut self, types: Vec<Operand<'a>>) -> Result<Operand<'a>> {
        let mut shapes = Vec::new();
        for ty in types {
            shapes.push(self.shape_of(ty)?.unwrap_or(Operand::param(Ty::NOTHING, Const::None)));
        }
        let tuple = self.tuple_value(shapes)?;
        self.own(tuple).map(Operand::temporary)
    }

    pub fn has_shape(&mut self, ty: Ty) -> bool {
        match self.ty(ty) {
            Type::Tuple(elements) => {
                elements.iter().any(|&element| self.has_shape(self.without_ref(element)))
            }
            _ if !self.has_hook(ty, sym!("__shape")) || self.is_generic(ty) => false,
            _ => {
                let site = CallSite::method(sym!("__shape"), self.dummy(ty), Vec::new(), Form::Call);
                matches!(self.choose_method(&site, &mut Vec::new()), Ok(Some(_)))
            }
        }
    }

    pub fn with_shape(&mut self, ty: Ty, shape: Operand<'a>) -> Result<Operand<'a>> {
        if shape.ty == Ty::NOTHING {
            return Ok(Operand::of_type(ty));
        }
        Ok(Operand { ty, kind: Kind::Type(Shape::Is(Box::new(self.borrow(shape)?))) })
    }

    /// `x.type`
    pub fn type_of(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        // To a program, a view has the type of the array that it would be copied into.
        let ty = if self.is_array(operand.ty) && !self.in_library() {
            self.initial_type(operand.ty)?
        } else {
            self.value_type(operand.ty)
        };
        match operand.kind {
            Kind::Value(expr, _) if self.has_shape(ty) => {
                Ok(Operand { ty, kind: Kind::Type(Shape::Of(Box::new(expr))) })
            }
            Kind::Value(..) | Kind::Param(_) => Ok(Operand::of_type(ty)),
            Kind::Type(_) => self.fail("can't apply '.type' to a type"),
            Kind::Module(_) => self.fail("a module has no type"),
        }
    }
}

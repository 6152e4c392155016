//! What a bare name evaluates to.

use crate::call::{CallSite, Form};
use crate::common::*;
use crate::scope::Found;

impl<'a> Sema<'a> {
    pub fn resolve_name(&mut self, name: Symbol) -> Result<Operand<'a>> {
        match self.lookup(name)? {
            Some(Found::Declared(binding)) => {
                self.check_deprecation(name, binding.modifiers);
                self.entry_operand(name, binding.entry)
            }
            Some(Found::Member(receiver)) => self.receiver_member(receiver, name),
            None if name == "super" => self.resolve_super(),
            None => match self.builtin_name(name)? {
                Some(operand) => Ok(operand),
                None => Err(self.undeclared(name)),
            },
        }
    }

    pub fn receiver_member(&mut self, receiver: Entry<'a>, name: Symbol) -> Result<Operand<'a>> {
        if let Entry::Constructing(id) = receiver
            && let Some(member) = self.constructed_member(id, name)?
        {
            return Ok(member);
        }
        let receiver = self.entry_operand(sym!("this"), receiver)?;
        self.member(receiver, name)
    }

    pub fn entry_operand(&mut self, name: Symbol, entry: Entry<'a>) -> Result<Operand<'a>> {
        match entry {
            Entry::Var(var) => self.use_variable(var),
            Entry::Operand(operand) => self.use_operand(operand),
            Entry::Pack(pack) => {
                let operands = pack
                    .iter()
                    .map(|operand| self.use_operand(operand.clone()))
                    .collect::<Result<Vec<_>>>()?;
                self.pack_tuple(&operands)
            }
            Entry::Procs(procs) if procs.iter().any(|&proc| self.proc(proc).ast.formals.is_none()) => {
                self.call_among(CallSite::function(name, Vec::new(), Form::Parenless), &procs)
            }
            Entry::Procs(procs) => self.capture_proc(name, &procs),
            Entry::Decl(decl, name) => {
                let entry = self.resolve_on_demand(decl, name)?;
                self.entry_operand(name, entry)
            }
            Entry::Module(module) => Ok(Operand { ty: Ty::UNKNOWN, kind: Kind::Module(module) }),
            Entry::Aggregate(decl) => self.declared_type(decl).map(Operand::of_type),
            Entry::Enum(id) => Ok(Operand::of_type(self.intern(Type::Enum(id)))),
            Entry::Interface(id) => {
                Ok(Operand::of_type(self.intern(Type::Generic(Generic::Implementing(id)))))
            }
            Entry::Constructing(id) => self.constructed_this(id),
            Entry::Spoilt => Err(self.use_of_spoilt(name)),
        }
    }

    /// A named operand, as it is seen from here.
    pub fn use_operand(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        match operand.kind {
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, Access::Const) => {
                Ok(self.use_variable(var)?.with_access(Access::Const))
            }
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) => self.use_variable(var),
            Kind::Value(expr, access) => Ok(Operand::value(Expr { span: self.span, ..expr }, access)),
            _ => Ok(operand),
        }
    }

    pub fn use_variable(&mut self, var: VarId) -> Result<Operand<'a>> {
        let info = &mut self.vars[var.index()];
        if info.var.ty == Ty::UNKNOWN && !self.splits.is_point(self.frame.function, self.span) {
            let name = info.var.name;
            return self.fail(format!("'{name}' is used before it is initialized"));
        }
        if self.frame.discarding > 0 {
            return Ok(self.var_operand(var));
        }
        if info.var.owner.is_some_and(|owner| owner != self.frame.function) {
            // A nested routine's tasks may outlive it, so they need the variable itself and not a copy of its bits.
            info.var.is_fixed &=
                !info.var.owns || self.instances[self.frame.function.index()].matched.is_none();
            self.note_alias(var);
        }
        let Some(flag) = self.ready_flag(var)? else {
            return self.seen_from_tasks(var);
        };
        self.sequenced(|this| {
            let name = this.string_param(this.vars[var.index()].var.name.as_str())?;
            this.halt_if(this.not(this.var_expr(flag)), sym!("__haltUninitialized"), vec![name])?;
            this.seen_from_tasks(var)
        })
    }

    /// Notes that something other than its name may reach a variable.
    pub fn note_alias(&mut self, var: VarId) {
        let mut next = Some(var);
        while let Some(var) = next {
            self.vars[var.index()].is_aliased = true;
            next = self.vars[var.index()].alias_of;
        }
    }

    /// `this`, as its class's parent.
    pub fn resolve_super(&mut self) -> Result<Operand<'a>> {
        let is_partial = self.unfinished_construction().is_some();
        let this = self.resolve_name(sym!("this"))?;
        if is_partial { Ok(this) } else { self.as_parent(this) }
    }

    pub fn as_parent(&mut self, this: Operand<'a>) -> Result<Operand<'a>> {
        match self.agg_of(this.ty).map(|agg| self.parent_of(agg)).transpose()?.flatten() {
            Some(parent) => {
                let ty = self.with_agg(this.ty, parent);
                if this.is_type() { Ok(Operand::of_type(ty)) } else { self.convert(this, ty) }
            }
            None => self.fail("'super' can be used only in a method of a class that has a parent"),
        }
    }
}

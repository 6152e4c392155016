//! Checks that what is changed may be, and picks the `ref` overloads that a change calls for.

use crate::common::*;
use crate::walk::Node;

impl<'a> Sema<'a> {
    /// The place of an operand that is about to be changed. `action` completes "cannot ...".
    pub fn mutable_place(&mut self, operand: Operand<'a>, action: &str) -> Result<Expr> {
        let is_lvalue = match operand.access() {
            Access::Mutable => true,
            Access::Temporary => self.in_library() || self.record_has_attribute(operand.ty, "byRef"),
            Access::Const => false,
        };
        if !is_lvalue && !self.is_iterator(operand.ty) {
            return Err(self.not_mutable(&operand, action));
        }
        let mut expr = self.borrow(operand)?;
        self.prefer_ref(&mut expr, true)?;
        Ok(expr)
    }

    fn not_mutable(&mut self, operand: &Operand<'a>, action: &str) -> Box<Failure> {
        let Kind::Value(expr, Access::Const) = &operand.kind else {
            let what = match operand.kind {
                Kind::Param(_) => "a param",
                Kind::Type(_) => "a type",
                _ => "a temporary value",
            };
            return self.error(format!("cannot {action} {what}: it is not an lvalue"));
        };
        let Some(var) = self.variables_behind(expr).find(|&var| !self.is_hidden(var)) else {
            return self.error(format!("cannot {action} a const value"));
        };
        let name = self.vars[var.index()].var.name;
        let failure = self.error(format!("cannot {action} '{name}', which is const here"));
        if self.is_task_shadow(var) {
            return failure.hint(format!("a parallel construct sees a const copy; add 'with (ref {name})'"));
        }
        failure
    }

    /// Whether a variable's name is of the kind that the compiler makes up, which messages leave out.
    pub fn is_hidden(&self, var: VarId) -> bool {
        self.vars[var.index()].var.name.as_str().starts_with('_')
    }

    /// The variable that a place lies in, as far as that can be seen.
    pub fn root_variable(&self, expr: &Expr) -> Option<VarId> {
        match &expr.kind {
            ExprKind::Var(var) => Some(*var),
            ExprKind::Field(inner, _)
            | ExprKind::Element(inner, _)
            | ExprKind::Reinterpret(inner)
            | ExprKind::Temp(inner)
            | ExprKind::After(_, inner) => self.root_variable(inner),
            ExprKind::Call { call, .. } if self.instances[call.callee.index()].is_aliasing => {
                self.root_variable(call.args.first()?)
            }
            _ => None,
        }
    }

    /// Switches the calls that lead to a place over to their `ref` overloads. With `modifies`, it
    /// also notes that the variable behind the place is changed.
    pub fn prefer_ref(&mut self, expr: &mut Expr, modifies: bool) -> Result<()> {
        match &mut expr.kind {
            ExprKind::Var(var) if modifies => self.note_modified(*var),
            ExprKind::Field(inner, _)
            | ExprKind::Element(inner, _)
            | ExprKind::Reinterpret(inner)
            | ExprKind::After(_, inner) => self.prefer_ref(inner, modifies)?,
            ExprKind::Struct(_) if modifies && self.is_iterator(expr.ty) => self.note_elements_modified(expr),
            ExprKind::Deref(address, _) => self.prefer_writable_address(address),
            ExprKind::Temp(inner) => {
                self.prefer_ref(inner, modifies)?;
                if inner.is_place() {
                    *expr = (**inner).clone();
                }
            }
            ExprKind::If { then, otherwise, is_place: true, .. } => {
                self.prefer_ref(then, modifies)?;
                self.prefer_ref(otherwise, modifies)?;
            }
            ExprKind::Call { call, is_place } => {
                let switched =
                    self.at(expr.span, |this| this.switch_to_ref_overload(call, Access::Mutable))?;
                if switched {
                    *is_place = true;
                    expr.ty = self.instances[call.callee.index()].function.result;
                }
                for (position, arg) in call.args.iter_mut().enumerate() {
                    let callee = &self.instances[call.callee.index()];
                    let is_referent = match position {
                        0 => callee.is_aliasing || (switched && callee.takes_ref_receiver()),
                        _ => callee.refers_into.contains(&position),
                    };
                    if is_referent {
                        self.prefer_ref(arg, modifies)?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn note_modified(&mut self, var: VarId) {
        let mut next = Some(var);
        while let Some(var) = next {
            let info = &mut self.vars[var.index()];
            info.is_modified = true;
            next = info.alias_of;
        }
    }

    /// The variable at the end of a chain of `ref`s.
    pub fn ultimate_variable(&self, expr: &Expr) -> Option<VarId> {
        self.variables_behind(expr).last()
    }

    /// The variable that a place lies in, and then each that it is a `ref` into.
    fn variables_behind(&self, expr: &Expr) -> impl Iterator<Item = VarId> {
        std::iter::successors(self.root_variable(expr), |var| self.vars[var.index()].alias_of)
    }

    /// Switches a call whose result is wanted by `const ref` over to the overload that gives one.
    pub fn prefer_const_ref(&mut self, operand: &mut Operand<'a>) -> Result<()> {
        match &mut operand.kind {
            Kind::Value(expr, _) => self.switch_to_const_ref(expr),
            _ => Ok(()),
        }
    }

    fn switch_to_const_ref(&mut self, expr: &mut Expr) -> Result<()> {
        match &mut expr.kind {
            ExprKind::After(_, inner) => self.switch_to_const_ref(inner)?,
            ExprKind::Call { call, is_place } => {
                *is_place |= self.switch_to_ref_overload(call, Access::Const)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether evaluating `later` could change the variable that `earlier` names. Chapel reads a
    /// variable only once all of a call's arguments have been evaluated.
    pub fn may_change(&self, earlier: &Operand<'a>, later: &Operand<'a>) -> bool {
        let (Kind::Value(Expr { kind: ExprKind::Var(var), .. }, Access::Mutable), Kind::Value(later, _)) =
            (&earlier.kind, &later.kind)
        else {
            return false;
        };
        let info = &self.vars[var.index()];
        let is_shared = info.var.owner != Some(self.frame.function) || info.is_aliased || info.var.is_ref;
        let mut changes = false;
        Node::Expr(later).for_each_descendant(&mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Call { call, .. }, .. }) = node
                && !self.instances[call.callee.index()].function.is_library
            {
                changes |= is_shared
                    || call
                        .args
                        .iter()
                        .any(|arg| matches!(arg.kind, ExprKind::Var(passed) if passed == *var));
            }
        });
        changes
    }
}

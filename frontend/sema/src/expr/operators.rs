//! Operators: which are built in, which are overloaded, and which are promoted.

use crate::call::{CallSite, Choice, Form, positional};
use crate::common::*;
use crate::hir::BinaryOp;

pub fn comparison(op: &str) -> Option<BinaryOp> {
    Some(match op {
        "==" => BinaryOp::Eq,
        "!=" => BinaryOp::Ne,
        "<" => BinaryOp::Lt,
        "<=" => BinaryOp::Le,
        ">" => BinaryOp::Gt,
        ">=" => BinaryOp::Ge,
        _ => return None,
    })
}

/// An operator's call, with the overloads that were considered and the one that fits, if any.
pub struct Overloads<'a> {
    pub site: CallSite<'a>,
    pub procs: Vec<ProcId>,
    pub choice: Option<Choice<'a>>,
}

impl<'a> Overloads<'a> {
    pub fn take_direct(&mut self) -> Option<Choice<'a>> {
        self.choice.take_if(|choice| !choice.is_promoted())
    }

    pub fn operand(&self, position: usize) -> &Operand<'a> {
        &self.site.actuals[position].operand
    }

    pub fn into_pair(self) -> (Operand<'a>, Operand<'a>) {
        let mut operands = self.site.actuals.into_iter().map(|actual| actual.operand);
        (operands.next().unwrap_or(Operand::void()), operands.next().unwrap_or(Operand::void()))
    }
}

impl<'a> Sema<'a> {
    pub fn overloads(&mut self, op: Symbol, operands: Vec<Operand<'a>>) -> Result<Overloads<'a>> {
        let types: Vec<Ty> = operands.iter().map(|operand| operand.ty).collect();
        let site = CallSite::function(op, positional(operands), Form::Call);
        let is_primitive = |this: &Self, ty: Ty| {
            !matches!(this.ty(ty), Type::Complex(_)) && this.ty(ty).is_numeric_or_bool()
        };
        let is_users = self.calls.user_operators.contains(&op);
        let are_primitive = types.iter().all(|&ty| is_primitive(self, ty));
        if are_primitive && (!is_users || self.in_library()) {
            return Ok(Overloads { site, procs: Vec::new(), choice: None });
        }
        let mut procs = self.operator_candidates(op, &types, false)?;
        let mut choice = self.choose_among(&site, &procs)?;
        if choice.is_none() && is_users && !are_primitive {
            procs = self.operator_candidates(op, &types, true)?;
            choice = self.choose_among(&site, &procs)?;
        }
        // Between numbers, the built-in operator is the closer fit unless an overload is exact.
        let is_exact =
            |choice: &Choice<'a>| choice.chosen.slots.iter().zip(&types).all(|(slot, &ty)| slot.ty == ty);
        Ok(Overloads { choice: choice.filter(|choice| !are_primitive || is_exact(choice)), site, procs })
    }

    pub fn unary(&mut self, op: Symbol, operand: Operand<'a>) -> Result<Operand<'a>> {
        if let Some(folded) = self.fold_unary(op.as_str(), &operand) {
            return Ok(folded);
        }
        let mut overloads = self.overloads(op, vec![operand])?;
        if let Some(choice) = overloads.take_direct() {
            return self.emit_choice(overloads.site, &choice);
        }
        let operand = overloads.operand(0).clone();
        if self.promotion_element(operand.ty)?.is_some() && !operand.is_type() {
            return self.promote(overloads.site.actuals, &[true], &[], |this, mut actuals| {
                this.unary(op, actuals.remove(0).operand)
            });
        }
        let operand = self.read_sync(operand)?;
        match self.unary_number(op.as_str(), operand)? {
            Some(result) => Ok(result),
            None => Err(self.unresolved(&overloads.site, &overloads.procs)),
        }
    }

    pub fn resolve_binary(
        &mut self,
        op: Symbol,
        left: &'a ast::Expr<'a>,
        right: &'a ast::Expr<'a>,
    ) -> Result<Operand<'a>> {
        if op == "dmapped" {
            let operands = vec![self.resolve_expr(left)?, self.resolve_distribution(right)?];
            return self.call_prelude(sym!("__dmapped"), operands);
        }
        let (left, right) = (self.resolve_expr(left)?, self.resolve_expr(right)?);
        self.binary(op, left, right)
    }

    /// What follows `dmapped`, where older programs leave out `new`.
    fn resolve_distribution(&mut self, written: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        if let ast::ExprKind::Call { callee, args, .. } = written.kind
            && self.speculate(|this| this.resolve_type_head(callee))?.is_some_and(|head| head.is_type())
        {
            self.warn("'dmapped' without 'new' is deprecated");
            return self.resolve_new(None, callee, args, false);
        }
        self.resolve_expr(written)
    }

    pub fn binary(&mut self, op: Symbol, left: Operand<'a>, right: Operand<'a>) -> Result<Operand<'a>> {
        if right.is_type() && op == "*" && (!left.is_type() || left.ty == Ty::ANY) {
            return self.homogeneous_tuple(left, right);
        }
        if let (true, true, Some(compare)) = (left.is_type(), right.is_type(), comparison(op.as_str())) {
            return self.compare_types(compare, left.ty, right.ty).map(Operand::bool);
        }
        if matches!(op.as_str(), "==" | "!=")
            && [&left, &right].iter().any(|side| side.is_type() && side.ty == Ty::ANY)
        {
            return Ok(Operand::bool(op == "!="));
        }
        let has_user_overloads = self.calls.user_operators.contains(&op) && !self.in_library();
        let may_be_overloaded = has_user_overloads && matches!(self.ty(left.ty), Type::Enum(_));
        if !may_be_overloaded && let Some(folded) = self.fold_binary(op.as_str(), &left, &right)? {
            return Ok(folded);
        }
        let mut overloads = self.overloads(op, vec![left, right])?;
        if let Some(choice) = overloads.take_direct() {
            return self.emit_choice(overloads.site, &choice);
        }
        let (left, right) = (overloads.operand(0), overloads.operand(1));
        if let Some(folded) = self.fold_binary(op.as_str(), left, right)? {
            return Ok(folded);
        }
        if self.is_promotable_pair(left, right)? {
            return self
                .promote_overloads(overloads, false, |this, left, right| this.binary(op, left, right));
        }
        if [left, right].iter().any(|operand| !operand.is_type() && self.has_hook(operand.ty, sym!("__read")))
        {
            let (left, right) = overloads.into_pair();
            let (left, right) = (self.read_sync(left)?, self.read_sync(right)?);
            return self.binary(op, left, right);
        }
        if !self.has_builtin_binary(op.as_str(), left, right)? {
            return Err(self.unresolved(&overloads.site, &overloads.procs));
        }
        let (left, right) = overloads.into_pair();
        match comparison(op.as_str()) {
            _ if self.ty(left.ty).is_numeric_or_bool() => self.binary_numbers(op.as_str(), left, right),
            Some(compare) if matches!(self.ty(left.ty), Type::Record(_)) => {
                self.compare_records(compare, left, right)
            }
            Some(compare) => {
                let (left, right) = (self.borrow(left)?, self.borrow(right)?);
                let right = right.reinterpret(left.ty);
                Ok(Operand::temporary(self.binary_node(compare, left, right)))
            }
            None => self.unsupported("this operator"),
        }
    }

    pub fn is_promotable_pair(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Result<bool> {
        Ok(!left.is_type()
            && !right.is_type()
            && (self.promotion_element(left.ty)?.is_some() || self.promotion_element(right.ty)?.is_some()))
    }

    /// Promotes over the operands that the chosen overload needs promoted, or else over all that can be.
    pub fn promote_overloads(
        &mut self,
        overloads: Overloads<'a>,
        changes_left: bool,
        each: impl FnOnce(&mut Self, Operand<'a>, Operand<'a>) -> Result<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let Some(choice) = &overloads.choice else {
            let (left, right) = overloads.into_pair();
            return self.promote_pair(left, right, changes_left, each);
        };
        self.promote_call(overloads.site, choice, |this, mut actuals| {
            let (left, right) = (actuals.remove(0).operand, actuals.remove(0).operand);
            each(this, left, right)
        })
    }

    fn has_builtin_binary(&mut self, op: &str, left: &Operand<'a>, right: &Operand<'a>) -> Result<bool> {
        let is_equality = op == "==" || op == "!=";
        Ok(match (self.ty(left.ty), self.ty(right.ty)) {
            _ if left.is_type() || right.is_type() => false,
            (a, b) if a.is_numeric_or_bool() && b.is_numeric_or_bool() => {
                self.operand_types(op, left, right)?.is_some()
            }
            // With no field to compare, all its values would be equal.
            (Type::Record(agg), _) if self.is_extern_record(agg) && self.decl_of(agg).fields.is_empty() => {
                false
            }
            (Type::Enum(_) | Type::Record(_), _) => left.ty == right.ty && comparison(op).is_some(),
            (Type::Class(_) | Type::Nil, Type::Class(_) | Type::Nil)
            | (Type::Pointer(_) | Type::Nil, Type::Pointer(_) | Type::Nil)
            | (Type::CPointer(..) | Type::Nil, Type::CPointer(..) | Type::Nil)
            | (Type::Proc(_) | Type::Nil, Type::Proc(_) | Type::Nil) => is_equality,
            _ => false,
        })
    }

    fn compare_types(&mut self, op: BinaryOp, left: Ty, right: Ty) -> Result<bool> {
        if !matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            self.warn("comparing types with '<' and its kin is no longer part of Chapel; use 'isSubtype'");
        }
        Ok(match op {
            BinaryOp::Eq => left == right,
            BinaryOp::Ne => left != right,
            BinaryOp::Le => self.is_subtype(left, right)?,
            BinaryOp::Ge => self.is_subtype(right, left)?,
            BinaryOp::Lt => left != right && self.is_subtype(left, right)?,
            _ => left != right && self.is_subtype(right, left)?,
        })
    }

    fn compare_records(
        &mut self,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
    ) -> Result<Operand<'a>> {
        let (hook, operands, negate) = match op {
            BinaryOp::Eq | BinaryOp::Ne => (sym!("__equalRecords"), vec![left, right], op == BinaryOp::Ne),
            BinaryOp::Lt | BinaryOp::Ge => (sym!("__lessRecords"), vec![left, right], op == BinaryOp::Ge),
            _ => (sym!("__lessRecords"), vec![right, left], op == BinaryOp::Le),
        };
        let result = self.call_prelude(hook, operands)?;
        if negate { self.unary(sym!("!"), result) } else { Ok(result) }
    }
}

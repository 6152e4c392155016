//! Statements.

mod configs;
mod errors;
mod intents;
mod locales;
mod loops;
mod recovery;
mod returns;
mod splitting;
mod tasks;
mod variables;

pub use errors::Handler;
pub use intents::{Construct, TaskScope};
pub use loops::LoopLabels;
pub use returns::{Retry, Returns};
pub use splitting::Splits;
pub use variables::{DeclId, Initializer, PendingDecl};

use crate::common::*;
use ast::StmtKind as S;

fn never_returns(sema: &Sema<'_>, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::After(_, value) => never_returns(sema, value),
        ExprKind::Call { call, .. } => sema.instances[call.callee.index()].function.never_returns,
        _ => false,
    }
}

impl<'a> Sema<'a> {
    /// Resolves a block's statements in the current scope, which receives its declarations.
    pub fn resolve_statements(&mut self, block: ast::Block<'a>) -> Result<()> {
        self.declare_block(block)?;
        self.resolve_declared(block)
    }

    pub fn resolve_declared(&mut self, block: ast::Block<'a>) -> Result<()> {
        self.check_imports()?;
        for (position, stmt) in block.iter().enumerate() {
            let rest = &block[position + 1..];
            let spoilt_uses = self.checked.spoilt_uses;
            match self.resolve_in_block(stmt, rest) {
                Ok(()) => {}
                Err(_) if self.frame.returns.is_probing => self.frame.diverged = false,
                Err(failure) => return Err(self.recover(failure, spoilt_uses, &block[position..])),
            }
            if self.frame.diverged {
                return self.skip_dead_code(stmt, rest);
            }
        }
        Ok(())
    }

    fn resolve_in_block(&mut self, stmt: &'a ast::Stmt<'a>, rest: ast::Block<'a>) -> Result<()> {
        let (start, outer) = (self.frame.out.len(), std::mem::take(&mut self.frame.hoisted));
        let outcome = self.at(stmt.span, |this| this.resolve_stmt(stmt, rest));
        let hoisted = std::mem::replace(&mut self.frame.hoisted, outer);
        self.frame.out.splice(start..start, hoisted);
        outcome
    }

    /// Code after `halt()` never runs, but a `return` there may be all that gives the routine its type.
    fn skip_dead_code(&mut self, last: &'a ast::Stmt<'a>, rest: ast::Block<'a>) -> Result<()> {
        let has_result = self.instances[self.frame.function.index()].returned.is_some();
        if !has_result && !rest.is_empty() && matches!(last.kind, S::Expr(_) | S::Throw(_)) {
            self.frame.diverged = false;
            drop(self.block(|this| this.resolve_declared(rest)));
            self.frame.diverged = true;
        }
        Ok(())
    }

    /// A block with a scope of its own, as part of the block being built.
    pub fn resolve_scoped(&mut self, block: ast::Block<'a>) -> Result<()> {
        if self.needs_no_scope(block) {
            return self.resolve_declared(block);
        }
        self.in_new_scope(|this| this.resolve_statements(block))
    }

    /// Emits what `work` emits as one nested block, with a scope of its own.
    pub fn emit_block(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let block = self.in_new_scope(|this| this.block(work))?;
        self.emit(StmtKind::Block(block));
        Ok(())
    }

    fn resolve_stmt(&mut self, stmt: &'a ast::Stmt<'a>, rest: ast::Block<'a>) -> Result<()> {
        match stmt.kind {
            S::Expr(expr) => {
                let value = self.resolve_expr(expr)?;
                self.emit_discarded(value)
            }
            S::Assign(op, target, value) => self.resolve_assignment(op, target, value),
            S::Block(block) => self.emit_block(|this| this.resolve_statements(block)),
            S::Var(decl) => self.resolve_variables(decl, rest),
            S::Aggregate(_) | S::Enum(_) | S::Implements { .. } | S::Interface(_) | S::Proc(_) => {
                self.check_declaration(stmt)
            }
            S::Module(_) | S::Include { .. } | S::Use(_) | S::ExternBlock | S::Empty => Ok(()),
            S::Require(items) => self.resolve_require(items),
            S::Forwarding(..) => self.fail("'forwarding' belongs in a class or a record"),
            S::If { condition, then, otherwise } => {
                self.resolve_if(condition, then, otherwise.unwrap_or_default())
            }
            S::Select(value, whens) => self.emit_block(|this| {
                let value = this.resolve_expr(value)?;
                let value = this.read_sync(value)?;
                let value = if value.is_type() { Operand::of_type(value.ty) } else { this.snapshot(value)? };
                this.resolve_whens(&value, whens)
            }),
            S::While { label, condition, body } => self.resolve_while(label, condition, body),
            S::DoWhile { label, body, condition } => self.resolve_do_while(label, body, condition),
            S::Loop { label, header, body } => self.resolve_loop(label, header, body),
            S::Break(label) => self.resolve_jump(label, true),
            S::Continue(label) => self.resolve_jump(label, false),
            S::Return(value) => self.resolve_return(value),
            S::Yield(value) => self.resolve_yield(value),
            S::Throw(error) => self.resolve_throw(error),
            S::Try { body: [only], halts, is_block: false, .. } => {
                self.with_try(halts, |this| this.resolve_stmt(only, rest))
            }
            S::Try { body, catches, halts, .. } => self.resolve_try(body, catches, halts),
            S::Defer(body) => self.emit_defer(|this| this.resolve_scoped(body)),
            S::Delete(objects) => objects.iter().try_for_each(|object| self.resolve_delete(object)),
            S::Begin(intents, body) => self.emit_block(|this| this.resolve_begin(intents, body)),
            S::Cobegin(intents, body) => self.emit_block(|this| this.resolve_cobegin(intents, body)),
            S::Sync(body) => self.emit_block(|this| this.resolve_sync(body)),
            S::Serial(condition, body) => self.emit_block(|this| {
                let condition = condition
                    .map_or(Ok(Operand::bool(true)), |condition| this.resolve_condition(condition))?;
                this.enter_task_state(sym!("__enterSerial"), sym!("__leaveSerial"), condition)?;
                this.resolve_scoped(body)
            }),
            S::Local(condition, body) => self.emit_block(|this| this.resolve_local(condition, body)),
            S::On(target, body) => self.emit_block(|this| this.resolve_on(target, body)),
            S::Manage(managers, body) => self.resolve_manage(managers, body),
            S::InitThis => self.resolve_init_this(),
        }
    }

    /// Evaluates something for its effects. An iterator or a promoted call runs to its end.
    pub fn emit_discarded(&mut self, operand: Operand<'a>) -> Result<()> {
        if self.is_iterator(operand.ty) && !operand.is_type() {
            return self.emit_block(|this| this.exhaust(operand));
        }
        let expr = match operand.kind {
            Kind::Value(expr, _) if operand.ty == Ty::VOID => expr,
            Kind::Value(..) if self.has_hook(operand.ty, sym!("__read")) && operand.is_place() => {
                let value = self.read_sync(operand)?;
                self.borrow(value)?
            }
            Kind::Value(..) => self.borrow(operand)?,
            _ => return Ok(()),
        };
        self.frame.diverged |= never_returns(self, &expr);
        match expr.kind {
            ExprKind::After(mut stmts, value)
                if matches!(value.kind, ExprKind::Zeroed)
                    && stmts.len() == 1
                    && matches!(stmts[0].kind, StmtKind::Store(..)) =>
            {
                self.frame.out.append(&mut stmts)
            }
            kind => self.emit(StmtKind::Expr(Expr { kind, ..expr })),
        }
        Ok(())
    }

    /// `if var x = e` declares `x` in the current scope, and tests it.
    pub fn resolve_test(&mut self, condition: ast::Condition<'a>) -> Result<Operand<'a>> {
        let (name, is_const, value) = match condition {
            ast::Condition::Expr(condition) => return self.resolve_condition(condition),
            ast::Condition::Binding { name, is_const, value } => (name, is_const, self.resolve_expr(value)?),
        };
        let Some(class) = self.as_class(value.ty) else {
            return self.fail("a condition that declares a variable needs a class value");
        };
        let manager = if class.is_managed() { Manager::Borrowed } else { class.manager };
        let ty = self.class_type(Class { manager, nilability: Nilability::NonNil, ..class });
        let var = self.new_var(name, ty, if is_const { Access::Const } else { Access::Mutable });
        let object = self.borrow(value)?.reinterpret(ty);
        self.emit(StmtKind::Init(var, object));
        self.bind(name, Entry::Var(var));
        Ok(Operand::temporary(self.is_not_nil(self.var_expr(var))))
    }

    fn resolve_if(
        &mut self,
        condition: ast::Condition<'a>,
        then: ast::Block<'a>,
        otherwise: ast::Block<'a>,
    ) -> Result<()> {
        let outer = self.scope;
        let resolve = |this: &mut Self| {
            let test = this.resolve_test(condition)?;
            this.emit_conditional(
                test,
                |this| this.resolve_scoped(then),
                |this| this.in_scope(outer, |this| this.resolve_scoped(otherwise)),
            )
        };
        if matches!(condition, ast::Condition::Binding { .. }) {
            self.emit_block(resolve)
        } else {
            resolve(self)
        }
    }

    /// A `param` condition resolves only the branch that it picks.
    pub fn emit_conditional(
        &mut self,
        test: Operand<'a>,
        then: impl FnOnce(&mut Self) -> Result<()>,
        otherwise: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match test.as_bool() {
            Some(true) => return self.emit_block(then),
            Some(false) => return self.emit_block(otherwise),
            None => {}
        }
        let (test, before) = (self.expr_of(test)?, self.save_progress());
        let (mut first, first_continues) = match self.branch(then) {
            Err(failure) if self.can_recover() => {
                return self.and_also(Err(failure), |this| this.branch(otherwise).map(drop));
            }
            outcome => outcome?,
        };
        let after_first = self.save_progress().filter(|_| first_continues);
        self.restore_progress(before);
        let (mut second, second_continues) = self.branch(otherwise)?;
        let after_second = self.save_progress().filter(|_| second_continues);
        self.balance_branches(vec![(&mut first, after_first), (&mut second, after_second)])?;
        self.emit(StmtKind::If(test, first, second));
        self.frame.diverged |= !first_continues && !second_continues;
        Ok(())
    }

    fn resolve_whens(&mut self, value: &Operand<'a>, whens: &'a [ast::When<'a>]) -> Result<()> {
        let Some((when, rest)) = whens.split_first() else { return Ok(()) };
        let mut test = Operand::bool(when.cases.is_empty());
        for case in when.cases {
            if test.as_bool() == Some(true) {
                break;
            }
            let other = self.resolve_expr(case)?;
            let matches = self.at(case.span, |this| this.binary(sym!("=="), value.clone(), other))?;
            test = self.logical(false, test, matches)?;
        }
        self.emit_conditional(
            test,
            |this| this.resolve_scoped(when.body),
            |this| this.resolve_whens(value, rest),
        )
    }

    fn resolve_delete(&mut self, object: &'a ast::Expr<'a>) -> Result<()> {
        let object = self.resolve_expr(object)?;
        let is_deletable = match self.ty(object.ty) {
            _ if object.is_type() => false,
            Type::Class(class) => {
                class.manager == Manager::Unmanaged || (self.in_library() && !class.is_managed())
            }
            Type::Nil => return Ok(()),
            _ => self.promotion_element(object.ty)?.is_some(),
        };
        if !is_deletable {
            let name = self.type_name(object.ty);
            return self.fail(format!("'delete' applies only to unmanaged classes, not to '{name}'"));
        }
        self.emit_prelude_call(sym!("__delete"), vec![object])
    }
}

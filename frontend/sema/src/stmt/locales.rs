//! `on`, `local`, and variables that live on another locale.

use ast::{LoopKind, StmtKind as S, VarKind};

use super::{Handler, Initializer};
use crate::ast_walk::{Syntax, governing_item};
use crate::common::*;

fn has_statement(body: ast::Block<'_>, test: impl Fn(&S<'_>) -> bool) -> bool {
    let mut is_wanted = |node| matches!(node, Syntax::Stmt(stmt) if test(&stmt.kind));
    body.iter().any(|stmt| Syntax::Stmt(stmt).any(&mut is_wanted))
}

fn starts_tasks(kind: &S<'_>) -> bool {
    matches!(kind, S::Cobegin(..))
        || matches!(kind, S::Loop { header, .. } if matches!(header.kind, LoopKind::Coforall | LoopKind::Forall))
}

impl<'a> Sema<'a> {
    pub(super) fn resolve_on(&mut self, target: &'a ast::Expr<'a>, body: ast::Block<'a>) -> Result<()> {
        let target = self.resolve_expr(target)?;
        // The loop around a serial iterator may suspend it or jump out of it, which no other task could do.
        let yields_serially = self.frame.tasks.is_empty()
            && has_statement(body, |kind| matches!(kind, S::Yield(_)))
            && !has_statement(body, starts_tasks);
        if yields_serially {
            self.enter_task_state(sym!("__enterLocale"), sym!("__leaveLocale"), target)?;
            return self.resolve_scoped(body);
        }
        self.emit_on(target, |this| this.resolve_scoped(body))
    }

    fn destination(&mut self, target: Operand<'a>) -> Result<Operand<'a>> {
        let locale = self.call_prelude(sym!("__localeOf"), vec![target])?;
        self.snapshot(locale)
    }

    /// A task that is all one `on` statement starts there, with none waiting for it here. This gives its
    /// destination, if so, and what it has left to do. `prepare` binds what the target may mention.
    pub(super) fn split_off_destination(
        &mut self,
        body: ast::Block<'a>,
        prepare: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<(Option<Operand<'a>>, ast::Block<'a>)> {
        let [ast::Stmt { kind: S::On(target, inner), .. }] = body else { return Ok((None, body)) };
        let destination = self.prelude_variable(sym!("locale"))?;
        self.emit_block(|this| {
            prepare(this)?;
            let target = this.resolve_expr(target)?;
            let locale = this.call_prelude(sym!("__localeOf"), vec![target])?;
            let (place, value) = (this.expr_of(destination.clone())?, this.expr_of(locale)?);
            this.emit(StmtKind::Store(place, value));
            Ok(())
        })?;
        Ok((Some(destination), inner))
    }

    /// Emits `body` as a task on the locale of `target`, and waits for it. It shares every outer variable.
    fn emit_on(&mut self, target: Operand<'a>, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let group = self.prelude_variable(sym!("_taskGroup"))?;
        let destination = self.destination(target)?;
        let keep = |this: &mut Self, error| {
            this.emit_method_call(&group, sym!("add"), vec![Operand::temporary(this.moved(error))])
        };
        let mut can_throw = false;
        let (body, _) = self.branch(|this| {
            this.emit_guarded(Handler::Gathers { is_used: false }, body, keep).map(|it| can_throw = it)
        })?;
        let place = self.expr_of(group.clone())?;
        self.emit_prelude_call(sym!("__aim"), vec![destination, Operand::bool(true)])?;
        self.emit(StmtKind::Spawn { group: Some(place), moved: Vec::new(), body });
        self.emit_method_call(&group, sym!("join"), Vec::new())?;
        if can_throw { self.emit_method_call(&group, sym!("rethrowOwn"), Vec::new()) } else { Ok(()) }
    }

    pub(super) fn resolve_local(
        &mut self,
        condition: Option<&'a ast::Expr<'a>>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        let condition = condition.map_or(Ok(Operand::bool(true)), |it| self.resolve_condition(it))?;
        // The promise does not extend to the body of the loop that a `yield` runs.
        if has_statement(body, |kind| matches!(kind, S::Yield(_))) {
            self.emit_discarded(condition)?;
        } else {
            self.enter_task_state(sym!("__enterLocal"), sym!("__leaveLocal"), condition)?;
        }
        self.resolve_scoped(body)
    }

    /// `on target var x` makes its value there, in a box, and `x` a reference into the box.
    pub(super) fn resolve_remote_variable(
        &mut self,
        decl: &'a ast::VarDecl<'a>,
        index: usize,
        target: &'a ast::Expr<'a>,
    ) -> Result<()> {
        let (ast::Pattern::Name(name, _), VarKind::Var | VarKind::Const) =
            (decl.items[index].pattern, decl.kind)
        else {
            return self.fail("'on' can place only a 'var' or a 'const' that has one name");
        };
        let source = governing_item(decl.items, index);
        let contents = self.prelude_variable(sym!("_boxContents"))?;
        let mut ty = Ty::VOID;
        self.emit_block(|this| {
            let target = this.resolve_expr(target)?;
            this.emit_on(target, |this| {
                let declared = source.ty.as_ref().map(|it| this.resolve_variable_type(it)).transpose()?;
                let value = source.init.as_ref().map(|it| this.resolve_initializer(it)).transpose()?;
                let value = this.first_value(name, declared, value.unwrap_or(Initializer::Default))?;
                ty = value.ty;
                this.emit_method_call(&contents, sym!("fill"), vec![Operand::temporary(value)])
            })
        })?;
        let boxed = self.call_method(contents, sym!("boxed"), vec![Operand::of_type(ty)])?;
        let (owner, boxed) = (self.new_named_var(VarKind::Var, name), self.expr_of(boxed)?);
        self.initialise_variable(owner, boxed)?;
        let place = self.call_method(self.var_operand(owner), sym!("value"), Vec::new())?;
        let kind = if decl.kind == VarKind::Var { VarKind::Ref } else { VarKind::ConstRef };
        self.define_name(kind, name, None, Initializer::Value(place))
    }
}

//! `begin`, `cobegin`, `coforall`, `sync` and `serial`.

use super::Handler;
use super::intents::{Construct, IntentCode};
use crate::common::*;

impl<'a> Sema<'a> {
    /// A variable of one of the prelude's records, with its default value.
    pub(super) fn prelude_variable(&mut self, record: Symbol) -> Result<Operand<'a>> {
        let ty = self.prelude_type(record)?;
        let value = self.default_value(Operand::of_type(ty))?;
        self.stabilise(Operand::value(value, Access::Mutable))
    }

    pub(super) fn emit_method_call(
        &mut self,
        receiver: &Operand<'a>,
        name: Symbol,
        args: Vec<Operand<'a>>,
    ) -> Result<()> {
        let call = self.with_implicit_try(|this| this.call_method(receiver.clone(), name, args))?;
        self.emit_discarded(call)
    }

    /// Emits the creation of one task. Gives whether it can end in an error.
    pub(super) fn emit_spawn(
        &mut self,
        (group, destination): (Option<&Operand<'a>>, Option<Operand<'a>>),
        code: &IntentCode,
        mut moved: Vec<VarId>,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<bool> {
        self.frame.out.extend(code.copies.iter().cloned());
        moved.extend(&code.copied);
        let mut can_throw = false;
        let (body, _) = self.branch(|this| {
            let task = |this: &mut Self| {
                this.frame.out.extend(code.setup.iter().cloned());
                body(this)
            };
            let report = |this: &mut Self, error| {
                this.emit_prelude_call(sym!("__reportTaskError"), vec![Operand::temporary(this.moved(error))])
            };
            can_throw = this.emit_guarded(Handler::Gathers { is_used: false }, task, report)?;
            Ok(())
        })?;
        let group = group.map(|group| self.expr_of(group.clone())).transpose()?;
        if let Some(destination) = destination {
            self.emit_prelude_call(sym!("__aim"), vec![destination, Operand::bool(false)])?;
        }
        self.emit(StmtKind::Spawn { group, moved, body });
        Ok(can_throw)
    }

    pub(super) fn resolve_begin(
        &mut self,
        intents: &'a [ast::TaskIntent<'a>],
        body: ast::Block<'a>,
    ) -> Result<()> {
        let (destination, body) = self.split_off_destination(body, |_| Ok(()))?;
        let (scope, code) = self.resolve_intents(intents, Construct::Begin)?;
        let spawn = |this: &mut Self| {
            this.emit_spawn((None, destination), &code, Vec::new(), |this| this.resolve_scoped(body))
                .map(drop)
        };
        let (mut stmts, (captures, shadows, _)) = self.capture(|this| this.within_tasks(scope, spawn))?;
        if let Some(Stmt { kind: StmtKind::Spawn { moved, .. }, .. }) = stmts.last_mut() {
            moved.extend(shadows);
        }
        self.frame.out.extend(captures.into_iter().chain(stmts));
        Ok(())
    }

    /// Emits tasks that end before the statement does. `spawn_all` gives whether one can throw.
    pub(super) fn emit_task_group(
        &mut self,
        intents: &'a [ast::TaskIntent<'a>],
        spawn_all: impl FnOnce(&mut Self, &Operand<'a>, &IntentCode) -> Result<bool>,
    ) -> Result<()> {
        let group = self.prelude_variable(sym!("_taskGroup"))?;
        let (scope, code) = self.resolve_intents(intents, Construct::Group)?;
        let mut can_throw = false;
        let (tasks, (captures, ..)) = self.capture(|this| {
            this.emit_defer(|this| this.emit_method_call(&group, sym!("join"), Vec::new()))?;
            this.within_tasks(scope, |this| spawn_all(this, &group, &code).map(|throws| can_throw = throws))
        })?;
        self.frame.out.extend(captures);
        self.emit(StmtKind::Block(tasks));
        self.frame.out.extend(code.finish);
        if can_throw { self.emit_method_call(&group, sym!("rethrow"), Vec::new()) } else { Ok(()) }
    }

    pub(super) fn resolve_cobegin(
        &mut self,
        intents: &'a [ast::TaskIntent<'a>],
        body: ast::Block<'a>,
    ) -> Result<()> {
        self.emit_task_group(intents, |this, group, code| {
            let is_declaration =
                |stmt: &&ast::Stmt<'_>| matches!(stmt.kind, ast::StmtKind::Proc(_) | ast::StmtKind::Use(_));
            body.iter().filter(is_declaration).try_for_each(|stmt| this.declare_stmt(stmt))?;
            let mut can_throw = false;
            for stmt in body.iter().filter(|stmt| !is_declaration(stmt)) {
                this.emit_block(|this| {
                    let (destination, body) =
                        this.split_off_destination(std::slice::from_ref(stmt), |_| Ok(()))?;
                    can_throw |= this.emit_spawn((Some(group), destination), code, Vec::new(), |this| {
                        this.resolve_scoped(body)
                    })?;
                    Ok(())
                })?;
            }
            Ok(can_throw)
        })
    }

    pub(super) fn resolve_sync(&mut self, body: ast::Block<'a>) -> Result<()> {
        let group = self.prelude_variable(sym!("_taskGroup"))?;
        self.emit_method_call(&group, sym!("enter"), Vec::new())?;
        self.emit_block(|this| {
            this.emit_defer(|this| this.emit_method_call(&group, sym!("leave"), Vec::new()))?;
            let keep = |this: &mut Self, error| {
                this.emit_method_call(&group, sym!("add"), vec![Operand::temporary(this.moved(error))])
            };
            this.emit_guarded(Handler::Gathers { is_used: false }, |this| this.resolve_scoped(body), keep)
                .map(drop)
        })?;
        self.emit_method_call(&group, sym!("rethrow"), Vec::new())
    }

    /// Changes something about the running task for the rest of the block.
    pub fn enter_task_state(&mut self, enter: Symbol, leave: Symbol, new: Operand<'a>) -> Result<()> {
        let old = self.call_prelude(enter, vec![new])?;
        let old = self.snapshot(old)?;
        self.emit_defer(|this| this.emit_prelude_call(leave, vec![old]))
    }
}

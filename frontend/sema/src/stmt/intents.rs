//! Task intents: how a parallel construct sees the variables around it.

use super::{Handler, Initializer};
use crate::common::*;
use ast::{Intent, TaskIntentKind, VarKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    /// Its task may outlive the statement.
    Begin,
    /// `cobegin` or `coforall`.
    Group,
    Forall,
    /// A `forall` that a distributed domain or array leads.
    DistributedForall,
}

pub struct TaskScope<'a> {
    /// Variables from this one on are the construct's own.
    first_var: usize,
    pub construct: Construct,
    /// Outer variables that it shares, and how.
    shared: Vec<(VarId, Access)>,
    /// Outer variables, and the constant copies that it sees instead.
    shadows: Vec<(VarId, VarId)>,
    /// Each reduce intent's variable in a task, and what accumulates into it.
    reducers: Vec<(VarId, Operand<'a>)>,
    /// For a `forall` in which something can throw, its list of errors and that list's declaration.
    pub errors: Option<(Block, Operand<'a>)>,
}

/// The code that a `with` clause asks for.
#[derive(Default)]
pub struct IntentCode {
    /// Copies that a task gets when it is created, and their variables.
    pub copies: Vec<Stmt>,
    pub copied: Vec<VarId>,
    /// Runs at the start of each task.
    pub setup: Vec<Stmt>,
    /// Runs after the last task.
    pub finish: Vec<Stmt>,
    /// Iterations pass something on to each other other than by a plain reduction.
    pub has_task_state: bool,
}

impl<'a> Sema<'a> {
    /// A variable as the enclosing parallel constructs let it be seen.
    pub fn seen_from_tasks(&mut self, mut var: VarId) -> Result<Operand<'a>> {
        let mut access = self.vars[var.index()].access;
        for depth in 0..self.frame.tasks.len() {
            let (task, info) = (&self.frame.tasks[depth], &self.vars[var.index()].var);
            let (ty, name, is_global) = (info.ty, info.name, info.owner.is_none());
            if !is_global && var.index() >= task.first_var {
                continue;
            }
            if let Some(&(_, shared)) = task.shared.iter().find(|shared| shared.0 == var) {
                access = if access == Access::Const { access } else { shared };
            } else if let Some(&(_, shadow)) = task.shadows.iter().find(|shadow| shadow.0 == var) {
                (var, access) = (shadow, self.vars[shadow.index()].access);
            } else if task.construct == Construct::Begin
                && !is_global
                && self.record_has_attribute(ty, "handle")
            {
                // The task may outlive whatever holds these bits for the routine, though not the array itself.
                let shadow = self.new_var(name, ty, if self.is_array(ty) { access } else { Access::Const });
                self.vars[shadow.index()].alias_of = Some(var);
                self.note_alias(var);
                self.frame.tasks[depth].shadows.push((var, shadow));
                (var, access) = (shadow, self.vars[shadow.index()].access);
            } else if self.passes_by_value(ty)
                && (access != Access::Const || (task.construct == Construct::Begin && !is_global))
            {
                let shadow = self.new_var(name, ty, Access::Const);
                self.frame.tasks[depth].shadows.push((var, shadow));
                (var, access) = (shadow, Access::Const);
            } else if let Some(class) =
                self.as_class(ty).filter(|class| class.is_managed() && !self.in_library())
            {
                let borrowed = self.class_type(Class { manager: Manager::Borrowed, ..class });
                let shadow = self.new_var(name, borrowed, Access::Const);
                self.frame.tasks[depth].shadows.push((var, shadow));
                (var, access) = (shadow, Access::Const);
            } else if !self.record_has_attribute(ty, "byRef")
                && name != "this"
                && !self.in_library()
                && !self.holds_array(ty)
            {
                access = Access::Const;
            }
        }
        Ok(Operand::value(self.var_expr(var), access))
    }

    fn holds_array(&self, ty: Ty) -> bool {
        self.as_tuple(ty)
            .is_some_and(|elements| elements.iter().any(|&element| self.is_array(self.without_ref(element))))
    }

    pub fn is_task_shadow(&self, var: VarId) -> bool {
        let is_outer =
            |task: &TaskScope<'_>| var.index() < task.first_var || self.vars[var.index()].var.owner.is_none();
        let is_changeable = self.vars[var.index()].access == Access::Mutable;
        self.frame.tasks.iter().any(|task| {
            task.shadows.iter().any(|shadow| shadow.1 == var) || (is_changeable && is_outer(task))
        })
    }

    /// Resolves a `with` clause in the current scope. What must exist before the tasks is emitted.
    pub fn resolve_intents(
        &mut self,
        intents: &'a [ast::TaskIntent<'a>],
        construct: Construct,
    ) -> Result<(TaskScope<'a>, IntentCode)> {
        let mut scope = TaskScope {
            first_var: self.vars.len(),
            construct,
            shared: Vec::new(),
            shadows: Vec::new(),
            reducers: Vec::new(),
            errors: None,
        };
        let mut code = IntentCode::default();
        for (position, intent) in intents.iter().enumerate() {
            if intents[..position].iter().any(|earlier| earlier.name == intent.name) {
                return Err(self.error_at(
                    intent.span,
                    format!("'{}' has more than one intent in this clause", intent.name),
                ));
            }
            self.at(intent.span, |this| this.resolve_intent(intent, &mut scope, &mut code))?;
        }
        Ok((scope, code))
    }

    fn resolve_intent(
        &mut self,
        intent: &'a ast::TaskIntent<'a>,
        scope: &mut TaskScope<'a>,
        code: &mut IntentCode,
    ) -> Result<()> {
        let name = intent.name;
        match &intent.kind {
            TaskIntentKind::Outer(Intent::Default) => self.resolve_name(name).map(drop),
            TaskIntentKind::Outer(Intent::Out | Intent::InOut | Intent::Param | Intent::Type) => {
                self.fail("that intent cannot be used in a 'with' clause")
            }
            TaskIntentKind::Outer(kind) => {
                let outer = self.resolve_name(name)?;
                let is_copy = matches!(kind, Intent::In | Intent::ConstIn)
                    || (*kind == Intent::Const && self.passes_by_value(outer.ty));
                if !matches!(outer.kind, Kind::Value(..)) {
                    return self.fail(format!("'{name}' is a type or a param, so it takes no intent"));
                }
                if !is_copy {
                    return self.share_with_tasks(name, outer, *kind == Intent::Ref, scope);
                }
                let var =
                    self.new_named_var(if *kind == Intent::In { VarKind::Var } else { VarKind::Const }, name);
                let mut value = self.initial_value(outer)?;
                if matches!(scope.construct, Construct::Forall | Construct::DistributedForall) {
                    // Tasks that start late must still get the value that the loop started with.
                    let original = self.stabilise(Operand::temporary(value))?;
                    value = self.own(original)?;
                }
                code.copies.extend(self.block(|this| this.initialise_variable(var, value))?);
                code.copied.push(var);
                code.has_task_state = true;
                self.bind_task_variable(name, var);
                Ok(())
            }
            TaskIntentKind::Private { kind, ty, init } => {
                code.has_task_state = true;
                code.setup.extend(self.block(|this| {
                    let declared =
                        ty.as_ref().map(|written| this.resolve_variable_type(written)).transpose()?;
                    let value = init
                        .as_ref()
                        .map_or(Ok(Initializer::Default), |init| this.resolve_initializer(init))?;
                    this.define_name(*kind, name, declared, value)
                })?);
                Ok(())
            }
            TaskIntentKind::Reduce(_) if scope.construct == Construct::Begin => {
                self.fail("a 'begin' cannot have a reduce intent")
            }
            TaskIntentKind::Reduce(op) => self.resolve_reduce_intent(name, op, scope, code),
        }
    }

    fn bind_task_variable(&mut self, name: Symbol, var: VarId) {
        if name == "this" { self.bind_receiver(Entry::Var(var)) } else { self.bind(name, Entry::Var(var)) }
    }

    fn share_with_tasks(
        &mut self,
        name: Symbol,
        outer: Operand<'a>,
        may_change: bool,
        scope: &mut TaskScope<'a>,
    ) -> Result<()> {
        if may_change && outer.access() == Access::Const && name != "this" {
            return self.mutable_place(outer, "give a ref intent to").map(drop);
        }
        let access = if may_change { Access::Mutable } else { Access::Const };
        match outer.kind {
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) => {
                self.note_alias(var);
                scope.shared.push((var, access));
            }
            _ => {
                let field = self.stabilise(outer.with_access(access))?;
                self.bind_operand(name, field);
            }
        }
        Ok(())
    }

    fn resolve_reduce_intent(
        &mut self,
        name: Symbol,
        op: &'a ast::Expr<'a>,
        scope: &mut TaskScope<'a>,
        code: &mut IntentCode,
    ) -> Result<()> {
        let (op, outer) = (self.resolve_reduce_operator(op)?, self.resolve_name(name)?);
        let outer = self.mutable_place(outer, "reduce into")?;
        let outer = self.stabilise(Operand::value(outer, Access::Mutable))?;
        let is_distributed = scope.construct == Construct::DistributedForall;
        let hook = if is_distributed { sym!("__reducerOnLocales") } else { sym!("__reducer") };
        let reducer = self.call_prelude(hook, vec![op, outer.clone()])?;
        let whole = self.stabilise(reducer.with_access(Access::Mutable))?;
        let mut reducer = whole.clone();
        let var = self.new_named_var(VarKind::Var, name);
        code.setup.extend(self.block(|this| {
            if this.has_hook(whole.ty, sym!("forTask")) {
                let part = this.call_method(whole.clone(), sym!("forTask"), Vec::new())?;
                reducer = this.stabilise(part)?;
            }
            let identity = this.call_method(reducer.clone(), sym!("identity"), Vec::new())?;
            let identity = this.initial_value(identity)?;
            this.initialise_variable(var, identity)?;
            this.emit_defer(|this| {
                let combine = this.call_method(
                    reducer.clone(),
                    sym!("combine"),
                    vec![outer.clone(), this.var_operand(var)],
                )?;
                this.emit_discarded(combine)
            })
        })?);
        code.has_task_state |=
            reducer.ty != whole.ty || !self.ty(self.vars[var.index()].var.ty).is_numeric_or_bool();
        code.finish.extend(self.block(|this| {
            let finish = this.call_method(whole.clone(), sym!("finish"), vec![outer])?;
            this.emit_discarded(finish)
        })?);
        scope.reducers.push((var, reducer));
        self.bind(name, Entry::Var(var));
        Ok(())
    }

    /// Resolves the inside of a parallel construct. Gives the statements that make its shadow
    /// variables, which belong before it, those variables, and its list of errors.
    pub fn within_tasks(
        &mut self,
        scope: TaskScope<'a>,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<(Vec<Stmt>, Vec<VarId>, Option<Operand<'a>>)> {
        self.frame.tasks.push(scope);
        let outer = self.frame.diverged;
        let outcome = work(self);
        self.frame.diverged = outer;
        let (shadows, errors) =
            self.frame.tasks.pop().map(|task| (task.shadows, task.errors)).unwrap_or_default();
        outcome?;
        let capture = |&(outer, shadow): &(VarId, VarId)| {
            (
                Stmt {
                    kind: StmtKind::Init(
                        shadow,
                        self.var_expr(outer).reinterpret(self.vars[shadow.index()].var.ty),
                    ),
                    span: self.span,
                },
                shadow,
            )
        };
        let (mut before, shadows): (Vec<Stmt>, _) = shadows.iter().map(capture).unzip();
        let errors = errors.map(|(declaration, list)| {
            before.extend(declaration);
            list
        });
        Ok((before, shadows, errors))
    }

    pub fn resolve_reduce_assignment(
        &mut self,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
    ) -> Result<()> {
        let (state, value) = (self.resolve_expr(target)?, self.resolve_expr(value)?);
        let mut reducers = self.frame.tasks.iter().flat_map(|task| &task.reducers);
        let found = reducers.rfind(|(var, _)| matches!(state.kind, Kind::Value(Expr { kind: ExprKind::Var(own), .. }, _) if own == *var));
        let Some((_, reducer)) = found.cloned() else {
            return self.fail("the left side of 'reduce=' must be a variable with a reduce intent");
        };
        let accumulate = self.call_method(reducer, sym!("accumulate"), vec![state, value])?;
        self.emit_discarded(accumulate)
    }

    /// Emits part of a `forall`, whose errors join the loop's list.
    pub fn gathering_errors(
        &mut self,
        gathers: bool,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if !gathers {
            return body(self);
        }
        let keep = |this: &mut Self, error| {
            let known = this.frame.tasks.last_mut().and_then(|task| task.errors.take());
            let errors =
                known.map_or_else(|| this.capture(|this| this.prelude_variable(sym!("_errorList"))), Ok)?;
            this.emit_method_call(&errors.1, sym!("add"), vec![Operand::temporary(this.moved(error))])?;
            if let Some(task) = this.frame.tasks.last_mut() {
                task.errors = Some(errors);
            }
            Ok(())
        };
        self.emit_guarded(Handler::Gathers { is_used: false }, body, keep).map(drop)
    }
}

//! `throw`, `try`, `defer` and `manage`, and where each error goes.

use super::Initializer;
use super::intents::Construct;
use crate::common::*;
use crate::hir::OnError;

/// Something between a call and the end of its routine that has a say in its errors.
#[derive(Clone, Copy, PartialEq)]
pub enum Handler {
    /// `try!`
    Halts,
    /// A `try` with `catch` clauses.
    Catches {
        is_used: bool,
    },
    /// A task or a parallel loop, which gathers errors and throws them when it ends.
    Gathers {
        is_used: bool,
    },
    /// Code that the compiler wrote, whose errors halt where nothing handles them.
    Lenient,
    Defer,
}

impl<'a> Sema<'a> {
    /// Gives `work`'s result, and whether an error can reach the handler.
    pub fn with_handler<T>(
        &mut self,
        handler: Handler,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, bool)> {
        self.frame.handlers.push(handler);
        let result = work(self);
        let is_used = self.frame.handlers.pop() != Some(handler);
        Ok((result?, is_used))
    }

    pub fn with_try<T>(&mut self, halts: bool, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if halts { Ok(self.with_handler(Handler::Halts, work)?.0) } else { work(self) }
    }

    pub fn with_implicit_try<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Ok(self.with_handler(Handler::Lenient, work)?.0)
    }

    pub fn error_route_for(&mut self, callee: FnId) -> Result<OnError> {
        let instance = &self.instances[callee.index()];
        if !instance.function.throws {
            return Ok(OnError::Propagate);
        }
        // A library routine passes on the errors of the program's code that it is handed to run.
        let is_handed_over =
            instance.infers_throws || (instance.function.is_iterator && !instance.function.is_library);
        if is_handed_over && self.in_library() && self.frame.construction.is_none() && self.takes_iterator() {
            self.instances[self.frame.function.index()].infers_throws = true;
        }
        match self.error_route() {
            Some(route) => Ok(route),
            None => Err(self
                .error(format!(
                    "the call to {} can throw, and nothing here handles its error",
                    self.describe_instance(callee)
                ))
                .hint("use 'try!', catch the error, or declare the routine 'throws'")),
        }
    }

    fn takes_iterator(&self) -> bool {
        let formals = &self.instances[self.frame.function.index()].function.formals;
        formals.iter().any(|formal| self.is_iterator(self.vars[formal.index()].var.ty))
    }

    /// `None` where the language demands a handler and there is none.
    fn error_route(&mut self) -> Option<OnError> {
        let module = self.scopes[self.scope.index()].module;
        let mut may_halt = self.in_library()
            || self.options.permit_unhandled_module_errors
            || self.frame.discarding > 0
            || module.is_none_or(|module| self.module(module).is_prototype);
        let mut gathered = None;
        for handler in self.frame.handlers.iter_mut().rev() {
            match handler {
                Handler::Halts => return gathered.or(Some(OnError::Halt)),
                Handler::Lenient => may_halt = true,
                Handler::Defer => return may_halt.then_some(gathered.unwrap_or(OnError::Halt)),
                Handler::Catches { is_used } => {
                    *is_used |= gathered.is_none();
                    return Some(OnError::Propagate);
                }
                Handler::Gathers { is_used } => {
                    *is_used |= gathered.is_none();
                    gathered = Some(OnError::Propagate);
                }
            }
        }
        let instance = &mut self.instances[self.frame.function.index()];
        instance.function.throws |= instance.infers_throws && gathered.is_none();
        if instance.function.throws || instance.infers_throws {
            Some(OnError::Propagate)
        } else {
            may_halt.then_some(gathered.unwrap_or(OnError::Halt))
        }
    }

    pub fn error_type(&mut self, nilability: Nilability) -> Result<Ty> {
        let error = self.prelude_type(sym!("Error"))?;
        Ok(self.class_type(Class { agg: self.agg_of(error), manager: Manager::Owned, nilability }))
    }

    pub(super) fn resolve_throw(&mut self, error: &'a ast::Expr<'a>) -> Result<()> {
        let (error, wanted) = (self.resolve_expr(error)?, self.error_type(Nilability::Nilable)?);
        let class = self.as_class(error.ty).filter(|_| !error.is_type());
        let is_error = match (class.and_then(|class| class.agg), self.agg_of(wanted)) {
            (Some(agg), Some(root)) => self.is_subclass(agg, root)?,
            _ => error.ty == Ty::NIL,
        };
        if !is_error || class.is_some_and(|class| class.manager != Manager::Owned) {
            let name = self.type_name(error.ty);
            return self
                .fail(format!("cannot throw '{name}': only an owned subclass of Error can be thrown"));
        }
        let is_handled = self
            .frame
            .handlers
            .iter()
            .any(|handler| matches!(handler, Handler::Halts | Handler::Catches { .. }));
        let in_routine = self.enclosing_scopes(self.scope).any(|scope| self.scopes[scope.index()].is_routine);
        let is_declared = self.instances[self.frame.function.index()].function.throws;
        let route = self.error_route().filter(|_| {
            is_handled
                || is_declared
                || !in_routine
                || self.frame.tasks.iter().any(|task| task.construct == Construct::Begin)
        });
        let Some(route) = route else {
            return Err(self.error("cannot throw in a routine that is not declared 'throws'"));
        };
        // The error is taken from wherever it is, even from a `catch` clause's own constant.
        let error = self.expr_of(error)?.reinterpret(wanted);
        let error =
            self.call_prelude(sym!("__prepareThrow"), vec![Operand::value(error, Access::Mutable)])?;
        let error = self.expr_of(error)?;
        self.emit(StmtKind::Throw(error, route));
        self.frame.diverged = true;
        Ok(())
    }

    /// Emits `body`, and `handler` around it if an error can arise there. `handler` owns the error.
    pub fn emit_guarded(
        &mut self,
        kind: Handler,
        body: impl FnOnce(&mut Self) -> Result<()>,
        handler: impl FnOnce(&mut Self, VarId) -> Result<()>,
    ) -> Result<bool> {
        let (body, can_throw) = self.with_handler(kind, |this| this.block(body))?;
        if !can_throw {
            self.emit(StmtKind::Block(body));
            return Ok(false);
        }
        let ty = self.error_type(Nilability::NonNil)?;
        let error = self.new_owning_var(sym!("_error"), ty, Access::Mutable)?;
        let (handler, continues) = self.branch(|this| handler(this, error))?;
        self.frame.diverged &= !continues;
        self.emit(StmtKind::Try { body, error, handler });
        Ok(true)
    }

    pub(super) fn resolve_try(
        &mut self,
        body: ast::Block<'a>,
        catches: &'a [ast::Catch<'a>],
        halts: bool,
    ) -> Result<()> {
        if catches.is_empty() && !halts {
            return self.emit_block(|this| this.resolve_statements(body));
        }
        let span = self.span;
        let handle = |this: &mut Self, error| this.resolve_catches(error, catches, halts, span);
        if !self.emit_guarded(
            Handler::Catches { is_used: false },
            |this| this.resolve_scoped(body),
            handle,
        )? {
            // No error can reach the clauses, but they must still make sense.
            let ty = self.error_type(Nilability::NonNil)?;
            let error = self.new_owning_var(sym!("_error"), ty, Access::Mutable)?;
            let (_, continues) = self.with_implicit_try(|this| this.branch(|this| handle(this, error)))?;
            self.frame.diverged &= !continues;
        }
        Ok(())
    }

    fn resolve_catches(
        &mut self,
        error: VarId,
        catches: &'a [ast::Catch<'a>],
        halts: bool,
        span: Span,
    ) -> Result<()> {
        let Some((catch, rest)) = catches.split_first() else {
            let route = self.at(span, |this| if halts { Some(OnError::Halt) } else { this.error_route() });
            let route = route.ok_or_else(|| {
                self.error_at(
                    span,
                    "this 'try' needs a catchall clause, as its routine is not declared 'throws'",
                )
            })?;
            self.at(span, |this| this.emit(StmtKind::Throw(this.moved(error), route)));
            self.frame.diverged = true;
            return Ok(());
        };
        let root = self.agg_of(self.vars[error.index()].var.ty);
        let written = catch.ty.as_ref().map(|written| self.resolve_type_head(written)).transpose()?;
        let class = written.map_or(root, |written| self.agg_of(written.ty));
        let Some((class, root)) = class.zip(root).filter(|&(class, _)| self.is_class(class)) else {
            return Err(self.error_at(catch.span, "a 'catch' clause can catch only classes"));
        };
        if class == root && !rest.is_empty() {
            return Err(self.error_at(catch.span, "a catchall clause must be the last one"));
        }
        let test = if class == root {
            Operand::bool(true)
        } else {
            Operand::temporary(self.instance_test(self.var_expr(error), class)?)
        };
        let caught = |this: &mut Self| {
            this.in_new_scope(|this| {
                if let Some(name) = catch.name {
                    let ty = this.agg_type(class, Manager::Owned);
                    let value = Initializer::Value(Operand::temporary(this.moved(error).reinterpret(ty)));
                    this.define_name(ast::VarKind::Var, name, None, value)?;
                }
                this.resolve_scoped(catch.body)
            })
        };
        self.emit_conditional(test, caught, |this| this.resolve_catches(error, rest, halts, span))
    }

    pub fn emit_defer(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let ((block, _), _) = self.with_handler(Handler::Defer, |this| this.branch(body))?;
        self.emit(StmtKind::Defer(block));
        Ok(())
    }

    pub(super) fn resolve_manage(
        &mut self,
        managers: &'a [ast::Manager<'a>],
        body: ast::Block<'a>,
    ) -> Result<()> {
        let Some((first, rest)) = managers.split_first() else { return self.resolve_scoped(body) };
        self.emit_block(|this| {
            let manager = this.resolve_expr(&first.value)?;
            let manager = this.stabilise(manager)?;
            let is_older = this.methods_for(manager.ty, sym!("enterContext"), true)?.is_empty()
                && !this.methods_for(manager.ty, sym!("enterThis"), false)?.is_empty();
            let (enter, exit) = if is_older {
                (sym!("enterThis"), sym!("leaveThis"))
            } else {
                (sym!("enterContext"), sym!("exitContext"))
            };
            let resource = this.call_method(manager.clone(), enter, Vec::new())?;
            match first.resource {
                Some((kind, name)) => {
                    let natural = if resource.access() == Access::Const {
                        ast::VarKind::ConstRef
                    } else if resource.is_place() {
                        ast::VarKind::Ref
                    } else {
                        ast::VarKind::Var
                    };
                    this.define_name(kind.unwrap_or(natural), name, None, Initializer::Value(resource))?
                }
                None => this.emit_discarded(resource)?,
            }
            this.run_managed(manager, exit, |this| this.resolve_manage(rest, body))
        })
    }

    /// Calls the manager's exit method once, however the body is left, and with the error if there is one.
    fn run_managed(
        &mut self,
        manager: Operand<'a>,
        exit: Symbol,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let nilable = self.error_type(Nilability::Nilable)?;
        let is_open = self.new_var(sym!("_open"), Ty::BOOL, Access::Mutable);
        self.emit(StmtKind::Init(is_open, self.node(ExprKind::Int(1), Ty::BOOL)));
        let leave = |this: &mut Self, error: Option<VarId>| {
            let error = error
                .map_or(this.node(ExprKind::Int(0), nilable), |error| this.moved(error).reinterpret(nilable));
            let (call, _) = this.branch(|this| {
                this.emit(StmtKind::Store(this.var_expr(is_open), this.node(ExprKind::Int(0), Ty::BOOL)));
                let call = this.call_method(manager.clone(), exit, vec![Operand::temporary(error)])?;
                this.emit_discarded(call)
            })?;
            this.emit(StmtKind::If(this.var_expr(is_open), call, Vec::new()));
            Ok(())
        };
        self.emit_defer(|this| this.with_implicit_try(|this| leave(this, None)))?;
        self.emit_guarded(Handler::Catches { is_used: false }, body, |this, error| leave(this, Some(error)))?;
        self.with_implicit_try(|this| leave(this, None))
    }
}

//! The whole program: its modules, its entry point, and everything that those reach.

mod audit;
pub mod live;
mod reach;

use crate::Source;
use crate::call::{CallSite, Form};
use crate::common::*;
use crate::failure::Weight;

/// How the program's `main` is called.
struct Main {
    function: FnId,
    takes_arguments: bool,
}

impl<'a> Sema<'a> {
    pub fn resolve_program(&mut self, inputs: Vec<Source>) -> Result<hir::Program> {
        let mut named = Vec::new();
        let mut in_first_file = 0;
        for input in inputs {
            named.extend(self.load_file(input, false)?);
            in_first_file = if in_first_file == 0 { named.len() } else { in_first_file };
        }
        let Some(&first) = named.first() else { return self.fail("there is no program to run") };
        self.span = self.module(first).span;
        self.audit_modules()?;
        let main_module = self.main_module(&named, in_first_file)?;
        let mut roots = vec![main_module];
        roots.splice(..0, named.iter().copied().filter(|&module| module != main_module));
        let mut reach = reach::Reach::default();
        let resolved = self.resolve_module(main_module);
        let main = self.and_also(resolved, |this| this.resolve_main(main_module))?;
        reach.add(main.function);
        let mut teardowns = FxHashMap::default();
        let order = loop {
            let order = self.initialization_order(&roots);
            let new: Vec<ModuleId> =
                order.iter().copied().filter(|module| !teardowns.contains_key(module)).collect();
            if new.is_empty() {
                break order;
            }
            for module in new {
                self.resolve_module(module)?;
                let teardown = self.module_teardown(module)?;
                teardowns.insert(module, teardown);
                reach.add(self.module(module).initializer);
                reach.add(teardown);
            }
            self.explore(&mut reach)?;
        };
        self.check_settings()?;
        let wait = self.prelude_function(sym!("__waitForTasks"))?;
        reach.add(wait);
        self.explore(&mut reach)?;
        let setup = self
            .modules
            .library_setup
            .iter()
            .map(|&(_, function)| function)
            .filter(|&function| reach.contains(function));
        let mut steps: Vec<FnId> = setup.collect();
        steps.dedup();
        steps.extend(order.iter().map(|&module| self.module(module).initializer));
        let ending = [wait].into_iter().chain(order.iter().rev().map(|module| teardowns[module])).collect();
        self.define_entry(steps, main.function, ending)?;
        reach.add(FnId(0));
        self.assemble(reach, main.takes_arguments)
    }

    fn main_proc(&self, module: ModuleId) -> Option<&[ProcId]> {
        match &self.scopes[self.module(module).scope.index()].names.get(&sym!("main"))?.entry {
            Entry::Procs(procs) => Some(procs),
            _ => None,
        }
    }

    fn main_module(&mut self, named: &[ModuleId], in_first_file: usize) -> Result<ModuleId> {
        let is_named: FxHashSet<ModuleId> = named.iter().copied().collect();
        let outermost = |module| {
            std::iter::successors(Some(module), |&inner| self.module(inner).parent).last().unwrap_or(module)
        };
        let all = (0..self.modules.list.len() as u32)
            .map(ModuleId)
            .filter(|&module| is_named.contains(&outermost(module)));
        if let Some(wanted) = &self.options.main_module {
            let name = wanted.rsplit('.').next().unwrap_or(wanted);
            // A module that is only used will do, if no named file has one.
            let is_own = |&module: &ModuleId| !self.scopes[self.module(module).scope.index()].is_library;
            let loaded = (0..self.modules.list.len() as u32).map(ModuleId).filter(is_own);
            let found = loaded.filter(|&module| self.module(module).name == name).min_by_key(|&module| {
                (!is_named.contains(&outermost(module)), !self.is_full_name(module, wanted))
            });
            return found.ok_or_else(|| self.error(format!("cannot find the main module '{wanted}'")));
        }
        match all.filter(|&module| self.main_proc(module).is_some()).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] if in_first_file == 1 => Ok(named[0]),
            [] => Err(self
                .error("a program with several modules needs a 'main' procedure")
                .hint("add one, or pass --main-module")),
            [first, second, ..] => {
                let place = |module| self.main_proc(module).map(|procs| self.proc(procs[0]).ast.span);
                Err(self
                    .error_at(
                        place(first).unwrap_or(self.span),
                        "more than one module has a 'main' procedure",
                    )
                    .note(place(second), "here is another")
                    .hint("choose one with --main-module"))
            }
        }
    }

    /// The user's modules that the roots use, each after those that it uses.
    fn initialization_order(&self, roots: &[ModuleId]) -> Vec<ModuleId> {
        fn visit(
            sema: &Sema<'_>,
            module: ModuleId,
            seen: &mut FxHashSet<ModuleId>,
            order: &mut Vec<ModuleId>,
        ) {
            if !sema.scopes[sema.module(module).scope.index()].is_library && seen.insert(module) {
                sema.module(module).dependencies.iter().for_each(|&used| visit(sema, used, seen, order));
                order.push(module);
            }
        }
        let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
        roots.iter().rev().take(1).chain(roots).for_each(|&root| visit(self, root, &mut seen, &mut order));
        order
    }

    fn resolve_module(&mut self, id: ModuleId) -> Result<()> {
        let module = self.module_mut(id);
        let (scope, body, function, span) = (module.scope, module.body, module.initializer, module.span);
        if std::mem::replace(&mut module.is_started, true) || self.scopes[scope.index()].is_library {
            return Ok(());
        }
        self.audit_modules()?;
        self.in_scope(scope, Self::check_imports).map_err(|failure| failure.weighing(Weight::Final))?;
        let mut outcome = Ok(());
        for used in self.module(id).dependencies.clone() {
            outcome = self.and_also(outcome, |this| this.resolve_module(used));
        }
        self.and_also(outcome, |this| {
            this.in_scope(scope, |this| {
                this.at(span, |this| this.define_function(function, |this| this.resolve_declared(body)))
            });
            this.at(span, |this| this.check_defined(function))
        })
    }

    /// A function that calls `main`, if there is one, and returns the exit status.
    fn resolve_main(&mut self, module: ModuleId) -> Result<Main> {
        let procs = self.main_proc(module).unwrap_or_default().to_vec();
        let takes_arguments =
            procs.iter().any(|&proc| self.proc(proc).ast.formals.is_some_and(|formals| !formals.is_empty()));
        let span = procs.first().map_or(self.span, |&proc| self.proc(proc).ast.span);
        let function = self.at(span, |this| this.new_function("<main>".into()));
        self.instances[function.index()].function.result = Ty::INT;
        let call_main = |this: &mut Self| {
            let mut status = Operand::int(0);
            if let Some(&proc) = procs.first() {
                let args = if takes_arguments {
                    vec![this.call_prelude(sym!("__mainArguments"), Vec::new())?.into()]
                } else {
                    Vec::new()
                };
                let form = if this.proc(proc).ast.formals.is_some() { Form::Call } else { Form::Parenless };
                match this.with_implicit_try(|this| {
                    this.call_among(CallSite::function(sym!("main"), args, form), &procs)
                })? {
                    result if result.ty == Ty::VOID => this.emit_discarded(result)?,
                    result if this.ty(result.ty).is_integral() => {
                        status = this.cast_number(result, Ty::INT)?
                    }
                    _ => return this.fail("'main' can return only an integer"),
                }
            }
            let status = this.expr_of(status)?;
            this.emit(StmtKind::Return(Some(status)));
            Ok(())
        };
        self.in_scope(self.module(module).scope, |this| {
            this.at(span, |this| this.define_function(function, call_main))
        });
        self.at(span, |this| this.check_defined(function))?;
        Ok(Main { function, takes_arguments })
    }

    /// A function that runs a module's `deinit` and then ends its variables.
    fn module_teardown(&mut self, module: ModuleId) -> Result<FnId> {
        let scope = self.module(module).scope;
        let function = self.new_function(format!("<end of module {}>", self.module(module).name));
        self.define_function(function, |this| {
            if let Some(Entry::Procs(procs)) =
                this.scopes[scope.index()].names.get(&sym!("deinit")).map(|binding| binding.entry.clone())
            {
                let site = CallSite::function(sym!("deinit"), Vec::new(), Form::Call);
                let call = this.at(this.proc(procs[0]).ast.span, |this| {
                    this.in_scope(scope, |this| this.call_among(site, &procs))
                })?;
                this.emit_discarded(call)?;
            }
            for var in this.module(module).variables.clone().into_iter().rev() {
                let info = &this.vars[var.index()].var;
                if !info.is_ref && this.needs_deinit(info.ty)? {
                    this.emit(StmtKind::Deinit(this.var_expr(var)));
                }
            }
            Ok(())
        });
        self.check_defined(function).map(|()| function)
    }

    /// A function that calls one of the prelude's routines without arguments.
    fn prelude_function(&mut self, name: Symbol) -> Result<FnId> {
        let function = self.new_function(format!("<{name}>"));
        self.define_function(function, |this| this.emit_prelude_call(name, Vec::new()));
        self.check_defined(function).map(|()| function)
    }

    fn define_entry(&mut self, steps: Vec<FnId>, main: FnId, ending: Vec<FnId>) -> Result<()> {
        let entry = &mut self.instances[0].function;
        (entry.result, entry.span) = (Ty::INT, self.span);
        let run_all = |this: &mut Self, functions: Vec<FnId>| {
            functions.into_iter().try_for_each(|function| {
                this.call_expr(function, Vec::new()).map(|call| this.emit(StmtKind::Expr(call)))
            })
        };
        self.define_function(FnId(0), |this| {
            run_all(this, steps)?;
            let (status, call) =
                (this.new_var(sym!("_status"), Ty::INT, Access::Const), this.call_expr(main, Vec::new())?);
            this.emit(StmtKind::Init(status, call));
            run_all(this, ending)?;
            this.emit(StmtKind::Return(Some(this.var_expr(status))));
            Ok(())
        });
        self.check_defined(FnId(0))
    }
}

//! A program that grows piece by piece, while the earlier pieces run.
//!
//! Every piece is a module. One that the host *accepts* joins a chain of scopes in which later pieces
//! look their names up, so they see its declarations and may hide them.

mod export;
mod host;
mod names;
mod redefinition;

use bumpalo::Bump;
use chplvm_syntax::{FileId, SourceMap};

use self::export::Exported;
pub use self::names::{FormalType, NameKind};
use self::redefinition::HiddenMethod;
use super::reach::Reach;
use crate::common::*;
use crate::scope::ModuleNames;
use crate::{Loader, Options, Source};

pub struct Session<'a> {
    sema: Sema<'a>,
    reach: Reach,
    exported: Exported,
    /// The innermost scope of the chain.
    head: ScopeId,
    /// The user's modules whose statements have run, in that order.
    initialized: Vec<ModuleId>,
    /// The initializers, the library's included, that have run or that need not.
    finished: FxHashSet<FnId>,
}

/// Code that has been resolved. Run its steps and then its `main`, and hand it back to
/// [`Session::accept`] or [`Session::reject`] before resolving more.
pub struct Piece {
    pub steps: Vec<Step>,
    /// Takes nothing and returns an integer.
    pub main: FnId,
    /// The scope that is to become the head of the chain.
    scope: Option<ScopeId>,
    module: Option<ModuleId>,
    undo: Undo,
}

impl Piece {
    /// Whether it may change what a name means.
    pub fn declares_anything(&self) -> bool {
        self.scope.is_some()
    }
}

/// The initialization of something that a piece uses.
#[derive(Clone, Copy)]
pub struct Step {
    /// Takes nothing and returns an integer.
    pub entry: FnId,
    initializer: FnId,
    module: Option<ModuleId>,
}

struct Undo {
    modules: ModuleNames,
    methods: Vec<HiddenMethod>,
}

/// What resolving a piece's own source gives.
#[derive(Default)]
struct Roots {
    /// The modules that it needs initialized.
    modules: Vec<ModuleId>,
    /// The one among them whose statements are the piece's `main`.
    own: Option<ModuleId>,
    /// What else its `main` calls.
    functions: Vec<FnId>,
    scope: Option<ScopeId>,
}

impl<'a> Session<'a> {
    pub fn new(arena: &'a Bump, options: &'a Options, loader: &'a mut dyn Loader) -> Session<'a> {
        let mut sema = Sema::new(arena, options, loader);
        let head = sema.new_scope(ScopeId::ROOT);
        sema.scopes[head.index()].is_library = false;
        let (reach, exported, initialized, finished) = Default::default();
        Session { sema, reach, exported, head, initialized, finished }
    }

    pub fn sources(&self) -> &SourceMap {
        &self.sema.sources
    }

    /// What there is to say about the latest piece. It includes an error if there was no piece.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.sema.diagnostics)
    }

    /// A file. Once accepted, its modules are as if the chain used them. They replace any of the same name.
    pub fn load(&mut self, source: Source) -> Option<Piece> {
        self.piece(|this, _| {
            let modules = this.sema.load_file(source, false)?;
            let scope = this.scope_using(&modules);
            if this.initialized.is_empty() {
                this.sema.warn_of_unknown_settings()?;
            }
            Ok(Roots { modules, scope: Some(scope), ..Roots::default() })
        })
    }

    /// Statements at the head of the chain. A trailing expression that has a value is passed to the
    /// prelude's routine `receiver`, and needs no semicolon.
    pub fn evaluate(&mut self, source: Source, receiver: &str) -> Option<Piece> {
        self.piece(|this, undo| {
            let module = this.declare_piece(source)?;
            let scope = this.sema.module(module).scope;
            this.sema.carry_overloads(scope);
            this.sema.hide_redefined_methods(scope, &mut undo.methods);
            this.sema.resolve_piece(module, Symbol::intern(receiver))?;
            let scope = this.sema.declares_anything(scope).then_some(scope);
            Ok(Roots { modules: vec![module], own: Some(module), scope, ..Roots::default() })
        })
    }

    /// One block at the head of the chain. Its `main` may run any number of times.
    pub fn routine(&mut self, source: Source) -> Option<Piece> {
        self.piece(|this, _| {
            let module = this.declare_piece(source)?;
            this.sema.resolve_module(module)?;
            let initializer = this.sema.module(module).initializer;
            this.sema.instances[initializer.index()].function.is_inline = true;
            Ok(Roots { modules: vec![module], functions: vec![initializer], ..Roots::default() })
        })
    }

    /// What the end of a program does: it runs each module's `deinit`, and ends its variables.
    pub fn ending(&mut self) -> Option<Piece> {
        self.piece(|this, _| {
            let teardowns = this.initialized.iter().rev().map(|&module| this.sema.module_teardown(module));
            Ok(Roots { functions: teardowns.collect::<Result<_>>()?, ..Roots::default() })
        })
    }

    /// Notes that a step has run to its end.
    pub fn finish(&mut self, step: Step) {
        self.finished.insert(step.initializer);
        step.module.into_iter().for_each(|module| self.note_initialized(module));
    }

    /// Notes that all of a piece has run, and lets later ones see it.
    pub fn accept(&mut self, piece: Piece) {
        piece.module.into_iter().for_each(|module| self.note_initialized(module));
        self.head = piece.scope.unwrap_or(self.head);
    }

    /// Forgets a piece's declarations, as its variables may lack their values.
    pub fn reject(&mut self, piece: Piece) {
        self.undo(piece.undo);
    }

    fn note_initialized(&mut self, module: ModuleId) {
        let initializer = self.sema.module(module).initializer;
        self.initialized.push(module);
        self.finished.insert(initializer);
        // It never runs again, and later code need not check that it has run.
        self.sema.instances[initializer.index()].function.body = Vec::new();
    }

    fn undo(&mut self, undo: Undo) {
        self.sema.modules.restore_names(undo.modules);
        self.sema.restore_methods(undo.methods);
        self.sema.checked.modules = self.sema.modules.list.len();
    }

    fn piece(&mut self, resolve: impl FnOnce(&mut Self, &mut Undo) -> Result<Roots>) -> Option<Piece> {
        let file = FileId(self.sema.sources.files().len() as u32);
        let mut undo = Undo { modules: self.sema.modules.begin_piece(file), methods: Vec::new() };
        self.sema.forget_failed_instances();
        let reach = self.reach.clone();
        let outcome = resolve(self, &mut undo).and_then(|roots| {
            let (steps, main) = self.plan(&roots)?;
            self.export()?;
            Ok((steps, main, roots))
        });
        match outcome {
            Ok((steps, main, roots)) if !self.has_errors() => {
                return Some(Piece { steps, main, scope: roots.scope, module: roots.own, undo });
            }
            Ok(_) => {}
            Err(failure) => self.sema.report(*failure),
        }
        (self.reach, self.sema.calls.is_finding_overrides) = (reach, false);
        self.undo(undo);
        None
    }

    fn has_errors(&self) -> bool {
        self.sema.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Resolves all that the roots need, and makes the functions that the host is to call.
    fn plan(&mut self, roots: &Roots) -> Result<(Vec<Step>, FnId)> {
        let Session { sema, reach, finished, .. } = self;
        let mut functions = roots.functions.clone();
        functions.extend(roots.own.map(|module| sema.module(module).initializer));
        functions.iter().for_each(|&function| reach.add(function));
        let mut order = Vec::new();
        loop {
            let mut needed = sema.initialization_order(&roots.modules);
            needed.retain(|&module| {
                let initializer = sema.module(module).initializer;
                !finished.contains(&initializer) && !functions.contains(&initializer)
            });
            for &module in &needed {
                sema.resolve_module(module)?;
                reach.add(sema.module(module).initializer);
            }
            sema.explore(reach)?;
            let is_settled = sema.initialization_order(&roots.modules) == order;
            order = sema.initialization_order(&roots.modules);
            if is_settled {
                order = needed;
                break;
            }
        }
        let setup = sema.modules.library_setup.iter().map(|&(_, function)| (function, None));
        let mut initializers: Vec<_> =
            setup.filter(|(function, _)| reach.contains(*function) && !finished.contains(function)).collect();
        initializers.dedup();
        initializers.extend(order.into_iter().map(|module| (sema.module(module).initializer, Some(module))));
        let mut steps = Vec::new();
        for (initializer, module) in initializers {
            steps.push(Step { entry: sema.entry_calling(&[initializer], reach)?, initializer, module });
        }
        Ok((steps, sema.entry_calling(&functions, reach)?))
    }

    /// Declares statements as a module whose scope lies within the head of the chain.
    fn declare_piece(&mut self, source: Source) -> Result<ModuleId> {
        let sema = &mut self.sema;
        let file = sema.sources.add(source.name, source.text, false);
        let parsed = chplvm_syntax::parse_typed(sema.arena, file, &sema.sources.file(file).text);
        let (body, span) = sema.check_parsed(parsed, file)?;
        let span = body.first().map_or(span, |first| first.span);
        let (modifiers, name) = (ast::Modifiers::default(), sym!("<input>"));
        let decl = sema.arena.alloc(ast::Module { modifiers, name, is_prototype: true, body, span });
        sema.span = span;
        let module = sema.declare_module(decl, None, false)?;
        sema.module_mut(module).is_implicit = true;
        let scope = sema.module(module).scope;
        sema.scopes[scope.index()].parent = Some(self.head);
        sema.modules.latest_input = Some(scope);
        Ok(module)
    }

    /// A new link for the chain, which uses these modules.
    fn scope_using(&mut self, modules: &[ModuleId]) -> ScopeId {
        let sema = &mut self.sema;
        // The outer scope hides any earlier modules of these names.
        let outer = sema.new_scope(self.head);
        let inner = sema.new_scope(outer);
        for &module in modules {
            let (name, span) = (sema.module(module).name, sema.module(module).span);
            sema.span = span;
            sema.in_scope(outer, |this| this.bind(name, Entry::Module(module)));
            let path = sema.arena.alloc_slice_copy(&[name]);
            let clauses = sema.arena.alloc_slice_copy(&[ast::UseClause {
                path,
                rename: None,
                limit: ast::Limit::All,
                span,
            }]);
            let statement = sema.arena.alloc(ast::Use {
                is_import: false,
                visibility: ast::Visibility::Default,
                clauses,
            });
            let stmt = sema.arena.alloc(ast::Stmt { kind: ast::StmtKind::Use(statement), span });
            sema.in_scope(inner, |this| _ = this.declare_stmt(stmt));
        }
        // Later on, the names may mean other modules.
        sema.in_scope(inner, |this| _ = this.check_imports());
        inner
    }
}

impl<'a> Sema<'a> {
    /// Whether a scope lies in statements that were evaluated, and not in a file.
    pub fn is_typed_in(&self, scope: ScopeId) -> bool {
        self.scopes[scope.index()].module.is_some_and(|module| self.module(module).name == "<input>")
    }

    /// It is no error, as a later piece may declare the config.
    fn warn_of_unknown_settings(&mut self) -> Result<()> {
        self.audit_modules()?;
        if let Err(failure) = self.check_settings() {
            self.diagnostics.push(Diagnostic::warning(failure.diagnostic.span, failure.diagnostic.message));
        }
        Ok(())
    }

    fn declares_anything(&self, scope: ScopeId) -> bool {
        let module = self.scopes[scope.index()].module.map(|module| self.module(module));
        module.iter().flat_map(|module| module.body).any(|stmt| {
            use ast::StmtKind as S;
            !matches!(stmt.kind, S::Expr(_) | S::Assign(..) | S::Block(_) | S::Loop { .. } | S::If { .. })
        })
    }

    /// Resolves a module, and hands the value of its trailing expression to one of the prelude's routines.
    fn resolve_piece(&mut self, id: ModuleId, receiver: Symbol) -> Result<()> {
        self.audit_modules()?;
        let body = self.module(id).body;
        let last = body.iter().rposition(|stmt| !matches!(stmt.kind, ast::StmtKind::Empty));
        let Some((last, ast::StmtKind::Expr(value))) = last.map(|last| (last, body[last].kind)) else {
            return self.resolve_module(id);
        };
        self.module_mut(id).body = &body[..last];
        self.resolve_module(id)?;
        let (scope, initializer) = (self.module(id).scope, self.module(id).initializer);
        let function = self.at(value.span, |this| this.new_function("<module <input>>".into()));
        let report = |this: &mut Self| {
            let value = this.resolve_expr(value)?;
            let is_promoted = this.is_iterator(value.ty) && !value.is_type();
            if !value.is_type()
                && Ty::VOID == if is_promoted { this.yielded_by(&value)?.ty } else { value.ty }
            {
                return this.emit_discarded(value);
            }
            // As an array, it keeps its shape.
            let value = if is_promoted { this.materialise(value)? } else { value };
            this.emit_prelude_call(receiver, vec![value])
        };
        self.in_scope(scope, |this| {
            this.at(value.span, |this| this.define_function(function, |this| this.emit_block(report)))
        });
        self.at(value.span, |this| this.check_defined(function))?;
        self.instances[function.index()].function.is_inline = true;
        let call = self.at(value.span, |this| this.call_expr(function, Vec::new()))?;
        let stmt = Stmt { kind: StmtKind::Expr(call), span: value.span };
        self.instances[initializer.index()].function.body.push(stmt);
        Ok(())
    }

    /// A function for the host to call, which calls these.
    fn entry_calling(&mut self, functions: &[FnId], reach: &mut Reach) -> Result<FnId> {
        let entry = self.new_function("<program>".into());
        self.instances[entry.index()].function.result = Ty::INT;
        self.define_function(entry, |this| {
            for &function in functions {
                let call = this.call_expr(function, Vec::new())?;
                this.emit(StmtKind::Expr(call));
            }
            this.emit(StmtKind::Return(Some(this.node(ExprKind::Int(0), Ty::INT))));
            Ok(())
        });
        reach.add(entry);
        self.check_defined(entry).map(|()| entry)
    }
}

//! The scope pass: every name in the user's code must mean something, whether or not it is reached.
//!
//! It builds scopes of its own for routines and blocks, and resolves no types. On the way it notes
//! which modules each module mentions, which decides the order of their initialization.

use crate::aggregate::AggDeclId;
use crate::ast_walk::{Syntax, for_each_name};
use crate::common::*;
use crate::scope::{Found, Search};
use ast::{ExprKind as E, StmtKind as S, TaskIntentKind, VarKind};

struct Walker<'s, 'a> {
    sema: &'s mut Sema<'a>,
    /// The scopes from this one on belong to the current routine. `None` in a module's own statements.
    routine: Option<ScopeId>,
    /// The types whose members can be named here; `None` for one that only resolution can tell.
    receivers: Vec<Option<AggDeclId>>,
}

impl<'a> Sema<'a> {
    pub fn check_module_syntax(&mut self, module: ModuleId) {
        let (scope, body) = (self.module(module).scope, self.module(module).body);
        self.in_scope(scope, |sema| Walker { sema, routine: None, receivers: Vec::new() }.declared(body));
        self.check_module_routines(module);
    }

    /// What the user's declarations and `use` statements make of a name, with no library file loaded for it.
    pub(super) fn lexical_entry(&mut self, name: Symbol, scope: ScopeId) -> Result<Option<Entry<'a>>> {
        let mut search = Search::new(name, scope);
        (search.wants_members, search.wants_prelude) = (false, false);
        Ok(match self.search_next(&mut search)? {
            Some(Found::Declared(binding)) => Some(binding.entry),
            _ => None,
        })
    }

    fn is_user_module(&self, module: ModuleId) -> bool {
        !self.scopes[self.module(module).scope.index()].is_library
    }

    /// Whether the library has this name, or `chpl`'s may: its internals are no fault in code that never runs.
    fn may_be_library_name(&mut self, name: Symbol) -> bool {
        let text = name.as_str();
        matches!(text, "this" | "super" | "noinit" | "domain" | "subdomain" | "index")
            || ["_", "chpl", "CHPL_", "c_"].iter().any(|prefix| text.starts_with(prefix))
            || !self.loader.prelude_modules_declaring(text).is_empty()
            || !matches!(self.builtin_name(name), Ok(None))
            || self.loader.library_module(text).is_some()
    }
}

impl<'a> Walker<'_, 'a> {
    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = self.sema.scope;
        self.sema.scope = self.sema.new_scope(outer);
        work(self);
        self.sema.scope = outer;
    }

    /// Code that runs at some other time than the statements around it.
    fn detached(&mut self, work: impl FnOnce(&mut Self)) {
        self.scoped(|this| {
            let outer = this.routine.replace(this.sema.scope);
            work(this);
            this.routine = outer;
        });
    }

    fn bind(&mut self, name: Symbol) {
        self.sema.bind(name, Entry::Operand(Operand::void()));
    }

    fn bind_pattern(&mut self, pattern: ast::Pattern<'a>) {
        for_each_name(pattern, &mut |name, _| self.bind(name));
    }

    fn bind_queries(&mut self, expr: &'a ast::Expr<'a>) {
        Syntax::Expr(expr).any(&mut |node| {
            if let Syntax::Expr(ast::Expr { kind: E::Query(Some(name)), .. }) = node {
                self.bind(*name);
            }
            false
        });
    }

    fn block(&mut self, block: ast::Block<'a>) {
        if self.sema.needs_no_scope(block) {
            return self.stmt(&block[0]);
        }
        self.block_then(block, |_| {});
    }

    /// A block, and then something that sees its declarations.
    fn block_then(&mut self, block: ast::Block<'a>, last: impl FnOnce(&mut Self)) {
        self.scoped(|this| {
            let mut declarations = block.iter().filter(|stmt| !matches!(stmt.kind, S::Implements { .. }));
            match declarations.try_for_each(|stmt| this.sema.declare_stmt(stmt)) {
                Ok(()) if this.declared(block) => last(this),
                Ok(()) => {}
                Err(failure) => this.sema.report(*failure),
            }
        });
    }

    /// Walks statements whose declarations are in the current scope, unless a `use` among them fails.
    fn declared(&mut self, block: ast::Block<'a>) -> bool {
        let Err(failure) = self.sema.check_imports() else {
            block.iter().for_each(|stmt| self.stmt(stmt));
            return true;
        };
        // What the library lacks matters only where the program reaches it.
        let at = failure.diagnostic.span;
        let mut clauses = block.iter().flat_map(|stmt| match stmt.kind {
            S::Use(statement) => statement.clauses,
            _ => &[],
        });
        let clause = clauses.find(|clause| {
            clause.span.file == at.file && (clause.span.start..clause.span.end).contains(&at.start)
        });
        if clause.is_some_and(|clause| self.starts_in_user_code(clause.path[0])) {
            self.sema.report(*failure);
        }
        false
    }

    fn starts_in_user_code(&self, head: Symbol) -> bool {
        let mut modules = (0..self.sema.modules.list.len() as u32).map(ModuleId);
        head == "this"
            || head == "super"
            || modules.any(|module| {
                let info = self.sema.module(module);
                info.name == head && !info.is_implicit && self.sema.is_user_module(module)
            })
    }

    fn children(&mut self, node: Syntax<'a>) {
        node.for_each_child(&mut |child| match child {
            Syntax::Stmt(stmt) => self.stmt(stmt),
            Syntax::Expr(expr) => self.expr(expr),
        });
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a ast::Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn stmt(&mut self, stmt: &'a ast::Stmt<'a>) {
        match stmt.kind {
            S::Module(_) => {}
            S::Try { is_block: false, .. } => self.children(Syntax::Stmt(stmt)),
            S::Block(body) | S::Defer(body) | S::Sync(body) => self.block(body),
            S::Var(decl) => {
                self.sema.check_variable_forms(decl);
                decl.items.iter().flat_map(|item| &item.ty).for_each(|ty| self.bind_queries(ty));
                self.children(Syntax::Stmt(stmt));
            }
            S::Proc(routine) => self.routine(routine, None),
            S::Aggregate(decl) => self.aggregate(decl),
            S::Enum(decl) => self.detached(|this| {
                decl.constants.iter().for_each(|constant| this.bind(constant.name));
                this.children(Syntax::Stmt(stmt));
            }),
            S::Interface(decl) => self.detached(|this| {
                this.sema.check_interface_forms(decl);
                decl.formals.iter().for_each(|&formal| this.bind(formal));
                this.block(decl.members);
            }),
            S::Implements { interface, args, body } => self.detached(|this| {
                this.exprs(args.iter().map(|arg| &arg.value).chain([interface]));
                this.block(body);
            }),
            S::If { condition, then, otherwise } => {
                self.conditional(condition, then);
                self.block(otherwise.unwrap_or_default());
            }
            S::While { condition, body, .. } => self.conditional(condition, body),
            S::DoWhile { body, condition, .. } => self.block_then(body, |this| this.expr(condition)),
            S::Select(value, whens) => {
                self.expr(value);
                for when in whens {
                    self.exprs(when.cases);
                    self.block(when.body);
                }
            }
            S::Loop { header, body, .. } => self.in_loop(header, |this| this.block(body)),
            S::Try { body, catches, .. } => {
                self.block(body);
                for catch in catches {
                    self.exprs(&catch.ty);
                    self.binding(catch.name, catch.body);
                }
            }
            S::Begin(intents, body) | S::Cobegin(intents, body) => self.scoped(|this| {
                this.intents(intents);
                this.block(body);
            }),
            S::Serial(head, body) | S::Local(head, body) => {
                self.exprs(head);
                self.block(body);
            }
            S::On(target, body) => {
                self.expr(target);
                self.block(body);
            }
            S::Manage(managers, body) => self.scoped(|this| {
                for manager in managers {
                    this.expr(&manager.value);
                    manager.resource.iter().for_each(|resource| this.bind(resource.1));
                }
                this.block(body);
            }),
            _ => self.children(Syntax::Stmt(stmt)),
        }
    }

    fn binding(&mut self, name: Option<Symbol>, body: ast::Block<'a>) {
        self.scoped(|this| {
            name.into_iter().for_each(|name| this.bind(name));
            this.block(body);
        });
    }

    fn conditional(&mut self, condition: ast::Condition<'a>, body: ast::Block<'a>) {
        match condition {
            ast::Condition::Expr(test) => {
                self.expr(test);
                self.block(body);
            }
            ast::Condition::Binding { name, value, .. } => {
                self.expr(value);
                self.binding(Some(name), body);
            }
        }
    }

    fn in_loop(&mut self, header: &'a ast::LoopHeader<'a>, body: impl FnOnce(&mut Self)) {
        self.expr(&header.iterand);
        self.scoped(|this| {
            this.intents(header.intents);
            header.index.into_iter().for_each(|index| this.bind_pattern(index));
            body(this);
        });
    }

    fn intents(&mut self, intents: &'a [ast::TaskIntent<'a>]) {
        for intent in intents {
            match &intent.kind {
                TaskIntentKind::Private { ty, init, .. } => {
                    self.exprs(ty.iter().chain(init));
                    self.bind(intent.name);
                }
                _ => self.outer_variable(intent.name, intent.span),
            }
        }
    }

    fn outer_variable(&mut self, name: Symbol, span: Span) {
        let is_field = |this: &mut Self| {
            let receivers = this.receivers.clone();
            receivers.into_iter().flatten().any(|decl| this.sema.field_owner(decl, name).is_some())
        };
        let what = match self.name(name, span, true) {
            Some(Entry::Procs(_)) if !self.may_be_member(name) => "a routine",
            Some(Entry::Decl(decl, _)) if !self.may_be_member(name) => {
                match self.sema.decls[decl.index()].decl.kind {
                    VarKind::Param => "a param",
                    VarKind::Type => "a type",
                    _ => return,
                }
            }
            None if is_field(self) => {
                let message = format!("the field '{name}' cannot be named in a 'with' clause");
                return self.sema.refuse_with_hint(span, message, "give the intent to 'this'");
            }
            _ => return,
        };
        self.sema.refuse(span, format!("only variables can have task intents, and '{name}' is {what}"));
    }

    fn aggregate(&mut self, decl: &'a ast::Aggregate<'a>) {
        let outer = self.sema.scope;
        let Some(Entry::Aggregate(id)) =
            self.sema.scopes[outer.index()].names.get(&decl.name).map(|b| &b.entry)
        else {
            return;
        };
        let id = *id;
        self.detached(|this| this.exprs(decl.parents));
        self.sema.check_fields(id);
        self.sema.scope = self.sema.agg_decl(id).scope;
        self.receivers.push(Some(id));
        let routine = self.routine.replace(self.sema.scope);
        for member in decl.members {
            match member.kind {
                S::Proc(routine) => self.routine(routine, Some(id)),
                S::Var(_) => self.children(Syntax::Stmt(member)),
                _ => self.stmt(member),
            }
        }
        self.receivers.pop();
        (self.sema.scope, self.routine) = (outer, routine);
    }

    fn routine(&mut self, routine: &'a ast::Proc<'a>, owner: Option<AggDeclId>) {
        let written = routine.receiver.as_ref();
        let receiver = owner.or_else(|| self.sema.named_aggregate(written?, self.sema.scope));
        self.sema.check_signature(routine, owner, receiver);
        if let Some(receiver) = receiver.filter(|_| routine.kind != ast::ProcKind::Operator) {
            self.sema.check_override(routine, receiver);
            self.sema.check_initializer(routine, receiver);
        }
        let formals = routine.formals.unwrap_or_default();
        let types =
            || formals.iter().flat_map(|formal| formal.ty.iter().chain(formal.varargs.iter().flatten()));
        let depth = self.receivers.len();
        self.receivers.extend(written.map(|_| receiver));
        self.detached(|this| {
            formals.iter().for_each(|formal| this.bind_pattern(formal.pattern));
            types().chain(written).chain(&routine.return_type).for_each(|ty| this.bind_queries(ty));
            this.exprs(types().chain(formals.iter().flat_map(|formal| &formal.default)));
            this.exprs(routine.return_type.iter().chain(&routine.where_clause));
            this.block(routine.body.unwrap_or_default());
        });
        self.receivers.truncate(depth);
    }

    fn expr(&mut self, expr: &'a ast::Expr<'a>) {
        match expr.kind {
            E::Name(_) | E::Dot(..) => drop(self.path(expr, true)),
            E::Call { callee: head, args, .. } | E::New { ty: head, args, .. } => {
                if let Some(Entry::Module(module)) = self.path(head, false)
                    && !self.sema.module(module).is_implicit
                    && !self.may_be_member(self.sema.module(module).name)
                    && !self.is_own_module(module)
                {
                    let name = self.sema.module(module).name;
                    self.sema.refuse(head.span, format!("the module '{name}' cannot be called"));
                }
                self.exprs(args.iter().map(|arg| &arg.value));
            }
            E::Nilable(ast::Expr { kind: E::Name(name), .. })
                if matches!(name.as_str(), "owned" | "shared" | "borrowed" | "unmanaged") =>
            {
                self.sema.refuse(expr.span, format!("'{name}?' is not a type; write '{name} class?'"));
            }
            E::Reduce(_, data) | E::Scan(_, data) => self.expr(data),
            E::Loop(each) => {
                self.in_loop(&each.header, |this| this.exprs(each.filter.iter().chain([&each.body])))
            }
            E::Let(decl, _) => self.scoped(|this| {
                decl.items.iter().for_each(|item| this.bind_pattern(item.pattern));
                this.children(Syntax::Expr(expr));
            }),
            E::Proc(routine) if routine.body.is_some() => self.routine(routine, None),
            E::Proc(_) => {}
            E::Implements { interface, args } => {
                if let Some(Entry::Aggregate(_) | Entry::Enum(_) | Entry::Module(_)) =
                    self.path(interface, true)
                {
                    let name = self.sema.sources.text(interface.span);
                    self.sema.refuse(interface.span, format!("'{name}' is not an interface"));
                }
                self.exprs(args.iter().map(|arg| &arg.value));
            }
            _ => self.children(Syntax::Expr(expr)),
        }
    }

    fn is_own_module(&self, module: ModuleId) -> bool {
        self.sema.scopes[self.sema.scope.index()].module == Some(module)
    }

    /// A routine that is called need not be in sight, as it may be found where a generic one is used.
    fn path(&mut self, expr: &'a ast::Expr<'a>, must_exist: bool) -> Option<Entry<'a>> {
        let (base, member) = match expr.kind {
            E::Name(name) => return self.name(name, expr.span, must_exist),
            E::Dot(base, member) => (base, member),
            _ => {
                self.expr(expr);
                return None;
            }
        };
        let Entry::Module(module) = self.path(base, true)? else { return None };
        if !self.sema.is_user_module(module) || matches!(base.kind, E::Name(name) if self.may_be_member(name))
        {
            return None;
        }
        let found = self.sema.at(expr.span, |sema| {
            sema.note_dependency(module);
            sema.module_member(module, member)
        });
        found.map(|binding| binding.entry).map_err(|failure| self.sema.report(*failure)).ok()
    }

    fn name(&mut self, name: Symbol, span: Span, must_exist: bool) -> Option<Entry<'a>> {
        let found = self.sema.at(span, |sema| sema.lexical_entry(name, sema.scope));
        match found {
            Ok(Some(entry)) => {
                if let Entry::Decl(decl, _) = entry {
                    self.check_defined_earlier(decl, name, span);
                }
                return Some(entry);
            }
            _ if !must_exist || self.may_be_member(name) => {}
            Ok(None) if self.sema.may_be_library_name(name) => {}
            Ok(None) => {
                let failure = self.sema.at(span, |sema| sema.undeclared(name));
                self.sema.report(*failure);
                // Once in a block is enough.
                if self.routine.is_some() {
                    self.bind(name);
                }
            }
            Err(failure) => self.sema.report(*failure),
        }
        None
    }

    fn check_defined_earlier(&mut self, id: crate::stmt::DeclId, name: Symbol, span: Span) {
        let pending = &self.sema.decls[id.index()];
        let defined = pending.decl.items[pending.index].span;
        let module_of = |scope: ScopeId| self.sema.scopes[scope.index()].module;
        let runs_in_order = match self.routine {
            Some(first) => pending.scope >= first && !self.sema.is_module_scope(pending.scope),
            None => module_of(pending.scope) == module_of(self.sema.scope),
        };
        if runs_in_order && span.start < defined.end && pending.decl.modifiers.linkage == ast::Linkage::Chapel
        {
            let failure = self.sema.at(span, |sema| sema.used_before_defined(name, defined, false));
            self.sema.report(*failure);
        }
    }

    fn may_be_member(&mut self, name: Symbol) -> bool {
        (0..self.receivers.len())
            .any(|index| self.receivers[index].is_none_or(|decl| self.sema.may_have_member(decl, name)))
    }
}

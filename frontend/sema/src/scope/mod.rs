//! Scopes, and the names that are declared in them.

mod builtins;
mod import_index;
mod lookup;
mod modules;
mod uses;

use std::rc::Rc;

pub use lookup::{Found, Search, nearest_name};
pub use modules::{ModuleNames, Modules};
pub use uses::original_name;

use crate::aggregate::AggDeclId;
use crate::ast_walk::for_each_name;
use crate::common::*;
use crate::hir::index_types;
use crate::stmt::DeclId;
use crate::types::{EnumId, InterfaceId};

index_types! {
    ScopeId;
    ModuleId;
}

impl ScopeId {
    /// Holds the built-in names, and leads to the prelude.
    pub const ROOT: ScopeId = ScopeId(0);
}

#[derive(Clone, Debug)]
pub enum Entry<'a> {
    Var(VarId),
    /// A `param`, a type, or a value that may be evaluated any number of times.
    Operand(Operand<'a>),
    /// A variable number of arguments.
    Pack(Rc<[Operand<'a>]>),
    Procs(Vec<ProcId>),
    /// A declaration that has not been resolved yet, and the name as it declares it.
    Decl(DeclId, Symbol),
    Module(ModuleId),
    Aggregate(AggDeclId),
    Enum(EnumId),
    Interface(InterfaceId),
    /// The `this` of an initializer.
    Constructing(usize),
    /// Its declaration has an error.
    Spoilt,
}

#[derive(Clone, Debug)]
pub struct Binding<'a> {
    pub entry: Entry<'a>,
    pub span: Span,
    pub modifiers: Option<&'a ast::Modifiers<'a>>,
}

impl Binding<'_> {
    fn is_private(&self) -> bool {
        self.modifiers.is_some_and(|modifiers| modifiers.visibility == ast::Visibility::Private)
    }
}

pub struct Scope<'a> {
    pub parent: Option<ScopeId>,
    pub module: Option<ModuleId>,
    pub is_library: bool,
    /// The fields and methods of this scope's `this` can be named without it.
    pub has_receiver: bool,
    /// Holds the formals of a routine whose body is being resolved.
    pub is_routine: bool,
    pub names: FxHashMap<Symbol, Binding<'a>>,
    pub methods: FxHashMap<Symbol, Vec<ProcId>>,
    imports: uses::Imports<'a>,
}

impl Scope<'_> {
    pub fn root() -> Self {
        Scope {
            parent: None,
            module: None,
            is_library: true,
            has_receiver: false,
            is_routine: false,
            names: builtins::names(),
            methods: FxHashMap::default(),
            imports: uses::Imports::default(),
        }
    }
}

impl<'a> Sema<'a> {
    pub fn new_scope(&mut self, parent: ScopeId) -> ScopeId {
        let outer = &self.scopes[parent.index()];
        self.scopes.push(Scope {
            parent: Some(parent),
            module: outer.module,
            is_library: outer.is_library,
            has_receiver: false,
            is_routine: false,
            names: FxHashMap::default(),
            methods: FxHashMap::default(),
            imports: uses::Imports::default(),
        });
        ScopeId(self.scopes.len() as u32 - 1)
    }

    /// A scope within `parent` in which `this` and its members have a meaning.
    pub fn new_receiver_scope(&mut self, parent: ScopeId, receiver: Entry<'a>) -> ScopeId {
        let scope = self.new_scope(parent);
        self.in_scope(scope, |this| this.bind_receiver(receiver));
        scope
    }

    pub fn bind_receiver(&mut self, receiver: Entry<'a>) {
        self.scopes[self.scope.index()].has_receiver = true;
        self.bind(sym!("this"), receiver);
    }

    /// Gives a name in the current scope its meaning, or a new one.
    pub fn bind(&mut self, name: Symbol, entry: Entry<'a>) {
        let names = &mut self.scopes[self.scope.index()].names;
        match names.get_mut(&name) {
            Some(binding) => binding.entry = entry,
            None => {
                names.insert(name, Binding { entry, span: self.span, modifiers: None });
                self.note_declaration(name);
            }
        }
    }

    pub fn bind_operand(&mut self, name: Symbol, operand: Operand<'a>) {
        let entry = match operand.kind {
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, access)
                if self.vars[var.index()].access == access =>
            {
                Entry::Var(var)
            }
            _ => Entry::Operand(operand),
        };
        self.bind(name, entry);
    }

    pub fn declare(&mut self, name: Symbol, binding: Binding<'a>) -> Result<()> {
        let names = &mut self.scopes[self.scope.index()].names;
        let Some(earlier) = names.get_mut(&name) else {
            names.insert(name, binding);
            self.note_declaration(name);
            return Ok(());
        };
        if let (Entry::Procs(overloads), Entry::Procs(more)) = (&mut earlier.entry, &binding.entry) {
            overloads.extend(more);
            return Ok(());
        }
        let first = earlier.span;
        Err(self
            .error_at(first, format!("'{name}' has multiple definitions"))
            .note(Some(binding.span), "redefined here"))
    }

    /// Enters a block's declarations in the current scope, before any of its statements is resolved.
    pub fn declare_block(&mut self, block: ast::Block<'a>) -> Result<()> {
        block.iter().try_for_each(|stmt| self.declare_stmt(stmt))
    }

    pub fn declare_stmt(&mut self, stmt: &'a ast::Stmt<'a>) -> Result<()> {
        let span = stmt.span;
        let named = |entry, modifiers| Binding { entry, span, modifiers: Some(modifiers) };
        match stmt.kind {
            ast::StmtKind::Var(decl) => self.declare_variables(decl),
            ast::StmtKind::Proc(routine) => self.declare_proc(routine, None).map(drop),
            ast::StmtKind::Aggregate(decl) => {
                let id = self.declare_aggregate(decl)?;
                self.declare(decl.name, named(Entry::Aggregate(id), &decl.modifiers))
            }
            ast::StmtKind::Enum(decl) => {
                let id = self.declare_enum(decl)?;
                self.declare(decl.name, named(Entry::Enum(id), &decl.modifiers))
            }
            ast::StmtKind::Interface(decl) => {
                let id = self.declare_interface(decl);
                self.declare(decl.name, named(Entry::Interface(id), &decl.modifiers))
            }
            ast::StmtKind::Implements { interface, args, body } => {
                self.declare_implementation(interface, args, body, span)
            }
            ast::StmtKind::Module(decl) => {
                let id =
                    self.declare_module(decl, self.scopes[self.scope.index()].module, self.in_library())?;
                self.declare(decl.name, named(Entry::Module(id), &decl.modifiers))
            }
            ast::StmtKind::Include { name, visibility, is_prototype } => {
                let id = self.at(span, |this| this.include_module(name, visibility, is_prototype))?;
                let modifiers = self.arena.alloc(ast::Modifiers { visibility, ..ast::Modifiers::default() });
                self.declare(name, named(Entry::Module(id), modifiers))
            }
            ast::StmtKind::Use(statement) => {
                self.scopes[self.scope.index()].imports.add(statement);
                Ok(())
            }
            ast::StmtKind::Require(files) => self.at(span, |this| this.require_files(files)),
            ast::StmtKind::ExternBlock => {
                self.at(span, Self::declare_extern_block);
                Ok(())
            }
            ast::StmtKind::Try { body, is_block: false, .. } => self.declare_block(body),
            _ => Ok(()),
        }
    }

    fn declare_variables(&mut self, decl: &'a ast::VarDecl<'a>) -> Result<()> {
        let first = self.new_pending_decls(decl);
        let mut result = Ok(());
        for (index, item) in decl.items.iter().enumerate() {
            let id = DeclId(first.0 + index as u32);
            for_each_name(item.pattern, &mut |name, span| {
                if result.is_ok() {
                    result = self.declare(
                        name,
                        Binding { entry: Entry::Decl(id, name), span, modifiers: Some(&decl.modifiers) },
                    );
                }
            });
        }
        result
    }

    /// A lone `if` declares nothing, and lookups in a long `else if` chain would pass a scope for each link.
    pub fn needs_no_scope(&self, block: ast::Block<'a>) -> bool {
        matches!(block, [ast::Stmt { kind: ast::StmtKind::If { .. }, .. }])
            && self.scopes[self.scope.index()].imports.is_empty()
            && !self.is_module_scope(self.scope)
    }

    pub fn is_module_scope(&self, scope: ScopeId) -> bool {
        self.scopes[scope.index()].module.is_some_and(|module| self.module(module).scope == scope)
    }

    pub fn enclosing_scopes(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |scope| self.scopes[scope.index()].parent)
    }

    /// The nearest scope that can make a routine visible. Calls from scopes that share it see the same routines.
    pub fn routine_anchor(&self, scope: ScopeId) -> ScopeId {
        let offers_routines = |id: &ScopeId| {
            let scope = &self.scopes[id.index()];
            self.is_module_scope(*id)
                || !scope.imports.is_empty()
                || !scope.methods.is_empty()
                || scope.names.values().any(|binding| matches!(binding.entry, Entry::Procs(_)))
        };
        self.enclosing_scopes(scope).find(offers_routines).unwrap_or(ScopeId::ROOT)
    }
}

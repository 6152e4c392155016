//! `use` and `import` statements.

use super::import_index::{ImportIndex, Wanted};
use super::{Binding, Found, Search};
use crate::common::*;
use crate::types::EnumId;
use ast::Limit;

#[derive(Default)]
pub struct Imports<'a> {
    clauses: Vec<(&'a ast::Use<'a>, &'a ast::UseClause<'a>)>,
    /// A clause is resolved when a lookup first passes through its scope, and sees only those before it.
    started: usize,
    is_resolving: bool,
    pub(super) resolved: Vec<Import<'a>>,
    pub(super) has_public: bool,
    pub(super) index: Option<Box<ImportIndex>>,
}

impl<'a> Imports<'a> {
    pub fn add(&mut self, statement: &'a ast::Use<'a>) {
        self.has_public |= statement.visibility == ast::Visibility::Public;
        self.clauses.extend(statement.clauses.iter().map(|clause| (statement, clause)));
    }

    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Module(ModuleId),
    Enum(EnumId),
}

#[derive(Clone, Copy)]
pub(super) struct Import<'a> {
    pub source: Source,
    /// The name that the source itself gets.
    pub source_name: Option<Symbol>,
    pub limit: Limit<'a>,
    is_public: bool,
    is_import: bool,
}

/// What a name that is visible through a limit is called at its source.
pub fn original_name(limit: Limit<'_>, name: Symbol) -> Option<Symbol> {
    match limit {
        Limit::All => Some(name),
        Limit::Except(hidden) => hidden.iter().all(|item| item.name != name).then_some(name),
        Limit::Only(items) => {
            items.iter().find(|item| item.rename.unwrap_or(item.name) == name).map(|item| item.name)
        }
    }
}

impl<'a> Sema<'a> {
    pub(super) fn imports_of(&mut self, scope: ScopeId) -> Result<&[Import<'a>]> {
        loop {
            let imports = &mut self.scopes[scope.index()].imports;
            let Some(&(statement, clause)) =
                imports.clauses.get(imports.started).filter(|_| !imports.is_resolving)
            else {
                return Ok(&self.scopes[scope.index()].imports.resolved);
            };
            imports.is_resolving = true;
            let import = self
                .in_scope(scope, |this| this.at(clause.span, |this| this.resolve_clause(statement, clause)));
            let imports = &mut self.scopes[scope.index()].imports;
            imports.is_resolving = false;
            imports.resolved.push(import?);
            imports.started += 1;
        }
    }

    fn resolve_clause(
        &mut self,
        statement: &ast::Use<'a>,
        clause: &ast::UseClause<'a>,
    ) -> Result<Import<'a>> {
        let is_public = statement.visibility == ast::Visibility::Public;
        let is_import = statement.is_import;
        let mut source = self.path_head(clause.path[0], is_import)?;
        let mut limit = clause.limit;
        let mut source_name = Some(clause.rename.unwrap_or(clause.path[clause.path.len() - 1]));
        for (position, &name) in clause.path.iter().enumerate().skip(1) {
            let Source::Module(module) = source else {
                return self.fail(format!("'{}' is not a module", clause.path[position - 1]));
            };
            self.note_dependency(module);
            let is_submodule = matches!(
                self.scopes[self.module(module).scope.index()].names.get(&name),
                Some(Binding { entry: Entry::Module(_), .. })
            );
            let is_in_prefix = clause.path[..position].iter().all(|&part| part == "super" || part == "this");
            if name == "this" && is_in_prefix {
                continue;
            } else if name == "super" && !is_in_prefix {
                return self.fail("'super' can stand only at the start of a path");
            } else if name == "super" {
                source = Source::Module(self.parent_module(module)?);
            } else if is_import
                && position == clause.path.len() - 1
                && matches!(limit, Limit::All)
                && !is_submodule
            {
                let item = ast::Renamed { name, rename: clause.rename, span: clause.span };
                limit = Limit::Only(std::slice::from_ref(self.arena.alloc(item)));
            } else {
                let entry = self.module_member(module, name)?.entry;
                source = self.as_source(name, entry)?;
            }
        }
        let last = clause.path[clause.path.len() - 1];
        if (last == "this" || (last == "super" && !is_import))
            && matches!(limit, Limit::All)
            && clause.rename.is_none()
        {
            return self.fail(format!("'{last}' can only start a path; name a module or a symbol after it"));
        }
        match (source, limit) {
            (Source::Enum(_), _) if is_import => {
                return self.fail("'import' must name a module or something in one");
            }
            (_, Limit::All) if is_import => limit = Limit::Only(&[]),
            _ if is_import || (is_public && clause.rename.is_none()) => source_name = None,
            _ => {}
        }
        if let Source::Module(module) = source {
            self.note_dependency(module);
            let (name, modifiers) = (self.module(module).name, self.module(module).modifiers);
            self.check_deprecation(name, modifiers);
            source_name = source_name
                .map(|written| if written == "super" || written == "this" { name } else { written });
        }
        Ok(Import { source, source_name, limit, is_public, is_import })
    }

    fn parent_module(&self, module: ModuleId) -> Result<ModuleId> {
        self.module(module).parent.ok_or_else(|| self.error("cannot use 'super' from a top-level module"))
    }

    fn path_head(&mut self, name: Symbol, is_import: bool) -> Result<Source> {
        if let Some(current) = self.scopes[self.scope.index()].module {
            match name.as_str() {
                "this" => return Ok(Source::Module(current)),
                "super" => return self.parent_module(current).map(Source::Module),
                _ => {}
            }
        }
        let mut search = Search::new(name, self.scope);
        (search.wants_members, search.wants_prelude) = (false, false);
        let nearest = match self.search_next(&mut search)? {
            Some(Found::Declared(binding)) => Some(binding.entry),
            _ => None,
        };
        let is_own_implicit_module =
            matches!(nearest, Some(Entry::Module(module)) if self.module(module).is_implicit);
        if let Some(Entry::Module(module)) = nearest
            && is_import
            && self.is_unimported_submodule(module, name)?
        {
            return self.top_level_module(name)?.map(Source::Module).ok_or_else(|| {
                self.error(format!("the submodule '{name}' cannot be imported by its name alone"))
                    .hint(format!("write 'this.{name}', or its full path"))
            });
        }
        match nearest {
            Some(Entry::Module(module)) if !is_own_implicit_module => return Ok(Source::Module(module)),
            Some(Entry::Enum(id)) if !is_import => return Ok(Source::Enum(id)),
            _ => {}
        }
        if let Some(module) = self.top_level_module(name)? {
            return Ok(Source::Module(module));
        }
        match nearest.or(self.prelude_bindings(name)?.pop().map(|binding| binding.entry)) {
            Some(entry) => self.as_source(name, entry),
            None => self.fail(format!("cannot find module or enum named '{name}'")),
        }
    }

    /// Whether the current module declares this one, and no `use` or `import` in sight brings it in.
    fn is_unimported_submodule(&mut self, module: ModuleId, name: Symbol) -> Result<bool> {
        let current = self.scopes[self.scope.index()].module;
        if self.module(module).parent != current || self.module(module).name != name {
            return Ok(false);
        }
        let mut found = Vec::new();
        for scope in self.enclosing_scopes(self.scope).collect::<Vec<_>>() {
            found.extend(self.used_module_named(scope, name)?);
            self.imported(scope, name, self.scope, true, &mut found)?;
            self.imported(scope, name, self.scope, false, &mut found)?;
        }
        Ok(found.is_empty())
    }

    fn as_source(&mut self, name: Symbol, entry: Entry<'a>) -> Result<Source> {
        let ty = match entry {
            Entry::Module(module) => return Ok(Source::Module(module)),
            Entry::Enum(id) => return Ok(Source::Enum(id)),
            Entry::Operand(operand) if operand.is_type() => self.ty(operand.ty),
            _ => Type::Unknown,
        };
        match ty {
            Type::Enum(id) => Ok(Source::Enum(id)),
            _ => self.fail(format!("'{name}' is neither a module nor an enum")),
        }
    }

    /// What a scope's statements bring in: those that count as its own declarations, or its private uses.
    pub(super) fn imported(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        origin: ScopeId,
        own: bool,
        found: &mut Vec<Binding<'a>>,
    ) -> Result<()> {
        for import in self.imports_offering(scope, Wanted::Name(name, origin))? {
            if (import.is_public || import.is_import) == own {
                self.through_import(import, name, origin, own, &mut Vec::new(), found)?;
            }
        }
        Ok(())
    }

    fn through_import(
        &mut self,
        import: Import<'a>,
        name: Symbol,
        origin: ScopeId,
        with_source_name: bool,
        visited: &mut Vec<(ModuleId, Symbol)>,
        found: &mut Vec<Binding<'a>>,
    ) -> Result<()> {
        if with_source_name {
            found.extend(self.source_binding(import, name));
        }
        let Some(name) = original_name(import.limit, name) else { return Ok(()) };
        match import.source {
            Source::Module(module) => self.exported(module, name, origin, visited, found),
            Source::Enum(id) => {
                if let Some(constant) = self.enum_constant(id, name) {
                    let span = self.enum_info(id).ast.span;
                    found.push(Binding { entry: Entry::Operand(constant), span, modifiers: None });
                }
                Ok(())
            }
        }
    }

    fn source_binding(&self, import: Import<'a>, name: Symbol) -> Option<Binding<'a>> {
        let (entry, span) = match import.source {
            Source::Module(module) => (Entry::Module(module), self.module(module).span),
            Source::Enum(id) => (Entry::Enum(id), self.enum_info(id).ast.span),
        };
        (import.source_name == Some(name)).then_some(Binding { entry, span, modifiers: None })
    }

    pub(super) fn used_module_named(&mut self, scope: ScopeId, name: Symbol) -> Result<Vec<Binding<'a>>> {
        Ok(self
            .imports_offering(scope, Wanted::Name(name, scope))?
            .into_iter()
            .filter_map(|import| self.source_binding(import, name))
            .collect())
    }

    /// What a module offers under a name to code in the scope `origin`.
    pub(super) fn exported(
        &mut self,
        module: ModuleId,
        name: Symbol,
        origin: ScopeId,
        visited: &mut Vec<(ModuleId, Symbol)>,
        found: &mut Vec<Binding<'a>>,
    ) -> Result<()> {
        if visited.contains(&(module, name)) {
            return Ok(());
        }
        visited.push((module, name));
        let scope = self.module(module).scope;
        let own = self.scopes[scope.index()]
            .names
            .get(&name)
            .and_then(|binding| self.visible_part(binding, module, origin));
        let hides_the_rest = own.as_ref().is_some_and(|binding| !matches!(binding.entry, Entry::Procs(_)));
        found.extend(own);
        if hides_the_rest {
            return Ok(());
        }
        let sees_private = self.is_within(origin, module);
        for import in self.imports_offering(scope, Wanted::Name(name, origin))? {
            if import.is_public || (sees_private && import.is_import) {
                self.through_import(import, name, origin, true, visited, found)?;
            }
        }
        Ok(())
    }

    pub(super) fn modules_around(&self, scope: ScopeId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(self.scopes[scope.index()].module, |&inner| self.module(inner).parent)
    }

    fn is_within(&self, scope: ScopeId, module: ModuleId) -> bool {
        self.modules_around(scope).any(|outer| outer == module)
    }

    pub(super) fn visible_part(
        &self,
        binding: &Binding<'a>,
        module: ModuleId,
        origin: ScopeId,
    ) -> Option<Binding<'a>> {
        match &binding.entry {
            _ if self.is_within(origin, module) => Some(binding.clone()),
            Entry::Procs(overloads) => {
                let is_public =
                    |proc: &ProcId| self.proc(*proc).ast.modifiers.visibility != ast::Visibility::Private;
                let public: Vec<ProcId> = overloads.iter().copied().filter(is_public).collect();
                (!public.is_empty()).then_some(Binding {
                    entry: Entry::Procs(public),
                    span: binding.span,
                    modifiers: None,
                })
            }
            _ => (!binding.is_private()).then(|| binding.clone()),
        }
    }

    /// Adds the methods and operators of that name which a scope declares or brings in. A limit on a
    /// `use` lets through those that it names, and those of the types that it names.
    pub fn methods_in(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        all_uses: bool,
        found: &mut Vec<ProcId>,
    ) -> Result<()> {
        self.collect_methods(scope, name, all_uses, &mut Vec::new(), found)
    }

    fn collect_methods(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        all_uses: bool,
        visited: &mut Vec<ScopeId>,
        found: &mut Vec<ProcId>,
    ) -> Result<()> {
        let info = &self.scopes[scope.index()];
        found.extend(info.methods.get(&name).into_iter().flatten());
        if info.imports.is_empty() || visited.contains(&scope) {
            return Ok(());
        }
        visited.push(scope);
        for import in self.imports_offering(scope, Wanted::Method(name))? {
            let Source::Module(module) = import.source else { continue };
            if !all_uses && !import.is_public {
                continue;
            }
            let mut offered = Vec::new();
            self.collect_methods(self.module(module).scope, name, false, visited, &mut offered)?;
            found.extend(offered.into_iter().filter(|&proc| self.passes_limit(proc, import.limit)));
            if !matches!(import.limit, Limit::All) {
                visited.retain(|&other| other != self.module(module).scope);
            }
        }
        Ok(())
    }

    fn passes_limit(&self, proc: ProcId, limit: Limit<'a>) -> bool {
        let names = [Some(self.proc(proc).ast.name), self.receiver_name(proc)];
        let listed = |items: &[ast::Renamed]| items.iter().any(|item| names.contains(&Some(item.name)));
        match limit {
            Limit::All => true,
            Limit::Only(items) => listed(items),
            Limit::Except(items) => !listed(items),
        }
    }

    /// Resolves the current scope's statements now, and checks the names that they list.
    pub fn check_imports(&mut self) -> Result<()> {
        if self.in_library() {
            return Ok(());
        }
        for import in self.imports_of(self.scope)?.to_vec() {
            let (Limit::Only(items) | Limit::Except(items)) = import.limit else { continue };
            for (position, item) in items.iter().enumerate() {
                self.at(item.span, |this| this.check_listed_name(import, item.name))?;
                let visible = item.rename.unwrap_or(item.name);
                let clashes = |other: &ast::Renamed| {
                    other.rename.unwrap_or(other.name) == visible && other.name != item.name
                };
                if items[..position].iter().any(clashes) {
                    return Err(self.error_at(item.span, format!("symbol '{visible}' is multiply defined")));
                }
            }
        }
        Ok(())
    }

    fn check_listed_name(&mut self, import: Import<'a>, name: Symbol) -> Result<()> {
        match import.source {
            Source::Enum(id) if self.enum_constant(id, name).is_some() => Ok(()),
            Source::Enum(id) => {
                self.fail(format!("the enum '{}' has no constant '{name}'", self.enum_info(id).ast.name))
            }
            Source::Module(module) => {
                let scope = self.module(module).scope;
                let mut methods = Vec::new();
                self.methods_in(scope, name, false, &mut methods)?;
                let all_methods = self.scopes[scope.index()].methods.values().flatten();
                if !methods.is_empty()
                    || all_methods.into_iter().any(|&proc| self.receiver_name(proc) == Some(name))
                {
                    return Ok(());
                }
                // A list may name what the module itself only uses, such as a type that it extends.
                let mut used = Vec::new();
                self.imported(scope, name, scope, false, &mut used)?;
                if used
                    .iter()
                    .any(|binding| !import.is_import || matches!(binding.entry, Entry::Aggregate(_)))
                {
                    return Ok(());
                }
                self.module_member(module, name).map(drop)
            }
        }
    }
}

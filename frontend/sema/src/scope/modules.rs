//! Loads source files and declares the modules in them.

use std::path::Path;

use chplvm_syntax::{FileId, Parsed, SourceFile};

use crate::Source;
use crate::common::*;

#[derive(Default)]
pub struct Modules<'a> {
    pub list: Vec<Module<'a>>,
    user: FxHashMap<Symbol, ModuleId>,
    library: FxHashMap<Symbol, Option<ModuleId>>,
    prelude_index: FxHashMap<Symbol, &'a [ModuleId]>,
    pub prelude_types: FxHashMap<Symbol, Ty>,
    required: FxHashSet<String>,
    /// The user's modules that declare a name or a method at their top level.
    pub(super) declaring: FxHashMap<Symbol, Vec<ModuleId>>,
    /// The library's variables and the functions that initialize them, in an order that works.
    pub library_setup: Vec<(VarId, FnId)>,
    /// Where the current piece of a live program begins. It may replace earlier modules and reread their files.
    first_of_piece: (usize, FileId),
    pub is_live: bool,
    /// The scope of the statements that were typed last. Earlier routines find there what they lack.
    pub latest_input: Option<ScopeId>,
}

/// What the names of the user's modules and required files once meant.
pub struct ModuleNames(FxHashMap<Symbol, ModuleId>, FxHashSet<String>);

impl Modules<'_> {
    /// `file` is the next to be read.
    pub fn begin_piece(&mut self, file: FileId) -> ModuleNames {
        (self.first_of_piece, self.is_live) = ((self.list.len(), file), true);
        self.latest_input = None;
        ModuleNames(self.user.clone(), self.required.clone())
    }

    pub fn restore_names(&mut self, names: ModuleNames) {
        ModuleNames(self.user, self.required) = names;
    }
}

pub struct Module<'a> {
    pub name: Symbol,
    pub span: Span,
    pub modifiers: Option<&'a ast::Modifiers<'a>>,
    pub scope: ScopeId,
    pub parent: Option<ModuleId>,
    pub body: ast::Block<'a>,
    /// Made from a file without a `module` statement.
    pub is_implicit: bool,
    /// Errors may go unhandled in it, and then halt.
    pub is_prototype: bool,
    /// Runs its top-level statements.
    pub initializer: FnId,
    pub is_started: bool,
    /// The modules that it uses, which are initialized before it.
    pub dependencies: Vec<ModuleId>,
    /// Where it first mentions each of those, which is their order.
    mentions: FxHashMap<ModuleId, u32>,
    /// Its variables, in order of initialization.
    pub variables: Vec<VarId>,
}

impl<'a> Sema<'a> {
    pub fn module(&self, id: ModuleId) -> &Module<'a> {
        &self.modules.list[id.index()]
    }

    pub fn module_mut(&mut self, id: ModuleId) -> &mut Module<'a> {
        &mut self.modules.list[id.index()]
    }

    fn files_of_piece(&self) -> &[SourceFile] {
        &self.sources.files()[self.modules.first_of_piece.1.0 as usize..]
    }

    fn parse(&mut self, source: Source, is_library: bool) -> Result<(ast::Block<'a>, Span)> {
        let file = self.sources.add(source.name, source.text, is_library);
        let parsed = chplvm_syntax::parse_file(self.arena, file, &self.sources.file(file).text, is_library);
        self.check_parsed(parsed, file)
    }

    /// Reports what the parser has found, and gives the statements and the place of their file.
    pub fn check_parsed(&mut self, parsed: Parsed<'a>, file: FileId) -> Result<(ast::Block<'a>, Span)> {
        let is_library = self.sources.file(file).is_library;
        let first_error = parsed.diagnostics.iter().find(|diagnostic| diagnostic.is_error()).cloned();
        self.diagnostics.extend(parsed.diagnostics);
        if !is_library && first_error.is_none() {
            self.check_attributes(&parsed.attributes);
            self.check_stability(parsed.body);
        }
        first_error
            .map_or(Ok((parsed.body, Span { file, start: 0, end: 0 })), |error| Err(Failure::new(error)))
    }

    /// The top-level modules of a file.
    pub fn load_file(&mut self, source: Source, is_library: bool) -> Result<Vec<ModuleId>> {
        let stem = Path::new(&source.name).file_stem().and_then(|stem| stem.to_str()).unwrap_or("main");
        let name = Symbol::intern(stem);
        let (body, span) = self.parse(source, is_library)?;
        let explicit: Vec<&ast::Module<'a>> = body
            .iter()
            .filter_map(|stmt| if let ast::StmtKind::Module(decl) = stmt.kind { Some(decl) } else { None })
            .collect();
        let is_code =
            |stmt: &ast::Stmt<'_>| !matches!(stmt.kind, ast::StmtKind::Module(_) | ast::StmtKind::Empty);
        let mut modules = Vec::new();
        if explicit.is_empty() || body.iter().any(is_code) {
            let span = body.first().map_or(span, |first| first.span);
            let decl =
                ast::Module { modifiers: ast::Modifiers::default(), name, is_prototype: true, body, span };
            let module = self.declare_module(self.arena.alloc(decl), None, is_library)?;
            self.module_mut(module).is_implicit = true;
            modules.push(module);
        } else {
            for decl in explicit {
                modules.push(self.declare_module(decl, None, is_library)?);
            }
        }
        for &module in modules.iter().filter(|_| !is_library) {
            let (name, span) = (self.module(module).name, self.module(module).span);
            if let Some(earlier) = self.modules.user.insert(name, module)
                && earlier.index() >= self.modules.first_of_piece.0
            {
                let failure =
                    self.error_at(self.module(earlier).span, format!("'{name}' has multiple definitions"));
                return Err(failure.note(Some(span), "redefined here"));
            }
        }
        Ok(modules)
    }

    pub fn declare_module(
        &mut self,
        decl: &'a ast::Module<'a>,
        parent: Option<ModuleId>,
        is_library: bool,
    ) -> Result<ModuleId> {
        let id = ModuleId(self.modules.list.len() as u32);
        let scope = self.new_scope(ScopeId::ROOT);
        self.scopes[scope.index()].module = Some(id);
        self.scopes[scope.index()].is_library = is_library;
        let initializer = if is_library {
            FnId(0)
        } else {
            self.at(decl.span, |this| this.new_function(format!("<module {}>", decl.name)))
        };
        self.modules.list.push(Module {
            name: decl.name,
            span: decl.span,
            modifiers: Some(&decl.modifiers),
            scope,
            parent,
            body: decl.body,
            is_implicit: false,
            is_prototype: decl.is_prototype,
            initializer,
            is_started: false,
            dependencies: parent.into_iter().collect(),
            mentions: parent.into_iter().map(|parent| (parent, 0)).collect(),
            variables: Vec::new(),
        });
        self.in_scope(scope, |this| this.declare_block(decl.body))?;
        Ok(id)
    }

    fn file_beside(&mut self, path: &str) -> Result<Source> {
        let beside = &self.sources.file(self.span.file).name;
        self.loader.file_beside(beside, path).map_err(|reason| self.error(reason))
    }

    /// `include module M;` in module `P` reads `P/M.chpl`.
    pub fn include_module(
        &mut self,
        name: Symbol,
        visibility: ast::Visibility,
        is_prototype: bool,
    ) -> Result<ModuleId> {
        let parent = self.scopes[self.scope.index()].module;
        let folder = parent.map_or("", |parent| self.module(parent).name.as_str());
        let source = self.file_beside(&format!("{folder}/{name}.chpl"))?;
        let (body, _) = self.parse(source, self.in_library())?;
        let decl = match body {
            [ast::Stmt { kind: ast::StmtKind::Module(decl), .. }] if decl.name == name => *decl,
            _ => {
                return self.fail(format!("an included file must hold the module '{name}' and nothing else"));
            }
        };
        if decl.modifiers.visibility == ast::Visibility::Private && visibility == ast::Visibility::Public {
            return self.fail("cannot make a private module public through an include statement");
        }
        if is_prototype {
            return self
                .fail("cannot apply 'prototype' in an include statement; put it on the module itself");
        }
        self.declare_module(decl, parent, self.in_library())
    }

    pub fn require_files(&mut self, files: &'a [ast::Expr<'a>]) -> Result<()> {
        for file in files {
            let ast::ExprKind::String(path) = file.kind else { continue };
            let path = String::from_utf8_lossy(path);
            if path.ends_with(".chpl") && self.modules.required.insert(path.to_string()) {
                let source = self.file_beside(&path)?;
                if self.files_of_piece().iter().all(|file| file.name != source.name) {
                    self.load_file(source, false)?;
                }
            }
        }
        Ok(())
    }

    pub fn library_module(&mut self, name: Symbol) -> Result<Option<ModuleId>> {
        if let Some(&known) = self.modules.library.get(&name) {
            return Ok(known);
        }
        let module = match self.loader.library_module(name.as_str()) {
            Some(source) => self.load_file(source, true)?.pop(),
            None => None,
        };
        self.modules.library.insert(name, module);
        Ok(module)
    }

    pub fn top_level_module(&mut self, name: Symbol) -> Result<Option<ModuleId>> {
        if self.in_library() {
            return self.library_module(name);
        }
        // A file named after a standard module is usually a program that uses it.
        let current = self.scopes[self.scope.index()].module;
        let known = self.modules.user.get(&name).copied();
        if known.is_some_and(|module| Some(module) != current) {
            return Ok(known);
        }
        if known.is_none()
            && let Some(source) =
                self.loader.user_module(name.as_str()).map_err(|reason| self.error(reason))?
            && self.files_of_piece().iter().all(|file| file.text != source.text)
            && !self.is_standard_module(name)
        {
            self.load_file(source, false)?;
            if let Some(&module) = self.modules.user.get(&name) {
                return Ok(Some(module));
            }
        }
        Ok(self.library_module(name)?.or(known))
    }

    fn is_standard_module(&mut self, name: Symbol) -> bool {
        self.loader.library_module(name.as_str()).is_some_and(|source| !source.name.contains("prelude"))
    }

    pub fn prelude_modules_declaring(&mut self, name: Symbol) -> Result<&'a [ModuleId]> {
        if let Some(&known) = self.modules.prelude_index.get(&name) {
            return Ok(known);
        }
        let mut modules = Vec::new();
        for module in self.loader.prelude_modules_declaring(name.as_str()) {
            modules.extend(self.library_module(Symbol::intern(&module))?);
        }
        let modules = &*self.arena.alloc_slice_copy(&modules);
        self.modules.prelude_index.insert(name, modules);
        Ok(modules)
    }

    pub fn note_dependency(&mut self, used: ModuleId) {
        let Some(user) = self.scopes[self.scope.index()].module else { return };
        let place = self.span.start;
        let Module { dependencies, mentions, .. } = self.module_mut(user);
        match mentions.get(&used) {
            Some(&known) if known <= place => return,
            Some(_) => dependencies.retain(|&module| module != used),
            None => {}
        }
        dependencies.insert(dependencies.partition_point(|other| mentions[other] <= place), used);
        mentions.insert(used, place);
    }

    /// Whether `path`, such as `Outer.Inner`, is the module's name with those of all the modules around it.
    pub fn is_full_name(&self, module: ModuleId, path: &str) -> bool {
        let outwards = std::iter::successors(Some(module), |&inner| self.module(inner).parent);
        outwards.map(|module| self.module(module).name.as_str()).eq(path.rsplit('.'))
    }
}

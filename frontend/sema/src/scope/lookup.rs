//! Finds what a name means, from the nearest declarations outwards.

use super::Binding;
use crate::common::*;

#[derive(Clone, Debug)]
pub enum Found<'a> {
    Declared(Binding<'a>),
    /// A field, method or nested type of this `this`.
    Member(Entry<'a>),
}

#[derive(Clone, Copy)]
enum Stage {
    /// Declarations, imports and public uses.
    Own,
    PrivateUses,
    UsedModuleNames,
    Members,
}

/// A lookup that can go on past what it has found, as a call does when no overload fits.
pub struct Search {
    name: Symbol,
    origin: ScopeId,
    scope: Option<ScopeId>,
    stage: Stage,
    pub wants_members: bool,
    pub wants_prelude: bool,
    /// Methods that take parentheses count only for a name that has them.
    pub is_call: bool,
}

impl Search {
    pub fn new(name: Symbol, scope: ScopeId) -> Search {
        Search {
            name,
            origin: scope,
            scope: Some(scope),
            stage: Stage::Own,
            wants_members: true,
            wants_prelude: true,
            is_call: false,
        }
    }
}

impl<'a> Sema<'a> {
    /// The next meanings of the name, which are all equally near.
    pub fn search_next(&mut self, search: &mut Search) -> Result<Option<Found<'a>>> {
        let name = search.name;
        while let Some(id) = search.scope {
            let scope = &self.scopes[id.index()];
            let (stage, has_imports) = (search.stage, !scope.imports.is_empty());
            search.stage = match stage {
                Stage::Own if has_imports => Stage::PrivateUses,
                Stage::PrivateUses => Stage::UsedModuleNames,
                Stage::Own | Stage::UsedModuleNames if scope.has_receiver => Stage::Members,
                _ => {
                    search.scope = scope.parent;
                    Stage::Own
                }
            };
            let mut bindings = Vec::new();
            match stage {
                Stage::Own => {
                    bindings.extend(scope.names.get(&name).cloned());
                    if has_imports {
                        self.imported(id, name, search.origin, true, &mut bindings)?;
                    }
                    if bindings.is_empty() && id == ScopeId::ROOT && search.wants_prelude {
                        bindings = self.prelude_bindings(name)?;
                    }
                }
                Stage::PrivateUses => self.imported(id, name, search.origin, false, &mut bindings)?,
                Stage::UsedModuleNames => bindings.extend(self.used_module_named(id, name)?),
                Stage::Members => {
                    let receiver = scope.names[&sym!("this")].entry.clone();
                    if search.wants_members && self.receiver_has_member(&receiver, name, search.is_call)? {
                        return Ok(Some(Found::Member(receiver)));
                    }
                }
            }
            if bindings.is_empty() && search.scope != Some(id) && self.is_module_scope(id) {
                bindings.extend(self.own_module_named(id, name));
            }
            if let Some(binding) = self.merge(name, bindings)? {
                return Ok(Some(Found::Declared(binding)));
            }
        }
        Ok(None)
    }

    pub fn lookup(&mut self, name: Symbol) -> Result<Option<Found<'a>>> {
        self.search_next(&mut Search::new(name, self.scope))
    }

    pub fn lookup_callee(&mut self, name: Symbol) -> Result<Option<Found<'a>>> {
        self.search_next(&mut Search { is_call: true, ..Search::new(name, self.scope) })
    }

    fn own_module_named(&self, scope: ScopeId, name: Symbol) -> Option<Binding<'a>> {
        let id = self.scopes[scope.index()].module?;
        let module = self.module(id);
        (module.name == name && !self.scopes[scope.index()].is_library).then_some(Binding {
            entry: Entry::Module(id),
            span: module.span,
            modifiers: None,
        })
    }

    /// Joins overloads, and refuses any other pair of distinct meanings.
    pub(super) fn merge(
        &mut self,
        name: Symbol,
        mut bindings: Vec<Binding<'a>>,
    ) -> Result<Option<Binding<'a>>> {
        // An error is shown at a variable or a type, rather than at one of many overloads.
        bindings.sort_by_key(|binding| matches!(binding.entry, Entry::Procs(_)));
        let mut bindings = bindings.into_iter();
        let Some(mut first) = bindings.next() else { return Ok(None) };
        for other in bindings {
            match (&mut first.entry, other.entry) {
                (Entry::Procs(overloads), Entry::Procs(more)) => {
                    let new: Vec<ProcId> =
                        more.into_iter().filter(|proc| !overloads.contains(proc)).collect();
                    overloads.extend(new);
                }
                (Entry::Module(a), Entry::Module(b)) if *a == b => {}
                _ if first.span == other.span => {}
                _ => {
                    let failure = self.error_at(first.span, format!("symbol '{name}' is multiply defined"));
                    return Err(failure
                        .note(Some(other.span), "also defined here")
                        .note(Some(self.span), "used here"));
                }
            }
        }
        Ok(Some(first))
    }

    /// What `Module.name` means from the current scope.
    pub fn module_member(&mut self, module: ModuleId, name: Symbol) -> Result<Binding<'a>> {
        let mut bindings = Vec::new();
        self.exported(module, name, self.scope, &mut Vec::new(), &mut bindings)?;
        if bindings.is_empty() && self.scopes[self.module(module).scope.index()].is_library {
            // Part of what a standard module offers needs no `use`, and so lives in the prelude.
            bindings = self.prelude_bindings(name)?;
        }
        match self.merge(name, bindings)? {
            Some(binding) => Ok(binding),
            None => Err(self.no_such_member(module, name)),
        }
    }

    pub(super) fn no_such_member(&self, module: ModuleId, name: Symbol) -> Box<Failure> {
        let module = self.module(module);
        if self.scopes[module.scope.index()].names.contains_key(&name) {
            return self
                .error(format!("cannot access '{name}', which is private to module '{}'", module.name));
        }
        self.error(format!("symbol '{name}' is undeclared in module '{}'", module.name))
    }

    pub fn prelude_bindings(&mut self, name: Symbol) -> Result<Vec<Binding<'a>>> {
        let mut bindings = Vec::new();
        for &module in self.prelude_modules_declaring(name)? {
            let scope = &self.scopes[self.module(module).scope.index()];
            bindings.extend(
                scope.names.get(&name).and_then(|binding| self.visible_part(binding, module, ScopeId::ROOT)),
            );
        }
        Ok(bindings)
    }

    /// The prelude's type of that name, with its generic fields unbound.
    pub fn prelude_type(&mut self, name: Symbol) -> Result<Ty> {
        if let Some(&ty) = self.modules.prelude_types.get(&name) {
            return Ok(ty);
        }
        let ty = match self.prelude_bindings(name)?.pop().map(|binding| binding.entry) {
            Some(Entry::Aggregate(decl)) => self.declared_type(decl)?,
            Some(Entry::Enum(id)) => self.intern(Type::Enum(id)),
            _ => return self.fail(format!("the prelude lacks the type '{name}'")),
        };
        self.modules.prelude_types.insert(name, ty);
        Ok(ty)
    }

    pub fn undeclared(&mut self, name: Symbol) -> Box<Failure> {
        let failure = self.error(format!("'{name}' undeclared (first use this function)"));
        let nearby =
            self.enclosing_scopes(self.scope).flat_map(|scope| self.scopes[scope.index()].names.keys());
        match nearest_name(name, nearby.copied()) {
            Some(near) => failure.hint(format!("did you mean '{near}'?")),
            None => self.extern_block_hint().into_iter().fold(failure, Failure::hint),
        }
    }

    /// Warns about a use of something deprecated and, if asked to, of something unstable.
    pub fn check_deprecation(&mut self, name: Symbol, modifiers: Option<&ast::Modifiers<'a>>) {
        for attribute in modifiers.map_or(&[][..], |modifiers| modifiers.attributes) {
            let status = attribute.name;
            if status != "deprecated" && !(self.options.warn_unstable && status == "unstable") {
                continue;
            }
            let is_message =
                |arg: &&ast::Arg<'_>| arg.name.is_none_or(|name| name == "notes" || name == "reason");
            match attribute.args.iter().rfind(is_message).map(|arg| arg.value.kind) {
                Some(ast::ExprKind::String(text)) => self.warn(String::from_utf8_lossy(text)),
                _ => self.warn(format!("{name} is {status}")),
            }
        }
    }
}

pub fn nearest_name(name: Symbol, names: impl Iterator<Item = Symbol>) -> Option<Symbol> {
    let distance = |other: Symbol| {
        strsim::damerau_levenshtein(&name.as_str().to_lowercase(), &other.as_str().to_lowercase())
    };
    names
        .filter(|&other| other != name && distance(other) <= name.as_str().len() / 3)
        .min_by_key(|&other| (distance(other), other.as_str()))
}

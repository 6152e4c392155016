//! What the host can ask about the names at the head of the chain.

use super::Session;
use crate::common::*;
use crate::scope::{Found, Search};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NameKind {
    Procedure,
    Variable,
    Constant,
    Type,
    Module,
}

/// A formal's name, and its type where that is written and concrete.
pub struct FormalType {
    pub name: Option<&'static str>,
    pub type_name: Option<String>,
}

impl<'a> Session<'a> {
    fn meaning(&mut self, name: Symbol, wants_prelude: bool) -> Option<Entry<'a>> {
        let mut search = Search::new(name, self.head);
        search.wants_prelude = wants_prelude;
        match self.sema.search_next(&mut search) {
            Ok(Some(Found::Declared(binding))) => Some(binding.entry),
            _ => None,
        }
    }

    /// Follows a path as far as it leads through modules, and gives how many of its parts are left.
    fn follow(&mut self, path: &str) -> Option<(Entry<'a>, usize)> {
        let mut parts = path.split('.').map(Symbol::intern);
        let mut entry = self.meaning(parts.next()?, true)?;
        while let Entry::Module(module) = entry
            && let Some(name) = parts.next()
        {
            entry = self.sema.in_scope(self.head, |this| this.module_member(module, name)).ok()?.entry;
        }
        Some((entry, parts.count()))
    }

    /// Whether a name, perhaps after those of modules and before those of members, means anything.
    pub fn is_declared(&mut self, path: &str) -> bool {
        self.follow(path).is_some()
    }

    /// What a name means, perhaps after those of modules.
    pub fn kind_at(&mut self, path: &str) -> Option<NameKind> {
        let (entry, 0) = self.follow(path)? else { return None };
        Some(self.kind_of(&entry))
    }

    /// The formals of each routine of that name.
    pub fn overloads(&mut self, path: &str) -> Vec<Vec<FormalType>> {
        let Some((Entry::Procs(procs), 0)) = self.follow(path) else { return Vec::new() };
        let sema = &mut self.sema;
        let formals_of = |proc| {
            let (routine, scope) = (sema.proc(proc).ast, sema.proc(proc).scope);
            let describe = |formal: &'a ast::Formal<'a>| {
                let written =
                    formal.ty.as_ref().or(formal.default.as_ref()).filter(|_| formal.varargs.is_none());
                let ty = written.and_then(|written| {
                    sema.in_scope(scope, |this| this.speculate(|this| this.resolve_expr(written))).ok()?
                });
                FormalType {
                    name: if let ast::Pattern::Name(name, _) = formal.pattern {
                        Some(name.as_str())
                    } else {
                        None
                    },
                    type_name: ty.map(|operand| sema.type_name(operand.ty)),
                }
            };
            routine.formals.unwrap_or_default().iter().map(describe).collect()
        };
        procs.into_iter().map(formals_of).collect()
    }

    fn kind_of(&self, entry: &Entry<'a>) -> NameKind {
        match entry {
            Entry::Procs(_) => NameKind::Procedure,
            Entry::Var(var) if self.sema.vars[var.index()].access == Access::Mutable => NameKind::Variable,
            Entry::Module(_) => NameKind::Module,
            Entry::Aggregate(_) | Entry::Enum(_) | Entry::Interface(_) => NameKind::Type,
            Entry::Operand(operand) if operand.is_type() => NameKind::Type,
            _ => NameKind::Constant,
        }
    }

    /// The names that start with `prefix` and are declared at the top of some module.
    fn candidates(&self, prefix: &str, wants_library: bool) -> Vec<Symbol> {
        let sema = &self.sema;
        let scopes = sema.modules.list.iter().map(|module| (module.name, &sema.scopes[module.scope.index()]));
        let mut names: Vec<Symbol> = scopes
            .filter(|(_, scope)| wants_library || !scope.is_library)
            .flat_map(|(name, scope)| scope.names.keys().copied().chain([name]))
            .chain(sema.scopes[ScopeId::ROOT.index()].names.keys().copied().filter(|_| wants_library))
            .filter(|name| is_offered(name.as_str(), prefix))
            .collect();
        names.sort_by_key(|name| name.as_str());
        names.dedup();
        names
    }

    /// The visible names that the user's code declares, in order.
    pub fn names(&mut self) -> Vec<(&'static str, NameKind)> {
        let candidates = self.candidates("", false);
        let describe = |name: Symbol| {
            let entry = self.meaning(name, false)?;
            Some((name.as_str(), self.kind_of(&entry)))
        };
        candidates.into_iter().filter_map(describe).collect()
    }

    /// The visible names that start with `prefix`, the prelude's included.
    pub fn names_starting(&mut self, prefix: &str) -> Vec<&'static str> {
        let mut names = self.candidates(prefix, true);
        names.extend(self.sema.loader.prelude_names(prefix).iter().map(|name| Symbol::intern(name)));
        names.retain(|&name| is_offered(name.as_str(), prefix) && self.meaning(name, true).is_some());
        names.into_iter().map(Symbol::as_str).collect()
    }

    /// What may follow `path.` and starts with `prefix`.
    pub fn members_starting(&mut self, path: &str, prefix: &str) -> Vec<&'static str> {
        let (head, Some((entry, 0))) = (self.head, self.follow(path)) else { return Vec::new() };
        let mut names = match entry {
            Entry::Module(module) => {
                let mut names = self.candidates(prefix, true);
                let prelude = self.sema.loader.prelude_names(prefix);
                self.sema.in_scope(head, |this| {
                    // A standard module lets all of the prelude's names through.
                    let own = this.module(module).scope.index();
                    names.retain(|&name| {
                        (this.scopes[own].names.contains_key(&name)
                            || prelude.iter().all(|other| name != &**other))
                            && this.module_member(module, name).is_ok()
                    })
                });
                names
            }
            Entry::Enum(id) => {
                self.sema.enum_info(id).ast.constants.iter().map(|constant| constant.name).collect()
            }
            Entry::Var(var) => {
                self.sema.in_scope(head, |this| this.members_of(this.vars[var.index()].var.ty, prefix))
            }
            _ => Vec::new(),
        };
        names.retain(|name| is_offered(name.as_str(), prefix));
        names.into_iter().map(Symbol::as_str).collect()
    }
}

impl Sema<'_> {
    fn members_of(&mut self, ty: Ty, prefix: &str) -> Vec<Symbol> {
        let mut names: Vec<Symbol> =
            self.scopes.iter().flat_map(|scope| scope.methods.keys().copied()).collect();
        names.extend(self.loader.prelude_names(prefix).iter().map(|name| Symbol::intern(name)));
        names.sort_by_key(|name| name.as_str());
        names.dedup();
        names.retain(|&name| {
            is_offered(name.as_str(), prefix)
                && self.methods_for(ty, name, true).is_ok_and(|procs| !procs.is_empty())
        });
        for agg in self.agg_of(ty).and_then(|agg| self.lineage(agg).ok()).into_iter().flatten() {
            names.extend(self.decl_of(agg).fields.iter().map(|field| field.name));
        }
        names
    }
}

/// Operators are left out, and so are the library's own names unless they are asked for.
fn is_offered(name: &str, prefix: &str) -> bool {
    name.starts_with(prefix) && (name.starts_with(char::is_alphabetic) || prefix.starts_with('_'))
}

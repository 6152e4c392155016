//! Narrows a scope's imports to those that may offer a name, so that a lookup need not try them all.

use super::uses::{Import, Source};
use crate::common::*;
use ast::Limit;

/// Up to this many imports are quicker to try than to index.
const FEW_IMPORTS: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// A name, for code in this scope.
    Name(Symbol, ScopeId),
    Method(Symbol),
}

/// Positions among one scope's imports.
#[derive(Default)]
pub(super) struct ImportIndex {
    indexed: usize,
    /// By the names that an import gives its source or lists.
    by_name: FxHashMap<Symbol, Vec<usize>>,
    /// Of the user's modules that offer only what they declare.
    by_module: FxHashMap<ModuleId, Vec<usize>>,
    /// How many of those have no list of names.
    unlisted: usize,
    /// Of other sources, which have to be asked.
    with_any_name: Vec<usize>,
    with_any_method: Vec<usize>,
}

impl ImportIndex {
    fn add(&mut self, import: Import<'_>, is_self_contained: bool) {
        let position = self.indexed;
        self.indexed += 1;
        let listed = if let Limit::Only(items) = import.limit { Some(items) } else { None };
        let names = listed.into_iter().flatten().map(|item| item.rename.unwrap_or(item.name));
        for name in names.chain(import.source_name) {
            self.by_name.entry(name).or_default().push(position);
        }
        match import.source {
            _ if listed.is_some_and(<[_]>::is_empty) => {}
            Source::Module(module) if is_self_contained => {
                self.by_module.entry(module).or_default().push(position);
                self.unlisted += usize::from(listed.is_none());
            }
            _ => {
                self.with_any_name.extend(listed.is_none().then_some(position));
                self.with_any_method.push(position);
            }
        }
    }
}

impl<'a> Sema<'a> {
    /// Records that the current scope declares a name or a method.
    pub fn note_declaration(&mut self, name: Symbol) {
        let scope = &self.scopes[self.scope.index()];
        if let Some(module) = scope.module.filter(|_| !scope.is_library && self.is_module_scope(self.scope)) {
            self.modules.declaring.entry(name).or_default().push(module);
        }
    }

    /// In their order. Some may turn out to offer nothing.
    pub(super) fn imports_offering(&mut self, scope: ScopeId, wanted: Wanted) -> Result<Vec<Import<'a>>> {
        let all = self.imports_of(scope)?;
        if all.len() <= FEW_IMPORTS {
            return Ok(all.to_vec());
        }
        let mut index = self.scopes[scope.index()].imports.index.take().unwrap_or_default();
        let all = &self.scopes[scope.index()].imports.resolved;
        for &import in &all[index.indexed..] {
            index.add(import, self.is_self_contained(import.source));
        }
        let offering = self.positions_offering(&index, wanted).into_iter().map(|at| all[at]).collect();
        self.scopes[scope.index()].imports.index = Some(index);
        Ok(offering)
    }

    fn is_self_contained(&self, source: Source) -> bool {
        let Source::Module(module) = source else { return false };
        let scope = &self.scopes[self.module(module).scope.index()];
        !scope.is_library && !scope.imports.has_public
    }

    fn positions_offering(&self, index: &ImportIndex, wanted: Wanted) -> Vec<usize> {
        let (Wanted::Name(name, _) | Wanted::Method(name)) = wanted;
        let mut positions = Vec::new();
        let mut modules: Vec<ModuleId> = Vec::new();
        let declaring = self.modules.declaring.get(&name).map_or(&[][..], Vec::as_slice);
        match wanted {
            Wanted::Name(_, origin) => {
                positions.extend(index.by_name.get(&name).into_iter().flatten().chain(&index.with_any_name));
                // Code within a module also sees what that imports privately.
                modules.extend(self.modules_around(origin));
            }
            Wanted::Method(_) => positions.extend(&index.with_any_method),
        }
        match wanted {
            Wanted::Name(..) if index.unlisted == 0 => {}
            _ if declaring.len() < index.by_module.len() => modules.extend(declaring),
            _ => modules.extend(index.by_module.keys()),
        }
        positions.extend(modules.iter().filter_map(|module| index.by_module.get(module)).flatten());
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}

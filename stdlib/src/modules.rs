//! The source of the standard modules, and an index of the prelude so that a run parses only the files
//! that it needs.

mod scan;

use std::borrow::Cow;
use std::path::Path;

pub use scan::Module;
use scan::{Catalogue, Declared};

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

#[derive(Debug)]
pub struct Library(Catalogue);

impl Library {
    /// The modules built into this binary.
    pub fn embedded() -> Library {
        Library(Catalogue { modules: MODULES.into(), names: NAMES.into(), declared: DECLARED.into() })
    }

    /// The modules in a folder laid out as `stdlib/modules` is. An error names the file at fault.
    pub fn from_folder(folder: &Path) -> Result<Library, String> {
        Catalogue::scan(folder, false).map(Library)
    }

    pub fn module(&self, name: &str) -> Option<&Module> {
        let modules = &self.0.modules;
        modules.binary_search_by(|module| (*module.name).cmp(name)).ok().map(|position| &modules[position])
    }

    /// Every name that [`Library::prelude_modules_declaring`] knows, in order. Some come more than once.
    pub fn prelude_names(&self) -> impl Iterator<Item = &str> {
        self.0.declared.iter().map(|entry| &self.0.names[entry.start as usize..entry.end as usize])
    }

    /// The prelude modules that declare `name` publicly at their top level, or as any method.
    pub fn prelude_modules_declaring(&self, name: &str) -> impl Iterator<Item = &Module> {
        let Catalogue { modules, names, declared } = &self.0;
        let name_of = |entry: &Declared| &names[entry.start as usize..entry.end as usize];
        let first = declared.partition_point(|entry| name_of(entry) < name);
        let matching = declared[first..].iter().take_while(move |entry| name_of(entry) == name);
        matching.map(|entry| &modules[entry.module as usize])
    }
}

//! Declarations that reach C. They become calls to natives, which [`crate::c`] describes.

mod callbacks;
mod calls;
mod declarations;
mod pointers;
mod types;

use crate::c;
use crate::common::*;

#[derive(Default)]
pub struct Foreign {
    pub interface: c::Interface,
    /// The key and the adapter of each function that C has been given a pointer to.
    callbacks: FxHashMap<FnId, (Symbol, FnId)>,
    /// The key for writing to each extern variable, by its key for reading.
    writing_keys: FxHashMap<Symbol, Symbol>,
    /// How many routines have been looked at in the search for exports.
    procs_seen: usize,
}

impl<'a> Sema<'a> {
    /// What C calls a declaration.
    fn c_name(&mut self, modifiers: &ast::Modifiers<'a>, own: Symbol) -> Result<String> {
        let Some(written) = modifiers.linkage_name else { return Ok(own.to_string()) };
        let name = self.statically(|this| this.resolve_expr(written))?;
        match name.as_text() {
            Some([]) => Ok(own.to_string()),
            Some(text) => Ok(String::from_utf8_lossy(text).into_owned()),
            None => Err(self.error_at(written.span, "a name for C must be a param string")),
        }
    }

    /// Gives the name of the native routine that stands for it.
    fn import(&mut self, name: String, kind: c::ImportKind, params: Vec<c::Type>, result: c::Type) -> Symbol {
        let (span, is_standard) = (self.span, self.is_library_span(self.span));
        let imports = &mut self.foreign.interface.imports;
        let key = Symbol::intern(&format!("{name}@{}", imports.len()));
        imports.push(c::Import { key, name, kind, params, result, is_standard, adapter: None, span });
        key
    }
}

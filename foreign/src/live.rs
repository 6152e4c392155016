//! C for a program that grows while it runs.
//!
//! Each addition may need glue of its own. The program's C files go into the first library that needs
//! them, and later ones link with that, so their variables exist once.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use chplvm_bytecode::{FuncId, NativeImport, RegClass};
use chplvm_runtime::Native;
use chplvm_sema::c::{ImportKind, Interface, Layout};
use chplvm_sema::hir::{FnId, Ty};
use chplvm_syntax::{SourceMap, Span};
use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::{Options, Toolchain};

#[derive(Default)]
pub struct LiveLinker {
    options: Options,
    /// The source files whose requirements and exports no longer count.
    rejected: Vec<Range<u32>>,
    /// The latest requirement that has been tried.
    tried: Option<Span>,
    /// A failure holds only until there is a new requirement.
    layouts: HashMap<Ty, Result<Layout>>,
    natives: Vec<&'static Native>,
    callbacks: Vec<(FnId, &'static Native)>,
    built_files: Vec<PathBuf>,
    libraries: Vec<TempPath>,
    may_print: bool,
}

impl LiveLinker {
    pub fn new(options: Options) -> LiveLinker {
        LiveLinker { options, ..LiveLinker::default() }
    }

    /// Leaves out what these source files ask for from now on.
    pub fn reject(&mut self, files: Range<u32>) {
        self.rejected.push(files);
    }

    fn toolchain<'s>(&self, interface: &Interface, sources: &'s SourceMap) -> Result<Toolchain<'s>> {
        let mut toolchain = Toolchain::new(interface, &self.options, sources)?;
        toolchain.build_upon(&self.built_files, self.libraries.iter().map(|path| path.to_path_buf()));
        Ok(toolchain)
    }

    /// Precedes lowering. It lays out the records that it can, as the code may not need the others.
    pub fn prepare(&mut self, interface: &mut Interface, sources: &SourceMap) -> Result<()> {
        let counts = |span: Span| self.rejected.iter().all(|files| !files.contains(&span.file.0));
        interface.requirements.retain(|requirement| counts(requirement.span));
        interface.imports.retain(|import| import.kind != ImportKind::Export || counts(import.span));
        if self.has_new_requirement(interface) {
            self.layouts.retain(|_, layout| layout.is_ok());
            self.toolchain(interface, sources)?.check_headers()?;
        }
        for position in 0..interface.records.len() {
            let record = &interface.records[position];
            if !self.layouts.contains_key(&record.ty) {
                let layout = self.toolchain(interface, sources)?.layout_of(record);
                self.layouts.insert(record.ty, layout);
            }
            interface.records[position].layout = self.layouts[&record.ty].as_ref().ok().cloned();
        }
        Ok(())
    }

    fn has_new_requirement(&self, interface: &Interface) -> bool {
        interface.requirements.last().map(|requirement| requirement.span) != self.tried
    }

    /// Why the record that is declared here has no layout.
    pub fn layout_fault(&self, interface: &Interface, span: Span) -> Option<Error> {
        let mut records = interface.records.iter().filter(|record| record.span == span);
        records.find_map(|record| self.layouts.get(&record.ty)?.as_ref().err().cloned())
    }

    /// Gives the natives among `wanted` that are C's and have not been given before.
    pub fn link(
        &mut self,
        interface: &Interface,
        wanted: &[NativeImport],
        sources: &SourceMap,
    ) -> Result<&'static [Native]> {
        let mut new = Vec::new();
        for import in &interface.imports {
            let name = import.key.as_str();
            match import.kind {
                _ if self.natives.iter().any(|native| native.name() == name) => {}
                // The C files may need any export, whether or not the code so far binds it.
                ImportKind::Export => new.push(NativeImport {
                    name: name.to_owned(),
                    params: vec![RegClass::Int],
                    result: Some(RegClass::Int),
                }),
                _ => new.extend(wanted.iter().find(|native| native.name == name).cloned()),
            }
        }
        if new.is_empty() && !self.has_new_requirement(interface) {
            return Ok(&[]);
        }
        let toolchain = self.toolchain(interface, sources)?;
        let linkage = toolchain.link(interface, &new)?;
        let (natives, library) = linkage.load_keeping_file().map_err(|reason| Error::new(None, reason))?;
        self.tried = interface.requirements.last().map(|requirement| requirement.span);
        self.may_print |= linkage.may_print();
        self.built_files.extend(toolchain.compiled_files());
        self.libraries.extend(library);
        for native in natives {
            let import = interface.imports.iter().find(|import| import.key == native.name());
            self.callbacks.extend(import.and_then(|import| import.adapter).map(|adapter| (adapter, native)));
            self.natives.push(native);
        }
        Ok(natives)
    }

    /// See [`crate::Linkage::may_print`].
    pub fn may_print(&self) -> bool {
        self.may_print
    }

    /// Keeps the pointers that C holds working, after the program's functions have been given new numbers.
    pub fn renumber<E>(
        &self,
        mut number_of: impl FnMut(FnId) -> std::result::Result<FuncId, E>,
    ) -> std::result::Result<(), E> {
        for &(adapter, native) in &self.callbacks {
            // SAFETY: a callback's native is a C function of this type, which stores the number.
            let bind =
                unsafe { std::mem::transmute::<*const u8, extern "C" fn(u64) -> usize>(native.entry()) };
            bind(number_of(adapter)?.0.into());
        }
        Ok(())
    }
}

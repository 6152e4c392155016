//! What happens when a program is compiled.

mod cache;
mod cc;
mod direct;
mod glue;
mod inputs;
mod layout;
mod library;
mod prototypes;
mod report;
mod spelling;

use std::path::PathBuf;

use chplvm_bytecode::NativeImport;
use chplvm_sema::c::{Import, ImportKind, Interface, Layout, Record};
use chplvm_syntax::{SourceMap, Span};

pub(crate) use self::cache::cache_folder;
use self::cc::Compiler;
use self::inputs::{Inputs, Library};
use crate::error::{Error, Result};
use crate::load::{Binding, Libraries, Linkage, Target};

/// What the command line gives.
#[derive(Clone, Default, Debug)]
pub struct Options {
    /// Headers, C sources, objects and libraries.
    pub files: Vec<PathBuf>,
    pub compiler_flags: Vec<String>,
    pub linker_flags: Vec<String>,
}

/// Builds and finds the C code of one program.
pub struct Toolchain<'s> {
    sources: &'s SourceMap,
    inputs: Inputs,
}

impl<'s> Toolchain<'s> {
    pub fn new(interface: &Interface, options: &Options, sources: &'s SourceMap) -> Result<Toolchain<'s>> {
        Ok(Toolchain { sources, inputs: Inputs::gather(interface, options, sources)? })
    }

    /// Fills in the layouts of the records.
    pub fn lay_out(&self, interface: &mut Interface) -> Result<()> {
        let layouts = self.layouts_of(&interface.records)?;
        interface.records.iter_mut().zip(layouts).for_each(|(record, layout)| record.layout = Some(layout));
        Ok(())
    }

    pub(crate) fn layout_of(&self, record: &Record) -> Result<Layout> {
        Ok(self.layouts_of(std::slice::from_ref(record))?.remove(0))
    }

    fn layouts_of(&self, records: &[Record]) -> Result<Vec<Layout>> {
        let Some(first) = records.first() else { return Ok(Vec::new()) };
        let missing = || no_compiler(Some(first.span), &format!("learn the layout of '{}'", first.name));
        layout::measure(records, &self.inputs, &Compiler::find().ok_or_else(missing)?)
    }

    /// Finds a fault in a header before anything needs that header.
    pub(crate) fn check_headers(&self) -> Result<()> {
        let compiler = Compiler::find().filter(|_| self.inputs.has_declarations());
        compiler.map_or(Ok(()), |compiler| layout::measure(&[], &self.inputs, &compiler).map(drop))
    }

    /// The files that go into the library whole.
    pub(crate) fn compiled_files(&self) -> impl Iterator<Item = PathBuf> {
        self.inputs.files.iter().filter(|file| !file.has_extension("a")).map(|file| file.path.clone())
    }

    /// Uses earlier `libraries` in place of the `files` that went into them.
    pub(crate) fn build_upon(&mut self, files: &[PathBuf], libraries: impl Iterator<Item = PathBuf>) {
        self.inputs.files.retain(|file| !files.contains(&file.path));
        let earlier =
            |path: PathBuf| Library { name: path.display().to_string(), path: Some(path), span: None };
        self.inputs.libraries.splice(..0, libraries.map(earlier));
    }

    /// Finds those of the bytecode's `natives` that are C's.
    pub fn link(&self, interface: &Interface, natives: &[NativeImport]) -> Result<Linkage> {
        let native_for = |import: &Import| natives.iter().find(|native| import.key == native.name.as_str());
        let used: Vec<_> =
            interface.imports.iter().filter_map(|import| Some((import, native_for(import)?))).collect();
        if used.is_empty() && self.inputs.files.is_empty() && self.inputs.libraries.is_empty() {
            return Ok(Linkage::default());
        }
        let imports: Vec<&Import> = used.iter().map(|&(import, _)| import).collect();
        let (mut linkage, targets) = self.find(&imports)?;
        let bind = |((import, native), target): ((&Import, &NativeImport), Target)| Binding {
            native: native.clone(),
            name: import.name.clone(),
            place: (self.sources.file(import.span.file).name.clone(), self.sources.line(import.span)),
            target,
        };
        linkage.bindings = used.into_iter().zip(targets).map(bind).collect();
        Ok(linkage)
    }

    /// A linkage without its bindings, and the target of each import.
    fn find<'i>(&self, imports: &[&'i Import]) -> Result<(Linkage, Vec<Target>)> {
        let (inputs, compiler) = (&self.inputs, Compiler::find());
        let mut libraries = Libraries::default();
        let mut obstacle = inputs.needs_compiler().map(|(span, purpose)| no_compiler(span, &purpose));
        for library in inputs.libraries.iter().filter(|library| !library.is_in_every_process()) {
            if let Err(error) = library.open(&inputs.library_path, &mut libraries) {
                obstacle.get_or_insert(error);
            }
        }
        let mut targets = Vec::new();
        // Only the compiler can tell what a header makes of a name.
        let prefers_glue = compiler.is_some() && (obstacle.is_some() || inputs.has_declarations());
        let reads_errno = imports.iter().any(|import| import.name == "errno");
        for import in imports {
            let target = if prefers_glue && !import.is_standard {
                None
            } else {
                direct::target(import, &libraries, reads_errno)?
            };
            targets.push(target);
        }
        let missing = imports.iter().zip(&targets).find(|(_, target)| target.is_none());
        let Some(obstacle) = obstacle.or_else(|| missing.map(|(import, _)| out_of_reach(import))) else {
            return Ok((Linkage::new(libraries.paths(), None), targets.into_iter().flatten().collect()));
        };
        let compiler = compiler.ok_or(obstacle)?;
        let mut glued = Vec::new();
        let glue = |(import, target): (&'i Import, Option<Target>)| match target {
            None | Some(Target::Nothing) => {
                glued.push(import);
                let is_function = !matches!(import.kind, ImportKind::Variable { .. } | ImportKind::Constant);
                Target::Glue { symbol: glue::symbol(glued.len() - 1), is_function }
            }
            Some(target) => target,
        };
        let targets = imports.iter().copied().zip(targets).map(glue).collect();
        let library = library::build(&glued, inputs, &compiler)?;
        Ok((Linkage::new(libraries.paths(), Some(library)), targets))
    }
}

fn no_compiler(span: Option<Span>, purpose: &str) -> Error {
    Error::new(
        span,
        format!("cannot find the C compiler '{}', which is needed to {purpose}", Compiler::name()),
    )
    .with_hint("install one, or name it in the environment variable CC")
}

/// Why an import needs the compiler that is not there.
fn out_of_reach(import: &Import) -> Error {
    if !direct::suits(import) {
        return no_compiler(Some(import.span), &format!("pass the arguments of '{}'", import.name));
    }
    let details = format!(
        "if a header defines it, the C compiler '{}' is needed, which cannot be found",
        Compiler::name()
    );
    report::missing_symbol(import).with_details(&details)
}

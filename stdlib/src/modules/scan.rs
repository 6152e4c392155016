//! Reads a folder of modules and indexes its prelude. The build script uses this file too.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use chplvm_syntax::ast::{Block, Modifiers, Pattern, ProcKind, StmtKind, Visibility};
use chplvm_syntax::{Diagnostic, FileId, Symbol, parse_file};

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Cow<'static, str>,
    /// Within the library's folder, with `/` between its parts.
    pub path: Cow<'static, str>,
    pub text: Cow<'static, str>,
}

/// Says that a module declares a name. It holds no pointers, so loading the binary need not relocate it.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// The name's bounds in [`Catalogue::names`].
    pub start: u32,
    pub end: u32,
    /// An index into [`Catalogue::modules`].
    pub module: u32,
}

#[derive(Debug)]
pub struct Catalogue {
    /// Sorted by name.
    pub modules: Cow<'static, [Module]>,
    pub names: Cow<'static, str>,
    /// The prelude's declarations, sorted by name.
    pub declared: Cow<'static, [Declared]>,
}

impl Catalogue {
    /// Parses the prelude and, if `check_all`, the other modules. An error names the file at fault.
    pub fn scan(folder: &Path, check_all: bool) -> Result<Catalogue, String> {
        let modules = read_modules(folder)?;
        let mut found = Vec::new();
        for (position, module) in modules.iter().enumerate() {
            let is_prelude = module.path.starts_with("prelude/");
            if !is_prelude && !check_all {
                continue;
            }
            let arena = Bump::new();
            let parsed = parse_file(&arena, FileId::default(), &module.text, true);
            if let Some(error) = parsed.diagnostics.first() {
                return Err(describe(error, folder, module));
            }
            if is_prelude {
                top_level_names(parsed.body, &mut |name| found.push((name.as_str(), position as u32)));
            }
        }
        found.sort_unstable();
        found.dedup();

        let mut names = String::new();
        let declared = found.into_iter().map(|(name, module)| {
            let start = names.len() as u32;
            names.push_str(name);
            Declared { start, end: names.len() as u32, module }
        });
        let declared = declared.collect();
        Ok(Catalogue { modules: modules.into(), names: names.into(), declared })
    }
}

fn describe(error: &Diagnostic, folder: &Path, module: &Module) -> String {
    let line = 1 + module.text[..error.span.start as usize].matches('\n').count();
    format!("{}:{line}: {}", folder.join(&*module.path).display(), error.message)
}

fn read_modules(folder: &Path) -> Result<Vec<Module>, String> {
    let mut modules = Vec::new();
    let mut pending = vec![(PathBuf::from(folder), String::new())];
    while let Some((current, prefix)) = pending.pop() {
        let unreadable = |path: &Path, error| format!("{}: {error}", path.display());
        for entry in fs::read_dir(&current).map_err(|error| unreadable(&current, error))? {
            let entry = entry.map_err(|error| unreadable(&current, error))?;
            let (path, file_name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if let Some(name) = file_name.strip_suffix(".chpl") {
                modules.push(Module {
                    name: name.to_owned().into(),
                    path: format!("{prefix}{file_name}").into(),
                    text: fs::read_to_string(&path).map_err(|error| unreadable(&path, error))?.into(),
                });
            } else if path.is_dir() {
                pending.push((path, format!("{prefix}{file_name}/")));
            }
        }
    }
    modules.sort_by(|a, b| a.name.cmp(&b.name));
    match modules.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some([first, second]) => Err(format!("{} and {} name the same module", first.path, second.path)),
        _ => Ok(modules),
    }
}

fn top_level_names(body: Block, add: &mut dyn FnMut(Symbol)) {
    let is_public = |modifiers: &Modifiers| modifiers.visibility != Visibility::Private;
    for statement in body {
        match statement.kind {
            StmtKind::Proc(proc) if proc.kind == ProcKind::Operator => {}
            StmtKind::Proc(proc) if proc.receiver.is_some() || is_public(&proc.modifiers) => add(proc.name),
            StmtKind::Var(variables) if is_public(&variables.modifiers) => {
                variables.items.iter().for_each(|item| pattern_names(&item.pattern, add));
            }
            StmtKind::Enum(declared) if is_public(&declared.modifiers) => add(declared.name),
            StmtKind::Module(declared) if is_public(&declared.modifiers) => add(declared.name),
            StmtKind::Interface(declared) if is_public(&declared.modifiers) => add(declared.name),
            StmtKind::Aggregate(aggregate) => {
                if is_public(&aggregate.modifiers) {
                    add(aggregate.name);
                }
                method_names(aggregate.members, add);
            }
            _ => {}
        }
    }
}

fn method_names(members: Block, add: &mut dyn FnMut(Symbol)) {
    for member in members {
        match member.kind {
            StmtKind::Proc(method) if method.kind != ProcKind::Operator => add(method.name),
            StmtKind::Aggregate(nested) => method_names(nested.members, add),
            _ => {}
        }
    }
}

fn pattern_names(pattern: &Pattern, add: &mut dyn FnMut(Symbol)) {
    match pattern {
        Pattern::Name(name, _) => add(*name),
        Pattern::Tuple(parts, _) => parts.iter().for_each(|part| pattern_names(part, add)),
    }
}

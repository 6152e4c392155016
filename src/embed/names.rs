//! The names that a VM's code has declared.

use super::Vm;

#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Name {
    pub name: String,
    pub kind: NameKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum NameKind {
    /// Also an iterator.
    Procedure,
    Variable,
    /// Also a `param`.
    Constant,
    Type,
    Module,
}

impl NameKind {
    fn of(kind: chplvm_sema::NameKind) -> NameKind {
        match kind {
            chplvm_sema::NameKind::Procedure => NameKind::Procedure,
            chplvm_sema::NameKind::Variable => NameKind::Variable,
            chplvm_sema::NameKind::Constant => NameKind::Constant,
            chplvm_sema::NameKind::Type => NameKind::Type,
            chplvm_sema::NameKind::Module => NameKind::Module,
        }
    }
}

impl Vm {
    /// What a visible name means. It may be the library's, and may follow its module's.
    pub fn kind_of(&mut self, name: &str) -> Option<NameKind> {
        self.compiler.ask(|session| session.kind_at(name)).ok()?.map(NameKind::of)
    }

    /// What the code that has been loaded or evaluated declares and leaves visible, sorted by name. Names that
    /// start with an underscore are left out.
    pub fn names(&mut self) -> Vec<Name> {
        let describe = |(name, kind): (&str, _)| Name { name: name.to_owned(), kind: NameKind::of(kind) };
        self.compiler.ask(|session| session.names()).into_iter().flatten().map(describe).collect()
    }

    /// Every visible name that starts with `prefix`, the library's included, in order. After `x.` come the
    /// members of the variable, module or enum `x`, each with that start.
    pub fn completions(&mut self, prefix: &str) -> Vec<String> {
        let complete = |session: &mut chplvm_sema::Session<'_>| -> Vec<String> {
            match prefix.rsplit_once('.') {
                Some((path, start)) => session
                    .members_starting(path, start)
                    .iter()
                    .map(|name| format!("{path}.{name}"))
                    .collect(),
                None => session.names_starting(prefix).into_iter().map(str::to_owned).collect(),
            }
        };
        let mut names = self.compiler.ask(complete).unwrap_or_default();
        names.sort();
        names.dedup();
        names
    }
}

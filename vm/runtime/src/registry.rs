//! Finding natives by name, and checking them against a program's imports.

use std::fmt;

use chplvm_bytecode::{NativeImport, RegClass};

use crate::{Native, builtins};

/// The natives that a program may import: the built-in ones, and any tables added to them.
#[derive(Clone, Default, Debug)]
pub struct Registry {
    tables: Vec<&'static [Native]>,
}

impl Registry {
    pub fn new() -> Registry {
        Registry::default()
    }

    /// Adds a table. A later native hides an earlier one of the same name.
    pub fn add(&mut self, table: &'static [Native]) -> &mut Registry {
        self.tables.push(table);
        self
    }

    pub fn find(&self, name: &str) -> Option<&'static Native> {
        let mut tables = self.tables.iter().rev().chain(builtins::TABLES);
        tables.find_map(|table| table.iter().find(|native| native.name() == name))
    }

    /// The native that an import names, if its signature is the one imported.
    pub fn resolve(&self, import: &NativeImport) -> Result<&'static Native, LinkError> {
        let native = self.find(&import.name).ok_or_else(|| LinkError::Missing(import.name.clone()))?;
        if native.params() != import.params || native.result() != import.result {
            return Err(LinkError::Signature {
                name: import.name.clone(),
                declared: signature(&import.params, import.result),
                actual: signature(native.params(), native.result()),
            });
        }
        Ok(native)
    }
}

fn signature(params: &[RegClass], result: Option<RegClass>) -> String {
    let name = |class: &RegClass| match class {
        RegClass::Int => "int",
        RegClass::F64 => "real",
        RegClass::F32 => "real(32)",
    };
    let params = params.iter().map(name).collect::<Vec<_>>().join(", ");
    format!("({params}): {}", result.as_ref().map_or("void", name))
}

#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum LinkError {
    /// No native has this name.
    Missing(String),
    Signature {
        name: String,
        declared: String,
        actual: String,
    },
    /// The verifier's complaint.
    Invalid(String),
    /// An open image has no room for the variables or the data.
    TooLarge,
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::Missing(name) => write!(f, "there is no native routine named '{name}'"),
            LinkError::Signature { name, declared, actual } => {
                write!(f, "the native routine '{name}' is declared as {declared}, but it is {actual}")
            }
            LinkError::TooLarge => f.write_str("the VM has no room for more variables or literals"),
            LinkError::Invalid(reason) => write!(f, "invalid bytecode: {reason}"),
        }
    }
}

impl std::error::Error for LinkError {}

//! What a program asks of C, as data. Whoever links the program answers it.

use chplvm_syntax::{Span, Symbol};

use crate::hir::{FnId, Ty};

#[derive(Clone, Default, Debug)]
pub struct Interface {
    pub requirements: Vec<Requirement>,
    /// The program may never reach some of these.
    pub imports: Vec<Import>,
    /// The extern records and types that the program keeps values of.
    pub records: Vec<Record>,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    /// A file or a flag, as `require` gives it, or the code of an extern block.
    pub text: String,
    pub is_code: bool,
    pub span: Span,
}

/// Something of C's that the program reaches by calling the native routine named `key`.
///
/// That routine takes [`Type::is_aggregate`] values by address, and then the address for such a result.
#[derive(Clone, Debug)]
pub struct Import {
    pub key: Symbol,
    /// What C calls it.
    pub name: String,
    pub kind: ImportKind,
    pub params: Vec<Type>,
    /// For a variable or a constant, its type.
    pub result: Type,
    /// A standard module declares it, so it belongs to the C library whatever the program's headers say.
    pub is_standard: bool,
    /// For a callback or an export.
    pub adapter: Option<FnId>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ImportKind {
    /// The arguments from position `fixed` on were given for `...`.
    Function { fixed: usize },
    /// The native routine gives its address. One that is not written may be served as a constant.
    Variable { is_written: bool },
    /// As for a variable, but the address may be that of a copy.
    Constant,
    /// The native routine takes the number of an *adapter*, and gives the address of a C function that
    /// runs it. An adapter takes a list of addresses: one for each argument, and one for the result.
    Callback,
    /// A callback that C code knows by name.
    Export,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Type {
    /// Also what a pointer points at if C has no name for it.
    Void,
    Bool,
    Int {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
    },
    /// With the width of one part.
    Complex {
        bits: u8,
    },
    Pointer(Box<Type>),
    Array(Box<Type>, usize),
    /// An extern record or type.
    Named(String),
    /// An argument that is a type. Nothing is passed for it at run time.
    Name(Box<Type>),
}

impl Type {
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Complex { .. } | Type::Array(..) | Type::Named(_))
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    pub ty: Ty,
    pub name: String,
    pub fields: Vec<Field>,
    pub span: Span,
    /// Code that holds such a value cannot be lowered until this is supplied.
    pub layout: Option<Layout>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub size: u32,
    pub align: u32,
    pub fields: Vec<Placement>,
}

#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub offset: u32,
    /// An array in C and a pointer in Chapel, whose value is thus the field's address.
    pub decays: bool,
}

//! Interned types.

mod names;
mod relations;
mod repr;

pub use names::intent_prefix;
pub use relations::Conversion;

use crate::common::*;
use crate::hir::index_types;

index_types! {
    /// A record, union or class with some or all of its generic fields bound.
    AggId;
    EnumId;
    IteratorId;
    InterfaceId;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Type<'a> {
    /// Of a variable that waits for its split initialization.
    Unknown,
    Void,
    Nothing,
    Nil,
    Bool,
    Int(u8),
    Uint(u8),
    Real(u8),
    Imag(u8),
    Complex(u8),
    Enum(EnumId),
    Tuple(&'a [Ty]),
    /// Only as an element of a tuple or an iterator value, which then refers to something else.
    Ref(Ty, Access),
    Record(AggId),
    Class(Class),
    /// What a class value points at.
    Object(AggId),
    Pointer(Ty),
    /// `c_ptr`, or with `Access::Const`, `c_ptrConst`.
    CPointer(Ty, Access),
    Iterator(IteratorId),
    Proc(Signature<'a>),
    Generic(Generic),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Signature<'a> {
    pub formals: &'a [(Symbol, ast::Intent, Ty)],
    pub result: Ty,
    pub return_intent: ast::Intent,
    pub throws: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Class {
    /// `None` stands for any class.
    pub agg: Option<AggId>,
    pub manager: Manager,
    pub nilability: Nilability,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Manager {
    Any,
    Owned,
    Shared,
    Borrowed,
    Unmanaged,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Nilability {
    Any,
    NonNil,
    Nilable,
}

/// A set of types that is not one record's or class's.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Generic {
    Any,
    Integral,
    Numeric,
    Int,
    Uint,
    Real,
    Imag,
    Complex,
    Enum,
    Record,
    Union,
    Tuple,
    Iterator,
    Pointer,
    /// `?n*t`
    Homogeneous(Ty),
    Array {
        element: Ty,
        rank: Option<u32>,
    },
    Implementing(InterfaceId),
}

/// What a generic field is bound to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum GenericArg<'a> {
    Type(Ty),
    Param(Ty, Const<'a>),
}

impl Class {
    pub fn borrowed(agg: AggId) -> Class {
        Class { agg: Some(agg), manager: Manager::Borrowed, nilability: Nilability::NonNil }
    }

    pub fn is_managed(self) -> bool {
        matches!(self.manager, Manager::Owned | Manager::Shared)
    }

    pub fn is_nilable(self) -> bool {
        self.nilability == Nilability::Nilable
    }
}

impl Type<'_> {
    pub fn is_integral(self) -> bool {
        matches!(self, Type::Int(_) | Type::Uint(_))
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Type::Int(_) | Type::Uint(_) | Type::Real(_) | Type::Imag(_) | Type::Complex(_))
    }

    pub fn is_numeric_or_bool(self) -> bool {
        self.is_numeric() || self == Type::Bool
    }

    /// The width of a number, or of each part of a complex one.
    pub fn part_width(self) -> u8 {
        match self {
            Type::Int(bits) | Type::Uint(bits) | Type::Real(bits) | Type::Imag(bits) => bits,
            Type::Complex(bits) => bits / 2,
            _ => 8,
        }
    }
}

macro_rules! predefined {
    ($($index:literal $name:ident = $ty:expr;)*) => {
        impl Ty { $(pub(crate) const $name: Ty = Ty($index);)* }
        const PREDEFINED: &[Type<'static>] = &[$($ty),*];
    };
}

predefined! {
    0 UNKNOWN = Type::Unknown;
    1 VOID = Type::Void;
    2 NOTHING = Type::Nothing;
    3 NIL = Type::Nil;
    4 BOOL = Type::Bool;
    5 INT = Type::Int(64);
    6 UINT = Type::Uint(64);
    7 REAL = Type::Real(64);
    8 IMAG = Type::Imag(64);
    9 COMPLEX = Type::Complex(128);
    10 ANY = Type::Generic(Generic::Any);
    11 BYTE = Type::Uint(8);
    12 ADDRESS = Type::Pointer(Ty::BYTE);
    13 CHAR = Type::Int(8);
    14 C_STRING = Type::CPointer(Ty::CHAR, Access::Const);
}

pub struct Types<'a> {
    list: Vec<Type<'a>>,
    /// How many parts each type has, counting through tuples.
    sizes: Vec<u32>,
    ids: FxHashMap<Type<'a>, Ty>,
}

impl<'a> Types<'a> {
    pub fn new() -> Self {
        let mut types = Types { list: Vec::new(), sizes: Vec::new(), ids: FxHashMap::default() };
        for &ty in PREDEFINED {
            types.intern(ty);
        }
        types
    }

    pub fn intern(&mut self, ty: Type<'a>) -> Ty {
        *self.ids.entry(ty).or_insert_with(|| {
            let size = match ty {
                Type::Tuple(elements) => elements
                    .iter()
                    .fold(1, |size: u32, element| size.saturating_add(self.sizes[element.index()])),
                Type::Ref(target, _) => self.sizes[target.index()],
                _ => 1,
            };
            self.sizes.push(size);
            self.list.push(ty);
            Ty(self.list.len() as u32 - 1)
        })
    }

    /// Recursion that builds ever larger tuples has to stop somewhere.
    pub fn is_too_large(&self, ty: Ty) -> bool {
        self.sizes[ty.index()] > 1 << 21
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }
}

impl<'a> Sema<'a> {
    pub fn ty(&self, ty: Ty) -> Type<'a> {
        self.types.list[ty.index()]
    }

    pub fn intern(&mut self, ty: Type<'a>) -> Ty {
        self.types.intern(ty)
    }

    pub fn tuple_type(&mut self, elements: &[Ty]) -> Ty {
        match self.find_tuple(elements) {
            Some(ty) => ty,
            None => self.intern(Type::Tuple(self.arena.alloc_slice_copy(elements))),
        }
    }

    fn find_tuple(&self, elements: &[Ty]) -> Option<Ty> {
        let ids: &FxHashMap<Type<'_>, Ty> = &self.types.ids;
        ids.get(&Type::Tuple(elements)).copied()
    }

    pub fn class_type(&mut self, class: Class) -> Ty {
        self.intern(Type::Class(class))
    }

    pub fn as_class(&self, ty: Ty) -> Option<Class> {
        if let Type::Class(class) = self.ty(ty) { Some(class) } else { None }
    }

    pub fn as_tuple(&self, ty: Ty) -> Option<&'a [Ty]> {
        if let Type::Tuple(elements) = self.ty(ty) { Some(elements) } else { None }
    }

    pub fn agg_of(&self, ty: Ty) -> Option<AggId> {
        match self.ty(ty) {
            Type::Record(agg) | Type::Object(agg) => Some(agg),
            Type::Class(class) => class.agg,
            _ => None,
        }
    }

    pub fn is_iterator(&self, ty: Ty) -> bool {
        matches!(self.ty(ty), Type::Iterator(_))
    }

    /// The type with a tuple's references replaced by what they refer to.
    pub fn value_type(&mut self, ty: Ty) -> Ty {
        match self.ty(ty) {
            Type::Ref(target, _) => self.value_type(target),
            Type::Tuple(elements) if self.holds_refs(ty) => {
                let values: Vec<Ty> = elements.iter().map(|&element| self.value_type(element)).collect();
                self.tuple_type(&values)
            }
            _ => ty,
        }
    }

    pub fn holds_refs(&self, ty: Ty) -> bool {
        match self.ty(ty) {
            Type::Ref(..) => true,
            Type::Tuple(elements) => elements.iter().any(|&element| self.holds_refs(element)),
            _ => false,
        }
    }

    pub fn without_ref(&self, ty: Ty) -> Ty {
        if let Type::Ref(target, _) = self.ty(ty) { target } else { ty }
    }

    pub fn is_generic(&self, ty: Ty) -> bool {
        match self.ty(ty) {
            Type::Generic(_) => true,
            Type::Tuple(elements) => elements.iter().any(|&element| self.is_generic(element)),
            Type::Pointer(element) | Type::CPointer(element, _) => self.is_generic(element),
            Type::Record(agg) => self.agg(agg).is_generic,
            Type::Class(class) => {
                class.manager == Manager::Any
                    || class.nilability == Nilability::Any
                    || class.agg.is_none_or(|agg| self.agg(agg).is_generic)
            }
            _ => false,
        }
    }

    /// Whether this is an instantiation of the prelude's record of that name.
    pub fn is_prelude_record(&self, ty: Ty, name: &str) -> bool {
        let Type::Record(agg) = self.ty(ty) else { return false };
        let decl = self.decl_of(agg);
        decl.ast.name == name && self.scopes[decl.scope.index()].is_library
    }

    pub fn is_array(&self, ty: Ty) -> bool {
        self.is_prelude_record(ty, "_array")
    }

    pub fn is_string(&self, ty: Ty) -> bool {
        self.is_prelude_record(ty, "string")
    }

    pub fn is_text(&self, ty: Ty) -> bool {
        self.is_string(ty) || self.is_prelude_record(ty, "bytes")
    }

    pub fn record_has_attribute(&self, ty: Ty, name: &str) -> bool {
        matches!(self.ty(ty), Type::Record(agg) if self.decl_of(agg).ast.modifiers.attribute(name).is_some())
    }
}

//! Values as C lays them out, and their conversions.

use std::borrow::Cow;
use std::ffi::{c_char, c_int, c_void};
use std::{mem, ptr};

use bumpalo::Bump;
use chplvm::{ArrayView, Complex, ElementType, Value as Ours};

use crate::error::{Failure, invalid};
use crate::pointers::{null, slice, terminated};

/// Not an enum, as C may put any number in one.
pub type Type = c_int;

pub const NOTHING: Type = 0;
pub const BOOL: Type = 1;
pub const INT8: Type = 2;
pub const INT16: Type = 3;
pub const INT32: Type = 4;
pub const INT64: Type = 5;
pub const UINT8: Type = 6;
pub const UINT16: Type = 7;
pub const UINT32: Type = 8;
pub const UINT64: Type = 9;
pub const REAL32: Type = 10;
pub const REAL64: Type = 11;
pub const COMPLEX64: Type = 12;
pub const COMPLEX128: Type = 13;
pub const STRING: Type = 14;
pub const BYTES: Type = 15;
pub const TUPLE: Type = 16;
pub const LIST: Type = 17;
pub const ARRAY: Type = 18;
pub const PRINTED: Type = 19;

const ELEMENTS: [(Type, ElementType); 13] = [
    (BOOL, ElementType::Bool),
    (INT8, ElementType::Int8),
    (INT16, ElementType::Int16),
    (INT32, ElementType::Int32),
    (INT64, ElementType::Int64),
    (UINT8, ElementType::Uint8),
    (UINT16, ElementType::Uint16),
    (UINT32, ElementType::Uint32),
    (UINT64, ElementType::Uint64),
    (REAL32, ElementType::Real32),
    (REAL64, ElementType::Real64),
    (COMPLEX64, ElementType::Complex64),
    (COMPLEX128, ElementType::Complex128),
];

/// A tuple may point to itself.
const MAX_NESTING: usize = 64;

/// C's `bool`, of which Rust's could not hold a stray value.
pub type Flag = u8;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Text {
    pub data: *const c_char,
    pub length: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Items {
    pub data: *const Value,
    pub count: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Array {
    pub data: *mut c_void,
    pub element: Type,
    pub is_mutable: Flag,
    pub rank: usize,
    pub count: usize,
    pub shape: *const usize,
    pub strides: *const isize,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub union Contents {
    pub boolean: Flag,
    pub integer: i64,
    pub natural: u64,
    pub real: f64,
    pub parts: [f64; 2],
    pub text: Text,
    pub items: Items,
    pub array: Array,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Value {
    pub r#type: Type,
    pub r#as: Contents,
    pub owner: *mut c_void,
}

/// What a result points into.
type Owner = (Bump, Ours<'static>);

impl Value {
    // SAFETY: zeros are valid in each field, and `NOTHING` is zero.
    pub(crate) const NOTHING: Value = unsafe { mem::zeroed() };

    /// A value that `chplvm_value_free` frees.
    pub(crate) fn owning(mut value: Ours<'static>) -> Value {
        let arena = Bump::new();
        let lent = Value::borrowing(&mut value, &arena);
        if lent.r#type < STRING {
            return lent;
        }
        // Neither the arena's contents nor an array's elements move with their owners.
        Value { owner: Box::into_raw(Box::<Owner>::new((arena, value))).cast(), ..lent }
    }

    /// Points into the arena, and to the elements of any arrays.
    pub(crate) fn borrowing(value: &mut Ours<'_>, arena: &Bump) -> Value {
        let text =
            |bytes: &[u8]| Contents { text: Text { data: terminated(arena, bytes), length: bytes.len() } };
        let items = |items: &mut [Ours<'_>]| {
            let data =
                arena.alloc_slice_fill_iter(items.iter_mut().map(|item| Value::borrowing(item, arena)));
            Contents { items: Items { data: data.as_ptr(), count: data.len() } }
        };
        let (r#type, r#as) = match value {
            Ours::Bool(flag) => (BOOL, Contents { boolean: (*flag).into() }),
            Ours::Int8(number) => (INT8, Contents { integer: (*number).into() }),
            Ours::Int16(number) => (INT16, Contents { integer: (*number).into() }),
            Ours::Int32(number) => (INT32, Contents { integer: (*number).into() }),
            Ours::Int64(number) => (INT64, Contents { integer: *number }),
            Ours::Uint8(number) => (UINT8, Contents { natural: (*number).into() }),
            Ours::Uint16(number) => (UINT16, Contents { natural: (*number).into() }),
            Ours::Uint32(number) => (UINT32, Contents { natural: (*number).into() }),
            Ours::Uint64(number) => (UINT64, Contents { natural: *number }),
            Ours::Real32(number) => (REAL32, Contents { real: (*number).into() }),
            Ours::Real64(number) => (REAL64, Contents { real: *number }),
            Ours::Complex64(number) => (COMPLEX64, Contents { parts: [number.re.into(), number.im.into()] }),
            Ours::Complex128(number) => (COMPLEX128, Contents { parts: [number.re, number.im] }),
            Ours::String(string) => (STRING, text(string.as_bytes())),
            Ours::Bytes(bytes) => (BYTES, text(bytes)),
            Ours::Printed(string) => (PRINTED, text(string.as_bytes())),
            Ours::Tuple(values) => (TUPLE, items(values)),
            Ours::List(values) => (LIST, items(values)),
            Ours::View(view) => (ARRAY, Contents { array: Array::of(view, arena) }),
            Ours::Array(array) => (ARRAY, Contents { array: Array::of(&array.view_mut(), arena) }),
            _ => return Value::NOTHING,
        };
        Value { r#type, r#as, owner: ptr::null_mut() }
    }

    /// The result borrows whatever this points to.
    pub(crate) unsafe fn read<'a>(&self, depth: usize) -> Result<Ours<'a>, Failure> {
        fn narrow<T: TryFrom<N>, N: Copy + std::fmt::Display>(number: N) -> Result<T, Failure> {
            T::try_from(number).map_err(|_| invalid(format!("{number} does not fit the value's type")))
        }
        if depth > MAX_NESTING {
            return Err(invalid(format!("a value is nested more than {MAX_NESTING} deep")));
        }
        let contents = &self.r#as;
        // SAFETY: the type says which member holds the value, and the caller vouches for its pointers.
        unsafe {
            let bytes = || slice(contents.text.data.cast::<u8>(), contents.text.length, "a value's text");
            let items = || -> Result<Vec<_>, Failure> {
                let items = slice(contents.items.data, contents.items.count, "a value's list of items")?;
                items.iter().map(|item| item.read(depth + 1)).collect()
            };
            Ok(match self.r#type {
                NOTHING => Ours::Nothing,
                BOOL => Ours::Bool(contents.boolean != 0),
                INT8 => Ours::Int8(narrow(contents.integer)?),
                INT16 => Ours::Int16(narrow(contents.integer)?),
                INT32 => Ours::Int32(narrow(contents.integer)?),
                INT64 => Ours::Int64(contents.integer),
                UINT8 => Ours::Uint8(narrow(contents.natural)?),
                UINT16 => Ours::Uint16(narrow(contents.natural)?),
                UINT32 => Ours::Uint32(narrow(contents.natural)?),
                UINT64 => Ours::Uint64(contents.natural),
                REAL32 => Ours::Real32(contents.real as f32),
                REAL64 => Ours::Real64(contents.real),
                COMPLEX64 => {
                    Ours::Complex64(Complex::new(contents.parts[0] as f32, contents.parts[1] as f32))
                }
                COMPLEX128 => Ours::Complex128(Complex::new(contents.parts[0], contents.parts[1])),
                STRING => Ours::String(Cow::Borrowed(
                    str::from_utf8(bytes()?).map_err(|_| invalid("a string is not UTF-8"))?,
                )),
                BYTES => Ours::Bytes(Cow::Borrowed(bytes()?)),
                TUPLE => Ours::Tuple(items()?),
                LIST => Ours::List(items()?),
                ARRAY => Ours::View(contents.array.view()?),
                other => return Err(invalid(format!("{other} is not the type of an argument"))),
            })
        }
    }
}

impl Array {
    fn of(view: &ArrayView<'_>, arena: &Bump) -> Array {
        Array {
            data: view.as_ptr().cast(),
            element: ELEMENTS
                .iter()
                .find(|(_, ty)| *ty == view.element_type())
                .map_or(NOTHING, |(code, _)| *code),
            is_mutable: view.is_mutable().into(),
            rank: view.shape().len(),
            count: view.shape().iter().product(),
            shape: arena.alloc_slice_copy(view.shape()).as_ptr(),
            strides: arena.alloc_slice_copy(view.strides()).as_ptr(),
        }
    }

    unsafe fn view<'a>(&self) -> Result<ArrayView<'a>, Failure> {
        let element = ELEMENTS.iter().find(|(code, _)| *code == self.element).map(|(_, ty)| *ty);
        let element = element
            .ok_or_else(|| invalid(format!("{} is not the type of an array's elements", self.element)))?;
        let shape = if self.shape.is_null() && self.rank == 1 { &raw const self.count } else { self.shape };
        // SAFETY: the caller vouches for one size for each dimension.
        let shape = unsafe { slice(shape, self.rank, "an array's shape") }?;
        let bytes = shape.iter().try_fold(element.size(), |bytes, &size| bytes.checked_mul(size.max(1)));
        if bytes.is_none_or(|bytes| bytes > isize::MAX as usize) {
            return Err(invalid("an array is too large"));
        }
        let data = match self.data.cast::<u8>() {
            data if !data.is_null() => data,
            _ if shape.contains(&0) => ptr::dangling_mut::<u64>().cast(),
            _ => return Err(null("an array's data")),
        };
        let strides: Cow<'_, [isize]> = if self.strides.is_null() {
            (1..=shape.len()).map(|inner| shape[inner..].iter().product::<usize>() as isize).collect()
        } else {
            // SAFETY: the caller vouches for one stride for each dimension.
            unsafe { slice(self.strides, self.rank, "an array's strides") }?.into()
        };
        // SAFETY: the caller vouches for the elements that the shape and strides reach.
        let view = unsafe { ArrayView::from_raw_parts(data, element, shape, &strides, self.is_mutable != 0) };
        view.map_err(|error| invalid(error.message()))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_value_free(value: *mut Value) {
    // SAFETY: an owner is null or comes from `Value::owning`, and is cleared here.
    unsafe {
        if let Some(value) = value.as_mut().filter(|value| !value.owner.is_null()) {
            drop(Box::<Owner>::from_raw(mem::replace(value, Value::NOTHING).owner.cast()));
        }
    }
}

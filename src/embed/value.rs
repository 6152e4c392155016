//! The values that cross between Rust and Chapel, and their conversions.

use std::any::Any;
use std::borrow::Cow;

use num_complex::Complex;

use super::array::for_element_types;
use super::{Array, ArrayView, Element, ElementType, Error};

/// An argument or a result, whatever its type.
#[derive(PartialEq, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No result, or `none`.
    Nothing,
    Bool(bool),
    Int8(i8),
    Int16(i16),
    Int32(i32),
    Int64(i64),
    Uint8(u8),
    Uint16(u16),
    Uint32(u32),
    Uint64(u64),
    Real32(f32),
    Real64(f64),
    /// An `imag` result also comes as a complex number.
    Complex64(Complex<f32>),
    Complex128(Complex<f64>),
    /// An enum's constant also comes as its name.
    String(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Tuple(Vec<Value<'a>>),
    /// A copy of a `list`, or of an array that an [`Array`] cannot hold. As an argument it becomes a
    /// one-dimensional array of its first item's type.
    List(Vec<Value<'a>>),
    View(ArrayView<'a>),
    /// As an argument, it acts as a mutable view.
    Array(Array),
    /// Any other result, such as a record or a range, as `writeln` prints it. It cannot be an argument.
    Printed(String),
}

/// A number, as wide as it can be.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Bool(bool),
    Int(i128),
    Real(f64),
    Complex(Complex<f64>),
}

/// What every element type can do.
pub(super) trait Scalar: Element {
    fn widen(self) -> Number;
    /// `None` if the number is of a wider kind, or is an integer that is out of range.
    fn narrow(number: Number) -> Option<Self>;
    /// As `_Host.chpl` passes it: in one word or two, with a real as a `real(64)`.
    fn from_words(words: [u64; 2]) -> Self;
}

impl Number {
    pub fn words(self) -> [u64; 2] {
        match self {
            Number::Bool(truth) => [truth.into(), 0],
            Number::Int(integer) => [integer as u64, 0],
            Number::Real(real) => [real.to_bits(), 0],
            Number::Complex(complex) => [complex.re.to_bits(), complex.im.to_bits()],
        }
    }
}

impl Scalar for bool {
    fn widen(self) -> Number {
        Number::Bool(self)
    }

    fn narrow(number: Number) -> Option<bool> {
        if let Number::Bool(truth) = number { Some(truth) } else { None }
    }

    fn from_words([word, _]: [u64; 2]) -> bool {
        word != 0
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Scalar for $type {
            fn widen(self) -> Number {
                Number::Int(self.into())
            }

            fn narrow(number: Number) -> Option<$type> {
                match number {
                    Number::Bool(truth) => Some(truth.into()),
                    Number::Int(integer) => integer.try_into().ok(),
                    _ => None,
                }
            }

            fn from_words([word, _]: [u64; 2]) -> $type {
                word as $type
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! reals {
    ($($type:ty)*) => {$(
        impl Scalar for $type {
            fn widen(self) -> Number {
                Number::Real(self.into())
            }

            fn narrow(number: Number) -> Option<$type> {
                match number {
                    Number::Int(integer) => Some(integer as $type),
                    Number::Real(real) => Some(real as $type),
                    _ => None,
                }
            }

            fn from_words([word, _]: [u64; 2]) -> $type {
                f64::from_bits(word) as $type
            }
        }

        impl Scalar for Complex<$type> {
            fn widen(self) -> Number {
                Number::Complex(Complex::new(self.re.into(), self.im.into()))
            }

            fn narrow(number: Number) -> Option<Self> {
                match number {
                    Number::Complex(complex) => Some(Complex::new(complex.re as $type, complex.im as $type)),
                    _ => <$type>::narrow(number).map(|re| Complex::new(re, 0.0)),
                }
            }

            fn from_words([re, im]: [u64; 2]) -> Self {
                Complex::new(<$type>::from_words([re, 0]), <$type>::from_words([im, 0]))
            }
        }
    )*};
}

reals!(f32 f64);

/// A Rust type that a result can be converted to. Numbers convert to any type that can hold them.
pub trait FromValue: Sized {
    fn from_value(value: Value<'static>) -> Result<Self, Error>;
}

macro_rules! scalar_values {
    ($($variant:ident $type:ty, $chapel:literal;)*) => {
        impl Value<'_> {
            #[inline]
            pub(super) fn as_number(&self) -> Option<(ElementType, Number)> {
                match *self {
                    $(Value::$variant(number) => Some((ElementType::$variant, number.widen())),)*
                    _ => None,
                }
            }

            #[inline]
            pub(super) fn from_words(element_type: ElementType, words: [u64; 2]) -> Value<'static> {
                match element_type {
                    $(ElementType::$variant => Value::$variant(Scalar::from_words(words))),*
                }
            }

            /// This number, as a value of that type would have it.
            #[inline]
            pub(super) fn narrowed(&self, element_type: ElementType) -> Option<Number> {
                let (_, number) = self.as_number()?;
                match element_type {
                    $(ElementType::$variant => <$type>::narrow(number).map(Scalar::widen)),*
                }
            }
        }

        /// The elements of an array, one by one.
        fn items_of(array: &Array) -> Vec<Value<'static>> {
            match array.element_type() {
                $(ElementType::$variant => {
                    array.as_slice().into_iter().flatten().copied().map(Value::$variant).collect()
                })*
            }
        }

        /// The array's own vector, if that is a `Vec<T>`.
        fn vector_of<T: 'static>(array: Array) -> Result<Vec<T>, Array> {
            let mut vector = Vec::<T>::new();
            $(if let Some(typed) = (&mut vector as &mut dyn Any).downcast_mut::<Vec<$type>>() {
                *typed = array.into_vec()?;
                return Ok(vector);
            })*
            Err(array)
        }

        $(
            impl From<$type> for Value<'_> {
                #[inline]
                fn from(number: $type) -> Self {
                    Value::$variant(number)
                }
            }

            impl FromValue for $type {
                #[inline]
                fn from_value(value: Value<'static>) -> Result<$type, Error> {
                    let number = value.as_number().and_then(|(_, number)| <$type>::narrow(number));
                    number.ok_or_else(|| value.refusal(stringify!($type)))
                }
            }
        )*
    };
}

for_element_types!(scalar_values);

impl Value<'_> {
    /// A phrase for messages.
    pub(super) fn description(&self) -> String {
        let array = |view: &ArrayView<'_>| {
            format!("a {}-dimensional array of {}", view.shape().len(), view.element_type())
        };
        match (self, self.as_number()) {
            (_, Some((element_type, Number::Int(integer)))) => format!("the {element_type} {integer}"),
            (_, Some((element_type, _))) => format!("a {element_type}"),
            (Value::String(_), _) => "a string".to_owned(),
            (Value::Bytes(_), _) => "bytes".to_owned(),
            (Value::Tuple(items), _) => format!("a tuple of {}", items.len()),
            (Value::List(_), _) => "a list".to_owned(),
            (Value::View(view), _) => array(view),
            (Value::Array(own), _) => array(&own.view()),
            (Value::Printed(text), _) => format!("the printed value '{text}'"),
            _ => "nothing".to_owned(),
        }
    }

    #[cold]
    pub(super) fn refusal(&self, wanted: &str) -> Error {
        Error::mismatch(format!("cannot convert {} to {wanted}", self.description()))
    }

    /// The same value, with copies of whatever it borrows.
    pub fn into_owned(self) -> Value<'static> {
        let all = |items: Vec<Value<'_>>| items.into_iter().map(Value::into_owned).collect();
        if let Some((element_type, number)) = self.as_number() {
            return Value::from_words(element_type, number.words());
        }
        match self {
            Value::String(text) => Value::String(text.into_owned().into()),
            Value::Bytes(bytes) => Value::Bytes(bytes.into_owned().into()),
            Value::Tuple(items) => Value::Tuple(all(items)),
            Value::List(items) => Value::List(all(items)),
            Value::View(view) => Value::Array(view.to_array()),
            Value::Array(array) => Value::Array(array),
            Value::Printed(text) => Value::Printed(text),
            _ => Value::Nothing,
        }
    }
}

macro_rules! conversions {
    ($([$($generics:tt)*] $type:ty, $convert:expr;)*) => {$(
        impl<'a, $($generics)*> From<$type> for Value<'a> {
            #[inline]
            fn from(value: $type) -> Value<'a> {
                ($convert)(value)
            }
        }
    )*};
}

const FITS: &str = "a slice has its own length";

conversions! {
    [] (), |()| Value::Nothing;
    [] &'a str, |text: &'a str| Value::String(text.into());
    [] &'a String, |text: &'a String| Value::String(text.into());
    [] String, |text: String| Value::String(text.into());
    [] ArrayView<'a>, Value::View;
    [] Array, Value::Array;
    [] &'a Array, |array: &'a Array| Value::View(array.view());
    [] &'a mut Array, |array: &'a mut Array| Value::View(array.view_mut());
    [] Vec<String>, |texts: Vec<String>| Value::List(texts.into_iter().map(Value::from).collect());
    [] Vec<&'a str>, |texts: Vec<&'a str>| Value::List(texts.into_iter().map(Value::from).collect());
    [T: Element] &'a [T], |all: &'a [T]| Value::View(ArrayView::new(all, &[all.len()]).expect(FITS));
    [T: Element] &'a mut [T], |all: &'a mut [T]| {
        let shape = [all.len()];
        Value::View(ArrayView::new_mut(all, &shape).expect(FITS))
    };
    [T: Element] &'a Vec<T>, |all: &'a Vec<T>| Value::from(&all[..]);
    [T: Element] &'a mut Vec<T>, |all: &'a mut Vec<T>| Value::from(&mut all[..]);
    [T: Element, const N: usize] &'a [T; N], |all: &'a [T; N]| Value::from(&all[..]);
    [T: Element, const N: usize] &'a mut [T; N], |all: &'a mut [T; N]| Value::from(&mut all[..]);
    [T: Element] Vec<T>, |all: Vec<T>| {
        let shape = [all.len()];
        Value::Array(Array::new(all, &shape).expect(FITS))
    };
}

impl FromValue for Value<'static> {
    #[inline]
    fn from_value(value: Value<'static>) -> Result<Self, Error> {
        Ok(value)
    }
}

/// Ignores any result.
impl FromValue for () {
    #[inline]
    fn from_value(_: Value<'static>) -> Result<(), Error> {
        Ok(())
    }
}

impl FromValue for String {
    fn from_value(value: Value<'static>) -> Result<String, Error> {
        match value {
            Value::String(text) => Ok(text.into_owned()),
            Value::Printed(text) => Ok(text),
            _ => Err(value.refusal("String")),
        }
    }
}

impl FromValue for Array {
    fn from_value(value: Value<'static>) -> Result<Array, Error> {
        match value {
            Value::Array(array) => Ok(array),
            Value::View(view) => Ok(view.to_array()),
            _ => Err(value.refusal("Array")),
        }
    }
}

/// Takes an array of any rank in row-major order, a list, a tuple or `bytes`.
impl<T: FromValue + 'static> FromValue for Vec<T> {
    fn from_value(value: Value<'static>) -> Result<Vec<T>, Error> {
        let items = match value {
            Value::List(items) | Value::Tuple(items) => items,
            Value::Bytes(bytes) => return Vec::from_value(bytes.into_owned().into()),
            Value::Array(_) | Value::View(_) => match vector_of(Array::from_value(value)?) {
                Ok(vector) => return Ok(vector),
                Err(array) => items_of(&array),
            },
            _ => return Err(value.refusal("Vec")),
        };
        items.into_iter().map(T::from_value).collect()
    }
}

/// The arguments of a call: a tuple of up to twelve things that convert to a [`Value`], such as `()`,
/// `(1,)` or `(&mut data, 2.5)`.
pub trait Arguments {
    #[doc(hidden)]
    fn with_values<R>(self, call: impl FnOnce(&mut [Value<'_>]) -> R) -> R;
}

impl Arguments for () {
    #[inline]
    fn with_values<R>(self, call: impl FnOnce(&mut [Value<'_>]) -> R) -> R {
        call(&mut [])
    }
}

macro_rules! tuples {
    () => {};
    ($First:ident $first:ident $($Item:ident $item:ident)*) => {
        tuples!(@each $First $first $($Item $item)*);
        tuples!($($Item $item)*);
    };
    (@each $($Item:ident $item:ident)*) => {
        impl<'a, $($Item: Into<Value<'a>>),*> Arguments for ($($Item,)*) {
            #[inline]
            fn with_values<R>(self, call: impl FnOnce(&mut [Value<'_>]) -> R) -> R {
                let ($($item,)*) = self;
                call(&mut [$($item.into()),*])
            }
        }

        impl<'a, $($Item: Into<Value<'a>>),*> From<($($Item,)*)> for Value<'a> {
            fn from(($($item,)*): ($($Item,)*)) -> Value<'a> {
                Value::Tuple(vec![$($item.into()),*])
            }
        }

        impl<$($Item: FromValue),*> FromValue for ($($Item,)*) {
            fn from_value(value: Value<'static>) -> Result<Self, Error> {
                const SIZE: usize = [$(stringify!($item)),*].len();
                let refusal = |value: Value<'_>| value.refusal(&format!("a tuple of {SIZE}"));
                let Value::Tuple(items) = value else { return Err(refusal(value)) };
                let [$($item),*] = items.try_into().map_err(|items| refusal(Value::Tuple(items)))?;
                Ok(($($Item::from_value($item)?,)*))
            }
        }
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);

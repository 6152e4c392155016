//! Arrays of numbers: views of the host's memory, and the arrays that Chapel code returns.

use std::alloc::{self, Layout};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;
use std::{fmt, ptr, slice};

use num_complex::Complex;
use smallvec::SmallVec;

use super::Error;

mod sealed {
    pub trait Sealed {}
}

/// A Rust type that is laid out as one of Chapel's.
pub trait Element: Copy + PartialEq + fmt::Debug + Send + Sync + 'static + sealed::Sealed {
    const TYPE: ElementType;
}

/// Each row gives a variant of [`ElementType`] and of `Value`, its Rust type and its Chapel type.
macro_rules! for_element_types {
    ($macro:ident) => {
        $macro! {
            Bool bool, "bool";
            Int8 i8, "int(8)";
            Int16 i16, "int(16)";
            Int32 i32, "int(32)";
            Int64 i64, "int(64)";
            Uint8 u8, "uint(8)";
            Uint16 u16, "uint(16)";
            Uint32 u32, "uint(32)";
            Uint64 u64, "uint(64)";
            Real32 f32, "real(32)";
            Real64 f64, "real(64)";
            Complex64 Complex<f32>, "complex(64)";
            Complex128 Complex<f64>, "complex(128)";
        }
    };
}
pub(super) use for_element_types;

macro_rules! element_types {
    ($($variant:ident $type:ty, $chapel:literal;)*) => {
        /// The type of an array's elements. It displays as Chapel writes it.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[non_exhaustive]
        pub enum ElementType {
            $($variant),*
        }

        impl ElementType {
            /// In the order by which `_Host.chpl` numbers them.
            pub(super) const ALL: &[ElementType] = &[$(ElementType::$variant),*];

            fn layout(self) -> Layout {
                match self {
                    $(ElementType::$variant => Layout::new::<$type>()),*
                }
            }

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(ElementType::$variant => $chapel),*
                }
            }
        }

        $(
            impl sealed::Sealed for $type {}

            impl Element for $type {
                const TYPE: ElementType = ElementType::$variant;
            }
        )*

        #[derive(Clone, PartialEq, Debug)]
        enum Elements {
            $($variant(Vec<$type>)),*
        }

        impl Elements {
            fn zeroed(element_type: ElementType, count: usize) -> Option<Elements> {
                match element_type {
                    $(ElementType::$variant => zeroed(count).map(Elements::$variant)),*
                }
            }

            fn element_type(&self) -> ElementType {
                match self {
                    $(Elements::$variant(_) => ElementType::$variant),*
                }
            }

            fn vector(&mut self) -> &mut dyn Any {
                match self {
                    $(Elements::$variant(vector) => vector),*
                }
            }

            fn as_ptr(&self) -> *const u8 {
                match self {
                    $(Elements::$variant(vector) => vector.as_ptr().cast()),*
                }
            }

            fn as_mut_ptr(&mut self) -> *mut u8 {
                match self {
                    $(Elements::$variant(vector) => vector.as_mut_ptr().cast()),*
                }
            }
        }
    };
}

for_element_types!(element_types);

impl ElementType {
    /// In bytes.
    pub fn size(self) -> usize {
        self.layout().size()
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Unlike `vec!`, it survives a lack of memory.
fn zeroed<T: Element>(count: usize) -> Option<Vec<T>> {
    if count == 0 {
        return Some(Vec::new());
    }
    let layout = Layout::array::<T>(count).ok()?;
    // SAFETY: the size is not zero.
    let first = ptr::NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?.as_ptr();
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(first, layout.size());
    // SAFETY: the layout is a vector's of this capacity, and zeros are valid elements.
    Some(unsafe { Vec::from_raw_parts(first.cast(), count, count) })
}

/// Faults on small pages would take longer than filling a large result does.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(first: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes >= 2 * HUGE_PAGE {
        let skipped = first.align_offset(HUGE_PAGE);
        let length = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the pages lie within the block, and the advice leaves their contents as they are.
        unsafe { libc::madvise(first.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

/// The number of elements, unless some part of the shape is too large to index.
fn count_of(shape: &[usize]) -> Option<usize> {
    let bound = shape.iter().try_fold(1isize, |count, &size| count.checked_mul(size.max(1).try_into().ok()?));
    bound.map(|_| shape.iter().product())
}

fn check_shape(shape: &[usize], count: usize) -> Result<(), Error> {
    if shape.is_empty() || count_of(shape) != Some(count) {
        return Err(Error::mismatch(format!("the shape {shape:?} does not hold {count} elements")));
    }
    Ok(())
}

type Sizes<T> = SmallVec<[T; 2]>;

fn row_major_strides(shape: &[usize]) -> Sizes<isize> {
    let mut strides = Sizes::from_elem(1, shape.len());
    for dimension in (1..shape.len()).rev() {
        strides[dimension - 1] = strides[dimension] * shape[dimension] as isize;
    }
    strides
}

/// Elements that are borrowed and not copied. Chapel sees a rectangular array whose indices start at 0.
pub struct ArrayView<'a> {
    first: *mut u8,
    element_type: ElementType,
    is_mutable: bool,
    shape: Sizes<usize>,
    strides: Sizes<isize>,
    borrow: PhantomData<&'a ()>,
}

// SAFETY: it acts as a `&[T]` or a `&mut [T]` of plain numbers, and only `&mut self` leads to a change.
unsafe impl Send for ArrayView<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for ArrayView<'_> {}

impl<'a> ArrayView<'a> {
    /// A read-only view in row-major order. The shape must cover the slice exactly.
    pub fn new<T: Element>(elements: &'a [T], shape: &[usize]) -> Result<Self, Error> {
        check_shape(shape, elements.len())?;
        Ok(ArrayView::dense(elements.as_ptr().cast_mut().cast(), T::TYPE, shape, false))
    }

    /// Like [`ArrayView::new`], for elements that Chapel code may change.
    pub fn new_mut<T: Element>(elements: &'a mut [T], shape: &[usize]) -> Result<Self, Error> {
        check_shape(shape, elements.len())?;
        Ok(ArrayView::dense(elements.as_mut_ptr().cast(), T::TYPE, shape, true))
    }

    fn dense(first: *mut u8, element_type: ElementType, shape: &[usize], is_mutable: bool) -> Self {
        let (shape, strides) = (shape.into(), row_major_strides(shape));
        ArrayView { first, element_type, is_mutable, shape, strides, borrow: PhantomData }
    }

    /// A view with any strides, which count elements and may be negative or zero. `first` is the element
    /// whose indices are all 0.
    ///
    /// # Safety
    /// For `'a`, every index must lead to a valid element that nothing else changes. If the view is
    /// mutable, nothing else may read it either, apart from other arguments of the same Chapel call.
    pub unsafe fn from_raw_parts(
        first: *mut u8,
        element_type: ElementType,
        shape: &[usize],
        strides: &[isize],
        is_mutable: bool,
    ) -> Result<Self, Error> {
        let Some(count) = count_of(shape).filter(|_| !shape.is_empty() && shape.len() == strides.len())
        else {
            return Err(Error::mismatch(format!(
                "no array has the shape {shape:?} and the strides {strides:?}"
            )));
        };
        if count > 0 && (first.is_null() || !first.addr().is_multiple_of(element_type.layout().align())) {
            return Err(Error::mismatch(format!("{first:p} cannot be the address of a {element_type}")));
        }
        let (shape, strides) = (shape.into(), strides.into());
        Ok(ArrayView { first, element_type, is_mutable, shape, strides, borrow: PhantomData })
    }

    pub fn element_type(&self) -> ElementType {
        self.element_type
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// In elements.
    pub fn strides(&self) -> &[isize] {
        &self.strides
    }

    pub fn is_mutable(&self) -> bool {
        self.is_mutable
    }

    /// The address of the element whose indices are all 0.
    pub fn as_ptr(&self) -> *mut u8 {
        self.first
    }

    /// The elements, if they have this type and lie in row-major order with no gaps.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        // SAFETY: the view covers these elements.
        self.dense_elements().map(|elements| unsafe { &*elements })
    }

    /// Like [`ArrayView::as_slice`], if the view is mutable.
    pub fn as_mut_slice<T: Element>(&mut self) -> Option<&mut [T]> {
        // SAFETY: the view covers these elements, and has them alone.
        self.dense_elements().filter(|_| self.is_mutable).map(|elements| unsafe { &mut *elements })
    }

    fn dense_elements<T: Element>(&self) -> Option<*mut [T]> {
        let first = if self.count() == 0 { ptr::dangling_mut() } else { self.first.cast() };
        (T::TYPE == self.element_type && self.is_dense())
            .then(|| ptr::slice_from_raw_parts_mut(first, self.count()))
    }

    fn count(&self) -> usize {
        self.shape.iter().product()
    }

    fn is_dense(&self) -> bool {
        let dense = row_major_strides(&self.shape);
        self.count() == 0 || (0..dense.len()).all(|d| self.shape[d] == 1 || self.strides[d] == dense[d])
    }

    /// Whether neighbours in the last dimension are neighbours in memory.
    pub(super) fn has_unit_rows(&self) -> bool {
        self.strides.last() == Some(&1)
    }

    /// From the lowest address of any element to just past the highest.
    pub(super) fn addresses(&self) -> Range<usize> {
        let (mut low, mut high, size) = (self.first.addr(), self.first.addr(), self.element_type.size());
        for (&count, &stride) in self.shape.iter().zip(&self.strides) {
            let Some(steps) = count.checked_sub(1) else { return 0..0 };
            let distance = steps * stride.unsigned_abs() * size;
            if stride < 0 { low -= distance } else { high += distance }
        }
        low..high + size
    }

    /// A copy of the elements.
    ///
    /// # Panics
    /// If there is no memory for it.
    pub fn to_array(&self) -> Array {
        let mut array = Array::zeroed(self.element_type, &self.shape).expect("there is memory for the copy");
        let (size, target) = (self.element_type.size(), array.elements.as_mut_ptr());
        let run = if self.is_dense() { self.count().max(1) } else { 1 };
        for position in (0..self.count()).step_by(run) {
            let (mut rest, mut offset) = (position, 0);
            for (&count, &stride) in self.shape.iter().zip(&self.strides).rev() {
                (rest, offset) = (rest / count, offset + (rest % count) as isize * stride);
            }
            // SAFETY: the view has these elements, and the array has room for them.
            unsafe {
                target
                    .add(position * size)
                    .copy_from_nonoverlapping(self.first.offset(offset * size as isize), run * size)
            };
        }
        array
    }
}

impl fmt::Debug for ArrayView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ArrayView { element_type, shape, strides, is_mutable, .. } = self;
        let mut fields = f.debug_struct("ArrayView");
        fields.field("element_type", element_type).field("shape", shape).field("strides", strides);
        fields.field("is_mutable", is_mutable).finish_non_exhaustive()
    }
}

/// Views are equal if their shapes and their elements are.
impl PartialEq for ArrayView<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.to_array() == other.to_array()
    }
}

/// Elements in row-major order, which belong to no VM.
#[derive(Clone, PartialEq, Debug)]
pub struct Array {
    elements: Elements,
    shape: Sizes<usize>,
}

impl Array {
    /// The shape must cover the elements exactly.
    pub fn new<T: Element>(elements: Vec<T>, shape: &[usize]) -> Result<Array, Error> {
        check_shape(shape, elements.len())?;
        let mut own = Elements::zeroed(T::TYPE, 0).expect("an empty vector takes no memory");
        *own.vector().downcast_mut().expect("it has this type") = elements;
        Ok(Array { elements: own, shape: shape.into() })
    }

    pub(super) fn zeroed(element_type: ElementType, shape: &[usize]) -> Option<Array> {
        Some(Array { elements: Elements::zeroed(element_type, count_of(shape)?)?, shape: shape.into() })
    }

    pub fn element_type(&self) -> ElementType {
        self.elements.element_type()
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The elements, if they have this type.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        let (first, count) = (self.elements.as_ptr().cast(), self.shape.iter().product());
        // SAFETY: the vector has so many elements of this type.
        (T::TYPE == self.element_type()).then(|| unsafe { slice::from_raw_parts(first, count) })
    }

    /// The elements, with no copy, or the array again if they have another type.
    pub fn into_vec<T: Element>(mut self) -> Result<Vec<T>, Array> {
        self.elements.vector().downcast_mut().map(std::mem::take).ok_or(self)
    }

    pub fn view(&self) -> ArrayView<'_> {
        ArrayView::dense(self.elements.as_ptr().cast_mut(), self.element_type(), &self.shape, false)
    }

    /// The elements stay where they are when the array moves.
    pub fn view_mut(&mut self) -> ArrayView<'_> {
        ArrayView::dense(self.elements.as_mut_ptr(), self.element_type(), &self.shape, true)
    }
}

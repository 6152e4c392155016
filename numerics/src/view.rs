//! Matrices that lie in Chapel's arrays.

use std::ptr::NonNull;

use faer::linalg::matmul::triangular::BlockStructure;
use faer::traits::ComplexField;
use faer::{Conj, MatMut, MatRef, c32, c64};

/// The record `_matrix` of the module `_Matrices`.
///
/// A native that takes views is sound if each lies in live storage with the element type that the call names,
/// and if no other view or task uses the elements that it writes.
#[repr(C)]
pub struct View {
    start: *mut u8,
    rows: usize,
    columns: usize,
    row_step: isize,
    column_step: isize,
    triangle: Triangle,
    diagonal: Diagonal,
    is_conjugated: bool,
}

/// The triangle that counts; the other is taken to be zero.
#[repr(u64)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "Chapel code makes the values")]
enum Triangle {
    Both,
    Lower,
    Upper,
}

#[repr(u64)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "Chapel code makes the values")]
enum Diagonal {
    Stored,
    Ones,
    Zeros,
}

impl View {
    pub fn is_empty(&self) -> bool {
        self.rows == 0 || self.columns == 0
    }

    /// An empty array may have no storage, but faer wants an address.
    fn start<T>(&self) -> *mut T {
        if self.is_empty() { NonNull::dangling().as_ptr() } else { self.start.cast() }
    }

    /// # Safety
    /// The elements are live `T`s that nothing changes.
    pub unsafe fn read<T>(&self) -> MatRef<'_, T> {
        // SAFETY: the caller's promise.
        unsafe {
            MatRef::from_raw_parts(self.start(), self.rows, self.columns, self.row_step, self.column_step)
        }
    }

    /// # Safety
    /// The elements are live `T`s that nothing else uses.
    pub unsafe fn write<T>(&self) -> MatMut<'_, T> {
        // SAFETY: the caller's promise.
        unsafe {
            MatMut::from_raw_parts_mut(self.start(), self.rows, self.columns, self.row_step, self.column_step)
        }
    }

    pub fn conjugation(&self) -> Conj {
        if self.is_conjugated { Conj::Yes } else { Conj::No }
    }

    pub fn structure(&self) -> BlockStructure {
        match (self.triangle, self.diagonal) {
            (Triangle::Both, _) => BlockStructure::Rectangular,
            (Triangle::Lower, Diagonal::Stored) => BlockStructure::TriangularLower,
            (Triangle::Lower, Diagonal::Ones) => BlockStructure::UnitTriangularLower,
            (Triangle::Lower, Diagonal::Zeros) => BlockStructure::StrictTriangularLower,
            (Triangle::Upper, Diagonal::Stored) => BlockStructure::TriangularUpper,
            (Triangle::Upper, Diagonal::Ones) => BlockStructure::UnitTriangularUpper,
            (Triangle::Upper, Diagonal::Zeros) => BlockStructure::StrictTriangularUpper,
        }
    }
}

/// One of the four element types of BLAS.
pub trait Element: ComplexField + Copy {
    /// A real type drops the imaginary part.
    fn narrow(value: c64) -> Self;
    fn widen(self) -> c64;
}

macro_rules! elements {
    ($($real:ty, $complex:ty;)*) => {$(
        impl Element for $real {
            fn narrow(value: c64) -> Self {
                value.re as $real
            }
            fn widen(self) -> c64 {
                c64::new(self.into(), 0.0)
            }
        }

        impl Element for $complex {
            fn narrow(value: c64) -> Self {
                Self::new(value.re as $real, value.im as $real)
            }
            fn widen(self) -> c64 {
                c64::new(self.re.into(), self.im.into())
            }
        }
    )*};
}

elements! {
    f32, c32;
    f64, c64;
}

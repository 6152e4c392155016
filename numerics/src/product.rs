//! Products and triangular systems, to which all of BLAS's levels 2 and 3 come down.

use faer::linalg::matmul::dot::inner_prod;
use faer::linalg::matmul::triangular::{BlockStructure, matmul_with_conj};
use faer::linalg::triangular_solve as solve;
use faer::reborrow::ReborrowMut;
use faer::traits::math_utils::{add, mul, one, zero};
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par, c32, c64};

use crate::view::{Element, View};

/// How many columns an in-place product sets aside at a time.
const PANEL: usize = 192;

/// Calls a generic function for the type that `_elementCode` numbered.
macro_rules! by_element {
    ($code:expr, $function:ident($($argument:expr),*)) => {
        match $code {
            0 => $function::<f32>($($argument),*),
            1 => $function::<f64>($($argument),*),
            2 => $function::<c32>($($argument),*),
            _ => $function::<c64>($($argument),*),
        }
    };
}

/// `c = alpha * a * b + beta * c`, within the triangle of `c` if it has one. A factor of zero hides NaNs.
pub unsafe fn numerics_multiply(
    element: i64,
    c: *const View,
    a: *const View,
    b: *const View,
    alpha: *const c64,
    beta: *const c64,
) {
    // SAFETY: the caller keeps the contract of `View`, and passes its arguments by reference.
    unsafe { by_element!(element, multiply(&*c, &*a, &*b, *alpha, *beta)) }
}

/// `b = alpha * a * b`, for a triangular `a`.
pub unsafe fn numerics_multiply_triangular(element: i64, a: *const View, b: *const View, alpha: *const c64) {
    // SAFETY: as in `numerics_multiply`.
    unsafe { by_element!(element, multiply_triangular(&*a, &*b, *alpha)) }
}

/// `b = alpha * inverse(a) * b`, for a triangular `a`.
pub unsafe fn numerics_solve_triangular(element: i64, a: *const View, b: *const View, alpha: *const c64) {
    // SAFETY: as in `numerics_multiply`.
    unsafe { by_element!(element, solve_triangular(&*a, &*b, *alpha)) }
}

#[derive(Clone, Copy)]
struct Factor<'a, T> {
    elements: MatRef<'a, T>,
    structure: BlockStructure,
    conjugation: Conj,
}

impl<'a, T> Factor<'a, T> {
    unsafe fn new(view: &'a View) -> Self {
        // SAFETY: the caller keeps the contract of `View`.
        let elements = unsafe { view.read() };
        Factor { elements, structure: view.structure(), conjugation: view.conjugation() }
    }
}

unsafe fn multiply<T: Element>(c: &View, a: &View, b: &View, alpha: c64, beta: c64) {
    // SAFETY: the caller keeps the contract of `View`.
    let (mut result, left, right) = unsafe { (c.write::<T>(), Factor::new(a), Factor::new(b)) };
    let (alpha, beta) = (T::narrow(alpha), T::narrow(beta));
    if a.is_empty() || b.is_empty() || alpha == zero() {
        scale(result, c.structure(), beta);
    } else if beta == zero() && c.structure().is_dense() && result.shape() != (1, 1) {
        product(result, c.structure(), Accum::Replace, left, right, alpha);
    } else {
        scale(result.rb_mut(), c.structure(), beta);
        product(result, c.structure(), Accum::Add, left, right, alpha);
    }
}

fn product<T: Element>(
    mut result: MatMut<T>,
    structure: BlockStructure,
    accumulation: Accum,
    a: Factor<T>,
    b: Factor<T>,
    alpha: T,
) {
    let is_dot = result.shape() == (1, 1) && a.structure.is_dense() && b.structure.is_dense();
    if is_dot && accumulation == Accum::Add {
        let sum = inner_prod(a.elements.row(0), a.conjugation, b.elements.col(0), b.conjugation);
        result[(0, 0)] = add(&result[(0, 0)], &mul(&alpha, &sum));
        return;
    }
    matmul_with_conj(
        result,
        structure,
        accumulation,
        a.elements,
        a.structure,
        a.conjugation,
        b.elements,
        b.structure,
        b.conjugation,
        alpha,
        Par::Seq,
    );
}

fn scale<T: Element>(mut matrix: MatMut<T>, mut structure: BlockStructure, factor: T) {
    if factor == one() {
        return;
    }
    if matrix.ncols() == 1 || (matrix.nrows() > 1 && matrix.col_stride().abs() > matrix.row_stride().abs()) {
        (matrix, structure) = (matrix.transpose_mut(), structure.transpose());
    }
    let (width, clears) = (matrix.ncols(), factor == zero());
    for (position, row) in matrix.row_iter_mut().enumerate() {
        let first = if structure.is_upper() { position } else { 0 };
        let end = if structure.is_lower() { position + 1 } else { width };
        for element in row.subcols_mut(first, end - first).iter_mut() {
            *element = if clears { zero() } else { mul(element, &factor) };
        }
    }
}

unsafe fn multiply_triangular<T: Element>(a: &View, b: &View, alpha: c64) {
    // SAFETY: the caller keeps the contract of `View`.
    let (triangle, mut matrix, alpha) = unsafe { (Factor::new(a), b.write::<T>(), T::narrow(alpha)) };
    let structure = BlockStructure::Rectangular;
    if b.is_empty() || alpha == zero() {
        return scale(matrix, structure, zero());
    }
    for first in (0..matrix.ncols()).step_by(PANEL) {
        let width = PANEL.min(matrix.ncols() - first);
        let panel = matrix.rb_mut().subcols_mut(first, width);
        let before = Mat::from_fn(panel.nrows(), width, |i, j| panel[(i, j)]);
        let before = Factor { elements: before.as_ref(), structure, conjugation: Conj::No };
        product(panel, structure, Accum::Replace, triangle, before, alpha);
    }
}

unsafe fn solve_triangular<T: Element>(a: &View, b: &View, alpha: c64) {
    // SAFETY: the caller keeps the contract of `View`.
    let (mut triangle, mut matrix, alpha) = unsafe { (a.read::<T>(), b.write::<T>(), T::narrow(alpha)) };
    scale(matrix.rb_mut(), BlockStructure::Rectangular, alpha);
    if b.is_empty() || alpha == zero() {
        return;
    }
    if a.structure().is_upper() {
        (triangle, matrix) = (triangle.reverse_rows_and_cols(), matrix.reverse_rows_mut());
    }
    if matches!(a.structure(), BlockStructure::UnitTriangularLower | BlockStructure::UnitTriangularUpper) {
        solve::solve_unit_lower_triangular_in_place_with_conj(triangle, a.conjugation(), matrix, Par::Seq);
    } else {
        solve::solve_lower_triangular_in_place_with_conj(triangle, a.conjugation(), matrix, Par::Seq);
    }
}

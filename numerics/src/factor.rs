//! QR, singular value and eigenvalue decompositions.
//!
//! They exist in double precision only, which halves the time to build them. Inputs are finite and not empty. An
//! empty output is one that is not wanted, and a result of false means that the iteration did not converge.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::solvers::Qr;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::math_utils::conj;
use faer::{Conj, Mat, MatRef, Par, c64};

use crate::view::{Element, View};

/// `a = q * r`, where `q` has as many columns as `a` has rows or columns, whichever is fewer.
pub unsafe fn numerics_qr(is_complex: bool, a: *const View, q: *const View, r: *const View) {
    // SAFETY: the caller keeps the contract of `View`, and passes its arguments by reference.
    unsafe { if is_complex { qr::<c64>(&*a, &*q, &*r) } else { qr::<f64>(&*a, &*q, &*r) } }
}

/// `a = u * diagonal(values) * adjoint(v)`. The real values descend; `u` and `v` may be thin or square.
pub unsafe fn numerics_svd(
    is_complex: bool,
    a: *const View,
    values: *const View,
    u: *const View,
    v: *const View,
) -> bool {
    let function = if is_complex { singular::<c64> } else { singular::<f64> };
    // SAFETY: as in `numerics_qr`.
    unsafe { function(&*a, &*values, &*u, &*v) }
}

/// The ascending real eigenvalues, and the eigenvectors, of the Hermitian matrix whose lower triangle is in `a`.
pub unsafe fn numerics_eigh(
    is_complex: bool,
    a: *const View,
    values: *const View,
    vectors: *const View,
) -> bool {
    let function = if is_complex { hermitian::<c64> } else { hermitian::<f64> };
    // SAFETY: as in `numerics_qr`.
    unsafe { function(&*a, &*values, &*vectors) }
}

/// The eigenvalues and eigenvectors of any square matrix, all of them complex.
pub unsafe fn numerics_eig(
    is_complex: bool,
    a: *const View,
    values: *const View,
    left: *const View,
    right: *const View,
) -> bool {
    // SAFETY: as in `numerics_qr`.
    unsafe {
        let wanted = [&*left, &*right].map(|vectors| !vectors.is_empty());
        let found =
            if is_complex { complex_eigen((*a).read(), wanted) } else { real_eigen((*a).read(), wanted) };
        let Some((eigenvalues, vectors)) = found else { return false };
        store(&*values, |i, _| eigenvalues[i]);
        for (view, mut vectors) in [&*left, &*right].into_iter().zip(vectors) {
            normalize(&mut vectors);
            store(view, |i, j| vectors[(i, j)]);
        }
        true
    }
}

/// Sets each element of an output, which is conjugated if the view is.
unsafe fn store<T: Element>(view: &View, element: impl Fn(usize, usize) -> T) {
    // SAFETY: the caller keeps the contract of `View`.
    let mut matrix = unsafe { view.write::<T>() };
    for i in 0..matrix.nrows() {
        for j in 0..matrix.ncols() {
            matrix[(i, j)] =
                if view.conjugation() == Conj::Yes { conj(&element(i, j)) } else { element(i, j) };
        }
    }
}

/// A copy whose largest element is near 1, so that no square overflows, and the power of two that undoes that.
fn rescaled<T: Element>(matrix: MatRef<T>) -> (Mat<T>, f64) {
    let elements = matrix.row_iter().flat_map(|row| row.iter()).map(|element| element.widen());
    let largest = elements.fold(0.0, |largest: f64, z| largest.max(z.re.abs()).max(z.im.abs()));
    let scale = if largest == 0.0 { 1.0 } else { 2f64.powi((largest.log2() as i32).clamp(-1000, 1000)) };
    (Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| T::narrow(matrix[(i, j)].widen() / scale)), scale)
}

unsafe fn qr<T: Element>(a: &View, q: &View, r: &View) {
    // SAFETY: the caller keeps the contract of `View`.
    unsafe {
        let (matrix, scale) = rescaled(a.read::<T>());
        let factors = Qr::new(matrix.as_ref());
        let (orthogonal, triangle) = (factors.compute_thin_Q(), factors.thin_R());
        store(q, |i, j| orthogonal[(i, j)]);
        store(r, |i, j| T::narrow(triangle[(i, j)].widen() * scale));
    }
}

unsafe fn singular<T: Element>(a: &View, values: &View, u: &View, v: &View) -> bool {
    // SAFETY: the caller keeps the contract of `View`.
    let ((matrix, scale), shapes) =
        unsafe { (rescaled(a.read::<T>()), [u, v].map(|it| it.read::<T>().shape())) };
    let (rows, columns) = matrix.shape();
    let [u_extent, v_extent] = shapes.map(|shape| match shape {
        (0, _) | (_, 0) => ComputeSvdVectors::No,
        (height, width) if height == width => ComputeSvdVectors::Full,
        _ => ComputeSvdVectors::Thin,
    });
    let [mut left, mut right] = shapes.map(|(height, width)| Mat::<T>::zeros(height, width));
    let mut found = Diag::<T>::zeros(rows.min(columns));
    let scratch = svd::svd_scratch::<T>(rows, columns, u_extent, v_extent, Par::Seq, Default::default());
    let outcome = svd::svd(
        matrix.as_ref(),
        found.as_mut(),
        (!u.is_empty()).then(|| left.as_mut()),
        (!v.is_empty()).then(|| right.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );
    // SAFETY: as above.
    unsafe {
        store(values, |i, _| found[i].widen().re * scale);
        store(u, |i, j| left[(i, j)]);
        store(v, |i, j| right[(i, j)]);
    }
    outcome.is_ok()
}

fn extent(is_wanted: bool) -> ComputeEigenvectors {
    if is_wanted { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No }
}

fn room_for_vectors<T: Element>(size: usize, is_wanted: bool) -> Mat<T> {
    Mat::zeros(size, if is_wanted { size } else { 0 })
}

unsafe fn hermitian<T: Element>(a: &View, values: &View, vectors: &View) -> bool {
    // SAFETY: the caller keeps the contract of `View`.
    let (matrix, scale) = rescaled(unsafe { a.read::<T>() });
    let (size, is_wanted) = (matrix.nrows(), !vectors.is_empty());
    let (mut found, mut basis) = (Diag::<T>::zeros(size), room_for_vectors::<T>(size, is_wanted));
    let scratch = evd::self_adjoint_evd_scratch::<T>(size, extent(is_wanted), Par::Seq, Default::default());
    let outcome = evd::self_adjoint_evd(
        matrix.as_ref(),
        found.as_mut(),
        is_wanted.then(|| basis.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );
    // SAFETY: as above.
    unsafe {
        store(values, |i, _| found[i].widen().re * scale);
        store(vectors, |i, j| basis[(i, j)]);
    }
    outcome.is_ok()
}

/// The eigenvalues, and the left and the right eigenvectors.
type Eigen = (Vec<c64>, [Mat<c64>; 2]);

fn eigen_scratch<T: Element>(size: usize, [left, right]: [bool; 2]) -> MemBuffer {
    MemBuffer::new(evd::evd_scratch::<T>(size, extent(left), extent(right), Par::Seq, Default::default()))
}

fn complex_eigen(matrix: MatRef<c64>, wanted: [bool; 2]) -> Option<Eigen> {
    let ((matrix, scale), size) = (rescaled(matrix), matrix.nrows());
    let [mut left, mut right] = wanted.map(|is_wanted| room_for_vectors(size, is_wanted));
    let mut values = Diag::<c64>::zeros(size);
    evd::evd_cplx(
        matrix.as_ref(),
        values.as_mut(),
        wanted[0].then(|| left.as_mut()),
        wanted[1].then(|| right.as_mut()),
        Par::Seq,
        MemStack::new(&mut eigen_scratch::<c64>(size, wanted)),
        Default::default(),
    )
    .ok()?;
    Some(((0..size).map(|i| values[i] * scale).collect(), [left, right]))
}

fn real_eigen(matrix: MatRef<f64>, wanted: [bool; 2]) -> Option<Eigen> {
    let ((matrix, scale), size) = (rescaled(matrix), matrix.nrows());
    let [mut left, mut right] = wanted.map(|is_wanted| room_for_vectors::<f64>(size, is_wanted));
    let (mut re, mut im) = (Diag::<f64>::zeros(size), Diag::<f64>::zeros(size));
    evd::evd_real(
        matrix.as_ref(),
        re.as_mut(),
        im.as_mut(),
        wanted[0].then(|| left.as_mut()),
        wanted[1].then(|| right.as_mut()),
        Par::Seq,
        MemStack::new(&mut eigen_scratch::<f64>(size, wanted)),
        Default::default(),
    )
    .ok()?;

    // Two columns hold the real and imaginary parts that a conjugate pair of vectors share.
    let mut ends_pair = vec![false; size];
    for j in 1..size {
        ends_pair[j] = im[j - 1] != 0.0 && !ends_pair[j - 1];
    }
    let vectors = [left, right].map(|parts| {
        Mat::from_fn(size, parts.ncols(), |i, j| match (ends_pair[j], im[j] != 0.0) {
            (true, _) => c64::new(parts[(i, j - 1)], -parts[(i, j)]),
            (false, true) => c64::new(parts[(i, j)], parts[(i, j + 1)]),
            (false, false) => c64::new(parts[(i, j)], 0.0),
        })
    });
    Some(((0..size).map(|i| c64::new(re[i], im[i]) * scale).collect(), vectors))
}

/// Gives each column a length of 1, and makes its largest element real.
fn normalize(vectors: &mut Mat<c64>) {
    for j in 0..vectors.ncols() {
        let column = vectors.col_as_slice_mut(j);
        let Some(position) = (0..column.len()).max_by(|&a, &b| column[a].norm().total_cmp(&column[b].norm()))
        else {
            continue;
        };
        let (largest, size) = (column[position], column[position].norm());
        let length = size * column.iter().map(|z| (z / size).norm_sqr()).sum::<f64>().sqrt();
        let turn = if largest.im == 0.0 { c64::new(1.0, 0.0) } else { largest.conj() / size };
        // Adding zero turns the negative zeros into plain ones.
        column.iter_mut().for_each(|z| *z = *z / length * turn + c64::new(0.0, 0.0));
        column[position].im = 0.0;
    }
}

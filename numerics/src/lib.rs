//! The native routines of BLAS, LinearAlgebra and FFTW.
//!
//! Every routine is sequential. The Chapel modules check shapes, and share large jobs among tasks.

mod factor;
mod fft;
mod product;
mod view;

use chplvm_runtime::{Native, native};

use factor::{numerics_eig, numerics_eigh, numerics_qr, numerics_svd};
use fft::{numerics_fft_blocks, numerics_fft_free, numerics_fft_plan, numerics_fft_run};
use product::{numerics_multiply, numerics_multiply_triangular, numerics_solve_triangular};

pub static NATIVES: &[Native] = &[
    native!(Any, unsafe numerics_multiply(element, c, a, b, alpha, beta)),
    native!(Any, unsafe numerics_multiply_triangular(element, a, b, alpha)),
    native!(Any, unsafe numerics_solve_triangular(element, a, b, alpha)),
    native!(Any, unsafe numerics_qr(is_complex, a, q, r)),
    native!(Any, unsafe numerics_svd(is_complex, a, values, u, v)),
    native!(Any, unsafe numerics_eigh(is_complex, a, values, vectors)),
    native!(Any, unsafe numerics_eig(is_complex, a, values, left, right)),
    native!(Any, unsafe numerics_fft_plan(axes, count)),
    native!(Any, unsafe numerics_fft_blocks(plan, stage)),
    native!(Any, unsafe numerics_fft_run(plan, stage, first, count, input, output)),
    native!(Any, unsafe numerics_fft_free(plan)),
];

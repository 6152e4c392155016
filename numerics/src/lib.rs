//! The native routines of BLAS, LinearAlgebra and FFTW.

use chplvm_runtime::Native;

pub static NATIVES: &[Native] = &[];

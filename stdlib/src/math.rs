//! The C mathematics library, as `math_NAME` for `real(64)` and `math_NAMEf` for `real(32)`.
//!
//! These are the system's routines, so that results match those of a program that `chpl` built.

use chplvm_runtime::{Effects, Native, native};

use crate::abi::Ptr;

macro_rules! c_functions {
    ($($double:ident $single:ident($($param:ident),*);)*) => {
        mod c {
            unsafe extern "C" {$(
                pub safe fn $double($($param: f64),*) -> f64;
                pub safe fn $single($($param: f32),*) -> f32;
            )*}
        }

        pub const NATIVES: &[Native] = &[$(
            Native::new(concat!("math_", stringify!($double)), Effects::Pure, |$($param: f64),*| c::$double($($param),*)),
            Native::new(concat!("math_", stringify!($single)), Effects::Pure, |$($param: f32),*| c::$single($($param),*)),
        )*];
    };
}

c_functions! {
    acos acosf(x); asin asinf(x); atan atanf(x); atan2 atan2f(y, x);
    cos cosf(x); sin sinf(x); tan tanf(x);
    acosh acoshf(x); asinh asinhf(x); atanh atanhf(x);
    cosh coshf(x); sinh sinhf(x); tanh tanhf(x);
    exp expf(x); exp2 exp2f(x); expm1 expm1f(x);
    log logf(x); log10 log10f(x); log1p log1pf(x); log2 log2f(x); logb logbf(x);
    cbrt cbrtf(x); fabs fabsf(x); hypot hypotf(x, y); pow powf(x, y); sqrt sqrtf(x);
    erf erff(x); erfc erfcf(x); lgamma lgammaf(x); tgamma tgammaf(x);
    ceil ceilf(x); floor floorf(x); nearbyint nearbyintf(x); rint rintf(x); round roundf(x); trunc truncf(x);
    fmod fmodf(x, y); remainder remainderf(x, y); copysign copysignf(x, y); nextafter nextafterf(x, y);
    fdim fdimf(x, y); fmax fmaxf(x, y); fmin fminf(x, y); fma fmaf(x, y, z);
}

/// The routines that take or give integers, and the Bessel functions, which not every system has.
/// An integer is 64 bits wide, behind a pointer too.
pub const MIXED_NATIVES: &[Native] = &[
    native!(Pure, "math_j0" = libm::j0),
    native!(Pure, "math_j0f" = libm::j0f),
    native!(Pure, "math_j1" = libm::j1),
    native!(Pure, "math_j1f" = libm::j1f),
    native!(Pure, "math_y0" = libm::y0),
    native!(Pure, "math_y0f" = libm::y0f),
    native!(Pure, "math_y1" = libm::y1),
    native!(Pure, "math_y1f" = libm::y1f),
    native!(Pure, "math_jn" = |n: i64, x: f64| libm::jn(narrow(n), x)),
    native!(Pure, "math_jnf" = |n: i64, x: f32| libm::jnf(narrow(n), x)),
    native!(Pure, "math_yn" = |n: i64, x: f64| libm::yn(narrow(n), x)),
    native!(Pure, "math_ynf" = |n: i64, x: f32| libm::ynf(narrow(n), x)),
    native!(Pure, "math_ldexp" = scale),
    native!(Pure, "math_ldexpf" = scale_single),
    native!(Pure, "math_scalbn" = scale),
    native!(Pure, "math_scalbnf" = scale_single),
    native!(Pure, "math_scalbln" = scale),
    native!(Pure, "math_scalblnf" = scale_single),
    native!(Pure, "math_ilogb" = |x: f64| i64::from(libm::ilogb(x))),
    native!(Pure, "math_ilogbf" = |x: f32| i64::from(libm::ilogbf(x))),
    native!(Pure, "math_lrint" = |x: f64| c::rint(x) as i64),
    native!(Pure, "math_lrintf" = |x: f32| c::rintf(x) as i64),
    native!(Pure, "math_llrint" = |x: f64| c::rint(x) as i64),
    native!(Pure, "math_llrintf" = |x: f32| c::rintf(x) as i64),
    native!(Pure, "math_lround" = |x: f64| c::round(x) as i64),
    native!(Pure, "math_lroundf" = |x: f32| c::roundf(x) as i64),
    native!(Pure, "math_llround" = |x: f64| c::round(x) as i64),
    native!(Pure, "math_llroundf" = |x: f32| c::roundf(x) as i64),
    native!(Any, "math_frexp" = |x: f64, exponent: Ptr<i64>| split(libm::frexp(x), exponent)),
    native!(Any, "math_frexpf" = |x: f32, exponent: Ptr<i64>| split(libm::frexpf(x), exponent)),
    native!(Any, "math_modf" = |x: f64, whole: Ptr<f64>| split(libm::modf(x), whole)),
    native!(Any, "math_modff" = |x: f32, whole: Ptr<f32>| split(libm::modff(x), whole)),
    native!(Any, "math_remquo" = |x: f64, y: f64, quotient: Ptr<i64>| split(libm::remquo(x, y), quotient)),
    native!(Any, "math_remquof" = |x: f32, y: f32, quotient: Ptr<i64>| split(libm::remquof(x, y), quotient)),
];

fn narrow(value: i64) -> i32 {
    value.clamp(-i64::from(i32::MAX), i32::MAX.into()) as i32
}

fn scale(x: f64, exponent: i64) -> f64 {
    libm::scalbn(x, narrow(exponent))
}

fn scale_single(x: f32, exponent: i64) -> f32 {
    libm::scalbnf(x, narrow(exponent))
}

/// Returns one of two results and stores the other.
fn split<A, B>((returned, stored): (A, impl Into<B>), place: Ptr<B>) -> A {
    place.set(stored.into());
    returned
}

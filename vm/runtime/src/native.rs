//! Rust functions that bytecode can call.

use std::panic::{AssertUnwindSafe, catch_unwind};

use chplvm_bytecode::{NativeImport, Reg, RegClass};

use crate::Context;
use crate::locales::Home;

/// Of a native that is written in Rust.
pub(crate) const MOST_PARAMS: usize = 12;

/// Makes a [`Native`], in a constant, from an ordinary function.
///
/// The function may take `&Context` first, then up to twelve [`Word`]s, and may return one. List an
/// `unsafe fn` with a name for each of its parameters; its Chapel callers answer for its contract.
///
/// ```text
/// pub static NATIVES: &[Native] = &[
///     native!(Pure, hypot),                          // fn hypot(x: f64, y: f64) -> f64
///     native!(Pure, "math_sin" = libm::sin),         // under another name; a closure works too
///     native!(Buffers, unsafe write(cx, text, len)), // unsafe fn write(cx: &Context, ...)
/// ];
/// ```
#[macro_export]
macro_rules! native {
    ($effects:ident, unsafe $function:ident($($param:ident),*)) => {
        $crate::Native::new(stringify!($function), $crate::Effects::$effects, |$($param),*| {
            // SAFETY: bytecode is trusted to keep the contracts of the natives that it imports.
            unsafe { $function($($param),*) }
        })
    };
    ($effects:ident, $name:literal = $function:expr) => {
        $crate::Native::new($name, $crate::Effects::$effects, $function)
    };
    ($effects:ident, $function:ident) => {
        $crate::Native::new(stringify!($function), $crate::Effects::$effects, $function)
    };
}

/// What an optimiser may assume about a call.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effects {
    /// The result depends on the arguments alone. The call may be moved, merged or dropped.
    Pure,
    /// Reads any memory, writes none and never halts.
    Reads,
    /// Writes only buffers (`Regions::ELEMENT`) and host state, never objects, descriptors or
    /// variables. It may read anything, and may halt.
    Buffers,
    /// Returns memory that nothing else points into, and touches no other. It may halt.
    Allocates,
    /// Never returns. It may read any memory.
    NoReturn,
    /// Anything, including synchronisation with other tasks.
    Any,
}

/// Reads the arguments from the listed registers, and returns the bits of the result.
pub type Shim = unsafe extern "C" fn(cx: &Context, registers: *const u64, args: *const Reg) -> u64;

#[derive(Clone, Copy, Debug)]
pub struct Native {
    name: &'static str,
    params: &'static [RegClass],
    result: Option<RegClass>,
    effects: Effects,
    entry: *const u8,
    takes_context: bool,
    home: Home,
    pub(crate) shim: Shim,
}

// SAFETY: the only pointer is the address of a function.
unsafe impl Send for Native {}
// SAFETY: as for `Send`.
unsafe impl Sync for Native {}

impl Native {
    /// Describes a function item, or a closure that captures nothing. [`native!`] is shorter.
    pub const fn new<F: NativeFn<S>, S>(name: &'static str, effects: Effects, _function: F) -> Native {
        const { assert!(size_of::<F>() == 0, "a native cannot be a function pointer or capture anything") };
        Native {
            name,
            params: F::PARAMS,
            result: F::RESULT,
            effects,
            entry: F::ENTRY,
            takes_context: true,
            home: first_handle(F::HANDLES),
            shim: F::SHIM,
        }
    }

    /// Describes a C function, whose [`Native::entry`] takes no context.
    ///
    /// # Safety
    /// `entry` and `shim` must run the same function, with this signature and these effects, for ever.
    pub unsafe fn foreign(
        import: &'static NativeImport,
        effects: Effects,
        entry: *const u8,
        shim: Shim,
    ) -> Native {
        let NativeImport { name, params, result } = import;
        Native {
            name,
            params,
            result: *result,
            effects,
            entry,
            takes_context: false,
            home: Home::Anywhere,
            shim,
        }
    }

    /// Says where it runs among several locales. By default that is where its first handle is, or else its caller.
    pub const fn at(self, home: Home) -> Native {
        Native { home, ..self }
    }

    pub(crate) fn home(&self) -> Home {
        self.home
    }

    /// Whether a call among several locales may need to be sent, or need copies of remote memory.
    pub fn may_reach_locales(&self) -> bool {
        self.effects != Effects::Pure && self.home != Home::Anywhere
    }

    pub fn takes_context(&self) -> bool {
        self.takes_context
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The parameters that bytecode passes, which leaves out the context.
    pub fn params(&self) -> &'static [RegClass] {
        self.params
    }

    pub fn result(&self) -> Option<RegClass> {
        self.result
    }

    pub fn effects(&self) -> Effects {
        self.effects
    }

    /// The address of `extern "C" fn(*const Context, params...) -> result`. The context comes first
    /// if it [takes one](Native::takes_context), and every `RegClass::Int`, booleans included, is a whole 64-bit word.
    pub fn entry(&self) -> *const u8 {
        self.entry
    }
}

const fn first_handle(are_handles: &[bool]) -> Home {
    let mut position = 0;
    while position < are_handles.len() {
        if are_handles[position] {
            return Home::Handle(position as u8);
        }
        position += 1;
    }
    Home::Caller
}

/// A type that fits a register: `i64`, `u64`, `bool`, `f64`, `f32` or a thin raw pointer.
pub trait Word: Copy {
    /// How the C ABI carries it.
    type Abi: Word + Default;
    const CLASS: RegClass;
    /// Whether it is a handle made by [`crate::locales::tag`].
    const IS_HANDLE: bool = false;
    fn from_bits(bits: u64) -> Self;
    fn to_bits(self) -> u64;
}

macro_rules! words {
    ($([$($generic:ident)?] $type:ty, $abi:ty, $class:ident, $from:expr, $to:expr;)*) => {$(
        impl<$($generic)?> Word for $type {
            type Abi = $abi;
            const CLASS: RegClass = RegClass::$class;
            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                $from(bits)
            }
            #[inline(always)]
            fn to_bits(self) -> u64 {
                $to(self)
            }
        }
    )*};
}

words! {
    [] u64, u64, Int, u64::from, u64::from;
    [] i64, u64, Int, u64::cast_signed, i64::cast_unsigned;
    [] bool, u64, Int, |bits| bits != 0, u64::from;
    [] f64, f64, F64, f64::from_bits, f64::to_bits;
    [] f32, f32, F32, |bits| f32::from_bits(bits as u32), |x: f32| u64::from(x.to_bits());
    [T] *const T, u64, Int, |bits| bits as *const T, |p| p as u64;
    [T] *mut T, u64, Int, |bits| bits as *mut T, |p| p as u64;
}

/// What a native may return: a [`Word`] or nothing. Declare one that never returns without `-> !`.
pub trait NativeResult {
    type Abi: Word;
    const CLASS: Option<RegClass>;
    fn into_bits(self) -> u64;
}

impl NativeResult for () {
    type Abi = u64;
    const CLASS: Option<RegClass> = None;
    #[inline(always)]
    fn into_bits(self) -> u64 {
        0
    }
}

impl<T: Word> NativeResult for T {
    type Abi = T::Abi;
    const CLASS: Option<RegClass> = Some(T::CLASS);
    #[inline(always)]
    fn into_bits(self) -> u64 {
        self.to_bits()
    }
}

/// Implemented for every function that can be a native. `Signature` only tells the cases apart.
pub trait NativeFn<Signature>: Copy {
    #[doc(hidden)]
    const PARAMS: &'static [RegClass];
    #[doc(hidden)]
    const HANDLES: &'static [bool];
    #[doc(hidden)]
    const RESULT: Option<RegClass>;
    #[doc(hidden)]
    const ENTRY: *const u8;
    #[doc(hidden)]
    const SHIM: Shim;
}

/// Runs `call` on the function `F`. A panic cannot cross compiled frames, so it becomes a halt.
#[inline(always)]
fn invoke<F: Copy, R: NativeResult>(cx: &Context, call: impl FnOnce(F) -> R) -> u64 {
    // SAFETY: `Native::new` was given a value of `F`, which is `Copy` and has no bytes.
    let function = unsafe { std::mem::zeroed::<F>() };
    match catch_unwind(AssertUnwindSafe(|| call(function))) {
        Ok(result) => result.into_bits(),
        Err(_) => cx.halt_plain("error: internal error in a native routine"),
    }
}

macro_rules! native_fn {
    ($cx:ident [$($context:ty: $pass:expr)?] $($Param:ident $param:ident)*) => {
        impl<F, R: NativeResult, $($Param: Word),*> NativeFn<(($($context,)?), ($($Param,)*), R)> for F
        where
            F: Fn($($context,)? $($Param),*) -> R + Copy,
        {
            const PARAMS: &'static [RegClass] = &[$(<$Param as Word>::CLASS),*];
            const HANDLES: &'static [bool] = &[$(<$Param as Word>::IS_HANDLE),*];
            const RESULT: Option<RegClass> = R::CLASS;
            const ENTRY: *const u8 = {
                extern "C" fn entry<F, R: NativeResult, $($Param: Word),*>(
                    $cx: &Context,
                    $($param: <$Param as Word>::Abi),*
                ) -> R::Abi
                where
                    F: Fn($($context,)? $($Param),*) -> R + Copy,
                {
                    let call = |function: F| function($($pass,)? $($Param::from_bits($param.to_bits())),*);
                    Word::from_bits(invoke($cx, call))
                }
                entry::<F, R, $($Param),*> as *const u8
            };
            const SHIM: Shim = {
                #[allow(unused_variables, unused_mut, unused_assignments)]
                unsafe extern "C" fn shim<F, R: NativeResult, $($Param: Word),*>(
                    $cx: &Context,
                    registers: *const u64,
                    mut args: *const Reg,
                ) -> u64
                where
                    F: Fn($($context,)? $($Param),*) -> R + Copy,
                {
                    $(
                        // SAFETY: linking matched the call's argument list with this signature.
                        let $param = unsafe { $Param::from_bits(*registers.add((*args).index())) };
                        args = args.wrapping_add(1);
                    )*
                    invoke($cx, |function: F| function($($pass,)? $($param),*))
                }
                shim::<F, R, $($Param),*>
            };
        }
    };
}

/// A closure around an `unsafe fn` is inferred for one lifetime only, so the bound must name one.
#[inline(always)]
fn unbounded(cx: &Context) -> &'static Context {
    // SAFETY: a context outlives its task, and natives must not keep it beyond their call.
    unsafe { &*std::ptr::from_ref(cx) }
}

macro_rules! native_fns {
    ($($Param:ident $param:ident $($rest:ident)*)?) => {
        native_fn!(cx [] $($Param $param $($rest)*)?);
        native_fn!(cx [&'static Context: unbounded(cx)] $($Param $param $($rest)*)?);
        $(native_fns!($($rest)*);)?
    };
}

native_fns!(A a B b C c D d E e G g H h I i J j K k L l M m);

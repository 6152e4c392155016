//! Rust closures as Chapel's `extern` procedures.

use super::{Error, FromValue, HostError, Value};

pub(super) type Body = dyn Fn(&mut [Value<'_>]) -> Result<Value<'static>, HostError> + Send + Sync;

/// A closure that [`super::Vm::register`] takes. It has up to eight parameters of [`FromValue`] types,
/// and returns something that converts to a [`Value`], or a `Result` of that.
///
/// `Signature` only tells the cases apart.
pub trait HostProcedure<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    fn invoke(&self, arguments: &mut [Value<'_>]) -> Result<Value<'static>, HostError>;
}

fn take<T: FromValue>(argument: &mut Value<'_>) -> Result<T, Error> {
    T::from_value(std::mem::replace(argument, Value::Nothing).into_owned())
}

fn wrong_count(wanted: usize, given: usize) -> HostError {
    format!("it takes {wanted} arguments, but is declared with {given}").into()
}

macro_rules! host_procedures {
    ($($Param:ident $param:ident $($rest:ident)*)?) => {
        host_procedures!(@each $($Param $param $($rest)*)?);
        $(host_procedures!($($rest)*);)?
    };
    (@each $($Param:ident $param:ident)*) => {
        impl<Procedure, R, $($Param: FromValue),*> HostProcedure<(($($Param,)*), R)> for Procedure
        where
            Procedure: Fn($($Param),*) -> R + Send + Sync + 'static,
            R: Into<Value<'static>>,
        {
            fn invoke(&self, arguments: &mut [Value<'_>]) -> Result<Value<'static>, HostError> {
                let [$($param),*] = arguments else {
                    return Err(wrong_count(<[&str]>::len(&[$(stringify!($param)),*]), arguments.len()));
                };
                Ok(self($(take($param)?),*).into())
            }
        }

        impl<Procedure, R, Failure, $($Param: FromValue),*> HostProcedure<(($($Param,)*), R, Failure)> for Procedure
        where
            Procedure: Fn($($Param),*) -> Result<R, Failure> + Send + Sync + 'static,
            R: Into<Value<'static>>,
            Failure: Into<HostError>,
        {
            fn invoke(&self, arguments: &mut [Value<'_>]) -> Result<Value<'static>, HostError> {
                let [$($param),*] = arguments else {
                    return Err(wrong_count(<[&str]>::len(&[$(stringify!($param)),*]), arguments.len()));
                };
                self($(take($param)?),*).map(Into::into).map_err(Into::into)
            }
        }
    };
}

host_procedures!(A a B b C c D d E e F f G g H h);

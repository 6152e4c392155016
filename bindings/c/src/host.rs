//! The host's functions as `extern` procedures.

use std::ffi::{c_char, c_void};

use bumpalo::Bump;
use chplvm::{HostError, Value as Ours};

use crate::error::{Status, guard};
use crate::pointers::{c_string, null, string};
use crate::streams::Context;
use crate::value::Value;
use crate::vm::{Vm, with_vm};

pub type Procedure = Option<unsafe extern "C" fn(*mut c_void, *const Value, usize, *mut Reply)>;

pub struct Reply(Result<Ours<'static>, HostError>);

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_register(
    vm: *mut Vm,
    name: *const c_char,
    procedure: Procedure,
    context: *mut c_void,
) -> Status {
    let context = Context(context);
    // SAFETY: the caller vouches for the pointers and its procedure, whose arguments last until it returns.
    unsafe {
        with_vm(vm, |vm| {
            let procedure = procedure.ok_or_else(|| null("the procedure"))?;
            vm.register_with(string(name, "the name")?, move |values| {
                let (context, arena, mut reply) = (&context, Bump::new(), Reply(Ok(Ours::Nothing)));
                let arguments: Vec<_> =
                    values.iter_mut().map(|value| Value::borrowing(value, &arena)).collect();
                procedure(context.0, arguments.as_ptr(), arguments.len(), &mut reply);
                reply.0
            });
            Ok(())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_return(reply: *mut Reply, value: Value) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers, and the value is copied before this returns.
        let (reply, value) = unsafe { (reply.as_mut().ok_or_else(|| null("the reply"))?, value.read(0)) };
        reply.0 = Ok(value.inspect_err(|failure| reply.0 = Err(failure.message().into()))?.into_owned());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_fail(reply: *mut Reply, message: *const c_char) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (reply, message) =
            unsafe { (reply.as_mut().ok_or_else(|| null("the reply"))?, c_string(message, "the message")) };
        reply.0 =
            Err(message.as_ref().map_or("it gave no reason".into(), |text| text.to_string_lossy().into()));
        message.map(drop)
    })
}

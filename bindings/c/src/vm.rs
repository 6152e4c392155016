//! Making, using and freeing a VM.

use std::ffi::c_char;
use std::ptr;

use chplvm::{Interrupter, NameKind, Value as Ours};
use parking_lot::{Mutex, MutexGuard};

use crate::error::{Failure, Status, guard, invalid};
use crate::options::{self, Options};
use crate::pointers::{self, null, slice, string};
use crate::value::Value;

pub struct Vm {
    /// `None` once it is closed. The lock is never waited for: it turns a misuse into a status.
    inner: Mutex<Option<chplvm::Vm>>,
    interrupter: Interrupter,
}

unsafe fn lock<'a>(vm: *mut Vm) -> Result<MutexGuard<'a, Option<chplvm::Vm>>, Failure> {
    // SAFETY: the caller passes null or a live VM.
    let vm = unsafe { vm.as_ref() }.ok_or_else(|| null("the VM"))?;
    vm.inner.try_lock().ok_or_else(|| Failure::Refused(Status::Busy, "the VM is running".into()))
}

pub(crate) unsafe fn with_vm(
    vm: *mut Vm,
    work: impl FnOnce(&mut chplvm::Vm) -> Result<(), Failure>,
) -> Status {
    // SAFETY: the caller passes null or a live VM.
    guard(|| work(unsafe { lock(vm) }?.as_mut().ok_or_else(|| invalid("the VM is closed"))?))
}

/// `result` is written last, as it may be one of the arguments.
unsafe fn with_result(
    vm: *mut Vm,
    result: *mut Value,
    work: impl FnOnce(&mut chplvm::Vm) -> Result<Ours<'static>, Failure>,
) -> Status {
    let mut value = Value::NOTHING;
    // SAFETY: the caller passes null or a live VM, and null or room for a value.
    unsafe {
        let status = with_vm(vm, |vm| {
            let ours = work(vm)?;
            if !result.is_null() {
                value = Value::owning(ours);
            }
            Ok(())
        });
        if !result.is_null() {
            result.write(value);
        }
        status
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_new(options: *const Options, vm: *mut *mut Vm) -> Status {
    guard(|| {
        if vm.is_null() {
            return Err(null("the place for the VM"));
        }
        // SAFETY: the caller passes room for a pointer, and null or options.
        unsafe {
            vm.write(ptr::null_mut());
            let inner = chplvm::Vm::new(options::read(options)?)?;
            vm.write(Box::into_raw(Box::new(Vm {
                interrupter: inner.interrupter(),
                inner: Some(inner).into(),
            })));
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_close(vm: *mut Vm) -> Status {
    guard(|| {
        // SAFETY: the caller passes null or a live VM. The lock is held while the program ends.
        let mut inner = unsafe { lock(vm) }?;
        Ok(inner.take().map_or(Ok(()), chplvm::Vm::close)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_free(vm: *mut Vm) -> Status {
    guard(|| {
        if !vm.is_null() {
            // SAFETY: it comes from `chplvm_new`, and the lock shows that no run is under way.
            unsafe {
                let mut inner = lock(vm)?;
                *inner = None;
                drop(inner);
                drop(Box::from_raw(vm));
            }
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_load(vm: *mut Vm, name: *const c_char, source: *const c_char) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_vm(vm, |vm| Ok(vm.load(string(name, "the name")?, string(source, "the source")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_load_file(vm: *mut Vm, path: *const c_char) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_vm(vm, |vm| Ok(vm.load_file(pointers::path(path, "the path")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_eval(vm: *mut Vm, source: *const c_char, result: *mut Value) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_result(vm, result, |vm| Ok(vm.eval(string(source, "the source")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_call(
    vm: *mut Vm,
    name: *const c_char,
    arguments: *const Value,
    count: usize,
    result: *mut Value,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { chplvm_call_named(vm, name, arguments, count, ptr::null(), 0, result) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_call_named(
    vm: *mut Vm,
    name: *const c_char,
    arguments: *const Value,
    count: usize,
    names: *const *const c_char,
    name_count: usize,
    result: *mut Value,
) -> Status {
    // SAFETY: the caller vouches for the pointers, and what borrows from them is gone before this returns.
    unsafe {
        with_result(vm, result, |vm| {
            if name_count > count {
                return Err(invalid("there are more names than arguments"));
            }
            let arguments = slice(arguments, count, "the list of arguments")?.iter().map(|it| it.read(0));
            let mut arguments = arguments.collect::<Result<Vec<_>, _>>()?;
            let names = slice(names, name_count, "the list of names")?.iter();
            let names = names.map(|&it| string(it, "an argument's name")).collect::<Result<Vec<_>, _>>()?;
            Ok(vm.call_with(string(name, "the name")?, &mut arguments, &names)?)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_get(vm: *mut Vm, name: *const c_char, result: *mut Value) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_result(vm, result, |vm| Ok(vm.get(string(name, "the name")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_set(vm: *mut Vm, name: *const c_char, value: Value) -> Status {
    // SAFETY: the caller vouches for the pointers, and the value is copied before this returns.
    unsafe { with_vm(vm, |vm| Ok(vm.set(string(name, "the name")?, value.read(0)?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_names(vm: *mut Vm, result: *mut Value) -> Status {
    let pair = |name: chplvm::Name| {
        let kind = match name.kind {
            NameKind::Procedure => "procedure",
            NameKind::Variable => "variable",
            NameKind::Constant => "constant",
            NameKind::Module => "module",
            _ => "type",
        };
        Ours::from((name.name, kind))
    };
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_result(vm, result, |vm| Ok(Ours::List(vm.names().into_iter().map(pair).collect()))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_take_warnings(vm: *mut Vm, result: *mut Value) -> Status {
    let text = |warning: &chplvm::Diagnostic| Ours::from(warning.to_string());
    // SAFETY: the caller vouches for the pointers.
    unsafe { with_result(vm, result, |vm| Ok(Ours::List(vm.take_warnings().iter().map(text).collect()))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_set_time_limit(vm: *mut Vm, seconds: f64) -> Status {
    // SAFETY: the caller passes null or a live VM.
    unsafe { with_vm(vm, |vm| options::time_limit(seconds).map(|limit| vm.set_time_limit(limit))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn chplvm_interrupt(vm: *mut Vm) -> bool {
    let mut was_running = false;
    guard(|| {
        // SAFETY: the caller passes null or a live VM, which a run on another thread only shares.
        was_running = unsafe { vm.as_ref() }.is_some_and(|vm| vm.interrupter.interrupt());
        Ok(())
    });
    was_running
}

//! The way from C back into Chapel.

use std::ffi::c_void;

use chplvm_runtime::{Context, jit};

pub type Enter = unsafe extern "C" fn(adapter: u64, addresses: *const *mut c_void);

/// Runs an adapter as part of the task that called C. A halt abandons C's frames with the rest of the stack.
///
/// # Safety
/// `adapter` is the number of one in the running program, and `addresses` is the list that it expects.
#[inline(never)]
pub unsafe extern "C" fn enter(adapter: u64, addresses: *const *mut c_void) {
    Context::with_current(|cx| {
        let Some(cx) = cx else { outside_any_task() };
        // SAFETY: this code runs on the context's stack, and an adapter takes one word and returns none.
        unsafe { jit::call_function(cx, adapter as u32, &(addresses as u64), &mut 0) }
    })
}

/// There is no task to halt, and C is waiting for a result that nothing can compute.
fn outside_any_task() -> ! {
    eprintln!("error: C called a Chapel procedure from a thread of its own, or after the program had ended");
    // SAFETY: neither has any precondition. `exit` could run the very handler that led here.
    unsafe {
        libc::fflush(std::ptr::null_mut());
        libc::_exit(1)
    }
}

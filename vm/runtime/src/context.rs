//! What running code knows of its task and its program.

use std::any::Any;
use std::sync::atomic::AtomicUsize;

/// State that a library keeps for one run, such as its open files.
pub trait HostState: Any + Send + Sync {
    /// Runs once when the program ends, however it ends, before `Vm::run` returns and so before a
    /// halt's message is shown. After a halt, other tasks may still be inside natives.
    fn at_exit(&self) {}
}

/// The running task's view of the VM. A native may take it as its first parameter, and must not keep it.
#[repr(C)]
pub struct Context {
    pub(crate) stack_limit: AtomicUsize,
    pub(crate) globals: *mut u8,
    pub(crate) data: *const u8,
}

impl Context {
    /// The state of this type given to `Vm::set_host_state`, or else a default made at first use.
    pub fn host_state<T: HostState + Default>(&self) -> &T {
        unimplemented!()
    }

    /// Ends the program with `FILE:LINE: error: MESSAGE`. `location` is a `LocationId`.
    ///
    /// Like [`Context::halt_plain`] and [`Context::exit`], it abandons the stack and runs no
    /// destructors, so release locks first.
    pub fn halt_at(&self, _location: i64, _message: impl Into<String>) -> ! {
        unimplemented!()
    }

    /// Ends the program with a message that has no location.
    pub fn halt_plain(&self, _message: impl Into<String>) -> ! {
        unimplemented!()
    }

    pub fn exit(&self, _status: i32) -> ! {
        unimplemented!()
    }

    /// Runs a system call that may block, on this thread, while another thread runs the queued tasks.
    /// `call` must not use the context.
    pub fn blocking<R>(&self, call: impl FnOnce() -> R) -> R {
        call()
    }

    /// The file and line of a `LocationId`.
    pub fn location(&self, _location: i64) -> Option<(&str, u32)> {
        unimplemented!()
    }
}

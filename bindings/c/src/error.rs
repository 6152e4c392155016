//! Statuses, and each thread's latest failure.

use std::cell::RefCell;
use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use bumpalo::Bump;
use chplvm::{ErrorKind, Severity};

use crate::pointers::terminated;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(C)]
pub enum Status {
    Ok,
    Invalid,
    Busy,
    Input,
    Compile,
    Undeclared,
    Mismatch,
    Thrown,
    Halted,
    Host,
    Exited,
    Interrupted,
    TimeLimit,
    MemoryLimit,
    Internal,
}

#[repr(C)]
pub struct Place {
    pub text: *const c_char,
    pub file: *const c_char,
    pub line: u32,
    pub column: u32,
}

#[repr(C)]
pub struct Error {
    pub status: Status,
    pub report: *const c_char,
    pub message: *const c_char,
    pub file: *const c_char,
    pub line: u32,
    pub class_name: *const c_char,
    pub exit_status: c_int,
    pub places: *const Place,
    pub place_count: usize,
}

const NO_ERROR: Error = Error {
    status: Status::Ok,
    report: c"".as_ptr(),
    message: c"".as_ptr(),
    file: ptr::null(),
    line: 0,
    class_name: ptr::null(),
    exit_status: 0,
    places: ptr::null(),
    place_count: 0,
};

thread_local! {
    /// With the arena that it points into.
    static LAST: RefCell<(Error, Bump)> = RefCell::new((NO_ERROR, Bump::new()));
}

pub(crate) enum Failure {
    /// The binding's own.
    Refused(Status, String),
    Vm(chplvm::Error),
}

pub(crate) fn invalid(message: impl Into<String>) -> Failure {
    Failure::Refused(Status::Invalid, message.into())
}

impl From<chplvm::Error> for Failure {
    fn from(error: chplvm::Error) -> Failure {
        Failure::Vm(error)
    }
}

impl Failure {
    pub fn message(&self) -> &str {
        match self {
            Failure::Refused(_, message) => message,
            Failure::Vm(error) => error.message(),
        }
    }

    fn status(&self) -> Status {
        let error = match self {
            Failure::Refused(status, _) => return *status,
            Failure::Vm(error) => error,
        };
        match error.kind() {
            ErrorKind::Input => Status::Input,
            ErrorKind::Compile => Status::Compile,
            ErrorKind::Undeclared => Status::Undeclared,
            ErrorKind::Mismatch => Status::Mismatch,
            ErrorKind::Thrown => Status::Thrown,
            ErrorKind::Halted => Status::Halted,
            ErrorKind::Host => Status::Host,
            ErrorKind::Exited => Status::Exited,
            ErrorKind::Interrupted => Status::Interrupted,
            ErrorKind::TimeLimit => Status::TimeLimit,
            ErrorKind::MemoryLimit => Status::MemoryLimit,
            _ => Status::Internal,
        }
    }

    fn describe(&self, arena: &Bump) -> Error {
        let message = terminated(arena, self.message());
        let plain = Error { status: self.status(), report: message, message, ..NO_ERROR };
        let Failure::Vm(error) = self else { return plain };
        let place = |text: &str, file: &str, line, column| Place {
            text: terminated(arena, text),
            file: terminated(arena, file),
            line,
            column,
        };
        let errors = error.diagnostics().iter().filter(|it| it.severity() == Severity::Error);
        let calls =
            error.trace().into_iter().flat_map(|trace| &trace.calls).filter(|it| it.is_in_user_code());
        let places: Vec<_> = errors
            .map(|it| place(it.message(), &it.place().file, it.place().line, it.place().column))
            .chain(calls.map(|call| place(&call.routine, &call.file, call.line, 0)))
            .collect();
        Error {
            report: terminated(arena, error.to_string()),
            file: error.location().map_or(ptr::null(), |(file, _)| terminated(arena, file)),
            line: error.location().map_or(0, |(_, line)| line),
            class_name: error.class_name().map_or(ptr::null(), |name| terminated(arena, name)),
            exit_status: error.exit_status().unwrap_or(0),
            place_count: places.len(),
            places: arena.alloc_slice_fill_iter(places).as_ptr(),
            ..plain
        }
    }
}

/// The boundary of each function that can fail. No panic passes it.
pub(crate) fn guard(work: impl FnOnce() -> Result<(), Failure>) -> Status {
    let failure = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return Status::Ok,
        Ok(Err(failure)) => failure,
        Err(_) => Failure::Refused(Status::Internal, "chplvm panicked".into()),
    };
    // This fails only while the thread exits, when just the status can be given.
    let _ = LAST.try_with(|last| {
        let arena = Bump::new();
        last.replace((failure.describe(&arena), arena));
    });
    failure.status()
}

#[unsafe(no_mangle)]
pub extern "C" fn chplvm_last_error() -> *const Error {
    const FALLBACK: &Error = &NO_ERROR;
    LAST.try_with(|last| ptr::from_ref(&last.borrow().0)).unwrap_or(FALLBACK)
}

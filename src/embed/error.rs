//! Why something that was asked of a VM has failed.

use std::fmt;

use chplvm_runtime::{Cause, Halt, Stop};

use crate::{CompileError, Diagnostic, RunError, Severity, StackTrace};

/// What a host procedure fails with.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read, or an option is wrong.
    Input,
    /// The Chapel source is wrong, or needs an `extern` procedure that nothing supplies.
    Compile,
    /// There is no procedure or variable of that name.
    Undeclared,
    /// The arguments fit no overload, something constant would be changed, or a value does not convert.
    Mismatch,
    /// Chapel code threw an error that it did not catch.
    Thrown,
    /// Chapel code called `halt`, failed a check, or deadlocked.
    Halted,
    /// A host procedure failed or panicked.
    Host,
    /// Chapel code called `exit`.
    Exited,
    Interrupted,
    TimeLimit,
    MemoryLimit,
    /// A fault in chplvm itself.
    Internal,
}

/// A failure, after which the VM is still usable. It displays as the command line would print it.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<(String, u32)>,
    trace: Option<StackTrace>,
    extra: Extra,
}

#[derive(Debug)]
enum Extra {
    None,
    Diagnostics(Vec<Diagnostic>),
    Class(String),
    Status(i32),
    Host(HostError),
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Without the location. For a thrown error, its `message()`.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file and line. For a thrown error, where it was thrown.
    pub fn location(&self) -> Option<(&str, u32)> {
        self.0.location.as_ref().map(|(file, line)| (file.as_str(), *line))
    }

    /// The compiler's errors, and any warnings among them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        if let Extra::Diagnostics(diagnostics) = &self.0.extra { diagnostics } else { &[] }
    }

    /// The class of a thrown error.
    pub fn class_name(&self) -> Option<&str> {
        if let Extra::Class(name) = &self.0.extra { Some(name) } else { None }
    }

    /// The calls that were under way in a task that halted.
    pub fn trace(&self) -> Option<&StackTrace> {
        self.0.trace.as_ref()
    }

    /// What Chapel code gave to `exit`.
    pub fn exit_status(&self) -> Option<i32> {
        if let Extra::Status(status) = self.0.extra { Some(status) } else { None }
    }

    /// The error that a host procedure returned.
    pub fn into_host_error(self) -> Option<HostError> {
        if let Extra::Host(error) = self.0.extra { Some(error) } else { None }
    }

    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            location: None,
            trace: None,
            extra: Extra::None,
        }))
    }

    pub(super) fn mismatch(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Mismatch, message)
    }

    fn with(mut self, location: Option<(String, u32)>, extra: Extra) -> Error {
        (self.0.location, self.0.extra) = (location, extra);
        self
    }

    pub(super) fn thrown(class: String, message: String, location: Option<(String, u32)>) -> Error {
        Error::new(ErrorKind::Thrown, message).with(location, Extra::Class(class))
    }

    pub(super) fn from_host(procedure: &str, error: HostError) -> Error {
        let message = format!("the host's procedure '{procedure}' failed: {error}");
        Error::new(ErrorKind::Host, message).with(None, Extra::Host(error))
    }

    /// `reason` is the error that a native halted for, if one did.
    pub(super) fn from_stop(stop: Stop, reason: Option<Error>) -> Error {
        let Halt { location, message, trace, cause } = match stop {
            Ok(status) => {
                let message = format!("the program exited with status {status}");
                return Error::new(ErrorKind::Exited, message).with(None, Extra::Status(status));
            }
            Err(halt) => halt,
        };
        let message = message.strip_prefix("error: ").unwrap_or(&message);
        let location = location.filter(|(file, _)| file != super::glue::FILE);
        let mut error = match (cause, reason) {
            (Cause::Uncaught(error), _) => Error::thrown(error.class, error.message, error.thrown_at),
            (Cause::Error, Some(reason)) if reason.message() == message => reason,
            (Cause::Error, _) => Error::new(ErrorKind::Halted, message),
            (Cause::MemoryLimit, _) => Error::new(ErrorKind::MemoryLimit, message),
            (Cause::TimeLimit, _) => Error::new(ErrorKind::TimeLimit, message),
            (Cause::Interrupted, _) => Error::new(ErrorKind::Interrupted, message),
        };
        let mut trace = StackTrace::from_runtime(trace);
        trace.calls.retain(|call| call.file != super::glue::FILE);
        let innermost = trace.calls.iter().find(|call| call.is_in_user_code());
        let location = location.or_else(|| innermost.map(|call| (call.file.clone(), call.line)));
        error.0.trace = (!trace.calls.is_empty()).then_some(trace);
        error.0.location = error.0.location.take().or(location);
        error
    }
}

impl From<CompileError> for Error {
    fn from(error: CompileError) -> Error {
        match error {
            CompileError::Input(message) => Error::new(ErrorKind::Input, message),
            CompileError::Internal(message) => Error::new(ErrorKind::Internal, message),
            CompileError::Refused(diagnostics) => {
                let first = diagnostics.iter().find(|diagnostic| diagnostic.severity() == Severity::Error);
                let location = first.map(|first| (first.place().file.clone(), first.place().line));
                Error::new(ErrorKind::Compile, first.map_or("", Diagnostic::message))
                    .with(location, Extra::Diagnostics(diagnostics))
            }
        }
    }
}

impl From<RunError> for Error {
    fn from(error: RunError) -> Error {
        match error {
            RunError::Arguments(message) => Error::new(ErrorKind::Input, message),
            RunError::Link(message) => Error::new(ErrorKind::Compile, message),
            RunError::Internal(message) => Error::new(ErrorKind::Internal, message),
            RunError::Halted { location, message, trace } => {
                let mut error = Error::new(ErrorKind::Halted, message).with(location, Extra::None);
                error.0.trace = Some(trace);
                error
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { kind, message, location, extra, .. } = &*self.0;
        if let Extra::Diagnostics(diagnostics) = extra {
            return CompileError::Refused(diagnostics.clone()).fmt(f);
        }
        if let Some((file, line)) = location {
            write!(f, "{file}:{line}: ")?;
        }
        match extra {
            Extra::Class(class) => write!(f, "error: uncaught {class}: {message}"),
            _ if *kind == ErrorKind::Internal => write!(f, "internal error: {message}"),
            _ => write!(f, "error: {message}"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Extra::Host(error) = &self.0.extra { Some(&**error) } else { None }
    }
}

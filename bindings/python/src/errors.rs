//! Hands errors and warnings to `_errors.py`, which has their classes.

use chplvm::{Diagnostic, Error, ErrorKind, Severity};
use pyo3::exceptions::{PyAttributeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

fn classes(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("chplvm._errors")
}

pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Input => return PyValueError::new_err(error.message().to_owned()),
        ErrorKind::Undeclared => return PyAttributeError::new_err(error.message().to_owned()),
        ErrorKind::Mismatch => return PyTypeError::new_err(error.to_string()),
        ErrorKind::Compile => "compile",
        ErrorKind::Thrown => "thrown",
        ErrorKind::Halted => "halted",
        ErrorKind::Host => "host",
        ErrorKind::Exited => "exited",
        ErrorKind::Interrupted => "interrupted",
        ErrorKind::TimeLimit => "time_limit",
        ErrorKind::MemoryLimit => "memory_limit",
        _ => "internal",
    };
    let ours = describe(py, kind, &error).map_or_else(|failure| failure, PyErr::from_value);
    // What a Python procedure raised reaches the caller as it is.
    error.into_host_error().and_then(|cause| cause.downcast().ok()).map_or(ours, |raised| *raised)
}

fn describe<'py>(py: Python<'py>, kind: &str, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let (class, text) = (if kind == "compile" { "CompileError" } else { "ChapelError" }, error.to_string());
    let exception = classes(py)?.call_method1(class, (text,))?;
    exception.setattr("message", error.message())?;
    exception.setattr("file", error.location().map(|(file, _)| file))?;
    exception.setattr("line", error.location().map(|(_, line)| line))?;
    if kind == "compile" {
        let diagnostics = error.diagnostics().iter().map(|it| diagnostic(py, it));
        exception.setattr("diagnostics", diagnostics.collect::<PyResult<Vec<_>>>()?)?;
    } else {
        let calls =
            error.trace().into_iter().flat_map(|trace| &trace.calls).filter(|call| call.is_in_user_code());
        exception
            .setattr("trace", calls.map(|call| (&call.routine, &call.file, call.line)).collect::<Vec<_>>())?;
        exception.setattr("kind", kind)?;
        exception.setattr("class_name", error.class_name())?;
        exception.setattr("exit_status", error.exit_status())?;
    }
    Ok(exception)
}

fn diagnostic<'py>(py: Python<'py>, diagnostic: &Diagnostic) -> PyResult<Bound<'py, PyAny>> {
    let severity = if diagnostic.severity() == Severity::Warning { "warning" } else { "error" };
    let place = diagnostic.place();
    classes(py)?
        .call_method1("Diagnostic", (severity, diagnostic.message(), &place.file, place.line, place.column))
}

pub fn warn(py: Python<'_>, warning: &Diagnostic) -> PyResult<()> {
    classes(py)?.call_method1("warn", (diagnostic(py, warning)?,)).map(drop)
}

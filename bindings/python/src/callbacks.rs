//! The Python code that a run calls: `extern` procedures and streams.

use std::cell::RefCell;
use std::io::{self, Cursor, Read, Write};
use std::sync::{Arc, OnceLock};

use chplvm::{HostError, Interrupter, Value};
use parking_lot::Mutex;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::arrays::store_changes;
use crate::{arguments, results};

thread_local! {
    /// The addresses of the `Callbacks` that this thread is within.
    static ENTERED: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

/// What one VM's callbacks share.
#[derive(Default)]
pub struct Callbacks {
    /// Kept here rather than in the VM's closures, so that Python's collector can see them.
    objects: Mutex<Vec<Py<PyAny>>>,
    pub interrupter: OnceLock<Interrupter>,
    /// An exception that ends the run, whatever the Chapel code catches.
    fatal: Mutex<Option<PyErr>>,
}

pub struct Callback {
    callbacks: Arc<Callbacks>,
    index: usize,
}

impl Callbacks {
    pub fn add(self: &Arc<Self>, object: Py<PyAny>) -> Callback {
        let mut objects = self.objects.lock();
        objects.push(object);
        Callback { callbacks: self.clone(), index: objects.len() - 1 }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.objects.lock().iter().try_for_each(|object| visit.call(object))
    }

    /// Whether the VM is waiting for this thread.
    pub fn is_entered(&self) -> bool {
        ENTERED.with_borrow(|entered| entered.contains(&self.address()))
    }

    pub fn take_fatal(&self) -> Option<PyErr> {
        self.fatal.lock().take()
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

impl Callback {
    /// An exception for which `is_fatal` holds also stops the run.
    fn enter<T>(
        &self,
        is_fatal: fn(Python<'_>, &PyErr) -> bool,
        work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>,
    ) -> Result<T, HostError> {
        let callbacks = &self.callbacks;
        let attached = |py: Python<'_>| {
            let object = callbacks.objects.lock()[self.index].bind(py).clone();
            ENTERED.with_borrow_mut(|entered| entered.push(callbacks.address()));
            let result = work(&object);
            ENTERED.with_borrow_mut(Vec::pop);
            result.inspect_err(|error| {
                if is_fatal(py, error) {
                    let error = error.clone_ref(py);
                    callbacks.fatal.lock().get_or_insert(error);
                    callbacks.interrupter.get().map(Interrupter::interrupt);
                }
            })
        };
        Ok(Python::try_attach(attached).ok_or("Python is shutting down")??)
    }

    /// The procedure gets copies of arrays, as it could keep them for longer than Chapel keeps their elements.
    pub fn call(&self, values: &mut [Value<'_>]) -> Result<Value<'static>, HostError> {
        let is_fatal = |py: Python<'_>, error: &PyErr| !error.is_instance_of::<PyException>(py);
        self.enter(is_fatal, |procedure| {
            let py = procedure.py();
            let objects =
                values.iter().map(|value| results::to_python(py, value)).collect::<PyResult<Vec<_>>>()?;
            let mut lent = Vec::new();
            for (value, object) in values.iter().zip(&objects) {
                match value {
                    Value::View(view) if view.is_mutable() => {
                        lent.push((view, object.call_method0("copy")?, object))
                    }
                    Value::View(_) => object.getattr("flags")?.setattr("writeable", false)?,
                    _ => {}
                }
            }
            let result = procedure.call1(PyTuple::new(py, &objects)?);
            lent.iter().try_for_each(|(view, before, after)| store_changes(view, before, after))?;
            arguments::owned(&result?)
        })
    }

    fn stream<T>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        self.enter(|_, _| true, work).map_err(io::Error::other)
    }
}

/// Writes to an `Output` of `_streams.py`.
pub struct Output {
    stream: Callback,
    /// Spares a run that printed nothing the wait for the GIL.
    needs_flush: bool,
}

impl Output {
    pub fn new(stream: Callback) -> Output {
        Output { stream, needs_flush: false }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.needs_flush = true;
        self.stream.stream(|stream| {
            stream.call_method1("write", (PyBytes::new(stream.py(), bytes),)).map(|_| bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.needs_flush) {
            return Ok(());
        }
        self.stream.stream(|stream| stream.call_method0("flush").map(drop))
    }
}

/// Reads from an `Input` of `_streams.py`.
pub struct Input {
    stream: Callback,
    line: Cursor<Vec<u8>>,
}

impl Input {
    pub fn new(stream: Callback) -> Input {
        Input { stream, line: Cursor::default() }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.line =
                Cursor::new(self.stream.stream(|stream| stream.call_method0("read_line")?.extract())?);
        }
        self.line.read(buffer)
    }
}

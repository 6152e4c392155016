//! From Chapel's values to Python's.

use chplvm::Value;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyComplex, PyTuple};

use crate::arrays::to_numpy;

/// Takes over an array without a copy.
pub fn into_python<'py>(py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    let each = |items: Vec<Value<'_>>| {
        items.into_iter().map(|item| into_python(py, item)).collect::<PyResult<Vec<_>>>()
    };
    match value {
        Value::Array(array) => to_numpy(py, array),
        Value::Tuple(items) => PyTuple::new(py, each(items)?)?.into_bound_py_any(py),
        Value::List(items) => each(items)?.into_bound_py_any(py),
        other => to_python(py, &other),
    }
}

pub fn to_python<'py>(py: Python<'py>, value: &Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    let each =
        |items: &[Value<'_>]| items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>();
    match value {
        Value::Nothing => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Int8(number) => number.into_bound_py_any(py),
        Value::Int16(number) => number.into_bound_py_any(py),
        Value::Int32(number) => number.into_bound_py_any(py),
        Value::Int64(number) => number.into_bound_py_any(py),
        Value::Uint8(number) => number.into_bound_py_any(py),
        Value::Uint16(number) => number.into_bound_py_any(py),
        Value::Uint32(number) => number.into_bound_py_any(py),
        Value::Uint64(number) => number.into_bound_py_any(py),
        Value::Real32(number) => number.into_bound_py_any(py),
        Value::Real64(number) => number.into_bound_py_any(py),
        Value::Complex64(number) => {
            Ok(PyComplex::from_doubles(py, number.re.into(), number.im.into()).into_any())
        }
        Value::Complex128(number) => Ok(PyComplex::from_doubles(py, number.re, number.im).into_any()),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Printed(text) => text.into_bound_py_any(py),
        Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Value::Tuple(items) => PyTuple::new(py, each(items)?)?.into_bound_py_any(py),
        Value::List(items) => each(items)?.into_bound_py_any(py),
        Value::View(view) => to_numpy(py, view.to_array()),
        Value::Array(array) => to_numpy(py, array.clone()),
        other => Err(PyTypeError::new_err(format!("Python has no type for {other:?}"))),
    }
}

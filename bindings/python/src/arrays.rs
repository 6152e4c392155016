//! Arrays as NumPy and the buffer protocol see them. Nothing here needs NumPy at build time.

use chplvm::{Array, ArrayView, ElementType};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// The type of a buffer's elements, if Chapel has it. Numbers in the other byte order have none.
pub fn element_type(buffer: &PyUntypedBuffer) -> Option<ElementType> {
    let own_order = if cfg!(target_endian = "little") { b'<' } else { b'>' };
    let code = match buffer.format().to_bytes() {
        [order, code @ ..] if [b'@', b'=', b'^', own_order].contains(order) => code,
        code => code,
    };
    let kind = match code {
        b"?" => 'b',
        b"b" | b"h" | b"i" | b"l" | b"q" | b"n" => 'i',
        b"B" | b"H" | b"I" | b"L" | b"Q" | b"N" => 'u',
        b"f" | b"d" => 'f',
        b"Zf" | b"Zd" | b"F" | b"D" => 'c',
        _ => return None,
    };
    KINDS.iter().find(|(ty, own)| *own == kind && ty.size() == buffer.item_size()).map(|(ty, _)| *ty)
}

/// NumPy's letter for each type.
const KINDS: [(ElementType, char); 13] = [
    (ElementType::Bool, 'b'),
    (ElementType::Int8, 'i'),
    (ElementType::Int16, 'i'),
    (ElementType::Int32, 'i'),
    (ElementType::Int64, 'i'),
    (ElementType::Uint8, 'u'),
    (ElementType::Uint16, 'u'),
    (ElementType::Uint32, 'u'),
    (ElementType::Uint64, 'u'),
    (ElementType::Real32, 'f'),
    (ElementType::Real64, 'f'),
    (ElementType::Complex64, 'c'),
    (ElementType::Complex128, 'c'),
];

/// The base of a NumPy array whose elements are not NumPy's.
#[pyclass(frozen, module = "chplvm._native")]
struct Elements {
    #[pyo3(get, name = "__array_interface__")]
    interface: Py<PyDict>,
    _owner: Option<Array>,
}

fn describe(py: Python<'_>, view: &ArrayView<'_>) -> PyResult<Py<PyDict>> {
    let (element_type, size) = (view.element_type(), view.element_type().size());
    let kind = KINDS.iter().find(|(ty, _)| *ty == element_type).map_or('V', |(_, kind)| *kind);
    let interface = PyDict::new(py);
    interface.set_item("version", 3)?;
    interface.set_item("typestr", format!("={kind}{size}"))?;
    interface.set_item("shape", PyTuple::new(py, view.shape())?)?;
    interface
        .set_item("strides", PyTuple::new(py, view.strides().iter().map(|step| step * size as isize))?)?;
    interface.set_item("data", (view.as_ptr() as usize, !view.is_mutable()))?;
    Ok(interface.unbind())
}

pub fn numpy(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import(pyo3::intern!(py, "numpy"))
}

/// A NumPy array that takes over the elements.
pub fn to_numpy(py: Python<'_>, mut array: Array) -> PyResult<Bound<'_, PyAny>> {
    let interface = describe(py, &array.view_mut())?;
    numpy(py)?.call_method1("asarray", (Elements { interface, _owner: Some(array) },))
}

/// Stores in `view` the elements in which two copies of it differ. Other tasks may have changed the rest.
pub fn store_changes(
    view: &ArrayView<'_>,
    before: &Bound<'_, PyAny>,
    after: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let (py, as_bytes) = (after.py(), format!("V{}", view.element_type().size()));
    let numpy = numpy(py)?;
    // This array borrows the view's elements, so it must reach no code that could keep it.
    let target =
        numpy.call_method1("asarray", (Elements { interface: describe(py, view)?, _owner: None },))?;
    let changed = after
        .call_method1("view", (&as_bytes,))?
        .call_method1("__ne__", (before.call_method1("view", (&as_bytes,))?,))?;
    numpy.call_method1("copyto", (target, after, "no", changed)).map(drop)
}

//! From Python's values to Chapel's.

use chplvm::{ArrayView, Complex, Element, ElementType, Value};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyComplex, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::arrays::{element_type, numpy};

/// A list may hold itself.
const MAX_NESTING: usize = 64;

/// The arrays that Chapel borrows. The values that it makes must not outlive it.
#[derive(Default)]
pub struct Loans<'py> {
    buffers: Vec<PyUntypedBuffer>,
    /// Arrays whose elements are not aligned, each with the copy that stands in for it.
    stand_ins: Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>,
    depth: usize,
}

impl<'py> Loans<'py> {
    /// # Safety
    ///
    /// The result may be used only while `self` lives.
    pub unsafe fn lend(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Value<'static>> {
        self.value(object)
    }

    /// Passes on what Chapel wrote to stand-ins.
    pub fn settle(self) -> PyResult<()> {
        self.stand_ins.iter().try_for_each(|(array, copy)| array.set_item(array.py().Ellipsis(), copy))
    }

    fn value(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Value<'static>> {
        Ok(if let Ok(real) = object.cast::<PyFloat>() {
            Value::Real64(real.value())
        } else if let Ok(flag) = object.cast::<PyBool>() {
            Value::Bool(flag.is_true())
        } else if object.is_instance_of::<PyInt>() {
            let fitted = object.extract().map(Value::Int64).or_else(|_| object.extract().map(Value::Uint64));
            fitted.map_err(|_| PyOverflowError::new_err("an int for Chapel must fit in 64 bits"))?
        } else if let Ok(text) = object.cast::<PyString>() {
            Value::String(text.to_cow()?.into_owned().into())
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Value::Bytes(bytes.as_bytes().to_vec().into())
        } else if let Ok(number) = object.cast::<PyComplex>() {
            Value::Complex128(Complex::new(number.real(), number.imag()))
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            Value::Tuple(self.items(tuple.iter())?)
        } else if let Ok(list) = object.cast::<PyList>() {
            self.list(list)?
        } else if object.is_none() {
            Value::Nothing
        } else {
            self.array(object)?
        })
    }

    fn items(&mut self, items: impl Iterator<Item = Bound<'py, PyAny>>) -> PyResult<Vec<Value<'static>>> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(PyTypeError::new_err(format!(
                "a value for Chapel is nested more than {MAX_NESTING} deep"
            )));
        }
        let values = items.map(|item| self.value(&item)).collect();
        self.depth -= 1;
        values
    }

    /// Numbers become an array that cannot be changed, as the list would not see the changes. Plain ints
    /// stay a list, whose items take the type that the formal asks for.
    fn list(&mut self, list: &Bound<'py, PyList>) -> PyResult<Value<'static>> {
        let is_number = |item: &Bound<'py, PyAny>| item.hasattr("imag").unwrap_or(false);
        let firsts = std::iter::successors(Some(list.as_any().clone()), |it| {
            it.cast::<PyList>().ok()?.get_item(0).ok()
        });
        if list.iter().all(|item| item.is_exact_instance_of::<PyInt>())
            || !firsts.take(MAX_NESTING).last().is_some_and(|first| is_number(&first))
        {
            return self.items(list.iter()).map(Value::List);
        }
        self.converted(list)
    }

    fn array(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Value<'static>> {
        match PyUntypedBuffer::get(object) {
            Ok(_) if is_masked(object)? => Err(PyTypeError::new_err("Chapel has no type for a masked array")),
            Ok(buffer) if buffer.dimensions() > 0 => {
                let is_mutable = !buffer.readonly();
                self.view(object, buffer, is_mutable).map(Value::View)
            }
            _ if object.hasattr("__array__")? => self.converted(object),
            _ => Err(PyTypeError::new_err(format!("Chapel has no type for '{}'", object.get_type().name()?))),
        }
    }

    /// Whatever NumPy can make an array of, its own scalars included.
    fn converted(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Value<'static>> {
        let array = numpy(object.py())?.call_method1("asarray", (object,))?;
        let is_scalar = array.getattr("ndim")?.eq(0)?;
        let array = if is_scalar { array.call_method1("reshape", (1,))? } else { array };
        let view =
            self.view(&array, PyUntypedBuffer::get(&array).map_err(|_| wrong_dtype(&array))?, false)?;
        if is_scalar { only_element(&view).ok_or_else(|| wrong_dtype(&array)) } else { Ok(Value::View(view)) }
    }

    fn view(
        &mut self,
        object: &Bound<'py, PyAny>,
        buffer: PyUntypedBuffer,
        is_mutable: bool,
    ) -> PyResult<ArrayView<'static>> {
        let element_type = element_type(&buffer).filter(|_| buffer.suboffsets().is_none());
        let element_type = element_type.ok_or_else(|| wrong_dtype(object))?;
        let size = element_type.size() as isize;
        let strides: Vec<_> = buffer.strides().iter().map(|bytes| bytes / size).collect();
        if (buffer.buf_ptr() as isize) % size.min(8) != 0
            || buffer.strides().iter().any(|bytes| bytes % size != 0)
        {
            let array = numpy(object.py())?.call_method1("asarray", (object,))?;
            let copy = array.call_method0("copy")?;
            if is_mutable {
                self.stand_ins.push((array, copy.clone()));
            }
            return self.view(&copy, PyUntypedBuffer::get(&copy)?, is_mutable);
        }
        // SAFETY: the elements stay in place until `self` releases the buffer, and no view outlives `self`.
        let view = unsafe {
            ArrayView::from_raw_parts(
                buffer.buf_ptr().cast(),
                element_type,
                buffer.shape(),
                &strides,
                is_mutable,
            )
        };
        self.buffers.push(buffer);
        view.map_err(|error| PyTypeError::new_err(error.message().to_owned()))
    }
}

/// A value that borrows nothing.
pub fn owned(object: &Bound<'_, PyAny>) -> PyResult<Value<'static>> {
    let mut loans = Loans::default();
    loans.value(object).map(Value::into_owned)
}

/// Its buffer would show the elements that the mask hides.
fn is_masked(array: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(array.get_type().name()? != "ndarray" && array.hasattr("recordmask")?)
}

fn wrong_dtype(array: &Bound<'_, PyAny>) -> PyErr {
    PyTypeError::new_err(match array.getattr("dtype") {
        Ok(dtype) => format!("Chapel has no type for elements of dtype {dtype}"),
        Err(_) => format!("Chapel has no type for the elements of {}", array.get_type()),
    })
}

fn only_element(view: &ArrayView<'_>) -> Option<Value<'static>> {
    fn first<T: Element>(view: &ArrayView<'_>) -> Option<T> {
        view.as_slice()?.first().copied()
    }
    Some(match view.element_type() {
        ElementType::Bool => Value::Bool(first(view)?),
        ElementType::Int8 => Value::Int8(first(view)?),
        ElementType::Int16 => Value::Int16(first(view)?),
        ElementType::Int32 => Value::Int32(first(view)?),
        ElementType::Int64 => Value::Int64(first(view)?),
        ElementType::Uint8 => Value::Uint8(first(view)?),
        ElementType::Uint16 => Value::Uint16(first(view)?),
        ElementType::Uint32 => Value::Uint32(first(view)?),
        ElementType::Uint64 => Value::Uint64(first(view)?),
        ElementType::Real32 => Value::Real32(first(view)?),
        ElementType::Real64 => Value::Real64(first(view)?),
        ElementType::Complex64 => Value::Complex64(first(view)?),
        ElementType::Complex128 => Value::Complex128(first(view)?),
        _ => return None,
    })
}

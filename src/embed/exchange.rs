//! The natives of `_Host.chpl`, through which values cross. They trust that module, and no other code.

use std::cell::{RefCell, UnsafeCell};
use std::{ptr, slice};

use chplvm_runtime::{Context, HostState, Native, native};
use parking_lot::Mutex;

use super::procedure::Body;
use super::{Array, ArrayView, ElementType, Error, ErrorKind, Value};
use crate::catch_panic;

pub const NATIVES: &[Native] = &[
    native!(Pure, "host_exchange" = |cx: &Context| cx.host_state::<Host>().exchange.get()),
    native!(Any, host_open),
    native!(Any, host_close),
    native!(Any, unsafe host_invoke(cx, exchange, procedure, can_throw, location)),
    native!(Any, unsafe host_put_number(exchange, code, bits, imaginary_bits)),
    native!(Any, unsafe host_put_text(exchange, form, text, size)),
    native!(Any, unsafe host_put_items(exchange, count, is_tuple)),
    native!(Any, unsafe host_put_array(cx, exchange, code, rank, shape, location)),
    native!(Any, unsafe host_put_view(exchange, code, rank, shape, strides, first, is_mutable)),
    native!(Any, unsafe host_put_error(cx, thrown_at)),
    native!(Any, unsafe host_take_number(cx, exchange, code)),
    native!(Any, unsafe host_imaginary_bits(exchange)),
    native!(Any, unsafe host_take_text(cx, exchange, is_string, size)),
    native!(Any, unsafe host_take_items(cx, exchange, count)),
    native!(Any, unsafe host_take_view(cx, exchange, code, rank, shape, strides)),
];

const NO_LOCATION: i64 = -1;

/// The values of one call, in either direction.
#[derive(Default)]
pub struct Exchange {
    /// What is still to be taken, last first. The lifetime is a fiction: each lasts as long as the call.
    offered: Vec<*mut Value<'static>>,
    collected: Vec<Value<'static>>,
    /// Of the number that was taken last.
    imaginary_bits: u64,
    /// The error that a call of a Chapel procedure has thrown.
    thrown: Option<Error>,
    /// For a call of a host's procedure: its number, where it is called, and what it has returned.
    origin: Option<(usize, i64)>,
    returned: Option<Value<'static>>,
}

pub struct Procedure {
    pub name: String,
    pub body: Box<Body>,
}

/// What the natives know of the host.
#[derive(Default)]
pub struct Host {
    /// For the host's call that is under way. Only its main task uses it.
    exchange: UnsafeCell<Exchange>,
    /// Changed only between calls.
    procedures: UnsafeCell<Vec<Procedure>>,
    /// What the first native that halted had to report.
    failure: Mutex<Option<Error>>,
}

// SAFETY: one thread at a time uses the exchange, whose pointers mean nothing between calls.
unsafe impl Send for Host {}
// SAFETY: as for `Send`. Tasks share the procedures, which are `Sync`.
unsafe impl Sync for Host {}

impl HostState for Host {}

impl Host {
    /// Prepares for a call.
    ///
    /// # Safety
    /// No call may be under way, and the arguments must be left alone until [`Host::outcome`] follows.
    #[inline]
    pub unsafe fn offer(&self, arguments: &mut [Value<'_>]) {
        // SAFETY: no task is running.
        let exchange = unsafe { &mut *self.exchange.get() };
        exchange.offered.clear();
        exchange.offer(arguments);
    }

    /// What a call has returned or thrown.
    ///
    /// # Safety
    /// No call may be under way.
    #[inline]
    pub unsafe fn outcome(&self) -> Result<Value<'static>, Error> {
        // SAFETY: no task is running.
        let exchange = unsafe { &mut *self.exchange.get() };
        let result = exchange.collected.pop().unwrap_or(Value::Nothing);
        exchange.collected.clear();
        exchange.thrown.take().map_or(Ok(result), Err)
    }

    /// # Safety
    /// No call may be under way.
    pub unsafe fn set_procedure(&self, number: usize, procedure: Procedure) {
        // SAFETY: no task is running.
        let procedures = unsafe { &mut *self.procedures.get() };
        if number < procedures.len() { procedures[number] = procedure } else { procedures.push(procedure) }
    }

    pub fn take_failure(&self) -> Option<Error> {
        self.failure.lock().take()
    }
}

fn procedure_of(cx: &Context, number: usize) -> &Procedure {
    // SAFETY: the list does not change during a call.
    let procedures = unsafe { &*cx.host_state::<Host>().procedures.get() };
    &procedures[number]
}

#[cold]
fn fail(cx: &Context, location: i64, error: Error) -> ! {
    let message = error.message().to_owned();
    cx.host_state::<Host>().failure.lock().get_or_insert(error);
    cx.halt_at(location, message)
}

impl Exchange {
    #[inline]
    fn offer(&mut self, values: &mut [Value<'_>]) {
        self.offered.extend(values.iter_mut().rev().map(|value| ptr::from_mut(value).cast()));
    }

    /// Takes the next value, and halts unless `convert` can make something of it.
    #[inline]
    fn take<T>(
        &mut self,
        cx: &Context,
        wanted: impl FnOnce() -> String,
        convert: impl FnOnce(&mut Exchange, &mut Value<'static>) -> Option<T>,
    ) -> T {
        // SAFETY: an offered value lasts as long as the call, and each is taken once.
        let value = unsafe { &mut *self.offered.pop().expect("a value is on offer") };
        convert(self, value).unwrap_or_else(|| self.refuse(cx, value.refusal(&{ wanted() })))
    }

    #[cold]
    fn refuse(&self, cx: &Context, error: Error) -> ! {
        let Some((number, location)) = self.origin else { fail(cx, NO_LOCATION, error) };
        let cause = format!("its result does not fit: {}", error.message());
        drop(error);
        fail(cx, location, Error::from_host(&procedure_of(cx, number).name, cause.into()))
    }
}

/// The exchanges for one stack's calls of the host, which nest if printing an argument makes another.
#[derive(Default)]
struct Calls {
    #[allow(clippy::vec_box, reason = "the program holds their addresses")]
    exchanges: Vec<Box<UnsafeCell<Exchange>>>,
    open: usize,
}

// SAFETY: the pointers in an exchange are followed only by the task that has opened it.
unsafe impl Send for Calls {}

fn host_open(cx: &Context) -> *mut Exchange {
    let calls = &mut *cx.stack_data::<RefCell<Calls>>().borrow_mut();
    calls.open += 1;
    if calls.exchanges.len() < calls.open {
        calls.exchanges.push(Box::default());
    }
    calls.exchanges[calls.open - 1].get()
}

/// Closes the exchange that was opened last.
fn host_close(cx: &Context) {
    let calls = &mut *cx.stack_data::<RefCell<Calls>>().borrow_mut();
    calls.open -= 1;
    let exchange = calls.exchanges[calls.open].get_mut();
    exchange.offered.clear();
    exchange.collected.clear();
    exchange.returned = None;
}

// # Safety
// In all that follow, `exchange` is open and no other task uses it, `code` is an element type's, and each
// pointer leads to as much as the count or the rank beside it says.

unsafe fn open<'a>(exchange: *mut Exchange) -> &'a mut Exchange {
    // SAFETY: it is open, and this task has it alone.
    unsafe { &mut *exchange }
}

/// Says whether the procedure has returned a result. If not, the message of its error is on offer.
unsafe fn host_invoke(
    cx: &Context,
    exchange: *mut Exchange,
    number: u64,
    can_throw: bool,
    location: i64,
) -> bool {
    // SAFETY: see above.
    let exchange = unsafe { open(exchange) };
    let (Procedure { name, body }, arguments) = (procedure_of(cx, number as usize), &mut exchange.collected);
    if has_aliases(arguments) {
        fail(
            cx,
            location,
            Error::from_host(name, "an array that it may change overlaps another argument".into()),
        );
    }
    let (succeeded, returned) = match cx.on_thread_stack(|| catch_panic(|| body(arguments))) {
        Ok(Ok(result)) => (true, result),
        Ok(Err(error)) if can_throw => (false, error.to_string().into()),
        Ok(Err(error)) => fail(cx, location, Error::from_host(name, error)),
        Err(mut message) => {
            message.insert_str(0, &format!("the host's procedure '{name}' panicked: "));
            fail(cx, location, Error::new(ErrorKind::Host, message))
        }
    };
    exchange.origin = Some((number as usize, location));
    exchange.offered.push(exchange.returned.insert(returned));
    succeeded
}

/// Whether Rust's references to the arguments could overlap where one of them is mutable.
fn has_aliases(arguments: &[Value<'_>]) -> bool {
    let views = || {
        arguments.iter().enumerate().filter_map(|(position, argument)| match argument {
            Value::View(view) => Some((position, view)),
            _ => None,
        })
    };
    views().filter(|(_, view)| view.is_mutable()).any(|(position, view)| {
        let own = view.addresses();
        let overlaps = |other: std::ops::Range<usize>| own.start < other.end && other.start < own.end;
        views().any(|(other_position, other)| other_position != position && overlaps(other.addresses()))
    })
}

unsafe fn host_put_number(exchange: *mut Exchange, code: u64, bits: u64, imaginary_bits: u64) {
    let number = Value::from_words(ElementType::ALL[code as usize], [bits, imaginary_bits]);
    // SAFETY: see above.
    unsafe { open(exchange) }.collected.push(number);
}

unsafe fn host_put_text(exchange: *mut Exchange, form: u64, text: *const u8, size: u64) {
    // SAFETY: see above.
    let bytes = if size == 0 { &[] } else { unsafe { slice::from_raw_parts(text, size as usize) } };
    let value = match form {
        0 => String::from_utf8_lossy(bytes).into_owned().into(),
        1 => Value::Bytes(bytes.to_vec().into()),
        _ => Value::Printed(String::from_utf8_lossy(bytes).into_owned()),
    };
    // SAFETY: see above.
    unsafe { open(exchange) }.collected.push(value);
}

/// Gathers the values that were put last. A tuple of none is nothing.
unsafe fn host_put_items(exchange: *mut Exchange, count: u64, is_tuple: bool) {
    // SAFETY: see above.
    let collected = &mut unsafe { open(exchange) }.collected;
    let items = collected.drain(collected.len() - count as usize..).collect();
    collected.push(match is_tuple {
        true if count == 0 => Value::Nothing,
        true => Value::Tuple(items),
        false => Value::List(items),
    });
}

/// Gives the room for the elements, which the caller fills.
unsafe fn host_put_array(
    cx: &Context,
    exchange: *mut Exchange,
    code: u64,
    rank: u64,
    shape: *const usize,
    location: i64,
) -> *mut u8 {
    // SAFETY: see above.
    let (exchange, shape) = unsafe { (open(exchange), slice::from_raw_parts(shape, rank as usize)) };
    let Some(mut array) = Array::zeroed(ElementType::ALL[code as usize], shape) else {
        cx.halt_at(location, "out of memory: there is no room for the host's copy of this array")
    };
    let first = array.view_mut().as_ptr();
    exchange.collected.push(Value::Array(array));
    first
}

unsafe fn host_put_view(
    exchange: *mut Exchange,
    code: u64,
    rank: u64,
    shape: *const usize,
    strides: *const isize,
    first: *mut u8,
    is_mutable: bool,
) {
    // SAFETY: see above. The array outlives the call of the host's procedure, which cannot keep the view.
    unsafe {
        let (shape, strides) =
            (slice::from_raw_parts(shape, rank as usize), slice::from_raw_parts(strides, rank as usize));
        let view =
            ArrayView::from_raw_parts(first, ElementType::ALL[code as usize], shape, strides, is_mutable);
        open(exchange).collected.push(Value::View(view.expect("Chapel's arrays are well formed")));
    }
}

/// Makes an error of the class name and the message that were put last.
unsafe fn host_put_error(cx: &Context, thrown_at: i64) {
    // SAFETY: this is the main task.
    let exchange = unsafe { open(cx.host_state::<Host>().exchange.get()) };
    if let (Some(Value::String(message)), Some(Value::String(class))) =
        (exchange.collected.pop(), exchange.collected.pop())
    {
        let location = cx.location(thrown_at).filter(|&(file, _)| file != super::glue::FILE);
        let location = location.map(|(file, line)| (file.to_owned(), line));
        exchange.thrown = Some(Error::thrown(class.into_owned(), message.into_owned(), location));
    }
}

unsafe fn host_take_number(cx: &Context, exchange: *mut Exchange, code: u64) -> u64 {
    let element_type = ElementType::ALL[code as usize];
    let convert = |exchange: &mut Exchange, value: &mut Value<'_>| {
        let [bits, imaginary_bits] = value.narrowed(element_type)?.words();
        exchange.imaginary_bits = imaginary_bits;
        Some(bits)
    };
    // SAFETY: see above.
    unsafe { open(exchange) }.take(cx, || element_type.to_string(), convert)
}

unsafe fn host_imaginary_bits(exchange: *mut Exchange) -> u64 {
    // SAFETY: see above.
    unsafe { open(exchange) }.imaginary_bits
}

unsafe fn host_take_text(
    cx: &Context,
    exchange: *mut Exchange,
    is_string: bool,
    size: *mut usize,
) -> *const u8 {
    let convert = |_: &mut Exchange, value: &mut Value<'_>| match value {
        Value::String(text) => Some((text.as_ptr(), text.len())),
        Value::Bytes(bytes) if !is_string => Some((bytes.as_ptr(), bytes.len())),
        _ => None,
    };
    // SAFETY: see above.
    unsafe {
        let (text, length) =
            open(exchange).take(cx, || if is_string { "string" } else { "bytes" }.into(), convert);
        size.write(length);
        text
    }
}

/// Puts the items of a tuple of `count` on offer, or if that is negative, those of any list. Gives their number.
unsafe fn host_take_items(cx: &Context, exchange: *mut Exchange, count: i64) -> u64 {
    let wanted = || match count {
        ..0 => "an array".to_owned(),
        0 => "nothing".to_owned(),
        _ => format!("a tuple of {count}"),
    };
    let convert = |exchange: &mut Exchange, value: &mut Value<'_>| match value {
        Value::Nothing if count == 0 => Some(0),
        Value::Tuple(items) | Value::List(items) if count < 0 || items.len() as i64 == count => {
            exchange.offer(items);
            Some(items.len() as u64)
        }
        _ => None,
    };
    // SAFETY: see above.
    unsafe { open(exchange) }.take(cx, wanted, convert)
}

/// Gives the first element. The caller knows whether it may change the elements.
unsafe fn host_take_view(
    cx: &Context,
    exchange: *mut Exchange,
    code: u64,
    rank: u64,
    shape: *mut usize,
    strides: *mut isize,
) -> *mut u8 {
    let (element_type, rank) = (ElementType::ALL[code as usize], rank as usize);
    let describe = |view: &ArrayView<'_>| {
        (view.element_type() == element_type && view.shape().len() == rank).then(|| {
            // SAFETY: see above.
            unsafe {
                shape.copy_from_nonoverlapping(view.shape().as_ptr(), rank);
                strides.copy_from_nonoverlapping(view.strides().as_ptr(), rank);
            }
            view.as_ptr()
        })
    };
    let convert = |_: &mut Exchange, value: &mut Value<'_>| match value {
        Value::View(view) => describe(view),
        Value::Array(array) => describe(&array.view_mut()),
        _ => None,
    };
    // SAFETY: see above.
    unsafe { open(exchange) }.take(cx, || format!("a {rank}-dimensional array of {element_type}"), convert)
}

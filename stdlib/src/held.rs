//! Rust values that a program holds by a handle: files, channels and the like.
//!
//! A shared one has a count of its `Arc` for each copy of the handle. The heap knows of each count, so that a VM
//! which is dropped can give up those that remain.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use chplvm_bytecode::RegClass;
use chplvm_runtime::locales::{current_locale, tag};
use chplvm_runtime::{Word, heap};

/// A native runs on the locale of its first handle. It must ask any other for its [`Held::remote_owner`].
#[repr(transparent)]
pub struct Held<T>(usize, PhantomData<*mut T>);

impl<T> Clone for Held<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Held<T> {}

impl<T> Word for Held<T> {
    type Abi = u64;
    const CLASS: RegClass = RegClass::Int;
    const IS_HANDLE: bool = true;

    fn from_bits(bits: u64) -> Self {
        Held(bits as usize, PhantomData)
    }

    fn to_bits(self) -> u64 {
        self.0 as u64
    }
}

impl<T> Held<T> {
    pub const NULL: Held<T> = Held(0, PhantomData);

    fn new(address: *const T) -> Held<T> {
        Held(tag::handle(address as usize), PhantomData)
    }

    fn address(self) -> *mut T {
        tag::address(self.0) as *mut T
    }

    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    /// The locale that has the value, unless it is the running one.
    #[inline]
    pub fn remote_owner(self) -> Option<usize> {
        tag::owner(self.0).filter(|&owner| owner != current_locale())
    }
}

impl<T> Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the caller passed the handle of a live `T`, which is on this locale.
        unsafe { &*self.address() }
    }
}

impl<T> DerefMut for Held<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as for `deref`, and no other task uses it.
        unsafe { &mut *self.address() }
    }
}

/// Hands a count to the program.
pub fn hold<T>(value: Arc<T>) -> Held<T> {
    let address = Arc::into_raw(value);
    // SAFETY: the program has this count until `release` takes it back. Tasks on any thread use the value.
    unsafe { heap::own_object(address.cast(), |address| drop(Arc::from_raw(address.cast::<T>()))) };
    Held::new(address)
}

pub fn retain<T>(handle: Held<T>) {
    hold(share(handle));
}

/// Gives the value if this was the last count.
pub fn release<T>(handle: Held<T>) -> Option<T> {
    heap::disown_object(handle.address().cast());
    // SAFETY: the caller gives up the count that it held.
    Arc::into_inner(unsafe { Arc::from_raw(handle.address()) })
}

pub fn share<T>(handle: Held<T>) -> Arc<T> {
    // SAFETY: the caller holds a count, so the allocation is alive, and this takes the one that it adds.
    unsafe {
        Arc::increment_strong_count(handle.address());
        Arc::from_raw(handle.address())
    }
}

/// Hands the program a value that it never shares.
pub fn hold_alone<T>(value: Box<T>) -> Held<T> {
    let address = Box::into_raw(value);
    // SAFETY: the program owns the box until `take_back` follows. Tasks on any thread use the value.
    unsafe { heap::own_object(address.cast(), |address| drop(Box::from_raw(address as *mut T))) };
    Held::new(address)
}

/// Undoes [`hold_alone`].
pub fn take_back<T>(handle: Held<T>) -> Box<T> {
    heap::disown_object(handle.address().cast());
    // SAFETY: the caller gives up a handle that it alone held.
    unsafe { Box::from_raw(handle.address()) }
}

//! Natives, when their arguments may belong to other locales.
//!
//! A native that works on a host's object, such as a file, runs on the locale that has it. Wherever it runs, it
//! reaches the program's memory through [`reach`], which gives it copies of what is remote.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};

use chplvm_bytecode::Reg;

use super::counts::Count;
use super::layout::is_in_window;
use super::message::{Message, Request, Visit, Work};
use crate::native::MOST_PARAMS;
use crate::tasks::LockStep;
use crate::{Context, Effects, Native};

/// Where a native runs.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Home {
    /// On its caller's locale.
    Caller,
    /// The same, and it needs no help, as it sees to remote memory itself or touches none.
    Anywhere,
    /// On the first locale, which has the standard streams.
    First,
    /// On the owner of the address that is its first argument.
    Address,
    /// The same, where the address is a lock's and the step cannot be taken without it.
    Lock(LockStep),
    /// On the owner of the [`tag`]ged handle that is the argument at this position.
    Handle(u8),
}

/// A host's objects lie outside the slices, so a handle carries its locale in the bits that no address uses.
pub mod tag {
    const SHIFT: u32 = 48;

    /// The handle of one of the running locale's objects.
    #[inline]
    pub fn handle(address: usize) -> usize {
        address | super::current_locale() << SHIFT
    }

    #[inline(always)]
    pub fn address(handle: usize) -> usize {
        handle & ((1 << SHIFT) - 1)
    }

    /// `None` for a null handle.
    #[inline(always)]
    pub fn owner(handle: usize) -> Option<usize> {
        (handle != 0).then_some(handle >> SHIFT)
    }
}

/// The locale of the task that this thread is running.
#[inline(never)]
pub fn current_locale() -> usize {
    Context::with_current(|cx| cx.map_or(0, Context::here))
}

/// Whether an address belongs to another locale than the running task's.
#[inline(always)]
pub fn is_remote(address: *const u8) -> bool {
    #[inline(never)]
    fn has_other_owner(address: usize) -> bool {
        Context::with_current(|cx| cx.is_some_and(|cx| cx.remote_owner(address).is_some()))
    }
    is_in_window(address.addr()) && has_other_owner(address.addr())
}

pub(super) static HAS_OTHER_PROCESSES: AtomicBool = AtomicBool::new(false);

/// If so, a native must not leave the address of a Rust `static` in the program's memory.
#[inline(always)]
pub fn has_other_processes() -> bool {
    HAS_OTHER_PROCESSES.load(Ordering::Relaxed)
}

/// What the running native has borrowed from other locales.
#[derive(Default)]
pub struct Staging {
    copies: Vec<Staged>,
    kept: Vec<Box<dyn Any>>,
}

struct Staged {
    address: usize,
    size: usize,
    is_changed: bool,
    words: Vec<u64>,
}

/// Where a native can use `size` bytes of the program's memory until it returns. If they are remote, that is a
/// copy, which is written back if it was asked for `to_change`.
///
/// # Safety
/// The program must be entitled to use the bytes in that way.
#[inline(always)]
pub unsafe fn reach(address: *mut u8, size: usize, to_change: bool) -> *mut u8 {
    // SAFETY: the caller's contract is the same.
    if is_in_window(address.addr()) { unsafe { reach_in_window(address, size, to_change) } } else { address }
}

#[cold]
#[inline(never)]
unsafe fn reach_in_window(pointer: *mut u8, size: usize, to_change: bool) -> *mut u8 {
    Context::with_current(|cx| {
        let address = pointer.addr();
        let Some(cx) = cx.filter(|cx| cx.remote_owner(address).is_some()) else { return pointer };
        let covers = |copy: &Staged| copy.address <= address && address + size <= copy.address + copy.size;
        if !cx.remote.staging.borrow().copies.iter().any(covers) {
            let mut words = vec![0_u64; size.div_ceil(8)];
            // SAFETY: the words have room for the bytes, and the caller vouches for the address.
            unsafe { cx.read(address, std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), size)) };
            cx.remote.staging.borrow_mut().copies.push(Staged { address, size, is_changed: false, words });
        }
        let mut staging = cx.remote.staging.borrow_mut();
        let copy = staging.copies.iter_mut().find(|copy| covers(copy)).expect("one was just made");
        copy.is_changed |= to_change;
        copy.words.as_mut_ptr().cast::<u8>().wrapping_add(address - copy.address)
    })
}

/// Keeps a value until the running native returns.
#[inline(never)]
pub fn keep_for_call<T: Any>(value: T) -> *const T {
    Context::with_current(|cx| {
        let mut staging = cx.expect("a native is running").remote.staging.borrow_mut();
        staging.kept.push(Box::new(value));
        staging.kept.last().and_then(|kept| kept.downcast_ref()).map_or(std::ptr::null(), std::ptr::from_ref)
    })
}

/// Has another locale run the native of this name, for the running one. Other tasks run meanwhile.
///
/// # Safety
/// The arguments must be as that native needs them.
#[inline(never)]
pub unsafe fn call_on(locale: usize, name: &str, args: &[u64]) -> u64 {
    let cx = Context::with_current(|cx| std::ptr::from_ref(cx.expect("a native is running")));
    // SAFETY: a context outlives its task.
    unsafe { &*cx }.send_native(locale, name, args)
}

impl Context {
    /// # Safety
    /// The arguments must be as the native needs them.
    pub(crate) unsafe fn call_at_home(&self, native: &Native, args: &[u64]) -> u64 {
        let home = match native.home() {
            Home::Caller | Home::Anywhere => None,
            Home::First => Some(0),
            Home::Address => self.remote_owner(args[0] as usize),
            Home::Lock(step) => {
                if let LockStep::Take(_) = step {
                    self.note_poll_among_locales();
                }
                let owner = self.remote_owner(args[0] as usize);
                if let Some(result) = owner.and_then(|owner| self.attempt_remote_step(owner, step, args)) {
                    return result;
                }
                owner
            }
            Home::Handle(position) => tag::owner(args[usize::from(position)] as usize),
        };
        match home.filter(|&home| home != self.locale().id) {
            Some(home) => self.send_native(home, native.name(), args),
            // SAFETY: the caller's contract is the same.
            None => unsafe { self.call_here(native, args) },
        }
    }

    /// # Safety
    /// The arguments must be as the native needs them.
    pub(super) unsafe fn call_here(&self, native: &Native, args: &[u64]) -> u64 {
        const POSITIONS: [Reg; MOST_PARAMS] = {
            let mut positions = [Reg(0); MOST_PARAMS];
            let mut position = 0;
            while position < MOST_PARAMS {
                positions[position] = Reg(position as u16);
                position += 1;
            }
            positions
        };
        // SAFETY: there is an argument for each parameter.
        let result = unsafe { (native.shim)(self, args.as_ptr(), POSITIONS.as_ptr()) };
        if !self.remote.staging.try_borrow().is_ok_and(|it| it.copies.is_empty() && it.kept.is_empty()) {
            self.write_back();
        }
        if native.effects() == Effects::Any {
            self.forget_remote_reads();
        }
        result
    }

    #[cold]
    fn write_back(&self) {
        for copy in self.remote.staging.take().copies.into_iter().filter(|copy| copy.is_changed) {
            // SAFETY: the words hold so many bytes, and whoever asked to change them vouched for the address.
            unsafe {
                self.write(copy.address, std::slice::from_raw_parts(copy.words.as_ptr().cast(), copy.size))
            }
        }
    }

    fn attempt_remote_step(&self, owner: usize, step: LockStep, args: &[u64]) -> Option<u64> {
        self.forget_remote_reads();
        self.note_message(Count::Native, owner, format_args!("use of a lock"));
        let leaves_full = args.get(1).is_some_and(|&full| full != 0);
        self.ask(owner, Request::Lock { address: args[0] as usize, step, leaves_full }).checked_sub(1)
    }

    fn send_native(&self, to: usize, name: &str, args: &[u64]) -> u64 {
        self.note_message(Count::Native, to, format_args!("call of {name}"));
        let result = self.await_answer(to, |ticket| {
            let (work, waiter) = (Work::Native { name: name.to_owned() }, Some((self.locale().id, ticket)));
            Message::Visit(Visit { work, args: args.to_vec(), sender: self.stack_number(), waiter })
        });
        self.forget_remote_reads();
        result
    }
}

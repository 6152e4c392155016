//! The natives that concern locales, and the forms that others take when there are several.
//!
//! # Safety
//! The `unsafe` ones need their pointers to be valid for what their names say.

use std::sync::atomic::AtomicU64;

use chplvm_bytecode::Program;

use super::calls::Home;
use super::counts::{Command, Count};
use super::message::{Message, Request, Update};
use super::{Destination, Locale};
use crate::vm::Run;
use crate::{Context, Native, Registry, native};

/// Keeps the copies of different blocks out of each other's cache lines.
const REPLICA_ALIGNMENT: usize = 64;

pub const NATIVES: &[Native] = &[
    native!(
        Pure,
        "locale_count" = |cx: &Context| cx.run().locale.as_ref().map_or(1, |it| it.layout.count as i64)
    ),
    native!(
        Pure,
        "locale_stride" = |cx: &Context| cx.run().locale.as_ref().map_or(0, |it| 1_i64 << it.layout.shift)
    ),
    native!(
        Pure,
        "locale_base" = |cx: &Context| cx.run().locale.as_ref().map_or(0, |it| it.layout.start as i64)
    ),
    native!(Pure, locale_workers),
    native!(Any, locale_running_tasks),
    native!(Buffers, locale_aim).at(Home::Anywhere),
    native!(Pure, locale_of),
    native!(Pure, locale_of_variable),
    native!(Buffers, locale_new_replicas),
    native!(Buffers, unsafe locale_free_replicas(cx, copy)),
    native!(Buffers, locale_require_local).at(Home::Anywhere),
    native!(Any, locale_enter_local),
    native!(Any, locale_leave_local),
    native!(Any, locale_counts),
    native!(
        Any,
        "locale_describe" =
            |cx: &Context, id: i64, location: i64| _ = command(cx, id, Command::Describe(location))
    ),
];

macro_rules! atomics {
    ($($name:literal ($($arg:ident),*) $update:expr;)*) => {[$(
        native!(Any, $name = |cx: &Context, word: u64 $(, $arg: u64)*| {
            // SAFETY: the program passes an aligned word.
            unsafe { update(cx, word as usize, $update) }
        }).at(Home::Anywhere),
    )*]};
}

const ATOMICS: [Native; 7] = atomics! {
    "atomic_load" () Update::Load;
    "atomic_exchange" (value) Update::Swap(value);
    "atomic_compare_exchange" (expected, desired) Update::Replace { expected, desired };
    "atomic_fetch_add" (value) Update::Add(value);
    "atomic_fetch_and" (value) Update::And(value);
    "atomic_fetch_or" (value) Update::Or(value);
    "atomic_fetch_xor" (value) Update::Xor(value);
};

const MEMORY: [Native; 7] = [
    native!(Any, unsafe atomic_store(cx, word, value)).at(Home::Anywhere),
    native!(Buffers, unsafe mem_realloc(cx, block, bytes, location)).at(Home::Address),
    native!(Buffers, unsafe mem_free(cx, block)).at(Home::Anywhere),
    native!(Any, unsafe mem_copy(cx, to, from, bytes)).at(Home::Anywhere),
    native!(Any, unsafe mem_move(cx, to, from, bytes)).at(Home::Anywhere),
    native!(Any, unsafe mem_set(cx, to, byte, bytes)).at(Home::Anywhere),
    native!(Reads, unsafe mem_compare(a, b, bytes)),
];

/// An `on` statement around a serial iterator's `yield` changes what `here` is in the course of a task.
const CHANGING_LOCALE: [Native; 1] =
    [native!(Buffers, "task_get_locale" = |cx: &Context| cx.task().locale.get())];

pub fn add_overrides(natives: &mut Registry, program: &Program) {
    natives.add(&ATOMICS).add(&MEMORY);
    if program.natives.iter().any(|import| import.name == "task_set_locale") {
        natives.add(&CHANGING_LOCALE);
    }
}

impl Context {
    pub(crate) fn other_locale(&self, id: i64) -> Option<usize> {
        let locale = self.run().locale.as_ref()?;
        usize::try_from(id).ok().filter(|&id| id != locale.id && id < locale.layout.count)
    }
}

/// Comes just before a `Spawn`.
fn locale_aim(cx: &Context, id: i64, is_awaited: bool) {
    cx.task().next_destination.set(Some(Destination { locale: id as u16, is_awaited }));
}

fn locale_workers(cx: &Context, id: i64) -> u64 {
    cx.other_locale(id)
        .map_or_else(|| cx.run().scheduler.worker_count() as u64, |id| cx.ask(id, Request::Workers))
}

fn locale_running_tasks(cx: &Context, id: i64) -> u64 {
    cx.note_poll();
    cx.other_locale(id).map_or_else(|| cx.run().running_tasks(), |id| cx.ask(id, Request::RunningTasks))
}

impl Run {
    /// The scheduler does not count the main task as it starts.
    pub(super) fn running_tasks(&self) -> u64 {
        let has_main = self.locale.as_ref().is_none_or(|locale| locale.id == 0);
        (self.scheduler.running_count() + i64::from(has_main)).max(0) as u64
    }
}

/// Memory that no locale owns, such as the C library's, counts as being here.
fn locale_of(cx: &Context, address: u64) -> i64 {
    cx.remote_owner(address as usize).unwrap_or(cx.here()) as i64
}

/// Every locale has its own copy of a module-level constant.
fn locale_of_variable(cx: &Context, address: u64) -> i64 {
    let (image, Some(locale)) = (&cx.run().image, &cx.run().locale) else { return 0 };
    let offset = (address as usize).checked_sub(image.globals().addr()).and_then(|it| u32::try_from(it).ok());
    match offset.and_then(|offset| image.global_at(offset)) {
        Some((global, _)) if locale.may_be_sealed(image, global) => locale.id as i64,
        _ => locale_of(cx, address),
    }
}

/// Gives this locale's copy.
fn locale_new_replicas(cx: &Context, bytes: u64, location: i64) -> *mut u8 {
    let size = (bytes as usize).max(1).next_multiple_of(REPLICA_ALIGNMENT);
    let block = match &cx.run().locale {
        None => cx.heap().allocate(size),
        Some(locale) => {
            let mut replicas = locale.replicas.lock();
            let block = replicas.free.take(size, REPLICA_ALIGNMENT);
            replicas.sizes.extend(block.map(|block| (block, size)));
            block.unwrap_or(0) as *mut u8
        }
    };
    if block.is_null() { cx.halt_for_memory(size, location) } else { block }
}

unsafe fn locale_free_replicas(cx: &Context, copy: *mut u8) {
    // SAFETY: with one locale the block is the heap's, and the program gives it up.
    let Some(locale) = &cx.run().locale else { return unsafe { cx.heap().free(copy) } };
    match locale.layout.original(copy.addr()) {
        (owner, block) if owner == locale.id => locale.free_replicas(block),
        (owner, block) => locale.send(owner, Message::FreeReplicas { block }, &[]),
    }
}

impl Locale {
    pub(super) fn free_replicas(&self, block: usize) {
        let mut replicas = self.replicas.lock();
        if let Some(size) = replicas.sizes.remove(&block) {
            replicas.free.give_back(block..block + size);
        }
    }
}

/// Gives the address back.
fn locale_require_local(cx: &Context, address: u64, location: i64) -> u64 {
    if let Some(owner) = cx.remote_owner(address as usize) {
        cx.halt_at(
            location,
            format!(
                "an extern routine on locale {} cannot be passed data that is on locale {owner}",
                cx.here()
            ),
        );
    }
    address
}

/// Gives what to pass to `locale_leave_local`.
fn locale_enter_local(cx: &Context, is_local: bool, location: i64) -> i64 {
    let outer = cx.task().local_block.get();
    if is_local {
        cx.task().local_block.set(u32::try_from(location).ok());
    }
    outer.map_or(-1, i64::from)
}

fn locale_leave_local(cx: &Context, outer: i64) {
    cx.task().local_block.set(u32::try_from(outer).ok());
}

/// Starts (-1), stops (-2) or resets (-3) a locale's counting, or else reads the count at that position.
fn locale_counts(cx: &Context, id: i64, code: i64) -> u64 {
    match code {
        -1 => command(cx, id, Command::Start),
        -2 => command(cx, id, Command::Stop),
        -3 => command(cx, id, Command::Reset),
        which => command(cx, id, Command::Read(which as usize)),
    }
}

fn command(cx: &Context, id: i64, command: Command) -> u64 {
    let Some(locale) = &cx.run().locale else { return 0 };
    cx.other_locale(id).map_or_else(|| locale.counts.obey(command), |id| cx.ask(id, Request::Counts(command)))
}

unsafe fn update(cx: &Context, address: usize, update: Update) -> u64 {
    cx.note_poll_among_locales();
    cx.forget_remote_reads();
    let Some(owner) = cx.remote_owner(address) else {
        // SAFETY: the word is this locale's, and the caller vouches for it.
        return update.apply(unsafe { &*(address as *const AtomicU64) });
    };
    cx.refuse_in_local_block();
    cx.note_message(Count::Atomic, owner, format_args!("atomic operation"));
    cx.ask(owner, Request::Atomic { address, update })
}

unsafe fn atomic_store(cx: &Context, word: u64, value: u64) {
    // SAFETY: the program passes an aligned word.
    unsafe { update(cx, word as usize, Update::Swap(value)) };
}

/// A block grows on the locale that has it.
unsafe fn mem_realloc(cx: &Context, block: *mut u8, bytes: u64, location: i64) -> *mut u8 {
    // SAFETY: the program passes a block of this locale, or null.
    let moved = unsafe { cx.heap().reallocate(block, bytes as usize) };
    if moved.is_null() { cx.halt_for_memory(bytes as usize, location) } else { moved }
}

unsafe fn mem_free(cx: &Context, block: *mut u8) {
    // SAFETY: the program gives up a block, or passes null.
    unsafe { cx.free_anywhere(block) }
}

impl Context {
    /// # Safety
    /// `block` must be null or one of some locale's heap, which is not used again.
    #[inline(always)]
    pub(crate) unsafe fn free_anywhere(&self, block: *mut u8) {
        match self.remote_owner(block.addr()) {
            Some(owner) => self.locale().send(owner, Message::Free { block: block.addr() }, &[]),
            // SAFETY: the caller's contract is the same.
            None => unsafe { self.heap().free(block) },
        }
    }
}

unsafe fn mem_copy(cx: &Context, to: u64, from: u64, bytes: i64) {
    // SAFETY: the contract is the same.
    unsafe { mem_move(cx, to, from, bytes) }
}

unsafe fn mem_move(cx: &Context, to: u64, from: u64, bytes: i64) {
    // SAFETY: the program passes two ranges of this size.
    unsafe { cx.copy(to as usize, from as usize, bytes.max(0) as usize) }
}

unsafe fn mem_set(cx: &Context, to: u64, byte: i64, bytes: i64) {
    if bytes > 0 {
        // SAFETY: the program passes a range of this size.
        unsafe { cx.fill(to as usize, bytes as usize, byte as u8) }
    }
}

unsafe fn mem_compare(a: *mut u8, b: *mut u8, bytes: i64) -> i64 {
    let Ok(size @ 1..) = usize::try_from(bytes) else { return 0 };
    // SAFETY: the program passes two ranges of this size.
    let [a, b] =
        [a, b].map(|start| unsafe { std::slice::from_raw_parts(super::reach(start, size, false), size) });
    a.cmp(b) as i64
}

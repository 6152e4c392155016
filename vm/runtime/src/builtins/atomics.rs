//! Sequentially consistent operations on a 64-bit word.
//!
//! One that leaves the word as it was may be part of a busy wait, so it counts towards a yield.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, fence};

use crate::{Context, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Any, unsafe atomic_load(cx, word)),
    native!(Any, unsafe atomic_store(word, value)),
    native!(Any, unsafe atomic_exchange(cx, word, value)),
    native!(Any, unsafe atomic_compare_exchange(cx, word, expected, desired)),
    native!(Any, unsafe atomic_fetch_add(cx, word, value)),
    native!(Any, unsafe atomic_fetch_and(cx, word, value)),
    native!(Any, unsafe atomic_fetch_or(cx, word, value)),
    native!(Any, unsafe atomic_fetch_xor(cx, word, value)),
    native!(Any, "atomic_fence" = || fence(SeqCst)),
];

unsafe fn atomic_load(cx: &Context, word: *const AtomicU64) -> u64 {
    cx.note_poll();
    // SAFETY: the program passes an aligned word.
    unsafe { (*word).load(SeqCst) }
}

unsafe fn atomic_store(word: *const AtomicU64, value: u64) {
    // SAFETY: the program passes an aligned word.
    unsafe { (*word).store(value, SeqCst) }
}

unsafe fn atomic_compare_exchange(cx: &Context, word: *const AtomicU64, expected: u64, desired: u64) -> u64 {
    // SAFETY: the program passes an aligned word.
    let (Ok(old) | Err(old)) = unsafe { (*word).compare_exchange(expected, desired, SeqCst, SeqCst) };
    if old != expected || old == desired {
        cx.note_poll();
    }
    old
}

macro_rules! updates {
    ($($name:ident = $method:ident, |$old:pat_param, $value:ident| $unchanged:expr;)*) => {$(
        unsafe fn $name(cx: &Context, word: *const AtomicU64, $value: u64) -> u64 {
            // SAFETY: the program passes an aligned word.
            let old = unsafe { (*word).$method($value, SeqCst) };
            let $old = old;
            if $unchanged {
                cx.note_poll();
            }
            old
        }
    )*};
}

updates! {
    atomic_exchange = swap, |old, value| old == value;
    atomic_fetch_add = fetch_add, |_, value| value == 0;
    atomic_fetch_and = fetch_and, |old, value| old & value == old;
    atomic_fetch_or = fetch_or, |old, value| old | value == old;
    atomic_fetch_xor = fetch_xor, |_, value| value == 0;
}

//! Rust values that a program holds by their address, such as open files. A heap of its own keeps
//! count of them, so that it can release those that the program never does.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasherDefault;

use parking_lot::Mutex;
use rustc_hash::FxHasher;

use super::with_current_heap;

/// Gives up one hold on the object at an address.
pub type Release = unsafe fn(*const ());

/// How many holds there are on each address.
pub struct Objects(Mutex<HashMap<usize, (usize, Release), BuildHasherDefault<FxHasher>>>);

impl Objects {
    pub const fn new() -> Objects {
        Objects(Mutex::new(HashMap::with_hasher(BuildHasherDefault::new())))
    }

    pub fn addresses(&self) -> Vec<usize> {
        self.0.lock().keys().copied().collect()
    }

    /// The program must be unable to use again any object that is not kept.
    pub fn release_unless(&self, is_kept: impl Fn(usize) -> bool) {
        let lost: Vec<_> = self.0.lock().extract_if(|&address, _| !is_kept(address)).collect();
        for (address, (holds, release)) in lost {
            // SAFETY: whoever noted each hold promised that it could be given up like this.
            (0..holds).for_each(|_| unsafe { release(address as *const ()) });
        }
    }
}

/// Notes that the running program has one more hold on an object.
///
/// # Safety
/// Until [`disown_object`] follows, `release` must be safe to call with the address, on any thread.
#[inline(never)]
pub unsafe fn own_object(address: *const (), release: Release) {
    with_current_heap(|heap| {
        if heap.own.is_some() {
            heap.objects.0.lock().entry(address as usize).or_insert((0, release)).0 += 1;
        }
    })
}

/// Notes that the running program is about to give up a hold itself.
#[inline(never)]
pub fn disown_object(address: *const ()) {
    with_current_heap(|heap| {
        if heap.own.is_some()
            && let Entry::Occupied(mut entry) = heap.objects.0.lock().entry(address as usize)
        {
            entry.get_mut().0 -= 1;
            if entry.get().0 == 0 {
                entry.remove();
            }
        }
    })
}

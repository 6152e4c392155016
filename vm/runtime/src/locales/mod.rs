//! Programs on several locales. `docs/locales.md` gives the design.
//!
//! Each locale is a whole [`Run`], with its own memory, workers and compiled code, whether it shares a process
//! with the others or has one to itself. Only the [`link`] between them differs.

mod access;
mod cache;
mod calls;
mod counts;
mod deadlock;
mod heap;
mod launch;
mod layout;
mod link;
mod message;
pub(crate) mod natives;
mod ranges;
mod serve;
mod visits;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use chplvm_bytecode::Op;
use parking_lot::Mutex;

pub use self::calls::{
    Home, call_on, current_locale, has_other_processes, is_remote, keep_for_call, reach, tag,
};
pub(crate) use self::heap::SliceHeap;
pub(crate) use self::launch::run;
pub(crate) use self::layout::Layout;
pub use self::layout::MOST_LOCALES;
use self::layout::Reservation;
pub use self::link::Network;
pub(crate) use self::visits::{Destination, host_visitor};
use crate::image::Image;
use crate::vm::Run;
use crate::{Context, Registry};

/// What a run knows as one of several locales.
pub(crate) struct Locale {
    pub id: usize,
    pub layout: Layout,
    link: link::Link,
    natives: Registry,
    counts: counts::Counts,
    wakings: deadlock::Wakings,
    replicas: Mutex<Replicas>,
    /// For each global, whether it is a constant.
    constants: OnceLock<Vec<bool>>,
    copying_constant: Mutex<()>,
    /// Whether the first locale has told this one to stop.
    is_dismissed: AtomicBool,
    _memory: Arc<Reservation>,
}

/// The replicated blocks that this locale has allocated.
struct Replicas {
    free: ranges::Ranges,
    sizes: HashMap<usize, usize>,
}

/// What each stack keeps for reaching other locales.
#[derive(Default)]
pub(crate) struct Remote {
    cache: RefCell<cache::Cache>,
    staging: RefCell<calls::Staging>,
}

impl Locale {
    fn may_be_sealed(&self, image: &Image, global: usize) -> bool {
        self.constants.get_or_init(|| {
            let program = image.program();
            let mut constants = vec![false; program.globals.len()];
            let seals = program.functions.iter().flat_map(|it| &it.code).filter(|instr| instr.op == Op::Seal);
            seals
                .filter_map(|seal| image.global_at(seal.wide()))
                .for_each(|(index, _)| constants[index] = true);
            constants
        })[global]
    }
}

impl Run {
    fn locale(&self) -> &Locale {
        self.locale.as_ref().expect("only a run among several reaches for another")
    }
}

impl Context {
    fn locale(&self) -> &Locale {
        self.run().locale()
    }

    /// The locale that runs this task.
    #[inline]
    pub fn here(&self) -> usize {
        self.run().locale.as_ref().map_or(0, |locale| locale.id)
    }
}

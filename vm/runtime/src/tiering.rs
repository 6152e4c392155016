//! Deciding what to compile, and when.
//!
//! Each stack counts its own calls and backward jumps, and only every `SAMPLE_PERIOD`th of them
//! warms a shared counter. A function's counter stops once it is hot, so cores do not fight over it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering};

use chplvm_bytecode::FuncId;
use corosensei::stack::DefaultStack;
use parking_lot::Mutex;

use crate::JitMode;
use crate::interpreter::Code;
use crate::jit::{Compiler, CompilerFactory, Entry, Image, LoopEntry};

/// A prime, so that samples do not fall in step with a loop.
pub const SAMPLE_PERIOD: u32 = 127;
const HOT_FUNCTION_SAMPLES: u32 = 32;
/// Higher, so that a short loop in a busy function is compiled only once, with the function.
const HOT_LOOP_SAMPLES: u32 = 64;
const COMPILER_STACK_SIZE: usize = 256 << 20;

/// Stands for the entry of a function that is to be compiled at its next call.
const WANTED: *mut () = ptr::without_provenance_mut(1);

/// How hot one function is, and what has been compiled of it.
#[derive(Default)]
pub struct Heat {
    /// Null, `WANTED` or an `Entry`.
    entry: AtomicPtr<()>,
    samples: AtomicU32,
    loops: Mutex<Vec<LoopHeat>>,
}

struct LoopHeat {
    header: u32,
    samples: u32,
    entry: Option<LoopEntry>,
}

impl Heat {
    #[inline(always)]
    pub fn is_interpreted(&self) -> bool {
        self.entry.load(Ordering::Relaxed).is_null()
    }
}

pub struct Tiering {
    mode: JitMode,
    backend: Mutex<Backend>,
}

struct Backend {
    /// Taken at the first compilation.
    factory: Option<CompilerFactory>,
    compiler: Option<Box<dyn Compiler>>,
    /// Absent before the first compilation, and after the compiler has panicked.
    stack: Option<DefaultStack>,
}

impl Backend {
    fn compile<T>(&mut self, request: impl FnOnce(&mut dyn Compiler) -> Option<T>) -> Option<T> {
        if self.factory.is_some() {
            self.stack = DefaultStack::new(COMPILER_STACK_SIZE).ok();
        }
        let mut stack = self.stack.take()?;
        let work = AssertUnwindSafe(|| {
            if let Some(factory) = self.factory.take() {
                self.compiler = factory();
            }
            request(self.compiler.as_deref_mut()?)
        });
        // After a panic the compiler is kept, as its code may be running, but is asked for no more.
        let result = corosensei::on_stack(&mut stack, || catch_unwind(work)).ok()?;
        self.stack = Some(stack);
        result
    }
}

impl Tiering {
    pub fn new(image: &Image, mode: JitMode, factory: Option<CompilerFactory>) -> Tiering {
        let mode = if factory.is_some() { mode } else { JitMode::Off };
        let tiering = Tiering { mode, backend: Mutex::new(Backend { factory, compiler: None, stack: None }) };
        tiering.adopt(&image.code);
        tiering
    }

    /// Takes charge of functions that have just been linked.
    pub fn adopt(&self, functions: &[Code]) {
        if self.mode == JitMode::Always {
            functions.iter().for_each(|code| code.heat.entry.store(WANTED, Ordering::Relaxed));
        }
    }

    /// The function's compiled code, which is made now if it is wanted.
    #[inline]
    pub fn entry(&self, image: &Image, function: FuncId, heat: &Heat) -> Option<Entry> {
        let entry = heat.entry.load(Ordering::Acquire);
        if entry == WANTED {
            return self.compile_function(image, function, heat);
        }
        // SAFETY: any other value is null or was stored from an `Entry`.
        unsafe { std::mem::transmute::<*mut (), Option<Entry>>(entry) }
    }

    #[cold]
    fn compile_function(&self, image: &Image, function: FuncId, heat: &Heat) -> Option<Entry> {
        if self.mode == JitMode::Auto {
            // One task claims the work, and the others go on interpreting.
            heat.entry
                .compare_exchange(WANTED, ptr::null_mut(), Ordering::Relaxed, Ordering::Relaxed)
                .ok()?;
        }
        let mut backend = self.backend.lock();
        if self.mode == JitMode::Always && heat.entry.load(Ordering::Relaxed) != WANTED {
            return self.entry(image, function, heat);
        }
        let entry = backend.compile(|compiler| compiler.compile_function(image, function));
        heat.entry.store(entry.map_or(ptr::null_mut(), |entry| entry as *mut ()), Ordering::Release);
        entry
    }

    /// Looks at the compiler, if there is one.
    pub fn inspect<T>(&self, look: impl FnOnce(Option<&dyn Compiler>) -> T) -> T {
        look(self.backend.lock().compiler.as_deref())
    }

    pub fn sample_function(&self, heat: &Heat) {
        if self.mode == JitMode::Auto
            && heat.samples.load(Ordering::Relaxed) < HOT_FUNCTION_SAMPLES
            && heat.samples.fetch_add(1, Ordering::Relaxed) + 1 == HOT_FUNCTION_SAMPLES
        {
            heat.entry.store(WANTED, Ordering::Relaxed);
        }
    }

    /// Warms a loop and its function, and gives the loop's compiled code once there is some.
    pub fn sample_loop(
        &self,
        image: &Image,
        function: FuncId,
        heat: &Heat,
        header: u32,
    ) -> Option<LoopEntry> {
        if self.mode != JitMode::Auto {
            return None;
        }
        self.sample_function(heat);
        let mut loops = heat.loops.try_lock()?;
        let index = loops.iter().position(|known| known.header == header).unwrap_or_else(|| {
            loops.push(LoopHeat { header, samples: 0, entry: None });
            loops.len() - 1
        });
        let known = &mut loops[index];
        known.samples = known.samples.saturating_add(1);
        if known.samples == HOT_LOOP_SAMPLES {
            known.entry =
                self.backend.lock().compile(|compiler| compiler.compile_loop(image, function, header));
        }
        known.entry
    }
}

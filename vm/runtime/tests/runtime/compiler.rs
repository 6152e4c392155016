//! The runtime's side of the JIT contract, against a compiler whose output is written in Rust.

use std::sync::{Arc, Mutex};

use chplvm_bytecode::{FuncId, NativeId};
use chplvm_runtime::jit::{self, Compiler, Entry, Image, LoopEntry};
use chplvm_runtime::{Context, JitMode, Options};

use crate::link;

struct Prepared {
    requests: Arc<Mutex<Vec<String>>>,
    loop_entry: Option<LoopEntry>,
}

// SAFETY: the entries below do what the functions in `TEXT` do.
unsafe impl Compiler for Prepared {
    fn compile_function(&mut self, image: &Image, function: FuncId) -> Option<Entry> {
        let name = &image.program().functions[function.index()].name;
        self.requests.lock().unwrap().push(format!("{name} sealed={}", image.is_sealed(4)));
        assert_eq!(image.native(NativeId(0)).name(), "worker_count");
        (name == "outer").then_some(outer)
    }

    fn compile_loop(&mut self, _: &Image, _: FuncId, header: u32) -> Option<LoopEntry> {
        self.requests.lock().unwrap().push(format!("loop at {header}"));
        self.loop_entry
    }
}

const TEXT: &str = "fn inner x -> 1; AddImm x x 2; ReturnOne x
    fn outer x -> 1; inner x -> x; ReturnOne x
    fn count i n x -> 1; Seal 0; top: outer x -> x; Loop i n top; ReturnOne x
    fn main -> 1; worker_count; count 0 100000 0 -> x; ReturnOne x";

unsafe extern "C" fn outer(cx: &Context, args: *const u64, results: *mut u64) {
    // SAFETY: `inner` has the same signature.
    unsafe { jit::call_function(cx, 0, args, results) }
}

unsafe extern "C" fn loop_to_exit(_: &Context, registers: *mut u64, _: *mut u8, _: *mut u64) -> u32 {
    // SAFETY: registers 2 to 4 are the parameters of `count`.
    let [i, n, x] = unsafe { &mut *registers.add(2).cast::<[u64; 3]>() };
    *x += 2 * (*n - *i);
    3
}

unsafe extern "C" fn loop_to_end(
    cx: &Context,
    registers: *mut u64,
    frame: *mut u8,
    results: *mut u64,
) -> u32 {
    // SAFETY: `count` returns register 4.
    unsafe {
        loop_to_exit(cx, registers, frame, results);
        *results = registers.add(4).replace(0);
    }
    jit::FINISHED
}

fn requests(jit: JitMode, loop_entry: Option<LoopEntry>) -> Vec<String> {
    let requests = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&requests);
    let factory =
        move || Some(Box::new(Prepared { requests: Arc::clone(&log), loop_entry }) as Box<dyn Compiler>);
    assert_eq!(
        link(TEXT, Options { jit, compiler: Some(Arc::new(factory)), ..Options::default() }).run(),
        Ok(200_000)
    );
    requests.lock().unwrap().clone()
}

#[test]
fn always_compiles_each_function_at_its_first_call() {
    let expected = ["main sealed=false", "count sealed=false", "outer sealed=true", "inner sealed=true"];
    assert_eq!(requests(JitMode::Always, None), expected);
}

#[test]
fn auto_asks_once_for_what_is_hot() {
    for loop_entry in [None, Some(loop_to_exit as LoopEntry), Some(loop_to_end)] {
        let mut requests = requests(JitMode::Auto, loop_entry);
        requests.sort();
        assert_eq!(requests, ["inner sealed=true", "loop at 1", "outer sealed=true"]);
    }
}

#[test]
fn the_compiler_is_not_made_until_it_is_needed() {
    assert!(requests(JitMode::Off, None).is_empty());
    let made = Arc::new(Mutex::new(false));
    let flag = Arc::clone(&made);
    let factory = move || {
        *flag.lock().unwrap() = true;
        None
    };
    let options = Options { compiler: Some(Arc::new(factory)), ..Options::default() };
    assert_eq!(link("fn main -> 1; ReturnOne 2", options).run(), Ok(2));
    assert!(!*made.lock().unwrap());
}

use std::sync::{Arc, Condvar, Mutex};
use std::thread::ThreadId;

use chplvm_bytecode::RegClass;
use chplvm_runtime::{Context, HostState, Native, Options, Registry, Vm, native};

use crate::assembler::assemble;
use crate::{error, link, run, run_on};

pub static NATIVES: &[Native] = &[
    native!(Pure, mixed),
    native!(Buffers, print),
    native!(Any, await_signal),
    native!(Any, signal),
    native!(Pure, call_mixed_directly),
    native!(Any, stack_address),
    native!(Any, is_on_home_thread),
    native!(Any, "faulty" = |index: u64| [1i64][index as usize]),
];

fn mixed(a: f64, negate: bool, b: f32, c: i64) -> f64 {
    (a + f64::from(b) + c as f64) * if negate { -1.0 } else { 1.0 }
}

fn call_mixed_directly(cx: &Context) -> f64 {
    // SAFETY: this is the documented type of the entry of `mixed`.
    let entry: extern "C" fn(&Context, f64, u64, f32, i64) -> f64 =
        unsafe { std::mem::transmute(NATIVES[0].entry()) };
    entry(cx, 1.0, 1, 20.0, 300)
}

fn stack_address() -> u64 {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as u64
}

#[derive(Default)]
struct Output {
    buffer: Mutex<Vec<i64>>,
    flushed: Arc<Mutex<Vec<i64>>>,
}

impl HostState for Output {
    fn at_exit(&self) {
        self.flushed.lock().unwrap().append(&mut self.buffer.lock().unwrap());
    }
}

fn print(cx: &Context, value: i64) {
    cx.host_state::<Output>().buffer.lock().unwrap().push(value);
}

#[derive(Default)]
struct Signal(Mutex<bool>, Condvar);

impl HostState for Signal {
    fn at_exit(&self) {
        *self.0.lock().unwrap() = true;
        self.1.notify_all();
    }
}

fn await_signal(cx: &Context) {
    let Signal(flag, changed) = cx.host_state();
    cx.blocking(|| drop(changed.wait_while(flag.lock().unwrap(), |set| !*set)));
}

fn signal(cx: &Context) {
    cx.host_state::<Signal>().at_exit();
}

#[derive(Default)]
struct Home(Option<ThreadId>);

impl HostState for Home {}

fn is_on_home_thread(cx: &Context) -> bool {
    cx.host_state::<Home>().0 == Some(std::thread::current().id())
}

#[test]
fn arguments_of_every_class_arrive() {
    let text = "fn main -> 1; IntToF32 f_b 20; mixed 1.0 1 f_b 300 -> d_x; F64ToInt x d_x; ReturnOne x";
    assert_eq!(run(text), Ok(-321));
}

#[test]
fn entries_follow_the_c_abi() {
    assert_eq!(run("fn main -> 1; call_mixed_directly -> d_x; F64ToInt x d_x; ReturnOne x"), Ok(-321));
}

#[test]
fn exit_does_not_wait_for_a_blocking_call() {
    let text =
        "fn quitter; exit_program 5; Unreachable\nfn main -> 1; Spawn 0 quitter; await_signal; ReturnOne 0";
    assert_eq!(run_on(1, text), Ok(5));
}

#[test]
fn linking_checks_names_and_signatures() {
    let complaint =
        |program| Vm::new(program, &Registry::new(), Options::default()).err().unwrap().to_string();
    let mut program = assemble("fn main -> 1; worker_count; ReturnOne 0", &Registry::new());
    program.natives[0].result = Some(RegClass::F64);
    let expected = "the native routine 'worker_count' is declared as (): real, but it is (): int";
    assert_eq!(complaint(program.clone()), expected);
    program.natives[0].name = "absent".into();
    assert_eq!(complaint(program), "there is no native routine named 'absent'");
}

#[test]
fn output_is_flushed_at_a_halt() {
    let mut vm = link("fn main -> 1; print 7; DataAddr p 0; halt_at 1 p 4; Unreachable", Options::default());
    let flushed = Arc::default();
    vm.set_host_state(Output { flushed: Arc::clone(&flushed), ..Output::default() });
    assert_eq!(vm.run().unwrap_err().to_string(), "test.chpl:1: error: some");
    assert_eq!(*flushed.lock().unwrap(), [7]);
}

#[test]
fn a_program_without_tasks_stays_on_its_thread() {
    let text =
        "fn main -> 1; task_yield; task_sleep 0.001; task_wait_all; is_on_home_thread -> x; ReturnOne x";
    let mut vm = link(text, Options::default());
    vm.set_host_state(Home(Some(std::thread::current().id())));
    assert_eq!(vm.run(), Ok(1));
}

#[test]
fn a_panic_in_a_native_is_a_halt() {
    assert_eq!(
        error("fn main -> 1; faulty 3 -> x; ReturnOne x"),
        "error: internal error in a native routine"
    );
}

#[test]
fn other_tasks_run_during_a_blocking_call() {
    let text = "fn other; signal; Return\nfn main -> 1; Spawn 0 other; await_signal; ReturnOne 3";
    assert_eq!(run_on(1, text), Ok(3));
}

#[test]
fn arguments_and_configs_are_terminated_texts() {
    let text = "fn main -> 1; argument_count -> n; argument_text 1 -> p; LoadU16 a p 0
        config_text 0 -> unset; config_text 9 -> absent; config_text 1 -> p; LoadU16 b p 0
        Add x a b; Add x x n; Add x x unset; Add x x absent; ReturnOne x";
    let arguments = vec!["program".into(), "a".into()];
    let options = Options { arguments, configs: vec![None, Some("b".into())], ..Options::default() };
    assert_eq!(link(text, options).run(), Ok(97 + 98 + 2));
}

#[test]
fn reallocation_keeps_contents_at_every_size() {
    let text = "fn main -> 1; mem_alloc_zeroed 8000000 1 -> p; Add q p 7999992; Load64 x q 0; Store64 42 p 0
        mem_realloc p 100000000 1 -> p; mem_realloc p 16 1 -> p; mem_realloc p 100000000 1 -> p
        Load64 y p 0; mem_free p; mem_free 0; Add x x y; ReturnOne x";
    assert_eq!(run(text), Ok(42));
}

#[test]
fn impossible_allocations_halt() {
    for call in ["mem_alloc", "mem_alloc_zeroed", "mem_realloc 0"] {
        for bytes in [-1, i64::MAX, 1 << 60] {
            let message = error(&format!("fn main -> 1; {call} {bytes} 1 -> p; ReturnOne 0"));
            assert!(message.starts_with("test.chpl:1: error: out of memory"), "{message}");
        }
    }
}

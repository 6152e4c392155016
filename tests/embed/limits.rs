//! Interrupts, and the limits on time and memory.

use std::time::Duration;

use chplvm::{ErrorKind, JitMode};

use crate::{failure, vm, vm_with};

/// None of these ends, or not for years.
const ENDLESS: &str = "use Time;
    proc spin() { while true {} }
    proc count() { var x = 1; for i in 1..max(int) - 1 do x = x * 3 + i; return x; }
    proc vectorised() { var x = 0; foreach i in 1..max(int) - 1 with (+ reduce x) do x += i ^ 5; return x; }
    proc parallel() do return + reduce [i in 1..max(int) - 1] (i % 7);
    proc recurse(n = 200): int do return if n < 2 then n else recurse(n - 1) + recurse(n - 2);
    iter numbers() { var i = 0; while true { yield i; yield -i; i += 1; } }
    proc zippered() { var x = 0; for (a, b) in zip(numbers(), numbers()) do x += a * b; return x; }
    proc nap() { sleep(1e9); }
    proc naps() { coforall 1..4 do sleep(1e9); }
    proc poll() { var flag: atomic bool; begin flag.waitFor(true); flag.waitFor(true); }";
const NAMES: [&str; 9] =
    ["spin", "count", "vectorised", "parallel", "recurse", "zippered", "nap", "naps", "poll"];

#[test]
fn the_time_limit_stops_any_run() {
    for jit in [JitMode::Auto, JitMode::Always, JitMode::Off] {
        let mut vm = vm_with(ENDLESS, |options| options.jit = jit);
        vm.set_time_limit(Some(Duration::from_millis(60)));
        for name in NAMES {
            failure(vm.call(name, ()), ErrorKind::TimeLimit);
        }
        failure(vm.eval("spin()"), ErrorKind::TimeLimit);
        vm.set_time_limit(Some(Duration::MAX));
        assert_eq!(vm.call::<i64>("recurse", (20,)).unwrap(), 6765);
    }
}

#[test]
fn another_thread_interrupts_a_run_and_only_that() {
    let mut vm = vm(ENDLESS);
    let interrupter = vm.interrupter();
    assert!(!interrupter.interrupt());
    for (name, delay) in NAMES.into_iter().zip([0, 50].into_iter().cycle()) {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(delay));
                while !interrupter.interrupt() {}
            });
            failure(vm.call(name, ()), ErrorKind::Interrupted);
        });
        assert_eq!(vm.call::<i64>("recurse", (10,)).unwrap(), 55);
    }
    drop(vm);
    assert!(!interrupter.interrupt());
}

#[test]
fn the_memory_limit_stops_a_run_and_its_memory_comes_back() {
    let source = "use List; class Node { var next: unmanaged Node?; } var kept = [i in 1..1000] i: string;
        proc array(n: int) { var A: [1..n] int = 1; return + reduce A; }
        proc objects() { var head: unmanaged Node?; while true do head = new unmanaged Node(head); }
        proc doubling() { var s = 'ab'; while true do s += s; }
        proc repeated() do return ('ab' * 100_000_000).size;
        proc strings() { var all: list(string); for i in 1.. do all.pushBack('item ' + i: string); }
        proc tasks() { coforall 1..100_000_000 do while true do currentTask.yieldExecution(); }";
    let mut vm = vm_with(source, |options| {
        (options.memory_limit, options.threads) = (Some(16 << 20), 1.try_into().ok())
    });
    assert_eq!(
        failure(vm.call("array", (3 << 20,)), ErrorKind::MemoryLimit).location(),
        Some(("test.chpl", 2))
    );
    for name in ["objects", "doubling", "repeated", "strings", "tasks"] {
        failure(vm.call(name, ()), ErrorKind::MemoryLimit);
        for _ in 0..3 {
            assert_eq!(vm.call::<i64>("array", (1_500_000,)).unwrap(), 1_500_000, "after {name}");
        }
    }
    assert!(vm.eval::<bool>("&& reduce [i in 1..1000] (kept[i] == i: string)").unwrap());
}

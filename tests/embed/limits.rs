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

#[test]
fn a_variable_that_cannot_grow_stays_as_it_was() {
    let source = "use Map; var D = {1..3}, A: [D] int = 7, keys: domain(int), B: [keys] real, table: map(int, string);";
    let mut vm = vm_with(source, |options| options.memory_limit = Some(4 << 20));
    failure(vm.eval("D = {1..1_000_000};"), ErrorKind::MemoryLimit);
    assert_eq!(vm.eval::<(i64, Vec<i64>)>("(D.size, A)").unwrap(), (3, vec![7; 3]));
    failure(vm.eval("for i in 1.. { keys += i; B[i] = i; }"), ErrorKind::MemoryLimit);
    assert!(vm.eval::<bool>("&& reduce [i in 1..keys.size] (B[i] == i)").unwrap());
    failure(vm.eval("keys.clear(); for i in 1.. do table.add(i, 'n' + i: string);"), ErrorKind::MemoryLimit);
    assert!(vm.eval::<bool>("&& reduce [i in 1..table.size] (try! table[i] == 'n' + i: string)").unwrap());

    let mut unlimited = crate::vm(source);
    failure(unlimited.eval("D = {1..1 << 55};"), ErrorKind::Halted);
    assert_eq!(unlimited.eval::<i64>("+ reduce A[2..]").unwrap(), 14);
}

#[test]
fn containers_are_whole_wherever_a_run_is_stopped() {
    let mut vm = vm("use List, Map, Sort;
        var D = {0..<1}, A: [D] string, keys: domain(string), B: [keys] string, table: map(int, string), items: list(string);
        proc word(i) do return 'word ' + i: string;
        proc churn() {
          for i in 0.. {
            D = {0..<i * 37 % 200};
            for j in D do A[j] = word(j * 31 % 17);
            sort(A);
            keys += word(i % 500);
            B[word(i % 500)] = word(i);
            table.addOrReplace(i % 500, word(i));
            items.insert(0, word(i));
            if i % 500 == 499 { keys.clear(); table.clear(); items.clear(); }
          }
        }
        proc isWhole() {
          proc isWord(text) do return text == '' || text.startsWith('word ');
          var words, entries = 0;
          for text in A do words += isWord(text);
          for key in keys do words += isWord(key) && isWord(B[key]);
          for text in table.values() do entries += isWord(text);
          for text in items do words += isWord(text);
          return words == D.size + keys.size + items.size && entries == table.size;
        }");
    for round in 0..200 {
        vm.set_time_limit(Some(Duration::from_micros(500 + 37 * round)));
        failure(vm.call("churn", ()), ErrorKind::TimeLimit);
        vm.set_time_limit(None);
        assert!(vm.call::<bool>("isWhole", ()).unwrap());
    }
}

#[test]
fn an_abandoned_update_ends_the_vm_only_if_a_variable_leads_to_it() {
    let mut vm = vm("public use Sort; var words = ['bb', 'aa', 'cc'];
        record Endless: relativeComparator { proc compare(a, b): int { while true {} return 0; } }
        record Halting: relativeComparator { proc compare(a, b): int { assert(false); return 0; } }");
    vm.set_time_limit(Some(Duration::from_millis(10)));
    failure(vm.eval("{ var own = words; sort(own, new Endless()); }"), ErrorKind::TimeLimit);
    vm.set_time_limit(None);
    assert_eq!(vm.eval::<String>("words[0]").unwrap(), "bb");
    failure(vm.eval("sort(words, new Halting());"), ErrorKind::Halted);
    assert!(failure(vm.eval("words[0]"), ErrorKind::Halted).message().starts_with("the VM cannot go on"));
}

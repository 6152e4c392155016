//! Rust closures as `extern` procedures.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use chplvm::{ErrorKind, Value};

use crate::{failure, vm};

#[test]
fn closures_take_and_give_values() {
    let mut vm = vm("");
    vm.register("abs", |x: i64| x + 1000);
    vm.register("greet", |name: String, times: u8| (name.repeat(times.into()), 0.5));
    vm.register("evens", |count: i64| Vec::from_iter((0..count).map(|i| 2 * i)));
    vm.register("join", |parts: Vec<String>| parts.join("-"));
    vm.eval::<()>(
        "extern proc abs(x: int(32)): int(32);
        extern 'greet' proc hello(name: string, times = 2): (string, real);
        extern proc evens(count: int): [] int;
        extern proc join(parts: [] string): string;",
    )
    .unwrap();
    assert_eq!(vm.eval::<i64>("abs(-1: int(32))").unwrap(), 999);
    assert_eq!(vm.eval::<(String, f64)>("hello('é')").unwrap(), ("éé".into(), 0.5));
    assert_eq!(vm.eval::<i64>("+ reduce evens(4)").unwrap(), 12);
    assert_eq!(vm.eval::<String>("join(['a', 'b'])").unwrap(), "a-b");
}

#[test]
fn tasks_call_a_closure_at_once_and_dropping_the_vm_drops_it() {
    let (mut vm, total) = (vm(""), Arc::new(AtomicI64::new(0)));
    let shared = total.clone();
    vm.register("note", move |x: i64| _ = shared.fetch_add(x, Ordering::Relaxed));
    vm.eval::<()>("extern proc note(x: int); forall i in 1..20000 do note(i);").unwrap();
    drop(vm);
    assert_eq!(Arc::into_inner(total).unwrap().into_inner(), 200_010_000);
}

#[test]
fn a_closure_changes_an_array_that_is_passed_by_ref() {
    let mut vm = vm("");
    vm.register_with("copy", |arguments| {
        let [Value::View(to), Value::View(from)] = arguments else { return Err("two arrays".into()) };
        assert!(from.as_mut_slice::<f64>().is_none());
        to.as_mut_slice::<f64>().ok_or("not dense")?.copy_from_slice(from.to_array().as_slice().unwrap());
        Ok(Value::Nothing)
    });
    vm.eval::<()>(
        "extern proc copy(ref to: [] real, from: [] real); var A: [1..2] real, B = [1.0, 2.0, 3.0];",
    )
    .unwrap();
    assert_eq!(vm.eval::<Vec<f64>>("copy(A, B[0..2 by 2]); A").unwrap(), [1.0, 3.0]);
    assert!(failure(vm.eval("copy(A, A)"), ErrorKind::Host).message().contains("overlaps"));
}

#[test]
fn an_error_is_thrown_or_ends_the_run() {
    let mut vm = vm("");
    vm.register("parse", |text: String| text.parse::<i64>());
    vm.load(
        "parsing.chpl",
        "extern proc parse(text: string): int;
        extern 'parse' proc tryParse(text: string): int throws;
        proc strict(text) do return parse(text);
        proc lenient(text) { try { return tryParse(text): string; } catch e { return e.message(); } }",
    )
    .unwrap();
    assert_eq!(vm.call::<String>("lenient", ("x",)).unwrap(), "invalid digit found in string");
    let error = failure(vm.call("strict", ("x",)), ErrorKind::Host);
    assert_eq!(error.location(), Some(("parsing.chpl", 3)));
    assert!(error.into_host_error().unwrap().is::<std::num::ParseIntError>());
    assert_eq!(vm.call::<i64>("strict", ("12",)).unwrap(), 12);
}

#[test]
fn a_panic_or_a_wrong_result_becomes_an_error() {
    let mut vm = vm("");
    vm.register("half", |x: i64| if x % 2 == 0 { x / 2 } else { panic!("{x} is odd") });
    vm.eval::<()>("extern proc half(x: int): int(8); extern 'half' proc two(x: int, y: int): int;").unwrap();
    let error = failure(vm.eval("forall i in 1..3 do half(i * i - 1);"), ErrorKind::Host);
    assert_eq!(error.message(), "the host's procedure 'half' panicked: 3 is odd");
    assert!(failure(vm.eval("half(1000)"), ErrorKind::Host).message().ends_with("the int(64) 500 to int(8)"));
    failure(vm.eval("two(1, 2)"), ErrorKind::Host);
    failure(vm.eval("extern 'half' proc byRef(ref x: int); var x = 2; byRef(x);"), ErrorKind::Compile);
    failure(vm.eval("extern proc nobodySuppliesThis(); nobodySuppliesThis();"), ErrorKind::Compile);
    assert_eq!(vm.call::<i64>("half", (8,)).unwrap(), 4);
}

#[test]
fn a_closure_may_call_another_vm() {
    let (mut outer, inner) = (vm(""), std::sync::Mutex::new(vm("proc shout(s: string) do return s + '!';")));
    outer.register("shout", move |text: String| inner.lock().unwrap().call::<String>("shout", (text,)));
    assert_eq!(
        outer.eval::<String>("extern proc shout(s: string): string; shout('a' * 3) + '?'").unwrap(),
        "aaa!?"
    );
}

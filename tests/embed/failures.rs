//! Each kind of failure, and that the VM works afterwards.

use chplvm::{ErrorKind, JitMode};

use crate::{capturing_vm, failure, vm, vm_with};

#[test]
fn a_compile_error_has_its_place_and_leaves_nothing_behind() {
    let mut vm = vm("proc good() do return 1;\nproc generic(x) do return x.missing;");
    for _ in 0..2 {
        let error = failure(vm.load("bad.chpl", "proc other() {}\nvar x: int = 'a';"), ErrorKind::Compile);
        assert_eq!((error.location(), error.diagnostics().len()), (Some(("bad.chpl", 2)), 1));
        assert_eq!(
            failure(vm.load("bad.chpl", "proc ("), ErrorKind::Compile).location(),
            Some(("bad.chpl", 1))
        );
        let error = failure(vm.call("generic", (1,)), ErrorKind::Compile);
        assert_eq!(error.location(), Some(("test.chpl", 2)));
        assert!(!error.to_string().contains("<host>"), "{error}");
    }
    failure(vm.call("other", ()), ErrorKind::Undeclared);
    let error = failure(vm.call("good", (1,)), ErrorKind::Mismatch);
    assert!(error.message().starts_with("unresolved call 'good(int(32))'\ntest.chpl:1: note:"), "{error}");
    vm.load("bad.chpl", "proc other() do return 2;").unwrap();
    assert_eq!(vm.eval::<i64>("good() + other()").unwrap(), 3);
}

#[test]
fn a_thrown_error_has_its_class_and_place() {
    let mut vm = vm("class Mine: Error { override proc message() do return 'mine'; }
        proc fail(own: bool) throws {
          if own then throw new Mine();
          throw new IllegalArgumentError('bad');
        }
        proc insist() { try! fail(false); }");
    let facts = |error: chplvm::Error| {
        (error.class_name().unwrap().to_owned(), error.message().to_owned(), error.location().unwrap().1)
    };
    assert_eq!(
        facts(failure(vm.call("fail", (true,)), ErrorKind::Thrown)),
        ("Mine".into(), "mine".into(), 3)
    );
    for outcome in [vm.call("fail", (false,)), vm.call("insist", ()), vm.eval("fail(false)")] {
        assert_eq!(
            facts(failure(outcome, ErrorKind::Thrown)),
            ("IllegalArgumentError".into(), "bad".into(), 4)
        );
    }
}

#[test]
fn a_halt_has_its_place_and_its_calls() {
    let mut vm = vm(
        "proc inner(n: int) {\n  halt('at ', n);\n}\nproc outer(n: int) { inner(n); }\nproc deep(n: int): int do return deep(n + 1) + 1;",
    );
    let error = failure(vm.call("outer", (7,)), ErrorKind::Halted);
    assert_eq!(error.to_string(), "test.chpl:2: error: halt reached - at 7");
    let calls = error.trace().unwrap().calls.iter().filter(|call| call.is_in_user_code());
    assert_eq!(
        calls.map(|call| (&*call.routine, call.line)).collect::<Vec<_>>(),
        [("inner", 2), ("outer", 4)]
    );
    assert!(failure(vm.call("deep", (0,)), ErrorKind::Halted).message().starts_with("stack overflow"));
    assert_eq!(failure(vm.eval("exit(3)"), ErrorKind::Exited).exit_status(), Some(3));
    assert_eq!(vm.eval::<i64>("1 + 1").unwrap(), 2);
}

#[test]
fn a_thousand_halts_leave_the_vm_working() {
    let source = "var calls = 0;
        proc sum(n: int, bad: int) {
          calls += 1;
          var A: [1..n] int, total = 0;
          forall i in 1..n with (+ reduce total) do total += A[if i == bad then 0 else i] + i;
          return total;
        }";
    for jit in [JitMode::Auto, JitMode::Always] {
        let mut vm = vm_with(source, |options| options.jit = jit);
        for bad in 1..=1000 {
            assert_eq!(
                failure(vm.call("sum", (1000, bad)), ErrorKind::Halted).location(),
                Some(("test.chpl", 5))
            );
        }
        assert_eq!(
            (vm.call::<i64>("sum", (1000, 0)).unwrap(), vm.get::<i64>("calls").unwrap()),
            (500_500, 1001)
        );
    }
}

#[test]
fn a_stopped_call_leaves_no_lock_held() {
    let (mut vm, output) = capturing_vm(
        "public use IO, List; var gate: sync int, items: list(int, parSafe=true);
        record Bad: writeSerializable { proc serialize(writer, ref serializer) { halt(); } }
        proc wait() { coforall 1..3 do gate.readFE(); }",
    );
    assert!(failure(vm.call("wait", ()), ErrorKind::Halted).message().starts_with("deadlock"));
    failure(vm.eval("gate.readFE()"), ErrorKind::Halted);
    failure(vm.eval("items.popBack()"), ErrorKind::Halted);
    failure(vm.eval("stdout.writeln(new Bad())"), ErrorKind::Halted);
    vm.eval::<()>("gate.writeEF(4); items.pushBack(gate.readFE()); stdout.writeln(items);").unwrap();
    assert_eq!(output.take(), "[4]\n");
}

#[test]
fn a_module_whose_statements_halt_is_not_loaded() {
    let mut vm = vm("proc f() do return 1;");
    failure(
        vm.load("test.chpl", "proc f() do return A.size; assert(false); var A: [1..3] int;"),
        ErrorKind::Halted,
    );
    assert_eq!(vm.eval::<i64>("f() + test.f()").unwrap(), 2);
}

#[test]
fn warnings_are_given_once() {
    let mut vm = vm("@deprecated('old is old') proc old() {}\nproc user() { old(); }");
    vm.call::<()>("user", ()).unwrap();
    vm.eval::<()>("user()").unwrap();
    let warnings: Vec<_> = vm.take_warnings().iter().map(ToString::to_string).collect();
    assert_eq!((warnings, vm.take_warnings()), (vec!["test.chpl:2: warning: old is old".to_owned()], vec![]));
}

#[test]
fn a_setting_for_no_config_gets_a_warning() {
    for (name, count) in [("size", 0), ("sise", 1)] {
        let mut vm = vm_with("config const size = 1;", |options| {
            options.compile.settings.push((name.into(), "2".into()))
        });
        assert_eq!(
            vm.take_warnings().iter().filter(|warning| warning.message().contains(name)).count(),
            count
        );
    }
}

//! Calls and variables, with everything but arrays.

use chplvm::{Complex, ErrorKind, JitMode, NameKind, Value, Vm, VmOptions};

use crate::{capturing_vm, failure, vm, vm_with};

#[test]
fn every_scalar_comes_back_as_it_went() {
    let mut vm = vm("proc same(x) do return x;");
    let values = || {
        [
            Value::Nothing,
            true.into(),
            i8::MIN.into(),
            i16::MIN.into(),
            i32::MIN.into(),
            i64::MIN.into(),
            u8::MAX.into(),
            u16::MAX.into(),
            u32::MAX.into(),
            u64::MAX.into(),
            0.1f32.into(),
            f64::MIN_POSITIVE.into(),
            Complex::new(1.5f32, -2.0).into(),
            Complex::new(0.1, f64::INFINITY).into(),
            "naïve \0 text".into(),
            "".into(),
            Value::Bytes(vec![0, 255].into()),
            (1i64, ("two", 3.0), (4u8,)).into(),
            vec!["a", "bc"].into(),
        ]
    };
    for (value, expected) in values().into_iter().zip(values()) {
        assert_eq!(vm.call_with("same", &mut [value], &[]).unwrap(), expected);
    }
}

#[test]
fn a_generic_procedure_is_instantiated_for_each_list_of_types() {
    let mut vm = vm("proc add(a, b) do return a + b; proc typeOf(x) do return x.type: string;");
    assert_eq!(vm.call::<i64>("add", (1, 2)).unwrap(), 3);
    assert_eq!(vm.call::<f64>("add", (1.5, 2)).unwrap(), 3.5);
    assert_eq!(vm.call::<String>("add", ("é", "!")).unwrap(), "é!");
    assert_eq!(vm.call::<String>("typeOf", (1u16,)).unwrap(), "uint(16)");
    assert_eq!(vm.call::<i64>("max", (4, 9, 2)).unwrap(), 9);
}

#[test]
fn arguments_may_be_named_or_left_to_their_defaults() {
    let mut vm = vm("proc digits(a = 1, b = 2, c = 3) do return 100 * a + 10 * b + c;");
    assert_eq!(vm.call::<i64>("digits", ()).unwrap(), 123);
    let mut arguments = [7i64.into(), 8i64.into(), 9i64.into()];
    assert_eq!(vm.call_with("digits", &mut arguments, &["c", "b"]).unwrap(), Value::Int64(798));
    assert_eq!(vm.call_with("digits", &mut arguments[..1], &["b"]).unwrap(), Value::Int64(173));
    for names in [&["d"][..], &["a); halt("], &["a", "b", "c", "d"]] {
        failure(vm.call_with("digits", &mut arguments, names).map(drop), ErrorKind::Mismatch);
    }
}

#[test]
fn a_number_converts_to_a_narrower_formal_if_it_fits() {
    let mut vm = vm("proc f(a: int(8), b: uint, c: real(32)) do return (a, b, c);");
    assert_eq!(vm.call::<(i8, u64, f32)>("f", (-5i64, 6i64, 0.5)).unwrap(), (-5, 6, 0.5));
    let error = failure(vm.call("f", (300i64, 6i64, 0.5)), ErrorKind::Mismatch);
    assert_eq!(error.message(), "cannot convert the int(64) 300 to int(8)");
    failure(vm.call("f", (1.5, 6i64, 0.5)), ErrorKind::Mismatch);
}

#[test]
fn other_results_come_as_names_lists_or_text() {
    let mut vm = vm("use List; enum colour { red, green } record P { var x, y: int; }
        proc hue() do return colour.green;
        proc point() do return new P(1, 2);
        proc words() do return new list(['a', 'b']);
        iter squares(n: int) { for i in 1..n do yield i * i; }
        proc turn() do return 2.0i;");
    assert_eq!(vm.call::<Value>("hue", ()).unwrap(), "green".into());
    assert_eq!(vm.call::<Value>("point", ()).unwrap(), Value::Printed("(x = 1, y = 2)".into()));
    assert_eq!(vm.call::<Vec<String>>("words", ()).unwrap(), ["a", "b"]);
    assert_eq!(vm.call::<Vec<i64>>("squares", (3,)).unwrap(), [1, 4, 9]);
    assert_eq!(vm.call::<Complex<f64>>("turn", ()).unwrap(), Complex::new(0.0, 2.0));
    assert_eq!(vm.call::<i64>("hue", ()).unwrap_err().message(), "cannot convert a string to i64");
}

#[test]
fn variables_are_read_and_set() {
    let mut vm = vm("var n: int(16) = 1, s = 'a', t = (1, 2.0), A: [1..3] real; const c = 2; param p = 3;
        enum mode { slow, fast } var m: mode; private var hidden = 0;
        module Inner { var deep = 7; }
        proc total() do return n + A[3];");
    vm.set("n", 40i64).unwrap();
    vm.set("s", "é").unwrap();
    vm.set("t", (3, 4)).unwrap();
    vm.set("m", "fast").unwrap();
    vm.set("A", &[0.0, 1.0, 2.0]).unwrap();
    assert_eq!(vm.call::<f64>("total", ()).unwrap(), 42.0);
    assert_eq!(
        vm.eval::<(String, (i64, f64), String)>("(s, t, m)").unwrap(),
        ("é".into(), (3, 4.0), "fast".into())
    );
    assert_eq!((vm.get::<i64>("c").unwrap(), vm.get::<i64>("test.p").unwrap()), (2, 3));
    assert_eq!(vm.get::<i64>("Inner.deep").unwrap(), 7);
    failure(vm.set("c", 5), ErrorKind::Mismatch);
    failure(vm.set("n", 1 << 20), ErrorKind::Mismatch);
    failure(vm.set("s", 1), ErrorKind::Mismatch);
    failure(vm.get("hidden"), ErrorKind::Undeclared);
    failure(vm.get("n + 1"), ErrorKind::Undeclared);
    assert_eq!(vm.get::<i64>("n").unwrap(), 40);
}

#[test]
fn a_call_waits_for_its_tasks_and_its_output() {
    let (mut vm, output) = capturing_vm(
        "use Time; var done: atomic int;
        proc start(n: int) { for 1..n do begin { sleep(0.01); done.add(1); } write('started'); }",
    );
    for round in 1..=3 {
        vm.call::<()>("start", (5,)).unwrap();
        assert_eq!((vm.get::<i64>("done").unwrap(), output.take()), (5 * round, "started".into()));
    }
}

#[test]
fn options_reach_the_program() {
    let source = "use IO; config const n = 1, name = 'a'; config param p = 1;
        proc facts() do return (n, name, p, here.maxTaskPar, try! read(int));";
    let mut vm = vm_with(source, |options| {
        options.threads = 3.try_into().ok();
        options.input = Some(Box::new(&b"77\n"[..]));
        options.compile.settings =
            [("n", "5"), ("name", "b c"), ("p", "6")].map(|(a, b)| (a.into(), b.into())).into();
    });
    assert_eq!(vm.call::<(i64, String, i64, i64, i64)>("facts", ()).unwrap(), (5, "b c".into(), 6, 3, 77));
}

#[test]
fn a_file_finds_the_modules_beside_it_and_does_not_run_main() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("my-kernels.chpl");
    std::fs::write(&file, "use Helper; proc f() do return base + 1; proc main() { halt(); }").unwrap();
    let mut vm = Vm::new(VmOptions::default()).unwrap();
    std::fs::write(folder.path().join("Helper.chpl"), "const base = oops;").unwrap();
    failure(vm.load_file(&file), ErrorKind::Compile);
    std::fs::write(folder.path().join("Helper.chpl"), "const base = 41;").unwrap();
    vm.load_file(&file).unwrap();
    assert_eq!(vm.call::<i64>("f", ()).unwrap(), 42);
    failure(vm.load_file(folder.path().join("absent.chpl")), ErrorKind::Input);
}

#[test]
fn vms_live_side_by_side_and_move_between_threads() {
    let source = "var count = 0; proc bump(n: int) { count += + reduce [i in 1..n] 1; return count; }";
    let threads = [JitMode::Auto, JitMode::Always, JitMode::Off].map(|jit| {
        let mut vm = vm_with(source, |options| options.jit = jit);
        vm.call::<()>("bump", (1,)).unwrap();
        std::thread::spawn(move || ((0..200).map(|_| vm.call::<i64>("bump", (1000,)).unwrap()).last(), vm))
    });
    for thread in threads {
        let (count, mut vm) = thread.join().unwrap();
        assert_eq!((count, vm.call::<i64>("bump", (1,)).unwrap()), (Some(200_001), 200_002));
    }
}

#[test]
fn the_visible_names_are_listed() {
    let mut vm = vm("var v = 1; const c = 2; proc p() {} record R {} private proc hidden() {}");
    vm.eval::<()>("proc v() {}").unwrap();
    let names: Vec<_> = vm.names().into_iter().map(|name| (name.name, name.kind)).collect();
    use NameKind::*;
    let expected = [("R", Type), ("c", Constant), ("p", Procedure), ("test", Module), ("v", Procedure)];
    assert_eq!(names, expected.map(|(name, kind)| (name.to_owned(), kind)));
    let kinds = ["test.v", "test.c", "writeln", "test.hidden", "c.size", ""].map(|name| vm.kind_of(name));
    assert_eq!(kinds, [Some(Variable), Some(Constant), Some(Procedure), None, None, None]);
}

#[test]
fn only_closing_runs_the_ending() {
    let source =
        "record R { proc deinit() { writeln('variable'); } } var r: R; proc deinit() { writeln('module'); }";
    let ((closed, first), (dropped, second)) = (capturing_vm(source), capturing_vm(source));
    closed.close().unwrap();
    drop(dropped);
    assert_eq!((first.take(), second.take()), ("module\nvariable\n".into(), "".into()));
}

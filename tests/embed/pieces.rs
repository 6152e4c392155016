//! Source that is evaluated piece by piece, as in the REPL.

use chplvm::{ErrorKind, JitMode, Vm};

use crate::{capturing_vm, failure, vm, vm_with};

/// Each step gives a piece, and what its trailing expression prints.
#[track_caller]
fn check(vm: &mut Vm, steps: &[(&str, &str)]) {
    for (piece, expected) in steps {
        let printed = vm.interact("<input>", piece).unwrap_or_else(|error| panic!("{piece}: {error}"));
        assert_eq!(printed.unwrap_or_default(), *expected, "{piece}");
    }
}

#[test]
fn earlier_statements_never_run_again() {
    let (mut vm, output) = capturing_vm("");
    check(
        &mut vm,
        &[("var n = 1; writeln('once')", ""), ("n += 1;", ""), ("n * 10 // comment", "20"), ("", "")],
    );
    assert_eq!(output.take(), "once\n");
}

#[test]
fn a_trailing_expression_of_any_kind_is_printed() {
    let steps = [
        ("[i in 1..3] i * i", "1 4 9"),
        ("{1..2, 1..3}", "{1..2, 1..3}"),
        ("(1, 'a');", "(1, a)"),
        ("int(8)", "int(8)"),
        ("var a: atomic int, s: sync int = 3; a", "0"),
        ("s", "3"),
        ("var A = [1, 2]; proc bump(ref x: int) { x += 1; } bump(A)", ""),
        ("A + 1", "3 4"),
        ("class C { var x = 1; } var c = new C(); c", "{x = 1}"),
        ("c.x", "1"),
    ];
    check(&mut vm(""), &steps);
}

#[test]
fn declarations_hide_earlier_ones_which_earlier_code_still_sees() {
    let steps = [
        ("var x = 1; proc getX() do return x;", ""),
        ("var x = 'text';", ""),
        ("(x, getX())", "(text, 1)"),
        ("proc f(a: int) do return 'int';", ""),
        ("proc f(a: real) do return 'real';", ""),
        ("(f(1), f(1.0))", "(int, real)"),
        ("proc f(b: int) do return 'new';", ""),
        ("(f(1), f(1.0))", "(new, real)"),
        ("record R { var a = 1; proc m() do return 1; } var r: R; r.m()", "1"),
        ("proc R.m() do return 2;", ""),
        ("proc R.m() do return 3;", ""),
        ("r.m()", "3"),
        ("record R { var b = 'b'; }", ""),
        ("(r, new R())", "((a = 1), (b = b))"),
        ("use Math; module M { var v = 5; }", ""),
        ("M.v + floor(pi)", "8.0"),
    ];
    check(&mut vm(""), &steps);
}

#[test]
fn a_failed_piece_keeps_the_state_and_declares_nothing() {
    let mut vm = vm("var n = 1; record R {} proc R.m() do return 1;");
    failure(vm.eval("n = 2; var n2 = 'a' + 1.0i;"), ErrorKind::Compile);
    failure(vm.eval("n += 10; var A = [1]; A[5] = 0; var n = 'late';"), ErrorKind::Compile);
    failure(vm.eval("n += 10; var A = [1]; A[5] = 0; var B = [2];"), ErrorKind::Halted);
    failure(vm.eval("B"), ErrorKind::Compile);
    failure(vm.eval("class Bad { proc deinit() { 1 + 'a'; } } new Bad();"), ErrorKind::Compile);
    check(&mut vm, &[("n", "11"), ("class Good {} new Good()", "{}")]);
}

#[test]
fn compiled_code_meets_classes_and_procedures_that_come_later() {
    let source = "class Shape { proc sides() do return 0; iter corners() { yield 0; } }
        var shape: owned Shape = new Shape();
        proc one(x: int) do return 1; var weigh = one;
        class Known: Shape {}
        proc survey() {
          var total = 0;
          for 1..20000 do total += shape.sides() * weigh(0);
          for corner in shape.corners() do total += corner;
          return (total, (shape.borrow(): Known?) != nil);
        }";
    for jit in [JitMode::Auto, JitMode::Always] {
        let mut vm = vm_with(source, |options| options.jit = jit);
        let mut survey_after =
            |piece: &str| vm.eval::<()>(piece).and_then(|()| vm.call::<(i64, bool)>("survey", ())).unwrap();
        assert_eq!(survey_after(""), (0, false));
        let square =
            "class Square: Known { override proc sides() do return 4; override iter corners() { yield 1; } }";
        assert_eq!(survey_after(square), (0, false));
        assert_eq!(survey_after("shape = new Square();"), (80_001, true));
        assert_eq!(survey_after("proc two(x: int) do return 2; weigh = two;"), (160_001, true));
    }
}

#[test]
fn compiled_code_sees_a_variable_change_through_a_later_reference() {
    let source =
        "var x = 0; proc run(ref y: int) { for 1..100000 { x += 1; y += x & 1; } return x; } var z = 0;";
    let mut vm = vm_with(source, |options| options.jit = JitMode::Always);
    check(&mut vm, &[("run(z)", "100000"), ("ref alias = x; x = 0;", ""), ("run(alias)", "200000")]);
}

#[test]
fn names_are_completed() {
    let mut vm = vm(
        "record Point { var xs, y: int; proc xNorm() {} } var point: Point, A: [1..2] int; enum hue { red }",
    );
    vm.eval::<()>("use Time;").unwrap();
    assert_eq!(vm.completions("poi"), ["point"]);
    assert_eq!(vm.completions("writel"), ["writeln"]);
    assert_eq!(vm.completions("stopw"), ["stopwatch"]);
    assert_eq!(vm.completions("point.x"), ["point.xNorm", "point.xs"]);
    assert_eq!(vm.completions("A.siz"), ["A.size", "A.sizeAs"]);
    assert_eq!(vm.completions("hue."), ["hue.red"]);
    assert_eq!(vm.completions("Time.slee"), ["Time.sleep"]);
    assert_eq!(vm.completions("nothing.at.all"), [""; 0]);
}

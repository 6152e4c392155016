//! C code in a program that grows.

use std::fs;

use chplvm::ErrorKind;

use crate::{failure, vm};

const COUNTER: &str = "static long count; static long (*kept)(long); long twice(long);
    long next(void) { return ++count; }
    long peek(void) { return twice(count); }
    void keep(long (*f)(long)) { kept = f; }
    long call_kept(long n) { return kept(n); }";

fn counter_vm(folder: &tempfile::TempDir) -> chplvm::Vm {
    let file = folder.path().join("counter.c");
    fs::write(&file, COUNTER).unwrap();
    vm(&format!(
        "require {file:?}; extern proc next(): int; export proc twice(n: int): int do return 2 * n; next();"
    ))
}

#[test]
fn later_pieces_share_the_variables_of_a_c_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut vm = counter_vm(&folder);
    assert_eq!(vm.call::<i64>("next", ()).unwrap(), 2);
    assert_eq!(vm.eval::<i64>("extern proc peek(): int; peek()").unwrap(), 4);
    assert_eq!(counter_vm(&folder).call::<i64>("next", ()).unwrap(), 2);
}

#[test]
fn callbacks_outlast_an_error_that_discards_the_code() {
    let folder = tempfile::tempdir().unwrap();
    let mut vm = counter_vm(&folder);
    vm.eval::<()>(
        "use CTypes; extern proc keep(f); proc square(n: int) do return n * n; keep(c_ptrTo(square));",
    )
    .unwrap();
    failure(vm.eval("extern proc no_such_function(); no_such_function();"), ErrorKind::Compile);
    let source = "extern proc call_kept(n: int): int; extern proc peek(): int; (call_kept(7), peek())";
    assert_eq!(vm.eval::<(i64, i64)>(source).unwrap(), (49, 2));
}

#[test]
fn a_piece_that_c_cannot_serve_leaves_no_trace() {
    let mut vm = vm("extern proc labs(n: int): int; extern record nowhere { var x: int; }");
    for (source, phrase) in [
        ("require 'no_such_header.h';", "cannot find the header"),
        ("require '-lno_such_library';", "cannot find the library"),
        ("require 'no_such_file.c'; undeclared;", "undeclared"),
        ("var r: nowhere;", "definition of the C type 'nowhere'"),
    ] {
        assert!(failure(vm.eval(source), ErrorKind::Compile).message().contains(phrase), "{source}");
        assert_eq!(vm.call::<i64>("labs", (-3,)).unwrap(), 3);
    }
    let source =
        "extern record ldiv_t { var rem: int; } extern proc ldiv(a: int, b: int): ldiv_t; ldiv(7, 4).rem";
    assert_eq!(vm.eval::<i64>(source).unwrap(), 3);
}

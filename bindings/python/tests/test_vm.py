import contextlib
import gc
import io
import pickle
import weakref

import numpy as np
import pytest

import chplvm


def test_variables_are_attributes():
    m = chplvm.load("var count = 1, A: [1..3] real; const limit = 5; proc bump() { count += 1; A += 1; }")
    m.count, m.A = 41, np.arange(3.0)
    m.bump()
    assert (m.count, m.limit, m.A.tolist()) == (42, 5, [1, 2, 3])
    assert {"A", "bump", "count", "limit"} <= set(dir(m))
    for name, value in [("limit", 6), ("count", "text")]:
        with pytest.raises(TypeError):
            setattr(m, name, value)
    with pytest.raises(AttributeError):
        m.cuont = 1
    assert not hasattr(m, "missing")


def test_modules_qualify_names():
    m = chplvm.load(
        """module A { var x = 1; proc f() do return 'A'; private var secret = 0;
                      module Inner { const y = 3; } }
           module B { var x = 2; proc f() do return 'B'; }"""
    )
    m.B.x = 20
    assert (m.A.f(), m.B.f(), m.A.x, m.B.x, m.A.Inner.y) == ("A", "B", 1, 20, 3)
    assert {"f", "x"} <= set(dir(m.A)) and not hasattr(m.A, "secret") and not hasattr(m.A, "missing")


def test_a_vm_grows_and_others_are_apart():
    vm, other = chplvm.VM(), chplvm.VM()
    m = vm.load("var x = 1;", "first.chpl")
    other.load("var x = 100;")
    vm.load("use first; proc plus(name: int) do return x + name;")
    vm.set("x", 2)
    assert vm.eval("var y = plus(1); y * 2") == 6
    assert (vm.call("plus", name=5), m.y, vm.get("x"), other.get("x")) == (7, 3, 2, 100)


def test_files_and_the_module_path(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/Shelf.chpl").write_text("const answer = 42;")
    (tmp_path / "user.chpl").write_text("use Shelf; const copy = answer;")
    assert chplvm.load_file(tmp_path / "user.chpl", module_path=[tmp_path / "lib"]).copy == 42
    with pytest.raises(FileNotFoundError):
        chplvm.load_file(tmp_path / "missing.chpl")


def test_configs_take_python_values():
    values = {
        "n": -(2**63),
        "x": float("-inf"),
        "s": 'é"\\\n1',
        "flag": np.True_,
        "pair": (1, 0.25),
        "z": 1 - 2j,
    }
    m = chplvm.load(
        """config const n = 0, x = 0.0, s = "", pair = (0, 0.0), z = 0 + 0i;
           config param flag = false; config type t = int; const name = t: string;""",
        config={**values, "t": chplvm.Code("real(32)")},
    )
    assert {name: getattr(m, name) for name in values} == values
    assert m.name == "real(32)"


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"threads": 0}, ValueError),
        ({"threads": 1.5}, TypeError),
        ({"jit": "sometimes"}, ValueError),
        ({"time_limit": float("nan")}, ValueError),
        ({"memory_limit": -1}, ValueError),
        ({"stdout": "out.txt"}, TypeError),
        ({"config": {"n": {}}}, TypeError),
        ({"externs": {"f": 1}}, TypeError),
    ],
)
def test_bad_options_are_refused(options, error):
    with pytest.raises(error):
        chplvm.VM(**options)


def test_threads_and_checks_reach_the_program():
    assert chplvm.VM(threads=3, checks=False, jit="off").eval("(here.maxTaskPar, 300: int(8) == 44)") == (
        3,
        True,
    )
    source = "var n = 300; n.safeCast(int(8))"
    assert chplvm.VM(checks=False).eval(source) == 44
    with pytest.raises(chplvm.ChapelError):
        chplvm.VM().eval(source)


def test_a_compile_error_has_its_place():
    with pytest.raises(chplvm.CompileError, match=r"bad\.chpl:2: error") as caught:
        chplvm.load("\nvar x = missing;", "bad.chpl")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, [it.column for it in error.diagnostics]) == ("bad.chpl", 2, [9])
    assert "missing" in error.message


def test_failed_runs_say_how_they_ended_and_leave_the_vm_usable():
    vm = chplvm.VM(memory_limit=8 << 20)
    m = vm.load(
        """proc stop() { halt("no"); }
           proc fail() throws { throw new IllegalArgumentError("bad"); }
           proc leave() { exit(3); }
           proc hoard() { var A: [1..100_000_000] int; }
           proc fine() do return 1;""",
        "m.chpl",
    )
    errors = []
    for procedure in (m.stop, m.fail, m.leave, m.hoard):
        with pytest.raises(chplvm.ChapelError) as caught:
            procedure()
        errors.append(caught.value)
        assert m.fine() == 1
    assert [error.kind for error in errors] == ["halted", "thrown", "exited", "memory_limit"]
    assert (errors[0].file, errors[0].line, errors[0].trace[0]) == ("m.chpl", 1, ("stop", "m.chpl", 1))
    assert (errors[1].class_name, errors[1].line, errors[2].exit_status) == ("IllegalArgumentError", 2, 3)


def test_the_compiler_s_warnings_are_python_s():
    with pytest.warns(chplvm.ChapelWarning, match="deprecated") as caught:
        chplvm.load("\nvar old$ = 1;", "m.chpl")
    assert [(it.filename, it.lineno) for it in caught] == [("m.chpl", 2)]


def test_streams_follow_sys(capsys, monkeypatch):
    m = chplvm.load("use IO; proc f() throws { write('é', read(int)); stderr.writeln('!'); }")
    monkeypatch.setattr("sys.stdin", io.StringIO("1\n2\n"))
    print("before ", end="")
    m.f()
    with contextlib.redirect_stdout(io.StringIO()) as redirected:
        m.f()
    assert (tuple(capsys.readouterr()), redirected.getvalue()) == (("before é1", "!\n!\n"), "é2")


def test_streams_may_be_given_and_binary():
    raw, text = io.BytesIO(), io.TextIOWrapper(io.BytesIO())
    for file in (raw, text):
        chplvm.load(
            "use IO; stdout.writeBinary(stdin.readAll(bytes));", stdin=io.BytesIO(b"a\xff\n"), stdout=file
        )
    assert raw.getvalue() == text.buffer.getvalue() == b"a\xff\n"


def test_a_stream_s_exception_reaches_the_caller():
    file = io.StringIO()
    vm = chplvm.VM(stdout=file)
    file.close()
    with pytest.raises(ValueError, match="closed file"):
        vm.eval("writeln(1);")
    assert vm.eval("2") == 2


def test_closing_ends_the_program(capsys):
    with chplvm.VM() as vm:
        m = vm.load("proc f() { } proc deinit() { writeln('bye'); }")
    vm.close()
    assert capsys.readouterr().out == "bye\n"
    with pytest.raises(RuntimeError, match="closed"):
        m.f()


def test_tasks_call_python():
    vm = chplvm.VM(threads=4, externs={"ramp": np.arange})

    @vm.register
    def tag(n, suffix):
        return f"{n}{suffix}"

    vm.load("extern proc tag(n: int, suffix: string): string; extern proc ramp(n: int): [] int;")
    assert vm.eval("var tags = [n in ramp(50)] tag(n, '!'); tags") == [f"{n}!" for n in range(50)]


def test_python_changes_a_ref_array_and_may_keep_it():
    kept = []

    def store(values, source, i):
        values[i] = source[i]
        kept.append((values, source))

    m = chplvm.load(
        """extern proc store(ref A: [] int, B: [] int, i: int);
           proc f() { var A: [0..<40] int, B = [i in 0..<40] i + 1;
                      forall i in 0..<40 with (ref A) do store(A, B, i);
                      return A; }""",
        externs={"store": store},
        threads=4,
    )
    assert m.f().tolist() == list(range(1, 41))
    assert all(source.sum() == 820 and not source.flags.writeable for _, source in kept)


def test_an_extern_s_exception_is_thrown_or_raised_again():
    def divide(a, b):
        return a // b

    m = chplvm.load(
        """extern proc risky(a: int, b: int): int throws; extern proc divide(a: int, b: int): int;
           extern proc wrong(): int;
           proc guarded() { try { return risky(1, 0): string; } catch e { return e.message(); } }""",
        externs={"risky": divide, "divide": divide, "wrong": lambda: "text"},
    )
    assert "ZeroDivisionError" in m.guarded()
    with pytest.raises(ZeroDivisionError):
        m.divide(1, 0)
    with pytest.raises((TypeError, chplvm.ChapelError)):
        m.wrong()
    assert m.divide(6, 3) == 2


def test_an_extern_may_call_another_vm_but_not_its_own():
    other, vm = chplvm.VM(), chplvm.VM()
    vm.register(lambda own: (vm if own else other).eval("7"), "ask")
    vm.load("extern proc ask(own: bool): int;")
    assert vm.eval("ask(false)") == 7
    with pytest.raises(RuntimeError, match="that it is calling"):
        vm.eval("cobegin { ask(true); ask(true); }")


def test_a_vm_in_a_cycle_is_collected():
    def make():
        vm = chplvm.VM()
        vm.register(lambda: vm, "own")
        return weakref.ref(vm)

    reference = make()
    gc.collect()
    assert reference() is None

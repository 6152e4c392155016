import array
import gc

import numpy as np
import pytest

import chplvm

DTYPES = {
    "bool": "bool",
    **{f"{kind}{bits}": f"{kind}({bits})" for kind in ("int", "uint") for bits in (8, 16, 32, 64)},
    "float32": "real(32)",
    "float64": "real(64)",
    "complex64": "complex(64)",
    "complex128": "complex(128)",
}


@pytest.fixture(scope="module")
def m():
    return chplvm.load(
        """
        use List;
        enum color { red, green }
        record point { var x, y: int; }
        proc same(x) do return x;
        proc typeOf(x) do return x.type: string;
        proc elementOf(A: []) do return A.eltType: string;
        proc digits(a: int, b = 2, c = 3) do return 100 * a + 10 * b + c;
        proc narrow(x: int(8), y: real(32)) do return x * y;
        proc scale(ref A: [] real, k: real) { A *= k; }
        proc number(ref A: []) { var n = 0; for a in A { a = n: A.eltType; n += 1; } }
        proc total(A: [] real) do return + reduce A;
        proc grid(n: int) { var A: [1..n, 1..3] int = [(i, j) in {1..n, 1..3}] 10 * i + j; return A; }
        proc others() do return (color.green, new point(1, 2), ["a", "b"], new list([1, 2]));
        proc silent() { }
        proc ordinal(c: color) do return if c == color.red then 0 else 1;
        """
    )


@pytest.mark.parametrize(
    "value", [True, -(2**63), 2**64 - 1, -0.5, 1 - 2j, "", "é\0€", b"\xff\0", (1, ("a", 2.5)), ["a", "b"]]
)
def test_python_values_make_the_round_trip(m, value):
    result = m.same(value)
    assert result == value and type(result) is type(value)


@pytest.mark.parametrize(("dtype", "chapel"), DTYPES.items())
def test_each_dtype_has_its_chapel_type(m, dtype, chapel):
    values = np.arange(6).reshape(2, 3).astype(dtype)
    result = m.same(values)
    assert result.dtype == dtype and np.array_equal(result, values)
    assert m.elementOf(values) == m.typeOf(values[0, 1]) == m.typeOf(np.array(1, dtype)) == chapel
    assert m.same(values[0, 1]) == 1


def test_keywords_defaults_and_narrow_formals(m):
    assert (m.digits(1), m.digits(1, c=9), m.digits(c=4, a=5)) == (123, 129, 524)
    assert m.narrow(3, 0.5) == 1.5


def test_lists_and_names_take_the_formal_s_type(m):
    assert (m.total([]), m.total([1, 2]), m.total([1, 0.5]), m.ordinal("green")) == (0, 3, 1.5, 1)
    assert m.same([[1, 2], [3, 4]]).shape == (2, 2)
    with pytest.raises(chplvm.ChapelError, match="blue"):
        m.ordinal("blue")
    with pytest.raises(TypeError):
        m.scale([1, 2], 2.0)


def test_a_masked_array_is_refused(m):
    with pytest.raises(TypeError, match="masked"):
        m.total(np.ma.array([1.0, 2.0], mask=[False, True]))


def test_other_results(m):
    assert m.silent() is None
    assert m.others() == ("green", "(x = 1, y = 2)", ["a", "b"], [1, 2])


@pytest.mark.parametrize(
    "select",
    [
        lambda a: a,
        lambda a: a.T,
        lambda a: a[::2, 1::3],
        lambda a: a[::-1, ::-2],
        lambda a: a[:, 2],
        lambda a: a[1:1],
        lambda a: a.reshape(2, 3, 4).swapaxes(0, 2),
    ],
)
def test_a_view_is_changed_in_place_and_nothing_else_is(m, select):
    actual, expected = np.full((4, 6), -1.0), np.full((4, 6), -1.0)
    m.number(select(actual))
    m.scale(select(actual), 2.0)
    select(expected)[...] = 2 * np.arange(select(expected).size).reshape(select(expected).shape)
    assert np.array_equal(actual, expected)


def test_a_field_that_is_not_aligned_is_changed_in_place(m):
    records = np.ones(3, dtype=[("flag", "u1"), ("value", "f8")])
    m.scale(records["value"], 5.0)
    assert records.tolist() == [(1, 5.0)] * 3


def test_any_buffer_is_an_array(m):
    doubles, octets = array.array("d", [1, 2]), bytearray(3)
    m.scale(doubles, 3.0)
    m.number(octets)
    assert (doubles.tolist(), octets) == ([3, 6], b"\0\1\2")


def test_read_only_arrays_can_be_read_but_not_passed_by_ref(m):
    frozen = np.ones(3)
    frozen.flags.writeable = False
    for values in (frozen, np.broadcast_to(1.0, 3), [1.0, 1, 1]):
        assert m.total(values) == 3
        with pytest.raises(TypeError):
            m.scale(values, 2.0)
        assert list(values) == [1, 1, 1]


@pytest.mark.parametrize(
    "dtype", ["int64", "float32", "float16", ">f8", "U1", "object", "datetime64[s]", "f8,f8"]
)
def test_a_wrong_dtype_raises_type_error(m, dtype):
    with pytest.raises(TypeError):
        m.scale(np.zeros(3, dtype), 2.0)


def test_arguments_that_do_not_fit_are_refused(m):
    endless = []
    endless.append(endless)
    for arguments in [
        (),
        ("1",),
        (1.5,),
        (1, 2, 3, 4),
        ({},),
        (object(),),
        (None,),
        ((),),
        (endless,),
        (["a", 1],),
    ]:
        with pytest.raises(TypeError):
            m.digits(*arguments)
    with pytest.raises(TypeError):
        m.digits(1, d=2)
    with pytest.raises(TypeError):
        m.narrow(300, 1.0)
    with pytest.raises(OverflowError):
        m.same(2**64)
    assert m.digits(0) == 23


def test_a_returned_array_is_writable_and_outlives_its_vm():
    result = chplvm.load("proc f() do return [1, 2; 3, 4];").f()
    gc.collect()
    result += 1
    assert result.tolist() == [[2, 3], [4, 5]]


def test_returned_arrays_start_at_zero_and_may_be_empty(m):
    assert m.grid(2).tolist() == [[11, 12, 13], [21, 22, 23]]
    assert m.grid(0).shape == (0, 3)

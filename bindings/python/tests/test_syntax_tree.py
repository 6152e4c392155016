import gc
import subprocess
import sys
from pathlib import Path

import pytest
from tree_checks import accessors, check_tree

from chplvm import chapel
from chplvm.chapel import replace, visitor

HERE = Path(__file__).parent
CLASSES = [it for it in vars(chapel).values() if isinstance(it, type) and issubclass(it, chapel.AstNode)]


@pytest.fixture
def parse(tmp_path):
    def parse(source, name="m.chpl"):
        (tmp_path / name).write_text(source)
        return chapel.Context().parse(tmp_path / name)[-1]

    return parse


def outline(node):
    label = node.op() if isinstance(node, chapel.OpCall) else node.tag()
    label = node.name() if isinstance(node, chapel.Identifier) else label
    return f"{label}({' '.join(map(outline, node))})" if list(node) else label


def first(root, node_class):
    return next(chapel.each_matching(root, node_class))[0]


def text(node, location=None):
    return chapel.range_to_text(location or node.location(), chapel.get_file_lines(None, node))


def test_every_class_of_node_occurs_and_is_consistent():
    context = chapel.Context()
    with context.track_errors() as errors:
        roots = context.parse(HERE / "every_form.chpl")
    assert [str(error) for error in errors if error.kind() == "syntax"] == []
    check_tree(context, roots)
    missing = {it for it in CLASSES if not it.__subclasses__()} - set(map(type, chapel.preorder(roots)))
    assert missing == {chapel.ErroneousExpression}


def test_the_examples_and_benchmarks_have_consistent_trees():
    paths = [
        path for folder in ("examples", "benches") for path in HERE.parents[2].glob(f"{folder}/**/*.chpl")
    ]
    context = chapel.Context()
    assert sum(check_tree(context, context.parse(path)) for path in paths) > 1000


def test_a_file_cut_anywhere_has_a_consistent_tree(tmp_path):
    source = (HERE / "every_form.chpl").read_text()
    source = source[source.index("  enum color") :]
    for end in range(0, len(source), 37):
        (tmp_path / "cut.chpl").write_text(source[:end])
        context = chapel.Context()
        with context.track_errors():
            assert check_tree(context, context.parse(tmp_path / "cut.chpl"), resolves=False) > 0


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("var x: int = 1 + 2 * y;", "Variable(int +(IntLiteral *(IntLiteral y)))"),
        ("var a, (b, c) = t;", "MultiDecl(Variable TupleDecl(Variable Variable t))"),
        ("var A: [D] real;", "Variable(BracketLoop(Domain(D) Block(real)))"),
        ("x += new C(1);", "+=(x FnCall(New(C) IntLiteral))"),
        ("proc f(x: int, y) do return x;", "Function(Formal(int) Formal Block(Return(x)))"),
        ("record R { proc m() {} }", "Record(Function(Formal(R) Block))"),
        ("if a then f(); else { g(); }", "Conditional(a Block(FnCall(f)) Block(FnCall(g)))"),
        ("forall i in D with (ref s) do f();", "Forall(Variable D WithClause(TaskVar) Block(FnCall(f)))"),
        ("do { } while a;", "DoWhile(Block a)"),
        ("on x { /* c */ f(); }", "On(x Comment FnCall(f))"),
        ("use A.B only c as d;", "Use(VisibilityClause(Dot(A) As(c d)))"),
        ("@gpu.blockSize(1) foreach D { }", "Foreach(AttributeGroup(Attribute(IntLiteral)) D Block)"),
    ],
)
def test_children_come_in_order(parse, source, expected):
    assert outline(parse(source)) == f"Module({expected})"


def test_a_file_is_an_implicit_module_unless_it_holds_only_modules(parse, tmp_path):
    module = parse("var x = 1;", "script.chpl")
    assert (module.name(), module.kind(), module.parent()) == ("script", "implicit", None)
    parse("module A { }\n// between\nmodule B { }")
    assert [node.tag() for node in chapel.Context().parse(tmp_path / "m.chpl")] == [
        "Module",
        "Comment",
        "Module",
    ]


def test_accessors_describe_a_method(parse):
    method = first(
        parse("private inline proc ref R.m(in a = 1) const ref: int throws where true { }"), chapel.Function
    )
    assert (method.name(), method.kind(), method.visibility(), method.return_intent()) == (
        "m",
        "proc",
        "private",
        "const ref",
    )
    assert method.is_inline() and method.is_method() and method.throws() and not method.is_primary_method()
    assert [(it.name(), it.intent()) for it in method.formals()] == [("this", "ref"), ("a", "in")]
    assert text(method, method.header_location()).endswith("int throws")


def test_named_actuals_are_pairs(parse):
    positional, (name, value) = first(parse("f(1, k='a\\tb');"), chapel.FnCall).actuals()
    assert (positional.text(), name, value.value()) == ("1", "k", "a\tb")


def test_locations_count_characters_and_leave_out_parentheses(parse):
    operation = first(parse('\nf("é€", ((a + b)));'), chapel.OpCall)
    assert (operation.location().start(), operation.location().end()) == ((2, 11), (2, 16))
    assert text(operation, operation.paren_location()) == "((a + b))"
    assert text(operation, operation.location() - operation.actual(0).location()) == " + b"
    assert text(operation, operation.location() - operation.actual(1).location()) == "a + "


def test_block_styles(parse):
    loops = parse("for a { } for a do f(); for a do { }")
    assert [loop.block_style() for loop in loops] == ["explicit", "implicit", "unnecessary"]


def test_ids_name_symbols_and_number_the_rest(parse):
    ids = [node.unique_id() for node in chapel.preorder(parse("proc f(x) { } proc f() { } var v;"))]
    assert ids == ["m", "m.f", "m.f@0", "m.f@1", "m.f#1", "m.f#1@0", "m@0"]


def test_traversals_visit_in_their_order_and_at_any_depth(parse):
    module = parse("a = b;")
    assert [it.tag()[0] for it in chapel.preorder(module)] == list("MOII")
    assert [it.tag()[0] for it in chapel.postorder(module)] == list("IIOM")
    deep = parse("x = 1" + " + 1" * 5000 + ";")
    assert len({it.unique_id() for it in chapel.postorder(deep)}) == 10004


def test_patterns_bind_variables(parse):
    module = parse("f(1 + 2, x * x, (y[0]) - y[ 0 ], y[0] - y[1], -3);")

    def found(pattern):
        return [
            (text(node), *map(text, names.values())) for node, names in chapel.each_matching(module, pattern)
        ]

    assert found([chapel.OpCall, ("?l", chapel.IntLiteral), "?r"]) == [("1 + 2", "1", "2")]
    assert found([chapel.OpCall, "?x", "x"]) == [("x * x", "x"), ("(y[0]) - y[ 0 ]", "y[0]")]
    assert found(["?op", chapel.OpCall, ""]) == [("-3", "-3")]
    assert len(found([chapel.OpCall, {chapel.IntLiteral, chapel.Identifier}, chapel.rest])) == 3
    assert list(chapel.match_pattern(first(module, chapel.OpCall), [chapel.OpCall, "?a", "?a"])) == [
        "a",
        "a0",
    ]
    assert chapel.match_pattern(module, chapel.Module) == {}
    assert chapel.match_pattern(module, [chapel.Module]) is None
    with pytest.raises(TypeError, match="not a pattern"):
        chapel.match_pattern(module, 3)
    with pytest.raises(ValueError, match="before any"):
        chapel.match_pattern(module, "unbound")


def test_attributes_pragmas_and_docstrings(parse):
    module = parse('/* Says. */ @deprecated @tool.rule(z="c", "a") pragma "no doc" proc f() { }')
    function, rule = (
        first(module, chapel.Function),
        list(chapel.each_matching(module, chapel.Attribute))[1][0],
    )
    given = chapel.parse_attribute(rule, ("tool.rule", ["x", "y", "z"]))
    assert {name: node and node.value() for name, node in given.items()} == {"x": "a", "y": None, "z": "c"}
    assert chapel.parse_attribute(rule, ("other", [])) is None
    assert chapel.is_deprecated(function) and not chapel.is_unstable(function)
    assert function.pragmas() == {"no doc"}
    assert chapel.get_docstring(function, chapel.SiblingMap([module])) == " Says. "


def test_literal_like_expressions(parse):
    actuals = first(parse("f(1, -2.0, -1 + 2i, 1 + 2, -x, -'a');"), chapel.FnCall).actuals()
    assert list(map(chapel.is_literal_like, actuals)) == [True, True, True, False, False, False]


def test_names_lead_to_their_declarations(parse):
    parse("var near = 1; private var hidden = 2; public use m;", "Other.chpl")
    module = parse(
        """use Other, List;
        enum E { a }
        class Base { var inherited; }
        class C: Base { }
        var x = 1;
        proc C.m(x: [?D] ?t) { for x in x do f(x, D, t, inherited); }
        proc g(a) { } proc g(a, b) { }
        f(x, E.a, Other.near, near, hidden, list, g, missing);"""
    )

    def targets(call):
        nodes = [actual.to_node() for actual in call.actuals()]
        return [node and f"{node.tag()} {node.parent_symbol().name()}" for node in nodes]

    inner, outer = (call for call, _ in chapel.each_matching(module, chapel.FnCall))
    assert targets(inner) == ["Variable m", "TypeQuery m", "TypeQuery m", "Variable Base"]
    assert inner.actual(0).to_node() is first(module, chapel.For).index()
    assert isinstance(first(module, chapel.For).iterand().to_node(), chapel.Formal)
    assert targets(outer) == [
        "Variable m",
        "EnumElement E",
        "Variable Other",
        "Variable Other",
        None,
        "Record List",
        None,
        None,
    ]


@pytest.mark.parametrize("node_class", CLASSES, ids=lambda it: it.__name__)
def test_a_node_made_by_hand_raises_runtime_error(node_class):
    node = node_class(chapel.Context())
    for use in [iter, str, *(accessor for _, accessor in accessors(node_class))]:
        with pytest.raises(RuntimeError, match="do not manually construct"):
            use(node)
    with pytest.raises(TypeError):
        node_class()


def test_a_node_outlives_its_context_and_its_file(parse, tmp_path):
    use = first(parse("var x; x = 1;"), chapel.Identifier)
    (tmp_path / "m.chpl").unlink()
    gc.collect()
    assert (use.to_node().name(), use.parent().op(), use.location().start()) == ("x", "=", (1, 8))


def test_a_new_revision_reads_files_again(tmp_path):
    path, context = tmp_path / "m.chpl", chapel.Context()
    path.write_text("var old;")
    before = context.parse(path)
    path.write_text("var young;")
    assert context.parse(path) == before
    context.advance_to_next_revision(False)
    assert [first(it, chapel.Variable).name() for it in (before, context.parse(path))] == ["old", "young"]


def test_errors_are_tracked_or_printed(tmp_path, capsys):
    path, context = tmp_path / "m.chpl", chapel.Context()
    path.write_text("var good;\nvar = 1;")
    with context.track_errors() as errors:
        [module] = context.parse(path)
    assert [(error.kind(), error.location().start()) for error in errors] == [("syntax", (2, 5))]
    assert outline(module) == "Module(Variable ErroneousExpression)"
    assert capsys.readouterr().err == ""
    chapel.Context().parse(path)
    assert "m.chpl:2: syntax error: expected a name" in capsys.readouterr().err
    with pytest.raises(FileNotFoundError):
        context.parse(tmp_path / "missing.chpl")


def test_a_visitor_gets_the_nearest_method(parse):
    events = []

    @visitor.visitor
    class Logger:
        @visitor.enter
        def declaration(self, node: chapel.NamedDecl):
            events.append(node.name())

        @visitor.enter
        def record(self, node: chapel.Record):
            return False

        @visitor.exit
        def leave(self, node: chapel.Record | chapel.Function):
            events.append(f"/{node.name()}")

    Logger().visit(parse("record R { var skipped; } proc f(x) { }"))
    assert events == ["m", "/R", "f", "x", "/f"]


def test_replacements_nest(tmp_path):
    def finder(rc, root):
        for node, _ in chapel.each_matching(root, {chapel.OpCall, chapel.IntLiteral}):
            yield node, ("n" if isinstance(node, chapel.IntLiteral) else lambda old: f"({old})")

    (tmp_path / "m.chpl").write_text("f(10 + 20 * 30, 40); // é")
    assert replace.replace(finder, chapel.Context(), str(tmp_path / "m.chpl")) == "f((n + (n * n)), n); // é"


def test_a_script_written_for_chapel_py_rewrites_a_file_and_keeps_its_bytes(tmp_path):
    (tmp_path / "script.py").write_text(
        "from chapel import *\nfrom chapel.replace import run\n"
        "run(lambda rc, root: ((it, 'two') for it, _ in each_matching(root, IntLiteral)))"
    )
    (tmp_path / "m.chpl").write_bytes(b"// \xe9\r\nf(2);\r\n")
    (tmp_path / "bad.chpl").write_bytes(b"f(2); f(")
    command = [sys.executable, "-m", "chplvm.chapel", "script.py", "--in-place", "m.chpl", "bad.chpl"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 1 and "bad.chpl:1: syntax error" in result.stderr
    assert (tmp_path / "m.chpl").read_bytes() == b"// \xe9\r\nf(two);\r\n"
    assert (tmp_path / "bad.chpl").read_bytes() == b"f(2); f("

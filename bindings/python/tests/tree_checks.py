"""What must hold of every tree."""

import inspect
from functools import cache
from itertools import pairwise

from chplvm import chapel

SPELLINGS = {
    "then_keyword_location": ("then", "then"),
    "else_keyword_location": ("else", "else"),
    "curly_braces_location": ("{", "}"),
    "paren_location": ("(", ")"),
}


@cache
def accessors(node_class):
    methods = inspect.getmembers(node_class, inspect.isfunction)
    public = [(name, it) for name, it in methods if not name.startswith("_") and name != "dump"]
    return [(name, it) for name, it in public if len(inspect.signature(it).parameters) == 1]


def check_tree(context, roots, resolves=True):
    """Gives the number of nodes."""
    lines = chapel.get_file_lines(context, roots[0])
    nodes = list(chapel.preorder(roots))
    assert len({node.unique_id() for node in nodes}) == len(nodes)
    assert set(chapel.postorder(roots)) == set(nodes)
    assert all(root.parent() is None for root in roots)
    for node in nodes:
        check_children(node)
        check_accessors(node, lines, resolves)
    return len(nodes)


def check_children(node):
    whole = node.location()
    assert whole.start() <= whole.end(), node
    for child in node:
        assert child.parent() is node
        if not isinstance(child, chapel.AttributeGroup):
            assert whole + child.location() == whole, (node, child)
    if not isinstance(node, chapel.Function):
        places = [child.location() for child in node]
        assert all(a.end() <= b.start() for a, b in pairwise(places)), node


def check_accessors(node, lines, resolves):
    for name, accessor in accessors(type(node)):
        if name == "to_node" and not resolves:
            continue
        result = accessor(node)
        assert result is not None or "None" in accessor.__annotations__["return"], (node, name)
        if name in SPELLINGS and result is not None:
            text = chapel.range_to_text(result, lines)
            assert text.startswith(SPELLINGS[name][0]) and text.endswith(SPELLINGS[name][1]), (node, name)
    is_made_up = isinstance(node, chapel.Module) and node.kind() == "implicit"
    if isinstance(node, chapel.NamedDecl) and node.name() not in ("", "this") and not is_made_up:
        assert chapel.range_to_text(node.name_location(), lines).replace(" ", "") == node.name(), node
        assert node.name().replace("$", "_").isidentifier() or isinstance(node, chapel.Function), node
    if isinstance(node, chapel.Dot):
        assert chapel.range_to_text(node.field_location(), lines).replace(" ", "") == node.field(), node

"""Matching trees against patterns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ._expressions import Attribute, Literal
from ._node import AstNode, preorder

rest = "rest"
"""In a list pattern, any further children."""

Bindings = dict[str, Any]

_LAYOUT = {"braces", "has_keyword", "has_trailing_comma", "referent"}


def match_pattern(ast: AstNode, pattern: object) -> Bindings | None:
    """The pattern's variables if the node matches, and None if not.

    | Pattern | Matches |
    |---|---|
    | `Class` | A node of that class |
    | `""` | Any node |
    | `"?x"` | Any node, which becomes the variable `x`. A second `"?x"` is `x0`, and so on |
    | `"x"` | A node that is written as `x` is |
    | `("?x", Class)` | Both parts |
    | `[Class, p, q]`, `["?x", Class, p, q]` | A node whose children match `p` and `q`. `rest` may come last |
    | `{p, q}` | Either |
    """
    return _match(ast, pattern, {})


def each_matching(
    node: AstNode | list[AstNode], pattern: object, iterator: Callable[[Any], Iterable[AstNode]] = preorder
) -> Iterator[tuple[Any, Bindings]]:
    """Each node of the tree that matches, with the pattern's variables."""
    matches = ((candidate, _match(candidate, pattern, {})) for candidate in iterator(node))
    return ((candidate, bindings) for candidate, bindings in matches if bindings is not None)


def _match(node: AstNode, pattern: object, bindings: Bindings) -> Bindings | None:
    match pattern:
        case type() if issubclass(pattern, AstNode):
            return bindings if isinstance(node, pattern) else None
        case str():
            return _bind(node, pattern, bindings)
        case set() | frozenset():
            attempts = (_match(node, choice, bindings) for choice in pattern)
            return next((found for found in attempts if found is not None), None)
        case tuple([str(variable), classes]):
            return _bind(node, variable, bindings) if isinstance(node, classes) else None
        case list([str(variable), classes, *children]):
            return _match_children(node, children, _match(node, (variable, classes), bindings))
        case list([classes, *children]):
            return _match_children(node, children, _match(node, ("", classes), bindings))
    raise TypeError(f"{pattern!r} is not a pattern")


def _match_children(node: AstNode, patterns: list[object], bindings: Bindings | None) -> Bindings | None:
    children = list(node)
    if rest in patterns:
        patterns = patterns[: patterns.index(rest)]
        children = children[: len(patterns)]
    if len(children) != len(patterns):
        return None
    for child, pattern in zip(children, patterns, strict=True):
        if bindings is not None:
            bindings = _match(child, pattern, bindings)
    return bindings


def _bind(node: AstNode, variable: str, bindings: Bindings) -> Bindings | None:
    if not variable:
        return bindings
    name = variable.removeprefix("?")
    names = [name]
    while names[-1] in bindings:
        names.append(f"{name}{len(names) - 1}")
    if name != variable:
        return {**bindings, names[-1]: node}
    if len(names) == 1:
        raise ValueError(f"the pattern uses '{name}' before any '?{name}'")
    return bindings if _outline(node) == _outline(bindings[names[-2]]) else None


def _outline(root: AstNode) -> list[object]:
    """Equal for trees that differ only in layout."""
    outline: list[object] = []
    for node in preorder(root):
        ignored = _LAYOUT | {"actual_name"} if node is root else _LAYOUT
        facts = {
            key: it for key, it in node._facts.items() if key not in ignored and not isinstance(it, tuple)
        }
        text = node._source() if isinstance(node, Literal) and not facts else None
        outline.append((type(node), None if node is root else node._role, len(node._children), facts, text))
    return outline


def parse_attribute(attr: Attribute, attribute: tuple[str, Sequence[str]]) -> dict[str, Any] | None:
    """The node or None that is given for each formal, if `attr` has the name in `(name, formals)`."""
    name, formals = attribute
    if attr.name() != name:
        return None
    given: dict[str, Any] = dict.fromkeys(formals)
    actuals = list(attr.actuals())
    for formal, actual in (it for it in actuals if isinstance(it, tuple)):
        if formal not in given:
            raise ValueError(f"{attr.location()}: '@{name}' has no formal named '{formal}'")
        given[formal] = actual
    positional = [it for it in actuals if not isinstance(it, tuple)]
    free = [formal for formal in formals if given[formal] is None]
    if len(positional) > len(free):
        raise ValueError(f"{attr.location()}: '@{name}' has too many arguments")
    return given | dict(zip(free, positional, strict=False))

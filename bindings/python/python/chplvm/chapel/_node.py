"""What all nodes share."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from ._location import Location

if TYPE_CHECKING:
    from ._context import Context
    from ._expressions import AttributeGroup

Span = tuple[int, int]


class SourceFile:
    """Each node holds its file, and the file its context, so no node outlives what it needs."""

    def __init__(self, context: Context, path: str, text: str) -> None:
        self.context = context
        self.path = path
        self.text = text
        self.roots: list[AstNode] = []
        self.ids: dict[AstNode, str] = {}
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", text))]

    def locate(self, span: Span) -> Location:
        return Location(self.path, self._position(span[0]), self._position(span[1]))

    def _position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1


class AstNode:
    """A node of the syntax tree. Iterating over it gives its children."""

    __slots__ = ("__weakref__", "_children", "_facts", "_file", "_parent", "_role", "_span")
    _children: list[AstNode]
    _facts: dict[str, Any]
    _file: SourceFile
    _parent: AstNode | None
    _role: str
    _span: Span

    # Whether the ids of the nodes within start with this one's.
    _is_symbol = False
    _is_scope = False

    def __init__(self, context: Context) -> None:
        """Leaves the node empty, so that any use raises RuntimeError. Nodes come from `Context.parse`."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            if name in AstNode.__slots__:
                raise RuntimeError(
                    "invalid instance of class 'AstNode'; "
                    "please do not manually construct instances of this class."
                )
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def __iter__(self) -> Iterator[AstNode]:
        return iter(self._children)

    def __repr__(self) -> str:
        name = self._facts.get("name") or self._facts.get("op")
        return f"<{self.tag()}{f' {name}' if name else ''} at {self.location()}>"

    def tag(self) -> str:
        """The name of the node's class."""
        _ = self._span
        return type(self).__name__

    def parent(self) -> AstNode | None:
        return self._parent

    def parent_symbol(self) -> AstNode | None:
        """The nearest module, routine, type or interface around the node."""
        return next((node for node in self._ancestors() if node._is_symbol), None)

    def unique_id(self) -> str:
        """`M.f` for a module, routine or type (`M.f#1` for the next of that name), and `M.f@3` within one."""
        if not self._file.ids:
            _number_nodes(self._file)
        return self._file.ids[self]

    def location(self) -> Location:
        """Leaves out attributes and enclosing parentheses."""
        return self._file.locate(self._span)

    def paren_location(self) -> Location | None:
        return self._place("parentheses")

    def curly_braces_location(self) -> Location | None:
        return self._place("braces")

    def block_header(self) -> Location | None:
        """The keyword and operands of a statement such as `on` or `select`."""
        return self._place("block_header")

    def attribute_group(self) -> AttributeGroup | None:
        group: AttributeGroup | None = self._child("attributes")
        return group

    def pragmas(self) -> set[str]:
        group = self.attribute_group()
        return set(group._text("pragmas").splitlines()) if group else set()

    def creates_scope(self) -> bool:
        _ = self._span
        return self._is_scope

    def dump(self) -> None:
        """Prints the tree below the node."""
        pending = [(0, self)]
        while pending:
            depth, node = pending.pop()
            print("  " * depth + repr(node))
            pending.extend((depth + 1, child) for child in reversed(node._children))

    def _ancestors(self) -> Iterator[AstNode]:
        node = self._parent
        while node is not None:
            yield node
            node = node._parent

    def _all(self, *roles: str) -> list[Any]:
        return [child for child in self._children if child._role in roles]

    def _child(self, role: str) -> Any:
        return next((child for child in self._children if child._role == role), None)

    def _flag(self, name: str) -> bool:
        return bool(self._facts.get(name))

    def _text(self, name: str) -> str:
        return str(self._facts.get(name, ""))

    def _place(self, name: str) -> Location | None:
        return self._file.locate(self._facts[name]) if name in self._facts else None

    def _source(self) -> str:
        return self._file.text[self._span[0] : self._span[1]]

    def _style(self) -> str:
        if "braces" not in self._facts:
            return "implicit"
        return "unnecessary" if self._flag("has_keyword") else "explicit"

    def _referent(self) -> AstNode | None:
        return self._file.context._names.referent(self)


def preorder(node: AstNode | list[AstNode]) -> Iterator[AstNode]:
    """Each node, before its children."""
    pending = node[::-1] if isinstance(node, list) else [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(current._children))


def postorder(node: AstNode | list[AstNode]) -> Iterator[AstNode]:
    """Each node, after its children."""
    for root in node if isinstance(node, list) else [node]:
        path = [(root, iter(root))]
        while path:
            child = next(path[-1][1], None)
            if child is None:
                yield path.pop()[0]
            else:
                path.append((child, iter(child)))


def _number_nodes(file: SourceFile) -> None:
    ids: dict[AstNode, str] = {}
    owners: dict[AstNode, str] = {}
    counts: dict[str, int] = {}

    def take_number(key: str) -> int:
        counts[key] = counts.get(key, -1) + 1
        return counts[key]

    for node in preorder(file.roots):
        parent = node._parent
        owner = owners[node] = "" if parent is None else ids.get(parent) or owners[parent]
        if node._is_symbol:
            name = re.sub(r"[.#@\\]", r"\\\g<0>", node._text("name") or "proc")
            path = f"{owner}.{name}" if owner else name
            repeats = take_number(path)
            ids[node] = f"{path}#{repeats}" if repeats else path
    for node in postorder(file.roots):
        if not node._is_symbol:
            prefix = f"{owners[node] or file.path}@"
            ids[node] = f"{prefix}{take_number(prefix)}"
    file.ids = ids

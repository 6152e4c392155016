"""Classes whose methods are called on entering and leaving the nodes of a tree.

@visitor
class Depth:
    @enter
    def enter_loop(self, node: Loop): ...

Depth().visit(module)
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

from ._node import AstNode

__all__ = ["enter", "exit", "visitor"]

_Method = TypeVar("_Method", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)


def enter(method: _Method) -> _Method:
    """Marks a method to call before the children of a node of its annotated class. `False` skips them."""
    vars(method)["_visits_on"] = "enter"
    return method


def exit(method: _Method) -> _Method:
    """Marks a method to call after the children of a node of its annotated class."""
    vars(method)["_visits_on"] = "exit"
    return method


def visitor(cls: _Class) -> _Class:
    """Adds `visit(node)`, which takes a list too. A node gets the methods for its nearest class."""
    methods: dict[tuple[str, object], Callable[..., Any]] = {}
    for _, method in inspect.getmembers(cls, lambda member: hasattr(member, "_visits_on")):
        formal = list(inspect.signature(method).parameters)[1]
        annotation = get_type_hints(method).get(formal, AstNode)
        for node_class in getattr(annotation, "__args__", [annotation]):
            methods[method._visits_on, node_class] = method

    def call(self: object, event: str, node: AstNode) -> object:
        method = next((methods[event, it] for it in type(node).__mro__ if (event, it) in methods), None)
        return method(self, node) if method else None

    def visit(self: object, node: AstNode | list[AstNode]) -> None:
        pending = [("enter", root) for root in reversed(node if isinstance(node, list) else [node])]
        while pending:
            event, current = pending.pop()
            result = call(self, event, current)
            if event == "enter":
                pending.append(("exit", current))
                if result is not False:
                    pending.extend(("enter", child) for child in reversed(current._children))

    cls.visit = visit  # type: ignore[attr-defined]
    return cls

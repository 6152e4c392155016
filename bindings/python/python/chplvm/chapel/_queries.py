"""Common questions about nodes."""

from __future__ import annotations

from ._declarations import Module
from ._expressions import ImagLiteral, IntLiteral, Literal, OpCall, RealLiteral, UintLiteral
from ._node import AstNode, preorder
from ._statements import Comment

_Number = IntLiteral | UintLiteral | RealLiteral | ImagLiteral


def is_deprecated(node: AstNode) -> bool:
    return (group := node.attribute_group()) is not None and group.is_deprecated()


def is_unstable(node: AstNode) -> bool:
    return (group := node.attribute_group()) is not None and group.is_unstable()


def is_unstable_module(node: AstNode) -> bool:
    return isinstance(node, Module) and is_unstable(node)


def in_unstable_module(node: AstNode) -> bool:
    return any(map(is_unstable_module, [node, *node._ancestors()]))


def is_basic_literal_like(node: AstNode) -> Literal | None:
    """The literal, if the node is one or is a negated number."""
    match node._children:
        case [Literal() as operand] if isinstance(node, OpCall) and node.op() == "-":
            return operand if isinstance(operand, _Number) else None
    return node if isinstance(node, Literal) else None


def is_complex_literal(node: AstNode) -> tuple[Literal, Literal] | None:
    """The two literals, if the node is a sum or difference of a real and an imaginary number."""
    if isinstance(node, OpCall) and node.op() in ("+", "-") and node.is_binary_op():
        left, right = is_basic_literal_like(node.actual(0)), node.actual(1)
        if isinstance(left, _Number) and isinstance(right, _Number):
            return (left, right) if isinstance(left, ImagLiteral) != isinstance(right, ImagLiteral) else None
    return None


def is_literal_like(node: AstNode) -> bool:
    return bool(is_basic_literal_like(node) or is_complex_literal(node))


class SiblingMap:
    """Knows the sibling just before each node of some trees."""

    def __init__(self, top_level_modules: list[AstNode]) -> None:
        self._elders: dict[AstNode, AstNode] = {}
        for siblings in [top_level_modules, *map(list, preorder(top_level_modules))]:
            self._elders.update(zip(siblings[1:], siblings, strict=False))

    def get_sibling(self, node: AstNode) -> AstNode | None:
        return self._elders.get(node)


def is_docstring_comment(comment: Comment) -> bool:
    return comment.text().startswith("/*")


def get_docstring(node: AstNode, sibling_map: SiblingMap) -> str | None:
    """The text within the block comment just before the node."""
    elder = sibling_map.get_sibling(node)
    return (
        elder.text()[1:-1].strip("*") if isinstance(elder, Comment) and is_docstring_comment(elder) else None
    )

"""The nodes of expressions and attributes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._location import Location
from ._node import AstNode


def _named_actuals(node: AstNode) -> Iterator[Any]:
    actuals: list[AstNode] = node._all("actual")
    return ((it._text("actual_name"), it) if it._flag("actual_name") else it for it in actuals)


class Identifier(AstNode):
    """A name. So are `int`, `nil`, `this` and their kin."""

    def name(self) -> str:
        return self._text("name")

    def to_node(self) -> AstNode | None:
        """The declaration that it names, if that is known without resolving calls and types."""
        return self._referent()


class Dot(AstNode):
    """`receiver.field`"""

    def receiver(self) -> AstNode:
        return self._child("receiver")

    def field(self) -> str:
        return self._text("name")

    def field_location(self) -> Location:
        return self._file.locate(self._facts["name_at"])

    def to_node(self) -> AstNode | None:
        """The declaration that it names, if that is known without resolving calls and types."""
        return self._referent()


class Literal(AstNode):
    """A value that is written out."""


class BoolLiteral(Literal):
    """`true`"""

    def value(self) -> bool:
        return self._flag("value")


class IntLiteral(Literal):
    """`42`"""

    def text(self) -> str:
        return self._source()


class UintLiteral(Literal):
    """An integer that is too big for `int`."""

    def text(self) -> str:
        return self._source()


class RealLiteral(Literal):
    """`1.5`"""

    def text(self) -> str:
        return self._source()


class ImagLiteral(Literal):
    """`1.5i`"""

    def text(self) -> str:
        return self._source()


class StringLikeLiteral(Literal):
    """A literal in quotes."""

    def value(self) -> str:
        """With its escapes decoded."""
        return self._text("value")


class StringLiteral(StringLikeLiteral):
    """`'text'`"""


class BytesLiteral(StringLikeLiteral):
    """`b'text'`"""


class CStringLiteral(StringLikeLiteral):
    """`c'text'`"""


class Call(AstNode):
    """Anything with operands."""

    def actuals(self) -> Iterator[Any]:
        return iter(self._all("actual"))

    def num_actuals(self) -> int:
        return len(self._all("actual"))

    def actual(self, index: int) -> AstNode:
        return self._all("actual")[index]

    def called_expression(self) -> AstNode | None:
        return self._child("callee")


class FnCall(Call):
    """`f(x)` or `A[i]`. So are `new C()`, `owned C` and `atomic int`."""

    def actuals(self) -> Iterator[Any]:
        """A named argument is a pair of its name and its node."""
        return _named_actuals(self)

    def called_expression(self) -> AstNode:
        return self._child("callee")

    def used_square_brackets(self) -> bool:
        return self._flag("is_square")


class OpCall(Call):
    """An operator, assignments and casts included. The postfix `!` is `postfix!`."""

    def op(self) -> str:
        return self._text("op")

    def is_unary_op(self) -> bool:
        return self.num_actuals() == 1

    def is_binary_op(self) -> bool:
        return self.num_actuals() == 2


class PrimCall(Call):
    """`__primitive('name', x)`"""

    def prim(self) -> str:
        return self._text("name")


class Reduce(Call):
    """`op reduce iterand`"""

    def op(self) -> AstNode:
        return self.actual(0)

    def iterand(self) -> AstNode:
        return self.actual(1)


class Scan(Call):
    """`op scan iterand`"""

    def op(self) -> AstNode:
        return self.actual(0)

    def iterand(self) -> AstNode:
        return self.actual(1)


class Tuple(Call):
    """`(a, b)`"""


class Zip(Call):
    """`zip(a, b)`"""


class New(AstNode):
    """The `new owned C` that `new owned C(x)` calls."""

    def management(self) -> str:
        return self._text("management")

    def type_expression(self) -> AstNode:
        return self._child("type")


class Range(AstNode):
    """`a..b` or `a..<b`"""

    def lower_bound(self) -> AstNode | None:
        return self._child("low")

    def upper_bound(self) -> AstNode | None:
        return self._child("high")

    def op_kind(self) -> str:
        return self._text("op")


class Array(AstNode):
    """`[a, b]`. In an associative one, each item is a call of `=>`."""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))

    def has_trailing_comma(self) -> bool:
        return self._flag("has_trailing_comma")

    def is_associative(self) -> bool:
        return self._flag("is_associative")


class ArrayRow(AstNode):
    """A row of `[a, b; c, d]`."""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))


class Domain(AstNode):
    """`{a, b}`, or what stands in the brackets of an array type."""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))

    def used_curly_braces(self) -> bool:
        return self._flag("has_braces")


class Let(AstNode):
    """`let x = a in b`"""

    _is_scope = True


class As(AstNode):
    """`symbol as rename`"""

    def symbol(self) -> AstNode:
        return self._child("symbol")

    def rename(self) -> AstNode:
        return self._child("rename")


class Attribute(AstNode):
    """`@name(x)`"""

    def name(self) -> str:
        return self._text("name")

    def actuals(self) -> Iterator[Any]:
        """A named argument is a pair of its name and its node."""
        return _named_actuals(self)


class AttributeGroup(AstNode):
    """The attributes before a declaration or a loop."""

    def get_attribute_named(self, name: str) -> Attribute | None:
        return next((it for it in self._all("attribute") if it.name() == name), None)

    def is_deprecated(self) -> bool:
        return self.get_attribute_named("deprecated") is not None

    def is_unstable(self) -> bool:
        return self.get_attribute_named("unstable") is not None


class ErroneousExpression(AstNode):
    """The rest of a file, from the statement that holds a syntax error."""

"""The nodes of declarations."""

from __future__ import annotations

from collections.abc import Iterator

from ._location import Location
from ._node import AstNode
from ._statements import Block


class Decl(AstNode):
    """Any declaration."""

    def visibility(self) -> str:
        """`public`, `private` or nothing."""
        return self._text("visibility")

    def linkage(self) -> str:
        """`extern`, `export` or nothing."""
        return self._text("linkage")

    def linkage_name(self) -> AstNode | None:
        return self._child("linkage_name")


class MultiDecl(Decl):
    """`var a, b;`"""

    def decls(self) -> Iterator[Decl]:
        return iter(self._all("declaration"))


class TupleDecl(Decl):
    """`(a, b)`, as variables, a formal or a loop's index."""

    def decls(self) -> Iterator[Decl]:
        return iter(self._all("declaration"))

    def intent_or_kind(self) -> str:
        return self._text("kind")

    def type_expression(self) -> AstNode | None:
        return self._child("type")

    def init_expression(self) -> AstNode | None:
        return self._child("init")


class ForwardingDecl(Decl):
    """`forwarding x;` or `forwarding var x: t;`"""

    def expr(self) -> AstNode | None:
        return self._child("value")


class NamedDecl(Decl):
    """A declaration of one name."""

    def name(self) -> str:
        return self._text("name")

    def name_location(self) -> Location:
        return self._place("name_at") or self.location()

    def header_location(self) -> Location | None:
        return self._place("header")


class VarLikeDecl(NamedDecl):
    """A variable or a formal."""

    def type_expression(self) -> AstNode | None:
        return self._child("type")

    def init_expression(self) -> AstNode | None:
        return self._child("init")

    def storage_kind(self) -> str:
        """Such as `const ref`, or one of `<default-intent>`, `<const-var>` and `<index>`."""
        return self._text("kind")

    def intent(self) -> str:
        return self.storage_kind()


class Variable(VarLikeDecl):
    """A variable, constant, type alias, field or loop index."""

    def kind(self) -> str:
        return self.storage_kind()

    def is_config(self) -> bool:
        return self._flag("is_config")

    def is_field(self) -> bool:
        return isinstance(next((it for it in self._ancestors() if it._is_scope), None), AggregateDecl)


class Formal(VarLikeDecl):
    """A routine's formal. A method's first is `this`."""

    def is_this(self) -> bool:
        return self.name() == "this"


class VarArgFormal(VarLikeDecl):
    """`items: t ...count`"""

    def count(self) -> AstNode | None:
        return self._child("count")


class TaskVar(VarLikeDecl):
    """An item of a `with` clause, other than a reduction."""


class ReduceIntent(NamedDecl):
    """`op reduce x` in a `with` clause."""

    def op(self) -> AstNode:
        return self._child("operator")


class TypeQuery(NamedDecl):
    """`?t`"""


class Function(NamedDecl):
    """A procedure, iterator or operator."""

    _is_symbol = True
    _is_scope = True

    def kind(self) -> str:
        """`proc`, `iter` or `operator`."""
        return self._text("kind")

    def formals(self) -> Iterator[Decl]:
        return iter(self._all("this", "formal"))

    def this_formal(self) -> Formal | None:
        return self._child("this")

    def is_parenless(self) -> bool:
        return self._flag("is_parenless")

    def return_intent(self) -> str:
        return self._text("return_intent")

    def return_type(self) -> AstNode | None:
        return self._child("type")

    def throws(self) -> bool:
        return self._flag("throws")

    def num_formals(self) -> int:
        return len(self._all("this", "formal"))

    def formal(self, index: int) -> Decl:
        return self._all("this", "formal")[index]

    def where_clause(self) -> AstNode | None:
        return self._child("where")

    def lifetime_clauses(self) -> Iterator[AstNode]:
        return iter(self._all("lifetime"))

    def body(self) -> Block | None:
        return self._child("body")

    def is_anonymous(self) -> bool:
        return not self.name()

    def is_method(self) -> bool:
        return self.this_formal() is not None

    def is_primary_method(self) -> bool:
        return self._flag("is_primary_method")

    def is_inline(self) -> bool:
        return self._flag("is_inline")

    def is_override(self) -> bool:
        return self._flag("is_override")


class FunctionSignature(AstNode):
    """A procedure type."""

    _is_scope = True

    def kind(self) -> str:
        """`proc`, `iter` or `operator`."""
        return self._text("kind")

    def formals(self) -> Iterator[AstNode]:
        return iter(self._all("formal"))

    def this_formal(self) -> Formal | None:
        return self._child("this")

    def is_parenless(self) -> bool:
        return self._flag("is_parenless")

    def return_intent(self) -> str:
        return self._text("return_intent")

    def return_type(self) -> AstNode | None:
        return self._child("type")

    def throws(self) -> bool:
        return self._flag("throws")


class AnonFormal(AstNode):
    """A formal of a procedure type that has no name."""

    def intent(self) -> str:
        return self._text("kind")

    def type_expression(self) -> AstNode | None:
        return self._child("type")


class TypeDecl(NamedDecl):
    """A declaration of a new type."""

    _is_symbol = True
    _is_scope = True


class Enum(TypeDecl):
    """`enum E { a, b }`"""


class EnumElement(NamedDecl):
    """A constant of an enum."""

    def init_expression(self) -> AstNode | None:
        return self._child("init")


class AggregateDecl(TypeDecl):
    """A record, class or union."""

    def inherit_exprs(self) -> Iterator[AstNode]:
        return iter(self._all("inherited"))

    def decls_or_comments(self) -> Iterator[AstNode]:
        return iter(self._all("statement"))


class Record(AggregateDecl):
    """`record T { ... }`"""


class Class(AggregateDecl):
    """`class T { ... }`"""


class Union(AggregateDecl):
    """`union T { ... }`"""


class Interface(NamedDecl):
    """`interface I(T) { ... }`"""

    _is_symbol = True
    _is_scope = True

    def formals(self) -> Iterator[Formal]:
        return iter(self._all("formal"))

    def is_formal_list_explicit(self) -> bool:
        return self._flag("has_formals")

    def stmts(self) -> Iterator[AstNode]:
        return iter(self._all("statement"))


class Module(NamedDecl):
    """A module. A file that holds anything else is an implicit one."""

    _is_symbol = True
    _is_scope = True

    def kind(self) -> str:
        """`implicit`, `prototype` or nothing."""
        return self._text("kind")

"""The nodes of statements."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ._location import Location
from ._node import AstNode

if TYPE_CHECKING:
    from ._declarations import Decl, Variable
    from ._expressions import Identifier


class Comment(AstNode):
    """A comment between statements, members or constants. Those elsewhere have no node."""

    def text(self) -> str:
        return self._source()


class EmptyStmt(AstNode):
    """`;`"""


class ExternBlock(AstNode):
    """`extern { code }`"""

    def code(self) -> str:
        return self._source().partition("{")[2][:-1]


class WithClause(AstNode):
    """`with (ref x, + reduce y)`"""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))


class SimpleBlockLike(AstNode):
    """A statement whose last children are the statements of its body."""

    _is_scope = True

    def stmts(self) -> Iterator[AstNode]:
        return iter(self._all("statement"))

    def num_stmts(self) -> int:
        return len(self._all("statement"))

    def stmt(self, index: int) -> AstNode:
        return self._all("statement")[index]

    def block_style(self) -> str:
        """`explicit` with braces, `implicit` without, or `unnecessary` for `do { ... }`."""
        return self._style()


class Block(SimpleBlockLike):
    """`{ ... }`, or the body of a routine, loop or branch even without braces."""


class Begin(SimpleBlockLike):
    """`begin ...`"""

    def with_clause(self) -> WithClause | None:
        return self._child("with")


class Defer(SimpleBlockLike):
    """`defer ...`"""


class Sync(SimpleBlockLike):
    """`sync ...`"""


class Local(SimpleBlockLike):
    """`local ...`"""

    def condition(self) -> AstNode | None:
        return self._child("condition")


class Serial(SimpleBlockLike):
    """`serial ...`"""

    def condition(self) -> AstNode | None:
        return self._child("condition")


class On(SimpleBlockLike):
    """`on destination do ...`"""

    def destination(self) -> AstNode:
        return self._child("condition")


class Manage(SimpleBlockLike):
    """`manage a as x do ...`"""

    def managers(self) -> Iterator[AstNode]:
        return iter(self._all("manager"))


class Cobegin(AstNode):
    """`cobegin { ... }`"""

    _is_scope = True

    def with_clause(self) -> WithClause | None:
        return self._child("with")

    def task_bodies(self) -> Iterator[AstNode]:
        return iter(self._all("statement"))


class Conditional(AstNode):
    """`if`, as a statement or an expression."""

    _is_scope = True

    def condition(self) -> AstNode:
        return self._child("condition")

    def is_expression_level(self) -> bool:
        return self._flag("is_expression")

    def then_block(self) -> Block:
        return self._child("then")

    def then_stmts(self) -> Iterator[AstNode]:
        return self.then_block().stmts()

    def num_then_stmts(self) -> int:
        return self.then_block().num_stmts()

    def then_stmt(self, index: int) -> AstNode:
        return self.then_block().stmt(index)

    def then_block_style(self) -> str:
        return self.then_block().block_style()

    def then_keyword_location(self) -> Location | None:
        return self._place("then_at")

    def has_else_block(self) -> bool:
        return self.else_block() is not None

    def else_block(self) -> Block | None:
        return self._child("else")

    def else_stmts(self) -> Iterator[AstNode]:
        return iter(self.else_block() or ())

    def num_else_stmts(self) -> int:
        return len(list(self.else_stmts()))

    def else_stmt(self, index: int) -> AstNode:
        return list(self.else_stmts())[index]

    def else_block_style(self) -> str:
        return block.block_style() if (block := self.else_block()) else "implicit"

    def else_keyword_location(self) -> Location | None:
        return self._place("else_at")


class Select(AstNode):
    """`select value { ... }`"""

    _is_scope = True

    def exprs(self) -> AstNode:
        return self._child("value")

    def when_stmts(self) -> Iterator[When]:
        return iter(self._all("when"))


class When(AstNode):
    """A `when` or `otherwise` clause."""

    _is_scope = True

    def case_exprs(self) -> Iterator[AstNode]:
        return iter(self._all("case"))

    def is_otherwise(self) -> bool:
        return not self._all("case")

    def body(self) -> Block:
        return self._child("body")

    def block_style(self) -> str:
        """`explicit` with braces, `implicit` without, or `unnecessary` for `do { ... }`."""
        return self._style()


class Loop(AstNode):
    """Any loop."""

    _is_scope = True

    def body(self) -> Block:
        return self._child("body")

    def block_style(self) -> str:
        """`explicit` with braces, `implicit` without, or `unnecessary` for `do { ... }`."""
        return self._style()

    def header_location(self) -> Location | None:
        return self._place("header")


class While(Loop):
    """`while condition do ...`"""

    def condition(self) -> AstNode:
        return self._child("condition")


class DoWhile(Loop):
    """`do ... while condition;`"""

    def condition(self) -> AstNode:
        return self._child("condition")


class IndexableLoop(Loop):
    """A loop over something, as a statement or an expression."""

    def index(self) -> Decl | None:
        return self._child("index")

    def iterand(self) -> AstNode:
        return self._child("iterand")

    def with_clause(self) -> WithClause | None:
        return self._child("with")

    def is_expression_level(self) -> bool:
        return self._flag("is_expression")


class For(IndexableLoop):
    """`for i in x do ...`"""

    def is_param(self) -> bool:
        return self._flag("is_param")


class Foreach(IndexableLoop):
    """`foreach i in x do ...`"""


class Forall(IndexableLoop):
    """`forall i in x do ...`"""


class Coforall(IndexableLoop):
    """`coforall i in x do ...`"""


class BracketLoop(IndexableLoop):
    """`[i in x] ...`, or an array type."""

    def is_maybe_array_type(self) -> bool:
        return self._flag("may_be_type")


class Label(AstNode):
    """`label name loop`"""

    def name(self) -> str:
        return self._text("name")

    def loop(self) -> Loop:
        return self._child("loop")


class Break(AstNode):
    """`break target;`"""

    def target(self) -> Identifier | None:
        return self._child("target")


class Continue(AstNode):
    """`continue target;`"""

    def target(self) -> Identifier | None:
        return self._child("target")


class Init(AstNode):
    """`init this;`"""

    def target(self) -> Identifier:
        return self._child("target")


class Return(AstNode):
    """`return value;`"""

    def value(self) -> AstNode | None:
        return self._child("value")


class Yield(AstNode):
    """`yield value;`"""

    def value(self) -> AstNode:
        return self._child("value")


class Throw(AstNode):
    """`throw error;`"""

    def error_expression(self) -> AstNode:
        return self._child("value")


class Try(AstNode):
    """`try` or `try!`. Only one with braces has a body."""

    _is_scope = True

    def body(self) -> Block | None:
        return self._child("body")

    def handlers(self) -> Iterator[Catch]:
        return iter(self._all("handler"))

    def is_expression_level(self) -> bool:
        return self._flag("is_expression")

    def is_try_bang(self) -> bool:
        return self._flag("halts")


class Catch(AstNode):
    """`catch e: E { ... }`"""

    _is_scope = True

    def target(self) -> Variable | None:
        return self._child("target")

    def body(self) -> Block:
        return self._child("body")

    def has_parens_around_error(self) -> bool:
        return (target := self.target()) is not None and target.paren_location() is not None


class Delete(AstNode):
    """`delete a, b;`"""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))


class Require(AstNode):
    """`require 'file';`"""

    def exprs(self) -> Iterator[AstNode]:
        return iter(self._all("item"))


class Implements(AstNode):
    """`T implements I`, or `implements I(T)`."""

    def interface_name(self) -> str:
        return self._text("name")

    def interface_expr(self) -> AstNode:
        return self._child("interface")

    def type_ident(self) -> AstNode | None:
        return self._child("type")

    def is_expression_level(self) -> bool:
        return self._flag("is_expression")


class VisibilityClause(AstNode):
    """One module of a `use` or `import`."""

    def symbol(self) -> AstNode:
        return self._child("symbol")

    def limitation_kind(self) -> str:
        """`only`, `except`, `{}` or nothing."""
        return self._text("kind")

    def limitations(self) -> Iterator[AstNode]:
        return iter(self._all("limitation"))


class Use(AstNode):
    """`use A, B;`"""

    def visibility(self) -> str:
        return self._text("visibility")

    def visibility_clauses(self) -> Iterator[VisibilityClause]:
        return iter(self._all("clause"))


class Import(AstNode):
    """`import A, B;`"""

    def visibility(self) -> str:
        return self._text("visibility")

    def visibility_clauses(self) -> Iterator[VisibilityClause]:
        return iter(self._all("clause"))


class Include(AstNode):
    """`include module M;`"""

    def name(self) -> str:
        return self._text("name")

    def name_location(self) -> Location | None:
        return self._place("name_at")

    def visibility(self) -> str:
        return self._text("visibility")

    def is_prototype(self) -> bool:
        return self._flag("is_prototype")

    def to_node(self) -> AstNode | None:
        """The declaration that it names, if that is known without resolving calls and types."""
        return self._referent()

"""Finds the declaration that a name refers to, by the rules of scope alone."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

from ._declarations import AggregateDecl, Function, Module, NamedDecl, TypeDecl
from ._expressions import As, Dot, Identifier
from ._node import AstNode
from ._statements import BracketLoop, DoWhile, Import, Include, IndexableLoop, Use, VisibilityClause


class Names:
    def __init__(self, find_module: Callable[[str, str], AstNode | None]) -> None:
        self._find_module = find_module
        self._declared: dict[AstNode, dict[str, list[AstNode]]] = {}
        # Modules may use one another, so a search skips what it is already in the middle of.
        self._searching: set[tuple[AstNode, str]] = set()

    def referent(self, node: AstNode) -> AstNode | None:
        """None for an overloaded name, as only a call's types can choose."""
        found = self._meanings(node)
        return found[0] if len(set(found)) == 1 else None

    def _meanings(self, node: AstNode) -> list[AstNode]:
        name, parent = node._text("name"), node._parent
        if isinstance(node, Include):
            return self._module(name, os.path.splitext(node._file.path)[0])
        if isinstance(node, Dot):
            owner = self.referent(node.receiver())
            return self._members(owner, name) if isinstance(owner, Module | TypeDecl) else []
        if not isinstance(node, Identifier) or (node._role in ("rename", "target") and name != "this"):
            return []
        item = parent if isinstance(parent, As) else node
        if item._role == "limitation" and isinstance(clause := item._parent, VisibilityClause):
            owner = self.referent(_unrenamed(clause.symbol()))
            return self._members(owner, name) if owner else []
        if not any(isinstance(it, Use | Import) for it in node._ancestors()):
            return self._lookup(node, name)
        modules = [it for it in node._ancestors() if isinstance(it, Module)]
        if name in ("this", "super"):
            return [*modules[name == "super" :][:1]]
        siblings = [it for it in node._file.roots if isinstance(it, Module) and it.name() == name]
        return self._lookup(node, name) or [*siblings] or self._module(name, os.path.dirname(node._file.path))

    def _module(self, name: str, folder: str) -> list[AstNode]:
        module = self._find_module(name, folder)
        return [module] if module else []

    def _lookup(self, node: AstNode, name: str) -> list[AstNode]:
        inner = node
        for scope in node._ancestors():
            if scope._is_scope and (found := self._visible(scope, inner, name)):
                return found
            if isinstance(scope, Module):
                return [scope] if scope.name() == name else []
            inner = scope
        return []

    def _visible(self, scope: AstNode, inner: AstNode, name: str) -> list[AstNode]:
        """What `name` means in `scope`, seen from within its child `inner`."""
        if (isinstance(scope, IndexableLoop) and inner._role == "iterand") or inner._role in (
            "with",
            "inherited",
        ):
            return []
        if isinstance(scope, DoWhile):
            scope = scope.body()
        found = self._own(scope, name) or self._imported(scope, name, publicly=False)
        if not found and isinstance(scope, AggregateDecl):
            return self._members(scope, name)
        if not found and isinstance(scope, Function) and inner._role != "this" and scope.is_method():
            receiver = scope._child("this").type_expression()
            owner = None if scope.is_primary_method() else self.referent(receiver)
            return self._members(owner, name) if isinstance(owner, AggregateDecl) else []
        return found

    def _own(self, scope: AstNode, name: str) -> list[AstNode]:
        if scope not in self._declared:
            table: dict[str, list[AstNode]] = {}
            for declaration in _declarations(scope):
                table.setdefault(declaration._text("name"), []).append(declaration)
            self._declared[scope] = table
        found = self._declared[scope].get(name, [])
        return [
            it for each in found for it in (self._meanings(each) if isinstance(each, Include) else [each])
        ]

    def _members(self, owner: AstNode, name: str) -> list[AstNode]:
        if isinstance(owner, Module):
            own = [it for it in self._own(owner, name) if it._text("visibility") != "private"]
            return own or self._imported(owner, name, publicly=True)
        found = self._own(owner, name)
        for parent in self._once(owner._all("inherited"), name):
            if not found and (inherited := self.referent(parent)):
                found = self._members(inherited, name)
        return found

    def _imported(self, scope: AstNode, name: str, publicly: bool) -> list[AstNode]:
        found: list[AstNode] = []
        for statement in scope:
            if isinstance(statement, Use | Import) and (not publicly or statement.visibility() == "public"):
                for clause in self._once([*statement.visibility_clauses()], name):
                    found += self._through(clause, name, isinstance(statement, Use))
        return found

    def _through(self, clause: AstNode, name: str, is_use: bool) -> list[AstNode]:
        symbol, kind = clause._child("symbol"), clause._text("kind")
        if kind != "{}" and _new_name(symbol) == name:
            return self._meanings(_unrenamed(symbol))
        listed = [item for item in clause._all("limitation") if _new_name(item) == name]
        if kind in ("only", "{}"):
            return [it for item in listed for it in self._meanings(_unrenamed(item))]
        if listed or not is_use:
            return []
        owner = self._used(clause)
        return self._members(owner, name) if owner else []

    def _used(self, clause: AstNode) -> AstNode | None:
        if "referent" not in clause._facts:
            # While it is being found, the clause brings nothing into scope.
            clause._facts["referent"] = None
            clause._facts["referent"] = self.referent(_unrenamed(clause._child("symbol")))
        return clause._facts["referent"]

    def _once(self, nodes: list[AstNode], name: str) -> Iterator[AstNode]:
        for node in nodes:
            if (node, name) not in self._searching:
                self._searching.add((node, name))
                try:
                    yield node
                finally:
                    self._searching.discard((node, name))


def _unrenamed(node: AstNode) -> AstNode:
    return node.symbol() if isinstance(node, As) else node


def _new_name(node: AstNode) -> str:
    return (node.rename() if isinstance(node, As) else node)._text("name")


def _declarations(scope: AstNode) -> Iterator[AstNode]:
    """What the scope itself declares. A query in an array type belongs to the scope around that type."""
    pending = list(scope)[::-1]
    while pending:
        node = pending.pop()
        is_secondary_method = isinstance(node, Function) and node.is_method() and not node.is_primary_method()
        if isinstance(node, NamedDecl | Include) and not is_secondary_method:
            yield node
        if not node._is_scope or _is_array_type(node) or _is_array_type(node._parent):
            pending.extend(reversed(node._children))


def _is_array_type(node: AstNode | None) -> bool:
    return isinstance(node, BracketLoop) and node.is_maybe_array_type()

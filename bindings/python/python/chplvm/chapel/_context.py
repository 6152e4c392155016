"""Reading and parsing files."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .. import _native
from . import _declarations, _expressions, _statements
from ._location import Location
from ._names import Names
from ._node import AstNode, SourceFile

_LIBRARY = "<library>/"
_CLASSES = {**vars(_declarations), **vars(_expressions), **vars(_statements)}


@dataclass(frozen=True)
class Error:
    """An error or a warning from the parser."""

    _kind: str
    _location: Location
    _message: str
    _notes: tuple[tuple[Location, str], ...] = ()

    def kind(self) -> str:
        """`syntax`, `error` or `warning`."""
        return self._kind

    def location(self) -> Location:
        return self._location

    def message(self) -> str:
        return self._message

    def notes(self) -> list[tuple[Location, str]]:
        return list(self._notes)

    def __str__(self) -> str:
        kind = "syntax error" if self._kind == "syntax" else self._kind
        return f"{self._location.path()}:{self._location.start()[0]}: {kind}: {self._message}"


class Context:
    """Parses files, and keeps their trees until the next revision."""

    def __init__(self) -> None:
        self._files: dict[str, SourceFile] = {}
        self._folders: list[str] = []
        self._inputs: list[str] = []
        self._unreported: dict[str, list[Error]] = {}
        self._trackers: list[list[Error]] = []
        self._names = Names(self._find_module)

    def parse(self, path: str | os.PathLike[str]) -> list[AstNode]:
        """The file's modules, and the comments between them.

        Errors go to `track_errors`, or else to `sys.stderr`. A file that cannot be read raises OSError.
        """
        file = self._load(os.fspath(path))
        for error in self._unreported.pop(file.path, []):
            self._report(error)
        return list(file.roots)

    def get_file_text(self, path: str | os.PathLike[str]) -> str:
        """The text that locations refer to, in which each line ends with a line feed alone."""
        file = self._files.get(os.fspath(path))
        return file.text if file else _native.decode(Path(path).read_bytes())

    @contextmanager
    def track_errors(self) -> Iterator[list[Error]]:
        """Gathers errors and warnings in a list, rather than print them."""
        self._trackers.append([])
        try:
            yield self._trackers[-1]
        finally:
            self._trackers.pop()

    def set_module_paths(self, paths: Iterable[str], filenames: Iterable[str]) -> None:
        """`to_node` looks for modules beside the file that asks, then here, then in the standard library."""
        self._inputs = list(filenames)
        self._folders = [*map(os.path.dirname, self._inputs), *paths]

    def is_bundled_path(self, path: str) -> bool:
        """Whether the file is part of the standard library."""
        return path.startswith(_LIBRARY)

    def introspect_parsed_files(self) -> list[str]:
        return list(self._files)

    def advance_to_next_revision(self, prepare_to_gc: bool = False) -> None:
        """Makes `parse` read each file again. Earlier nodes stay valid, and describe the earlier text."""
        self._files = {}
        self._names = Names(self._find_module)

    def _report(self, error: Error) -> None:
        if self._trackers:
            self._trackers[-1].append(error)
        else:
            print(error, file=sys.stderr)

    def _load(self, path: str) -> SourceFile:
        return self._files.get(path) or self._add(path, self.get_file_text(path))

    def _add(self, path: str, text: str) -> SourceFile:
        file = SourceFile(self, path, text)
        name = os.fsencode(Path(path).stem).decode(errors="replace")
        rows, diagnostics = _native.parse(text, name, self.is_bundled_path(path))
        nodes: list[AstNode] = []
        for class_name, role, parent, span, facts in rows:
            node = _CLASSES[class_name](self)
            node._file, node._role, node._span, node._facts, node._children = file, role, span, facts, []
            node._parent = None if parent is None else nodes[parent]
            (file.roots if node._parent is None else node._parent._children).append(node)
            nodes.append(node)
        self._files[path] = file
        self._unreported[path] = [
            Error(kind, file.locate(span), message, tuple((file.locate(at), note) for at, note in notes))
            for kind, span, message, notes in diagnostics
        ]
        return file

    def _find_module(self, name: str, beside: str) -> AstNode | None:
        for root in self._roots_that_may_be(name, beside):
            if isinstance(root, _declarations.Module) and root.name() == name:
                return root
        return None

    def _roots_that_may_be(self, name: str, beside: str) -> Iterator[AstNode]:
        nearby = [os.path.join(folder, f"{name}.chpl") for folder in [beside, *self._folders]]
        for path in filter(os.path.isfile, nearby + self._inputs):
            yield from self._load(path).roots
        if module := _native.library_module(name):
            path = _LIBRARY + module[0]
            yield from (self._files.get(path) or self._add(path, module[1])).roots


def get_file_lines(context: Context, node: AstNode) -> list[str]:
    """The lines of the file that holds the node."""
    return node._file.text.removesuffix("\n").split("\n")


def files_with_contexts(
    files: Iterable[str], setup: Callable[[Context], None] | None = None
) -> Iterator[tuple[str, Context]]:
    """Each file's real path, with a context of its own on which `setup` has been called."""
    for file in files:
        context = Context()
        if setup is not None:
            setup(context)
        yield os.path.realpath(file), context


# The standard library is always in reach.
files_with_stdlib_contexts = files_with_contexts

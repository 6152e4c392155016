"""Scripts that rewrite Chapel files: `run(finder)`.

A finder takes a `ReplacementContext` and a module, and yields pairs of a node and what is to replace it:
text, or a function from the node's text to the new text.
"""

from __future__ import annotations

import argparse
import codecs
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from ._context import Context
from ._node import AstNode, SourceFile

__all__ = ["ReplacementContext", "fuse", "replace", "run"]

Replacement = str | Callable[[str], str]
Finder = Callable[["ReplacementContext", AstNode], Iterable[tuple[AstNode, Replacement]]]


class ReplacementContext:
    """The file that is being rewritten."""

    def __init__(self, file: SourceFile) -> None:
        self.content = file.text

    def node_idx_range(self, node: AstNode) -> tuple[int, int]:
        """Where the node starts and ends in `content`."""
        return node._span

    def node_exact_string(self, node: AstNode) -> str:
        return node._source()

    def node_indent(self, node: AstNode) -> int:
        """The number of characters before the node on its line."""
        return node.location().start()[1] - 1


def fuse(*finders: Finder) -> Finder:
    """A finder that yields what all of these do."""
    return lambda rc, root: (change for finder in finders for change in finder(rc, root))


def replace(finder: Finder, ctx: Context, filename: str) -> str:
    """The file's new text. Changes within a node come before its own. A syntax error raises ValueError."""
    with ctx.track_errors() as errors:
        roots = ctx.parse(filename)
    if refusals := [str(error) for error in errors if error.kind() == "syntax"]:
        raise ValueError("\n".join(refusals))
    rc = ReplacementContext(roots[0]._file)
    changes = [(*node._span, new) for root in roots for node, new in finder(rc, root)]
    # From the last to the first, with an outer node after those within it.
    changes.sort(key=lambda change: (-change[0], change[1]))
    done: list[tuple[int, int, str]] = []

    def text_of(start: int, end: int) -> str:
        pieces = []
        while done and done[-1][1] <= end:
            inner_start, inner_end, text = done.pop()
            pieces += [rc.content[start:inner_start], text]
            start = inner_end
        return "".join(pieces) + rc.content[start:end]

    for start, end, new in changes:
        old = text_of(start, end)
        done.append((start, end, new if isinstance(new, str) else new(old)))
    return text_of(0, len(rc.content))


def run(finder: Finder, name: str = "replace", description: str = "Rewrites Chapel files.") -> None:
    """Rewrites the files that the command line names. By default the new text goes to standard output."""
    parser = argparse.ArgumentParser(prog=name, description=description)
    parser.add_argument("filenames", nargs="*")
    parser.add_argument("--suffix", help="write the new text to each file's name with this after it")
    parser.add_argument("--in-place", action="store_true", help="write the new text over each file")
    options = parser.parse_args()
    for filename in options.filenames:
        try:
            text = replace(finder, Context(), filename)
            if options.in_place or options.suffix:
                _write(Path(filename + (options.suffix or "")).resolve(), text, like=Path(filename))
            else:
                sys.stdout.write(text)
        except (OSError, ValueError) as error:
            sys.exit(f"{name}: {error}")


def _write(path: Path, text: str, like: Path) -> None:
    """Writes the whole file or nothing, with the encoding, line ends and permissions of `like`."""
    old = like.read_bytes()
    marks = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    mark = next((mark for mark in marks if old.startswith(mark)), b"")
    encoding = marks.get(mark, "utf-8")
    line_end = re.search("\r\n?|\n", old.decode(encoding, "replace"))
    # The parser holds a byte that is not UTF-8 as a character for private use.
    text = text.translate({0x10FE00 + byte: 0xDC00 + byte for byte in range(0x80, 0x100)})
    new = mark + text.replace("\n", line_end[0] if line_end else "\n").encode(encoding, "surrogateescape")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(new)
        shutil.copymode(like, draft)
        os.replace(draft, path)

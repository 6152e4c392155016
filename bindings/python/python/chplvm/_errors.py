"""Errors and warnings. The extension fills in their attributes."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """One of the compiler's errors or warnings. Lines and columns count from one."""

    severity: Literal["error", "warning"]
    message: str
    file: str
    line: int
    column: int


class Error(Exception):
    """A failure of Chapel code. It prints as the command line would report it."""

    __module__ = "chplvm"

    message: str = ""
    """Without the location."""
    file: str | None = None
    line: int | None = None


class CompileError(Error):
    """The code is not valid Chapel, and none of it ran."""

    __module__ = "chplvm"

    diagnostics: Sequence[Diagnostic] = ()


class ChapelError(Error):
    """A run did not reach its end. The VM is still usable."""

    __module__ = "chplvm"

    kind: Literal[
        "thrown", "halted", "exited", "interrupted", "time_limit", "memory_limit", "host", "internal"
    ]
    class_name: str | None = None
    """The class of a thrown error, such as `IllegalArgumentError`."""
    exit_status: int | None = None
    trace: Sequence[tuple[str, str, int]] = ()
    """The routine, file and line of each call that was under way at a halt, innermost first."""


class ChapelWarning(UserWarning):
    """A warning from the compiler."""

    __module__ = "chplvm"


def warn(warning: Diagnostic) -> None:
    warnings.warn_explicit(warning.message, ChapelWarning, warning.file, warning.line)

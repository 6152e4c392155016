"""Connects Chapel's standard streams to Python's files."""

from __future__ import annotations

import codecs
import io
import sys
from typing import IO, Any


class _Stream:
    def __init__(self, name: str, file: IO[Any] | None, method: str) -> None:
        if file is not None and not hasattr(file, method):
            raise TypeError(f"{name} must be a file with a '{method}' method, not {type(file).__name__}")
        self._name = name
        self._given = file

    def _file(self) -> Any:
        """Looked up at each use, as notebooks and `redirect_stdout` replace the streams of `sys`."""
        return getattr(sys, self._name) if self._given is None else self._given


class Input(_Stream):
    def __init__(self, name: str, file: IO[Any] | None) -> None:
        super().__init__(name, file, "readline")

    def read_line(self) -> bytes:
        line: str | bytes = b"" if (file := self._file()) is None else file.readline()
        return line.encode(errors="surrogateescape") if isinstance(line, str) else line


class Output(_Stream):
    def __init__(self, name: str, file: IO[Any] | None) -> None:
        super().__init__(name, file, "write")
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def write(self, data: bytes) -> None:
        file = self._file()
        if isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(getattr(file, "mode", "")):
            file.write(data)
        elif file is not None:
            self._write_text(file, data)

    def _write_text(self, file: Any, data: bytes) -> None:
        try:
            text = self._decoder.decode(data)
        except UnicodeDecodeError as error:
            self._decoder.reset()
            if hasattr(file, "buffer"):
                file.flush()
                file.buffer.write(error.object)
                return
            text = error.object.decode(errors="replace")
        file.write(text)

    def flush(self) -> None:
        if hasattr(file := self._file(), "flush"):
            file.flush()

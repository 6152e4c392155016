"""The VM."""

from __future__ import annotations

import operator
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

from . import _native
from ._config import to_chapel
from ._namespace import Namespace, procedure
from ._streams import Input, Output

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

_Path = str | os.PathLike[str]
_Procedure = TypeVar("_Procedure", bound=Callable[..., object])

_native.begin_process(threading.main_thread().ident or 0)
os.register_at_fork(after_in_child=lambda: _native.begin_process(threading.get_ident()))


class VM:
    """A live Chapel program that Python adds to and calls. Threads that share one take turns.

    threads       The most that run tasks. By default, one for each core.
    checks        False leaves out the checks of bounds, nil, casts and division, as `--fast` does.
    jit           When bytecode becomes machine code.
    module_path   Folders in which `use` looks for modules.
    config        Values for configs of any kind, by name.
    externs       Python callables for `extern proc`s, by name.
    stdin, stdout, stderr   Files, text or binary. By default, whatever `sys` holds at the time.
    time_limit    Seconds for each load, evaluation or call.
    memory_limit  Bytes for Chapel's heap.
    """

    __module__ = "chplvm"

    def __init__(
        self,
        *,
        threads: int | None = None,
        checks: bool = True,
        jit: Literal["auto", "always", "off"] = "auto",
        module_path: Iterable[_Path] = (),
        config: Mapping[str, object] | None = None,
        externs: Mapping[str, Callable[..., object]] | None = None,
        stdin: IO[Any] | None = None,
        stdout: IO[Any] | None = None,
        stderr: IO[Any] | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
    ) -> None:
        if isinstance(module_path, str | os.PathLike):
            module_path = [module_path]
        self._engine = _native.Engine(
            threads=_count("threads", threads),
            checks=bool(checks),
            jit=str(jit),
            module_path=[os.fspath(folder) for folder in module_path],
            config=[(name, to_chapel(value)) for name, value in (config or {}).items()],
            memory_limit=_count("memory_limit", memory_limit),
            stdin=Input("stdin", stdin),
            stdout=Output("stdout", stdout),
            stderr=Output("stderr", stderr),
        )
        self._kinds: dict[str, str | None] = {}
        self._loads = 0
        self.time_limit = time_limit
        for name, function in (externs or {}).items():
            self.register(function, name)

    def load(self, source: str, name: str | None = None) -> Namespace:
        """Compiles text as if it were the file `name`, and runs its top-level statements but not `main`."""
        self._loads += 1
        self._extend(self._engine.load, name or f"source{self._loads}.chpl", source)
        return Namespace(self)

    def load_file(self, path: _Path) -> Namespace:
        """Like `load`. A file that cannot be read raises OSError."""
        if not os.path.exists(path) or os.path.isdir(path) or not os.access(path, os.R_OK):
            open(path, "rb").close()
        self._extend(self._engine.load_file, path)
        return Namespace(self)

    def eval(self, source: str) -> Any:
        """Runs statements that see all earlier declarations, and gives the value of a trailing expression."""
        return self._extend(self._engine.eval, source)

    def call(self, name: str, /, *positional: object, **named: object) -> Any:
        """Calls a procedure, whose name may include its module."""
        return self._engine.call(name, positional, named)

    def get(self, name: str) -> Any:
        """The value of a module's variable or constant. An array is copied."""
        return self._engine.get(name)

    def set(self, name: str, value: object) -> None:
        self._engine.set(name, value)

    def register(self, function: _Procedure, name: str | None = None) -> _Procedure:
        """Supplies the `extern proc` of that name to code that is loaded later. It may be a decorator."""
        if not callable(function):
            raise TypeError(f"expected a callable, not {type(function).__name__}")
        name = name or getattr(function, "__name__", "")
        if not name.replace("$", "_").isidentifier():
            raise ValueError(f"{name!r} cannot be the name of an extern procedure")
        self._engine.register(name, function)
        return function

    def interrupt(self) -> bool:
        """Stops the run that another thread has under way. False if there is none."""
        return self._engine.interrupt()

    @property
    def time_limit(self) -> float | None:
        return self._time_limit

    @time_limit.setter
    def time_limit(self, seconds: float | None) -> None:
        if seconds is not None and not seconds > 0:
            raise ValueError(f"time_limit must be positive, not {seconds}")
        self._engine.set_time_limit(seconds)
        self._time_limit = seconds

    def close(self) -> None:
        """Ends the program as `chplvm` would, with its `deinit`s. A VM that is just dropped runs none."""
        self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _extend(self, action: Callable[..., Any], *arguments: object) -> Any:
        try:
            return action(*arguments)
        finally:
            self._kinds = {}

    def _members(self, prefix: str) -> list[str]:
        return self._engine.completions(prefix) if prefix else self._engine.names()

    def _member(self, name: str) -> Any:
        kinds = self._kinds
        if name not in kinds:
            kinds[name] = self._engine.kind_of(name)
        match kinds[name]:
            case "procedure":
                return procedure(name, self._engine.call)
            case "module":
                return Namespace(self, f"{name}.")
            case "variable":
                return self.get(name)
            case "type":
                raise AttributeError(f"'{name}' is a Chapel type, which Python cannot use")
        raise AttributeError(f"the Chapel code has no public '{name}', or has it in several modules")


class _Options(TypedDict, total=False):
    threads: int | None
    checks: bool
    jit: Literal["auto", "always", "off"]
    module_path: Iterable[_Path]
    config: Mapping[str, object] | None
    externs: Mapping[str, Callable[..., object]] | None
    stdin: IO[Any] | None
    stdout: IO[Any] | None
    stderr: IO[Any] | None
    time_limit: float | None
    memory_limit: int | None


def load(source: str, name: str | None = None, **options: Unpack[_Options]) -> Namespace:
    """`VM(**options).load(source, name)`. The VM lives as long as the result does."""
    return VM(**options).load(source, name)


def load_file(path: _Path, **options: Unpack[_Options]) -> Namespace:
    """`VM(**options).load_file(path)`."""
    return VM(**options).load_file(path)


def _count(name: str, value: int | None) -> int | None:
    if value is not None and not 0 < operator.index(value) < 2**63:
        raise ValueError(f"{name} must be positive and fit in 64 bits, not {value}")
    return value

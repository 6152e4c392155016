"""Chapel's names as attributes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._vm import VM


class Namespace:
    """The procedures, variables and modules that are visible in a VM, as attributes.

    It has no attributes of its own that could hide them. Reading an array gives a copy.
    """

    __module__ = "chplvm"
    __slots__ = ("__prefix", "__vm")
    __vm: VM
    __prefix: str

    def __init__(self, vm: VM, prefix: str = "") -> None:
        object.__setattr__(self, "_Namespace__vm", vm)
        object.__setattr__(self, "_Namespace__prefix", prefix)

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("__", "_Namespace__")):
            raise AttributeError(name)
        return self.__vm._member(self.__prefix + name)

    def __setattr__(self, name: str, value: object) -> None:
        self.__vm.set(self.__prefix + name, value)

    def __dir__(self) -> list[str]:
        return [name.removeprefix(self.__prefix) for name in self.__vm._members(self.__prefix)]

    def __reduce__(self) -> tuple[type[Namespace], tuple[VM, str]]:
        return Namespace, (self.__vm, self.__prefix)

    def __repr__(self) -> str:
        return f"<Chapel module {self.__prefix[:-1]}>" if self.__prefix else "<Chapel names>"


def procedure(
    name: str, call: Callable[[str, tuple[object, ...], dict[str, object]], Any]
) -> Callable[..., Any]:
    def chapel_procedure(*positional: object, **named: object) -> Any:
        return call(name, positional, named)

    chapel_procedure.__name__ = chapel_procedure.__qualname__ = name
    return chapel_procedure

"""Writes Python values as the Chapel expressions that initialise configs."""

from __future__ import annotations

import math
from numbers import Complex, Integral, Real


class Code(str):
    """A config's value that is a Chapel expression rather than a string: `Code("real(32)")`."""

    __module__ = "chplvm"


def to_chapel(value: object) -> str:
    match value:
        case Code():
            return value
        case bool():
            return str(value).lower()
        case Integral():
            return "min(int)" if value == -(2**63) else str(int(value))
        case Real():
            return repr(float(value))
        case Complex() if math.isfinite(value.real) and math.isfinite(value.imag):
            return f"({float(value.real)!r} + {float(value.imag)!r}i)"
        case str():
            return _quote(value.encode())
        case bytes():
            return "b" + _quote(value)
        case tuple() if value:
            return f"({', '.join(map(to_chapel, value))},)"
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        return to_chapel(value.item())
    raise TypeError(f"{value!r} cannot be the value of a config; use chplvm.Code for any Chapel expression")


def _quote(text: bytes) -> str:
    return '"' + "".join(f"\\x{byte:02x}" for byte in text) + '"'

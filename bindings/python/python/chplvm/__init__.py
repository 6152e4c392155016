"""Runs Chapel code in this process.

m = chplvm.load("proc scale(ref A: [] real, k: real) { A *= k; }")
a = numpy.ones(10)
m.scale(a, 2.0)
"""

from ._config import Code
from ._errors import ChapelError, ChapelWarning, CompileError, Diagnostic, Error
from ._namespace import Namespace
from ._native import VERSION as __version__
from ._vm import VM, load, load_file

__all__ = [
    "VM",
    "ChapelError",
    "ChapelWarning",
    "Code",
    "CompileError",
    "Diagnostic",
    "Error",
    "Namespace",
    "__version__",
    "load",
    "load_file",
]

"""`python -m chplvm.chapel SCRIPT [ARGUMENT...]` runs a script in which this package is `chapel`."""

import os
import runpy
import sys

from .. import chapel
from . import replace, visitor


def main() -> None:
    if len(sys.argv) < 2 or not os.path.isfile(sys.argv[1]):
        sys.exit("usage: python -m chplvm.chapel SCRIPT [ARGUMENT...]")
    vars(chapel)["core"] = chapel
    sys.modules.update(
        {"chapel": chapel, "chapel.core": chapel, "chapel.replace": replace, "chapel.visitor": visitor}
    )
    del sys.argv[0]
    sys.path.insert(0, os.path.dirname(os.path.abspath(sys.argv[0])))
    runpy.run_path(sys.argv[0], run_name="__main__")


main()

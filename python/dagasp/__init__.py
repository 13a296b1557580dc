"""Runs programs written for clingo's Python interface on dagasp: clingo grounds, and dagasp solves."""

import sys

from ._imports import without_working_folder

# While `python -m dagasp` looks for its module, the working folder leads the path, and the first argument is "-m".
with without_working_folder(sys.argv[:1] == ["-m"]):
    from ._application import clingo_main
    from ._control import Control
    from ._hooks import add_hooks as _add_hooks
    from ._install import install
    from ._native import SolverError

_add_hooks()

__all__ = ["Control", "SolverError", "clingo_main", "install"]

"""Runs programs written for clingo's Python interface on dagasp: clingo grounds, and dagasp solves."""

import sys

from ._imports import without_working_folder

# While `python -m dagasp` looks for its module, the working folder leads the path, and the first argument is "-m".
with without_working_folder(sys.argv[:1] == ["-m"]):
    import clingo
    import clingo.control
    import clingo.theory

    from ._control import Control
    from ._solver import SolverError

__all__ = ["Control", "SolverError", "install"]

_register_theory = clingo.theory.Theory.register


def install() -> None:
    """Makes `clingo.Control` stand for `dagasp.Control`. Call it before the modules that use clingo are imported."""

    def register(theory: clingo.theory.Theory, control: clingo.Control) -> None:
        if isinstance(control, Control):
            raise NotImplementedError("dagasp cannot run a theory extension; it needs clingo's own solver")
        _register_theory(theory, control)

    for module in (clingo, clingo.control):
        vars(module)["Control"] = Control
    clingo.theory.Theory.register = register  # type: ignore[method-assign, assignment]

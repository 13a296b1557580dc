"""Takes clasp's place in a control, without clingo turning into gringo.

An observer that replaces clasp also clears a private switch in the control. Without it, clingo refuses
`remove_minimize`, skips `cleanup`, and has no model by which to tell what is shown. Its C interface has no other way to
do any of these, and none to set the switch again. So the switch is found in memory, as the only byte that a
replacement changes, and is set there.
"""

import functools
from typing import Any

import clingo
from clingo import Control as Grounder
from clingo._internal import _c_call, _ffi, _lib

from ._native import Solver, SolverError

UNKNOWN_BUILD = f"dagasp does not know this build of clingo {clingo.__version__}; install it from PyPI"


@functools.cache
def switch_offset() -> int:
    probe = Grounder()
    start = _ffi.cast("char*", probe._rep)
    # clasp's state lies within the same object, after the switch.
    size = _ffi.cast("char*", _c_call("void*", _lib.clingo_control_clasp_facade, probe._rep)) - start
    memory = _ffi.buffer(start, size if 0 < size < 1 << 16 else 0)
    before = memory[:]
    probe.register_observer(clingo.Observer(), replace=True)
    changes = [(offset, *pair) for offset, pair in enumerate(zip(before, memory[:], strict=True)) if pair[0] != pair[1]]
    if [change[1:] for change in changes] != [(1, 0)]:
        raise SolverError(UNKNOWN_BUILD)
    return changes[0][0]


def replace_clasp(rep: Any) -> Solver:
    """The solver that gets the ground program of this `clingo_control_t` from now on."""
    switch, solver = _ffi.cast("char*", rep) + switch_offset(), Solver(rep)
    if switch[0] != b"\0":
        raise SolverError(UNKNOWN_BUILD)
    switch[0] = b"\1"
    return solver

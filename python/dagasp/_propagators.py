"""clingo's classes for propagators. The extension module has their methods, but for slices and enumerations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import clingo
from clingo import Propagator, PropagatorCheckMode, PropagatorUndoMode
from clingo._internal import _overwritten
from clingo.util import Slice, SlicedSequence

from . import _native


class Trail(clingo.Trail):
    def __init__(self, assignment: "Assignment") -> None:
        self._assignment = assignment

    def __len__(self) -> int:
        return self._assignment._trail_length()

    def __getitem__(self, slc: Any) -> Any:
        return SlicedSequence(self, Slice(slc)) if isinstance(slc, slice) else self._assignment._trail_at(slc)

    def __iter__(self) -> Iterator[int]:
        return iter(self._assignment._trail())

    def begin(self, level: int) -> int:
        return self._assignment._trail_range(level)[0]

    def end(self, level: int) -> int:
        return self._assignment._trail_range(level)[1]


class Assignment(_native.Assignment, clingo.Assignment):
    def __init__(self) -> None:
        """It has no `_rep`."""

    def __getitem__(self, slc: Any) -> Any:
        return SlicedSequence(self, Slice(slc)) if isinstance(slc, slice) else range(1, len(self) + 1)[slc]

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    @property
    def trail(self) -> Trail:
        return Trail(self)


class PropagateControl(_native.PropagateControl, clingo.PropagateControl):
    def __init__(self, assignment: Assignment, thread_id: int, propagator: int) -> None:
        """It has no `_rep`."""


class PropagateInit(_native.PropagateInit, clingo.PropagateInit):
    _control: clingo.Control
    _threads: int

    def __init__(self, solver: _native.Solver, assignment: Assignment, count: int) -> None:
        """It has no `_rep`."""

    @property
    def check_mode(self) -> PropagatorCheckMode:
        return PropagatorCheckMode(self._check_mode)

    @check_mode.setter
    def check_mode(self, mode: PropagatorCheckMode) -> None:
        self._check_mode = mode.value

    @property
    def undo_mode(self) -> PropagatorUndoMode:
        return PropagatorUndoMode.Always if self._always_undoes else PropagatorUndoMode.Default

    @undo_mode.setter
    def undo_mode(self, mode: PropagatorUndoMode) -> None:
        self._always_undoes = mode == PropagatorUndoMode.Always

    @property
    def number_of_threads(self) -> int:
        return self._threads

    @property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return self._control.symbolic_atoms

    @property
    def theory_atoms(self) -> Iterator[clingo.TheoryAtom]:
        return self._control.theory_atoms


@dataclass
class Hooks:
    """What the extension module needs of one propagator in one thread."""

    control: PropagateControl
    assignment: Assignment
    propagate: Callable[..., object] | None
    undo: Callable[..., object] | None
    check: Callable[..., object] | None
    decide: Callable[..., int] | None


def method(propagator: Propagator, name: str) -> Any:
    return getattr(propagator, name) if _overwritten(Propagator, propagator, name) else None


class Propagators(list[Propagator]):
    def init(self, control: clingo.Control, solver: _native.Solver, threads: int) -> None:
        if not self:
            return
        init = PropagateInit(solver, Assignment(), len(self))
        init._control, init._threads = control, threads
        try:
            for init._propagator, propagator in enumerate(self):
                if call := method(propagator, "init"):
                    call(init)
        finally:
            init._propagator = None

    def hooks(self, threads: int) -> list[list[Hooks]]:
        methods = [[method(one, name) for name in ("propagate", "undo", "check", "decide")] for one in self]
        return [
            [Hooks(PropagateControl(assignment, thread, index), assignment, *own) for index, own in enumerate(methods)]
            for thread, assignment in enumerate(Assignment() for _ in range(threads if self else 0))
        ]

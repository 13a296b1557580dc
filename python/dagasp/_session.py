"""What lasts from one solve call to the next."""

import threading
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from clingo import Symbol

from ._configuration import Settings
from ._grounding import Grounding, Log
from ._integers import Integers
from ._propagators import Propagators
from ._replacement import replace_clasp
from ._report import Report
from ._statistics import Statistics

if TYPE_CHECKING:
    from ._search import Search

Literal = tuple[Symbol, bool] | int
# The session of each of clingo's controls, for wrappers that make a `Control` from another's `_rep`.
SESSIONS: "weakref.WeakValueDictionary[Any, Session]" = weakref.WeakValueDictionary()


class Session:
    """It holds no reference to its `Control`, so that one that is dropped ends at once."""

    def __init__(self, rep: Any, arguments: Sequence[str], log: Log, report: Report | None = None) -> None:
        self.solver, self.report = replace_clasp(rep), report
        self.grounding = Grounding(rep, self.solver, log)
        self.settings = Settings(arguments, self.grounding.control)
        self.propagators, self.statistics = Propagators(), Statistics()
        # clingo's own cleanup would delete what clasp has never seen.
        self.grounding.control.enable_cleanup, self.cleans_up = False, True
        self.has_read_theory = False
        self.integers: Integers | None = None
        self._search: Callable[[], Search | None] = lambda: None
        # Orders an interrupt and the start of a call.
        self._starting, self._is_interrupted = threading.RLock(), False
        SESSIONS[rep] = self

    def running(self) -> "Search | None":
        search = self._search()
        return search if search is not None and search.result is None else None

    def idle(self) -> "Session":
        if self.running():
            raise RuntimeError("Program updates not supported while solving; close the solve handle first")
        return self

    def grow(self) -> None:
        """Comes before the grounder is given statements."""
        if self.idle().cleans_up and self.statistics.calls:
            self.grounding.clean_up(False, self.settings.values.for_empty_program)
        self.grounding.has_changed = True

    def begin(self, search: "Search") -> None:
        with self._starting:
            self._search = weakref.ref(search)
            if self._is_interrupted:
                self._is_interrupted = False
                search.stop()

    def interrupt(self) -> None:
        with self._starting:
            if search := self.running():
                search.stop()
            else:
                self._is_interrupted = True

    def close(self) -> None:
        """The grounder is about to be freed."""
        if search := self.running():
            search.stop()
        SESSIONS.pop(self.grounding.control._rep, None)
        self.solver.disconnect()

    def number(self, literal: Literal) -> int | bool:
        """The literal's number, or its truth value if no statement mentions its atom."""
        if isinstance(literal, int):
            return int(literal)
        symbol, sign = literal
        number = self.solver.number(symbol._rep)
        return (number if sign else -number) or not sign

    def conjunction(self, literals: Sequence[Literal]) -> list[int] | None:
        """`None` if a literal is false."""
        numbers = list(map(self.number, literals))
        return None if any(number is False for number in numbers) else [n for n in numbers if n is not True]

    def end_step(self, assumptions: list[int] | None, before_reset: Callable[[], None]) -> None:
        is_read = self.has_read_theory or self.propagators or self.grounding.is_observed
        if self.solver.take_has_free_theory_atoms() and not is_read:
            self.grounding.log.warn("nothing gives the theory atoms a meaning: each is free unless a rule defines it")
        self.has_read_theory = False
        # Observers get a contradictory pair in place of an assumption that is known to be false.
        told = [1, -1] if assumptions is None else assumptions
        self.grounding.end_step(told, self.settings.values.for_empty_program, before_reset)
        if self.integers is not None:
            self.integers.end_step()

"""What lasts from one solve call to the next."""

import threading
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from clingo import Symbol

from ._atoms import SymbolicAtoms
from ._configuration import Settings
from ._grounding import Grounding, GroundingControl, Log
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
    """It holds no reference to its `Control`, so that one that is dropped can stop its search."""

    def __init__(
        self, grounder: GroundingControl, arguments: Sequence[str], log: Log, report: Report | None = None
    ) -> None:
        self.solver, self.report = replace_clasp(grounder._rep), report
        self.grounding = Grounding(grounder, self.solver, log)
        self.settings = Settings(arguments, self.grounding.control)
        self.propagators, self.statistics = Propagators(), Statistics()
        # clingo's own cleanup would delete what clasp has never seen.
        self.grounding.control.enable_cleanup, self.cleans_up = False, True
        # Whether nothing has been ground since the last search.
        self._may_clean_up = False
        self._atoms_by_literal: dict[int, tuple[Symbol, bool]] | None = None
        self.has_read_theory = False
        # Whether it is an error that nothing reads an atom with the name of a built-in theory.
        self.refuses_doubtful_atoms = False
        self.integers: Integers | None = None
        self._search: Callable[[], Search | None] = lambda: None
        # Orders an interrupt and the start of a call.
        self._starting, self._is_interrupted = threading.RLock(), False
        SESSIONS[grounder._rep] = self

    def running(self) -> "Search | None":
        search = self._search()
        return search if search is not None and search.result is None else None

    def idle(self) -> "Session":
        if self.running():
            raise RuntimeError("Program updates not supported while solving; close the solve handle first")
        return self

    def grow(self) -> None:
        """Comes before the grounder is given statements."""
        self.idle().begin_step()
        self.grounding.has_changed, self._atoms_by_literal = True, None

    def begin_step(self) -> None:
        """Comes before the grounder begins a step, and may be repeated within it."""
        if self.cleans_up:
            self.clean_up(is_explicit=False)
        self._may_clean_up = False

    def clean_up(self, is_explicit: bool) -> None:
        """As in clingo, it does nothing once the next step has begun. It would have to end that step."""
        if self._may_clean_up:
            self._may_clean_up, self._atoms_by_literal = False, None
            self.grounding.clean_up(is_explicit, self.settings.values.for_empty_program)

    @property
    def atoms_by_literal(self) -> dict[int, tuple[Symbol, bool]]:
        """Each atom, and whether it is a fact."""
        if self._atoms_by_literal is None:
            self._atoms_by_literal = {it.literal: (it.symbol, it.is_fact) for it in SymbolicAtoms(self) if it.literal}
        return self._atoms_by_literal

    def begin(self, search: "Search") -> None:
        with self._starting:
            self._search, self._may_clean_up = weakref.ref(search), True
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
        """An application has ended, and clingo is about to free its grounder."""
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

    def end_step(self, assumptions: list[int] | None, init_propagators: Callable[[], None]) -> None:
        def end_in_solver() -> None:
            self._end_theories()
            init_propagators()

        # Observers get a contradictory pair in place of an assumption that is known to be false.
        told = [1, -1] if assumptions is None else assumptions
        self.grounding.end_step(told, self.settings.values.for_empty_program, end_in_solver)

    def _end_theories(self) -> None:
        if self.integers is not None:
            self.integers.before_step_end()
        has_free_atoms, doubt = self.solver.end_step()
        is_read, self.has_read_theory = self.has_read_theory or self.propagators or self.grounding.is_observed, False
        if has_free_atoms and not is_read:
            if doubt and self.refuses_doubtful_atoms:
                raise RuntimeError(doubt)
            self.grounding.log.warn("nothing gives the theory atoms a meaning: each is free unless a rule defines it")
        if self.integers is not None:
            self.integers.end_step()

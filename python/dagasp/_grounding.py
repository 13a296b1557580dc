"""clingo as a grounder.

Its rules go to dagasp and not to clasp. But only a solve call ends one of its steps, so clasp is still shown the empty
program at the end of each.
"""

import contextlib
import itertools
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import clingo
from clingo import Control as Grounder
from clingo import MessageCode, Number, Symbol
from clingo._internal import _c_call, _ffi, _handle_error, _lib, _overwritten

from ._native import Solver

__all__ = ["Grounder", "Grounding", "Log", "Logger", "GroundingControl"]

Logger = Callable[[MessageCode, str], None]
# Symbols that were made in Python can have any name.
IDENTIFIER = re.compile(r"(?!not$)_*[a-z][A-Za-z0-9_']*")


class Log:
    """The user's logger, or else standard error."""

    def __init__(self, logger: Logger | None) -> None:
        self._logger, self.is_muted = logger, False

    def __call__(self, code: MessageCode, message: str) -> None:
        if self.is_muted and code != MessageCode.RuntimeError:
            return
        if self._logger is not None:
            self._logger(code, message)
        else:
            with contextlib.suppress(OSError, ValueError):
                print(message, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self(MessageCode.Other, message if self._logger else f"*** Warn : (dagasp): {message}")


class GroundingControl(Grounder):
    """clingo's own control, used only to ground. It keeps the `solve` that `install` blocks, to end a step."""

    solve = Grounder.solve


class LastObserver:
    """An observer that comes after the user's.

    Theirs do not see the step in which the grounder is told of a cleanup. In any step, it may give its hidden atoms new
    numbers, and tie those to the old ones by rules. So such rules are passed on when the next step begins.
    """

    def __init__(self) -> None:
        self.at_end: Callable[[], None] = lambda: None
        self.is_alone = False
        self.others: list[clingo.Observer] = []
        self._missed: list[tuple[bool, Sequence[int], Sequence[int]]] = []

    def begin_step(self) -> None:
        if not self.is_alone:
            missed, self._missed = self._missed, []
            for rule, other in itertools.product(missed, self.others):
                getattr(other, "rule", lambda *_: None)(*rule)

    def miss(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        if body:
            self._missed.append((choice, head, body))

    def end_step(self) -> None:
        self.at_end()


class Facts:
    """The context in which facts are ground, one part for each signature."""

    def __init__(self) -> None:
        self.of_part = defaultdict[int, list[Symbol]](list)

    def facts(self, part: Symbol) -> list[Symbol]:
        return self.of_part[part.number]


class Grounding:
    def __init__(self, control: GroundingControl, solver: Solver, log: Log) -> None:
        self.control, self._solver, self.log = control, solver, log
        # Whether the grounder has been given anything since its last step.
        self.has_changed = True
        self.is_observed = self._writes_file = False
        # Whether the user's observer or file has taken the solver's place.
        self.is_replaced = False
        self._observers: list[Any] = []
        self._last_observer = LastObserver()
        self._fact_parts: dict[tuple[str, int, bool], int] = {}

    def add_observer(self, observer: clingo.Observer, replace: bool) -> None:
        if not self._observers:
            self.control.register_observer(self._last_observer)  # type: ignore[arg-type]
        self.control.register_observer(observer, replace)
        self._observers.append(_ffi.from_handle(self.control._mem[-1]))
        self.is_observed = True
        self.is_replaced |= replace

    def note_file(self, replace: bool) -> None:
        self.is_replaced |= replace
        self.is_observed = self._writes_file = True

    def end_step(self, assumptions: Sequence[int], overrides: dict[str, str], before_reset: Callable[[], None]) -> None:
        """Calls `before_reset` once the observers have seen the whole step, while the theory atoms are still there."""
        if not self.has_changed and not self.is_observed:
            return before_reset()
        outcome: list[BaseException | None] = []

        def run_once() -> None:
            if not outcome:
                outcome.append(None)
                try:
                    self._solver.mute(False)
                    before_reset()
                except BaseException as error:
                    outcome[0] = error
                self._solver.mute(True)

        self._last_observer.at_end = run_once
        try:
            if not self._observers:
                run_once()
            self._solver.mute(True)
            self._pass_step(assumptions, overrides)
        finally:
            self._solver.mute(False)
            self._last_observer.at_end = lambda: None
        if outcome[0] is not None:
            raise outcome.pop() or AssertionError

    def _pass_step(self, assumptions: Sequence[int], overrides: dict[str, str]) -> None:
        """Ends the step by a model of the empty program, which also tells what is shown."""
        control, literals = self.control, _ffi.new("clingo_literal_t[]", list(assumptions))
        control._error.clear()
        with self._configured(overrides) if overrides else contextlib.nullcontext():
            arguments = control._rep, _lib.clingo_solve_mode_yield, literals, len(literals), _ffi.NULL, _ffi.NULL
            handle = _c_call("clingo_solve_handle_t*", _lib.clingo_control_solve, *arguments, handler=control._error)
            try:
                model = _c_call("clingo_model_t*", _lib.clingo_solve_handle_model, handle)
                if model:
                    self._solver.read_shown_atoms(model)
                    self.has_changed = False
            finally:
                _handle_error(_lib.clingo_solve_handle_close(handle))

    @contextlib.contextmanager
    def _configured(self, overrides: dict[str, str]) -> Iterator[None]:
        before = {name: getattr(self.control.configuration.solve, name) for name in overrides}
        try:
            for name, value in overrides.items():
                setattr(self.control.configuration.solve, name, value)
            yield
        finally:
            for name, value in before.items():
                setattr(self.control.configuration.solve, name, value)

    def clean_up(self, is_explicit: bool, overrides: dict[str, str]) -> None:
        """Tells the grounder what the last search has settled. `src/python/cleanup.rs` says how."""
        self._solver.clean_up()
        # A file would record the step that this takes.
        if self._writes_file or self.is_replaced:
            return
        facts, kept = self._solver.take_update(is_explicit)
        if not facts and not kept:
            return
        with self._muted():
            self._ground_facts(list(map(Symbol, facts)))
            if kept:
                with self.control.backend() as backend:
                    self._solver.keep(backend._rep, kept)
            self._pass_step((), overrides)
            if kept:
                self.control.cleanup()
        self.has_changed = True

    def _ground_facts(self, symbols: list[Symbol]) -> None:
        context = Facts()
        for symbol in symbols:
            if IDENTIFIER.fullmatch(symbol.name):
                context.of_part[self._fact_part(symbol.name, len(symbol.arguments), symbol.positive)].append(symbol)
        self.control.ground([(f"__dagasp_facts_{part}", [Number(part)]) for part in context.of_part], context)

    def _fact_part(self, name: str, arity: int, is_positive: bool) -> int:
        part = self._fact_parts.get((name, arity, is_positive))
        if part is None:
            part = self._fact_parts[name, arity, is_positive] = len(self._fact_parts)
            atom = f"{'' if is_positive else '-'}{name}({','.join(f'X{place}' for place in range(arity))})"
            rule = f"{atom} :- {atom} = @facts(__part)." if arity else f"{atom}."
            self.control.add(f"__dagasp_facts_{part}", ["__part"], f"{rule} #program base.")
        return part

    @contextlib.contextmanager
    def _muted(self) -> Iterator[None]:
        last = self._last_observer
        last.others = [slot.data for slot in self._observers]
        try:
            for slot in self._observers:
                slot.data = clingo.Observer()
            # Only an observer that has a `rule` is called for rules. One of those is enough.
            for slot, observer in zip(self._observers, last.others, strict=True):
                if _overwritten(clingo.Observer, observer, "rule"):
                    slot.data.rule = last.miss
                    break
            last.is_alone = self.log.is_muted = True
            self._solver.mute(True)
            yield
        finally:
            self._solver.mute(False)
            last.is_alone = self.log.is_muted = False
            for slot, observer in zip(self._observers, last.others, strict=True):
                slot.data = observer
